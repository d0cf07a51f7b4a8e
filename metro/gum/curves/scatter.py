"""How far one reading lies from a calibration curve, and what that adds to a new reading (EURACHEM E.4)."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtri, fdtri

from metro.gum.correlation import components_of
from metro.gum.curves.points import Points
from metro.gum.quantity import Quantity, error_of, last_step_of, nests_of, sensitivities_of, with_note, without
from metro.gum.source import Source, Uncertainty
from metro.units import Dimension, parse_unit, si_symbol

_CHANCE_OF_EXCESS = 0.01  # Readings that scatter like the points are taken to scatter more so often.


@dataclass(frozen=True, eq=False)
class Scatter:
    """`factor` times a point's `y_standard` is the standard deviation of one reading there."""

    name: str
    points: Points
    factor: float
    dof: float
    ensemble: Hashable = field(default_factory=object)
    # A reading has one error, however many models read the curve with it.
    _errors: dict[Source | Quantity, Quantity] = field(default_factory=dict)

    def uncertainty(self, unscaled: float, dimension: Dimension, shown: tuple[str, float]) -> Uncertainty:
        """Of something whose standard uncertainty is `unscaled` if that of the points is their `y_standard`."""
        if math.isinf(self.dof):
            return Uncertainty(unscaled, unit=si_symbol(dimension), shown=shown)
        standard = self.factor * unscaled
        return Uncertainty(standard, unit=si_symbol(dimension), distribution="t", type="A", dof=self.dof, shown=shown)

    def added_to(self, y: Quantity) -> Quantity:
        """y as one new reading. For the mean of p readings, s/√p takes the place of their own scatter."""
        readings = _readings_in(y)
        unscaled = self._unscaled_at(y.value)
        key = readings or y
        if key not in self._errors:
            self._errors[key] = self._new_error(y, unscaled, readings)
        if readings and self._is_exceeded(self.factor * unscaled, readings.uncertainty):
            note = f"The readings of {readings.path[0]} scatter more than the points of {self.name}; both are counted."
            return with_note(y, note) + self._errors[key]
        return (without(y, readings) if readings else y) + self._errors[key]

    def is_held_by(self, y: Quantity) -> bool:
        own = [component for source, component in components_of(y).items() if source.ensemble is not self.ensemble]
        readings = _readings_in(y)
        count = readings.uncertainty.readings if readings else 1
        return math.hypot(*own) >= self.factor * self._unscaled_at(y.value) / math.sqrt(count)

    def _unscaled_at(self, y: float) -> float:
        """Interpolated between the points. Points with equal y count with their mean variance."""
        levels, level_of = np.unique(self.points.y.values, return_inverse=True)
        variances = np.bincount(level_of, self.points.y_standard**2) / np.bincount(level_of)
        return float(np.interp(y, levels, np.sqrt(variances)))

    def _new_error(self, y: Quantity, unscaled: float, readings: Source | None) -> Quantity:
        ys = self.points.y
        name = f"{self.name} scatter"
        count = 1
        if readings:
            name += f" in {readings.path[0]}"
            count = readings.uncertainty.readings
        elif earlier := sum(isinstance(key, Quantity) for key in self._errors):
            name += f" {earlier + 1}"
        uncertainty = self.uncertainty(unscaled / math.sqrt(count), ys.unit.dimension, (ys.text, ys.unit.scale))
        return error_of(Source((name,), uncertainty, self.ensemble, ys.estimate(y.value)), ys.unit.dimension)

    def _is_exceeded(self, deviation: float, readings: Uncertainty) -> bool:
        """The F test of the readings' variance against the curve's."""
        dof = readings.readings - 1
        if math.isinf(self.dof):
            limit = chdtri(dof, _CHANCE_OF_EXCESS) / dof
        else:
            limit = fdtri(dof, self.dof, 1 - _CHANCE_OF_EXCESS)
        return bool(readings.stated > deviation * math.sqrt(limit))


def _readings_in(y: Quantity) -> Source | None:
    """The error of the mean, if y is the mean of one independent set of readings, plus any corrections."""
    sensitivities = sensitivities_of(y)
    means = [source for source in sensitivities if source.uncertainty.readings]
    if len(means) != 1 or last_step_of(y):
        return None
    (mean,) = means
    is_correlated = mean.ensemble is not None or any(mean in nest.correlations for nest in nests_of(y))
    return mean if sensitivities[mean] == 1 and not is_correlated and _is_most_of(mean, y) else None


def _is_most_of(mean: Source, y: Quantity) -> bool:
    """If not, the readings are those of a correction, and say nothing of how often y was read."""
    number, text = mean.estimate or (y.value, "")
    unit = parse_unit(text)
    value = number * unit.scale + unit.offset
    return abs(y.value - value) <= abs(value)
