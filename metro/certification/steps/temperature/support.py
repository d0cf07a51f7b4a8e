"""Where the levels support a function, and where none may be stated."""

from dataclasses import dataclass

import numpy as np

from metro.certification.steps.temperature.function import (
    LEAST_LEVELS_FOR_AUTO,
    TemperatureFunction,
    best_of,
    candidate_functions,
    fit_function,
)
from metro.flash.arrays import Array
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import Finding, note

AT_A_TRANSITION = 0.5  # K. A level so near was set on the transition, and lies on neither side of it.
_MOST_MOVE = 0.5  # Of a level's U. A larger move would use up more than the level's standard uncertainty.
_LEAST_TURN = 0.1  # Of the smallest U. A flat α(T) turns by less through noise alone, and that moves no value.
_GRID_POINTS = 400


@dataclass(frozen=True)
class Verdict:
    """The function, or why there is none although one was asked for."""

    function: TemperatureFunction | None = None
    objection: Finding | None = None


def supported_function(
    campaign: LoadedCampaign, kelvin: Array, values: Array, unshared: Array, expanded: Array
) -> Verdict:
    """`unshared` is each level's own relative standard uncertainty, and `expanded` its whole relative U."""
    choice = campaign.analysis.temperature_function
    if choice == "none" or (choice == "auto" and len(kelvin) < LEAST_LEVELS_FOR_AUTO):
        return Verdict()
    if crossed := transitions_between(campaign, kelvin[0], kelvin[-1]):
        return Verdict(objection=note("no_function/transition", transitions=crossed))
    if choice != "auto":
        named = fit_function(campaign.analysis, kelvin, values, unshared, expanded)
        assert named
        objection = _objection(named, expanded)
        return Verdict(objection=objection) if objection else Verdict(named)
    candidates = candidate_functions(kelvin, values, unshared, expanded)
    if not candidates:
        return Verdict(objection=note("no_function"))
    if supported := [function for function in candidates if not _objection(function, expanded)]:
        return Verdict(best_of(supported, candidates, values, unshared))
    nearest = min(candidates, key=lambda function: _moves(function, expanded).max())
    return Verdict(objection=_objection(nearest, expanded))


def transitions_between(campaign: LoadedCampaign, colder: float, hotter: float) -> tuple[float, ...]:
    declared = campaign.material.transitions or ()
    return tuple(kelvin for kelvin in declared if colder + AT_A_TRANSITION < kelvin < hotter - AT_A_TRANSITION)


def _objection(function: TemperatureFunction, expanded: Array) -> Finding | None:
    too_far = _moves(function, expanded) > _MOST_MOVE
    if too_far.any():
        departure = float(np.abs(function.residuals[too_far]).max())
        return note("no_function/moves", function.temperatures[too_far].tolist(), departure=departure)
    if turn := _turning_point(function, _LEAST_TURN * float(expanded.min())):
        return note("no_function/turns", near=turn)
    return None


def _moves(function: TemperatureFunction, expanded: Array) -> Array:
    """From each level's own value to the function's, over the level's U."""
    return np.abs(1 / (1 + function.residuals) - 1) / expanded


def _turning_point(function: TemperatureFunction, least: float) -> float | None:
    """The temperature of a peak or a trough that the function leaves by more than `least` on both sides.

    The levels fix neither the place nor the depth of such a turn, and it is how a transition shows from afar.
    """
    grid = np.linspace(function.temperatures[0], function.temperatures[-1], _GRID_POINTS)
    logarithm = np.log(function(grid))
    for curve in (logarithm, -logarithm):
        highest_before = np.maximum.accumulate(curve)
        highest_after = np.flip(np.maximum.accumulate(np.flip(curve)))
        depth = np.minimum(highest_before, highest_after) - curve
        if depth.max() > least:
            return float(grid[depth.argmax()])
    return None
