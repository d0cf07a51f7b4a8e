"""A certified value's budget in the layout of NMIJ's Table 1, and the overview of all levels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from metro.certification.campaign import RELATIVE
from metro.certification.ledger import MEASUREMENT, OUTSIDE_MEASUREMENT, Share
from metro.certification.steps.values import CertifiedValue
from metro.gum.budget import Row, propagation_of
from metro.gum.rounding import tenths
from metro.report.typesetting.numbers import aligned, aligned_rows, dof, factor, percent, with_prefix

NOT_EVALUATED = "not evaluated"
_LEVELS_PER_TABLE = 9


@dataclass(frozen=True)
class BudgetLine:
    """`kind` is "contribution", "source", "needs", "subtotal" or "total"."""

    kind: str
    name: str
    type: str = ""
    value: str = ""
    distribution: str = ""
    standard: str = ""
    relative: str = ""
    combined: str = ""


def budget_lines(value: CertifiedValue) -> list[list[BudgetLine]]:
    """Groups of lines that stay together on a page."""
    alpha, tops = value.diffusivity, {row.name: row for row in propagation_of(value.budget).rows}
    measurement = tops[MEASUREMENT]
    rows = tops | {row.name: row for row in measurement.rows}
    inner = [share for share in value.shares if share.id not in OUTSIDE_MEASUREMENT]
    groups = [list(_contribution(share, rows.get(share.title), alpha, top=False)) for share in inner]
    groups[-1].append(BudgetLine("subtotal", MEASUREMENT, combined=percent(measurement.contribution / alpha)))
    groups += [
        list(_contribution(share, rows.get(share.title), alpha, top=True))
        for share in value.shares
        if share not in inner
    ]
    groups[-1] += [
        BudgetLine("total", "Combined standard uncertainty", combined=percent(value.standard_uncertainty / alpha)),
        BudgetLine(
            "total",
            f"Expanded uncertainty (k = {factor(value.coverage_factor)})",
            combined=percent(value.budget.expanded_uncertainty / alpha),
        ),
    ]
    lines = [line for group in groups for line in group]
    columns = zip(aligned([line.relative for line in lines]), aligned([line.combined for line in lines]), strict=True)
    padded = (replace(line, relative=left, combined=right) for line, (left, right) in zip(lines, columns, strict=True))
    return [[next(padded) for _ in group] for group in groups]


def _contribution(share: Share, row: Row | None, alpha: float, top: bool) -> Iterator[BudgetLine]:
    amount = NOT_EVALUATED if share.relative is None else percent(share.relative)
    sources = [_source(each, alpha) for each in row.rows] if row else []
    if len(sources) == 1 and not (top or share.needs):
        yield replace(sources[0], kind="contribution", name=share.title)
        return
    yield BudgetLine("contribution", share.title, relative="" if top else amount, combined=amount if top else "")
    yield from sources
    yield from (BudgetLine("needs", f"Needs {need}") for need in share.needs)


def _source(row: Row, alpha: float) -> BudgetLine:
    uncertainty, relative = row.sources[0].uncertainty, row.contribution / alpha
    if row.rows:
        return BudgetLine(
            "source", row.name, row.type, "", "own budget", f"{percent(relative)}\u00a0%", percent(relative)
        )
    if uncertainty.unit and len(row.sources) == 1:
        scale, unit = (100, "%") if uncertainty.unit == RELATIVE else (1, uncertainty.unit.replace("1/K", "K⁻¹"))
        value, standard = (
            with_prefix(uncertainty.stated * scale, unit),
            with_prefix(uncertainty.standard * scale, unit, 2),
        )
    else:
        value, standard = (f"{percent(relative * each)}\u00a0%" for each in (uncertainty.divisor, 1))
    if uncertainty.distribution == "t" and uncertainty.type == "A":
        value = standard
    expanded = uncertainty.distribution == "normal" and value != standard and uncertainty.divisor != 1
    distribution = f"normal, k = {uncertainty.divisor:.3g}" if expanded else uncertainty.distribution
    return BudgetLine("source", row.name, row.type, value, distribution, standard, percent(relative))


@dataclass(frozen=True)
class Overview:
    temperatures: list[str]
    rows: list[list[str]]
    totals: list[list[str]]


def overviews(values: Sequence[CertifiedValue]) -> list[Overview]:
    """Every contribution at every level, in as many tables as the page's width asks for."""
    count = -(-len(values) // _LEVELS_PER_TABLE)
    size = -(-len(values) // count)
    titles = list(dict.fromkeys(share.title for value in values for share in value.shares))
    return [_overview(titles, values[at : at + size]) for at in range(0, len(values), size)]


def _overview(titles: list[str], values: Sequence[CertifiedValue]) -> Overview:
    def cell(value: CertifiedValue, title: str) -> str:
        share = next((share for share in value.shares if share.title == title), None)
        if share is None:
            return "–"
        return (
            "n.e."
            if share.relative is None
            else "<0.01"
            if 0 < share.relative < 1e-4
            else f"{100 * share.relative:.2f}"
        )

    rows = [[title, *(cell(value, title) for value in values)] for title in titles]
    totals = [
        [
            "Combined standard uncertainty",
            *(f"{100 * each.standard_uncertainty / each.diffusivity:.2f}" for each in values),
        ],
        ["Effective degrees of freedom", *(dof(each.budget.dof) for each in values)],
        ["Coverage factor", *(factor(each.coverage_factor) for each in values)],
        ["Expanded uncertainty", *(percent(each.budget.expanded_uncertainty / each.diffusivity) for each in values)],
    ]
    totals[2:] = aligned_rows([rows[0], totals[0], *totals[2:]], range(1, len(values) + 1))[2:]
    return Overview([tenths(value.temperature) for value in values], rows, totals)
