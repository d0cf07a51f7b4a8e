"""A file of printed budgets, to the rows of an audit. No table or sheet is passed over in silence."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from metro.errors import InputError, located, quoted, suggest
from metro.files.budgets.audit.cells import number_style, unit_remarks
from metro.files.budgets.audit.columns import (
    AMOUNTS,
    Column,
    columns_of,
    count_titles,
    is_total,
    side_by_side,
    with_named_titles,
)
from metro.files.budgets.audit.documents.formats import read_pages
from metro.files.budgets.audit.documents.page import Line, Page
from metro.files.budgets.audit.readings import MEANINGS, Reading, read_budget
from metro.files.budgets.audit.tables import Table, find_tables
from metro.files.budgets.audit.words import folded
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.gum.studies.audit import Entry, holds, judge

MAX_BYTES = 32 * MEBIBYTE
MAX_ROWS = 2000  # Of one budget.
_OWN_SUMMARY = "Summary of the uncertainty budgets"  # The first line of that sheet in metro's workbooks.
_OWN_TRACE = "Trace of the budgets: "  # Starts the first line of those that lead from the shots to the budgets.


@dataclass
class Found:
    """The rows with their sums linked; notes on what had to be assumed or was left out; and each table's reading."""

    named: Mapping[str, str]  # The roles that the user gives to columns, by title or number.
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    readings: dict[str, str] = field(default_factory=dict)
    titles: set[str] = field(default_factory=set)  # Of all columns that were met, and their numbers.


def read_audit_table(path: Path, columns: Mapping[str, str]) -> Found:
    roles = [*MEANINGS, "ignore"]
    for role in columns.values():
        if role not in roles:
            raise InputError(f"{quoted(role)} is nothing that a column can hold; {suggest(role, roles)}", "--column")
    found = Found({folded(title): role for title, role in columns.items()})
    with located(path):
        pages = read_pages(read_bytes(path, MAX_BYTES), count_titles)
        for page in pages:
            if page.lines and page.lines[0].text == _OWN_SUMMARY:
                found.notes.append(f"The sheet '{page.name}' only sums up the budgets, and is not audited.")
            elif page.name and page.lines and page.lines[0].text.startswith(_OWN_TRACE):
                found.notes.append(f"The sheet '{page.name}' traces the budgets to the shots, and is not audited.")
            else:
                lines = [with_named_titles(line, found.named) for line in page.lines] if columns else page.lines
                found.entries += _page_entries(replace(page, lines=lines), page.name if len(pages) > 1 else "", found)
        if not found.entries:
            raise InputError(
                "it cannot be checked: no row of titles is found, or no rows below it; a budget needs a column for "
                "the source, and one for its value, standard uncertainty or contribution. Name them with --column"
            )
        if unknown := found.named.keys() - found.titles:
            raise InputError(f"no budget has the column {quoted(min(unknown))}", "--column")
    remarks = [remark for unit in _units(found.entries) for remark in unit_remarks(unit)]
    return replace(found, notes=list(dict.fromkeys(found.notes + remarks)))


def _units(entries: list[Entry]) -> list[str]:
    """Those of the numbers that are checked, each once."""
    units: list[str] = []
    for entry in entries:
        numbers = (entry.value, entry.standard, entry.sensitivity, entry.contribution, entry.relative_to)
        units += [number.unit for number in numbers if number]
    return list(dict.fromkeys(units))


def _page_entries(page: Page, sheet: str, found: Found) -> Iterator[Entry]:
    tables, other_tables = find_tables(page)
    for line in other_tables:
        what = f"The sheet '{sheet}'" if sheet else f"The table with '{line.filled[0][:60]}'"
        found.notes.append(f"{what} has no titles of a budget, and is not audited.")
        if is_total(line):
            yield _not_understood(line, sheet, "it stands in a table whose titles are not understood")
    for number, table in enumerate(tables, start=1):
        label = _label(sheet, f"table {number}" if len(tables) > 1 else "")
        yield from _table_entries(table, page.delimiter, label, found)


def _label(*names: str) -> str:
    return ", ".join(filter(None, names))


def _not_understood(line: Line, label: str, reason: str) -> Entry:
    return Entry(line.text[:60], line.number, table=label, unreadable={"layout": reason})


def _table_entries(table: Table, delimiter: str, label: str, found: Found) -> Iterator[Entry]:
    notes = found.notes
    columns = columns_of(table.header.cells, table.rows, found.named)
    found.titles |= {name for column in columns for name in (folded(column.title), str(column.at + 1))}
    numbers = number_style((cell for line in (*table.rows, *table.statements) for cell in line.cells), delimiter)
    budgets = list(side_by_side(columns))
    if not budgets:
        yield _not_understood(table.header, label, "no column is understood to hold uncertainties")
        return
    used: set[Column] = set()
    for group, rows in _groups(table.rows, columns).items():
        if len(rows) > MAX_ROWS:
            raise InputError(f"a budget has more than the limit of {MAX_ROWS:,} rows")
        part = replace(table, rows=rows)
        readings = [read_budget(part, choices, numbers, stands_alone=len(budgets) == 1) for choices in budgets]
        _doubt_guessed_columns(readings)
        if len(readings) > 1 and not any(map(_totals, readings)):
            readings = _under_one_total(read_budget(part, budgets[0], numbers, stands_alone=True), readings)
        if len(readings) > 1:
            for line in filter(is_total, table.statements):
                yield _not_understood(line, label, "it is not known which column it is the total of")
        for reading in readings:
            used.update(reading.layout.values())
            notes += reading.notes
            _mark_unchecked(reading.entries)
            name = _label(label, group, _own_titles(reading, readings))
            found.readings[name] = str(reading)
            for entry in (*reading.entries, *_missing_numbers(reading, part, label)):
                entry.table = name
                yield entry
    if any(column.role == "shares" for column in columns):
        notes.append("The contributions sum to 100 %, so they are read as shares, and are not checked.")
    unused = [column for column in columns if column not in used and column.role in ("unknown", "unused", *AMOUNTS)]
    if titles := [column.title for column in unused if column.title]:
        notes.append(f"These columns are not used: {', '.join(titles)}.")


def _totals(reading: Reading) -> list[Entry]:
    return [entry for entry in reading.entries if entry.kind == "sum"]


def _under_one_total(first: Reading, readings: list[Reading]) -> list[Reading]:
    """Columns with no totals of their own, such as those of random and systematic effects, may share one."""
    if not (totals := _totals(first)):
        return readings
    others = [entry for reading in readings[1:] for entry in reading.entries]
    totals[-1].parts += others
    totals[-1].doubt = "it is not the total of all the columns, and stands under none of them"
    layout = {f"{role} {column.at}": column for reading in readings for role, column in reading.layout.items()}
    shared_notes = [note for note in first.notes if all(note in reading.notes for reading in readings)]
    return [Reading(layout, sorted(others + first.entries, key=lambda entry: entry.line), shared_notes)]


def _missing_numbers(reading: Reading, table: Table, label: str) -> Iterator[Entry]:
    """As where a workbook's formulas were saved without their values."""
    named_totals = [row for row in table.rows if is_total(row)]
    read_lines = {entry.line for entry in reading.entries}
    if not reading.entries:
        yield _not_understood(table.header, label, "no numbers are found under these titles")
    elif named_totals and not any(row.number in read_lines for row in named_totals):
        yield _not_understood(named_totals[-1], label, "no number of this total is found")
    elif all(entry.kind == "source" for entry in reading.entries):
        yield _not_understood(table.header, label, "no total is found; name its row 'Combined standard uncertainty'")


def _groups(rows: list[Line], columns: list[Column]) -> dict[str, list[Line]]:
    """The rows of each measurand, specimen or temperature. An empty cell continues the group above it."""
    keys = [column for column in columns if column.role == "group"]
    groups: dict[str, list[Line]] = {}
    name = ""
    for row in rows:
        name = _label(*(f"{key.title} {row[key.at]}" for key in keys if row[key.at])) or name
        groups.setdefault(name, []).append(row)
    if len(groups) > 1 and all(any(map(_names_a_total, group)) for group in groups.values()):
        return groups
    return {"": rows}


def _names_a_total(row: Line) -> bool:
    return any(is_total(replace(row, cells=[cell])) for cell in row.cells)


def _own_titles(reading: Reading, readings: list[Reading]) -> str:
    """Those that tell one of several budgets from the others."""
    if len(readings) == 1:
        return ""
    other = next(other for other in readings if other is not reading)
    columns = [column for role, column in reading.layout.items() if role in AMOUNTS]
    return _label(
        *(f"column {column.at + 1}: {column.title}" for column in columns if column not in other.layout.values())
    )


def _doubt_guessed_columns(readings: list[Reading]) -> None:
    """A column of unknown title can disagree only if its like is seen to add up as uncertainties do."""
    guessed = [reading for reading in readings if any(column.is_guess for column in reading.layout.values())]
    if any(holds(entry) for reading in guessed for entry in reading.entries if entry.kind == "sum"):
        return
    for reading in guessed:
        for entry in reading.entries:
            entry.doubt = f"the column '{reading.layout['contribution'].title}' is not known to hold uncertainties"


def _mark_unchecked(entries: list[Entry]) -> None:
    """A row with nothing to recompute is still checked through its sum. One that is in no sum is not checked at all."""
    counted = {term for total in entries if total.kind in ("sum", "expanded") for term in total.parts}
    counted |= {term for unprinted in counted for term in unprinted.parts}
    for entry in entries:
        finding = judge(entry)
        if finding.checked or finding.cause:
            continue
        if entry.kind in ("sum", "expanded", "variance") and entry.contribution:
            entry.unreadable["layout"] = "no rows are found that add up to it"
        elif entry.kind in ("source", "correlation") and entry not in counted:
            entry.unreadable["layout"] = "it has nothing to recompute, and is part of no total"
