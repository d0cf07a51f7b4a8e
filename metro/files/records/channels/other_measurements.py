"""A calorimeter or a dilatometer also records something that rises with time. Such a record is never fitted,
unless the user names its signal.
"""

from collections.abc import Sequence

import numpy as np

from metro.errors import quoted
from metro.files.records.channels.channel import Channel, Recording
from metro.files.records.reading import OtherTable
from metro.files.tables.titles import Title
from metro.files.text.quantities import HEAT_CAPACITY, LENGTH, MASS, TEMPERATURE
from metro.flash.arrays import Array

# A temperature that moves so far, and so steadily, is a furnace's programme. A rear face levels off.
_LEAST_RAMP = 20.0  # K
_STEADY = 0.995  # Its correlation with the rows' order. That of a shot that ends at its half time is 0.96.


def refuse_other_recordings(recording: Recording) -> None:
    """By any of its columns that varies. A specimen's mass or heat capacity may stand in a column of its own."""
    varying = list(recording.channels)
    if speaks_of_a_flash([channel.title for channel in varying]):
        return
    if len(varying) > 1:
        overview = recording.overview()
        varying = [channel for channel in varying if len(np.unique(overview[channel.column])) > 1]
        for channel in varying:
            _refuse_a_ramp(channel, overview[channel.column])
    refuse_other_titles([channel.title for channel in varying])


def speaks_of_a_flash(titles: Sequence[Title]) -> bool:
    return any(title.has("flash") for title in titles)


def refuse_other_titles(titles: Sequence[Title]) -> None:
    for title in titles:
        is_per_mass = MASS.usual(title.unit.partition("/")[2]) or HEAT_CAPACITY.usual(title.unit)
        if title.is_a("other_measurement") or is_per_mass:
            raise _no_flash_record(title)


def refuse_another_signal(signal: Channel, values: Array) -> None:
    """A rear face gives no weight, no length and no power."""
    title = signal.title
    is_a_size = any(kind.usual(title.unit) for kind in (LENGTH, MASS)) or title.unit in ("W", "mW", "uW")
    if not title.has("flash") and (title.is_a("no_flash_signal") or (is_a_size and "signal" not in title.words)):
        raise _no_flash_record(title)
    _refuse_a_ramp(signal, values)


def _no_flash_record(title: Title) -> OtherTable:
    return OtherTable(
        f"this is no flash record: {quoted(title.text)} is a calorimeter's, balance's, dilatometer's or furnace's"
    )


def _refuse_a_ramp(channel: Channel, values: Array) -> None:
    if not (conversion := TEMPERATURE.usual(channel.title.unit)) or len(values) < 3:
        return
    span = np.ptp(values) * conversion[0]
    if span > _LEAST_RAMP and abs(np.corrcoef(values, np.arange(len(values)))[0, 1]) > _STEADY:
        raise OtherTable(f"this is no flash record: {channel} moves steadily by {span:.0f} K, as a furnace's ramp does")
