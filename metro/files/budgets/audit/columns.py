"""What each column of a table holds, and the budgets that stand side by side in it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from metro.files.budgets.audit.cells import is_nothing, is_unit, looks_numeric
from metro.files.budgets.audit.documents.page import MAX_COLUMNS, Line
from metro.files.budgets.audit.words import folded, kind_of_name, role_of_title, says
from metro.files.tables.titles import title_of

# In the order in which one is worked out from the other.
AMOUNTS = ("value", "type_a", "type_b", "standard", "contribution", "combined")
# A number that is no title: a bare one, or a small one with decimals and a unit. 293.15 K may be a title.
_MEASURED = re.compile(r"[-−+±<' ]*(?:\d[\d.,% ]*(?:[eE][-+]?\d+)?|(?:u\S{0,6} ?= ?)?\d{1,2}[.,]\d.*)")
_SHARES_ROUNDING = 2  # Rounded shares may miss 100 % by so many points.


@dataclass(frozen=True)
class Column:
    at: int
    title: str
    role: str
    unit: str = ""  # In its title.
    is_guess: bool = False  # Whether the title leaves open that it holds uncertainties.
    is_named: bool = False  # Whether the user has said what it holds.


Layout = dict[str, Column]  # The columns of one budget, by role.


class NamedTitle(str):
    """A cell that the user has named as the title of a column."""

    role: str


def with_named_titles(line: Line, named: Mapping[str, str]) -> Line:
    """So that a row of titles is found whose words are not known."""
    cells = list(line.cells)
    for at, cell in enumerate(cells):
        if role := named.get(folded(cell)) if not cell.isdigit() else None:
            cells[at] = title = NamedTitle(cell)
            title.role = role
    return replace(line, cells=cells)


def _role(text: str) -> str:
    """What stands in brackets counts only if it names a type, or if the rest says nothing."""
    if isinstance(text, NamedTitle):
        return text.role
    whole = role_of_title(text)
    without_unit = role_of_title(title_of(text).label)
    if whole in ("type_a", "type_b") or without_unit == "unknown" or says("over_the_estimate", text):
        return whole
    return without_unit


def count_titles(line: Line) -> int:
    """How many kinds of title the line has, or zero if it is not the head of a budget."""
    if line.is_prose or len(line.filled) < 2 or any(map(_MEASURED.fullmatch, line.filled)):
        return 0
    roles = {_role(cell) for cell in line.filled[:MAX_COLUMNS] if not looks_numeric(cell)} - {"unknown"}
    return len(roles) if len(roles) > 1 and roles & set(AMOUNTS) else 0


def is_total(line: Line) -> bool:
    names = (cell for cell in line.filled[:2] if not looks_numeric(cell))
    return any(kind_of_name(name) in ("sum", "subtotal", "expanded") for name in names)


def holds_numbers(at: int, rows: Sequence[Line]) -> bool:
    cells = [row[at] for row in rows if not is_nothing(row[at]) and len(row.filled) > 1]
    return bool(cells) and 2 * sum(map(looks_numeric, cells)) >= len(cells)


def columns_of(texts: list[str], rows: Sequence[Line], named: Mapping[str, str]) -> list[Column]:
    """As the user has `named` them; else by title, and by content where the title is missing, unknown or misleading."""
    titles = [title_of(text) for text in texts]
    has_bare_types = {"A", "B"} <= {title.label for title in titles} and "C" not in texts
    columns = []
    for at, title in enumerate(titles):
        stated = named.get(str(at + 1)) or named.get(folded(texts[at]))
        role = stated or (f"type_{title.name}" if has_bare_types and title.label in ("A", "B") else _role(texts[at]))
        unit = title.unit.lstrip("± ")
        has_unit = role in (*AMOUNTS, "sensitivity", "estimate", "unknown", "source") and is_unit(unit)
        columns.append(Column(at, str(texts[at]), role, unit if has_unit else "", is_named=bool(stated)))
    named_roles = {column.role for column in columns if column.is_named}
    names = None if "source" in named_roles else _column_of_names([c for c in columns if not c.is_named], rows)
    settled = [replace(column, role="source") if column is names else _by_content(column, rows) for column in columns]
    settled = [replace(c, role="unused") if c.role in named_roles and not c.is_named else c for c in settled]
    return _with_estimates_apart(_about_the_sensitivity(settled))


def _column_of_names(columns: list[Column], rows: Sequence[Line]) -> Column | None:
    """Of the columns so titled, the first to name a total, or the one with the most text; else the first of text."""
    texts = [column for column in columns if not holds_numbers(column.at, rows) and any(row[column.at] for row in rows)]
    if titled := [column for column in texts if column.role == "source"]:
        with_totals = (column for column in titled if any(kind_of_name(row[column.at]) == "sum" for row in rows))
        return next(with_totals, max(titled, key=lambda column: sum(len(row[column.at]) for row in rows)))
    untitled = (column for column in texts if column.role in ("unknown", "other", "group", *AMOUNTS))
    return next(untitled, None)


def _by_content(column: Column, rows: Sequence[Line]) -> Column:
    if column.is_named:
        return column
    if column.role == "sensitivity" and not any(looks_numeric(row[column.at]) for row in rows):
        has_words = not all(is_nothing(row[column.at]) for row in rows if len(row.filled) > 1)
        return replace(column, role="unknown") if has_words else column
    if column.role in ("source", "unknown"):
        if column.at == 0 or not holds_numbers(column.at, rows):
            return replace(column, role="unused")
        if any(is_total(row) and looks_numeric(row[column.at]) for row in rows):
            return replace(column, role="contribution", is_guess=True)
        return replace(column, role="unknown")
    if column.role in ("contribution", "combined") and _holds_shares(column, rows):
        return replace(column, role="shares")
    return column


def _holds_shares(column: Column, rows: Sequence[Line]) -> bool:
    """A column "Contribution (%)" may hold the shares of the variance."""
    cells = [row[column.at] for row in rows if not is_total(row) and row[column.at]]
    shares = [re.fullmatch(r"<? ?(\d{1,3}(?:[.,]\d+)?) ?(%?)", cell) for cell in cells]
    percents = [float(share[1].replace(",", ".")) for share in shares if share and (share[2] or column.unit == "%")]
    return len(percents) == len(cells) > 1 and abs(sum(percents) - 100) < _SHARES_ROUNDING


def _about_the_sensitivity(columns: list[Column]) -> list[Column]:
    """Two columns of one kind with the sensitivity between them are u(x) and its contribution."""
    chain = [column for column in columns if column.role in ("standard", "sensitivity", "contribution")]
    if (
        len(chain) != 3
        or chain[1].role != "sensitivity"
        or any(column.is_named or column.is_guess for column in chain[::2])
    ):
        return columns
    roles = {chain[0]: "standard", chain[2]: "contribution"} if chain[0].role == chain[2].role != "sensitivity" else {}
    return [replace(column, role=roles.get(column, column.role)) for column in columns]


def _with_estimates_apart(columns: list[Column]) -> list[Column]:
    """Beside a column of limits or uncertainties, one that is titled only "value" holds the estimates."""
    values = [column for column in columns if column.role == "value"]
    plain = [column for column in values if says("plain_value", column.title) and not column.is_named]
    if len(plain) == len(values):
        return columns
    return [replace(column, role="estimate") if column in plain else column for column in columns]


def side_by_side(columns: list[Column]) -> Iterator[dict[str, list[Column]]]:
    """For each budget in the table, the columns that may have each role.

    There is a budget for each column of results. A role with as many columns is dealt out, and any other is shared.
    """
    by_role: dict[str, list[Column]] = {}
    for column in columns:
        by_role.setdefault(column.role, []).append(column)
    guesses = [column for column in by_role.get("contribution", []) if column.is_guess]
    if guesses and any(column.role in AMOUNTS and not column.is_guess for column in columns):
        # Beside titled results, a column of unknown title is only held against its own total.
        yield from side_by_side([column for column in columns if not column.is_guess])
        for guess in guesses:
            yield {"source": by_role.get("source", []), "contribution": [guess]}
        return
    results = [len(by_role[role]) for role in AMOUNTS[1:] if role in by_role]
    count = max(results or [len(by_role.get("value", []))])
    for index in range(count):
        yield {role: [choices[index]] if len(choices) == count else choices for role, choices in by_role.items()}
