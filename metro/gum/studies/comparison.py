"""Results against reference values that depend on temperature: En and ζ (ISO 13528), and conformity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro.gum.studies.conformity import Conformity, conformity

PRINTED = 0.05  # K: half the last digit of a printed temperature. A range is known no better.
_ROUNDING_ERROR = 1e-9  # K
INTERPOLATED = "interpolated"  # The label of a reference value between two tabulated ones.


@dataclass(frozen=True)
class Result:
    """`temperature` is None in a table that has none."""

    label: str
    temperature: float | None
    value: float
    standard: float
    expanded: float


@dataclass(frozen=True)
class Results:
    """`curve` is a certified function, tabulated densely. `unit` is "m^2/s" for any unit of diffusivity."""

    name: str
    sha256: str
    unit: str
    results: tuple[Result, ...]
    curve: tuple[Result, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Specification:
    """`tolerance` is a fraction of the reference value, and `guard` the guard band over U."""

    rule: str
    guard: float
    lower: float = -math.inf
    upper: float = math.inf
    tolerance: float | None = None


@dataclass(frozen=True)
class Compared:
    """`reference` is None outside the certified range."""

    result: Result
    reference: Result | None
    conformity: Conformity | None

    @property
    def en(self) -> float | None:
        if self.reference is None:
            return None
        return (self.result.value - self.reference.value) / math.hypot(self.result.expanded, self.reference.expanded)

    @property
    def zeta(self) -> float | None:
        if self.reference is None:
            return None
        return (self.result.value - self.reference.value) / math.hypot(self.result.standard, self.reference.standard)

    @property
    def agrees(self) -> bool | None:
        return None if self.en is None else abs(self.en) <= 1

    @property
    def fails(self) -> bool:
        return self.agrees is False or bool(self.conformity and self.conformity.decision.endswith("fail"))


@dataclass(frozen=True)
class Comparison:
    results: Results
    certificate: Results | None
    specification: Specification | None
    rows: tuple[Compared, ...]


class Reference:
    """A certificate's values, at any temperature within their range.

    Tabulated values are interpolated monotonically on logarithmic axes. Their uncertainty gains a rectangular term,
    whose half-width is the distance from a straight line between the same points.
    """

    def __init__(self, certificate: Results) -> None:
        self.is_function = bool(certificate.curve)
        self.points = sorted(certificate.curve or certificate.results, key=lambda point: point.temperature or 0.0)
        self.kelvin = np.array([point.temperature or 0.0 for point in self.points])
        self.values = np.array([point.value for point in self.points])
        self.standard = np.array([point.standard for point in self.points])
        self.expanded = np.array([point.expanded for point in self.points])
        if len(self.points) > 1:
            from scipy.interpolate import CubicSpline, PchipInterpolator

            self.logarithmic = bool((self.values > 0).all())
            self.heights = np.log(self.values) if self.logarithmic else self.values
            interpolator = CubicSpline if self.is_function else PchipInterpolator
            self.spline = interpolator(np.log(self.kelvin), self.heights)

    def at(self, kelvin: float | None) -> Result | None:
        """None outside the certified range."""
        lowest = self.kelvin[0]
        highest = self.kelvin[-1]
        if kelvin is None or not lowest:  # One side has no temperatures.
            return self.points[0]
        if not lowest - PRINTED - _ROUNDING_ERROR <= kelvin <= highest + PRINTED + _ROUNDING_ERROR:
            return None
        nearest = int(np.abs(self.kelvin - kelvin).argmin())
        if abs(self.kelvin[nearest] - kelvin) <= PRINTED + _ROUNDING_ERROR:
            return self.points[nearest]

        height = float(self.spline(math.log(kelvin)))
        value = math.exp(height) if self.logarithmic else height
        standard = self._uncertainty(self.standard, kelvin, value)
        expanded = self._uncertainty(self.expanded, kelvin, value)
        if self.is_function:
            return Result("", kelvin, value, standard, expanded)
        doubt = abs(value - self._straight(kelvin)) / math.sqrt(3)
        return Result(INTERPOLATED, kelvin, value, math.hypot(standard, doubt), math.hypot(expanded, 2 * doubt))

    def _uncertainty(self, tabulated: np.ndarray, kelvin: float, value: float) -> float:
        """On logarithmic axes it is the relative uncertainty that is interpolated."""
        if self.logarithmic:
            return value * float(np.interp(kelvin, self.kelvin, tabulated / self.values))
        return float(np.interp(kelvin, self.kelvin, tabulated))

    def _straight(self, kelvin: float) -> float:
        # Through only two points, the spline is itself the straight line on logarithmic axes.
        if self.logarithmic and len(self.points) > 2:
            return float(np.exp(np.interp(math.log(kelvin), np.log(self.kelvin), self.heights)))
        return float(np.interp(kelvin, self.kelvin, self.values))


def compare(results: Sequence[Result], reference: Reference | None, wanted: Specification | None) -> list[Compared]:
    """The two sides are taken as independent."""
    rows = []
    for result in results:
        certified = reference.at(result.temperature) if reference else None
        rows.append(Compared(result, certified, _conformity(result, certified, wanted) if wanted else None))
    return rows


def _conformity(result: Result, certified: Result | None, wanted: Specification) -> Conformity | None:
    if wanted.tolerance is None:
        limits = (wanted.lower, wanted.upper)
        return conformity(result.value, result.standard, limits, wanted.rule, wanted.guard * result.expanded)
    if certified is None:
        return None
    # The limits lie about the certified value, so its uncertainty counts too.
    half_width = wanted.tolerance * abs(certified.value)
    limits = (certified.value - half_width, certified.value + half_width)
    standard = math.hypot(result.standard, certified.standard)
    expanded = math.hypot(result.expanded, certified.expanded)
    return conformity(result.value, standard, limits, wanted.rule, wanted.guard * expanded)
