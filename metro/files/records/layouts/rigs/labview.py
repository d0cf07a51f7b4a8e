"""A LabVIEW measurement file, .lvm: a header, then segments that may each have a header of their own."""

import re
from dataclasses import replace

from metro.errors import InputError, quoted
from metro.files.records.channels.channel import Channel, channel_of, how_to_name, named_channel
from metro.files.records.channels.plain_table import counts_samples
from metro.files.records.channels.text_recording import Axis, TextRecording
from metro.files.records.layouts.rigs.heading import (
    Heading,
    cell_at,
    find_heading,
    header_number,
    key_of,
    scale_of_axis,
)
from metro.files.records.reading import Context, Source
from metro.files.tables.lines import HEADER_LINES, lines, split
from metro.files.tables.samples import Samples
from metro.files.tables.titles import title_of
from metro.files.text.numbers import last_digit
from metro.flash.records import Flag, per_cent

_MARK = re.compile(r"labview measurement|\*\*\*end_of_header\*\*\*|x_value", re.IGNORECASE)
_LATER_HEADER = re.compile(r'\n"?Channels\b(?:.*\n){1,60}?"?X_Value\b.*', re.IGNORECASE)
_SPECIAL_BLOCK = re.compile(r"\*\*\*Start_Special\*\*\*.*\n(?:.*\n){0,500}?.{0,9}\*\*\*End_Special\*\*\*.*")
_NOTABLE_ROUNDING = 1e-3  # Of the sample interval, and so of α: a tenth of the best uncertainty.


def recording(source: Source) -> TextRecording | None:
    if not _MARK.search(source.prose):
        return None
    head = source.head(min(source.prose.count("\n") + 1, HEADER_LINES))
    heading = find_heading(source.text, head, lambda keys: keys[0] == "x value")
    if not heading:
        if "labview measurement" in head[0].text.casefold() and "x_value" not in source.prose.casefold():
            raise InputError("the LabVIEW header has no title line that starts with X_Value; the file is cut short")
        return None
    dimension = cell_at(heading.setting("x dimension"), 0)
    if dimension and not title_of(dimension).is_a("time"):
        raise InputError(f"X_Dimension is {quoted(dimension)}, so this is no record against time")
    body = _without_later_headers(heading).body(len(heading.cells))
    first_row = next(heading.below())
    x_columns = [at for at, title in enumerate(heading.cells) if key_of(title) == "x value"]
    channels = _channels(heading, x_columns)
    has_x = bool(cell_at(first_row, 0))
    if has_x:
        has_timing = not counts_samples(body, 0)
    else:
        has_timing = header_number(cell_at(heading.setting("delta x"), 0), "Delta_X", positive=True) != 1
    if time := _time_channel(heading, channels, source.context, has_timing):
        unit = time.title.unit if time in channels else _x_unit(heading)
        axis = Axis(time.column, scale_of_axis(unit if unit != "Volts" else "", source.context.time_unit))
        return TextRecording(body, {channel: axis for channel in channels if channel != time}, counts_from_start=True)
    scale = scale_of_axis(_x_unit(heading), source.context.time_unit)
    if not has_x:
        return _timed_by_header(heading, body, channels, scale)
    axes = {channel: Axis(max(at for at in x_columns if at < channel.column), scale) for channel in channels}
    return TextRecording(body, axes, counts_from_start=True)


def _x_unit(heading: Heading) -> str:
    """Where no label is written, the format means the SI unit."""
    return cell_at(heading.setting("x unit label"), 0) or "s"


def _channels(heading: Heading, x_columns: list[int]) -> list[Channel]:
    """A setting stands in its channel's column, and the line's key takes the first."""
    units = heading.setting("y unit label")
    return [
        channel_of(at, title, cell_at(units, at - 1))
        for at, title in enumerate(heading.cells)
        if at not in x_columns and title and key_of(title) != "comment"
    ]


def _time_channel(heading: Heading, channels: list[Channel], context: Context, has_timing: bool) -> Channel | None:
    """LabVIEW writes a step of 1 for values that came without timing. Their time is then a channel of its own."""
    if context.columns.time:
        return named_channel(context.columns.time, [channel_of(0, heading.cells[0]), *channels], "time")
    if has_timing:
        return None
    for channel in channels:
        if channel.title.has("time"):
            return channel
    raise InputError(
        "the samples are 1 apart, which LabVIEW writes when it is given no timing; "
        f"name the column that holds the times with {how_to_name('time')}"
    )


def _timed_by_header(heading: Heading, body: Samples, channels: list[Channel], scale: float) -> TextRecording:
    axes = {}
    for channel in channels:
        step = header_number(cell_at(heading.setting("delta x"), channel.column - 1), "Delta_X", positive=True)
        start = header_number(cell_at(heading.setting("x0"), channel.column - 1), "X0")
        axes[channel] = Axis(None, step * scale, start * scale)
    _require_unbroken_segments(heading)
    return TextRecording(body, axes, counts_from_start=True, flags=_rounded_step(heading.setting("delta x")[0]))


def _rounded_step(cell: str) -> tuple[Flag, ...]:
    """Six decimals do not hold the interval of a rate such as 2560 Hz. That of a whole rate is taken as exact."""
    rate = 1 / header_number(cell, "Delta_X", positive=True)
    rounding = last_digit(cell) / 2
    if rounding < _NOTABLE_ROUNDING or round(rate, 6).is_integer():
        return ()
    message = f"Delta_X is written as {cell}, so the time axis and α may be off by {per_cent(rounding)}"
    return (Flag("time_step_rounded", message, rounding, remedy="save the record with its X column"),)


def _require_unbroken_segments(heading: Heading) -> None:
    """With no X column, only each segment's X0 shows that it continues the one before."""
    step = header_number(heading.setting("delta x")[0], "Delta_X")
    expected = header_number(cell_at(heading.setting("x0"), 0), "X0")
    position = heading.line.end
    for header in _LATER_HEADER.finditer(heading.text, position):
        rows = sum(1 for _ in lines(heading.text[position : header.start()]))
        expected += rows * step
        settings = (split(line.text, heading.delimiter) for line in lines(header[0]))
        values = {key_of(cell_at(cells, 0)): cell_at(cells, 1) for cells in settings}
        start = header_number(values.get("x0", ""), "X0")
        has_same_step = header_number(values.get("delta x", ""), "Delta_X") == step
        if not has_same_step or abs(start - expected) > step / 2:
            line = heading.text.count("\n", 0, header.start()) + 2
            raise InputError("this segment does not continue the one before; a file holds one shot", row=line)
        position = header.end()


def _without_later_headers(heading: Heading) -> Heading:
    """They become empty lines, so that the rows keep their line numbers."""
    end = heading.line.end
    if heading.text.find("*", end) < 0:
        return heading

    def emptied(block: re.Match[str]) -> str:
        return "\n" * block[0].count("\n")

    rows = _SPECIAL_BLOCK.sub(emptied, heading.text[end:])
    for header in _LATER_HEADER.finditer(rows):
        if split(header[0].rsplit("\n", 1)[1], heading.delimiter) != heading.cells:
            raise InputError(
                "the segments have different channels; save each shot with all its channels in one segment"
            )
    return replace(heading, text=heading.text[:end] + _LATER_HEADER.sub(emptied, rows))
