"""Between-unit homogeneity by one-way analysis of variance (ISO 33405)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean


@dataclass(frozen=True)
class Homogeneity:
    """`between` is s_bb, and `hidden` is u*_bb: what the repeatability could conceal. All are relative to the mean."""

    units: tuple[tuple[float, ...], ...]
    mean: float
    repeatability: float
    between: float
    hidden: float

    @property
    def results(self) -> int:
        return sum(map(len, self.units))

    @property
    def uncertainty(self) -> float:
        return max(self.between, self.hidden)

    @property
    def dof(self) -> int:
        return len(self.units) - 1 if self.between >= self.hidden else self.results - len(self.units)


def homogeneity(units: Sequence[Sequence[float]]) -> Homogeneity:
    """For two or more units, some with replicates. Unequal numbers of replicates enter through n₀."""
    count, total = len(units), sum(map(len, units))
    mean, means = fmean(value for unit in units for value in unit), [fmean(unit) for unit in units]
    among = sum(len(unit) * (own - mean) ** 2 for unit, own in zip(units, means, strict=True)) / (count - 1)
    within = sum((value - own) ** 2 for unit, own in zip(units, means, strict=True) for value in unit) / (total - count)
    replicates = (total - sum(len(unit) ** 2 for unit in units) / total) / (count - 1)
    between = math.sqrt(max(among - within, 0.0) / replicates)
    hidden = math.sqrt(within / replicates) * (2 / (total - count)) ** 0.25
    return Homogeneity(tuple(map(tuple, units)), mean, math.sqrt(within) / mean, between / mean, hidden / mean)
