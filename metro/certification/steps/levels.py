"""Step 2: group the shots into temperature levels."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean

from metro.certification.steps.set_points import Group, Reading, find_set_points
from metro.errors import InputError, quoted
from metro.measurement.campaign import ShotEntry
from metro.measurement.series import Level, UsedShot

_LEAST_STEP = 0.1  # K. A certificate prints temperatures to tenths, so nearer levels would read as one.


def group_levels(shots: Iterable[UsedShot]) -> list[Level]:
    listed = list(shots)
    groups = group_readings([reading_of(shot.entry, shot.fit.repeats) for shot in listed])
    _require_distinct(groups)
    return [Level(tuple(listed[reading.place] for reading in group)) for group in groups]


def reading_of(entry: ShotEntry, repeats: int = 1) -> Reading:
    return Reading(entry.temperature, entry.specimen.id, entry.run, entry.level, repeats)


def group_readings(readings: Sequence[Reading]) -> list[Group]:
    """A group for each level, coldest first. Each reading has its `place` among those given."""
    ordered = sorted((reading._replace(place=place) for place, reading in enumerate(readings)), key=_kelvin)
    return sorted(_as_named(find_set_points(ordered)), key=_mean)


def _as_named(set_points: Sequence[Group]) -> list[Group]:
    """The shots table's names overrule. A shot without one goes with the nearest named shot of its set point."""
    unnamed = []
    by_name: dict[str | None, Group] = defaultdict(list)
    for set_point in set_points:
        named = [reading for reading in set_point if reading.level]
        if not named:
            unnamed.append(set_point)
            continue
        for reading in set_point:
            by_name[reading.level or _nearest(named, reading.kelvin).level].append(reading)
    return [*unnamed, *by_name.values()]


def _require_distinct(groups: Sequence[Group]) -> None:
    for colder, hotter in pairwise(groups):
        if _mean(hotter) - _mean(colder) < _LEAST_STEP:
            names = sorted({quoted(reading.level) for reading in (*colder, *hotter) if reading.level})
            raise InputError(
                f"the shots table's column 'level' makes two levels at {_mean(colder):.1f} K ({', '.join(names)}); "
                "give them one name, and tell heating from cooling in a column 'run'"
            )


def _nearest(readings: Group, kelvin: float) -> Reading:
    above = bisect(readings, kelvin, key=_kelvin)
    return min(readings[max(above - 1, 0) : above + 1], key=lambda reading: abs(reading.kelvin - kelvin))


def _kelvin(reading: Reading) -> float:
    return reading.kelvin


def _mean(group: Group) -> float:
    return fmean(map(_kelvin, group))
