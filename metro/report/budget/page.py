"""A worksheet as plain data, and the one place where it becomes a workbook."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

Look = Mapping[str, str | int | bool]  # XlsxWriter's properties of a format.
PLAIN: Look = {}
BOLD: Look = {"bold": True}
TITLE: Look = {"bold": True, "text_wrap": True, "bottom": 1}
INPUT: Look = {"font_color": "#1f4e9c"}


class Content(NamedTuple):
    """With a `formula`, the value is what it comes to."""

    value: str | float
    formula: str | None
    look: Look


@dataclass
class Page:
    """Rows are counted from one, as formulas count them, and columns from zero."""

    name: str
    cells: dict[tuple[int, int], Content] = field(default_factory=dict)
    widths: dict[int, float] = field(default_factory=dict)  # In characters.
    heights: dict[int, float] = field(default_factory=dict)  # In points.
    hidden_columns: set[int] = field(default_factory=set)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)  # The column to which a cell runs on.
    frozen: tuple[int, int] | None = None  # So many rows and columns stay in view.
    paper: int | None = None  # Excel's number of the paper to whose long side the page is fitted.

    def put(self, row: int, column: int, value: str | float, formula: str | None = None, look: Look = PLAIN) -> None:
        """Text stays text, whatever it looks like. A formula needs no page's name for the cells of its own."""
        self.cells[row, column] = Content(value, formula and formula.replace(f"'{self.name}'!", ""), look)

    def address(self, column: int, row: int, last_row: int | None = None) -> str:
        """Of a cell, or of a column's cells down to `last_row`."""
        letter = xl_col_to_name(column)
        return f"'{self.name}'!{letter}{row}" + (f":{letter}{last_row}" if last_row else "")

    def write(self, book: Any, worksheet: Any) -> None:
        cell_format = cache(lambda look: book.add_format(dict(look)))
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
            style = cell_format(tuple(look.items()))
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
