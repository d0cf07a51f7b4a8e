"""Step 2: group the shots into temperature levels."""

from collections.abc import Iterable

from metro.certification.series import Level, UsedShot
from metro.errors import InputError

LEVEL_GAP = 10.0  # K. A furnace holds a set point more closely than this, and set points are usually farther apart.
MAX_LEVELS = 200
_ROUNDING = 1e-9  # K. A gap of exactly 10 K stays one after the conversion from °C.


def group_levels(shots: Iterable[UsedShot]) -> list[Level]:
    """In order of temperature, a new level starts after every gap of more than LEVEL_GAP."""
    groups: list[list[UsedShot]] = []
    previous = None
    for shot in sorted(shots, key=lambda shot: shot.entry.temperature):
        if previous is None or shot.entry.temperature - previous > LEVEL_GAP + _ROUNDING:
            groups.append([])
        groups[-1].append(shot)
        previous = shot.entry.temperature
    if len(groups) > MAX_LEVELS:
        raise InputError(f"there are {len(groups)} temperature levels, and the limit is {MAX_LEVELS}")
    return [Level(tuple(group)) for group in groups]
