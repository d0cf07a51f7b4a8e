"""Channels that are the columns of a text, each with its time axis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metro.errors import InputError
from metro.files.records.channels.channel import OVERVIEW_SAMPLES, Channel, Trace
from metro.files.text.clock_times import clock_seconds
from metro.files.text.number_columns import Body, missing_samples, read_by_line
from metro.flash.arrays import Array
from metro.flash.records import Flag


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
    body: Body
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
        self.body.require_within_limit()
        traces = self._regular([signal, *others])
        if traces is None:
            alone = self._regular([signal]) if others else None
            traces = [alone[0] if alone else self._checked(signal), *map(self._tolerant, others)]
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

    def _checked(self, signal: Channel) -> Trace:
        axis = self.axes[signal]
        if axis.column is not None and not axis.is_clock:
            numbers, values, flags = read_by_line(self.body.text, self.body.layout(axis.column, signal.column))
            return Trace(axis.seconds(numbers), values, flags)
        values, line_numbers = self.body.read_cells(signal.column, strict=True)
        time = self._time_of_rows(axis, len(values))
        present = ~np.isnan(values) & ~np.isnan(time)
        if (backwards := np.diff(time[present]) < 0).any():
            line = line_numbers[present][backwards.argmax() + 1]
            raise InputError("time runs backwards; a file holds one shot, in order", row=line)
        if axis.is_clock and (repeated := np.diff(time[present]) == 0).any():
            raise InputError(
                "rows share their time stamps, so the clock is too coarse for the samples; log the elapsed time too",
                row=line_numbers[present][repeated.argmax() + 1],
            )
        lacking = line_numbers[~present]
        flags = missing_samples(len(lacking), int(lacking[0])) if len(lacking) else ()
        return Trace(time[present], values[present], flags)

    def _tolerant(self, channel: Channel) -> Trace:
        values, _ = self.body.read_cells(channel.column, strict=False)
        time = self._time_of_rows(self.axes[channel], len(values))
        present = np.flatnonzero(~np.isnan(values) & np.isfinite(time))
        in_order = present[time[present].argsort(kind="stable")]
        return Trace(time[in_order], values[in_order])

    def _time_of_rows(self, axis: Axis, rows: int) -> Array:
        if axis.column is None:
            return axis.seconds(np.arange(rows, dtype=float))
        if axis.is_clock:
            return clock_seconds(cell for _, cell in self.body.cells(axis.column))[:rows]
        return axis.seconds(self.body.read_cells(axis.column, strict=False)[0][:rows])
