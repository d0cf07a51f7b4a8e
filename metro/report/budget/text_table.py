"""A sheet as rounded text, in the layout of EA-4/02 or of NMIJ."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from metro.gum.budget import propagation_of, stated_run
from metro.gum.budget_checks import shortfall_of_k
from metro.gum.budget_table import TableLine
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.gum.rounding import round_like, round_result, significant
from metro.gum.source import Source
from metro.report.budget.sheet import COMBINED, EXPANDED, Sheet
from metro.report.typesetting.numbers import dof, factor, plain, pretty, scientific, superscript
from metro.units import UnknownUnit, parse_unit

SHARE = "Share / %"
_MOST_LINKS_NAMED = 12
_PLAIN_POWERS = range(-4, 12)  # A result of another order of magnitude is written with a power of ten.
_LEAST_PLAIN = 1e-4
_NEGLIGIBLE = 1e-3  # Of the combined uncertainty. Such a term adds a millionth to the variance.
_ROUNDING_ERROR = 1e-9
_MOST_STATED_DIGITS = 10
_PLAIN_MONTE_CARLO = (1e-9, 1e9)  # Outside this, fixed decimals would be a long run of zeros.


@dataclass(frozen=True)
class TextRow:
    """`kind` is "source", "subtotal" or "total". `bar` is its length in a chart, from 0 to 1."""

    kind: str
    depth: int
    cells: list[str]
    bar: float = 0.0


@dataclass(frozen=True)
class TextTable:
    """`align` has an "l" or "r" for each column."""

    heading: str
    titles: list[str]
    align: str
    rows: list[TextRow]
    result: str
    notes: list[str]
    model: str = ""
    histogram: bytes = b""  # Of the Monte Carlo trials: a PNG for Word, and an SVG for a page.


_COLUMNS = {
    "ea": ("name", "estimate", "standard", "distribution", "sensitivity", "contribution", "dof", "share"),
    "nmij": ("name", "type", "stated", "distribution", "standard", "magnitude", "combined", "dof", "share"),
}
_FLUSH_LEFT = ("name", "type", "distribution")


def with_unit(number: str, unit: str) -> str:
    space = "" if unit in ("", "°") else "\u00a0"
    return number + space + pretty(unit)


def text_table(sheet: Sheet, layout: str) -> TextTable:
    columns = _COLUMNS[layout]
    relative = layout == "nmij" and sheet.has_relative

    def amount(number: float) -> str:
        if not relative:
            return scientific(number, 3)
        percentage = 100 * abs(number / sheet.value)
        is_negligible = (
            0 < percentage < _LEAST_PLAIN * (1 - _ROUNDING_ERROR) and abs(number) < _NEGLIGIBLE * sheet.combined
        )
        return f"<{_LEAST_PLAIN:g}" if is_negligible else scientific(percentage, 2)

    def row(kind: str, depth: int, cells: dict[str, str], bar: float = 0.0) -> TextRow:
        return TextRow(kind, depth, [cells.get(column, "") for column in columns], bar)

    def sum_cells(number: float) -> dict[str, str]:
        return {"contribution": amount(number), "combined": amount(number)}

    rows = []
    for line in sheet.lines:
        if line.term:
            amounts = {"contribution": amount(line.contribution), "magnitude": amount(abs(line.contribution))}
            bar = min(max(line.share, 0.0), 1.0)  # With correlation, a share can lie outside.
            rows.append(row("source", line.depth, _cells(line) | amounts, bar))
        else:
            rows.append(row("subtotal", line.depth, _cells(line) | sum_cells(line.contribution)))
    combined = {"name": COMBINED, "dof": dof(sheet.budget.dof)}
    expanded = {"name": f"{EXPANDED} (k = {factor(sheet.budget.coverage_factor)})"}
    rows.append(row("total", 0, combined | sum_cells(sheet.combined)))
    rows.append(row("total", 0, expanded | sum_cells(sheet.expanded)))

    titles = _titles(layout, sheet.unit, relative)
    return TextTable(
        heading=sheet.name,
        titles=[titles[column] for column in columns],
        align="".join("l" if column in _FLUSH_LEFT else "r" for column in columns),
        rows=rows,
        result=result_of(sheet),
        notes=list(notes_under(sheet)),
        model=model_of(sheet),
    )


def _titles(layout: str, unit: str, relative: bool) -> dict[str, str]:
    over_unit = over("%" if relative else unit)
    return {
        "name": "Quantity" if layout == "ea" else "Factor of uncertainty",
        "type": "Type",
        "estimate": "Estimate",
        "stated": "Value",
        "distribution": "Distribution",
        "standard": "Standard uncertainty",
        "sensitivity": "Sensitivity",
        "contribution": "Contribution" + over_unit,
        "magnitude": ("Relative" if relative else "Contribution") + over_unit,
        "combined": "Combined" + over_unit,
        "dof": "ν",
        "share": SHARE,
    }


def over(unit: str) -> str:
    """What follows a quantity's name in a column's title."""
    shown = pretty(unit)
    if not shown:
        return ""
    return f" / ({shown})" if re.search("[ /·]", shown) else f" / {shown}"


def _cells(line: TableLine) -> dict[str, str]:
    """By column, all but what the line adds to the total."""
    cells = {"name": line.name, "dof": dof(line.dof), "share": f"{100 * line.share:.1f}".replace("-", "−")}
    if line.estimate:
        value, unit = line.estimate
        cells["estimate"] = with_unit(_estimate(value, unit, line), unit)
    if term := line.term:
        cells["type"] = line.type
        cells["stated"] = with_unit(_as_stated(term.stated, 3), term.unit)
        cells["distribution"] = term.distribution
        cells["standard"] = with_unit(scientific(term.standard, 3), term.unit)
        cells["sensitivity"] = _as_stated(term.sensitivity, 4)
    return cells


def _estimate(value: float, unit: str, line: TableLine) -> str:
    """A number that was typed keeps its digits. One that was computed, such as a mean, ends where its u does."""
    was_typed = len(significant(value, _MOST_STATED_DIGITS + 2).normalize().as_tuple().digits) <= _MOST_STATED_DIGITS
    own_sources = [source for source in line.sources if source.path[0] == line.name]
    standard = math.hypot(*(source.uncertainty.standard for source in own_sources))
    if was_typed or not standard or not value:
        return _as_stated(value, _MOST_STATED_DIGITS)
    rounded, _ = round_result(value, standard / _size_of(unit, own_sources))
    count = min(len(rounded.as_tuple().digits), _MOST_STATED_DIGITS + 2)
    return plain(rounded) if not rounded else scientific(value, count)


def _size_of(unit: str, sources: list[Source]) -> float:
    """A unit of the user's own is known only while the budget is read, but its sources remember its size."""
    sizes = dict(source.uncertainty.shown for source in sources if source.uncertainty.shown)
    try:
        return sizes.get(unit) or parse_unit(unit).scale
    except UnknownUnit:
        return 1.0


def _as_stated(number: float, most_digits: int) -> str:
    """Without trailing zeros."""
    rounded = significant(number, most_digits).normalize()
    if _LEAST_PLAIN <= abs(number) < 10.0 ** (most_digits + 1):
        return plain(rounded)
    return scientific(number, len(rounded.as_tuple().digits))


def result_of(sheet: Sheet) -> str:
    if run := stated_run(sheet.budget):
        return _monte_carlo_result(sheet, run)
    value, expanded = round_result(sheet.value, sheet.expanded)
    power = max(abs(value), expanded).adjusted() if value or expanded else 0
    if power in _PLAIN_POWERS:
        power = 0
    numbers = f"{plain(value.scaleb(-power))} ± {plain(expanded.scaleb(-power))}"
    if power:
        numbers = f"({numbers}) × 10{superscript(power)}"
    elif sheet.unit:
        numbers = f"({numbers})"
    statement = f"{sheet.name} = {with_unit(numbers, sheet.unit)}, with k = {factor(sheet.budget.coverage_factor)}"
    propagation = propagation_of(sheet.budget)
    if propagation.factor_was_stated:
        shortfall = shortfall_of_k(sheet.budget)
        return f"{statement}, which {shortfall}" if shortfall else statement
    probability = f"{100 * propagation.coverage:g} %" if propagation.coverage else "about 95 %"
    return f"{statement}, for a coverage probability of {probability}"


def _monte_carlo_result(sheet: Sheet, run: MonteCarlo) -> str:
    """JCGM 101, 5.5: the value and the interval end at the second digit of the standard uncertainty."""
    standard = significant(sheet.combined)
    ends = [sheet.scale * end for end in run.interval]
    numbers = [standard, *(round_like(number, standard) for number in (sheet.value, *ends))]
    power = max(map(abs, numbers)).adjusted()
    if power in _PLAIN_POWERS:
        power = 0
    u, value, low, high = (plain(number.scaleb(-power)) for number in numbers)
    unit = (f" × 10{superscript(power)}" if power else "") + with_unit("", sheet.unit)
    return (
        f"{sheet.name} = {value}{unit}, with a standard uncertainty of {u}{unit} "
        f"and a {100 * run.coverage:g} % coverage interval of [{low}, {high}]{unit}, by Monte Carlo"
    )


def model_of(sheet: Sheet) -> str:
    """The measurand's equation, those of its intermediate results, and its constants."""
    equations = []
    for definition in sheet.definitions:
        if definition.equation:
            equations.append(f"{definition.name} = {_typeset(definition.equation)}")
        elif definition.exact_value:
            equations.append(f"{definition.name} = {pretty(definition.exact_value)}")
    return f"Model: {'; '.join(equations)}" if equations else ""


def _typeset(equation: str) -> str:
    equation = " ".join(equation.split()).replace("**", "^")
    # Only an exponent that ends there is raised: in x^2.5 and x^2^3 it does not.
    equation = re.sub(r"\^(-?\d+)(?![\w.]| ?\^)", lambda power: superscript(int(power[1])), equation)
    return re.sub(r" ?\* ?", " · ", equation).replace(" - ", " − ")


def notes_under(sheet: Sheet) -> Iterator[str]:
    if described := [definition for definition in sheet.definitions if definition.description]:
        entries = (f"{definition.name}, {str(definition.description).rstrip('.')}" for definition in described)
        yield f"Symbols: {'; '.join(entries)}."
    if sheet.links:
        pairs = [f"{sheet.link_name(link)} = {link.r:.3g}" for link in sheet.links[:_MOST_LINKS_NAMED]]
        if len(sheet.links) > _MOST_LINKS_NAMED:
            pairs.append("and more")
        yield f"Totals and shares include the correlations: {', '.join(pairs)}."
    if sheet.monte_carlo:
        yield from _monte_carlo_notes(sheet.monte_carlo, sheet)
    if run := stated_run(sheet.budget):
        yield (
            f"The result is from {run.trials} trials, seed {run.seed}. U reaches the farther end of its interval, "
            "and k is U over u. The sources’ rows are of first order."
        )
    yield from sheet.notes
    yield from sheet.warnings


def _monte_carlo_notes(run: MonteCarlo, sheet: Sheet) -> Iterator[str]:
    # The interval, about 4u wide, sets the digits: with few readings the Monte Carlo deviation is not to be trusted.
    low, high = run.interval
    pattern = significant(sheet.scale * (high - low) / 4, 3)
    least, most = _PLAIN_MONTE_CARLO
    unit = with_unit("", sheet.unit)

    def shown(number: float) -> str:
        number *= sheet.scale
        return plain(round_like(number, pattern)) if least < pattern < most else f"{number:.6g}"

    def interval(ends: tuple[float, float]) -> str:
        return f"[{', '.join(map(shown, ends))}]{unit}"

    if run is not stated_run(sheet.budget):
        yield (
            f"Monte Carlo, {run.trials} trials, seed {run.seed}: mean {shown(run.mean)}{unit}, "
            f"standard uncertainty {shown(run.standard_uncertainty)}{unit}."
        )
    linear = "" if sheet.is_sampled else f"; linear {interval(run.linear_interval)}"
    yield (
        f"{100 * run.coverage:g} % intervals: symmetric {interval(run.interval)}; "
        f"shortest {interval(run.shortest_interval)}{linear}."
    )
