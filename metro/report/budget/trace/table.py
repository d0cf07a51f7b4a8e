"""A table that is filled column by column, so that each column's formulas can point to the earlier ones."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from metro.report.budget.page import INPUT, Page
from metro.report.budget.summary_page import Number, TablePage

Labels = dict[str, Sequence[str]]
FIGURE = "0.00000"
_TITLE_START = "Trace of the budgets: "  # By this, `metro audit` knows that the sheet is no budget.
_SPAN = 9
_WIDTH = 15
_AGREEMENT = 1e-7  # The printed formula of a temperature function is held to this.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Cells:
    """Numbers that stand one below the other. In a formula, this is their address."""

    page: Page
    column: int
    row: int
    values: Sequence[float]

    def __str__(self) -> str:
        return self.page.address(self.column, self.row, len(self.values))

    def __getitem__(self, at: int) -> "Cells":
        return self.part(slice(at, at + 1))

    def part(self, rows: slice) -> "Cells":
        return replace(self, row=self.row + rows.start, values=self.values[rows])

    @property
    def value(self) -> float:
        (value,) = self.values
        return value


class Table:
    """`labels` are its first columns, by their titles. What is added starts at `first_column`, or else beside them."""

    def __init__(self, page: TablePage, heading: str, explanation: str, labels: Labels, first_column: int = 0) -> None:
        page.heading(heading)
        page.paragraph(explanation)
        self.page = page
        self.titles_row = page.row + 1
        self.columns = 0
        for title, texts in labels.items():
            self.add(title, texts)
            page.row = self.titles_row + len(texts)
        while self.columns < first_column:
            self.add("", ())

    def add(self, title: str, cells: Iterable[str | float | Number], number_format: str = FIGURE) -> Cells:
        """A bare number is an input."""
        self.page.put_title(self.titles_row, self.columns, title)
        of_inputs = INPUT._replace(num_format=number_format, valign="top", align="left")
        values = []
        for row, cell in enumerate(cells, start=self.titles_row + 1):
            if isinstance(cell, (str, Number)):
                self.page.put_cell(row, self.columns, cell)
                values.append(math.nan if isinstance(cell, str) else cell.value)
            else:
                self.page.put(row, self.columns, cell, look=of_inputs)
                values.append(cell)
        self.columns += 1
        return Cells(self.page, self.columns - 1, self.titles_row + 1, values)


def trace_page(name: str, subject: str) -> TablePage:
    page = TablePage(name, _TITLE_START + subject, _SPAN, _WIDTH)
    page.paragraph("Blue numbers are inputs, and black ones are formulas.")
    return page


def derived(value: float, formula: object) -> Number:
    return Number(value, FIGURE, str(formula))


def sum_product(weights: Cells, cells: Cells) -> Number:
    return derived(float(np.dot(weights.values, cells.values)), f"SUMPRODUCT({weights},{cells})")


def agree(traced: float, figure: float) -> bool:
    return math.isclose(traced, figure, rel_tol=_AGREEMENT, abs_tol=_ROUNDING)


def arriving_at(figure: float, traced: Number) -> float | Number:
    """The formula, if it gives metro's own figure. Otherwise that figure stands as an input."""
    return traced if agree(traced.value, figure) else figure


def runs_of(lengths: Iterable[int]) -> list[slice]:
    """The rows of groups that follow one another."""
    return [slice(start, stop) for start, stop in pairwise(accumulate(lengths, initial=0))]
