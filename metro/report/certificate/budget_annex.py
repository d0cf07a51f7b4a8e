"""A certified value's budget in the layout of NMIJ's Table 1, and the overview of all levels.

Names may be phrases, which a certificate in another language looks up. They are passed on as they are.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from metro.certification.ledger import MEASUREMENT, OUTSIDE_MEASUREMENT, Share
from metro.certification.steps.values import CertifiedValue
from metro.gum.budget import Budget
from metro.gum.budget_table import TableLine, parts_of, table_lines
from metro.gum.rounding import tenths
from metro.languages import Phrase
from metro.measurement.stated import RELATIVE
from metro.report.typesetting.numbers import aligned, dof, factor, percent, with_prefix

_LEVELS_PER_TABLE = 9
_LEAST_IN_OVERVIEW = 1e-4  # 0.01 %, the overview's last digit.
_COMBINED = Phrase("budget.combined")
_DISTRIBUTIONS = {
    "normal": Phrase("distribution.normal"),
    "rectangular": Phrase("distribution.rectangular"),
    "triangular": Phrase("distribution.triangular"),
    "trapezoidal": Phrase("distribution.trapezoidal"),
    "arcsine": Phrase("distribution.arcsine"),
}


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
    alpha = value.diffusivity
    lines = table_lines(value.budget, value.budget.unit)
    outermost = {line.name: line for line in lines if line.parent is None}
    measurement = outermost[MEASUREMENT]
    by_title = outermost | {line.name: line for line in parts_of(measurement, lines)}

    def group_of(share: Share) -> list[BudgetLine]:
        subtotal = by_title.get(share.title)  # A contribution that lacks its evidence may have no line.
        sources = parts_of(subtotal, lines) if subtotal else []
        return list(_contribution(share, [_source(line, alpha, _typical_size(line, sources)) for line in sources]))

    groups = [group_of(share) for share in value.shares if share.id not in OUTSIDE_MEASUREMENT]
    groups[-1].append(BudgetLine("subtotal", MEASUREMENT, combined=percent(measurement.magnitude / alpha)))
    groups += [group_of(share) for share in value.shares if share.id in OUTSIDE_MEASUREMENT]
    expanded = Phrase("budget.expanded_with_k", k=factor(value.coverage_factor))
    groups[-1] += [
        BudgetLine("total", _COMBINED, combined=percent(value.standard_uncertainty / alpha)),
        BudgetLine("total", expanded, combined=percent(value.budget.expanded_uncertainty / alpha)),
    ]
    return _with_points_aligned(groups)


def _with_points_aligned(groups: list[list[BudgetLine]]) -> list[list[BudgetLine]]:
    lines = [line for group in groups for line in group]
    relative = iter(aligned([line.relative for line in lines]))
    combined = iter(aligned([line.combined for line in lines]))
    return [[replace(line, relative=next(relative), combined=next(combined)) for line in group] for group in groups]


def _contribution(share: Share, sources: list[BudgetLine]) -> Iterator[BudgetLine]:
    amount = Phrase("budget.not_evaluated") if share.relative is None else percent(share.relative)
    if share.id in OUTSIDE_MEASUREMENT:
        yield BudgetLine("contribution", share.title, combined=amount)
        yield from sources
    elif len(sources) == 1 and not share.needs:
        yield replace(sources[0], kind="contribution", name=share.title)
    else:
        yield BudgetLine("contribution", share.title, relative=amount)
        yield from sources


def _typical_size(line: TableLine, group: Sequence[TableLine]) -> float:
    """The largest standard uncertainty in the line's unit. A contribution's lengths, or its times, take one prefix."""
    uncertainties = [other.sources[0].uncertainty for other in group if other.only_source]
    unit = line.sources[0].uncertainty.unit if line.only_source else None
    return max((uncertainty.standard for uncertainty in uncertainties if uncertainty.unit == unit), default=0.0)


def _source(line: TableLine, alpha: float, size: float) -> BudgetLine:
    relative = line.magnitude / alpha
    if line.term is None:  # A cited budget, whose own sources are not shown.
        stated = ""
        standard = _in_percent(relative)
        distribution: str = Phrase("budget.own_budget")
    else:
        stated, standard = _stated_and_standard(line, relative, size)
        distribution = _distribution(line, shows_divisor=stated != standard)
    return BudgetLine("source", line.name, line.type, stated, distribution, standard, percent(relative))


def _stated_and_standard(line: TableLine, relative: float, size: float) -> tuple[str, str]:
    uncertainty = line.sources[0].uncertainty
    if not (line.only_source and uncertainty.unit):
        # Its size is known only by its effect on the diffusivity.
        stated = _in_percent(relative * uncertainty.divisor)
        standard = _in_percent(relative)
    elif uncertainty.unit == RELATIVE:
        stated = with_prefix(100 * uncertainty.stated, "%")
        standard = with_prefix(100 * uncertainty.standard, "%", 2)
    else:
        unit = uncertainty.unit.replace("1/K", "K⁻¹")
        stated = with_prefix(uncertainty.stated, unit, beside=size)
        standard = with_prefix(uncertainty.standard, unit, 2, beside=size)
    if uncertainty.distribution == "t" and uncertainty.type == "A":
        stated = standard  # The table has no column for the √n between the readings' scatter and their mean's.
    return stated, standard


def _distribution(line: TableLine, shows_divisor: bool) -> str:
    uncertainty = line.sources[0].uncertainty
    if uncertainty.distribution == "normal" and shows_divisor and uncertainty.divisor != 1:
        return Phrase("distribution.normal_with_k", k=f"{uncertainty.divisor:.3g}")
    return _DISTRIBUTIONS.get(uncertainty.distribution, uncertainty.distribution)


def _in_percent(fraction: float) -> str:
    return f"{percent(fraction)}\u00a0%"


@dataclass(frozen=True)
class Overview:
    temperatures: list[str]
    rows: list[list[str]]
    totals: list[list[str]]


def overviews(values: Sequence[CertifiedValue]) -> list[Overview]:
    """Every contribution at every level, in as many tables as the page's width asks for."""
    tables = math.ceil(len(values) / _LEVELS_PER_TABLE)
    levels = math.ceil(len(values) / tables)
    rows = share_rows([{share.title: share.relative for share in value.shares} for value in values], _LEAST_IN_OVERVIEW)
    return [
        Overview(
            [tenths(value.temperature) for value in values[start : start + levels]],
            [[title, *cells[start : start + levels]] for title, *cells in rows],
            total_rows([value.budget for value in values[start : start + levels]], _COMBINED, _LEAST_IN_OVERVIEW),
        )
        for start in range(0, len(values), levels)
    ]


def share_rows(columns: Sequence[Mapping[str, float | None]], least: float) -> list[list[str]]:
    """A row for each title. A share below `least` is printed as <0.01, and None as not evaluated."""
    titles = dict.fromkeys(title for column in columns for title in column)
    return [[title, *(_cell(each[title], least) if title in each else "–" for each in columns)] for title in titles]


def total_rows(budgets: Sequence[Budget], combined: str, least: float) -> list[list[str]]:
    return [
        [combined, *(_cell(budget.standard_uncertainty / budget.value, least) for budget in budgets)],
        [Phrase("budget.dof"), *(dof(budget.dof) for budget in budgets)],
        [Phrase("budget.coverage_factor"), *(factor(budget.coverage_factor) for budget in budgets)],
        [Phrase("budget.expanded"), *(percent(budget.expanded_uncertainty / budget.value) for budget in budgets)],
    ]


def _cell(relative: float | None, least: float) -> str:
    if relative is None:
        return Phrase("budget.n_e")
    return "<0.01" if 0 < relative < least and not math.isclose(relative, least) else f"{100 * relative:.2f}"
