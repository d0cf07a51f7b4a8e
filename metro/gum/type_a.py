"""Type A evaluation: from repeated readings (GUM 4.2, 5.2.3)."""

import math
import statistics
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from metro.errors import InputError, located
from metro.gum.correlation import correlated
from metro.gum.quantity import Quantity, exact_in, input_of, number_and_unit
from metro.gum.source import LARGEST_TO_SQUARE, Source, Uncertainty
from metro.gum.statements.arguments import TEXT, amounts_in, require
from metro.units import Unit, parse_unit, si_symbol

Readings = Iterable[float | str]
_WIDEST_ANGLES = math.pi / 2  # Repeated readings of one angle lie within a quarter of a turn.


def uncertainty_of_mean(readings: Sequence[float], /, unit: str = "", **fields: Any) -> Uncertainty:
    """GUM eq. 5: s/√n, with n − 1 degrees of freedom. `fields` are further ones of the `Uncertainty`."""
    count = len(readings)
    if count < 2:
        raise InputError("a type A evaluation needs at least two readings")
    # Counted from the first reading, a large common part costs no digits, and equal readings give exactly zero.
    departures = [reading - readings[0] for reading in readings]
    deviation = math.dist(departures, [statistics.fmean(departures)] * count) / math.sqrt(count - 1)
    return Uncertainty(deviation, math.sqrt(count), unit, distribution="t", type="A", dof=count - 1, **fields)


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
        units = {text: parse_unit(text) for text in dict.fromkeys(text for _, text in pairs)}
        if len({unit.dimension for unit in units.values()}) > 1:
            raise InputError("the readings differ in dimension; give each its unit")
        values = [number * units[text].scale + units[text].offset for number, text in pairs]
        if not max(map(abs, values)) < LARGEST_TO_SQUARE:
            raise InputError("a reading is out of all range")
        _, first_text = pairs[0]
        unit = units[first_text]
        if len(units) > 1:
            remarks = dict.fromkeys(remark for other in units.values() for remark in other.remarks)
            unit = replace(unit, remarks=tuple(remarks))
        return cls(values, first_text, unit)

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
        return uncertainty_of_mean(
            self.values,
            si_symbol(self.unit.dimension),
            shown=(self.text, self.unit.scale),
            remarks=self.unit.remarks,
            readings=len(self.values),
        )

    def mean(self, name: str, ensemble: Hashable | None = None) -> Quantity:
        uncertainty = self.of_the_mean()
        mean = self.average
        source = Source((name,), uncertainty, ensemble, self.estimate(mean))
        return input_of(self.exact(mean), source)


def type_a(name: str, readings: Readings) -> Quantity:
    """The mean of repeated readings, with the standard uncertainty s/√n (GUM 4.2).

    Args:
        name: The name of its row in a budget.
        readings: At least two, each a pure number or a string such as "1.402 mm".

    Returns:
        An input for a model, with n − 1 degrees of freedom.

    >>> import metro
    >>> metro.type_a("thickness", ["2.001 mm", "1.998 mm", "2.003 mm", "1.998 mm"])
    <Quantity 0.002 m, u = 1.22e-06 m>
    """
    require(TEXT, "name", name)
    with located(name):
        return Observed.repeated(amounts_in("readings", readings)).mean(name)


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
    """The means of simultaneous readings, with their correlations (GUM 5.2.3).

    Args:
        readings: For each name, its readings as `type_a` takes them. All have the same number.

    Returns:
        An input for each name, in the order given.

    >>> import metro
    >>> volts, amperes = metro.read_together({"V": ["5.01 V", "4.99 V", "5.00 V"], "I": ["2.1 A", "1.9 A", "2.1 A"]})
    >>> round(metro.Budget(volts).correlation(metro.Budget(amperes)), 2)
    0.87
    """
    if not hasattr(readings, "items") or not all(isinstance(name, str) for name, _ in readings.items()):
        raise InputError('`readings` must be a dictionary of lists by name, such as {"V": [...], "I": [...]}')
    observed = {name: Observed.repeated(amounts_in(f"readings[{name!r}]", each)) for name, each in readings.items()}
    ensemble = object()
    means = {name: series.mean(name, ensemble) for name, series in observed.items()}
    pairs = [(means[a], means[b], r) for a, b, r in mean_correlations(observed)]
    return correlated(list(means.values()), pairs)
