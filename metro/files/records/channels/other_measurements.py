"""A calorimeter or a dilatometer also records something that rises with time. Such a record must never be fitted."""

from collections.abc import Sequence

import numpy as np

from metro.errors import quoted
from metro.files.records.channels.channel import Channel, Recording
from metro.files.records.reading import Columns, OtherTable
from metro.files.tables.titles import Title
from metro.files.text.quantities import HEAT_CAPACITY, LENGTH, MASS, TEMPERATURE
from metro.flash.arrays import Array

# A temperature that moves so far, and so steadily, is a furnace's programme. A rear face levels off.
_LEAST_RAMP = 20.0  # K
_STEADY = 0.995  # Its correlation with the rows' order. That of a shot that ends at its half time is 0.96.


def require_a_flash(recording: Recording, columns: Columns) -> None:
    varying = list(recording.channels)
    if len(varying) > 1:  # A specimen's mass or size may stand in a column of its own.
        overview = recording.overview()
        varying = [channel for channel in varying if len(np.unique(overview[channel.column])) > 1]
        for channel in varying:
            refuse_a_ramp(channel, overview[channel.column])
    refuse_other_measurements([channel.title for channel in varying], columns)


def refuse_other_measurements(titles: Sequence[Title], columns: Columns) -> None:
    """By the titles of the columns that vary, unless the user names the signal or a title speaks of a flash."""
    if columns.signal or any(title.has("laser") or {"detector", "rise"} & set(title.words) for title in titles):
        return
    for title in titles:
        denominator = title.unit.partition("/")[2]  # A calorimeter's signal is per mass.
        has_its_unit = any(kind.usual(title.unit) for kind in (HEAT_CAPACITY, LENGTH, MASS)) or MASS.usual(denominator)
        if title.is_a("other_measurement") or has_its_unit:
            raise OtherTable(
                f"this is no flash record: {quoted(title.text)} is what a calorimeter, a balance or a dilatometer gives"
            )


def refuse_a_ramp(channel: Channel, values: Array) -> None:
    if not (conversion := TEMPERATURE.usual(channel.title.unit)) or len(values) < 3:
        return
    span = np.ptp(values) * conversion[0]
    if span > _LEAST_RAMP and abs(np.corrcoef(values, np.arange(len(values)))[0, 1]) > _STEADY:
        raise OtherTable(f"this is no flash record: {channel} moves steadily by {span:.0f} K, as a furnace's ramp does")
