"""A pulse trace in a file of its own, on the same time axis as the shots' records."""

from dataclasses import replace
from pathlib import Path

from metro.errors import InputError, located
from metro.files.records.channels.channel import listed
from metro.files.records.channels.record import require_in_range
from metro.files.records.channels.signal_choice import by_title_alone
from metro.files.records.layouts import plain
from metro.files.records.layouts.rigs import tdms
from metro.files.records.reading import Context, Source
from metro.files.tables.sheets import read_one_sheet
from metro.files.tables.workbook import is_workbook
from metro.flash.arrays import Array
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.records import Pulse, Thermogram


def read_pulse(path: Path, time_unit: str | None = None) -> tuple[float, Pulse]:
    """The onset, and the pulse."""
    with located(path.name):
        source = Source(path, Context(time_unit))
        if is_workbook(source.content):
            time, signal = read_one_sheet(source.sheets, path, lambda sheet: _samples(source.only(sheet)))
        else:
            time, signal = _samples(source)
        return find_pulse(time, signal)


def _samples(source: Source) -> tuple[Array, Array]:
    """Time and signal."""
    recording = tdms.recording(source) or plain.recording(source)
    channels = [channel for channel in recording.channels if channel.title.has("laser")] or recording.channels
    if len(channels) != 1 and not recording.first_is_signal:
        raise InputError(f"a pulse trace has one channel, or one titled pulse or laser; this has {listed(channels)}")
    (channel,) = by_title_alone(channels).channels
    (trace,) = recording.traces(channel, [])
    require_in_range(channel, trace)
    pulse = Thermogram(trace.time, trace.values)
    return pulse.time, pulse.signal


def under_pulse(record: Thermogram, trace: tuple[float, Pulse] | None) -> Thermogram:
    """A record that brings its own pulse keeps it."""
    return replace(record, time=record.time - trace[0], pulse=trace[1]) if trace and not record.pulse else record
