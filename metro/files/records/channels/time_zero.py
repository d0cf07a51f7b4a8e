"""Time zero from a laser or trigger channel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from metro.errors import InputError
from metro.files.records.channels.channel import Channel, Recording, Trace, how_to_name, listed, named_channel
from metro.files.records.channels.shapes import Edge, first_edge, half_rise_time, rises
from metro.files.records.reading import Columns
from metro.files.text.quantities import TEMPERATURE
from metro.flash.records import Flag

_BRIEF = 1.5  # Sample intervals: one sample, with room for rounding.
_LONG_PULSE = 0.005  # Of the half time. A pulse so long that is taken as instantaneous lowers α by 0.25 %.
_ROUNDING = 1e-3  # Of a sample interval: how far from zero a time may be that is meant as zero.


@dataclass(frozen=True)
class TimeZero:
    """On the file's own axis."""

    time: float = 0.0
    flags: tuple[Flag, ...] = ()
    long_pulse: float | None = None


def pulse_candidates(recording: Recording, signals: Sequence[Channel], columns: Columns) -> list[Channel]:
    others = [channel for channel in recording.channels if channel not in signals]
    if columns.names_a_pulse:
        return [named_channel(columns.pulse or "", others, "pulse")]
    if columns.pulse:
        return []
    others = [channel for channel in others if channel.group == signals[0].group and not _is_temperature(channel)]
    if titled := [channel for channel in others if _is_titled(channel)]:
        return titled
    anonymous = [channel for channel in others if channel.title.is_a("anonymous")]
    return [channel for channel in anonymous if not rises(recording.overview()[channel.column])]


def _is_temperature(channel: Channel) -> bool:
    return bool(TEMPERATURE.usual(channel.title.unit))


def _is_titled(channel: Channel) -> bool:
    return channel.title.has("laser", "trigger")


def find_time_zero(signal: Trace, pulses: dict[Channel, Trace], columns: Columns, counts_from_start: bool) -> TimeZero:
    """The file's own zero stands wherever the pulse agrees with it."""
    if columns.pulse and not columns.names_a_pulse:
        return TimeZero()
    edges = _edges(signal, pulses, named=columns.names_a_pulse)
    if not edges:
        return _without_a_pulse(signal, list(pulses), columns, counts_from_start)
    # A trigger may come before the light, so the laser's own channel is believed first.
    light = {channel: edge for channel, edge in edges.items() if not channel.title.has("trigger")}
    zero = _zero_from(light or edges, signal)
    return replace(zero, long_pulse=_long_pulse(light, signal, zero.time))


def _long_pulse(light: dict[Channel, Edge], signal: Trace, zero: float) -> float | None:
    """How long the light lasts, if the samples resolve that and it matters to the result."""
    edge = next(iter(light.values()), None)
    if not edge or edge.end is None:
        return None
    interval = float(signal.time[-1] - signal.time[0]) / len(signal.time)
    half_time = half_rise_time(signal.time, signal.values) - zero
    duration = edge.end - edge.half
    return duration if duration > max(_BRIEF * interval, _LONG_PULSE * half_time) else None


def _zero_from(edges: dict[Channel, Edge], signal: Trace) -> TimeZero:
    if any(_starts_at_zero(edge) for edge in edges.values()):
        return TimeZero()
    channel, edge = min(edges.items(), key=lambda pair: pair[1].onset)
    if any(other.before is not None and other.before > edge.half for other in edges.values()):
        onsets = ", ".join(f"{channel} at {_seconds(edge.onset)}" for channel, edge in edges.items())
        raise InputError(f"pulses start at different times: {onsets}; name the laser's with {how_to_name('pulse')}")
    if edge.before is None:
        return _on_from_the_start(channel, edge, signal)
    _require_one_pulse_before_the_rise(channel, edge, signal)
    return _moved(channel, edge)


def _edges(signal: Trace, pulses: dict[Channel, Trace], *, named: bool) -> dict[Channel, Edge]:
    """A channel that nothing marks as the pulse's counts only if all its pulses come before the rise."""
    edges = {}
    for channel, trace in pulses.items():
        edge = first_edge(trace.time, trace.values)
        if edge and (named or _is_titled(channel) or edge.last_start <= half_rise_time(signal.time, signal.values)):
            edges[channel] = edge
    return edges


def _starts_at_zero(edge: Edge) -> bool:
    if edge.before is None:
        return False
    rounding = _ROUNDING * (edge.onset - edge.before)
    return edge.before - rounding <= 0 <= edge.half + rounding


def _without_a_pulse(signal: Trace, silent: list[Channel], columns: Columns, counts_from_start: bool) -> TimeZero:
    if columns.names_a_pulse:
        raise InputError(f"no pulse stands out in {listed(silent)}, which is named as the pulse column")
    if signal.time[0] < 0 or not (silent or counts_from_start):
        return TimeZero()
    lack = f"no pulse shows in {listed(silent)}" if silent else "no column shows a pulse"
    message = f"{lack}, and the pulse is taken to start where the file's time is zero"
    return TimeZero(0.0, (Flag("time_zero_assumed", message, remedy=_remedy()),))


def _on_from_the_start(channel: Channel, edge: Edge, signal: Trace) -> TimeZero:
    """The record misses the onset, or the channel is a trigger that falls."""
    interval = float(signal.time[-1] - signal.time[0]) / len(signal.time)
    end = edge.onset if edge.end is None else edge.end
    falls_at_zero = edge.onset < 0 and abs(end) < _BRIEF * interval
    is_light = end - edge.onset < _BRIEF * interval or channel.title.has("laser")
    if falls_at_zero or (edge.onset == 0 and is_light):
        return TimeZero()
    if 0 <= edge.onset <= end - edge.onset:
        message = (
            f"{channel} is on from the first sample until {_seconds(end)}, "
            "and the pulse is taken to start where the file's time is zero"
        )
        return TimeZero(0.0, (Flag("time_zero_assumed", message, remedy=_remedy()),))
    raise InputError(
        f"{channel} is on from the first sample, at {_seconds(edge.onset)}, so the pulse's onset is not recorded; "
        f"if the file's time is zero at the onset, give 'none' as {how_to_name('pulse')}"
    )


def _require_one_pulse_before_the_rise(channel: Channel, edge: Edge, signal: Trace) -> None:
    half_risen = half_rise_time(signal.time, signal.values)
    if edge.onset > half_risen:
        raise InputError(
            f"the pulse in {channel} starts at {_seconds(edge.onset)}, after the signal has risen; "
            f"name the right column, or 'none', with {how_to_name('pulse')}"
        )
    if edge.last_start > half_risen:
        raise InputError(
            f"{channel} has several pulses, at {_seconds(edge.onset)} and {_seconds(edge.last_start)}; "
            "a file holds one shot"
        )


def _moved(channel: Channel, edge: Edge) -> TimeZero:
    message = f"time zero is taken from {channel}, whose pulse shows at {_seconds(edge.onset)}"
    if edge.before is not None:
        message += f" and may have begun up to {_seconds(edge.onset - edge.before)} before"
    return TimeZero(edge.onset, (Flag("time_zero_moved", message, edge.onset),))


def _remedy() -> str:
    return f"name the pulse's column with {how_to_name('pulse')}, or give 'none' there if that zero is right"


def _seconds(time: float) -> str:
    return f"{time:.6g} s"
