"""The diffusivity at a temperature that a test report asks for, in place of the one that the furnace reached."""

import math
from dataclasses import replace

from metro.certification.steps.one_pass import Pass, Point
from metro.contributions.contribution import bounded
from metro.errors import InputError
from metro.gum.rounding import tenths
from metro.languages import Phrase
from metro.measurement.campaign import LoadedCampaign

_REACH = 6.0  # K. A furnace settles so near its set point, and α(T) is straight over so short a step.
_SHIFT = Phrase("term.shift_to_round")


def at_temperature(campaign: LoadedCampaign, final: Pass, kelvin: float) -> Point:
    """On the temperature function where there is one; else from a level close by, along d ln α/dT."""
    levels = [combination.level.temperature for combination in final.combinations]
    nearest = min(range(len(levels)), key=lambda number: abs(levels[number] - kelvin))
    if final.function and levels[0] <= kelvin <= levels[-1]:
        return final.between_levels(kelvin, nearest)

    step = kelvin - levels[nearest]
    where = f"test.temperatures: no value can be given at {tenths(kelvin)} K"
    level = f"the nearest level, {tenths(levels[nearest])} K"
    if abs(step) > _REACH:
        lacking = "values are not extrapolated" if final.function else "no temperature function joins the levels"
        raise InputError(f"{where}: it is more than {_REACH:g} K from {level}, and {lacking}; remove it")
    low, high = sorted((kelvin, levels[nearest]))
    if any(low <= transition <= high for transition in campaign.material.transitions or ()):
        raise InputError(f"{where}: a transition lies between it and {level}; remove it")
    slope = final.slopes(campaign)[nearest].value
    if slope is None:
        raise InputError(f"{where}: dα/dT is not known; state [analysis] temperature_coefficient")

    point = final.at_level(nearest)
    shift = slope * step
    # The slope comes from other temperatures, so the shift may be wrong by all of itself.
    errors = final.with_term(point.errors, bounded(_SHIFT, abs(shift)), point.combination.level)
    return replace(point, temperature=kelvin, diffusivity=point.diffusivity * math.exp(shift), errors=errors)
