"""A sweep's formula in words, and its table."""

from decimal import Decimal

from metro.gum.budget import propagation_of
from metro.gum.rounding import round_result, rounded_up
from metro.gum.sweeps.sweep import Swept
from metro.report.budget.text_table import TextRow, TextTable, over, with_unit
from metro.report.typesetting.numbers import dof, factor, plain, pretty, scientific

_MOST_DIGITS = 10  # Of an end of the range.
_DIGITS_OF_A_POINT = 7


def formula_text(swept: Swept) -> str:
    """Such as √(78² + (1.1 × L)²) nm."""
    formula, span = swept.formula, swept.span
    a = scientific(formula.a, 2)
    is_squared = formula.form == "quadrature" and formula.a
    x = f"|{span.name}|" if span.ends[0] < 0 and not is_squared else span.name
    growing = f"{scientific(formula.b, 2)} × {x}"
    if not formula.b:
        text = a
    elif not formula.a:
        text = f"({growing})"
    elif formula.form == "linear":
        text = f"({a} + {growing})"
    else:
        text = f"√({f'({a})' if '×' in a else a}² + ({growing})²)"
    return with_unit(text, swept.budget.unit)


def statement_of(swept: Swept) -> str:
    span = swept.span
    low, high = (_number(end, _MOST_DIGITS) for end in span.ends)
    unit = f" in {pretty(span.unit)}" if span.unit else ""
    statement = f"U({swept.budget.name}) = {formula_text(swept)}, for {span.name}{unit} from {low} to {high}"
    return statement.replace("\u00a0", " ")


def notes_of(swept: Swept) -> list[str]:
    propagation = propagation_of(swept.budget)
    if propagation.factor_was_stated:
        coverage = f"The coverage factor is {factor(swept.budget.first_order.coverage_factor)}."
    elif propagation.coverage:
        coverage = f"The coverage probability is {100 * propagation.coverage:g} %."
    else:
        coverage = "The coverage probability is about 95 %."
    excess = plain(rounded_up(round(100 * (swept.largest_ratio - 1), 1)).normalize() + 0)
    notes = [
        f"The formula is not below the budget at any of the {len(swept.checked.x)} points that were checked, "
        f"and at most {excess} % above it. {coverage}"
    ]
    if propagation.definitions:
        notes.append(f"Every input other than {swept.span.name} keeps its stated value and uncertainty.")
    return notes


def titles_of(swept: Swept) -> list[str]:
    unit = over(swept.budget.unit)
    x = swept.span.name + over(swept.span.unit)
    return [x, swept.budget.name + unit, f"u{unit}", "Degrees of freedom", "k", f"U{unit}", f"CMC{unit}"]


def records_of(swept: Swept) -> list[dict[str, object]]:
    """Unrounded, with the columns of `titles_of`."""
    table = swept.table
    columns = {
        "x": table.x,
        "value": table.value,
        "standard_uncertainty": table.standard,
        "dof": table.dof,
        "coverage_factor": table.factor,
        "expanded_uncertainty": table.expanded,
        "cmc": swept.formula(table.x),
    }
    return [dict(zip(columns, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def sweep_table(swept: Swept) -> TextTable:
    """The CMC is rounded up, so that it is not below U in print either."""
    table = swept.table
    labels = [_number(x, _DIGITS_OF_A_POINT) for x in table.x]
    if len(set(labels)) < len(labels):
        labels = [_number(x, 15) for x in table.x]
    rows = []
    for at, label in enumerate(labels):
        value, expanded = round_result(table.value[at], table.expanded[at])
        cmc = max(rounded_up(float(swept.formula(table.x[at]))), expanded)  # They may tie within rounding error.
        cells = [label, plain(value), scientific(table.standard[at], 3), dof(table.dof[at]), factor(table.factor[at])]
        rows.append(TextRow("source", 0, [*cells, plain(expanded), plain(cmc)]))
    titles = titles_of(swept)
    notes = [*notes_of(swept), *swept.warnings]
    return TextTable(swept.budget.name, titles, "l" + "r" * (len(titles) - 1), rows, statement_of(swept), notes)


def _number(number: float, digits: int) -> str:
    return plain(Decimal(f"{number + 0.0:.{digits}g}"))
