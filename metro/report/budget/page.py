"""A worksheet as plain data, and the one place where it becomes a workbook."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name


class Look(NamedTuple):
    """XlsxWriter's properties of a format."""

    num_format: str = ""
    bold: bool = False
    font_size: int = 0
    font_color: str = ""
    align: str = ""
    valign: str = ""
    indent: int = 0
    text_wrap: bool = False
    bottom: int = 0


PLAIN = Look()
BOLD = Look(bold=True)
TITLE = Look(bold=True, text_wrap=True, bottom=1)
INPUT = Look(font_color="#1f4e9c")


@dataclass
class Page:
    """Rows are counted from one, as formulas count them, and columns from zero."""

    name: str
    cells: dict[tuple[int, int], tuple[str | float, str | None, Look]] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)  # In characters.
    heights: dict[int, float] = field(default_factory=dict)  # In points.
    hidden_columns: set[int] = field(default_factory=set)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)  # The column to which a cell runs on.
    frozen: tuple[int, int] | None = None  # So many rows and columns stay in view.
    paper: int | None = None  # Excel's number of the paper to whose long side the page is fitted.

    def put(self, row: int, column: int, value: str | float, formula: str | None = None, look: Look = PLAIN) -> None:
        """Text stays text, whatever it looks like. With a `formula`, the value is what it comes to."""
        self.cells[row, column] = value, formula and formula.replace(f"'{self.name}'!", ""), look

    def address(self, column: int, row: int, count: int = 1) -> str:
        """Of so many cells, from this one down. In this page's own formulas, `put` drops its name."""
        letter = xl_col_to_name(column)
        return f"'{self.name}'!{letter}{row}" + (f":{letter}{row + count - 1}" if count > 1 else "")

    def write(self, book: Any, worksheet: Any) -> None:
        cell_format = cache(
            lambda look: book.add_format({key: value for key, value in look._asdict().items() if value})
        )
        for column, width in self.widths.items():
            worksheet.set_column(column, column, width, None, {"hidden": column in self.hidden_columns})
        for row, height in self.heights.items():
            worksheet.set_row(row - 1, height)
        if self.frozen:
            worksheet.freeze_panes(*self.frozen)
        if self.paper is not None:
            worksheet.set_paper(self.paper)
            worksheet.set_landscape()
            worksheet.fit_to_pages(1, 0)
        for (row, column), (value, formula, look) in self.cells.items():
            style = cell_format(look)
            if last_column := self.merged.get((row, column)):
                worksheet.merge_range(row - 1, column, row - 1, last_column, "", style)
            if formula:
                worksheet.write_formula(row - 1, column, "=" + formula, style, value)
            elif isinstance(value, str):
                worksheet.write_string(row - 1, column, value, style)
            else:
                worksheet.write_number(row - 1, column, value, style)


def xlsx(pages: Iterable[Page], **properties: str) -> bytes:
    """The same pages give the same bytes."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({**properties, "created": datetime(2000, 1, 1)})
        for page in pages:
            page.write(book, book.add_worksheet(page.name))
    return stream.getvalue()
