"""d ln α/dT at the levels, which is never taken across a declared transition, nor averaged away at a cusp."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from metro.certification.steps.temperature.function import TemperatureFunction, slopes_without_function
from metro.certification.steps.temperature.support import AT_A_TRANSITION, transitions_between
from metro.certification.steps.thickness_set import Combination
from metro.contributions.examination import ordinary
from metro.flash.arrays import Array
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import EFFECTIVE_RISE, Level, kelvin_rise

# Where α(T) is smooth, a parabola's slope lies between these multiples of the steeper chord to a neighbour.
_SMOOTH = (2 / 3, 2.0)
_SLOPE_AT_A_TRANSITION = 0.03  # 1/K. Assumed: a cusp that changes α by a third within 10 K.
_RESOLVING_STEP = 10.0  # K. Levels so near on both sides measure the slope at a transition.
_THERMOMETER_REACH = 2  # Standard uncertainties.


@dataclass(frozen=True)
class Slope:
    """`assumed` says why the levels do not give it."""

    value: float | None
    assumed: Literal["alone", "at_transition"] | None = None
    is_smooth: bool = True  # Else it is the steeper side's, and serves only as a bound.


def level_slopes(
    campaign: LoadedCampaign, combinations: Sequence[Combination], function: TemperatureFunction | None
) -> list[Slope]:
    kelvin = np.array([combination.level.temperature for combination in combinations])
    values = np.array([combination.diffusivity for combination in combinations])
    chords = _chords(campaign, kelvin, values)
    central = function.slopes().tolist() if function else _central(campaign, kelvin, values, chords)
    slopes = []
    for index, (combination, slope) in enumerate(zip(combinations, central, strict=True)):
        neighbours = {
            other: chords[link] for other, link in ((index - 1, index - 1), (index + 1, index)) if link in chords
        }
        steeper = max(neighbours.values(), key=abs, default=0.0) / float(kelvin[index])
        if _reaches_a_transition(campaign, combination.level):
            resolving = [other for other in neighbours if abs(kelvin[other] - kelvin[index]) <= _RESOLVING_STEP]
            slopes.append(_at_a_transition(max(steeper, slope or 0.0, key=abs), resolved=len(resolving) == 2))
        elif function or len(kelvin) == 1:
            slopes.append(Slope(slope))
        elif slope is None:
            here = combination.level.temperature
            elsewhere = max(map(abs, chords.values()), default=0.0) / here
            slopes.append(Slope(-max(ordinary.steepest_slope(here), elsewhere), "alone", is_smooth=False))
        else:
            slopes.append(_unless_at_a_kink(slope, steeper))
    return slopes


def _chords(campaign: LoadedCampaign, kelvin: Array, values: Array) -> dict[int, float]:
    """d ln α/d ln T from each level to the next, by the colder one's index, unless a transition lies between."""
    powers = (np.diff(np.log(values)) / np.diff(np.log(kelvin))).tolist()
    return {
        index: powers[index]
        for index, (colder, hotter) in enumerate(pairwise(kelvin.tolist()))
        if not transitions_between(campaign, colder, hotter)
    }


def _central(campaign: LoadedCampaign, kelvin: Array, values: Array, chords: dict[int, float]) -> list[float | None]:
    """From a parabola through each level's neighbours. None for a level that transitions part from all others."""
    starts = [index for index in range(len(kelvin)) if index - 1 not in chords]
    slopes: list[float | None] = []
    for start, stop in pairwise([*starts, len(kelvin)]):
        if stop - start == 1 and len(kelvin) > 1:
            slopes.append(None)
        else:
            slopes += slopes_without_function(campaign.analysis, kelvin[start:stop], values[start:stop])
    return slopes


def _unless_at_a_kink(central: float, steeper: float) -> Slope:
    """At a cusp the two sides cancel in the central slope, while an error of temperature moves α along one of them."""
    least, most = _SMOOTH
    if steeper and least <= central / steeper <= most:
        return Slope(central)
    return Slope(steeper, is_smooth=False)


def _at_a_transition(measured: float, *, resolved: bool) -> Slope:
    if resolved or abs(measured) >= _SLOPE_AT_A_TRANSITION:
        return Slope(measured, is_smooth=False)
    return Slope(math.copysign(_SLOPE_AT_A_TRANSITION, measured), "at_transition", is_smooth=False)


def _reaches_a_transition(campaign: LoadedCampaign, level: Level) -> bool:
    """By its readings, the thermometer's uncertainty, or the heating by its strongest pulse."""
    if not campaign.material.transitions:
        return False
    thermometer = math.hypot(*(statement.uncertainty.standard for statement in campaign.instrument.temperature))
    margin = max(_THERMOMETER_REACH * thermometer, AT_A_TRANSITION)
    heating = EFFECTIVE_RISE * max(kelvin_rise(campaign, shot) or 0.0 for shot in level.shots)
    coldest = min(level.temperatures) - margin
    hottest = max(level.temperatures) + margin + heating
    return any(coldest <= transition <= hottest for transition in campaign.material.transitions)
