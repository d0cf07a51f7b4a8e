"""Each contribution's figure for every specimen, level and stated value."""

from collections.abc import Sequence

from metro.certification.ledger import budget_of, components_by_title
from metro.certification.steps.values import CertifiedValue, Value
from metro.gum.correlation import combined
from metro.gum.linear_propagation import propagation_of
from metro.report.budget.page import Page
from metro.report.budget.trace.table import Table, derived, trace_page
from metro.report.budget.trace.values import Values, series_labels

_Figures = dict[str, float | str]  # In per cent, by the contribution's title.
_SPECIMENS = (
    "Relative standard uncertainties. From here to the levels, and from those to the stated values, an error that is "
    "shared adds as weight × error, with its sign, and errors that are not shared add as the root of the sum of "
    "(weight × error)². A figure may hold several errors, of either kind."
)
_TIMING = (
    " The figures are those after the correction for timing, which gives each specimen a part of the others’ errors."
)
_LEVELS = "Those of the measured α, before any function. What only a whole level shows, such as a spread, enters here."
_STATED = "As in the budgets. The levels’ weights are on the sheet '{sheet}'."
_DIRECT = (
    " The thermometer, the furnace’s fluctuation and what only a whole level shows bypass those weights: a value has "
    "its own level’s, or interpolates between two. The function’s scatter joins the specimen’s temperature."
)


def contributions_page(values: Values, prefix: str) -> Page:
    result = values.result
    page = trace_page(f"{prefix}Contributions", "each contribution, from the specimens to the stated values")
    titles = dict.fromkeys(share.title for value in (*values.stated, *result.certified) for share in value.shares)

    def add_figures(table: Table, rows: Sequence[_Figures]) -> None:
        for title in titles:
            table.add(f"{title} / %", [row.get(title, "–") for row in rows], "0.0000")

    table = Table(page, "1. Specimens", _SPECIMENS + (_TIMING if result.timing else ""), series_labels(result.series))
    weights = values.specimen_weights
    table.add("Weight of its errors", [derived(weight, weights[row]) for row, weight in enumerate(weights.values)])
    add_figures(table, [_figures(specimen) for value in result.certified for specimen in value.specimens])
    table = Table(page, "2. Levels", _LEVELS, values.level_labels, first_column=3)
    add_figures(table, [_of_the_level(value) for value in result.certified])
    explanation = _STATED.format(sheet=values.page.name) + _DIRECT if result.function else "As in the budgets."
    table = Table(page, "3. Stated values", explanation, values.stated_labels, first_column=3)
    add_figures(table, [_figures(value) for value in values.stated])
    return page


def _figures(value: Value) -> _Figures:
    return {share.title: "not evaluated" if share.relative is None else 100 * share.relative for share in value.shares}


def _of_the_level(value: CertifiedValue) -> _Figures:
    budget = budget_of(1.0, value.combination.errors)
    correlations = propagation_of(budget).correlations
    figures: _Figures = {
        title: 100 * combined(part, correlations) for title, part in components_by_title(budget).items()
    }
    return figures | {share.title: "not evaluated" for share in value.shares if share.needs}
