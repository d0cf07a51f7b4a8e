"""LabVIEW's binary TDMS file: groups of channels, timed by their waveform properties or by a channel of times."""

import io
import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from metro.errors import InputError, located
from metro.files.records.channels.channel import (
    OVERVIEW_SAMPLES,
    Channel,
    Trace,
    channel_of,
    how_to_name,
    named_channel,
    require_few_channels,
)
from metro.files.records.channels.record import OVER_RANGE, read_shot
from metro.files.records.layouts.rigs.heading import is_time_unit, scale_of_axis
from metro.files.records.reading import Companion, Context, Metadata, Reading, Source
from metro.flash.arrays import Array
from metro.flash.records import MAX_SAMPLES, Flag

_SECOND = np.timedelta64(1, "s")
_HARMLESS_WARNINGS = ("Error decoding string", "Segment version mismatch")


def read(source: Source) -> list[Reading] | None:
    if source.content.startswith(b"TDSh"):
        raise Companion("this is the index of a TDMS file; name the .tdms file")
    if not (channels := recording(source)):
        return None
    return [read_shot(channels, source.context.columns, Metadata())]


def recording(source: Source) -> "_TdmsRecording | None":
    if not source.content.startswith(b"TDSm"):
        return None
    from nptdms import TdmsFile

    stored = {}
    with _refusing_damage():
        groups = [group for group in TdmsFile.open(io.BytesIO(source.content)).groups() if group.channels()]
        in_order = [(group.name, channel) for group in groups for channel in group.channels()]
        require_few_channels(len(in_order) - 1)
        for column, (group, channel) in enumerate(in_order):
            if len(channel) > MAX_SAMPLES:
                raise InputError(f"the record has {len(channel):,} samples, and the limit is {MAX_SAMPLES:,}")
            if len(channel) > 1 and channel.dtype.kind in "biufM":
                titled = channel_of(column, channel.name, str(channel.properties.get("unit_string", "")))
                stored[replace(titled, group=group if len(groups) > 1 else "")] = channel
    if not stored:
        raise InputError("the TDMS file holds no channel of numbers")
    return _TdmsRecording(stored, source.context)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """npTDMS only logs that a file is cut short or cannot be scaled, and raises whatever damage happens to cause."""
    from nptdms.log import log_manager

    complaints = []
    thread = threading.get_ident()

    def keep(entry: logging.LogRecord) -> bool:
        if threading.get_ident() != thread:
            return True
        if not entry.getMessage().startswith(_HARMLESS_WARNINGS):
            complaints.append(entry.getMessage())
        return False

    log_manager.console_handler.addFilter(keep)
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        complaints.append(str(error) or type(error).__name__)
    finally:
        log_manager.console_handler.removeFilter(keep)
    if complaints:
        raise InputError(f"the TDMS file is damaged, cut short or of a kind that is not read: {complaints[0][:100]!r}")


@dataclass(frozen=True)
class _TdmsRecording:
    stored: dict[Channel, Any]  # npTDMS's channels, whose samples are read when they are asked for.
    context: Context
    counts_from_start = True
    first_is_signal = False

    @cached_property
    def channels(self) -> Sequence[Channel]:
        return [channel for channel in self.stored if channel not in self._times and not self._is_stamped(channel)]

    @cached_property
    def _times(self) -> list[Channel]:
        """Numbers with a title or unit of time, then time stamps."""
        if name := self.context.columns.time:
            return [named_channel(name, list(self.stored), "time")]
        times = [
            channel
            for channel in self.stored
            if channel.title.is_a("time") or is_time_unit(channel.title.unit) or self._is_stamped(channel)
        ]
        return sorted(times, key=self._is_stamped)

    def _is_stamped(self, channel: Channel) -> bool:
        return self.stored[channel].dtype.kind == "M"

    def overview(self) -> dict[int, Array]:
        return self._overview

    @cached_property
    def _overview(self) -> dict[int, Array]:
        overview = {}
        for channel in self.channels:
            values = self._values(channel)
            thinned = values[:: max(len(values) // OVERVIEW_SAMPLES, 1)]
            overview[channel.column] = thinned[np.abs(thinned) < OVER_RANGE]
        return overview

    def traces(self, signal: Channel, others: Sequence[Channel]) -> list[Trace]:
        return [self._trace(channel, signal) for channel in (signal, *others)]

    def _values(self, channel: Channel) -> Array:
        with _refusing_damage():
            values = self.stored[channel][:]
            if self._is_stamped(channel):
                values = (values - values[0]) / _SECOND
            return np.asarray(values, dtype=float)

    def _trace(self, channel: Channel, signal: Channel) -> Trace:
        values = self._values(channel)
        with located(channel):
            time = self._time(channel, len(values), signal)
        present = ~np.isnan(values)
        if present.all():
            return Trace(time, values)
        lacking = int((~present).sum())
        flag = Flag("missing_samples", f"samples that are not a number are passed over: {lacking}", lacking)
        return Trace(time[present], values[present], (flag,))

    def _time(self, channel: Channel, count: int, signal: Channel) -> Array:
        """LabVIEW writes an increment of 1 for values that came without timing."""
        properties = self.stored[channel].properties
        increment = properties.get("wf_increment", 1)
        if increment != 1 and not self.context.columns.time:
            scale = scale_of_axis(str(properties.get("wf_xunit_string") or "s"), self.context.time_unit)
            with _refusing_damage():
                start = float(properties.get("wf_start_offset", 0.0)) * scale + self._delay(channel, signal)
                time = start + np.arange(count) * (float(increment) * scale)
            if not increment > 0:
                raise InputError(f"its wf_increment is {increment}, and must be positive")
            return self._checked(time)
        for times in self._times:
            if times.group == channel.group and len(self.stored[times]) == count:
                scale = 1.0 if self._is_stamped(times) else scale_of_axis(times.title.unit, self.context.time_unit)
                return self._checked(self._values(times)) * scale
        raise InputError(
            "it has no wf_increment other than LabVIEW's default of 1, and its group has no time channel of its "
            f"length; save it as a waveform, or name the times with {how_to_name('time')}"
        )

    def _delay(self, channel: Channel, signal: Channel) -> float:
        """Channels of two tasks may start at different moments."""
        own_start = self.stored[channel].properties.get("wf_start_time")
        signal_start = self.stored[signal].properties.get("wf_start_time")
        if isinstance(own_start, np.datetime64) and isinstance(signal_start, np.datetime64):
            return float((own_start - signal_start) / _SECOND)
        return 0.0

    @staticmethod
    def _checked(time: Array) -> Array:
        if not (np.abs(time) < OVER_RANGE).all():
            raise InputError("its times are not all numbers")
        return time
