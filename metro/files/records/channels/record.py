"""From a file's channels to a shot's record."""

from dataclasses import replace

import numpy as np

from metro.errors import InputError
from metro.files.records.channels.channel import Channel, Recording, Trace, require_few_channels
from metro.files.records.channels.other_measurements import refuse_another_signal, refuse_other_recordings
from metro.files.records.channels.signal_choice import by_title_alone, choose_signals
from metro.files.records.channels.time_zero import find_time_zero, pulse_candidates
from metro.files.records.reading import Columns, Metadata, Reading
from metro.files.text.quantities import signal_unit
from metro.flash.records import Flag, Thermogram

OVER_RANGE = 1e30  # Instruments write 9.9E+37 for a sample beyond their range.


def read_shot(recording: Recording, columns: Columns, metadata: Metadata) -> Reading:
    require_few_channels(len(recording.channels))
    if not columns.signal:
        refuse_other_recordings(recording)
    signals = choose_signals(recording, columns)
    first, *second = signals.channels
    candidates = pulse_candidates(recording, signals.channels, columns)
    trace, *pulses = recording.traces(first, candidates)
    if not len(trace.time):
        raise InputError(f"no row has both a time and a value in {first}")
    require_in_range(first, trace)
    if not columns.signal:
        refuse_another_signal(first, trace.values)
    pulse_traces = dict(zip(candidates, map(_clipped, pulses), strict=True))
    zero = find_time_zero(trace, pulse_traces, columns, recording.counts_from_start)
    record = _thermogram(first, trace, zero.time, signals.flags + zero.flags)
    reading = Reading(record, metadata, column=first.column, long_pulse=zero.long_pulse)
    if not second:
        return reading
    (second_trace,) = recording.traces(second[0], [])
    require_in_range(second[0], second_trace)
    return replace(reading, second=_thermogram(second[0], second_trace, zero.time, ()))


def read_curve(recording: Recording) -> Thermogram:
    """Of a vendor's table, whose titles decide the columns, and whose time zero is its own."""
    signals = by_title_alone(recording.channels)
    (trace,) = recording.traces(signals.channels[0], [])
    return _thermogram(signals.channels[0], trace, 0.0, signals.flags)


def _is_in_range(trace: Trace) -> bool:
    return bool(trace.values.min(initial=0) > -OVER_RANGE and trace.values.max(initial=0) < OVER_RANGE)


def require_in_range(signal: Channel, trace: Trace) -> None:
    if not _is_in_range(trace):
        time = trace.time[(np.abs(trace.values) >= OVER_RANGE).argmax()]
        raise InputError(f"{signal} is beyond the instrument's range at {time:.6g} s; record it in a wider range")


def _clipped(pulse: Trace) -> Trace:
    """A pulse beyond the range still shows when it began. It is put well outside all other samples."""
    if _is_in_range(pulse):
        return pulse
    limit = 2 * float(np.abs(pulse.values[np.abs(pulse.values) < OVER_RANGE]).max(initial=0)) + 1
    return Trace(pulse.time, pulse.values.clip(-limit, limit))


def _thermogram(signal: Channel, trace: Trace, zero: float, flags: tuple[Flag, ...]) -> Thermogram:
    scale, unit = signal_unit(signal.title.unit)
    time = trace.time - zero if zero else trace.time
    values = trace.values if scale == 1 else trace.values * scale
    return Thermogram(time, values, unit, flags + trace.flags)
