"""The trace of one sample, tied to the sheets of its budgets."""

from collections.abc import Sequence

from metro.certification.results import Certification
from metro.report.budget.budget_page import BudgetPage
from metro.report.budget.page import Page
from metro.report.budget.trace.contributions import contributions_page
from metro.report.budget.trace.fit_window import window_pages
from metro.report.budget.trace.values import Values


def trace_pages(result: Certification, budgets: Sequence[BudgetPage], prefix: str) -> list[Page]:
    """`budgets` are those of the stated values. `prefix` starts each page's name."""
    (whole,) = result.samples or (result,)
    values = Values(whole, result.stated, prefix)
    contributions = contributions_page(values, prefix)
    for row, budget in enumerate(budgets):
        budget.take_value_from(str(values.diffusivities[row]))
        budget.add_note(
            f"α comes from the sheet '{values.page.name}'. "
            f"The sheet '{contributions.name}' has each contribution for every specimen and level."
        )
    return [values.shots_page, values.page, contributions, *window_pages(values, budgets, prefix)]
