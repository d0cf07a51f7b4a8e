"""Finding the time and signal columns in a text, and their units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from metro.errors import InputError, located, quoted
from metro.files.text.number_columns import Layout, read_columns
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import TEMPERATURE, TIME, VOLTAGE
from metro.files.text.table import DELIMITERS, HEADER_LINES, Line, Title, lines, parse_title, split
from metro.flash.records import Flag, Thermogram

_TIME_NAMES = {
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
_SIGNAL_WORDS = (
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
_OTHER_WORDS = {"pulse", "laser", "lamp", "index", "no", "furnace", "residual", "reference", "ref", "baseline"}
_OTHER_WORDS |= {"fit", "fitted", "model", "modell", "theory", "theoretical", "calculated", "calc", "smoothed"}
_RUN = 3  # So many rows of numbers in a row are the data.


class NoTimeUnit(InputError):
    """A curve that could be read if the user gave its unit of time."""


@dataclass(frozen=True)
class _Data:
    delimiter: str
    above: list[Line]
    below: list[Line]


def read_curve(text: str, time_unit: str | None = None, channel: int = 0) -> Thermogram:
    """The curve in a plain table. `time_unit` serves where it states none; `channel` counts its signal columns."""
    data = _find_data(islice(lines(text), HEADER_LINES + 100))
    titles, after = _find_titles(data)
    width = len(titles) or None
    time = _time_column(titles) if titles else 0
    signal, flags = _signal_column(titles, time, split(data.below[0].text, data.delimiter), channel)
    # Where each curve has its own time column, that stands to its left.
    time = next((at for at in range(min(signal, len(titles) - 1), time, -1) if _is_time(titles[at])), time)
    with located(f"line {(after or data.below[0]).number}"):
        time_scale = _time_scale(titles[time] if titles else None, time_unit)
    if not titles and data.delimiter == "," and not any("." in line.text for line in data.below):
        width = 2  # Untitled whole numbers in more columns than two may be decimal commas.
    sample = "".join(line.text for line in data.below)
    commas = not sample.isascii() or ('"' if data.delimiter == "," else ",") in sample  # Whether a cell may hold one.
    cells = (cell for line in data.below if commas for cell in split(line.text, data.delimiter))
    after = after or (data.above[-1] if data.above else Line(0, "", 0))
    layout = Layout(
        after.end, after.number + 1, data.delimiter, Numbers.seen_in(cells, data.delimiter), time, signal, width
    )
    times, signals, more_flags = read_columns(text, layout)
    scale, unit = signal_unit(titles[signal].unit if signal < len(titles) else "")
    return Thermogram(times * time_scale, signals * scale, unit, flags + more_flags)


def signal_unit(text: str) -> tuple[float, str]:
    """The scale to volts or kelvin. Any other unit is arbitrary, which a fit does not mind."""
    for kind in (VOLTAGE, TEMPERATURE):
        if found := kind.usual(text):
            return found[0], kind.si
    return 1.0, ""


def _is_time(title: Title) -> bool:
    return bool(TIME.usual(title.unit)) and not _TIME_NAMES.isdisjoint(title.name.split("_"))


def has_curve_titles(cells: list[str]) -> bool:
    return len(cells) > 1 and any(
        _is_time(title) and title.name in _TIME_NAMES for title in (parse_title(cell, _is_unit) for cell in cells[:20])
    )


def _title_cells(line: Line, data: _Data) -> list[str]:
    """Between spaces, titles of several words are told apart by wider gaps or by their units."""
    text, columns = line.text.lstrip("#% "), len(split(data.below[0].text, data.delimiter))
    cells = split(text, data.delimiter)
    if data.delimiter != " " or len(cells) <= columns:
        return cells
    for gap in (r"\s{2,}|\t", r"(?<=[)\]])\s+", r"(?<=/[A-Za-z])\s+|(?<=/[mµμun][sV])\s+"):
        if len(wider := re.split(gap, text.strip())) == columns:
            return wider
    if columns > 2 and has_curve_titles(cells):
        raise InputError(f"line {line.number}: {len(cells)} titles stand over {columns} columns; separate them by tabs")
    return cells


def _is_unit(word: str) -> bool:
    return bool(TIME.usual(word) or signal_unit(word)[1])


def _numeric(line: Line, delimiter: str) -> bool:
    if delimiter not in line.text or line.text.lstrip().startswith("#"):
        return False
    cells = [cell for cell in split(line.text, delimiter) if cell]
    count = sum(map(is_number, cells))
    # "0,5 1,5" splits at commas into two numbers and a rest: it is not comma-separated.
    return count >= 2 and 2 * count >= len(cells) and not any(_numbers_in(cell) for cell in cells)


def _numbers_in(cell: str) -> bool:
    parts = cell.replace(";", " ").replace("|", " ").split()
    return len(parts) > 1 and not is_number(cell) and all(map(is_number, parts))


def _find_data(rest: Iterator[Line]) -> _Data:
    head = list(islice(rest, 99))
    for at, _ in enumerate(head):
        head += islice(rest, 1)  # It stays a hundred lines ahead.
        for delimiter in DELIMITERS:
            if all(_numeric(line, delimiter) for line in head[at : at + _RUN]):
                return _Data(delimiter, head[:at], head[at : at + 100])
    raise InputError("no rows of time and signal are found; the file is cut short, or is not a table of a curve")


def _find_titles(data: _Data) -> tuple[list[Title], Line | None]:
    """The titles nearest above the data, with the units from a row below them, and their last line."""
    fallback: tuple[list[Title], Line | None] = [], None
    for at in reversed(range(len(data.above))):
        cells = _title_cells(data.above[at], data)
        if len(cells) < 2 or any(map(is_number, cells)):
            continue
        titles, last = [parse_title(cell, _is_unit) for cell in cells], data.above[at]
        if at + 1 < len(data.above):
            units = [cell.strip("()[]/") for cell in split(data.above[at + 1].text.lstrip("#% "), data.delimiter)]
            if any(map(TIME.usual, units)):
                units += [""] * len(titles)
                titles = [Title(old.name, old.unit or unit, old.text) for old, unit in zip(titles, units, strict=False)]
                last = data.above[at + 1]
        # Titles far above the data count too, so that rows between are refused and not skipped unseen.
        near = at + 2 * _RUN >= len(data.above)
        if any((any if near else all)((title.name in _TIME_NAMES, TIME.usual(title.unit))) for title in titles):
            return titles, last
        if at + 1 == len(data.above) and len(cells) == len(split(data.below[0].text, data.delimiter)):
            fallback = (
                [
                    Title(title.name, title.unit or title.text.strip("()[]"), title.text)
                    if _is_unit(title.name)
                    else title
                    for title in titles
                ],
                last,
            )
    return fallback


def _time_column(titles: list[Title]) -> int:
    def rank(at: int) -> tuple[bool, bool, bool]:
        title = titles[at]
        return not TIME.usual(title.unit), title.name not in _TIME_NAMES, bool(signal_unit(title.unit)[1])

    return min(range(len(titles)), key=rank)


def _time_scale(title: Title | None, time_unit: str | None) -> float:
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


def _signal_column(titles: list[Title], time: int, first_row: list[str], channel: int) -> tuple[int, tuple[Flag, ...]]:
    columns = [at for at, cell in enumerate(first_row) if at != time and is_number(cell)]
    columns = [at for at in columns if not (at < len(titles) and _is_time(titles[at]))] or columns
    words = {at: set(titles[at].name.split("_")) if at < len(titles) else set() for at in columns}
    likely = [at for at in columns if not words[at] & _OTHER_WORDS] or columns
    for word in _SIGNAL_WORDS:
        if named := [at for at in likely if word in words[at]]:
            likely = named
            break
    if channel >= len(likely):
        raise InputError("the table has no second signal")
    signal = sorted(likely, key=lambda at: at < time)[channel]
    if len(likely) == 1:
        return signal, ()
    message = f"several columns could be the signal, and column {signal + 1} is read; title the right one 'signal'"
    return signal, (Flag("column_assumed", message, signal + 1),)
