"""Type A evaluation: from repeated readings (GUM 4.2, 5.2.3)."""

import math
import statistics
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from metro.errors import InputError, located
from metro.gum.correlation import correlated
from metro.gum.quantity import Quantity, error_of, exact_in, number_and_unit
from metro.gum.source import LARGEST_TO_SQUARE, Source, Uncertainty
from metro.units import Unit, parse_unit, si_symbol

Readings = Iterable[float | str]
_WIDEST_ANGLES = math.pi / 2  # Repeated readings of one angle lie within a quarter of a turn.


def uncertainty_of_mean(readings: Sequence[float], unit: str = "") -> Uncertainty:
    """GUM eq. 5: s/√n, with n − 1 degrees of freedom."""
    if len(readings) < 2:
        raise InputError("a type A evaluation needs at least two readings")
    count = len(readings)
    return Uncertainty(statistics.stdev(readings), math.sqrt(count), unit, distribution="t", type="A", dof=count - 1)


@dataclass(frozen=True)
class Observed:
    """Readings in SI, and the unit of the first."""

    values: list[float]
    text: str
    unit: Unit

    @classmethod
    def of(cls, readings: Readings) -> "Observed":
        pairs = [] if isinstance(readings, str | Mapping) else [number_and_unit(reading) for reading in readings]
        if not pairs:
            raise InputError("give the readings as a list of at least two")
        units = [parse_unit(text) for _, text in pairs]
        if len({unit.dimension for unit in units}) > 1:
            raise InputError("the readings differ in dimension; give each its unit")
        values = [number * unit.scale + unit.offset for (number, _), unit in zip(pairs, units, strict=True)]
        if not max(map(abs, values)) < LARGEST_TO_SQUARE:
            raise InputError("a reading is out of all range")
        _, first_text = pairs[0]
        remarks = dict.fromkeys(remark for unit in units for remark in unit.remarks)
        return cls(values, first_text, replace(units[0], remarks=tuple(remarks)))

    @classmethod
    def repeated(cls, readings: Readings) -> "Observed":
        """Readings of one value. Angles on both sides of the scale's end, such as 359° and 1°, are neighbours."""
        observed = cls.of(readings)
        if not observed.unit.is_angle or np.ptp(observed.values) <= math.pi:
            return observed
        first = observed.values[0]
        unwrapped = [first + math.remainder(angle - first, math.tau) for angle in observed.values]
        if np.ptp(unwrapped) >= _WIDEST_ANGLES:
            raise InputError(
                "readings of an angle differ by over half a turn, so their mean depends on where the scale ends; "
                "check them, or state a `value` and its uncertainty"
            )
        remark = "Readings of an angle pass the end of the scale, and are moved by whole turns to the first."
        unit = replace(observed.unit, remarks=(*observed.unit.remarks, remark))
        return replace(observed, values=unwrapped, unit=unit)

    @property
    def average(self) -> float:
        return statistics.fmean(self.values)

    def exact(self, value: float) -> Quantity:
        return exact_in(self.unit, value)

    def estimate(self, value: float) -> tuple[float, str]:
        return (value - self.unit.offset) / self.unit.scale, self.text

    def of_the_mean(self) -> Uncertainty:
        uncertainty = uncertainty_of_mean(self.values, si_symbol(self.unit.dimension))
        shown = (self.text, self.unit.scale)
        return replace(uncertainty, shown=shown, remarks=self.unit.remarks, readings=len(self.values))

    def mean(self, name: str, ensemble: Hashable | None = None) -> Quantity:
        uncertainty = self.of_the_mean()
        mean = self.average
        source = Source((name,), uncertainty, ensemble, self.estimate(mean))
        return self.exact(mean) + error_of(source, self.unit.dimension)


def type_a(name: str, readings: Readings) -> Quantity:
    """The mean of repeated readings, each a pure number or a string such as "1.402 mm"."""
    with located(name):
        return Observed.repeated(readings).mean(name)


def mean_correlations(observed: Mapping[str, Observed]) -> list[tuple[str, str, float]]:
    """GUM eq. 17, for readings that were taken together."""
    if len({len(readings.values) for readings in observed.values()}) > 1:
        raise InputError(f"{', '.join(observed)} were read together, and so need the same number of readings")
    # The coefficient is the cosine of the angle between two series' deviations from their means.
    directions = {}
    for name, readings in observed.items():
        if len(set(readings.values)) > 1:
            deviations = np.array(readings.values) - statistics.fmean(readings.values)
            directions[name] = deviations / math.hypot(*deviations)
    return [(a, b, float(np.clip(directions[a] @ directions[b], -1, 1))) for a, b in combinations(directions, 2)]


def read_together(readings: Mapping[str, Readings]) -> list[Quantity]:
    """The means of simultaneous readings, in the order given, with their correlations."""
    observed = {name: Observed.repeated(series) for name, series in readings.items()}
    ensemble = object()
    means = {name: series.mean(name, ensemble) for name, series in observed.items()}
    pairs = [(means[a], means[b], r) for a, b, r in mean_correlations(observed)]
    return correlated(list(means.values()), pairs)
