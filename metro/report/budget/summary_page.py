"""A worksheet of plain tables, such as the one on which a campaign's workbook opens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from metro.report.budget.budget_page import BudgetPage
from metro.report.budget.page import TITLE, Look, Page

_FIRST_WIDTH = 26  # In characters.
_OTHER_WIDTH = 17
_LAST_WIDTH = 42  # It may hold a remark beside a number.
_LEAST_COLUMNS = 7
_LINE_HEIGHT = 15  # Points.
_A4 = 9
_TEXT = Look(text_wrap=True, valign="top", align="left")


class Number(NamedTuple):
    """With a `formula`, the value is what it comes to."""

    value: float
    number_format: str = "General"
    formula: str | None = None


class Total(NamedTuple):
    """The "value", "factor" or "expanded" uncertainty of a budget in the same workbook, or its "percent"."""

    sheet: int
    what: str
    number_format: str


Cell = str | Number | Total


@dataclass(frozen=True)
class Section:
    """Without `titles`, each row is a name and its text."""

    heading: str
    titles: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Summary:
    """`trace` makes the pages that follow the budgets' own, and points the budgets to them."""

    title: str
    sections: Sequence[Section]
    trace: Callable[[Sequence[BudgetPage]], Sequence[Page]] | None = None


class TablePage(Page):
    """It is filled from the top down. Its columns have this `width`, and a paragraph runs over `span` of them."""

    def __init__(self, name: str, title: str, span: int, width: int) -> None:
        super().__init__(name, widths=dict.fromkeys(range(span), width), paper=_A4)
        self.span = span
        self.width = width
        self.row = 1  # The last that is taken.
        self.put(self.row, 0, title, look=Look(bold=True, font_size=14))

    def heading(self, text: str) -> None:
        self.row += 2
        self.put(self.row, 0, text, look=Look(bold=True, font_size=12))

    def paragraph(self, text: str, first_column: int = 0) -> None:
        self.row += 1
        self.put_cell(self.row, first_column, text)
        self.merged[self.row, first_column] = self.span - 1
        self._make_room(self.row, len(text) / (self.width * (self.span - first_column)) + text.count("\n"))

    def put_title(self, row: int, column: int, title: str) -> None:
        self.put(row, column, title, look=TITLE)
        self.widths.setdefault(column, self.width)
        self._make_room(row, len(title) / self.width)

    def put_cell(self, row: int, column: int, cell: str | Number) -> None:
        if isinstance(cell, str):
            self.put(row, column, cell, look=_TEXT)
        else:
            self.put(row, column, cell.value, cell.formula, Look(cell.number_format, valign="top", align="left"))

    def _make_room(self, row: int, lines: float) -> None:
        self.heights[row] = max(self.heights.get(row, 0), _LINE_HEIGHT * (int(lines) + 1))


def summary_page(summary: Summary, budgets: Sequence[BudgetPage] = ()) -> Page:
    def resolved(cell: Cell) -> str | Number:
        if not isinstance(cell, Total):
            return cell
        value, formula = budgets[cell.sheet].total(cell.what)
        return Number(value, cell.number_format, formula)

    columns = max(_LEAST_COLUMNS, *(len(section.titles) for section in summary.sections))
    page = TablePage("Summary", summary.title, columns, _OTHER_WIDTH)
    page.widths |= {0: _FIRST_WIDTH, columns - 1: _LAST_WIDTH}
    for section in summary.sections:
        page.heading(section.heading)
        if section.titles:
            page.row += 1
            for column, title in enumerate(section.titles):
                page.put_title(page.row, column, title)
            for cells in section.rows:
                page.row += 1
                for column, cell in enumerate(cells):
                    page.put_cell(page.row, column, resolved(cell))
        else:
            for name, text in section.rows:
                page.paragraph(str(text), first_column=1)
                page.put_cell(page.row, 0, str(name))
        for note in section.notes:
            page.paragraph(note)
    return page


def write_summary(book: Any, worksheet: Any, summary: Summary) -> None:
    summary_page(summary).write(book, worksheet)
