"""The diffusivity at a temperature that is asked for, in place of the one that the furnace reached."""

import math
from bisect import bisect
from dataclasses import replace

import numpy as np

from metro.certification.ledger import weighted_errors
from metro.certification.steps.one_pass import Pass, Point
from metro.certification.steps.temperature.support import transitions_between
from metro.contributions.temperature import function_choice
from metro.contributions.terms import bounded
from metro.errors import InputError
from metro.gum.rounding import tenths
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign

_REACH = 6.0  # K. A furnace settles so near its set point, and α(T) is straight over so short a step.
_WIDEST_GAP = 2.5  # The ratio of two levels that may be joined without a function.
_BEND = 1.0  # d² ln α/d(ln T)² at the minimum of a/T + bT, which is taken as the most for a solid with no transition.
_SHIFT = Phrase("term.shift_to_round")


def at_temperature(campaign: LoadedCampaign, final: Pass, kelvin: float) -> Point:
    """On the temperature function where there is one; else from a level close by, along d ln α/dT."""
    levels = [combination.level.temperature for combination in final.combinations]
    nearest = min(range(len(levels)), key=lambda number: abs(levels[number] - kelvin))
    if final.function and levels[0] <= kelvin <= levels[-1]:
        return final.between_levels(kelvin, nearest)

    step = kelvin - levels[nearest]
    if not step:
        return final.at_level(nearest)
    where = f"no value can be given at {tenths(kelvin)} K"
    level = f"the nearest level, {tenths(levels[nearest])} K"
    if abs(step) > _REACH:
        lacking = "values are not extrapolated" if final.function else "no temperature function joins the levels"
        raise InputError(
            f"{where}: it is more than {_REACH:g} K from {level}, and {lacking}; choose another temperature"
        )
    low, high = sorted((kelvin, levels[nearest]))
    if any(low <= transition <= high for transition in campaign.material.transitions or ()):
        raise InputError(f"{where}: a transition lies between it and {level}; choose another temperature")
    slope = final.slopes(campaign)[nearest].value
    if slope is None:
        raise InputError(f"{where}: dα/dT is not known; state [analysis] temperature_coefficient")

    point = final.at_level(nearest)
    shift = slope * step
    # The slope comes from other temperatures, so the shift may be wrong by all of itself.
    errors = final.with_term(point.errors, bounded(_SHIFT, abs(shift)), point.combination.level)
    return replace(point, temperature=kelvin, diffusivity=point.diffusivity * math.exp(shift), errors=errors)


def anywhere_in_range(campaign: LoadedCampaign, final: Pass, kelvin: float) -> Point:
    """As above. Levels that are too few for a function are joined by a power of T, unless they lie far apart."""
    levels = [combination.level.temperature for combination in final.combinations]
    hotter = bisect(levels, kelvin)
    if final.function or final.no_function or kelvin in levels or not 0 < hotter < len(levels):
        return at_temperature(campaign, final, kelvin)
    low, high = final.at_level(hotter - 1), final.at_level(hotter)
    is_too_wide = high.temperature > _WIDEST_GAP * low.temperature
    if is_too_wide or transitions_between(campaign, low.temperature, high.temperature):
        return at_temperature(campaign, final, kelvin)
    share = math.log(kelvin / low.temperature) / math.log(high.temperature / low.temperature)
    diffusivity = low.diffusivity ** (1 - share) * high.diffusivity**share
    # Nothing shows the curve's bend, so it may lie as far off as the straight line, or as the line in 1/α.
    ends = [low.temperature, high.temperature]
    straight = np.interp(kelvin, ends, [low.diffusivity, high.diffusivity])
    inverse = 1 / np.interp(kelvin, ends, [1 / low.diffusivity, 1 / high.diffusivity])
    # It may also bend between equal ends, as where radiation takes over from conduction.
    by_a_bend = _BEND / 2 * math.log(kelvin / low.temperature) * math.log(high.temperature / kelvin)
    doubt = float(max(abs(straight / diffusivity - 1), abs(inverse / diffusivity - 1), by_a_bend))
    errors = weighted_errors([1 - share, share], [low.errors, high.errors])
    errors = final.with_term(errors, function_choice(doubt), low.combination.level)
    return Point(kelvin, diffusivity, errors, (low if share < 0.5 else high).combination)
