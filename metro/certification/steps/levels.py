"""Step 2: group the shots into temperature levels."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from metro.certification.series import Level, UsedShot

LEVEL_GAP = 10.0  # K. A furnace holds a set point more closely than this, and set points are usually farther apart.
_ROUNDING = 1e-9  # K. A gap of exactly 10 K stays one after the conversion from °C.
_Shot = TypeVar("_Shot")


def group_levels(shots: Iterable[UsedShot]) -> list[Level]:
    return [Level(tuple(group)) for group in split_at_gaps(shots, lambda shot: shot.entry.temperature)]


def split_at_gaps(shots: Iterable[_Shot], temperature_of: Callable[[_Shot], float]) -> list[list[_Shot]]:
    """In order of temperature, a new level starts after every gap of more than LEVEL_GAP."""
    groups: list[list[_Shot]] = []
    previous = None
    for shot in sorted(shots, key=temperature_of):
        if previous is None or temperature_of(shot) - previous > LEVEL_GAP + _ROUNDING:
            groups.append([])
        groups[-1].append(shot)
        previous = temperature_of(shot)
    return groups
