"""An xlsx workbook as tab-separated text, so that every table is read by the same code.

calamine gives the values, quickly enough for a curve. Where a sheet holds a table of rows, openpyxl adds what a person
sees there: percentages, errors, merged cells and hidden rows.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from metro.errors import InputError
from metro.files.disk.paths import MEBIBYTE
from metro.files.text.other_formats import other_format

MAX_SHEETS = 1000
NO_VALUE = "#FORMULA!"  # For a formula that was saved without its value.
NOT_AVAILABLE = "#N/A!"  # For the error, as against the typed #N/A.
_MAX_UNPACKED = 512 * MEBIBYTE
_MAX_CELLS = 20_000_000
_MAX_SHOWN = 64 * MEBIBYTE  # Unpacked. openpyxl holds the whole workbook, and makes an object of each merged cell.
_MAX_MERGED = 1_000_000
_REFERENCE = re.compile(rb"""[\s:]r\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")
_RANGE = re.compile(rb"""(?:mergeCell|hyperlink)\s[^>]{0,2000}?\bref\s*=\s*["']([^"']*)""")
_LITERAL = re.compile(r'"[^"]*"|\\.')
_NOT_SHOWN = re.compile(r"\[[^\]]*\]|[_*].")  # Colours, conditions and padding.


class _Book:
    def __init__(self, content: bytes) -> None:
        self.content = content

    @cached_property
    def values_and_formulas(self) -> tuple[Any, Any]:
        """A cell gives openpyxl either its value or its formula."""
        from openpyxl import load_workbook
        from openpyxl.worksheet.cell_range import CellRange

        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            _require_unpacked(archive, _MAX_SHOWN, "save the table in a workbook of its own, or as CSV")
            found = (match[1].decode() for name in archive.namelist() for match in _RANGE.finditer(archive.read(name)))
            if sum(size["rows"] * size["columns"] for size in (CellRange(text).size for text in found)) > _MAX_MERGED:
                raise InputError(f"more than the limit of {_MAX_MERGED:,} cells are merged; unmerge them")
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions that it would not save again.
            values = load_workbook(io.BytesIO(self.content), data_only=True, keep_links=False)
            return values, load_workbook(io.BytesIO(self.content), read_only=True, keep_links=False)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Line numbers are the sheet's row numbers. A text file is one sheet with no name."""

    name: str
    text: str
    hidden: bool = False
    book: _Book | None = None

    def as_shown(self, *, decimals: bool = False) -> tuple[str, set[int]]:
        """The text, in which 0.03 may be 3 %; and the hidden rows. With `decimals`, 0.5 may be 0.50."""
        if not (self.book and self.text):
            return self.text, set()
        grid = [line.split("\t") for line in self.text.split("\n")[:-1]]
        with _refusing_damage(), warnings.catch_warnings(action="ignore"):
            values, formulas = (book[self.name] for book in self.book.values_and_formulas)
            formulas.reset_dimensions()  # Some programs state them wrongly.
            grid += [[] for _ in range(values.max_row - len(grid))]
            for cell in (cell for row in formulas.iter_rows() for cell in row if cell.value is not None):
                if shown := _shown(values.cell(cell.row, cell.column), cell.data_type == "f", decimals):
                    _put(grid, cell.row - 1, cell.column - 1, shown)
            _spread_merged(grid, values.merged_cells.ranges)
            hidden = {number for number, row in values.row_dimensions.items() if row.hidden}
        return "\n".join("\t".join(row) for row in grid).rstrip("\n") + "\n", hidden


def is_workbook(content: bytes) -> bool:
    """A damaged archive counts as one, since nothing else can be learnt of it."""
    return content.startswith(b"PK\x03\x04") and not other_format(content)


def workbook_sheets(content: bytes) -> list[Sheet]:
    """Every sheet, hidden or empty ones too."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    sheets = []
    spanned = 0
    book = _Book(content)
    with _refusing_damage():
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _require_unpacked(archive, _MAX_UNPACKED, "split it")
            _require_few_cells(sum(_span(archive.read(name)) for name in archive.namelist()))
        reader = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if len(reader.sheets_metadata) > MAX_SHEETS:
            raise InputError(f"the workbook has more than the limit of {MAX_SHEETS} sheets; split it")
        for about in reader.sheets_metadata:
            cells = reader.get_sheet_by_name(about.name)
            grid = cells.to_python(skip_empty_area=False) if cells.height else []
            _require_few_cells(spanned := spanned + sum(map(len, grid)))  # Several sheets may share one part.
            text = "".join("\t".join(map(_text, row)) + "\n" for row in grid)
            sheets.append(Sheet(about.name, text, about.visible != SheetVisibleEnum.Visible, book))
    return sheets


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A panic in calamine is no Exception.
        raise InputError("this is not an xlsx workbook, or it is damaged; save it again as xlsx or CSV") from None


def _text(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).replace('"', "”").split())


def _put(grid: list[list[str]], row: int, column: int, text: str) -> None:
    grid[row] += [""] * (column + 1 - len(grid[row]))
    grid[row][column] = text


def _shown(cell: Any, is_formula: bool, decimals: bool) -> str | None:
    """None where the value says it all. Digits that a format hides are kept."""
    if cell.data_type == "e":
        return NOT_AVAILABLE if cell.value == "#N/A" else _text(cell.value)
    if cell.data_type != "n" or cell.value is None:
        return NO_VALUE if is_formula and cell.data_type == "n" else None
    code = _NOT_SHOWN.sub("", cell.number_format.split(";")[0])
    if not decimals and "%" not in code:
        return None
    sign = " %" if "%" in code else ""
    code = _LITERAL.sub("", code)  # A sign in quotes is only appended, and multiplies nothing.
    number = cell.value * (100 if "%" in code else 1)
    places = min(len(match[1]), 20) if (match := re.search(r"\.(0+)", code)) else 0
    padded = f"{number:.{places}{'e' if 'E' in code.upper().replace('GENERAL', '') else 'f'}}"
    return (padded if abs(float(padded) - number) <= 1e-14 * abs(number) else f"{number:.15g}") + sign


def _spread_merged(grid: list[list[str]], ranges: Any) -> None:
    """A cell merged over rows holds for each of them. Merged over columns, it is one cell, in the first.

    A row with nothing of its own is only the lower part of a tall row. It stays empty, or a result would count twice.
    """
    for merged in ranges:
        for row, column in list(merged.cells)[1:]:  # LibreOffice keeps the values that a merged cell hides.
            if column <= len(grid[row - 1]):
                grid[row - 1][column - 1] = ""
    has_own_cells = list(map(any, grid))
    for merged in ranges:
        first = grid[merged.min_row - 1][merged.min_col - 1 : merged.min_col]
        for row in range(merged.min_row, merged.max_row):
            if first and has_own_cells[row]:
                _put(grid, row, merged.min_col - 1, first[0])


def _require_unpacked(archive: zipfile.ZipFile, limit: int, remedy: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise InputError(f"the workbook unpacks to more than the limit of {limit // MEBIBYTE} MiB; {remedy}")


def _span(part: bytes) -> int:
    """calamine holds a sheet as one rectangle, so a stray cell far out would take all memory."""
    rows = 0
    columns = {b"A"}
    for match in _REFERENCE.finditer(part):
        rows = max(rows, int(match[2]))
        columns.add(match[1].upper())
    return rows * max(sum((sign - 64) * 26**place for place, sign in enumerate(name[::-1])) for name in columns)


def _require_few_cells(count: int) -> None:
    if count > _MAX_CELLS:
        raise InputError(f"the sheets span more than the limit of {_MAX_CELLS:,} cells; delete stray cells")
