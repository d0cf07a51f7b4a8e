"""CSV and its relatives, and the sheets of a workbook."""

from collections.abc import Callable
from itertools import islice

from metro.files.budgets.audit.documents.page import Line, Page, row
from metro.files.tables.lines import DELIMITERS, HEADER_LINES, lines, rows, split
from metro.files.tables.workbook import workbook_sheets


def workbook_pages(content: bytes) -> list[Page]:
    return [_page(sheet.as_shown(decimals=True)[0], "\t", sheet.name) for sheet in workbook_sheets(content)]


def delimited_page(text: str, count_titles: Callable[[Line], int]) -> Page:
    """The delimiter is the one that brings out the most titles, and then the most rows."""
    head = list(islice(lines(text), HEADER_LINES))

    def merit(delimiter: str) -> tuple[int, int]:
        parted = [row(0, split(line.text, delimiter)) for line in head if delimiter in line.text]
        return max(map(count_titles, parted), default=0), len(parted)

    delimiter = max(DELIMITERS[:-1], key=merit)
    titles, count = merit(delimiter)
    return _page(text, delimiter if titles or count > 1 else " ")  # Spaces may lie within cells, so they come last.


def _page(text: str, delimiter: str, name: str = "") -> Page:
    return Page([row(each.line, each.cells) for each in rows(text, delimiter)], name, delimiter)
