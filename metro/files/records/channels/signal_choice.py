"""Which channel is the rear face's signal."""

from collections.abc import Sequence
from dataclasses import dataclass

from metro.errors import InputError
from metro.files.records.channels.channel import Channel, Recording, how_to_name, listed, named_channel
from metro.files.records.channels.shapes import moves, rises
from metro.files.records.reading import Columns
from metro.files.tables.vocabulary import VOCABULARY
from metro.flash.records import Flag

_SIGNAL_WORDS = VOCABULARY["words"]["signal"].split()
# The others say what is measured, but not where. They do not choose between two columns that rise without a flag.
_SURE_WORDS = set(_SIGNAL_WORDS) - {"voltage", "amplitude", "temperature"}


@dataclass(frozen=True)
class Signals:
    """One channel, or a sphere's two."""

    channels: Sequence[Channel]
    flags: tuple[Flag, ...] = ()


def choose_signals(recording: Recording, columns: Columns) -> Signals:
    if not recording.channels:
        raise InputError("the file has a time axis, but no column of numbers beside it")
    if columns.signal:
        names = columns.signal.split(",", 1) if columns.paired else [columns.signal]
        return Signals([named_channel(name, recording.channels, "signal") for name in names])
    channels = list(recording.channels)
    if columns.names_a_pulse:
        channels.remove(named_channel(columns.pulse or "", channels, "pulse"))
    if not channels:
        raise InputError("the pulse column is the only one beside the time, so the file holds no signal")
    if len(channels) == 1:
        return Signals(channels)
    likely = _likely(channels)
    overview = recording.overview()
    rising = [channel for channel in likely if rises(overview[channel.column])]
    by_title = _best_titled(likely)
    if columns.paired and len(by_title) == 2 and len(rising) != 1:
        return Signals(by_title)
    if not rising:
        return _without_a_rise(by_title, channels, recording)
    best = _best_titled(rising)
    if columns.paired and (len(best) == 2 or (len(best) > 2 and recording.first_is_signal)):
        message = f"{listed(best[:2])} are read as the signals, since they are the first that rise"
        return Signals(best[:2], (_chosen(message, best[0]),))
    if len(best) > 1:
        return _first_of_several(best, by_title, recording)
    (signal,) = best
    if by_title == best and (len(rising) == 1 or _SURE_WORDS.intersection(signal.title.words)):
        return Signals(best)
    if len(rising) == 1:
        message = f"{signal} is read as the signal, since it alone rises as a rear face does"
    else:
        message = f"{listed(rising)} rise, and {signal} is read as the signal because of its title"
    return Signals(best, (_chosen(message, signal),))


def by_title_alone(channels: Sequence[Channel]) -> Signals:
    """For a vendor's table, whose signal may be too weak to rise."""
    if not channels:
        raise InputError("the table has no column for the signal")
    first, *others = _best_titled(_likely(channels))
    return _assumed(f"several columns could be the signal, and {first} is read", first) if others else Signals([first])


def _likely(channels: Sequence[Channel]) -> list[Channel]:
    return [channel for channel in channels if not channel.title.has("no_signal", "laser", "trigger")] or list(channels)


def _best_titled(channels: list[Channel]) -> list[Channel]:
    for word in _SIGNAL_WORDS:
        if titled := [channel for channel in channels if word in channel.title.words]:
            return titled
    return channels


def _chosen(message: str, signal: Channel) -> Flag:
    return Flag("column_chosen", message, signal.column + 1, remedy=f"to choose yourself, give {how_to_name('signal')}")


def _assumed(message: str, signal: Channel) -> Signals:
    remedy = f"name the right one with {how_to_name('signal')}"
    return Signals([signal], (Flag("column_assumed", message, signal.column + 1, remedy=remedy),))


def _without_a_rise(by_title: list[Channel], channels: list[Channel], recording: Recording) -> Signals:
    """A weak or short record may still be fitted, if something else points to its column."""
    if len(by_title) == 1:
        return Signals(by_title)
    first = by_title[0]
    if recording.first_is_signal and moves(recording.overview()[first.column]):
        return _assumed(f"no column clearly rises, and {first} is read", first)
    raise InputError(
        f"no column rises and levels off as a rear face does, among {listed(channels)}; "
        f"if one of them is the signal, name it with {how_to_name('signal')}"
    )


def _first_of_several(rising: list[Channel], by_title: list[Channel], recording: Recording) -> Signals:
    if recording.first_is_signal and rising[0] == by_title[0]:
        return _assumed(f"several columns rise, {listed(rising)}, and the first is read", rising[0])
    raise InputError(f"several columns rise: {listed(rising)}; name the signal with {how_to_name('signal')}")
