"""Annex A of a test report: one table for each sample, with the budgets of α and k."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from metro.certification.results import ReportedValue
from metro.gum.rounding import tenths
from metro.languages import Phrase
from metro.report.certificate.budget_annex import share_rows, total_rows

_MOST_COLUMNS = 11  # More do not fit the page's width.
_LEAST_SHOWN = 5e-5  # Less would be printed as 0.00 %.
_COMBINED = Phrase("budget.combined_in_report")
_NOT_EXTRAPOLATED = Phrase("budget.scatter_and_heating")


@dataclass(frozen=True)
class BudgetTable:
    """Each group of rows ends with its four totals."""

    temperatures: list[str]
    diffusivity: list[list[str]]
    conductivity: list[list[str]]
    abridged: bool  # Whether some of the sample's temperatures are left out.


def budget_table(rows: Sequence[ReportedValue]) -> BudgetTable:
    count = min(len(rows), _MOST_COLUMNS)
    shown = [rows[round(column * (len(rows) - 1) / max(count - 1, 1))] for column in range(count)]
    averaged = not any(series.line for row in rows for series in row.diffusivity.combination.series)
    titles = {"extrapolation": _NOT_EXTRAPOLATED} if averaged else {}
    shares = [{titles.get(share.id, share.title): share.relative for share in row.diffusivity.shares} for row in shown]
    diffusivity = _part(shares, shown, "diffusivity")
    conductivity = []
    if all(row.conductivity for row in shown):
        conductivity = _part([dict(row.conductivity_shares) for row in shown], shown, "conductivity")
    temperatures = [tenths(row.temperature) for row in shown]
    return BudgetTable(temperatures, diffusivity, conductivity, count < len(rows))


def _part(shares: Sequence[Mapping[str, float | None]], rows: Sequence[ReportedValue], key: str) -> list[list[str]]:
    budgets = [row.results[key].budget for row in rows]
    return share_rows(shares, _LEAST_SHOWN) + total_rows(budgets, _COMBINED, _LEAST_SHOWN)
