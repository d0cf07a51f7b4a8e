"""Results against reference values that depend on temperature: En and ζ (ISO 13528), and conformity."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

import numpy as np
from scipy.special import stdtridf

from metro.gum.coverage import TWO_SIGMA
from metro.gum.studies.conformity import Conformity, conformity

PRINTED = 0.05  # K: half the last digit of a printed temperature. A range is known no better.
_ROUNDING_ERROR = 1e-9  # K
INTERPOLATED = "interpolated"  # The label of a reference value between two tabulated ones.
_K_ROUNDING = 0.005  # Half the last digit of a printed k.
_NORMAL_FACTORS = (2.58, 3.0)  # For 99 % and 99.73 % (GUM table G.1). Neither is Student's t for 95 % or 95.45 %.

# What a column's title says of it: that it names the measurand, or the row, or neither; or nothing.
ColumnRole = Literal["measurand", "label", "remark", "unknown"]


def implied_dof(k: float) -> float:
    """The whole degrees of freedom behind a stated k above 2, which is taken as Student's t for 95.45 % (GUM G.4.1)."""
    if k - _K_ROUNDING <= 2 or round(k, 2) in _NORMAL_FACTORS:
        return math.inf
    return max(math.floor(stdtridf((1 + TWO_SIGMA) / 2, k - _K_ROUNDING)), 1)


@dataclass(frozen=True)
class Column:
    """One that holds no value, uncertainty or temperature. `title` is as written."""

    name: str
    title: str
    role: ColumnRole


@dataclass(frozen=True)
class Cell:
    """Cells that mean the same have an equal `key`."""

    text: str
    key: Hashable
    is_bare_number: bool = False


@dataclass(frozen=True)
class Result:
    """`temperature` is None in a table that has none. `cells` are those of the other columns, by their names."""

    label: str
    temperature: float | None
    value: float
    standard: float
    expanded: float
    dof: float = math.inf
    cells: Mapping[str, Cell] = field(default_factory=dict)

    def key(self, names: Sequence[str]) -> Hashable:
        """It is equal for results that agree in these columns."""
        return tuple(self.cells[name].key for name in names)


@dataclass(frozen=True)
class Results:
    """`curve` is a certified function, tabulated densely. `unit` is "m^2/s" for any unit of diffusivity.

    `by` are those of the `columns` that tell its measurands apart.
    Only metro's own certificates have a `status` and dates.
    """

    name: str
    sha256: str
    unit: str
    results: tuple[Result, ...]
    curve: tuple[Result, ...] = ()
    notes: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    by: tuple[Column, ...] = ()
    in_plane: bool = False
    status: str | None = None
    measured: date | None = None
    valid_until: date | None = None

    def has(self, name: str) -> bool:
        return any(column.name == name for column in self.columns)

    def with_notes(self, notes: Sequence[str]) -> "Results":
        return replace(self, notes=(*self.notes, *notes))

    def measurand(self, result: Result) -> dict[str, str]:
        """Its cells under the titles of `by`."""
        return {column.title: result.cells[column.name].text for column in self.by}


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
    """`reference` is None outside the certified range, and for a measurand that is not certified."""

    result: Result
    reference: Result | None
    conformity: Conformity | None
    is_certified: bool = True  # Whether the certificate has its measurand, at any temperature.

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

    @property
    def complete(self) -> bool:
        """Whether every result has a reference value, if there is a certificate."""
        return not self.certificate or all(row.reference for row in self.rows)

    @property
    def passed(self) -> bool:
        return self.complete and not any(row.fails for row in self.rows)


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
        self.logarithmic = bool((self.values > 0).all())
        if len(self.points) > 1:
            from scipy.interpolate import CubicSpline, PchipInterpolator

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
        expanded = self.tabulated_expanded(kelvin, value)
        above = int(np.searchsorted(self.kelvin, kelvin))
        dof = min(self.points[above - 1].dof, self.points[above].dof)
        if self.is_function:
            return Result("", kelvin, value, standard, expanded, dof)
        doubt = abs(value - self._straight(kelvin)) / math.sqrt(3)
        return Result(INTERPOLATED, kelvin, value, math.hypot(standard, doubt), math.hypot(expanded, 2 * doubt), dof)

    def tabulated_expanded(self, kelvin: float, value: float) -> float:
        """The certificate's own U there, before any term for the interpolation."""
        return self._uncertainty(self.expanded, kelvin, value)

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


def compare(measured: Results, certificate: Results | None, wanted: Specification | None) -> list[Compared]:
    """Each result against the reference values of its own measurand. The two sides are taken as independent."""
    names = [column.name for column in measured.by]
    references = _references(certificate, names) if certificate else {}
    rows = []
    for result in measured.results:
        reference = references.get(result.key(names))
        certified = reference.at(result.temperature) if reference else None
        decided = _conformity(result, certified, wanted) if wanted else None
        rows.append(Compared(result, certified, decided, is_certified=reference is not None))
    return rows


def _references(certificate: Results, names: Sequence[str]) -> dict[Hashable, Reference]:
    points: dict[Hashable, list[Result]] = {}
    for point in certificate.results:
        points.setdefault(point.key(names), []).append(point)
    return {key: Reference(replace(certificate, results=tuple(members))) for key, members in points.items()}


def _conformity(result: Result, certified: Result | None, wanted: Specification) -> Conformity | None:
    if wanted.tolerance is None:
        limits = (wanted.lower, wanted.upper)
        guard_band = wanted.guard * result.expanded
        return conformity(result.value, result.standard, result.dof, limits, wanted.rule, guard_band)
    if certified is None:
        return None
    # The limits lie about the certified value, so its uncertainty counts too.
    half_width = wanted.tolerance * abs(certified.value)
    limits = (certified.value - half_width, certified.value + half_width)
    standard = math.hypot(result.standard, certified.standard)
    expanded = math.hypot(result.expanded, certified.expanded)
    inverse_dof = sum((side.standard / standard) ** 4 / side.dof for side in (result, certified))  # GUM G.2b
    dof = 1 / inverse_dof if inverse_dof else math.inf
    return conformity(result.value, standard, dof, limits, wanted.rule, wanted.guard * expanded)
