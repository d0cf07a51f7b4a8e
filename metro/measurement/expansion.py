"""The specimen's thermal expansion, from the temperature at which its thickness was read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro.errors import InputError, Key
from metro.measurement.stated import Statement

# A dilatometer starts above the temperature of gauging. So its table is continued by this much, with the mean slope of
# its end. For a coefficient of 2e-5/K that is wrong there by a tenth, that moves α by 0.012 %.
_REACH = 30.0  # K
_END = 50.0  # K


@dataclass(frozen=True)
class Expansion:
    """By a mean linear `coefficient`, or by a dilatometer's `lengths`, which are linear between the `temperatures`."""

    coefficient: float  # Of a table, the mean over all of it.
    reference: float
    statement: Statement
    temperatures: tuple[float, ...] = ()
    lengths: tuple[float, ...] = ()

    @classmethod
    def of_table(cls, strains: Sequence[tuple[float, float]], reference: float, statement: Statement) -> "Expansion":
        kelvin, strain = np.array(strains).T
        span = min(_END, kelvin[-1] - kelvin[0])
        cold, hot = np.interp([kelvin[0] + span, kelvin[-1] - span], kelvin, strain)
        before = strain[0] - (cold - strain[0]) * _REACH / span
        beyond = strain[-1] + (strain[-1] - hot) * _REACH / span
        temperatures = np.array([kelvin[0] - _REACH, *kelvin, kelvin[-1] + _REACH])
        lengths = 1 + np.array([before, *strain, beyond])
        mean = float((strain[-1] - strain[0]) / (kelvin[-1] - kelvin[0]))
        expansion = cls(mean, reference, statement, tuple(temperatures.tolist()), tuple(lengths.tolist()))
        expansion.stretch(reference)  # The table must reach it.
        return expansion

    def stretch(self, temperature: float) -> float:
        """The length, over that at the reference temperature."""
        if not self.temperatures:
            return 1 + self.coefficient * (temperature - self.reference)
        if not self.temperatures[0] <= temperature <= self.temperatures[-1]:
            raise InputError(
                f"it runs from {self.temperatures[1]:.0f} K to {self.temperatures[-2]:.0f} K, and the expansion is "
                f"needed at {temperature:.0f} K; extend it",
                Key("material.expansion.table"),
            )
        length, gauged = np.interp([temperature, self.reference], self.temperatures, self.lengths)
        return float(length / gauged)

    def strain_per_error(self, temperature: float) -> float:
        """The stated uncertainty is a fraction of the expansion, or is that of its mean coefficient."""
        return self.stretch(temperature) - 1 if self.statement.relative else temperature - self.reference
