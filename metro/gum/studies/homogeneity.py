"""Between-unit homogeneity by one-way analysis of variance (ISO 33405)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro.gum.line import fit_line, is_significant
from metro.gum.studies.anova import Anova, Group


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
    groups = [Group.of(unit) for unit in units]
    anova = Anova(groups)
    return Homogeneity(
        units=tuple(map(tuple, units)),
        mean=anova.mean,
        repeatability=math.sqrt(anova.within) / anova.mean,
        between=math.sqrt(anova.variance_between) / anova.mean,
        hidden=math.sqrt(anova.within / anova.usual_size) * (2 / anova.dof_within) ** 0.25 / anova.mean,
        trend=_trend([group.mean for group in groups], positions or range(len(units))) / anova.mean,
    )


def _trend(means: Sequence[float], positions: Sequence[float]) -> float:
    if len(means) < 3:
        return 0.0
    line = fit_line(np.array(positions, float), np.array(means))
    if not is_significant(line.slope, line.slope_error, len(means) - 2):
        return 0.0
    return abs(line.slope) * (max(positions) - min(positions))
