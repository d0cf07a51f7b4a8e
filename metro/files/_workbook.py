"""An xlsx workbook as tab-separated text, so that every table is read by the same code."""

import io
import re
import zipfile
from typing import Any

from metro._errors import InputError
from metro.files._paths import MEBIBYTE

_MAX_UNPACKED = 512 * MEBIBYTE
_MAX_CELLS = 20_000_000
_REFERENCE = re.compile(rb"""[\s:]r\s*=\s*["']([A-Za-z]{0,9})(\d{1,12})["']""")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_text(content: bytes) -> str:
    """The sheet with the most rows. Line numbers are the sheet's row numbers."""
    from python_calamine import CalamineWorkbook

    try:
        _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = sorted(map(book.get_sheet_by_name, book.sheet_names), key=lambda sheet: -sheet.height)
        if len(sheets) > 1 and sheets[1].height > max(sheets[0].height / 2, 10):
            raise InputError(f"the sheets '{sheets[0].name}' and '{sheets[1].name}' both hold data; save one to a file")
        rows = sheets[0].to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # A panic in the Rust parser is no Exception.
        raise InputError("this is not an xlsx workbook, or it is damaged; save it again as xlsx or CSV") from None
    return "".join("\t".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        # Never three decimals, which in text could be a thousands separator.
        text = f"{value:.15g}"
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    return " ".join(str(value).replace('"', "”").split())


def _check_size(content: bytes) -> None:
    """The parser holds a sheet as one rectangle, so a stray cell far out would take all memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise InputError(f"the workbook unpacks to more than the limit of {_MAX_UNPACKED // MEBIBYTE} MiB")
        if "xl/workbook.xml" not in archive.namelist():
            raise zipfile.BadZipFile
        cells = 0
        for name in archive.namelist():
            rows, columns = 0, {b"A"}
            for match in _REFERENCE.finditer(archive.read(name)):
                rows = max(rows, int(match[2]))
                columns.add(match[1])
            cells += rows * max(_column_number(letters) for letters in columns)
    if cells > _MAX_CELLS:
        raise InputError(f"the sheets span more than the limit of {_MAX_CELLS:,} cells; delete stray cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))
