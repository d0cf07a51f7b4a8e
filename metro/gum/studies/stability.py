"""Long-term stability from a straight line through time (ISO 33405)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from metro.gum.line import fit_line, is_significant

YEAR = 365.25 * 86400
_COVERED = 2.0  # The usual coverage factor.


@dataclass(frozen=True)
class Stability:
    """Times are in seconds. The slope and its error are relative to the mean."""

    times: tuple[float, ...]
    values: tuple[float, ...]
    shelf_life: float
    mean: float
    slope: float
    slope_error: float
    dof: int
    temperature: float | None = None  # Of the results, if it is stated.
    is_absolute: bool = False  # Whether the results have a unit, and are more than ratios.

    @property
    def significant(self) -> bool:
        return is_significant(self.slope, self.slope_error, self.dof)

    @property
    def change(self) -> float:
        """What the trend adds up to over the shelf life, if twice its standard error does not cover it.

        It is not corrected, so it is charged in full. Few results make no trend significant, so that is not asked.
        """
        is_covered = abs(self.slope) <= _COVERED * self.slope_error
        return 0.0 if is_covered and not self.significant else abs(self.slope) * self.shelf_life

    @property
    def uncertainty(self) -> float:
        return math.hypot(self.slope_error * self.shelf_life, self.change)


def stability(times: Sequence[float], values: Sequence[float], shelf_life: float) -> Stability:
    """For three or more occasions. One occasion's results share its errors, so their means' line counts if worse."""
    mean = fmean(values)
    line = fit_line(np.array(times), np.array(values))
    dof = len(times) - 2
    occasions, occasion_of, counts = np.unique(times, return_inverse=True, return_counts=True)
    if len(occasions) < len(times):
        means = np.bincount(occasion_of, np.array(values)) / counts
        line_of_means = fit_line(occasions, means, errors=np.asarray(counts**-0.5, float))
        if line_of_means.slope_error > line.slope_error:
            line = line_of_means
            dof = len(occasions) - 2
    return Stability(tuple(times), tuple(values), shelf_life, mean, line.slope / mean, line.slope_error / mean, dof)
