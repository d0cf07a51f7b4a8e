"""Which rows of a table of results count. Whatever is passed over is said."""

from collections.abc import Collection, Iterator

from metro.errors import InputError, located, quoted
from metro.files.text.named_columns import Cells
from metro.files.text.numbers import is_number
from metro.files.text.quantities import TEMPERATURE
from metro.files.text.table import Row

_UNDERSTOOD = ("temperature", "note", "use", "keep", "exclude", "replicate", "rep", "run")


def counted_rows(cells: Cells, header: list[str], values: Collection[int]) -> tuple[list[Row], list[str]]:
    """The rows, and a remark on those that the user excludes. `values` are the columns of the results."""
    rows = [
        row
        for row in cells.rows
        if row.cells != header and (not row[0].startswith("#") or any(is_number(row[at]) for at in values))
    ]
    marked = [row for row in rows if row[0].startswith("#")]
    if 0 < len(marked) < len(rows):  # Where every row has it, as in #1 and #2, it is part of the label.
        raise InputError("the # may be a label's or a comment's; remove it, or the row", row=marked[0].line)
    kept = []
    excluded = []
    for row in rows:
        with located(row=row.line):
            cells.require_width(row)
            if cells.verdict(row) is False:
                excluded.append(str(row.line))
            else:
                kept.append(row)
    listed = ", ".join(excluded[:20] + ["…"] * (len(excluded) > 20))
    return kept, [f"these lines are marked as excluded: {listed}"] if excluded else []


def unused_columns(cells: Cells, read: Collection[int]) -> Iterator[str]:
    """A remark on each. Unread temperatures would pool different levels, and are refused."""
    for at, title in enumerate(cells.titles[:100]):
        if at in read or title.name in _UNDERSTOOD or not title.text:
            continue
        if TEMPERATURE.usual(title.unit) and "temperature" not in cells.columns:
            raise InputError(f"the column {quoted(title.text)} is not understood; title it temperature/{title.unit}")
        yield f"the column {quoted(title.text)} is not used"
