"""Tables in a Word file. Their rows are numbered within each table."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from metro.errors import InputError
from metro.files.budgets.audit.documents.page import Line, Page, check_span, prose, row
from metro.files.disk.paths import MEBIBYTE

MAX_UNPACKED = 64 * MEBIBYTE
_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_SIGNS = {
    **dict.fromkeys((f"{_WORD}p", f"{_WORD}br", f"{_WORD}tab"), " "),
    f"{_WORD}noBreakHyphen": "-",
    f"{_MATH}rad": "√",
    f"{_MATH}sup": "^",
    f"{_MATH}den": "/",
}
# Characters of the Symbol font, by their codes in it.
_SYMBOLS = {"2D": "-", "57": "Ω", "6D": "µ", "6E": "ν", "A5": "∞", "B0": "°", "B1": "±", "B4": "×", "D6": "√"}


def is_word(content: bytes) -> bool:
    """A zip file holds its members' names unpacked, so even a damaged one is known."""
    return content.startswith(b"PK\x03\x04") and b"word/document" in content


def word_page(content: bytes) -> Page:
    from lxml import etree

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(f"the Word file unpacks to more than the limit of {MAX_UNPACKED // MEBIBYTE} MiB")
            part = next(name for name in archive.namelist() if name.startswith("word/document"))
            document = etree.fromstring(archive.read(part), etree.XMLParser(resolve_entities=False))
        return Page(list(_lines(document.find(f"{_WORD}body"))))
    except InputError:
        raise
    except Exception:  # The zip and XML layers raise many unrelated types.
        raise InputError("this Word file is damaged; save it again as docx") from None


def _lines(body: Any) -> Iterator[Line]:
    for block in body:
        if block.tag == f"{_WORD}p":
            yield prose(0, _text(block))
        elif block.tag == f"{_WORD}tbl":
            yield from _rows(block)
            yield prose(0)
            for inner_tables in block.iterfind(f"{_WORD}tr/{_WORD}tc[{_WORD}tbl]"):
                yield from _lines(inner_tables)
        elif block.tag in (f"{_WORD}sdt", f"{_WORD}sdtContent"):  # A content control.
            yield from _lines(block)


def _children(parent: Any, tag: str) -> list[Any]:
    """Also those within a content control."""
    return [child for child in parent.iter(_WORD + tag) if next(child.iterancestors(parent.tag)) is parent]


def _rows(table: Any) -> Iterator[Line]:
    above = row(0, [])
    for number, table_row in enumerate(_children(table, "tr"), start=1):
        before = int(_property(table_row, "trPr", "gridBefore") or 0)
        check_span(before)
        cells = [""] * before
        for cell in _children(table_row, "tc"):
            span = int(_property(cell, "tcPr", "gridSpan") or 1)
            check_span(len(cells) + span)
            if _property(cell, "tcPr", "vMerge") in ("", "continue"):
                cells.append(above[len(cells)])
            elif cell.find(f"{_WORD}tbl") is None:
                cells.append(_text(cell))
            else:
                cells.append("")  # The table within it is read as one of its own.
            cells += [""] * (span - 1)
        above = row(number, cells, _indent(table_row))
        yield above


def _property(element: Any, group: str, name: str) -> str | None:
    """None if it is absent, and empty if it has no value."""
    found = element.find(f"{_WORD}{group}/{_WORD}{name}")
    return None if found is None else found.get(f"{_WORD}val", "")


def _indent(table_row: Any) -> float:
    """Of the row's first paragraph, in twentieths of a point."""
    indent = table_row.find(f"{_WORD}tc[1]/{_WORD}p[1]/{_WORD}pPr/{_WORD}ind")
    twips = "" if indent is None else indent.get(f"{_WORD}left", "")
    return int(twips) if twips.isdecimal() else 0


def _text(element: Any) -> str:
    """With equations and tracked insertions, which python-docx leaves out."""
    pieces = []
    for node in element.iter():
        if node.tag in (f"{_WORD}t", f"{_MATH}t"):
            pieces.append(node.text or "")
        elif node.tag == f"{_WORD}r" and _is_raised(node) and not _is_raised(node.getprevious()):
            pieces.append("^")
        elif node.tag == f"{_WORD}sym":
            pieces.append(_SYMBOLS.get(node.get(f"{_WORD}char", "")[-2:].upper(), "?"))
        else:
            pieces.append(_SIGNS.get(node.tag, ""))
    return "".join(pieces)


def _is_raised(run: Any) -> bool:
    return run is not None and run.find(f"{_WORD}rPr/{_WORD}vertAlign[@{_WORD}val='superscript']") is not None
