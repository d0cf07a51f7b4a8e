"""The figures of the budget and the other tables on the pages. Only numbers are read, so no wording matters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from metro.certification.ledger import MEASUREMENT, OUTSIDE_MEASUREMENT
from metro.certification.steps.values import CertifiedValue
from metro.evidence.pages.certified_values import certified_numbers
from metro.evidence.pages.printed import Printed
from metro.evidence.pages.text import Number
from metro.evidence.stored import Function, Level, Stored
from metro.evidence.verdict import Outcome, Unchecked
from metro.gum.budget_table import TableLine, parts_of, table_lines
from metro.gum.rounding import round_result, tenths
from metro.report.typesetting.numbers import MM2_S

# How every release lays out its budget.
_ROOM = 296.0  # K. The full budget is that of the level nearest to it.
_LEVELS_PER_OVERVIEW = 9
_MOST_DOF = 1000  # More are printed as ">1000".

_MOST_SKIPPED = 8  # Lines with numbers between two rows of a table: a wrapped name, or a row that is not checked.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Figure:
    value: float
    tolerance: float = 0.0  # Beyond the rounding.
    scales: tuple[float, ...] = (1.0,)  # It is printed times one of these.
    two_digits: bool = False  # It is printed to two digits or more, however small it is.
    prefixed: bool = False  # Its unit may have a prefix.

    def printed_as(self, number: Number) -> bool:
        prefix = number.prefix if self.prefixed else 1.0
        return any(self._near(scale / prefix, number) for scale in self.scales)

    def _near(self, scale: float, number: Number) -> bool:
        value = self.value * scale
        tolerance = self.tolerance * scale
        if number.bound == ">":
            return value + tolerance >= number.value == _MOST_DOF
        if number.bound:
            return value <= number.value + tolerance <= 0.01 + tolerance
        # Nothing is printed to fewer than two digits or two decimals, so "0" does not stand for 0.4.
        rounding = min(number.last_digit / 2, max(0.051 * abs(value), 0.0 if self.two_digits else 0.005))
        return abs(number.value - value) <= rounding + tolerance + _ROUNDING * abs(value)


@dataclass(frozen=True)
class _Row:
    name: str
    last: Sequence[_Figure | None] = ()  # The numbers that end its line. None is any number.
    anywhere: Sequence[_Figure] = ()

    def stands_in(self, *lines: list[Number]) -> bool:
        """The row ends with the last line. It starts in an earlier one if a cell wraps."""
        line = lines[-1]
        if len(line) < len(self.last):
            return False
        ends = zip(self.last, line[len(line) - len(self.last) :], strict=True)
        if not all(figure is None or figure.printed_as(number) for figure, number in ends):
            return False
        others = [*chain(*lines[:-1]), *line[: len(line) - len(self.last)]]
        for figure in self.anywhere:  # Each needs a number of its own.
            if (found := next(filter(figure.printed_as, others), None)) is None:
                return False
            others.remove(found)
        return True


def check_tables(printed: Printed, tolerance: float) -> Iterator[Outcome]:
    """`tolerance` is in units of U. It applies to figures that results.json lacks, and that are recomputed."""
    stored = printed.stored
    blocks = printed.layout.blocks
    tables = []
    if "annexes" in blocks:
        shown = min(range(len(stored.certified)), key=lambda at: abs(stored.certified[at].kelvin - _ROOM))
        tables.append(("the budget", _budget(stored.certified[shown], printed.result.certified[shown], tolerance)))
        tables += [("the budget at each temperature", rows) for rows in _overviews(stored.certified)]
        tables.append(("the specimens’ values", list(_specimen_values(stored))))
    else:
        yield Unchecked("the budget on the pages", "The laboratory’s template does not print metro’s annexes.")
    if "indicative" in blocks:
        tables.append(("the indicative values", _indicative(stored)))
    if "description" in blocks:
        specimens = printed.result.campaign.specimens
        tables.append(
            (
                "the specimens",
                [
                    _Row(f"specimen {specimen.id}", anywhere=[_Figure(1e3 * specimen.thickness)])
                    for specimen in specimens
                ],
            )
        )
    lines = [line for line in printed.numbers_by_line if line]
    for what, rows in tables:
        if row := _first_lacking(rows, lines):
            yield printed.lacking(what, f"The table of {what} does not show the evidence’s figures for {row.name}.")
    function = stored.temperature_function
    if (
        function
        and "values" in blocks
        and not _shows_function(stored, function, [number for line in lines for number in line])
    ):
        yield printed.lacking("the function", "The pages do not show the temperature function that the evidence gives.")


def _first_lacking(rows: Sequence[_Row], lines: list[list[Number]]) -> _Row | None:
    """The rows must follow each other. Where they do not, the one at which the best attempt fails."""
    if not rows:
        return None
    farthest = 0
    for start in (at for at, line in enumerate(lines) if rows[0].stands_in(*lines[max(at - 1, 0) : at], line)):
        at = start
        for matched, row in enumerate(rows[1:], start=1):
            following = range(at + 1, min(at + 2 + _MOST_SKIPPED, len(lines)))
            if (
                found := next((other for other in following if row.stands_in(*lines[at + 1 : other + 1])), None)
            ) is None:
                farthest = max(farthest, matched)
                break
            at = found
        else:
            return None
    return rows[farthest]


def _budget(level: Level, value: CertifiedValue, tolerance: float) -> list[_Row]:
    """The rows of NMIJ's Table 1: the contributions with their sources, the measurement's subtotal, and the totals."""
    lines = table_lines(value.budget, value.budget.unit)
    outermost = {line.name: line for line in lines if line.parent is None}
    by_title = outermost | {line.name: line for line in parts_of(outermost[MEASUREMENT], lines)}
    relative_u = 100 * value.expanded_uncertainty / value.diffusivity

    def recomputed(line: TableLine) -> _Figure:
        return _Figure(100 * line.magnitude / value.diffusivity, max(tolerance * relative_u, _ROUNDING))

    inside: list[_Row] = []
    outside: list[_Row] = []
    for stored_share, share in zip(level.budget, value.shares, strict=False):
        sources = parts_of(by_title[share.title], lines) if share.title in by_title else []
        rows = outside if share.id in OUTSIDE_MEASUREMENT else inside
        if stored_share.relative is not None:
            total = _Figure(100 * stored_share.relative)
            if rows is inside and len(sources) == 1:  # One row stands for the contribution and its only source.
                rows.append(_Row(share.title.lower(), [total], _as_stated(sources[0], recomputed(sources[0]))))
                continue
            rows.append(_Row(share.title.lower(), [total]))
        rows += [_Row(source.name, [recomputed(source)], _as_stated(source, recomputed(source))) for source in sources]
    kelvin, _, diffusivity, *_ = map(float, certified_numbers(level))
    return [
        _Row("its temperature and value", anywhere=[_Figure(kelvin), _Figure(diffusivity)]),
        *inside,
        _Row("the measurement", [recomputed(outermost[MEASUREMENT])]),
        *outside,
        _Row("the combined uncertainty", [_Figure(100 * level.standard / level.diffusivity)]),
        _Row(
            "the expanded uncertainty",
            [_Figure(100 * level.evaluated / level.diffusivity)],
            [_Figure(level.coverage_factor)],
        ),
    ]


def _as_stated(line: TableLine, share: _Figure) -> list[_Figure]:
    """A source's stated and its standard uncertainty. `share` is what it gives the value, in per cent."""
    if line.term is None:  # A cited budget.
        return [share]
    uncertainty = line.sources[0].uncertainty
    if line.only_source and uncertainty.unit:
        size = uncertainty.standard * (100 if uncertainty.unit == "1" else 1)
        # A figure from the records moves with the fits, as its share does.
        leeway = share.tolerance / share.value if share.value and uncertainty.type == "A" else 0.0
        standard = _Figure(size, leeway * size, two_digits=True, prefixed=True)
    else:
        standard = share
    divisor = 1.0 if uncertainty.distribution == "t" and uncertainty.type == "A" else uncertainty.divisor
    return [replace(standard, value=standard.value * divisor, tolerance=standard.tolerance * divisor), standard]


def _overviews(levels: list[Level]) -> Iterator[list[_Row]]:
    if len(levels) < 2:
        return
    size = math.ceil(len(levels) / math.ceil(len(levels) / _LEVELS_PER_OVERVIEW))
    ids = dict.fromkeys(share.id for level in levels for share in level.budget)
    for start in range(0, len(levels), size):
        columns = levels[start : start + size]
        rows = [
            _Row(f"the temperatures from {tenths(columns[0].kelvin)} K", [_Figure(level.kelvin) for level in columns])
        ]
        for id_ in ids:
            shares = [share.relative for level in columns for share in level.budget if share.id == id_]
            if figures := [_Figure(100 * share) for share in shares if share is not None]:
                rows.append(_Row(id_.replace("_", " "), figures))
        rows.append(
            _Row("the combined uncertainty", [_Figure(100 * level.standard / level.diffusivity) for level in columns])
        )
        # They are rounded down, and infinity is no number.
        dofs = [_Figure(max(level.dof, 1.0), tolerance=1.0) for level in columns if level.dof is not None]
        rows.append(_Row("the degrees of freedom", dofs))
        rows.append(_Row("the coverage factor", [_Figure(level.coverage_factor) for level in columns]))
        rows.append(
            _Row("the expanded uncertainty", [_Figure(100 * level.evaluated / level.diffusivity) for level in columns])
        )
        yield rows


def _specimen_values(stored: Stored) -> Iterator[_Row]:
    """A specimen's row ends with its value, its unshared uncertainty, U in %, and the weight. Their mean follows."""
    for level in stored.certified:
        for value in level.specimens:
            relative = _Figure(100 * value.expanded / value.diffusivity)
            figures = [_Figure(MM2_S * value.diffusivity), None, relative, _Figure(value.weight)]
            yield _Row(f"specimen {value.id} at {tenths(level.kelvin)} K", figures)
        if len(level.specimens) > 1:
            yield _Row(f"the mean at {tenths(level.kelvin)} K", anywhere=[_Figure(MM2_S * level.measured)])


def _indicative(stored: Stored) -> list[_Row]:
    return [
        _Row(
            f"{value.property.replace('_', ' ')} at {tenths(value.kelvin)} K",
            anywhere=[
                _Figure(value.kelvin),
                *(_Figure(float(rounded)) for rounded in round_result(value.value, value.expanded_uncertainty)),
            ],
        )
        for value in stored.indicative
    ]


def shows_coefficients(function: Function, numbers: Sequence[Number]) -> bool:
    """In their order. Each is printed in mm²/s or its inverse, to at least four digits."""
    long = iter(number for number in numbers if sum(map(str.isdigit, number.text)) >= 4 or not number.value)
    figures = [
        _Figure(coefficient, scales=(1 / MM2_S, 1.0, MM2_S), two_digits=True)
        for coefficient in function.coefficients.values()
    ]
    return all(any(map(figure.printed_as, long)) for figure in figures)


def _shows_function(stored: Stored, function: Function, numbers: list[Number]) -> bool:
    """Its range, then its largest U, then its coefficients."""
    in_band = (
        expanded / value for expanded, value in zip(function.band.expanded, function.band.diffusivity, strict=False)
    )
    largest = max(*in_band, *(level.expanded / level.diffusivity for level in stored.certified))
    opening = _Row("", [*map(_Figure, function.range), _Figure(100 * largest)])
    reach = 4 * len(function.coefficients)  # Each has a unit, with up to three exponents.
    return any(
        opening.stands_in(numbers[at - 3 : at]) and shows_coefficients(function, numbers[at : at + reach + 2])
        for at in range(3, len(numbers))
    )
