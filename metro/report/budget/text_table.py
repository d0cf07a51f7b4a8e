"""A sheet as rounded text, in the layout of EA-4/02 or of NMIJ."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from metro.gum.budget import propagation_of
from metro.gum.rounding import round_like, round_result, significant
from metro.report.budget.sheet import Line, Sheet
from metro.report.typesetting.numbers import dof, factor, plain, pretty, scientific, superscript


@dataclass(frozen=True)
class TextRow:
    """`kind` is "source", "subtotal" or "total". `bar` is its length in a chart, from 0 to 1."""

    kind: str
    depth: int
    cells: list[str]
    bar: float = 0.0


@dataclass(frozen=True)
class TextTable:
    heading: str
    titles: list[str]
    align: str
    rows: list[TextRow]
    result: str
    notes: list[str]


def with_unit(number: str, unit: str) -> str:
    return number + ("" if unit in ("", "°") else "\u00a0") + pretty(unit)


def text_table(sheet: Sheet, layout: str) -> TextTable:
    relative = layout == "nmij" and sheet.has_relative
    unit = "%" if relative else pretty(sheet.unit)
    over = "" if not unit else f" / ({unit})" if re.search("[ /·]", unit) else f" / {unit}"

    def amount(number: float) -> str:
        return scientific(100 * abs(number / sheet.value), 2) if relative else scientific(number, 3)

    def row(kind: str, depth: int, name: str, number: float, line: Line | None = None, freedom: str = "") -> TextRow:
        term = line.term if line else None
        standard = with_unit(scientific(term.standard, 3), term.unit) if term else ""
        distribution, share = (
            term.distribution if term else "",
            f"{100 * line.share:.1f}".replace("-", "−") if line else "",
        )
        freedom = dof(line.dof) if line else freedom
        if layout == "ea":
            estimate = with_unit(_as_stated(line.estimate[0], 10), line.estimate[1]) if line and line.estimate else ""
            cells = [
                name,
                estimate,
                standard,
                distribution,
                _as_stated(term.sensitivity, 4) if term else "",
                amount(number),
            ]
        else:
            value = with_unit(_as_stated(term.stated, 3), term.unit) if term else ""
            amounts = [amount(abs(number)), ""] if kind == "source" else ["", amount(number)]
            cells = [name, line.type if line and term else "", value, distribution, standard, *amounts]
        return TextRow(kind, depth, [*cells, freedom, share], min(max(line.share, 0.0), 1.0) if line and term else 0.0)

    def rows(parent: int | None, depth: int) -> Iterator[TextRow]:
        for at, line in enumerate(sheet.lines):
            if line.parent == parent:
                yield row("source" if line.term else "subtotal", depth, line.name, line.contribution, line)
                yield from () if line.term else rows(at, depth + 1)

    budget = sheet.budget
    totals = [
        row("total", 0, "Combined standard uncertainty", sheet.combined, freedom=dof(budget.dof)),
        row("total", 0, f"Expanded uncertainty (k = {factor(budget.coverage_factor)})", sheet.expanded),
    ]
    if layout == "ea":
        titles, align = (
            ["Quantity", "Estimate", "Standard uncertainty", "Distribution", "Sensitivity", f"Contribution{over}"],
            "lrrlrr",
        )
    else:
        titles = ["Factor of uncertainty", "Type", "Value", "Distribution", "Standard uncertainty"]
        titles, align = [*titles, f"{'Relative' if relative else 'Contribution'}{over}", f"Combined{over}"], "llrlrrr"
    table = [*rows(None, 0), *totals]
    return TextTable(sheet.name, [*titles, "ν", "Share / %"], align + "rr", table, _result(sheet), list(_notes(sheet)))


def _as_stated(number: float, most: int) -> str:
    """To at most so many digits, without trailing zeros."""
    rounded = significant(number, most).normalize()
    if 1e-4 <= abs(number) < 10.0 ** (most + 1):
        return plain(rounded)
    return scientific(number, len(rounded.as_tuple().digits))


def _result(sheet: Sheet) -> str:
    budget, (value, expanded) = sheet.budget, round_result(sheet.value, sheet.expanded)
    power = max(abs(value), expanded).adjusted() if value or expanded else 0
    power = 0 if -5 < power < 12 else power
    numbers = f"{plain(value.scaleb(-power))} ± {plain(expanded.scaleb(-power))}"
    numbers = f"({numbers})" if sheet.unit or power else numbers
    numbers += f" × 10{superscript(power)}" if power else ""
    stated = propagation_of(budget).coverage
    probability = f"{100 * stated:g} %" if stated else "about 95 %"
    coverage = (
        ""
        if propagation_of(budget).fixed_factor and not propagation_of(budget).rectangular
        else f", for a coverage probability of {probability}"
    )
    return f"{sheet.name} = {with_unit(numbers, sheet.unit)}, with k = {factor(budget.coverage_factor)}{coverage}"


def _notes(sheet: Sheet) -> Iterator[str]:
    if sheet.links:
        pairs = [
            f"r({sheet.lines[each.first].name}, {sheet.lines[each.second].name}) = {each.r:.3g}"
            for each in sheet.links[:12]
        ]
        pairs += ["and more"] * (len(sheet.links) > 12)
        yield f"Totals and shares include the correlations: {', '.join(pairs)}."
    if run := sheet.monte_carlo:
        # The interval sets the digits: with few readings the Monte Carlo deviation is not to be trusted.
        last = significant(sheet.scale * (run.interval[1] - run.interval[0]) / 4, 3)

        def show(number: float) -> str:
            number *= sheet.scale
            return plain(round_like(number, last)) if 1e-9 < last < 1e9 else f"{number:.6g}"

        unit = with_unit("", sheet.unit)
        symmetric, shortest, linear = (
            f"[{show(low)}, {show(high)}]{unit}"
            for low, high in (run.interval, run.shortest_interval, run.linear_interval)
        )
        yield (
            f"Monte Carlo, {run.trials} trials, seed {run.seed}: mean {show(run.mean)}{unit}, "
            f"standard uncertainty {show(run.standard_uncertainty)}{unit}."
        )
        yield f"{100 * run.coverage:g} % intervals: symmetric {symmetric}; shortest {shortest}; linear {linear}."
    yield from sheet.notes
