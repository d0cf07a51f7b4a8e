"""A pulse trace in a file of its own, on the same time axis as the shots' records."""

from dataclasses import replace
from pathlib import Path

from metro.errors import InputError, located
from metro.files.records.channels.channel import Trace, listed
from metro.files.records.channels.record import require_in_range
from metro.files.records.channels.time_zero import LASER_WORDS
from metro.files.records.curve_table import read_curve
from metro.files.records.layouts.rigs import labview, oscilloscopes, tdms
from metro.files.records.reading import Context, Source
from metro.files.text.workbooks.sheets import read_one_sheet
from metro.files.text.workbooks.workbook import is_workbook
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
    if channel := _instruments_trace(source):
        return channel.time, channel.values
    curve = read_curve(source.text, source.context.time_unit)
    return curve.time, curve.signal


def _instruments_trace(source: Source) -> Trace | None:
    """The pulse's channel in an oscilloscope's or LabVIEW's file. None for a table that goes by its titles."""
    recording = tdms.recording(source) or labview.recording(source) or oscilloscopes.recording(source)
    if not recording or (recording.first_is_signal and len(recording.channels) > 1):
        return None
    channels = [channel for channel in recording.channels if channel.words & LASER_WORDS] or recording.channels
    if len(channels) != 1:
        raise InputError(f"a pulse trace has one channel, or one titled pulse or laser; this has {listed(channels)}")
    (trace,) = recording.traces(channels[0], [])
    require_in_range(channels[0], trace)
    return trace


def under_pulse(record: Thermogram, trace: tuple[float, Pulse] | None) -> Thermogram:
    """A record that brings its own pulse keeps it."""
    return replace(record, time=record.time - trace[0], pulse=trace[1]) if trace and not record.pulse else record
