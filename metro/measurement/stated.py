"""Uncertainties and values as a laboratory states them."""

import math
from bisect import bisect
from dataclasses import dataclass
from datetime import date

import numpy as np

from metro.gum.budget import Budget
from metro.gum.source import Uncertainty

_REACH = 3.0  # K beyond its first and last temperature, over which a stated value is taken to hold.
RELATIVE = "1"  # The unit of a statement in % or ppm.


@dataclass(frozen=True)
class Statement:
    """An uncertainty as a file states it, with the calibration behind it."""

    table: str
    name: str
    uncertainty: Uncertainty
    certificate: str | None = None
    valid_until: date | None = None
    note: str | None = None
    cited: Budget | None = None  # The budget file's result, where the statement cites one.
    correction: float = 0.0  # That result's value, where it is a correction that matters.
    is_applied: bool | None = None  # Whether the readings have that correction already; None if it is not declared.

    @property
    def to_apply(self) -> float:
        return self.correction if self.is_applied is False else 0.0

    @property
    def title(self) -> str:
        words = self.name.replace("_", " ")
        return words[:1].upper() + words[1:]

    @property
    def relative(self) -> bool:
        return self.uncertainty.unit == RELATIVE


@dataclass(frozen=True)
class StatedValue:
    """A value with its uncertainty. With `temperatures`, it is linear between them."""

    temperatures: tuple[float, ...]
    values: tuple[float, ...]
    statement: Statement

    def covers(self, kelvin: float) -> bool:
        return not self.temperatures or self.temperatures[0] - _REACH <= kelvin <= self.temperatures[-1] + _REACH

    def at(self, kelvin: float | None) -> float:
        if kelvin is None or math.isnan(kelvin) or not self.temperatures:
            return self.values[0]
        return float(np.interp(kelvin, self.temperatures, self.values))

    def bend_at(self, kelvin: float) -> float:
        """How far the true curve is likely to lie from the straight line, over the value.

        The curves that are tried through the two neighbouring points are a line in 1/T, which is how a solid's heat
        capacity levels off, and a parabola with a third point on either side. That point is at least half of the gap
        away, or its noise would pass for curvature.
        """
        points = list(zip(self.temperatures, self.values, strict=False))
        place = bisect(self.temperatures, kelvin)
        if not 0 < place < len(points):
            return 0.0
        (colder, below), (hotter, above) = points[place - 1], points[place]
        gap = hotter - colder
        slope = (above - below) / gap
        curvatures = [slope / kelvin]  # That of the line in 1/T.
        before = [point for point in points if point[0] <= colder - gap / 2][-1:]
        after = [point for point in points if point[0] >= hotter + gap / 2][:1]
        for third, value in before + after:
            curvatures.append(((value - below) / (third - colder) - slope) / (third - hotter))
        return max(map(abs, curvatures)) * (kelvin - colder) * (hotter - kelvin) / self.at(kelvin)
