"""Type A evaluation: from repeated readings (GUM 4.2, 5.2.3) and a straight line through them (GUM H.3)."""

import math
import statistics
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from metro.errors import InputError, located
from metro.gum.correlation import correlated
from metro.gum.line import fit_line
from metro.gum.quantity import Operand, Quantity, as_quantity, dimension_of, error_of, number_and_unit, with_note
from metro.gum.source import Source, Uncertainty
from metro.units import Unit, parse_unit, si_symbol

Readings = Iterable[float | str]


def uncertainty_of_mean(readings: Sequence[float], unit: str = "") -> Uncertainty:
    """GUM eq. 5: s/√n, with n − 1 degrees of freedom."""
    if len(readings) < 2:
        raise InputError("a type A evaluation needs at least two readings")
    return Uncertainty(statistics.stdev(readings), math.sqrt(len(readings)), unit, "t", "A", len(readings) - 1)


@dataclass(frozen=True)
class Observed:
    """Readings in SI, and the unit of the first."""

    values: list[float]
    text: str
    unit: Unit

    @classmethod
    def of(cls, readings: Readings) -> "Observed":
        if isinstance(readings, str | Mapping) or not (pairs := [number_and_unit(reading) for reading in readings]):
            raise InputError("give the readings as a list of at least two")
        units = [parse_unit(text) for _, text in pairs]
        if len({unit.dimension for unit in units}) > 1:
            raise InputError("the readings differ in dimension; give each its unit")
        values = [number * unit.scale + unit.offset for (number, _), unit in zip(pairs, units, strict=True)]
        if not max(map(abs, values)) < 1e150:
            raise InputError("a reading is out of all range")
        return cls(values, pairs[0][1], units[0])

    def exact(self, value: float) -> Quantity:
        return Quantity(value, self.unit.dimension, _celsius=1.0 if self.unit.offset else None)

    def estimate(self, value: float) -> tuple[float, str]:
        return (value - self.unit.offset) / self.unit.scale, self.text

    def of_the_mean(self) -> Uncertainty:
        uncertainty = uncertainty_of_mean(self.values, si_symbol(self.unit.dimension))
        return replace(uncertainty, shown=(self.text, self.unit.scale))

    def mean(self, name: str, ensemble: Hashable | None = None) -> Quantity:
        uncertainty, mean = self.of_the_mean(), statistics.fmean(self.values)
        return self.exact(mean) + error_of(
            Source((name,), uncertainty, ensemble, self.estimate(mean)), self.unit.dimension
        )


def type_a(name: str, readings: Readings) -> Quantity:
    """The mean of repeated readings, each a pure number or a string such as "1.402 mm"."""
    with located(name):
        return Observed.of(readings).mean(name)


def mean_correlations(observed: Mapping[str, Observed]) -> list[tuple[str, str, float]]:
    """GUM eq. 17, for readings that were taken together."""
    if len({len(each.values) for each in observed.values()}) > 1:
        raise InputError(f"{', '.join(observed)} were read together, and so need the same number of readings")
    varying = [name for name, each in observed.items() if len(set(each.values)) > 1]
    centred = {name: np.array(observed[name].values) - statistics.fmean(observed[name].values) for name in varying}
    directions = {name: each / math.hypot(*each) for name, each in centred.items()}
    return [(a, b, float(np.clip(directions[a] @ directions[b], -1, 1))) for a, b in combinations(varying, 2)]


def read_together(readings: Mapping[str, Readings]) -> list[Quantity]:
    """The means of simultaneous readings, in the order given, with their correlations."""
    observed, ensemble = {name: Observed.of(each) for name, each in readings.items()}, object()
    means = {name: each.mean(name, ensemble) for name, each in observed.items()}
    return correlated(list(means.values()), [(means[a], means[b], r) for a, b, r in mean_correlations(observed)])


@dataclass(frozen=True)
class StraightLine:
    """y = intercept + slope × (x − origin). Call it for the line's value at any x."""

    intercept: Quantity
    slope: Quantity
    _origin: Quantity
    _range: tuple[float, float]

    def __call__(self, x: Operand) -> Quantity:
        x, (low, high) = as_quantity(x), self._range
        y = self.intercept + self.slope * (x - self._origin)
        if abs(x.value - (low + high) / 2) > 1.5 * (high - low):
            return with_note(y, "A calibration line is used far outside the range of its points.")
        return y


def straight_line(name: str, x: Readings, y: Readings, *, origin: float | str | None = None) -> StraightLine:
    """The least-squares line, for exact x and equally uncertain y. The default origin is zero in the unit of x."""
    with located(name):
        along, up = Observed.of(x), Observed.of(y)
        if len(along.values) != len(up.values) or len(along.values) < 3 or len(set(along.values)) < 2:
            raise InputError("a line needs as many x as y, at least three points, and two different x")
        start = along.exact(along.unit.offset) if origin is None else as_quantity(origin)
        offsets = np.array([(along.exact(value) - start).value for value in along.values])
    line, ensemble = fit_line(offsets, np.array(up.values)), object()
    per = dimension_of(Quantity(1.0, up.unit.dimension) / Quantity(1.0, along.unit.dimension))
    slope_unit = f"{up.text or '1'}/({along.text})" if along.text else up.text, up.unit.scale / along.unit.scale

    def parameter(part: str, exact: Quantity, error: float, shown: tuple[str, float], estimate: float) -> Quantity:
        uncertainty = Uncertainty(error, 1.0, si_symbol(dimension_of(exact)), "t", "A", len(offsets) - 2, shown=shown)
        return exact + error_of(
            Source((f"{name} {part}",), uncertainty, ensemble, (estimate, shown[0])), dimension_of(exact)
        )

    intercept = parameter(
        "intercept",
        up.exact(line.intercept),
        line.intercept_error,
        (up.text, up.unit.scale),
        up.estimate(line.intercept)[0],
    )
    slope = parameter("slope", Quantity(line.slope, per), line.slope_error, slope_unit, line.slope / slope_unit[1])
    r = -float(offsets.sum()) / math.sqrt(len(offsets)) / math.hypot(*offsets)  # GUM eq. H.13e
    intercept, slope = correlated([intercept, slope], [(intercept, slope, max(min(r, 1.0), -1.0))])
    return StraightLine(intercept, slope, start, (min(along.values), max(along.values)))
