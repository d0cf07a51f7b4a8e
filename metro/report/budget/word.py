"""Tables as a Word file, in the three-rule style of journals."""

import io
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt, RGBColor

from metro.report.budget.latex_signs import width
from metro.report.budget.text_table import TextRow, TextTable
from metro.version import __version__

_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_FONT = "Times New Roman"
_A4 = (210, 297)  # mm
_MARGIN = 20  # mm
# In points.
_TEXT_WIDTH = Mm(_A4[0] - 2 * _MARGIN).pt
_PICTURE_WIDTH = 0.9 * _TEXT_WIDTH
_TABLE_SIZE = 8
_PADDING = 3
_INDENT = 8
_LEAST_NAME_WIDTH = 90
_SPARE = 1.1  # Room for bold type, and for a wider font where this one is not installed.
_MOST_ROWS_KEPT_TOGETHER = 45  # A longer table may not fit a page.
_LONGEST_PROPERTY = 255  # Word's limit.
_SCRIPTS = re.compile("([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|[₀₁₂₃₄₅₆₇₈₉ᵢ]+)")
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def word_document(title: str, tables: Sequence[TextTable]) -> bytes:
    document = docx.Document()
    document.core_properties.title = _NOT_IN_XML.sub(" ", title)[:_LONGEST_PROPERTY]
    document.core_properties.author = ""
    document.core_properties.comments = f"metro {__version__}"
    _set_up(document)
    _write(document.add_paragraph(style="Table Title"), title)
    for table in tables:
        _write(document.add_paragraph(style="Caption"), table.result)
        if table.model:
            paragraph = document.add_paragraph(style="Table Note")
            paragraph.paragraph_format.keep_with_next = True
            _write(paragraph, table.model)
        _add_table(document, table)
        for note in table.notes:
            _write(document.add_paragraph(style="Table Note"), note)
        if table.histogram:
            document.paragraphs[-1].paragraph_format.keep_with_next = True  # Or it may seem to be the next table's.
            document.add_picture(io.BytesIO(table.histogram), width=Pt(_PICTURE_WIDTH))
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def _set_up(document: Any) -> None:
    """The look is held by styles, so that an author can change it in one place."""
    section = document.sections[0]
    section.page_width, section.page_height = map(Mm, _A4)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(_MARGIN)
    styles = document.styles
    styles["Normal"].font.name = _FONT
    for name, size, before, after in (
        ("Table Title", 13, 0, 0),
        ("Caption", 10, 14, 4),
        ("Table Text", _TABLE_SIZE, 1, 1),
        ("Table Note", _TABLE_SIZE, 3, 3),
    ):
        style = styles[name] if name in styles else styles.add_style(name, styles["Normal"].type)
        style.base_style = styles["Normal"]
        style.font.size = Pt(size)
        style.font.color.rgb = RGBColor(0, 0, 0)
        style.paragraph_format.space_before = Pt(before)
        style.paragraph_format.space_after = Pt(after)
        style.paragraph_format.line_spacing = 1
    for name in ("Table Title", "Caption"):
        styles[name].font.bold = True
        styles[name].paragraph_format.keep_with_next = True


def _add_table(document: Any, table: TextTable) -> None:
    grid = document.add_table(0, len(table.titles))
    grid.autofit = False
    for column, points in zip(grid.columns, _column_widths(table), strict=True):
        column.width = Pt(points)
    rows = [TextRow("source", 0, table.titles), *table.rows]
    for row in rows:
        for column, (cell, text) in enumerate(zip(grid.add_row().cells, row.cells, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph.paragraph_format.keep_with_next = len(rows) <= _MOST_ROWS_KEPT_TOGETHER and row is not rows[-1]
            if table.align[column] == "r":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if column == 0 and row.depth:
                paragraph.paragraph_format.left_indent = Pt(_INDENT * row.depth)
            _write(paragraph, text, bold=row.kind != "source")
    first_total = next((at for at, row in enumerate(rows) if row.kind == "total"), None)
    _finish(document.element.findall(f"*/{_WORD}tbl")[-1], first_total, document.styles["Table Text"].style_id)


def _finish(table: Any, first_total: int | None, style: str) -> None:
    """In the XML. python-docx has no calls for margins and rules, and searches all styles for each paragraph."""
    margins = _add(table.find(f"{_WORD}tblPr"), "tblCellMar", at=-1)
    for side in ("left", "right"):
        _add(margins, side, w=str(Pt(_PADDING).twips), type="dxa")
    rows = table.findall(f"{_WORD}tr")
    for at, row in enumerate(rows):
        properties = _add(row, "trPr", at=0)
        for name in ("cantSplit", "tblHeader") if at == 0 else ("cantSplit",):
            _add(properties, name)
        sides = ["top"] * (at in (0, first_total)) + ["bottom"] * (at in (0, len(rows) - 1))
        for cell in row.iterfind(f"{_WORD}tc"):
            _add(cell.find(f"{_WORD}p/{_WORD}pPr"), "pStyle", at=0, val=style)
            borders = _add(cell.find(f"{_WORD}tcPr"), "tcBorders")
            for side in sides:
                _add(borders, side, val="single", sz="6", color="000000")


def _add(parent: Any, tag: str, at: int | None = None, **attributes: str) -> Any:
    element = parent.makeelement(_WORD + tag, {_WORD + name: value for name, value in attributes.items()})
    parent.insert(len(parent) if at is None else at, element)
    return element


def _column_widths(table: TextTable) -> list[float]:
    """The numbers get what they need, as far as the page allows, and the names get the rest."""
    widths = []
    for column in range(1, len(table.titles)):
        texts = [*table.titles[column].split(), *(row.cells[column] for row in table.rows)]
        widths.append(_TABLE_SIZE * _SPARE * max(map(width, texts)) + 2 * _PADDING + 1)
    shrinking = min((_TEXT_WIDTH - _LEAST_NAME_WIDTH) / sum(widths), 1)
    widths = [points * shrinking for points in widths]
    return [_TEXT_WIDTH - sum(widths), *widths]


def _write(paragraph: Any, text: str, *, bold: bool = False) -> None:
    """Exponents and indices are Word's own, since few fonts have all their characters."""
    for piece in filter(None, _SCRIPTS.split(_NOT_IN_XML.sub(" ", text))):
        is_script = _SCRIPTS.fullmatch(piece)
        run = paragraph.add_run(unicodedata.normalize("NFKC", piece) if is_script else piece)
        if bold:
            run.bold = True
        if is_script and unicodedata.decomposition(piece[0]).startswith("<sub>"):
            run.font.subscript = True
        elif is_script:
            run.font.superscript = True
