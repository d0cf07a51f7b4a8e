"""The stack of the whole campaign beside its best rivals, for drawing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro.contributions.examination.explanation import MOST_NAMED, Explanation
from metro.contributions.examination.stack import Stacks
from metro.flash.arrays import Array
from metro.flash.shot.residual_shape import BIN_EDGES
from metro.languages import Phrase

_LEAST_WEIGHT = 0.02  # Of the median bin's. A bin that only the odd sample reaches would set the scale of the plot.


@dataclass(frozen=True, eq=False)
class StackPicture:
    """Residuals over the amplitude, against half times from the pulse. The two open bins are left out."""

    shots: int
    ages: Array
    residuals: Array
    errors: Array
    rivals: tuple[tuple[Phrase, Array], ...]


def picture_of(stacks: Stacks, rivals: Sequence[Explanation]) -> StackPicture:
    weights = np.sum([stack.weights.sum(axis=0) for stack in stacks.present], axis=0)[1:-1]
    shown = weights > _LEAST_WEIGHT * np.median(weights[weights > 0])

    def mean(weighted_sums: list[Array]) -> Array:
        return np.sum(weighted_sums, axis=0)[1:-1][shown] / weights[shown]

    curves = []
    for rival in rivals[:MOST_NAMED]:
        assert rival.sizes is not None
        sums = [
            size * (stack.weights * stack.signatures[:, rival.place]).sum(axis=0)
            for stack, size in zip(stacks.stacks, rival.sizes, strict=True)
            if stack
        ]
        curves.append((rival.cause, mean(sums)))
    return StackPicture(
        shots=sum(len(stack.weights) for stack in stacks.present),
        ages=((BIN_EDGES[1:] + BIN_EDGES[:-1]) / 2)[shown],
        residuals=mean([(stack.weights * stack.residuals).sum(axis=0) for stack in stacks.present]),
        errors=weights[shown] ** -0.5,
        rivals=tuple(curves),
    )
