"""A misfit that no cause explains, and a bound on what it does to the values."""

import numpy as np

from metro.contributions.examination.causes import CAUSES, TIME_ZERO, UNKNOWN
from metro.contributions.examination.explanation import Explanation
from metro.contributions.examination.stack import SeriesStack, Stacks
from metro.flash.arrays import Array
from metro.flash.noise import chance_limit

_FITTED_VALUES = 4  # The degrees of freedom that every fit takes from a stack.
_SIGMAS = 6.0  # Wide, because slow noise is allowed for only by one factor for all bins.
_LEAST_SHARE = 0.3  # Of the misfit's χ². Less is what a first-order sketch leaves of its own cause.


def unexplained(before: Stacks, after: Stacks) -> Explanation | None:
    """`after` is without the causes that were found.

    The misfit is taken to move α up to as far as a wrong time zero would that left as much of it. The rise is where α
    is read, and a delay acts on nothing else.
    """
    noise = float(np.median(before.noise))
    squares, dof = _squares(after)
    limits = np.array([chance_limit(max(int(count), 1), _SIGMAS) for count in dof]) * dof * noise
    excess = np.where(squares > limits, squares - dof * noise, 0.0)
    all_squares, _ = _squares(before)
    if not excess.any() or excess.sum() < _LEAST_SHARE * (all_squares.sum() - dof.sum() * noise):
        return None
    place = CAUSES.index(TIME_ZERO)
    delays = np.sqrt(excess / np.maximum(before.information[:, place], np.finfo(float).tiny))
    bounds = delays * np.abs(before.biases[:, place])
    return Explanation(UNKNOWN, (), float(excess.sum()) / noise, bounds / np.sqrt(3))


def _squares(stacks: Stacks) -> tuple[Array, Array]:
    """χ² of each series' stack, and its degrees of freedom."""
    squares, dof = np.array([_of_series(stack) if stack else (0.0, 0) for stack in stacks.stacks]).T
    return squares, dof


def _of_series(stack: SeriesStack) -> tuple[float, int]:
    weights = stack.weights.sum(axis=0)
    return float(weights @ stack.stacked(stack.residuals) ** 2), int(np.count_nonzero(weights)) - _FITTED_VALUES
