"""Two columns of numbers from the body of a long table."""

import io
from array import array
from dataclasses import dataclass

import numpy as np

from metro.errors import InputError
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.table import HEADER_LINES, lines, split
from metro.flash.arrays import Array
from metro.flash.records import MAX_SAMPLES, Flag

_BLANKS = {"", "nan", "n/a", "#n/a", "na", "-", "--", "---", "null", "none"}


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
    if text.count("\n") > MAX_SAMPLES + HEADER_LINES:
        raise InputError(f"the record has more than the limit of {MAX_SAMPLES:,} samples")
    if (columns := _read_regular(text[layout.start :], layout)) is not None:
        return columns[0], columns[1], ()
    return _read_by_line(text, layout)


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


def _read_by_line(text: str, layout: Layout) -> tuple[Array, Array, tuple[Flag, ...]]:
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
            pair = layout.numbers.parse(time), layout.numbers.parse(signal)
        except InputError as error:
            raise InputError(f"line {line.number}: {error}") from None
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
        raise InputError(
            f"line {numbers[backwards.argmax() + 1]}: time runs backwards; a file holds one shot, in order"
        )
    message = f"rows without a time or a signal are passed over: {incomplete}, from line {first_incomplete}"
    return time_column, signal_column, (Flag("missing_samples", message, incomplete),) if incomplete else ()
