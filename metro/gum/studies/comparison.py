"""Results against reference values that depend on temperature: En and ζ (ISO 13528), and conformity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metro.gum.studies.conformity import Conformity, conformity

PRINTED = 0.05  # K: half the last digit of a printed temperature. A range is known no better.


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
        own, other = self.result, self.reference
        return (own.value - other.value) / math.hypot(own.expanded, other.expanded) if other else None

    @property
    def zeta(self) -> float | None:
        own, other = self.result, self.reference
        return (own.value - other.value) / math.hypot(own.standard, other.standard) if other else None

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

    Tabulated values are interpolated monotonically on logarithmic axes, and gain R(what a straight line gives less).
    """

    def __init__(self, certificate: Results) -> None:
        self.certificate, points = certificate, certificate.curve or certificate.results
        self.points = sorted(points, key=lambda point: point.temperature or 0.0)
        self.kelvin, self.values, self.standard, self.expanded = np.array(
            [(point.temperature or 0.0, point.value, point.standard, point.expanded) for point in self.points]
        ).T
        if len(points) > 1:
            from scipy.interpolate import CubicSpline, PchipInterpolator

            self.logarithmic = bool((self.values > 0).all())
            self.heights = np.log(self.values) if self.logarithmic else self.values
            self.spline = (CubicSpline if certificate.curve else PchipInterpolator)(np.log(self.kelvin), self.heights)

    def at(self, kelvin: float | None) -> Result | None:
        if kelvin is None or not self.kelvin[0]:
            return self.points[0]
        if not self.kelvin[0] - PRINTED - 1e-9 <= kelvin <= self.kelvin[-1] + PRINTED + 1e-9:
            return None
        nearest = int(np.abs(self.kelvin - kelvin).argmin())
        if abs(self.kelvin[nearest] - kelvin) <= PRINTED + 1e-9:
            return self.points[nearest]
        height = float(self.spline(math.log(kelvin)))
        value, doubt = math.exp(height) if self.logarithmic else height, 0.0
        if not self.certificate.curve:
            straight = np.interp(kelvin, self.kelvin, self.values)
            if self.logarithmic and len(self.points) > 2:
                straight = np.exp(np.interp(math.log(kelvin), np.log(self.kelvin), self.heights))
            doubt = abs(value - float(straight)) / math.sqrt(3)
        scales, scale = (self.values, value) if self.logarithmic else (1.0, 1.0)
        standard, expanded = (
            scale * float(np.interp(kelvin, self.kelvin, each / scales)) for each in (self.standard, self.expanded)
        )
        label = "" if self.certificate.curve else "interpolated"
        return Result(label, kelvin, value, math.hypot(standard, doubt), math.hypot(expanded, 2 * doubt))


def compare(results: Sequence[Result], reference: Reference | None, wanted: Specification | None) -> list[Compared]:
    """The two sides are taken as independent."""
    pairs = [(result, reference.at(result.temperature) if reference else None) for result in results]
    return [Compared(result, other, _conformity(result, other, wanted) if wanted else None) for result, other in pairs]


def _conformity(result: Result, other: Result | None, wanted: Specification) -> Conformity | None:
    limits, standard, expanded = (wanted.lower, wanted.upper), result.standard, result.expanded
    if wanted.tolerance is not None:
        if not other:
            return None
        width = wanted.tolerance * abs(other.value)
        limits = other.value - width, other.value + width
        standard, expanded = math.hypot(standard, other.standard), math.hypot(expanded, other.expanded)
    return conformity(result.value, standard, limits, wanted.rule, wanted.guard * expanded)
