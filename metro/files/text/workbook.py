"""An xlsx workbook as tab-separated text, so that every table is read by the same code."""

import io
import re
import zipfile
from contextlib import suppress
from typing import Any

from metro.errors import InputError
from metro.files.disk.paths import MEBIBYTE
from metro.files.text.workbook_formats import as_shown, cell_formats

_MAX_UNPACKED = 512 * MEBIBYTE
_MAX_FORMATTED = 32 * MEBIBYTE
_MAX_CELLS = 20_000_000
_REFERENCE = re.compile(rb"""[\s:]r\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_text(content: bytes) -> str:
    """The sheet with the most rows."""
    sheets = sorted(sheet_texts(content).items(), key=lambda sheet: -sheet[1].count("\n"))
    if len(sheets) > 1 and sheets[1][1].count("\n") > max(sheets[0][1].count("\n") / 2, 10):
        raise InputError(f"the sheets '{sheets[0][0]}' and '{sheets[1][0]}' both hold data; save one to a file")
    return sheets[0][1] if sheets else ""


def sheet_texts(content: bytes, *, formatted: bool = False) -> dict[str, str]:
    """Line numbers are the sheet's row numbers. `formatted` numbers have the decimals that their cells show."""
    from python_calamine import CalamineWorkbook

    try:
        _check_size(content, _MAX_FORMATTED if formatted else _MAX_UNPACKED)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        rows = {name: sheet.to_python(skip_empty_area=False) if sheet.height else [] for name, sheet in sheets.items()}
        formats = cell_formats(content) if formatted else {}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A panic in the Rust parser is no Exception.
        raise InputError("this is not an xlsx workbook, or it is damaged; save it again as xlsx or CSV") from None
    for name, cells in formats.items():
        for reference, code in cells.items():
            if match := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", reference):
                row = int(match[2]) - 1
                column = _column_number(match[1].encode()) - 1
                with suppress(IndexError, KeyError):
                    if isinstance(value := rows[name][row][column], float):
                        rows[name][row][column] = as_shown(value, code)
    return {name: "".join("\t".join(map(_cell, row)) + "\n" for row in sheet) for name, sheet in rows.items()}


def _cell(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else " ".join(str(value).replace('"', "”").split())


def _check_size(content: bytes, limit: int) -> None:
    """The parser holds a sheet as one rectangle, so a stray cell far out would take all memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limit:
            raise InputError(f"the workbook unpacks to more than the limit of {limit // MEBIBYTE} MiB")
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        cells = 0
        for name in archive.namelist():
            rows = 0
            columns = {b"A"}
            for match in _REFERENCE.finditer(archive.read(name)):
                rows = max(rows, int(match[2]))
                columns.add(match[1])
            cells += rows * max(_column_number(letters) for letters in columns)
    if cells > _MAX_CELLS:
        raise InputError(f"the sheets span more than the limit of {_MAX_CELLS:,} cells; delete stray cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))
