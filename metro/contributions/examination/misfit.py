"""Which causes explain the stacked residuals, and what each would have done to the values.

A cause is tried with one size for the whole campaign, and with a size for each level, each specimen and each series.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from metro.contributions.examination import ordinary
from metro.contributions.examination.ac_coupling import with_finite_coupling
from metro.contributions.examination.causes import CAUSES, COAT, TIME_ZERO, Cause
from metro.contributions.examination.declared import declared_gain
from metro.contributions.examination.discs import agree
from metro.contributions.examination.explanation import Explanation, rivals_among
from metro.contributions.examination.stack import DETECTION, Stacks, stacks_of
from metro.flash.arrays import Array, Mask
from metro.flash.shot.distortions import Distortion
from metro.measurement.series import Series

_Groups = NDArray[np.intp]
_SECOND_CAUSE = 0.1  # Of the gain in χ². Less is what a first-order sketch leaves of its own cause.
# Standard errors of a delay. A coat's capacity goes as the root of its delay, so noise must not be taken for one.
_CERTAIN = 6.0
_NOISE_SIGMAS = 3.0
_BIOT_SLACK = 0.5  # A first-order step may overshoot the Biot number by this share of itself,
_BIOT_FLOOR = 0.01  # and by this much, before it asks for a specimen that gains heat.
_MOST_IMPOSSIBLE = 0.25  # Of the series that share a size. Noise may make a few seem so.


@dataclass(frozen=True, eq=False)
class Misfit:
    stacks: Stacks
    rivals: list[Explanation]  # Best first; none unless some cause stands out of the noise.
    seconds: list[Explanation]  # Of what the best rival leaves. Their biases are those of both causes together.
    left: Stacks  # Without the best of either.

    @property
    def needs_two_causes(self) -> bool:
        return bool(self.seconds) and self.seconds[0].score > _SECOND_CAUSE * self.rivals[0].score

    @property
    def is_declared(self) -> bool:
        """Whether the errors that the budget already holds explain it as well as any other causes do."""
        of_others = sum(explanations[0].score for explanations in (self.rivals, self.seconds) if explanations)
        return bool(self.rivals) and declared_gain(self.stacks) >= of_others

    def confirms_delay(self, by_discs: tuple[float, float]) -> bool:
        """Whether the shots' own time zeros agree with a delay that the thicknesses show, and its uncertainty."""
        if self.rivals and all(rival.cause is not TIME_ZERO.name for rival in self.rivals):
            return False
        return agree(by_discs, self.stacks.size_of(TIME_ZERO))


def misfit_of(all_series: Sequence[Series]) -> Misfit | None:
    """None if there are no curves."""
    if not (stacks := stacks_of(all_series)):
        return None
    if rivals := _rivals(stacks):
        stacks = with_finite_coupling(stacks)
        rivals = _rivals(stacks)
    if not rivals:
        return Misfit(stacks, [], [], stacks)
    left = _without(stacks, rivals[0])
    seconds = _seconds(stacks, left, rivals[0])
    return Misfit(stacks, rivals, seconds, _without(left, seconds[0]) if seconds else left)


def _without(stacks: Stacks, explanation: Explanation) -> Stacks:
    assert explanation.place is not None
    return stacks.without(explanation.place)


def _rivals(stacks: Stacks, excluded: Distortion | None = None) -> list[Explanation]:
    groupings = _groupings(stacks.all_series)
    explanations = []
    detected = False
    for place, cause in enumerate(CAUSES):
        for groups in groupings if cause.distortion is not excluded else ():
            if fitted := _fit(stacks, place, cause, groups):
                explanation, significant = fitted
                explanations.append(explanation)
                detected = detected or significant
    return rivals_among(explanations) if detected else []


def _seconds(stacks: Stacks, left: Stacks, first: Explanation) -> list[Explanation]:
    """What is `left` lacks the first cause at each series' own size, which counts as far as noise cannot give it."""
    place = first.place
    assert place is not None
    assert first.sizes is not None
    information = np.maximum(stacks.information[:, place], np.finfo(float).tiny)
    departures = stacks.gradients[:, place] / information - first.sizes
    by_noise = _NOISE_SIGMAS * np.sqrt(stacks.noise[place] / information)
    of_first = (first.sizes + departures - departures.clip(-by_noise, by_noise)) * stacks.biases[:, place]
    return [
        replace(second, biases=second.biases + of_first, budgeted=(*first.budgeted, *second.budgeted))
        for second in _rivals(left, excluded=CAUSES[place].distortion)
        if second.score > 0
    ]


def _groupings(all_series: Sequence[Series]) -> list[_Groups]:
    """For each way to share a size among the series, the number of each one's group."""
    ways: list[list[Hashable]] = [
        [None for _ in all_series],
        [series.level for series in all_series],
        [series.specimen_id for series in all_series],
        list(all_series),
    ]
    distinct = {tuple(_numbered(keys)) for keys in ways}
    return [np.array(numbers) for numbers in sorted(distinct)]


def _numbered(keys: Sequence[Hashable]) -> Iterator[int]:
    numbers: dict[Hashable, int] = {}
    for key in keys:
        yield numbers.setdefault(key, len(numbers))


def _fit(stacks: Stacks, place: int, cause: Cause, groups: _Groups) -> tuple[Explanation, bool] | None:
    """The explanation, and whether it is significant. None if no possible size of the cause helps."""
    information = np.bincount(groups, stacks.information[:, place]) + np.finfo(float).tiny
    sizes = np.bincount(groups, stacks.gradients[:, place]) / information
    sizes[sizes * cause.sign < 0] = 0.0
    impossible = _needs_gain_of_heat(stacks, sizes[groups] * stacks.biot_changes[:, place])
    sizes[np.bincount(groups, impossible) > _MOST_IMPOSSIBLE * np.bincount(groups)] = 0.0
    gains = sizes**2 * information
    # Of n groups, chance makes the largest gain higher by about 2 ln n.
    by_chance = DETECTION**2 + 2 * math.log(len(sizes))
    significant = bool((gains > by_chance * stacks.noise[place]).any())
    scores = gains / np.median(stacks.noise) - by_chance
    if len(sizes) > 1:
        sizes[scores < 0] = 0.0
        scores = scores.clip(0)
    if not sizes.any():
        return None
    sizes = sizes[groups]
    biases = sizes * stacks.biases[:, place]
    unseen = None
    if cause.name is COAT:
        of_capacity = [ordinary.bias_by_coat_capacity(*pair) for pair in zip(stacks.all_series, sizes, strict=True)]
        if None in of_capacity:
            return None
        if (gains > _CERTAIN**2 * stacks.noise[place]).any():
            unseen = np.array(of_capacity, float)
    return Explanation(cause.name, cause.budgeted, float(scores.sum()), biases, place, sizes, unseen), significant


def _needs_gain_of_heat(stacks: Stacks, biot_changes: Array) -> Mask:
    """A fault that passes for heat loss cannot be larger than the loss that was fitted."""
    return biot_changes > (1 + _BIOT_SLACK) * stacks.biots + _BIOT_FLOOR
