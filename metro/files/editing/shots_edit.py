"""Changing cells and rows of a shots table. Every other line stays as it is, to the byte."""

import re
from collections.abc import Mapping, Sequence

from metro.errors import InputError, quoted
from metro.files.campaign.drafting.draft import FORMULA_STARTS
from metro.files.campaign.shots_table import SHOTS, find_shots
from metro.files.tables.lines import Row, ends_within_quotes
from metro.files.tables.table import Table, is_comment
from metro.files.tables.titles import KINDS
from metro.files.tables.workbook import Sheet
from metro.files.text.numbers import is_number

NUMBERS = ("temperature", "energy", "pulse_width", "gain")
_NEW_UNITS = {"temperature": "K", "energy": "J", "pulse_width": "ms"}
_VERDICT_COLUMNS = ("exclude", "keep")  # Either may stand for the column `use`.
_USE = {True: "keep", False: "exclude", None: ""}
_LONGEST_CELL = 1000
_REMOVED = "\0"  # No text file that metro reads has this character.


class ShotsText:
    """Rows are known by the line on which they started when the text was read."""

    def __init__(self, text: str) -> None:
        self._table = table = find_shots(Sheet("", text))
        table.require_single_columns()
        self._lines = dict(enumerate(text.split("\n"), start=1))
        self._header = table.header.line
        self._width = len(table.header.cells)
        self.delimiter = table.delimiter
        self.columns = dict(self._table.columns)
        self.rows = {row.line: row for row in table.rows if not is_comment(row) and row.cells != table.header.cells}
        self._titles = [self._header, *(row.line for row in table.all_rows if row.cells == table.header.cells)]
        self._others = [row.line for row in table.all_rows if row.line not in self._titles and not is_comment(row)]
        self._below: dict[int, list[str]] = {}
        for line in self.rows:
            self._join_broken_cell(line)

    @property
    def is_editable(self) -> bool:
        """A table that holds results is a raw record. In one that is parted by spaces, no cell can be empty."""
        return self.delimiter != " " and "file" in self.columns and "diffusivity" not in self.columns

    @property
    def text(self) -> str:
        lines = (line for number, own in self._lines.items() for line in (own, *self._below.get(number, ())))
        return "\n".join(line for line in lines if line != _REMOVED)

    def unit(self, column: str) -> str:
        """As its title gives it, or will."""
        if column in self._table.columns:
            return self._table.titles[self.columns[column]].unit
        return _NEW_UNITS.get(column, "")

    def cell(self, line: int, column: str) -> str:
        row = self.rows[line]
        if column != "use":
            return row[self.columns.get(column)]
        try:
            return _USE[self._table.verdict(row)]
        except InputError:
            return row[self.columns.get("use")]

    def checked(self, column: str, typed: str) -> str:
        """The cell as it is to be written; or an InputError that says why it cannot be."""
        typed = " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", typed).split())
        if len(typed) > _LONGEST_CELL:
            raise InputError(f"a cell may have {_LONGEST_CELL} characters")
        if column in NUMBERS:
            return self._checked_number(column, typed)
        if typed.startswith((*FORMULA_STARTS, "#")):
            raise InputError(
                f"a spreadsheet would not take text that starts with {typed[0]} for text; start with a word"
            )
        if is_number(typed) and not typed.isdigit():  # It would also change how the table's numbers are read.
            raise InputError(f"{quoted(typed)} is a number; add a word to it")
        return typed

    def _checked_number(self, column: str, typed: str) -> str:
        numbers = self._table.numbers
        if "," not in numbers.marks and re.fullmatch(r"\d+,(\d{1,2}|\d{4,})|0,\d+", typed):
            typed = typed.replace(",", ".")
        elif "." not in numbers.marks and re.fullmatch(r"\d*\.\d+", typed):
            typed = typed.replace(".", ",")
        title = f"{column}/{self.unit(column)}" if column in KINDS and self.unit(column) else column
        alone = Table(Row(1, [title]), [], SHOTS)
        alone.numbers = numbers
        try:
            alone.number(Row(2, [typed]), column, KINDS.get(column), or_zero=column == "pulse_width")
        except InputError as error:
            raise InputError(error.cause) from None
        return typed

    def in_own_unit(self, column: str, value: float | None) -> str:
        """A value in SI units, as a cell of that column."""
        if value is None:
            return ""
        if column in KINDS:
            if not (conversion := KINDS[column].conversion(self.unit(column))):
                return f"{value:.7g} {KINDS[column].si}"
            scale, offset = conversion
            value = (value - offset) / scale
        return f"{value:.7g}".replace(".", self._table.numbers.marks[0])

    def set(self, line: int, column: str, cell: str) -> None:
        if column == "use":
            for other in _VERDICT_COLUMNS:
                self.set(line, other, "")
        if cell or column in self.columns:
            self._require_column(column)
            self._lines[line] = self._with_cell(self._lines[line], column, cell)

    def remove(self, line: int) -> None:
        self._lines[line] = _REMOVED

    def append(self, rows: Sequence[Mapping[str, str]]) -> None:
        for column in dict.fromkeys(column for row in rows for column, cell in row.items() if cell):
            self._require_column(column)
        last = max([self._header, *self._others])
        for row in rows:
            line = self.delimiter * (self._width - 1)
            for column, cell in row.items():
                line = self._with_cell(line, column, cell) if cell else line
            self._below.setdefault(last, []).append(line)

    def part(self, line: int, shots: Sequence[str], chosen: str, cells: Mapping[str, str]) -> None:
        """A row that names a whole table becomes one for each of its shots, and the chosen one gets these cells."""
        for column in ("shot", *cells):
            self._require_column(column)
        rows = []
        for shot in shots:
            row = self._with_cell(self._lines[line], "shot", shot)
            for column, cell in cells.items() if shot == chosen else ():
                row = self._with_cell(row, column, cell)
            rows.append(row)
        self._lines[line] = "\n".join(rows)

    def _join_broken_cell(self, line: int) -> None:
        """A cell in quotes may hold a line break."""
        following = line + 1
        while ends_within_quotes(self._lines[line], self.delimiter) and following in self._lines:
            self._lines[line] += "\n" + self._lines.pop(following)
            following += 1

    def _raw_cells(self, line: str) -> list[str]:
        mark = re.escape(self.delimiter)
        return re.findall(rf'( *"(?:[^"]|"")*"[^{mark}]*|[^{mark}]*){mark}', line + self.delimiter)

    def _with_cell(self, line: str, column: str, cell: str) -> str:
        raw = self._raw_cells(line)
        raw += [""] * (self.columns[column] + 1 - len(raw))
        needs_quotes = self.delimiter in cell or '"' in cell
        raw[self.columns[column]] = '"' + cell.replace('"', '""') + '"' if needs_quotes else cell
        return self.delimiter.join(raw)

    def _require_column(self, column: str) -> None:
        """A new one follows the last title, and so comes before any notes in the margin."""
        if column in self.columns:
            return
        title = f"{column}/{_NEW_UNITS[column]}" if column in _NEW_UNITS else column
        for number in (*self._titles, *self._others):
            if self._lines[number] != _REMOVED:
                raw = self._raw_cells(self._lines[number])
                raw += [""] * (self._width - len(raw))
                raw.insert(self._width, title if number in self._titles else "")
                self._lines[number] = self.delimiter.join(raw)
        self.columns[column] = self._width
        self._width += 1
