"""Between-unit homogeneity by one-way analysis of variance (ISO 33405)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from metro.gum.line import fit_line, is_significant


@dataclass(frozen=True)
class Homogeneity:
    """`between` is s_bb, and `hidden` is u*_bb: what the repeatability could conceal. All are relative to the mean."""

    units: tuple[tuple[float, ...], ...]
    mean: float
    repeatability: float
    between: float
    hidden: float
    trend: float = 0.0  # From the first unit to the last, if it is significant.
    temperature: float | None = None  # Of the results, if it is stated.
    is_absolute: bool = False  # Whether the results have a unit, and are more than ratios.

    @property
    def results(self) -> int:
        return sum(map(len, self.units))

    @property
    def uncertainty(self) -> float:
        return max(self.between, self.hidden)

    @property
    def dof(self) -> int:
        return len(self.units) - 1 if self.between >= self.hidden else self.results - len(self.units)


def homogeneity(units: Sequence[Sequence[float]], positions: Sequence[float] | None = None) -> Homogeneity:
    """For two or more units, some with replicates. Unequal numbers of replicates enter through n₀.

    A trend is sought along the `positions`, or else in the order of the units.
    """
    results = sum(map(len, units))
    dof_among = len(units) - 1
    dof_within = results - len(units)
    mean = fmean(value for unit in units for value in unit)
    with_means = [(unit, fmean(unit)) for unit in units]
    # The two mean squares.
    among = sum(len(unit) * (unit_mean - mean) ** 2 for unit, unit_mean in with_means) / dof_among
    within = sum((value - unit_mean) ** 2 for unit, unit_mean in with_means for value in unit) / dof_within
    replicates = (results - sum(len(unit) ** 2 for unit in units) / results) / dof_among  # n₀
    between = math.sqrt(max(among - within, 0.0) / replicates)
    hidden = math.sqrt(within / replicates) * (2 / dof_within) ** 0.25
    return Homogeneity(
        units=tuple(map(tuple, units)),
        mean=mean,
        repeatability=math.sqrt(within) / mean,
        between=between / mean,
        hidden=hidden / mean,
        trend=_trend([unit_mean for _, unit_mean in with_means], positions or range(len(units))) / mean,
    )


def _trend(means: Sequence[float], positions: Sequence[float]) -> float:
    if len(means) < 3:
        return 0.0
    line = fit_line(np.array(positions, float), np.array(means))
    if not is_significant(line.slope, line.slope_error, len(means) - 2):
        return 0.0
    return abs(line.slope) * (max(positions) - min(positions))
