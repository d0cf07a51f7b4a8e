"""Channels that are the columns of a text, each with its time axis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metro.errors import InputError
from metro.files.records.channels.channel import OVERVIEW_SAMPLES, Channel, Trace
from metro.files.tables.samples import Samples
from metro.files.text.clock_times import elapsed
from metro.flash.arrays import Array
from metro.flash.records import Flag

_Whole = NDArray[np.int64]


@dataclass(frozen=True)
class Axis:
    """Seconds are start + step × the column's number, or × the row's number from zero where there is no column."""

    column: int | None
    step: float = 1.0
    start: float = 0.0
    is_clock: bool = False  # The column holds times of day.

    def seconds(self, numbers: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):  # The record refuses a time that is no number.
            scaled = numbers if self.step == 1 else numbers * self.step
            return scaled + self.start if self.start else scaled


@dataclass(frozen=True)
class TextRecording:
    body: Samples
    axes: dict[Channel, Axis]
    counts_from_start: bool = False
    first_is_signal: bool = False
    flags: tuple[Flag, ...] = ()

    @property
    def channels(self) -> Sequence[Channel]:
        return list(self.axes)

    def overview(self) -> dict[int, Array]:
        return self._overview

    @cached_property
    def _overview(self) -> dict[int, Array]:
        time_columns = {axis.column for axis in self.axes.values() if axis.column is not None}
        columns = self.body.spread(sorted({channel.column for channel in self.axes} | time_columns), OVERVIEW_SAMPLES)
        overview = {}
        for channel, axis in self.axes.items():
            time = columns[axis.column] if axis.column is not None else np.zeros(0)
            is_reversed = len(time) > 1 and time[-1] < time[0]
            overview[channel.column] = columns[channel.column][:: -1 if is_reversed else 1]
        return overview

    def traces(self, signal: Channel, others: Sequence[Channel]) -> list[Trace]:
        traces = self._regular([signal, *others]) or self._by_line(signal, others)
        return [replace(traces[0], flags=self.flags + traces[0].flags), *traces[1:]]

    def _regular(self, channels: Sequence[Channel]) -> list[Trace] | None:
        """All in one pass, if every cell is a number and time ascends."""
        axes = {self.axes[channel] for channel in channels}
        if any(axis.is_clock for axis in axes):
            return None
        wanted = {channel.column for channel in channels} | {axis.column for axis in axes if axis.column is not None}
        columns = self.body.read_regular(sorted(wanted))
        if columns is None:
            return None
        times = {}
        for axis in axes:
            rows = len(columns[channels[0].column])
            numbers = np.arange(rows, dtype=float) if axis.column is None else columns[axis.column]
            if not (np.isfinite(numbers[[0, -1]]).all() and (numbers[1:] >= numbers[:-1]).all()):
                return None
            times[axis] = axis.seconds(numbers)
        return [Trace(times[self.axes[channel]], columns[channel.column]) for channel in channels]

    def _by_line(self, signal: Channel, others: Sequence[Channel]) -> list[Trace]:
        axis = self.axes[signal]
        strict = [signal.column] if axis.column is None else [axis.column, signal.column]
        lenient = [at for channel in others for at in (self.axes[channel].column, channel.column) if at is not None]
        columns, line_numbers = self.body.read_by_line(strict, lenient, axis.column if axis.is_clock else None)
        traces = []
        for channel in (signal, *others):
            own = self.axes[channel]
            numbers = np.arange(len(line_numbers), dtype=float) if own.column is None else columns[own.column]
            time = elapsed(numbers) if own.is_clock else own.seconds(numbers)
            present = np.flatnonzero(~np.isnan(columns[channel.column]) & np.isfinite(time))
            flags: tuple[Flag, ...] = ()
            if channel == signal:
                present = _in_order(present, time[present], line_numbers, is_clock=own.is_clock)
                flags = _missing_samples(np.delete(line_numbers, present))
            else:
                present = present[time[present].argsort(kind="stable")]
            traces.append(Trace(time[present], columns[channel.column][present], flags))
        return traces


def _in_order(rows: _Whole, time: Array, line_numbers: _Whole, *, is_clock: bool) -> _Whole:
    """A table may be written from its last sample to its first."""
    steps = np.diff(time)
    if is_clock and (steps == 0).any():
        raise InputError(
            "rows share their time stamps, so the clock is too coarse for the samples; log the elapsed time too",
            row=int(line_numbers[rows[(steps == 0).argmax() + 1]]),
        )
    if len(steps) and (steps <= 0).all():
        return rows[::-1]
    if (steps < 0).any():
        line = int(line_numbers[rows[(steps < 0).argmax() + 1]])
        raise InputError("time runs backwards; a file holds one shot, in order", row=line)
    return rows


def _missing_samples(line_numbers: _Whole) -> tuple[Flag, ...]:
    if not (count := len(line_numbers)):
        return ()
    message = f"rows without a time or a signal are passed over: {count}, from line {line_numbers[0]}"
    return (Flag("missing_samples", message, count),)
