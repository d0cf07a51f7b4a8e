"""An xlsx workbook as tab-separated text, so that every table is read by the same code."""

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from metro.errors import InputError
from metro.files.disk.paths import MEBIBYTE
from metro.files.text.other_formats import other_format
from metro.files.text.workbooks.formats import (
    Merged,
    as_shown,
    column_number,
    formatted_cells,
    merged_ranges,
    number_formats,
    sheet_members,
    shows_percent,
)

MAX_SHEETS = 1000
_MAX_UNPACKED = 512 * MEBIBYTE
_MAX_FORMATTED = 32 * MEBIBYTE
_MAX_CELLS = 20_000_000
_REFERENCE = re.compile(rb"""[\s:]r\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")

# How a cell that shows 3.0 % is written. "values" gives 0.03, for curves and profiles, whose scale is arbitrary.
# "percents" gives "3.0 %". "formats" does too, and gives every other number the decimals that its cell shows.
Showing = Literal["values", "percents", "formats"]
_Grid = list[list[Any]]


@dataclass(frozen=True)
class Sheet:
    """Line numbers are the sheet's row numbers. A text file is one sheet with no name."""

    name: str
    text: str
    hidden: bool = False


def is_workbook(content: bytes) -> bool:
    """A damaged archive counts as one, since nothing else can be learnt of it."""
    return content.startswith(b"PK\x03\x04") and not other_format(content)


def sheet_texts(content: bytes, *, formatted: bool = False) -> dict[str, str]:
    """Every sheet, hidden or empty ones too. `formatted` numbers have the decimals that their cells show."""
    return {sheet.name: sheet.text for sheet in workbook_sheets(content, "formats" if formatted else "percents")}


def workbook_sheets(content: bytes, showing: Showing) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    sheets = []
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_size(archive, _MAX_FORMATTED if showing == "formats" else _MAX_UNPACKED)
            members = sheet_members(archive)
            if len(members) > MAX_SHEETS:
                raise InputError(f"the workbook has more than the limit of {MAX_SHEETS} sheets; split it")
            if len(set(members.values())) < len(members):  # The limits would count shared cells once.
                raise zipfile.BadZipFile
            formats = _formats_to_show(archive, showing)
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            for about in book.sheets_metadata:
                cells = book.get_sheet_by_name(about.name)
                grid: _Grid = cells.to_python(skip_empty_area=False) if cells.height else []
                if grid:
                    if formats:
                        _show_formats(grid, formatted_cells(archive, members[about.name], formats))
                    _spread_merged(grid, merged_ranges(archive.read(members[about.name])))
                text = "".join("\t".join(map(_cell, row)) + "\n" for row in grid)
                sheets.append(Sheet(about.name, text, hidden=about.visible != SheetVisibleEnum.Visible))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A panic in the Rust parser is no Exception.
        raise InputError("this is not an xlsx workbook, or it is damaged; save it again as xlsx or CSV") from None
    return sheets


def _formats_to_show(archive: zipfile.ZipFile, showing: Showing) -> dict[str, str]:
    if showing == "values":
        return {}
    formats = number_formats(archive)
    return {style: code for style, code in formats.items() if showing == "formats" or shows_percent(code)}


def _show_formats(grid: _Grid, cells: Iterable[tuple[int, int, str]]) -> None:
    for row, column, code in cells:
        if 0 <= row < len(grid) and column < len(grid[row]) and type(grid[row][column]) in (float, int):
            grid[row][column] = as_shown(grid[row][column], code)


def _spread_merged(grid: _Grid, ranges: Iterable[Merged]) -> None:
    """A cell merged over rows holds for each of them. Merged over columns, it is one cell, in the first.

    A row with nothing of its own is only the lower part of a tall row. It stays empty, or a result would count twice.
    """
    height = len(grid)
    width = len(grid[0])
    uncovered = height * width
    spread = []
    for merged in ranges:
        rows = range(merged.rows.start, min(merged.rows.stop, height))
        columns = range(merged.columns.start, min(merged.columns.stop, width))
        if not (rows and columns):
            continue
        uncovered -= len(rows) * len(columns)
        if uncovered < 0:
            raise InputError("the workbook's merged cells overlap; unmerge them, or save the sheet as CSV")
        value = grid[rows.start][columns.start]
        for row in rows:  # LibreOffice keeps the values that a merged cell hides.
            grid[row][columns.start : columns.stop] = [""] * len(columns)
        grid[rows.start][columns.start] = value
        spread.append((rows, columns.start, value))
    if not spread:
        return
    has_own_cells = [any(cell != "" for cell in row) for row in grid]
    for rows, column, value in spread:
        for row in rows:
            if has_own_cells[row]:
                grid[row][column] = value


def _cell(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).replace('"', "”").split())


def _check_size(archive: zipfile.ZipFile, limit: int) -> None:
    """The parser holds a sheet as one rectangle, so a stray cell far out would take all memory."""
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise InputError(f"the workbook unpacks to more than the limit of {limit // MEBIBYTE} MiB")
    cells = 0
    for name in archive.namelist():
        rows = 0
        columns = {b"A"}
        for match in _REFERENCE.finditer(archive.read(name)):
            rows = max(rows, int(match[2]))
            columns.add(match[1])
        cells += rows * max(column_number(letters) for letters in columns)
    if cells > _MAX_CELLS:
        raise InputError(f"the sheets span more than the limit of {_MAX_CELLS:,} cells; delete stray cells")
