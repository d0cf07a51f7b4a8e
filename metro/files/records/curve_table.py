"""Finding the time and signal columns in a text, and their units."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, repeat

from metro.errors import InputError, located, quoted
from metro.files.text.number_columns import Layout, read_columns
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import TIME, signal_unit
from metro.files.text.table import DELIMITERS, HEADER_LINES, Line, Title, lines, parse_title, split
from metro.flash.records import Flag, Thermogram

TIME_NAMES = {
    "t",
    "time",
    "times",
    "elapsed_time",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "時間",
    "时间",
    "시간",
    "время",
}
# Words that mark the signal's title, the surest first.
SIGNAL_WORDS = (
    "measured",
    "signal",
    "detector",
    "rise",
    "response",
    "δt",
    "dt",
    "voltage",
    "amplitude",
    "temperature",
)
OTHER_WORDS = {"pulse", "laser", "lamp", "index", "no", "furnace", "residual", "reference", "ref", "baseline"}
OTHER_WORDS |= {"fit", "fitted", "model", "modell", "theory", "theoretical", "calculated", "calc", "smoothed"}
_RUN = 3  # So many rows of numbers in a row are the data.
SAMPLED_ROWS = 100  # So many rows of the data show how its numbers are written.
_NEAR = 2 * _RUN  # Within so many lines above the data, a name or a unit of time alone marks the titles.
# Where titles of several words may part: at wide gaps, after a unit in brackets, or after a unit behind a slash.
_TITLE_GAPS = (r"\s{2,}|\t", r"(?<=[)\]])\s+", r"(?<=/[A-Za-z])\s+|(?<=/[mµμun][sV])\s+")


class NoTimeUnit(InputError):
    """A curve that could be read if the user gave its unit of time."""


class NoRows(InputError):
    """A text in which no rows of numbers are found."""


@dataclass(frozen=True)
class FirstRows:
    """The first rows of numbers, and the lines above them."""

    delimiter: str
    above: list[Line]
    rows: list[Line]

    @cached_property
    def first_cells(self) -> list[str]:
        return split(self.rows[0].text, self.delimiter)


def read_curve(text: str, time_unit: str | None = None) -> Thermogram:
    """The curve in a table whose titles alone decide the columns, such as a vendor's.

    `time_unit` serves where it states none.
    """
    data = find_rows(islice(lines(text), HEADER_LINES + SAMPLED_ROWS))
    titles, title_line = find_titles(data)
    time_column = first_time_column_in(titles) if titles else 0
    signal_column, choice_flags = _signal_column(titles, time_column, data.first_cells)
    time_column = time_column_of(signal_column, titles, time_column)
    with located(row=(title_line or data.rows[0]).number):
        time_scale = scale_of_time(titles[time_column] if titles else None, time_unit)
    heading_end = title_line or (data.above[-1] if data.above else Line(0, "", 0))
    layout = Layout(
        start=heading_end.end,
        line=heading_end.number + 1,
        delimiter=data.delimiter,
        numbers=number_style(data),
        time=time_column,
        signal=signal_column,
        width=most_cells(titles, data),
    )
    times, signals, row_flags = read_columns(text, layout)
    scale, unit = signal_unit(titles[signal_column].unit if signal_column < len(titles) else "")
    return Thermogram(times * time_scale, signals * scale, unit, choice_flags + row_flags)


def most_cells(titles: list[Title], data: FirstRows) -> int | None:
    if titles:
        return len(titles)
    if data.delimiter == "," and not any("." in line.text for line in data.rows):
        return 2  # Untitled whole numbers in more columns than two may be decimal commas.
    return None


def number_style(data: FirstRows) -> Numbers:
    """Splitting the rows takes time, and is needed only where a cell may hold a comma."""
    sample = "".join(line.text for line in data.rows)
    sign_of_a_comma = '"' if data.delimiter == "," else ","
    rows = data.rows if sign_of_a_comma in sample or not sample.isascii() else []
    cells = (cell for line in rows for cell in split(line.text, data.delimiter))
    return Numbers.seen_in(cells, data.delimiter)


def is_time(title: Title) -> bool:
    return bool(TIME.usual(title.unit)) and not TIME_NAMES.isdisjoint(title.name.split("_"))


def has_curve_titles(cells: list[str]) -> bool:
    return len(cells) > 1 and any(
        is_time(title) and title.name in TIME_NAMES for title in (parse_title(cell, is_unit) for cell in cells[:20])
    )


def _title_cells(line: Line, data: FirstRows) -> list[str]:
    """Between spaces, titles of several words are told apart by wider gaps or by their units."""
    text = line.text.lstrip("#% ")
    columns = len(data.first_cells)
    cells = split(text, data.delimiter)
    if data.delimiter != " " or len(cells) <= columns:
        return cells
    for gap in _TITLE_GAPS:
        if len(wider := re.split(gap, text.strip())) == columns:
            return wider
    if columns > 2 and has_curve_titles(cells):
        raise InputError(f"{len(cells)} titles stand over {columns} columns; separate them by tabs", row=line.number)
    return cells


def is_unit(word: str) -> bool:
    return bool(TIME.usual(word) or signal_unit(word)[1])


def is_numeric(line: Line, delimiter: str) -> bool:
    if delimiter not in line.text or line.text.lstrip().startswith("#"):
        return False
    cells = [cell for cell in split(line.text, delimiter) if cell]
    count = sum(map(is_number, cells))
    # "0,5 1,5" splits at commas into two numbers and a rest: it is not comma-separated.
    return count >= 2 and 2 * count >= len(cells) and not any(_numbers_in(cell) for cell in cells)


def _numbers_in(cell: str) -> bool:
    parts = cell.replace(";", " ").replace("|", " ").split()
    return len(parts) > 1 and not is_number(cell) and all(map(is_number, parts))


def find_rows(rest: Iterator[Line], is_row: Callable[[Line, str], bool] = is_numeric) -> FirstRows:
    head = list(islice(rest, SAMPLED_ROWS - 1))
    for at, _ in enumerate(head):
        head += islice(rest, 1)  # The list grows as it is walked, so that a long file is split no further than needed.
        for delimiter in DELIMITERS:
            if all(is_row(line, delimiter) for line in head[at : at + _RUN]):
                return FirstRows(delimiter, above=head[:at], rows=head[at : at + SAMPLED_ROWS])
    raise NoRows("no rows of time and signal are found; the file is cut short, or is not a table of a curve")


def find_titles(data: FirstRows) -> tuple[list[Title], Line | None]:
    """The titles nearest above the data, with the units from a row below them, and their last line."""
    fallback: tuple[list[Title], Line | None] = [], None
    for at in reversed(range(len(data.above))):
        cells = _title_cells(data.above[at], data)
        if len(cells) < 2 or any(map(is_number, cells)):
            continue
        titles = [parse_title(cell, is_unit) for cell in cells]
        last_line = data.above[at]
        lines_to_data = len(data.above) - at
        if lines_to_data > 1 and (units := _row_of_units(data.above[at + 1], data.delimiter)):
            titles = _with_units(titles, units)
            last_line = data.above[at + 1]
        # Titles far above the data count too, so that rows between are refused and not skipped unseen.
        if any(_marks_time(title, near=lines_to_data <= _NEAR) for title in titles):
            return titles, last_line
        if lines_to_data == 1 and len(cells) == len(data.first_cells):
            fallback = [_bare_unit_as_unit(title) for title in titles], last_line
    return fallback


def _row_of_units(line: Line, delimiter: str) -> list[str]:
    """Empty unless one of the line's cells is a unit of time."""
    units = [cell.strip("()[]/") for cell in split(line.text.lstrip("#% "), delimiter)]
    return units if any(map(TIME.usual, units)) else []


def _with_units(titles: list[Title], units: list[str]) -> list[Title]:
    padded = chain(units, repeat(""))
    return [Title(title.name, title.unit or unit, title.text) for title, unit in zip(titles, padded, strict=False)]


def _marks_time(title: Title, *, near: bool) -> bool:
    named = title.name in TIME_NAMES
    has_unit = bool(TIME.usual(title.unit))
    if near:
        return named or has_unit
    return named and has_unit


def _bare_unit_as_unit(title: Title) -> Title:
    """A title such as "ms" or "(V)" is its column's unit."""
    if not is_unit(title.name):
        return title
    return Title(title.name, title.unit or title.text.strip("()[]"), title.text)


def time_column_of(signal_column: int, titles: list[Title], first_time_column: int) -> int:
    """Where each curve has its own time column, that stands to its left."""
    for at in range(min(signal_column, len(titles) - 1), first_time_column, -1):
        if is_time(titles[at]):
            return at
    return first_time_column


def first_time_column_in(titles: list[Title]) -> int:
    """The first with a unit of time; then with a name of time; then with no unit of a signal."""

    def rank(at: int) -> tuple[bool, bool, bool]:
        title = titles[at]
        return not TIME.usual(title.unit), title.name not in TIME_NAMES, bool(signal_unit(title.unit)[1])

    return min(range(len(titles)), key=rank)


def scale_of_time(title: Title | None, time_unit: str | None) -> float:
    given = TIME.require(time_unit)[0] if time_unit else None
    if title and title.unit:
        scale = TIME.require(title.unit)[0]
        if given and given != scale:
            raise InputError(f"the title {quoted(title.text)} contradicts the time unit that was given, {time_unit}")
        return scale
    if given is None:
        raise NoTimeUnit(
            "the time column has no unit; title it like time/ms, or give --time-unit "
            "(in a campaign, time_unit under [analysis])"
        )
    return given


def _signal_column(titles: list[Title], time: int, first_row: list[str]) -> tuple[int, tuple[Flag, ...]]:
    columns = [at for at, cell in enumerate(first_row) if at != time and is_number(cell)]
    columns = [at for at in columns if not (at < len(titles) and is_time(titles[at]))] or columns
    words = {at: set(titles[at].name.split("_")) if at < len(titles) else set() for at in columns}
    likely = [at for at in columns if not words[at] & OTHER_WORDS] or columns
    for word in SIGNAL_WORDS:
        if named := [at for at in likely if word in words[at]]:
            likely = named
            break
    if not likely:
        raise InputError("the table has no column for the signal")
    right_of_time_first = sorted(likely, key=lambda at: at < time)
    signal = right_of_time_first[0]
    if len(likely) == 1:
        return signal, ()
    message = f"several columns could be the signal, and column {signal + 1} is read; title the right one 'signal'"
    return signal, (Flag("column_assumed", message, signal + 1),)
