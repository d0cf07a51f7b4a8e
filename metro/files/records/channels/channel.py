"""What every layout with channels offers, and how the user names one of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from metro.errors import InputError, quoted
from metro.files.records.reading import NoTimeUnit
from metro.files.tables.titles import Title, bare_unit, is_usual, title_of
from metro.files.text.quantities import TIME
from metro.flash.arrays import Array
from metro.flash.records import Flag

MAX_CHANNELS = 256
OVERVIEW_SAMPLES = 2000  # Enough to show a channel's shape, so that only those that matter are read in full.
HOW_TO_GIVE_THE_UNIT = "title it like time/ms, or give --time-unit (in a campaign, time_unit under [analysis])"
_LISTED = 12  # Columns in one message.
_NUMBER = re.compile(r"(column ?)?([0-9]{1,6})")


@dataclass(frozen=True)
class Channel:
    """`column` counts from zero. Channels of one `group` were recorded together."""

    column: int
    title: Title
    group: str = ""

    @property
    def label(self) -> str:
        return f"{self.group}/{self.title.text}" if self.group else self.title.text

    def __str__(self) -> str:
        number = f"column {self.column + 1}"
        return f"{number} ({quoted(self.label)})" if self.title.text else number


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel against seconds on the file's own axis, with its values as they are written."""

    time: Array
    values: Array
    flags: tuple[Flag, ...] = ()


class Recording(Protocol):
    @property
    def channels(self) -> Sequence[Channel]:
        """The columns of numbers, without those of time."""

    @property
    def counts_from_start(self) -> bool:
        """Whether the time axis starts with the recording, and so says nothing of the pulse."""

    @property
    def first_is_signal(self) -> bool:
        """Whether the layout has the convention that the signal follows the time."""

    def overview(self) -> dict[int, Array]:
        """Some thousand values of each channel, from first to last, by its column."""

    def traces(self, signal: Channel, others: Sequence[Channel]) -> list[Trace]:
        """The signal, in which a fault is refused; then the others, in which a faulty sample is left out."""


def listed(channels: Sequence[Channel]) -> str:
    more = f" and {len(channels) - _LISTED} more" if len(channels) > _LISTED else ""
    return ", ".join(map(str, channels[:_LISTED])) + more


def how_to_name(role: str) -> str:
    return f"--{role}-column (in a campaign, {role}_column)"


def named_channel(name: str, channels: Sequence[Channel], role: str) -> Channel:
    """By its title, with or without the unit, or by its number from 1."""
    wanted = name.strip().casefold()
    matches = [channel for channel in channels if wanted in (channel.label.casefold(), channel.title.text.casefold())]
    if number := _NUMBER.fullmatch(wanted):
        by_number = [channel for channel in channels if channel.column + 1 == int(number[2])]
        matches += [channel for channel in by_number if channel not in matches]
    if not matches and (bare := title_of(name)).words and not bare.unit:
        matches = [channel for channel in channels if bare.words == channel.title.words]
    if not matches:
        raise InputError(f"the {role} column {quoted(name)} is not among those that can be it: {listed(channels)}")
    if len(matches) > 1:
        raise InputError(
            f"the {role} column {quoted(name)} could be any of {listed(matches)}; "
            f"name it like 'column {matches[0].column + 1}'"
        )
    return matches[0]


def require_few_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"the record has {count:,} channels, and the limit is {MAX_CHANNELS}")


def channel_of(column: int, text: str, unit: str = "", label: str = "") -> Channel:
    """A `label` that the operator gave the channel says more than its number."""
    title = title_of(text)
    if "/" in text and not is_usual(title.unit):  # A terminal's name, such as Dev1/ai0.
        title = title_of(text.replace("/", " "))
    name = title_of(label).label or title.label
    return Channel(column, Title(text, f"ch{name}" if name.isdigit() else name, title.unit or bare_unit(unit)))


def seconds_per(unit: str, given: str | None) -> float:
    """The file's unit of time, which the user's may repeat but not contradict."""
    if not unit and not given:
        raise NoTimeUnit(f"the time column has no unit; {HOW_TO_GIVE_THE_UNIT}")
    scale, _ = TIME.require(unit or given or "")
    if given and TIME.require(given)[0] != scale:
        raise InputError(f"the file's unit of time, {quoted(unit)}, contradicts the one that was given, {given}")
    return scale
