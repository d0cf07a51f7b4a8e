"""CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Sequence


def write_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, with a mark for Excel if it is needed. Text that a spreadsheet would run gets an apostrophe."""
    stream = io.StringIO()
    for row in rows:
        csv.writer(stream).writerow(
            "'" + cell if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
            for cell in row
        )
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
