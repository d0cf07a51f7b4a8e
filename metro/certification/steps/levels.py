"""Step 2: group the shots into temperature levels."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from metro.certification.campaign import ShotEntry
from metro.flash.shot.summary import Summary

LEVEL_GAP = 10.0  # K


@dataclass(frozen=True)
class UsedShot:
    entry: ShotEntry
    fit: Summary


@dataclass(frozen=True, eq=False)
class Level:
    """The used shots of all specimens at one temperature, coldest first."""

    shots: tuple[UsedShot, ...]

    @cached_property
    def temperatures(self) -> list[float]:
        return [shot.entry.temperature for shot in self.shots]

    @cached_property
    def temperature(self) -> float:
        return fmean(self.temperatures)


def group_levels(shots: Iterable[UsedShot]) -> list[Level]:
    groups: list[list[UsedShot]] = []
    for shot in sorted(shots, key=lambda shot: shot.entry.temperature):
        if not groups or shot.entry.temperature - groups[-1][-1].entry.temperature > LEVEL_GAP + 1e-9:
            groups.append([])
        groups[-1].append(shot)
    return [Level(tuple(group)) for group in groups]
