"""One-way analysis of variance (GUM H.5, ISO 33405)."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from scipy.special import fdtrc


class Group(NamedTuple):
    mean: float
    variance: float  # Of one reading.
    size: int

    @classmethod
    def of(cls, readings: Sequence[float]) -> "Group":
        return cls(statistics.fmean(readings), statistics.variance(readings) if readings[1:] else 0.0, len(readings))


class Anova:
    """Of two or more groups, some with several readings. `among` and `within` are the mean squares."""

    def __init__(self, groups: Sequence[Group]) -> None:
        self.sizes = [group.size for group in groups]
        self.count = sum(self.sizes)
        self.mean = statistics.fmean([group.mean for group in groups], self.sizes)
        self.dof_among = len(groups) - 1
        self.dof_within = self.count - len(groups)
        self.among = math.fsum(group.size * (group.mean - self.mean) ** 2 for group in groups) / self.dof_among
        self.within = math.fsum((group.size - 1) * group.variance for group in groups) / self.dof_within
        self.usual_size = (self.count - sum(size**2 for size in self.sizes) / self.count) / self.dof_among  # n₀
        self.variance_between = max(self.among - self.within, 0.0) / self.usual_size  # Of the groups' own effect.

    @property
    def f_ratio(self) -> float:
        if not self.within:
            return math.inf if self.among else 0.0
        return self.among / self.within

    @property
    def p_value(self) -> float:
        return float(fdtrc(self.dof_among, self.dof_within, self.f_ratio))
