"""Columns of numbers from the body of a long table."""

import io
import math
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metro.errors import InputError, located
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.table import HEADER_LINES, MAX_LINE, lines, split
from metro.flash.arrays import Array
from metro.flash.records import MAX_SAMPLES, Flag

_BLANKS = {"", "nan", "n/a", "#n/a", "na", "-", "--", "---", "null", "none"}
_OVER_RANGE = {"∞", "inf", "infinity", "over", "overrange", "overload"}  # With any sign.
_LONG_BODY = 1 << 25  # Characters. From here on, pandas' quicker parser saves more than its import costs.


@dataclass(frozen=True)
class Layout:
    """Where a curve stands in a text. `width` is the most cells that a row may have."""

    start: int
    line: int
    delimiter: str
    numbers: Numbers
    time: int
    signal: int
    width: int | None


def read_columns(text: str, layout: Layout) -> tuple[Array, Array, tuple[Flag, ...]]:
    """Time, ascending, and signal as written, with a flag for any row that was passed over."""
    _require_within_limit(text)
    if (columns := _read_regular(text[layout.start :], layout)) is not None:
        return columns[0], columns[1], ()
    return read_by_line(text, layout)


def _require_within_limit(text: str) -> None:
    if len(text) > MAX_SAMPLES and text.count("\n") > MAX_SAMPLES + HEADER_LINES:
        raise InputError(f"the record has more than the limit of {MAX_SAMPLES:,} samples")


def _read_regular(body: str, layout: Layout) -> Array | None:
    """The quick way, which gives up at anything unusual."""
    if layout.numbers.marks == "," and layout.delimiter != ",":
        if "." in body:
            return None
        body = body.replace(",", ".")
    try:
        columns = np.loadtxt(
            io.BytesIO(body.encode("ascii")),
            delimiter=None if layout.delimiter == " " else layout.delimiter,
            usecols=(layout.time, layout.signal),
            comments=None,
            ndmin=2,
        ).T.copy()
    except ValueError:
        return None
    # A decimal or thousands comma among commas would shift the columns unnoticed.
    if layout.delimiter == "," and layout.width and body.count(",") > (layout.width - 1) * columns.shape[1]:
        return None
    return columns if np.isfinite(columns).all() and (np.diff(columns[0]) >= 0).all() else None


def read_by_line(text: str, layout: Layout) -> tuple[Array, Array, tuple[Flag, ...]]:
    times = array("d")
    signals = array("d")
    numbers = array("q")
    incomplete = 0
    first_incomplete = 0
    footer: str | None = None  # Text is a footer, unless more data follow it.
    for line in lines(text, layout.start, layout.line):
        if line.text.lstrip().startswith("#"):
            continue
        cells = split(line.text, layout.delimiter)
        time, signal = (cells[at] if at < len(cells) else "" for at in (layout.time, layout.signal))
        if time and not is_number(time) and time.casefold() not in _BLANKS:
            footer = footer or f"line {line.number}: {time[:40]!r} is not a number"
            continue
        try:
            if time.casefold() in _BLANKS or signal.casefold() in _BLANKS:
                incomplete += 1
                first_incomplete = first_incomplete or line.number
                continue
            if layout.width and len(cells) > layout.width and layout.delimiter == ",":
                raise InputError(
                    f"the row has {len(cells)} cells under {layout.width} titles; if its numbers hold commas, "
                    "separate the columns with semicolons or tabs"
                )
            if _is_over_range(signal):
                raise InputError("the signal is beyond the instrument's range; record it in a wider range")
            pair = layout.numbers.parse(time), layout.numbers.parse(signal)
        except InputError as error:
            raise InputError(f"{error}", row=line.number) from None
        if footer:
            raise InputError(f"{footer}; correct or remove that line")
        times.append(pair[0])
        signals.append(pair[1])
        numbers.append(line.number)
    time_column = np.array(times)
    signal_column = np.array(signals)
    if len(times) > 1 and (np.diff(time_column) <= 0).all():
        time_column = time_column[::-1].copy()
        signal_column = signal_column[::-1].copy()
    if (backwards := np.diff(time_column) < 0).any():
        raise InputError("time runs backwards; a file holds one shot, in order", row=numbers[backwards.argmax() + 1])
    return time_column, signal_column, missing_samples(incomplete, first_incomplete) if incomplete else ()


def missing_samples(count: int, first_line: int) -> tuple[Flag, ...]:
    message = f"rows without a time or a signal are passed over: {count}, from line {first_line}"
    return (Flag("missing_samples", message, count),)


def _is_over_range(cell: str) -> bool:
    return cell.casefold().lstrip("+-") in _OVER_RANGE


@dataclass(frozen=True)
class Body:
    """The rows of a table with any number of columns. They begin at the offset `start`, on line `line`."""

    text: str
    start: int
    line: int
    delimiter: str
    numbers: Numbers
    width: int | None

    def layout(self, time: int, signal: int) -> Layout:
        return Layout(self.start, self.line, self.delimiter, self.numbers, time, signal, self.width)

    def require_within_limit(self) -> None:
        _require_within_limit(self.text)

    def spread(self, columns: Sequence[int], count: int) -> dict[int, Array]:
        """Each column's numbers in up to `count` rows, spread evenly through the text."""
        stride = max((len(self.text) - self.start) // count, 1)
        rows = []
        end = self.start - 1
        for offset in range(self.start, len(self.text), stride):
            if offset <= end:
                continue
            begin = max(self.text.rfind("\n", max(end, 0), offset) + 1, end + 1)
            end = self.text.find("\n", offset)
            if end < 0:
                end = len(self.text)
            row = self.text[begin : min(end, begin + MAX_LINE)]
            if not row.lstrip().startswith("#"):
                rows.append(split(row, self.delimiter))
        spread = {}
        for column in columns:
            values = np.array([self._number(row[column]) for row in rows if column < len(row)])
            spread[column] = values[np.abs(values) < 1e30]
        return spread

    def read_regular(self, columns: Sequence[int]) -> dict[int, Array] | None:
        """The quick way, which gives up at anything unusual. A sample beyond the range is infinite."""
        body = self.text[self.start :]
        if self.numbers.marks == "," and self.delimiter != ",":
            if "." in body:
                return None
            body = body.replace(",", ".")
        if not body.isascii():
            body = body.replace("∞", "inf")
        if not (first_row := next(lines(body), None)):
            return None
        try:
            arrays = _parse(body.encode("ascii", errors="replace"), self.delimiter, columns)
        except ValueError:
            return None
        if self._has_surplus_commas(body, first_row.text, len(arrays[0])) or any(np.isnan(a).any() for a in arrays):
            return None
        return dict(zip(columns, arrays, strict=True))

    def _has_surplus_commas(self, body: str, first_row: str, rows: int) -> bool:
        """A decimal or thousands comma among commas would shift the columns unnoticed. Rows may end in commas."""
        if self.delimiter != "," or not self.width:
            return False
        if len(split(first_row, ",")) > self.width:
            return True
        return body.count(",") > max(self.width - 1, first_row.count(",")) * rows

    def cells(self, column: int) -> Iterator[tuple[int, str]]:
        """Each row's line number, and its cell in the column."""
        for line in lines(self.text, self.start, self.line):
            if not line.text.lstrip().startswith("#"):
                cells = split(line.text, self.delimiter)
                yield line.number, cells[column] if column < len(cells) else ""

    def read_cells(self, column: int, *, strict: bool) -> tuple[Array, NDArray[np.int64]]:
        """A value and the line number for each row. An empty cell is NaN, and so is text unless `strict` refuses it."""
        values = array("d")
        line_numbers = array("q")
        for line_number, cell in self.cells(column):
            value = self._number(cell)
            if strict and math.isnan(value) and cell.casefold() not in _BLANKS:
                with located(row=line_number):
                    self.numbers.parse(cell)
            values.append(value)
            line_numbers.append(line_number)
        return np.array(values), np.array(line_numbers)

    def _number(self, cell: str) -> float:
        try:
            return self.numbers.parse(cell)
        except InputError:
            if _is_over_range(cell):
                return -math.inf if cell.startswith("-") else math.inf
            return math.nan


def _parse(body: bytes, delimiter: str, columns: Sequence[int]) -> list[Array]:
    """The columns, given in ascending order. Raises ValueError unless all their cells are numbers."""
    if len(body) > _LONG_BODY:
        import pandas as pd

        separator = r"\s+" if delimiter == " " else delimiter
        frame = pd.read_csv(
            io.BytesIO(body), sep=separator, header=None, usecols=list(columns), dtype=float, na_filter=False
        )
        return [np.array(frame[column]) for column in columns]
    table = np.loadtxt(
        io.BytesIO(body),
        delimiter=None if delimiter == " " else delimiter,
        usecols=columns,
        comments=None,
        quotechar='"',
        ndmin=2,
    )
    return list(table.T.copy())
