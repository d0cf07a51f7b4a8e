"""The text exports of Tektronix, Rigol, Keysight and Siglent oscilloscopes. PicoScope's is a plain table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from metro.errors import InputError
from metro.files.records.channels.channel import Channel, channel_of
from metro.files.records.channels.text_recording import Axis, TextRecording
from metro.files.records.layouts.rigs.heading import (
    Heading,
    cell_at,
    find_heading,
    header_number,
    is_time_unit,
    key_of,
    refuse_time_column,
    scale_of_axis,
)
from metro.files.records.reading import Context, Source
from metro.files.tables.lines import HEADER_LINES, Line, split
from metro.files.tables.titles import title_of
from metro.files.text.numbers import is_number

_MENTIONS = re.compile(r"record.length|horizontal.units|increment|sequence|tinc|xinc|x-axis|second", re.IGNORECASE)
_FIRST_SETTINGS = ("record length", "sample interval")
_SIDE_ROWS = 30  # The settings beside the samples end within so many rows.
_SIDE_TIME = 3  # Columns from a setting's key to the time. The signal follows.
_RIGOL_SETTING = re.compile(r"(t0|tinc) ?= ?(.*?) ?([mun]?s)?")
_RIGOL_CHANNEL = re.compile(r"(CH\d)(m?V)", re.IGNORECASE)


def recording(source: Source) -> TextRecording | None:
    if not _MENTIONS.search(source.prose):
        return None
    head = source.head(min(source.prose.count("\n") + 1, HEADER_LINES))
    for marks, read in _DIALECTS:
        if (heading := find_heading(source.text, head, marks)) and (channels := read(heading, source.context)):
            return channels
    return None


def _marks_side_settings(keys: list[str]) -> bool:
    time = cell_at(keys, _SIDE_TIME) or "0"  # A missing time is reported with its row.
    signal = cell_at(keys, _SIDE_TIME + 1)
    return keys[0] in _FIRST_SETTINGS and not is_number(cell_at(keys, 2)) and is_number(time) and is_number(signal)


def _side_settings(heading: Heading, context: Context) -> TextRecording:
    """Tektronix TDS, TBS and DPO: settings in three columns, then time and signal; further channels to the right."""
    lefts = [at for at, cell in enumerate(heading.cells) if key_of(cell) in _FIRST_SETTINGS]
    if key_of(heading.cells[0]) == "sample interval" and heading.above:  # The first row is damaged.
        heading = replace(heading, above=heading.above[:-1], line=heading.above[-1])
    rows = [heading.cells, *islice(heading.below(), _SIDE_ROWS)]
    axes = {}
    times = []
    for left in lefts:
        values = {key_of(cell_at(row, left)): cell_at(row, left + 1) for row in rows}
        units = {key_of(cell_at(row, left)): cell_at(row, left + 2) for row in rows}
        _refuse_frames(values.get("fastframe count", ""))
        step = scale_of_axis(values.get("horizontal units") or units.get("sample interval", ""), context.time_unit)
        time = left + _SIDE_TIME
        axes[channel_of(time + 1, values.get("source", ""), values.get("vertical units", ""))] = Axis(time, step)
        times.append(channel_of(time, "time"))
    refuse_time_column(context.columns.time, times)
    line = heading.line
    before = Line(line.number - 1, "", heading.text.rfind("\n", 0, line.end - 1) + 1)
    return TextRecording(replace(heading, line=before).body(max(map(len, rows))), axes)


def _refuse_frames(count: str) -> None:
    if is_number(count) and header_number(count, "the count of frames") > 1:
        raise InputError(f"the file holds {count} frames; export each shot to a file of its own")


def _settings_above(heading: Heading, context: Context) -> TextRecording | None:
    """Tektronix DPO, MDO and MSO: settings, then TIME,CH1,CH2, or TIME,CH1,,TIME,CH2."""
    unit = cell_at(heading.setting("horizontal units"), 0)
    if not unit:
        return None
    titles = heading.cells
    step = scale_of_axis(unit, context.time_unit)
    columns = [at for at, title in enumerate(titles) if title and key_of(title) != "time"]
    units = _for_each_channel(heading, len(columns), "vertical units")
    labels = _for_each_channel(heading, len(columns), "label", "labels")
    times = [channel_of(at, title) for at, title in enumerate(titles) if key_of(title) == "time"]
    refuse_time_column(context.columns.time, times)
    axes = {
        channel_of(at, titles[at], unit, label): Axis(_nearest_to_the_left(times, at), step)
        for at, unit, label in zip(columns, units, labels, strict=True)
    }
    return TextRecording(heading.body(len(titles)), axes, first_is_signal=True)


def _for_each_channel(heading: Heading, count: int, *keys: str) -> list[str]:
    """A setting as "key,V,A", as "key,V,,key,A" or as "key,CH1:V CH2:A". Empty where it fits none of them."""
    cells = heading.setting(*keys)
    repeats = [at for at, cell in enumerate(cells) if key_of(cell) in keys]
    if repeats:
        cells = [cell_at(cells, at + 1) for at in (-1, *repeats)]
    elif by_name := re.findall(r"CH?\d: ?(\w+)", " ".join(cells), re.IGNORECASE):
        cells = by_name
    return [cell_at(cells, at) if len(cells) <= count else "" for at in range(count)]


def _nearest_to_the_left(times: Sequence[Channel], column: int) -> int:
    return max((time.column for time in times if time.column < column), default=times[0].column)


def _marks_sequence(keys: list[str]) -> bool:
    return "x" in keys and ("start" in keys or "increment" in keys)


def _sequence(heading: Heading, context: Context) -> TextRecording:
    """Rigol DS1000Z, DS2000 and DS4000: the first column counts samples, and t = Start + count × Increment."""
    keys = [key_of(cell) for cell in heading.cells]
    second_line = heading.next_line()
    values = dict(zip(keys, second_line.cells, strict=False))
    start = header_number(values.get("start", ""), "Start")
    step = header_number(values.get("increment", ""), "Increment", positive=True)
    count = Axis(keys.index("x"), step, start)
    refuse_time_column(context.columns.time, [channel_of(keys.index("x"), "X")])
    columns = [at for at, key in enumerate(keys) if key not in ("", "x", "start", "increment")]
    axes = {channel_of(at, heading.cells[at], cell_at(second_line.cells, at)): count for at in columns}
    return TextRecording(second_line.body(max([*columns, keys.index("x")]) + 1), axes)


def _bare_sequence(heading: Heading, context: Context) -> None:
    if heading.above and key_of(cell_at(split(heading.above[-1].text, heading.delimiter), 0)) == "x":
        raise InputError(
            "the first column counts samples, and the header lacks their Start and Increment; export the record again"
        )


def _marks_settings_in_titles(keys: list[str]) -> bool:
    return any(key.startswith(("tinc=", "tinc =")) for key in keys)


def _settings_in_titles(heading: Heading, context: Context) -> TextRecording:
    """Rigol MSO5000 and DHO: the titles end in "t0 = -2s, tInc = 2e-06s", and the time column may be left out."""
    settings = {}
    channels = []
    for at, cell in enumerate(heading.cells):
        if setting := _RIGOL_SETTING.fullmatch(key_of(cell)):
            settings[setting[1]] = (setting[2], scale_of_axis(setting[3] or "s", None))
        elif with_unit := _RIGOL_CHANNEL.fullmatch(cell):
            channels.append(channel_of(at, with_unit[1], with_unit[2]))
        elif cell:
            channels.append(channel_of(at, cell))
    times = [channel for channel in channels if channel.title.name == "time"]
    refuse_time_column(context.columns.time, times)
    if times:
        axis = Axis(times[0].column, scale_of_axis(times[0].title.unit or "s", context.time_unit))
    else:
        start, start_scale = settings.get("t0", ("", 1.0))
        step, step_scale = settings.get("tinc", ("", 1.0))
        interval = header_number(step, "tInc", positive=True) * step_scale
        axis = Axis(None, interval, header_number(start, "t0") * start_scale)
    axes = {channel: axis for channel in channels if channel not in times}
    width = max((channel.column for channel in channels), default=0) + 1
    return TextRecording(heading.body(width), axes, first_is_signal=bool(times))


def _marks_units(keys: list[str]) -> bool:
    has_seconds = keys[0] == "second" or ("second" in keys and set(keys) <= {"second", "volt", "value"})
    return has_seconds and len(keys) > 1 and not any(map(is_number, keys))


def _row_of_units(heading: Heading, context: Context) -> TextRecording | None:
    """Keysight InfiniiVision, Siglent and older Rigol: "Second,Volt", perhaps below the channels' names."""
    units = heading.cells
    names = split(heading.above[-1].text, heading.delimiter) if heading.above else []
    first_name = key_of(cell_at(names, 0))
    if first_name not in ("", "source", "x-axis") and title_of(first_name).name != "x":
        if title_of(first_name).name == "time":
            return None  # A plain table.
        names = []
    if any("points/segment" in line.text.casefold() for line in heading.above):
        raise InputError("the file holds the segments of several shots; export each to a file of its own")
    times = [channel_of(at, cell_at(names, at) or unit) for at, unit in enumerate(units) if is_time_unit(unit)]
    refuse_time_column(context.columns.time, times)
    step = scale_of_axis("s", context.time_unit)
    columns = [at for at, unit in enumerate(units) if unit and not is_time_unit(unit)]
    stated_units = _for_each_channel(heading, len(columns), "vertical units")
    axes = {
        channel_of(at, cell_at(names, at), stated or units[at]): Axis(_nearest_to_the_left(times, at), step)
        for at, stated in zip(columns, stated_units, strict=True)
    }
    return TextRecording(heading.body(len(units)), axes)


def _infiniium(heading: Heading, context: Context) -> TextRecording | None:
    """Keysight Infiniium: settings down to "Data:", then the values, with or without their times before them."""
    steps = [cell for cell in heading.setting("xinc") if cell]
    if not steps:
        return None
    scale = scale_of_axis(cell_at(heading.setting("xunits"), 0), context.time_unit)
    if not any(map(is_number, next(heading.below(), []))):  # A line such as "double" names the type of number.
        heading = heading.next_line()
    first_row = next(heading.below(), [])
    columns = [at for at, cell in enumerate(first_row) if cell]
    if len(columns) not in (len(steps), len(steps) + 1):
        raise InputError(f"the header describes {len(steps)} channels, and the rows have {len(columns)} columns")
    times = [channel_of(at, "time") for at in columns[: -len(steps)]]
    refuse_time_column(context.columns.time, times)
    axes = {}
    for number, at in enumerate(columns[-len(steps) :]):
        channel = channel_of(at, "", cell_at(heading.setting("yunits"), number))
        if times:
            axes[channel] = Axis(times[0].column, scale)
        else:
            start = header_number(cell_at(heading.setting("xorg"), number), "XOrg")
            axes[channel] = Axis(None, header_number(steps[number], "XInc", positive=True) * scale, start * scale)
    return TextRecording(heading.body(len(first_row)), axes)


# The mark of each dialect's line, and its reader, which returns None if the rest of the header is not its own.
_DIALECTS: tuple[tuple[Callable[[list[str]], bool], Callable[[Heading, Context], TextRecording | None]], ...] = (
    (_marks_side_settings, _side_settings),
    (_marks_sequence, _sequence),
    (lambda keys: keys[0] == "sequence", _bare_sequence),
    (_marks_settings_in_titles, _settings_in_titles),
    (_marks_units, _row_of_units),
    (lambda keys: keys[0] == "time" and len(keys) > 1 and not keys[1][:1].isdigit(), _settings_above),
    (lambda keys: keys[0] == "data", _infiniium),
)
