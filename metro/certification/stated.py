"""Uncertainties and values as a laboratory states them."""

import math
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
