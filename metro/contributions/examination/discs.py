"""Why the discs of a thickness set disagree: the pattern that each cause would give, fitted across the levels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metro.contributions.examination import causes, ordinary
from metro.contributions.examination.explanation import Explanation, rivals_among
from metro.contributions.examination.stack import Stacks
from metro.flash.arrays import Array
from metro.languages import Phrase
from metro.measurement.series import Series

_DETECTION = 3.0  # Standard uncertainties of a pattern's size, by all the errors that the budget knows.
_LEAST_CONTRAST = 0.1  # Of a pattern's mean. Discs that differ less in it cannot tell its size.
_LEAST_EXPLAINED = 0.7  # Of the disagreement's χ².
_AGREEMENT_SIGMAS = 3.0
_AGREEMENT_SHARE = 0.3  # The discs and the records' shapes may differ by this share of a size, both being first order.
# The causes whose bias depends on the thickness. A coat has a pattern of its own, and a slow detector's is timing's.
_BY_THICKNESS = (
    causes.LATE_PULSE,
    causes.PENETRATION,
    causes.AC_COUPLING,
    causes.RIM_LOSS,
    causes.BEAM,
)
_LEAST_VARIANCE = 1e-4**2  # No two discs are claimed to agree better. It also keeps the covariance invertible.
_MOST_SINGLED_OUT = 30  # In a larger set, one wrong disc does not move the mean.


@dataclass(frozen=True, eq=False)
class Discs:
    """All series of a campaign, for generalised least squares with a free constant for each level.

    `covariance` is that of the relative errors of the series at the places `compared`.
    """

    all_series: Sequence[Series]
    logarithms: Array  # ln α, less any known heating.
    compared: list[int]
    covariance: Array

    @cached_property
    def _levels(self) -> Array:
        """A column for each level, with ones for its series."""
        kelvin = np.array([self.all_series[place].temperature for place in self.compared])
        return (kelvin[:, None] == np.unique(kelvin)).astype(float)

    @cached_property
    def _precision(self) -> Array:
        """The inverse covariance of the differences within the levels."""
        inverse = np.linalg.inv(self.covariance + _LEAST_VARIANCE * np.eye(len(self.compared)))
        by_level = inverse @ self._levels
        return inverse - by_level @ np.linalg.solve(self._levels.T @ by_level, by_level.T)

    def _centred(self, values: Array) -> Array:
        """Those compared, less the mean of each one's level."""
        compared = values[self.compared]
        return compared - self._levels @ (compared @ self._levels / self._levels.sum(axis=0))

    def chi_squared(self, biases: Array | float = 0.0) -> float:
        """Of the disagreement that these biases leave."""
        left = self._centred(self.logarithms - biases)
        return float(left @ self._precision @ left)

    def size_of(self, pattern: Array) -> tuple[float, float] | None:
        """With its standard uncertainty; None if the discs are too much alike to show it."""
        contrast = self._centred(pattern)
        if not np.abs(contrast).max() > _LEAST_CONTRAST / 2 * np.abs(pattern).mean():
            return None
        weights = self._precision @ contrast
        information = float(weights @ contrast)
        return float(weights @ self._centred(self.logarithms)) / information, information**-0.5

    def is_explained_by(self, biases: Array) -> bool:
        count, levels = self._levels.shape
        return self.chi_squared(biases) <= (1 - _LEAST_EXPLAINED) * self.chi_squared() + count - levels


def agree(by_discs: tuple[float, float], by_shapes: tuple[float, float]) -> bool:
    """Two estimates of one size, each with its standard uncertainty."""
    (first, first_error), (second, second_error) = by_discs, by_shapes
    allowed = _AGREEMENT_SIGMAS * np.hypot(first_error, second_error) + _AGREEMENT_SHARE * abs(first)
    return bool(abs(first - second) <= allowed)


def trend_rivals(discs: Discs, stacks: Stacks | None) -> list[Explanation]:
    """The causes that act on all discs, and so bias their mean. Best first; none if the discs agree."""
    patterns = [*_by_coat(discs), *(_with_shapes(discs, stacks) if stacks else _without_shapes(discs))]
    return rivals_among([pattern for pattern in patterns if discs.is_explained_by(pattern.biases)])


def odd_discs(discs: Discs) -> list[Explanation]:
    """The discs of which each alone would explain the disagreement. Best first."""
    ids = [series.specimen_id for series in discs.all_series]
    specimens = list(dict.fromkeys(ids))
    explanations = []
    for specimen in specimens if len(specimens) <= _MOST_SINGLED_OUT else ():
        pattern = np.array([id_ == specimen for id_ in ids], float)
        if size := _significant_size(discs, pattern):
            explanations.append(_explanation(discs, causes.one_disc(specimen), (), size[0] * pattern))
    return rivals_among([odd for odd in explanations if discs.is_explained_by(odd.biases)])


def _significant_size(discs: Discs, pattern: Array, sign: int = 0) -> tuple[float, float] | None:
    size = discs.size_of(pattern)
    if size is None or abs(size[0]) < _DETECTION * size[1] or size[0] * sign < 0:
        return None
    return size


def _explanation(discs: Discs, cause: Phrase, budgeted: tuple[str, ...], biases: Array) -> Explanation:
    return Explanation(cause, budgeted, discs.chi_squared() - discs.chi_squared(biases), biases)


def _by_coat(discs: Discs) -> Iterator[Explanation]:
    """Its heat capacity leaves a perfect fit, and a bias that goes as 1/L. An uncoated disc may have an oxide."""
    pattern = np.array([ordinary.bias_per_coat(series) for series in discs.all_series])
    if size := _significant_size(discs, pattern, sign=1):
        thickness, _ = size
        if thickness <= ordinary.THICKEST_COAT:
            yield _explanation(discs, causes.COAT, ("coating",), thickness * pattern)


def _with_shapes(discs: Discs, stacks: Stacks) -> Iterator[Explanation]:
    """A cause that would have shown in the records' shapes, and did not, is ruled out."""
    for place, cause in enumerate(causes.CAUSES):
        pattern = stacks.biases[:, place]
        if cause.name not in _BY_THICKNESS or not (size := _significant_size(discs, pattern, cause.sign)):
            continue
        if agree(size, stacks.size_of(cause)):
            yield replace(_explanation(discs, cause.name, cause.budgeted, size[0] * pattern), place=place)


def _without_shapes(discs: Discs) -> Iterator[Explanation]:
    """For values from a table. Timing goes as 1/t½, and the beam's effect grows about as L²."""
    by_timing = np.array([1 / series.half_time for series in discs.all_series])
    by_beam = np.array([series.thickness**2 for series in discs.all_series])
    for cause, pattern in ((causes.TIME_ZERO, by_timing), (causes.TILTED_BEAM, by_beam)):
        if size := _significant_size(discs, pattern):
            yield _explanation(discs, cause.name, cause.budgeted, size[0] * pattern)
