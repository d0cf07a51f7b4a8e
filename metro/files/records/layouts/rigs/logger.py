"""A table with titles or none, in which text and other quantities may stand beside time and signal."""

import re
from dataclasses import dataclass, replace
from itertools import islice

from metro.errors import InputError, located, quoted
from metro.files.records import curve_table
from metro.files.records.channels.channel import Channel, how_to_name, listed, named_channel, require_few_channels
from metro.files.records.channels.text_recording import Axis, TextRecording
from metro.files.records.curve_table import SAMPLED_ROWS, TIME_NAMES, FirstRows, NoTimeUnit
from metro.files.records.layouts.header_metadata import header_pairs
from metro.files.records.layouts.rigs.heading import cell_at, counts_samples, key_of, unit_of_time
from metro.files.records.reading import Context, Source
from metro.files.text.clock_times import is_clock_time
from metro.files.text.number_columns import Body
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import TIME, signal_unit
from metro.files.text.table import HEADER_LINES, Line, Title, lines, parse_title, split
from metro.flash.records import MIN_SAMPLES

_COUNTER_NAMES = {"index", "sample", "samples", "n", "no", "nr", "point", "points", "sequence", "count", "scan", "row"}
_INTERVAL_KEY = re.compile(r"(sampl(e|ing)_|time_)?(interval|period|step|increment)|dt|delta_[tx]")
_RATE_KEY = re.compile(r"(sampl(e|ing)|scan)_?(rate|frequency)|fs")
_HERTZ = {"hz": 1.0, "s/s": 1.0, "sa/s": 1.0, "khz": 1e3, "ks/s": 1e3, "ksa/s": 1e3, "mhz": 1e6, "msa/s": 1e6}
_AMOUNT = re.compile(r"([-+.,\deE]*\d)[\s,;]*(.*)")


@dataclass(frozen=True)
class _Table:
    rows: FirstRows
    titles: list[Title]
    title_line: Line | None
    body: Body
    numeric: list[Channel]
    clocks: list[Channel]

    @property
    def place(self) -> str:
        return f"line {(self.title_line or self.rows.rows[0]).number}"


def recording(source: Source) -> TextRecording:
    table = _find_table(source.text)
    require_few_channels(len(table.numeric) - 1)
    time = _time_channel(table, source.context)
    if time in table.clocks:
        clock = Axis(time.column, is_clock=True)
        return TextRecording(table.body, dict.fromkeys(_signals(table, time), clock), counts_from_start=True)
    with located(table.place):
        counted = _counted_axis(table, time, source.context)
    if counted:
        return TextRecording(table.body, dict.fromkeys(_signals(table, time), counted), counts_from_start=True)
    axes = {}
    for channel in _signals(table, time):
        own_time = time if source.context.columns.time else _time_to_the_left(channel, table, time)
        axes[channel] = Axis(own_time.column, _scale(table, own_time, source.context.time_unit))
    return TextRecording(table.body, axes, first_is_signal=True)


def _find_table(text: str) -> _Table:
    rows = _find_rows(text)
    titles, title_line = curve_table.find_titles(rows)
    titles, title_line = _with_units_in_words(titles, title_line, rows)
    heading_end = title_line or (rows.above[-1] if rows.above else Line(0, "", 0))
    numbers = curve_table.number_style(rows)
    body = Body(text, heading_end.end, heading_end.number + 1, rows.delimiter, numbers, _width(titles, rows))
    first_rows = [rows.first_cells]
    if not all(map(is_number, rows.first_cells)):  # A channel's first samples may be missing.
        first_rows = [split(line.text, rows.delimiter) for line in rows.rows[:MIN_SAMPLES]]
    numeric = []
    clocks = []
    for at in range(max(map(len, first_rows))):
        channel = Channel(at, titles[at] if at < len(titles) else Title("", "", ""))
        cells = [cell_at(row, at) for row in first_rows]
        if is_number(cells[0]) or 2 * sum(map(is_number, cells)) > len(cells):
            numeric.append(channel)
        elif is_clock_time(cells[0]):
            clocks.append(channel)
    return _Table(rows, titles, title_line, body, numeric, clocks)


def _width(titles: list[Title], rows: FirstRows) -> int | None:
    if not titles and not all(map(is_number, rows.first_cells)):
        return len(rows.first_cells)
    return curve_table.most_cells(titles, rows)


def _find_rows(text: str) -> FirstRows:
    """Rows that are mostly numbers; or else rows in which text outnumbers them."""
    for is_row in (curve_table.is_numeric, _holds_a_sample):
        try:
            rows = curve_table.find_rows(islice(lines(text), HEADER_LINES + SAMPLED_ROWS), is_row)
        except curve_table.NoRows:
            continue
        if is_row is curve_table.is_numeric or len(rows.rows) >= MIN_SAMPLES:
            return rows
    raise curve_table.NoRows(f"no rows of time and signal are found in the first {HEADER_LINES} lines")


def _holds_a_sample(line: Line, delimiter: str) -> bool:
    if delimiter == " " or delimiter not in line.text or line.text.lstrip().startswith("#"):
        return False
    return sum(is_number(cell) or is_clock_time(cell) for cell in split(line.text, delimiter)) >= 2


def _with_units_in_words(titles: list[Title], line: Line | None, rows: FirstRows) -> tuple[list[Title], Line | None]:
    """Also where the titles or their row of units spell out "second", or titles are known by their place alone."""
    if not rows.above:
        return titles, line
    last = split(rows.above[-1].text, rows.delimiter)
    if len(last) < len(rows.first_cells) or any(map(is_number, last)):
        return titles, line
    if not titles and not all(map(is_number, rows.first_cells)):  # The last columns of a log may be empty.
        return [parse_title(cell, curve_table.is_unit) for cell in last], rows.above[-1]
    if line and line != rows.above[-1] and any(map(unit_of_time, last)):
        units = [cell.strip("()[]") for cell in last]
        titles = [replace(title, unit=title.unit or cell_at(units, at)) for at, title in enumerate(titles)]
        line = rows.above[-1]
    return [replace(title, unit=unit_of_time(title.unit) or title.unit) for title in titles], line


def _time_channel(table: _Table, context: Context) -> Channel:
    """The first with a unit of time; then with a name of time; then a clock; then with no unit of a signal."""
    if context.columns.time:
        return named_channel(context.columns.time, [*table.numeric, *table.clocks], "time")

    def rank(channel: Channel) -> tuple[bool, ...]:
        title = channel.title
        has_unit = bool(TIME.usual(title.unit)) and channel in table.numeric
        is_named = title.name in TIME_NAMES or (has_unit and curve_table.is_time(title))
        return (
            not (has_unit and is_named),
            not has_unit,
            not (channel in table.numeric and (is_named or "time" in channel.words)),
            not (channel in table.clocks and table.titles and not context.time_unit),
            channel in table.clocks,
            bool(signal_unit(title.unit)[1]),
        )

    if len(table.numeric) == 1 and table.clocks:
        return table.clocks[0]
    return min([*table.numeric, *table.clocks], key=rank)


def _signals(table: _Table, time: Channel) -> list[Channel]:
    """Those to the right of the time come first."""
    others = [channel for channel in table.numeric if channel != time]
    signals = [channel for channel in others if not curve_table.is_time(channel.title)] or others
    return sorted(signals, key=lambda channel: channel.column < time.column)


def _time_to_the_left(signal: Channel, table: _Table, first_time: Channel) -> Channel:
    column = curve_table.time_column_of(signal.column, table.titles, first_time.column)
    return next((channel for channel in table.numeric if channel.column == column), first_time)


def _counted_axis(table: _Table, time: Channel, context: Context) -> Axis | None:
    """Where the column counts samples, no unit makes times of them. Only an interval in the header does."""
    if time.title.unit or time.words & TIME_NAMES or not counts_samples(table.body, time.column):
        return None
    mentions = [(key, value) for _, key, _, value in header_pairs(table.rows.above) if _is_about_sampling(key)]
    for key, value in mentions:
        if interval := _interval(key, value):
            return Axis(time.column, interval)
    if context.columns.time and context.time_unit:
        return None
    if mentions:
        raise InputError(
            f"{time} counts samples, and the header's {quoted(mentions[0][0])} has no unit that is known; "
            "write it like 'Sample interval: 0.8 ms'"
        )
    if time.title.name in _COUNTER_NAMES:
        raise InputError(
            f"{time} counts samples, and nothing gives their times; "
            f"add a line above the titles like 'Sample interval: 0.8 ms', or name a time with {how_to_name('time')}"
        )
    return None


def _is_about_sampling(key: str) -> bool:
    name = parse_title(key).name
    return bool(_INTERVAL_KEY.fullmatch(name) or _RATE_KEY.fullmatch(name))


def _interval(key: str, value: str) -> float | None:
    """In seconds, if the key or the value has a unit."""
    title = parse_title(key)
    if not (amount := _AMOUNT.fullmatch(value)) or not is_number(amount[1]):
        return None
    number = Numbers.seen_in([amount[1]], "").parse(amount[1])
    unit = amount[2] or title.unit
    if number <= 0:
        return None
    if _RATE_KEY.fullmatch(title.name):
        hertz = _HERTZ.get(key_of(unit))
        return 1 / (number * hertz) if hertz else None
    return number * TIME.require(unit_of_time(unit))[0] if unit_of_time(unit) else None


def _scale(table: _Table, time: Channel, given: str | None) -> float:
    """A unit is asked for only where that could lead to a right result."""
    title = time.title
    is_titled = not title.text or bool(time.words & TIME_NAMES)
    if title.unit and not is_titled and not TIME.conversion(title.unit):
        raise InputError(f"{table.place}: no column is a time, among {listed(table.numeric)}; this is no curve")
    if not title.unit and (unit := _unit_in_header(table.rows)):
        title = replace(title, unit=unit)
    if title.unit or given:
        with located(table.place):
            return curve_table.scale_of_time(title, given)
    _require_a_curve(table, time)
    advice = "title it like time/ms, or give --time-unit (in a campaign, time_unit under [analysis])"
    if counts_samples(table.body, time.column):
        advice = f"it goes up by one, as sample numbers do, and those need a column of times. If it is a time, {advice}"
    elif not is_titled:
        advice = f"no title names a time. If it is not {time}, name it with {how_to_name('time')}; if it is, {advice}"
    raise NoTimeUnit(f"{table.place}: the time column has no unit; {advice}")


def _unit_in_header(rows: FirstRows) -> str:
    for _, key, _, value in header_pairs(rows.above):
        if key_of(key) in ("horizontal units", "time unit", "time units", "x unit", "x units"):
            return unit_of_time(re.split(r"[,;\t]", value)[0])
    return ""


def _require_a_curve(table: _Table, time: Channel) -> None:
    times = table.body.spread([time.column], SAMPLED_ROWS)[time.column]
    if len(table.rows.rows) < MIN_SAMPLES:
        raise InputError(
            f"{table.place}: the table has no time in a known unit and only {len(table.rows.rows)} rows, so it is "
            "no curve; nor has it the temperature and diffusivity of a result table"
        )
    steps = times[1:] - times[:-1]
    if not steps.any() or ((steps > 0).any() and (steps < 0).any()):
        raise InputError(
            f"{table.place}: no column has a unit of time, and {time} does not run one way as the time of one shot "
            f"does; if another column is the time, name it with {how_to_name('time')}"
        )
