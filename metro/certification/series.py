"""Step 3: one specimen at one level, extrapolated to zero pulse energy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

import numpy as np

from metro.certification.campaign import Campaign, Specimen
from metro.certification.steps.drift_correction import Drift, height, kelvin_rise, level_drift
from metro.certification.steps.levels import Level, UsedShot
from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.fitting.refits import Refits
from metro.gum.line import Line, fit_line

LEAST_SHOTS = 4
LEAST_SPAN = 1.5
# While a shot lasts, the specimen is in effect this many adiabatic rises above the furnace (Parker et al.).
EFFECTIVE_RISE = 1.6


@dataclass(frozen=True, eq=False)
class Series:
    """The evidence that a contribution is a function of.

    `diffusivity` is the intrinsic value. Contributions added by users may rely on it and on `temperature`,
    `thickness`, `half_time`, `biot` and `specimen_id`.
    """

    campaign: Campaign
    level: Level
    specimen: Specimen
    shots: tuple[UsedShot, ...]
    slope: float | None  # d ln α/dT at the level.
    abscissa: Array | None
    apparent: Array  # Referred to the level's temperature.
    line: Line | None
    not_extrapolated: str | None  # The reason.
    drift: Drift | None = None  # Under the measured rules, what the shots are corrected for.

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

    @property
    def half_time(self) -> float:
        return fmean(shot.fit.half_time for shot in self.shots)

    @property
    def biot(self) -> float | None:
        """None if a shot comes from a result table."""
        numbers = [shot.fit.biot for shot in self.shots if shot.fit.biot is not None]
        return fmean(numbers) if len(numbers) == len(self.shots) else None

    @property
    def refits(self) -> list[Refits] | None:
        """None if a shot comes from a result table."""
        refits = [shot.fit.refits for shot in self.shots if shot.fit.refits]
        return refits if len(refits) == len(self.shots) else None

    @property
    def influence(self) -> Array:
        """Each shot's share in a relative change of the intrinsic value. The shares sum to one."""
        weights = self.line.intercept_weights if self.line else 1 / len(self.shots)
        return weights * self.apparent / self.diffusivity

    @property
    def heating(self) -> float | None:
        """The relative bias that the pulse's heating leaves in the value; None if it cannot be known."""
        if self.line:
            return 0.0
        rises = self.rises()
        return self.slope * EFFECTIVE_RISE * fmean(rises) if rises and self.slope is not None else None

    def carry(self, changes: Iterable[float]) -> float:
        """The relative change of the intrinsic value, from the relative change of each shot."""
        return float(self.influence @ np.fromiter(changes, float))

    def rises(self) -> list[float] | None:
        """Each shot's adiabatic rise in kelvin, where the signal or the detector's sensitivity gives it."""
        rises = [rise for shot in self.shots if (rise := kelvin_rise(self.campaign, shot))]
        return rises if len(rises) == len(self.shots) else None

    @property
    def measured(self) -> bool:
        """Whether the rules are those that evaluate each contribution from evidence."""
        return self.campaign.analysis.rules == "measured"

    @cached_property
    def per_second(self) -> float:
        """The relative change of the value per second by which time zero is taken later."""
        return self.carry(each.per_second_of_origin for each in self.refits or ())

    def scaled(self, factor: float) -> "Series":
        line = self.line and replace(self.line, intercept=factor * self.line.intercept, slope=factor * self.line.slope)
        return replace(self, apparent=factor * self.apparent, line=line)


def per_drift(campaign: Campaign, shots: Sequence[UsedShot], drift: Drift) -> Array:
    """Each shot's relative change per unit of the level's drift."""
    rises = [kelvin_rise(campaign, shot) if drift.in_kelvin else height(shot) for shot in shots]
    return np.array(
        [
            shot.fit.refits.per_ramp / rise if shot.fit.refits and rise else 0.0
            for shot, rise in zip(shots, rises, strict=True)
        ]
    )


def extrapolate(campaign: Campaign, level: Level, specimen: Specimen, slope: float | None) -> Series:
    """The line of apparent diffusivity against amplitude or energy; failing that, the mean."""
    shots = tuple(shot for shot in level.shots if shot.entry.specimen is specimen)
    offsets = np.array([level.temperature - shot.entry.temperature for shot in shots])
    apparent = np.array([shot.fit.diffusivity for shot in shots]) * np.exp((slope or 0.0) * offsets)
    abscissa, drift, errors = _abscissa(campaign, shots), None, None
    if campaign.analysis.rules == "measured":
        errors = np.array([max(shot.fit.standard_error, 1e-7 * shot.fit.diffusivity) for shot in shots])
        # Near a Biot number of zero, noise can only lower α. Lifting that bound takes the bias out of the mean.
        apparent *= np.exp([shot.fit.refits.unbounded if shot.fit.refits else 0.0 for shot in shots])
        if drift := level_drift(campaign, level):
            apparent *= 1 - drift.value * per_drift(campaign, shots, drift)
    line = reason = None
    if any(shot.fit.repeats > 1 for shot in shots):
        reason = "the table gives only means of shots"
    elif len(shots) < LEAST_SHOTS:
        reason = f"fewer than {LEAST_SHOTS} shots"
    elif abscissa is None:
        reason = f"no {campaign.analysis.abscissa} is recorded"
    elif abscissa.max() < LEAST_SPAN * abscissa.min() * (1 - 1e-12):
        reason = f"the {campaign.analysis.abscissa} varies by less than a factor of {LEAST_SPAN}"
    elif (line := fit_line(abscissa, apparent, errors)).intercept <= 0:
        line, reason = None, "the line gives no positive intercept"
    return Series(campaign, level, specimen, shots, slope, abscissa, apparent, line, reason, drift)


def _abscissa(campaign: Campaign, shots: tuple[UsedShot, ...]) -> Array | None:
    if campaign.analysis.abscissa == "energy":
        values = [shot.entry.energy or 0.0 for shot in shots]
    else:
        values = [height(shot) for shot in shots]
        no_gain = [shot.entry for shot in shots if shot.entry.gain is None]
        if 0 < len(no_gain) < len(shots):
            raise InputError(
                f"the gain of {no_gain[0].file} is missing, and other shots of its level have one; fill it in"
            )
        if other := next((shot for shot in shots if shot.fit.unit != shots[0].fit.unit), None):
            raise InputError(
                f"{shots[0].entry.file} and {other.entry.file} give the signal in different units, so their "
                'amplitudes cannot be compared; state one unit in both, or set [analysis] abscissa = "energy"'
            )
    return np.array(values) if all(values) else None
