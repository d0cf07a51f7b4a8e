"""The evidence that the steps and the contributions work on: used shots, their levels, and series.

A series is one specimen at one level.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, stdev

import numpy as np

from metro.flash.arrays import Array
from metro.flash.fitting.refits import Refits
from metro.flash.models.protocol import Traits
from metro.flash.shot.summary import Summary
from metro.gum.line import Line
from metro.measurement.campaign import LoadedCampaign, LoadedSpecimen, ShotEntry
from metro.measurement.finding import Finding

# While a shot lasts, the specimen is in effect this many adiabatic rises above the furnace (Parker et al.).
EFFECTIVE_RISE = 1.6
# No relative uncertainty is taken as smaller, which keeps weights finite where simulated records have no noise.
LEAST_UNCERTAINTY = 1e-7


@dataclass(frozen=True)
class UsedShot:
    entry: ShotEntry
    fit: Summary

    @property
    def height(self) -> float:
        """The amplitude at a gain of one. A signal that is already in kelvin has had the gain taken out."""
        gain = 1.0 if self.fit.unit == "K" else self.entry.gain or 1.0
        return abs(self.fit.amplitude or 0.0) / gain

    @property
    def relative_error(self) -> float:
        """The standard error that the record's noise gives the diffusivity, as a fraction of it."""
        return self.fit.standard_error / self.fit.diffusivity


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

    @cached_property
    def fluctuation(self) -> float:
        """The standard deviation of the temperatures. It needs two shots."""
        return stdev(self.temperatures)

    @cached_property
    def shots_by_specimen(self) -> dict[str, list[UsedShot]]:
        """By the specimen's id."""
        shots: dict[str, list[UsedShot]] = {}
        for shot in self.shots:
            shots.setdefault(shot.entry.specimen.id, []).append(shot)
        return shots


@dataclass(frozen=True)
class LevelDrift:
    """Over 20 half times, as a rise. `by_statement` says that the statement, which all levels share, sets `error`."""

    value: float
    error: float
    in_kelvin: bool
    by_statement: bool


@dataclass(frozen=True, eq=False)
class Series:
    """The evidence that a contribution is a function of.

    `diffusivity` is the intrinsic value. Contributions added by users may rely on it and on `temperature`,
    `thickness`, `half_time`, `biot`, `energy` and `specimen_id`.
    """

    campaign: LoadedCampaign
    level: Level
    specimen: LoadedSpecimen
    shots: tuple[UsedShot, ...]
    slope: float | None  # d ln α/dT at the level.
    abscissa: Array | None
    apparent: Array  # Referred to the level's temperature.
    line: Line | None = None
    not_extrapolated: Finding | None = None  # The reason.
    drift: LevelDrift | None = None  # What the shots are corrected for, if the rules correct them.
    rim_is_modelled: bool = False  # Whether heat loss is charged by the spread of models of the disc.
    doubted_lift: float = 0.0  # How far the mean lies above the intercept of a line whose slope is not physical.
    slope_is_smooth: bool = True  # At a kink or a transition it is only a bound, even as to its sign.

    @property
    def diffusivity(self) -> float:
        return self.line.intercept if self.line else float(self.apparent.mean())

    @property
    def temperature(self) -> float:
        return self.level.temperature

    @property
    def thickness(self) -> float:
        return self.specimen.thickness

    @property
    def specimen_id(self) -> str:
        return self.specimen.id

    @cached_property
    def half_time(self) -> float:
        return fmean(shot.fit.half_time for shot in self.shots)

    @cached_property
    def biot(self) -> float | None:
        """None if a shot comes from a result table."""
        numbers = [shot.fit.biot for shot in self.shots if shot.fit.biot is not None]
        return fmean(numbers) if len(numbers) == len(self.shots) else None

    @property
    def energy(self) -> float | None:
        """The mean of the pulses' energies; None unless every shot states one."""
        energies = [shot.entry.energy for shot in self.shots if shot.entry.energy]
        return fmean(energies) if len(energies) == len(self.shots) else None

    @cached_property
    def refits(self) -> list[Refits] | None:
        """None if a shot comes from a result table."""
        refits = [shot.fit.refits for shot in self.shots if shot.fit.refits]
        return refits if len(refits) == len(self.shots) else None

    @property
    def linearised(self) -> bool:
        """Whether every shot's signal was linearised by Planck's law."""
        return all(shot.fit.linearisation is not None for shot in self.shots)

    @cached_property
    def influence(self) -> Array:
        """Each shot's share in a relative change of the intrinsic value. The shares sum to one."""
        weights = self.line.intercept_weights if self.line else 1 / len(self.shots)
        return weights * self.apparent / self.diffusivity

    @property
    def mean_rise(self) -> float | None:
        """In kelvin: by the shots themselves, or else as a test report states it."""
        if rises := self.rises():
            return fmean(rises)
        stated = self.campaign.report and self.campaign.report.stated_rise
        return stated.kelvin if stated and not stated.is_bound else None

    def carry(self, changes: Iterable[float]) -> float:
        """The relative change of the intrinsic value, from the relative change of each shot."""
        return float(self.influence @ np.fromiter(changes, float))

    def rises(self) -> list[float] | None:
        """Each shot's adiabatic rise in kelvin, where the signal or the detector's sensitivity gives it."""
        rises = [rise for shot in self.shots if (rise := kelvin_rise(self.campaign, shot))]
        return rises if len(rises) == len(self.shots) else None

    @property
    def traits(self) -> Traits | None:
        """What the fitted model can do; None for values from a result table."""
        return self.shots[0].fit.traits

    @cached_property
    def per_second(self) -> float:
        """The relative change of the value per second by which time zero is taken later."""
        return self.carry(refits.per_second_of_origin for refits in self.refits or ())

    def each_shot(self) -> list["Series"]:
        """As series of one shot, at its own temperature and with the diffusivity that its fit gives."""
        return [
            Series(
                self.campaign,
                Level((shot,)),
                self.specimen,
                (shot,),
                self.slope,
                None,
                np.array([shot.fit.diffusivity]),
            )
            for shot in self.shots
        ]

    def scaled(self, factor: float) -> "Series":
        line = self.line and replace(self.line, intercept=factor * self.line.intercept, slope=factor * self.line.slope)
        return replace(self, apparent=factor * self.apparent, line=line)


def kelvin_rise(campaign: LoadedCampaign, shot: UsedShot) -> float | None:
    """The adiabatic rise, where the signal or the detector's sensitivity gives it."""
    sensitivity = {"K": 1.0, "V": campaign.instrument.sensitivity}.get(shot.fit.unit)
    return shot.height / sensitivity if sensitivity else None
