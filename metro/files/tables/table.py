"""The rows under the titles that a caller wants, and their cells in SI units. Whatever is passed over is said."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, takewhile
from pathlib import Path

from metro.errors import InputError, located, quoted, suggest
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.tables.lines import Line, Row, best_line, lines, rows
from metro.files.tables.sheets import read_one_sheet, sheets_of
from metro.files.tables.titles import KINDS, Title, bare_unit, is_unit, title_of, with_units
from metro.files.tables.vocabulary import CELLS, VOCABULARY, has_no_number, is_error
from metro.files.tables.workbook import NO_VALUE, NOT_AVAILABLE, Sheet
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import TEMPERATURE, Kind

MAX_ROWS = 100_000
MAX_BYTES = 16 * MEBIBYTE
MOST_COLUMNS = 100  # Titles are looked for among so many.
HOTTEST = 5000.0  # K; no solid survives it.
_MEANINGS = {  # Of each word in each column of verdicts.
    column: {word: verdict for verdict, words in meanings.items() for word in words.split()}
    for column, meanings in VOCABULARY["verdicts"].items()
}
VERDICTS = tuple(_MEANINGS)
_SINGLE = (*KINDS, *VERDICTS, "file", "gain", "specimen", "value", "strain")  # A second such column is refused.
_WITH_UNITS = (*KINDS, "value", "uncertainty", "result", "age", "strain", "amplitude")
_RULE = "-–—=_+:()[] "  # A row of these alone is a rule under the titles.
_MOST_LISTED = 20


@dataclass(frozen=True)
class Wanted:
    """The columns of a kind of table, as the vocabulary names them.

    Each of `needed` must be there, or one of its alternatives, as in "file|diffusivity". Where no title names one of
    the `loose` quantities outright, it goes to the only column that may hold it.
    """

    needed: tuple[str, ...]
    optional: tuple[str, ...]
    example: str
    loose: tuple[str, ...] = ()
    most_rows: int = MAX_ROWS

    def columns_among(self, titles: Sequence[Title]) -> dict[str, list[int]]:
        names = [*(name for choice in self.needed for name in choice.split("|")), *self.optional]
        columns = {name: [at for at, title in enumerate(titles) if title.is_a(name)] for name in names}
        for name in () if columns.get("file") else self.loose:  # Beside records, a stray column must not overrule them.
            possible = [at for at, title in enumerate(titles) if title.may_hold(name)]
            holding = [at for at in columns[name] if at in possible] or possible or columns[name]
            columns[name] = [at for at in holding if not titles[at].has("furnace")] or holding
        return {name: places for name, places in columns.items() if places}

    def score(self, cells: list[str]) -> float:
        """As a row of titles. Known ones count for it, and other words against it: prose may mention them too."""
        titles = [title_of("" if is_number(cell) else cell) for cell in cells[:MOST_COLUMNS]]
        columns = (replace(self, loose=()) if any(map(is_number, cells)) else self).columns_among(titles)
        known = len({places[0] for places in columns.values()})
        is_whole = all(columns.keys() & choice.split("|") for choice in self.needed)
        is_enough = known > 1 or len(cells) == 1 or columns.get("file") == [0]  # The files may hold all else.
        return known**2 / len(cells) if is_whole and is_enough else 0


class Table:
    """`columns` has the place of each wanted column that is there. `remarks` say what was passed over."""

    def __init__(self, header: Row, body: list[Row], wanted: Wanted, delimiter: str = "\t") -> None:
        self.delimiter = delimiter
        self.above: list[Line] = []
        self.remarks: list[str] = []
        self.header = _without_margin(header)
        self.noted = {row.line for row in (header, *body) if self._has_a_note(row)}
        if self.noted:
            self.note("the cells to the right of the table are taken as notes, and not read", sorted(self.noted))
        self.all_rows = [row for row in map(self._narrowed, body) if row.cells]
        self.rows = [row for row in self.all_rows if any(cell.strip(_RULE) for cell in row.cells)]
        self.numbers = Numbers.seen_in((cell for row in self.rows for cell in row.cells), delimiter)
        self.titles = [title_of(cell) for cell in self.header.cells]
        if self.rows and self._has_units(self.rows[0], wanted):
            self.titles = with_units(self.titles, self.rows.pop(0).cells)
        self.places = wanted.columns_among(self.titles[:MOST_COLUMNS])
        self.columns = {name: places[0] for name, places in self.places.items()}

    def _has_a_note(self, row: Row) -> bool:
        """Cells that follow the last column with no gap are none. They may be a number that its comma has split."""
        width = len(self.header.cells)
        return len(row.cells) > width and not row[width]

    def _narrowed(self, row: Row) -> Row:
        return _cut(row, len(self.header.cells)) if self._has_a_note(row) else row

    def _has_units(self, row: Row, wanted: Wanted) -> bool:
        columns = wanted.columns_among(with_units(self.titles, row.cells)[:MOST_COLUMNS])
        cells = [row[at] for name in _WITH_UNITS for at in columns.get(name, ())]
        return any(is_unit(bare_unit(cell)) for cell in cells) and not any(map(is_number, cells))

    def require_single_columns(self) -> None:
        for name in _SINGLE:
            if len(self.places.get(name, ())) > 1:
                first, second, *_ = (self.titles[at] for at in self.places[name])
                if first.name == second.name:
                    raise InputError(f"there are two columns for {name}; keep one", row=self.header.line)
                cause = f"the columns {quoted(first.text)} and {quoted(second.text)} could each be the {name}"
                raise InputError(f"{cause}; title the one to read '{name}', or keep only it", row=self.header.line)

    def note(self, remark: str, line_numbers: Sequence[int]) -> None:
        self.remarks.append(f"{remark} ({_listed(line_numbers)})")

    def title(self, column: str | int) -> Title:
        return self.titles[self._place(column)]

    def _place(self, column: str | int) -> int:
        return self.columns[column] if isinstance(column, str) else column

    def require_width(self, row: Row) -> None:
        if len(row.cells) > len(self.titles):
            raise InputError(
                f"the row has {len(row.cells)} cells under {len(self.titles)} titles; put text or numbers that hold "
                "the delimiter in quotes"
            )

    def text(self, row: Row, column: str | int | None) -> str:
        """Of a wanted column, or of the one at this place. A cell that says that it has nothing is empty."""
        at = self.columns.get(column) if isinstance(column, str) else column
        cell = row[at]
        # A verdict that a formula failed to look up must not pass for none.
        if cell.casefold() in CELLS["empty"] or (cell == NOT_AVAILABLE and column not in VERDICTS):
            return ""
        if at is not None and is_error(cell):
            with located(column=self.titles[at].text):
                if cell == NO_VALUE:
                    raise InputError("its formula has no value; open the workbook in a spreadsheet, and save it")
                raise InputError(f"the cell holds the error {cell}; correct its formula, or empty it")
        return cell

    def signed(self, row: Row, column: str | int, kind: Kind | None = None) -> float | None:
        """A number in the unit of its title or its own; None for an empty cell."""
        cell = self.text(row, column)
        if has_no_number(cell):
            return None
        title = self.title(column)
        with located(column=title.text):
            if kind and not is_number(cell) and cell[0] in "+-.0123456789":
                value = kind.parse(cell)
            elif not kind and cell.endswith("%"):
                value = self.numbers.parse(cell.removesuffix("%")) / (1 if title.unit == "%" else 100)
            else:
                value = self.numbers.parse(cell)
                if kind and not title.unit:
                    raise InputError(f"the unit is missing; title the column like {title.name}/{kind.example}")
                scale, offset = kind.require(title.unit) if kind else (1.0, 0.0)
                value = value * scale + offset
            if abs(value) > 1e30 or 0 < abs(value) < 1e-30:
                raise InputError(f"{quoted(cell)} is out of all range")
            if kind is TEMPERATURE and value > HOTTEST:
                raise InputError(f"{quoted(cell)} is above {HOTTEST:g} K")
        return value

    def number(self, row: Row, column: str | int, kind: Kind | None = None, *, or_zero: bool = False) -> float | None:
        """As `signed`, but it must be positive."""
        value = self.signed(row, column, kind)
        if value is not None and (value < 0 or (value == 0 and not or_zero)):
            at = self._place(column)
            with located(column=self.titles[at].text):
                raise InputError(f"{quoted(row[at])} is not above {'absolute ' if kind is TEMPERATURE else ''}zero")
        return value

    def verdict(self, row: Row) -> bool | None:
        """True keeps the row, False excludes it, and None leaves it to its record."""
        verdicts = set()
        for name, known in _MEANINGS.items():
            if word := self.text(row, name).casefold():
                if word not in known:
                    with located(column=name):
                        raise InputError(f"{quoted(word)} is not understood; {suggest(word, known)}")
                verdicts.add(known[word])
        if {"keep", "exclude"} <= verdicts:
            raise InputError("the row is marked both to keep and to exclude")
        return "keep" in verdicts if verdicts - {"auto"} else None

    def counted_rows(self, values: Collection[int]) -> list[Row]:
        """Without comments, repeated titles and excluded rows. `values` are the columns of the results."""
        counted = [
            row
            for row in self.rows
            if row.cells != self.header.cells and (not is_comment(row) or any(is_number(row[at]) for at in values))
        ]
        marked = list(filter(is_comment, counted))
        if 0 < len(marked) < len(counted):  # Where every row has it, as in #1 and #2, it is part of the label.
            raise InputError("the # may be a label's or a comment's; remove it, or the row", row=marked[0].line)
        excluded = set()
        for row in counted:
            with located(row=row.line):
                self.require_width(row)
                if self.verdict(row) is False:
                    excluded.add(row.line)
        if excluded:
            self.remarks.append(f"these lines are marked as excluded: {_listed(sorted(excluded), '')}")
        return [row for row in counted if row.line not in excluded]

    def refuse_a_summary(self, row: Row, label: int | None) -> None:
        """Among single results, a spreadsheet's closing row would count as one more."""
        if name := next(filter(is_summary, (row[0], row[label])), None):
            raise InputError(f"{quoted(name)} sums up other rows; remove that row, or rename it")

    def unused_columns(self, read: Collection[int]) -> Iterator[str]:
        """A remark on each. Unread temperatures would pool different levels, and are refused."""
        for at, title in enumerate(self.titles[:MOST_COLUMNS]):
            if at in read or not title.text or any(map(title.is_a, ("temperature", "note", "repeat", *VERDICTS))):
                continue
            if TEMPERATURE.usual(title.unit) and "temperature" not in self.columns:
                raise InputError(
                    f"the column {quoted(title.text)} is not understood; title it temperature/{title.unit}"
                )
            yield f"the column {quoted(title.text)} is not used"


def find_table(sheet: Sheet, wanted: Wanted) -> Table | None:
    """Below the line that scores best as the wanted titles."""
    if not (found := best_line(sheet.text, wanted.score)):
        return None
    title_line, delimiter = found
    if sheet.text.count("\n") > wanted.most_rows and any(islice(lines(sheet.text, title_line), wanted.most_rows, None)):
        raise InputError(f"the table has more than the limit of {wanted.most_rows:,} rows")
    text, hidden = sheet.as_shown()
    above = list(takewhile(lambda line: line.number < title_line.number, lines(text)))
    header, *body = rows(text, delimiter, *above[-1:])
    table = Table(header, body, wanted, delimiter)
    table.above = above
    if unmarked := [row.line for row in table.rows if row.line in hidden and table.verdict(row) is None]:
        raise InputError(
            f"it is not known whether the hidden or filtered rows are meant ({_listed(unmarked)}); "
            "show them, and delete or exclude any that must not count"
        )
    return table


def table_on(sheet: Sheet, wanted: Wanted) -> Table:
    if table := find_table(sheet, wanted):
        return table
    raise InputError(f"no row of titles is found; start the table with: {wanted.example}")


def read_table(path: Path, wanted: Wanted) -> Table:
    """The one such table of a file. Errors do not name the file."""
    table = read_one_sheet(sheets_of(read_bytes(path, MAX_BYTES)), path, lambda sheet: table_on(sheet, wanted))
    table.require_single_columns()
    return table


def is_comment(row: Row) -> bool:
    return row[0].startswith("#") and not is_error(row[0]) and not has_no_number(row[0])


def is_summary(cell: str) -> bool:
    return title_of(cell).is_a("summary")


def _without_margin(header: Row) -> Row:
    """Where titles start with #, as Proteus' do, any beyond a gap after the last of those are notes."""
    marked = [at for at, cell in enumerate(header.cells) if cell.startswith("#")]
    return _cut(header, marked[-1] + 1) if len(marked) > 1 and not header[marked[-1] + 1] else header


def _cut(row: Row, width: int) -> Row:
    cells = row.cells[:width]
    while cells and not cells[-1]:
        cells.pop()
    return Row(row.line, cells)


def _listed(line_numbers: Sequence[int], word: str = "line") -> str:
    more = f" and {len(line_numbers) - _MOST_LISTED} more" if len(line_numbers) > _MOST_LISTED else ""
    plural = "s" if word and len(line_numbers) > 1 else ""
    return f"{word}{plural} {', '.join(map(str, line_numbers[:_MOST_LISTED]))}{more}".strip()
