"""The time axis of a table with titles or none, in which text and other quantities may stand beside the signal."""

import re
from itertools import pairwise

from metro.errors import InputError, located, quoted
from metro.files.records.channels.channel import (
    HOW_TO_GIVE_THE_UNIT,
    Channel,
    how_to_name,
    listed,
    named_channel,
    require_few_channels,
    seconds_per,
)
from metro.files.records.channels.text_recording import Axis, TextRecording
from metro.files.records.header_metadata import header_pairs
from metro.files.records.reading import Context, NoTimeUnit
from metro.files.tables.samples import SAMPLED_ROWS, Samples
from metro.files.tables.titles import Title
from metro.files.text.clock_times import is_clock_time
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import TEMPERATURE, TIME, VOLTAGE, Kind
from metro.flash.records import MIN_SAMPLES

_RATE = Kind("sample rate", "Hz", "kHz", "Hz kHz MHz")
_AMOUNT = re.compile(r"([-+.,\deE]*\d)[\s,;]*(.*)")
_COUNTED_ROWS = 20


def recording(table: Samples, context: Context) -> TextRecording:
    numeric, clocks = _columns(table)
    require_few_channels(len(numeric) - 1)
    if not (numeric or clocks):
        raise InputError("the rows below the titles hold no numbers", row=table.heading.number + 1)
    time = _time_channel(numeric, clocks, context)
    others = [channel for channel in numeric if channel != time]
    signals = [channel for channel in others if not _is_time(channel.title)] or others
    signals.sort(key=lambda channel: channel.column < time.column)  # Those to the right of the time come first.
    if time in clocks:
        return TextRecording(table, dict.fromkeys(signals, Axis(time.column, is_clock=True)), counts_from_start=True)
    with located(row=table.heading.number + (not table.titles)):
        if counted := _counted_axis(table, time, context):
            return TextRecording(table, dict.fromkeys(signals, counted), counts_from_start=True)
        axes = {}
        for signal in signals:
            # Where each curve has its own time column, that stands to its left.
            between = [own for own in numeric if time.column < own.column < signal.column and _is_time(own.title)]
            own_time = between[-1] if between and not context.columns.time else time
            axes[signal] = Axis(own_time.column, _scale(table, own_time, numeric, context.time_unit))
    return TextRecording(table, axes, first_is_signal=True)


def counts_samples(table: Samples, column: int) -> bool:
    """Whether the column's first rows are whole numbers that go up by one."""
    cells = [row[column] for row in table.first_rows(_COUNTED_ROWS)]
    if len(cells) < 2 or not all(map(is_number, cells)):
        return False
    numbers = [Numbers(".,").parse(cell) for cell in cells]
    return numbers[0].is_integer() and all(later - earlier == 1 for earlier, later in pairwise(numbers))


def _columns(table: Samples) -> tuple[list[Channel], list[Channel]]:
    """Those of numbers, and those of times of day. A channel's first samples may be missing."""
    rows = table.first_rows(1)
    if not all(is_number(cell) for row in rows for cell in row.cells) or len(rows[0].cells) < 2:
        rows = table.first_rows(SAMPLED_ROWS)
    numeric = []
    clocks = []
    for at in range(max(len(row.cells) for row in rows)):
        channel = Channel(at, table.titles[at] if at < len(table.titles) else Title(""))
        if is_number(rows[0][at]) or 2 * sum(is_number(row[at]) for row in rows) > len(rows):
            numeric.append(channel)
        elif is_clock_time(rows[0][at]):
            clocks.append(channel)
    return numeric, clocks


def _is_time(title: Title) -> bool:
    return bool(TIME.usual(title.unit)) and title.has("time")


def _time_channel(numeric: list[Channel], clocks: list[Channel], context: Context) -> Channel:
    """The first with a unit of time; then with a name of time; then a clock; then with no unit of a signal."""
    if context.columns.time:
        return named_channel(context.columns.time, [*numeric, *clocks], "time")

    def rank(channel: Channel) -> tuple[bool, ...]:
        title = channel.title
        is_clock = channel in clocks
        return (
            is_clock or not _is_time(title),
            is_clock or not TIME.usual(title.unit),
            is_clock or not (title.is_a("time") or "time" in title.words),
            not (is_clock and title.text and not context.time_unit),
            is_clock,
            bool(VOLTAGE.usual(title.unit) or TEMPERATURE.usual(title.unit)),
        )

    return clocks[0] if len(numeric) == 1 and clocks else min([*numeric, *clocks], key=rank)


def _counted_axis(table: Samples, time: Channel, context: Context) -> Axis | None:
    """Where the column counts samples, no unit makes times of them. Only an interval in the header does."""
    if time.title.unit or time.title.has("time") or not counts_samples(table, time.column):
        return None
    mentions = [
        (key, value) for _, key, _, value in header_pairs(table.above) if key.is_a("interval") or key.is_a("rate")
    ]
    for key, value in mentions:
        if interval := _interval(key, value):
            return Axis(time.column, interval)
    if context.columns.time and context.time_unit:
        return None
    if mentions:
        raise InputError(
            f"{time} counts samples, and the header's {quoted(mentions[0][0].text)} has no unit that is known; "
            "write it like 'Sample interval: 0.8 ms'"
        )
    if time.title.is_a("counter"):
        raise InputError(
            f"{time} counts samples, and nothing gives their times; "
            f"add a line above the titles like 'Sample interval: 0.8 ms', or name a time with {how_to_name('time')}"
        )
    return None


def _interval(key: Title, value: str) -> float | None:
    """In seconds, if the key or the value has a unit. A rate may be in samples a second, as in kS/s or MSa/s."""
    if not (amount := _AMOUNT.fullmatch(value)) or not is_number(amount[1]):
        return None
    number = Numbers.seen_in([amount[1]], "").parse(amount[1])
    unit = re.sub(r"(?i)sa?/s$", "Hz", amount[2] or key.unit)
    conversion = (_RATE if key.is_a("rate") else TIME).usual(unit)
    if number <= 0 or not conversion:
        return None
    return 1 / (number * conversion[0]) if key.is_a("rate") else number * conversion[0]


def _scale(table: Samples, time: Channel, numeric: list[Channel], given: str | None) -> float:
    """A unit is asked for only where that could lead to a right result."""
    title = time.title
    is_titled = not title.text or title.has("time")
    if title.unit and not is_titled and not TIME.conversion(title.unit):
        raise InputError(f"no column is a time, among {listed(numeric)}; this is no curve")
    stated = (re.split(r"[,;\t]", value)[0] for _, key, _, value in header_pairs(table.above) if key.is_a("time_unit"))
    if (unit := title.unit or next(filter(TIME.usual, stated), "")) or given:
        return seconds_per(unit, given)
    _require_a_curve(table, time)
    advice = HOW_TO_GIVE_THE_UNIT
    if counts_samples(table, time.column):
        advice = f"it goes up by one, as sample numbers do, and those need a column of times. If it is a time, {advice}"
    elif not is_titled:
        advice = f"no title names a time. If it is not {time}, name it with {how_to_name('time')}; if it is, {advice}"
    raise NoTimeUnit(f"the time column has no unit; {advice}")


def _require_a_curve(table: Samples, time: Channel) -> None:
    times = table.spread([time.column], SAMPLED_ROWS)[time.column]
    if (count := len(table.first_rows())) < MIN_SAMPLES:
        raise InputError(
            f"the table has no time in a known unit and only {count} rows, so it is no curve; "
            "nor has it the temperature and diffusivity of a result table"
        )
    steps = times[1:] - times[:-1]
    if not steps.any() or ((steps > 0).any() and (steps < 0).any()):
        raise InputError(
            f"no column has a unit of time, and {time} does not run one way as the time of one shot does; "
            f"if another column is the time, name it with {how_to_name('time')}"
        )
