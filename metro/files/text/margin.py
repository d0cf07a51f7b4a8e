"""Notes that somebody typed beside a table, beyond an empty column."""

from dataclasses import replace

from metro.files.text.table import Row, Table


def without_margin(table: Table, width: int | None = None) -> tuple[Table, list[int]]:
    """The table of `width` columns, by default those with titles; and the lines that had notes.

    Cells that follow the last column with no gap stay. They may be a number that its decimal comma has split.
    """
    width = width or len(table.header.cells)
    noted = [row.line for row in (table.header, *table.rows) if _has_note(row, width)]
    rows = [_cut(row, width) for row in table.rows]
    return replace(table, header=_cut(table.header, width), rows=[row for row in rows if row.cells]), noted


def margin_remark(lines: list[int]) -> str:
    more = f" and {len(lines) - 1} more" if len(lines) > 1 else ""
    return f"the cells to the right of the table are taken as notes, and not read (line {lines[0]}{more})"


def _has_note(row: Row, width: int) -> bool:
    return len(row.cells) > width and not row[width]


def _cut(row: Row, width: int) -> Row:
    if not _has_note(row, width):
        return row
    cells = row.cells[:width]
    while cells and not cells[-1]:
        cells.pop()
    return Row(row.line, cells)
