"""Findings about the levels, and the function through them."""

from collections.abc import Iterator

from metro.certification.ledger import budget_of
from metro.certification.results import Certification
from metro.certification.steps.temperature.function import LEAST_LEVELS_FOR_AUTO
from metro.certification.steps.temperature.slopes import level_slopes
from metro.measurement.finding import Finding, charged, note

_LARGE_RESIDUAL = 0.02  # About the whole U of a good measurement.
_DISTANT_LEVELS = 1.5  # Over a larger ratio of temperatures, α(T) is no longer one power law.
_WIDE_BAND = 1.5  # The function's U between the levels, over the largest at a level.
_NOTICEABLE = 0.1  # Of U. A smaller change hardly shows in its two printed digits.


def poor_function(result: Certification) -> Iterator[Finding]:
    if result.function:
        worst = float(max(abs(result.function.residuals)))
        if worst > _LARGE_RESIDUAL:
            yield charged("function_misfit", departure=worst)
    elif result.no_function:
        yield result.no_function
    elif result.campaign.analysis.temperature_function == "auto" and len(result.certified) >= LEAST_LEVELS_FOR_AUTO:
        yield note("no_function")


def smoothing(result: Certification) -> Iterator[Finding]:
    """The levels at which the function's value or U is noticeably not the level's own."""
    if not result.function:
        return
    moves = {}
    changes_of_u = {}
    for value in result.certified:
        unsmoothed = budget_of(value.combination.diffusivity, value.combination.errors)
        if abs(value.diffusivity - unsmoothed.value) > _NOTICEABLE * value.expanded_uncertainty:
            moves[value.temperature] = abs(value.diffusivity / unsmoothed.value - 1)
        change = max(value.budget.expanded_uncertainty, value.floor) / max(unsmoothed.expanded_uncertainty, value.floor)
        if abs(change - 1) > _NOTICEABLE:
            changes_of_u[value.temperature] = change - 1
    if moves:
        yield note("smoothed/value", moves, change=max(moves.values()))
    if lowered := {kelvin: -change for kelvin, change in changes_of_u.items() if change < 0}:
        yield note("smoothed/lower_u", lowered, share=max(lowered.values()))
    if raised := {kelvin: change for kelvin, change in changes_of_u.items() if change > 0}:
        yield note("smoothed/higher_u", raised, share=max(raised.values()))


def assumed_slopes(result: Certification) -> Iterator[Finding]:
    combinations = [value.combination for value in result.certified]
    for value, slope in zip(
        result.certified, level_slopes(result.campaign, combinations, result.function), strict=True
    ):
        used = abs(value.combination.series[0].slope or 0.0)
        if slope.assumed == "alone":
            yield charged("transition_slope/alone", [value.temperature], change=used)
        elif slope.assumed == "at_transition":
            yield charged("transition_slope/at_transition", [value.temperature], change=used)


def doubtful_slope(result: Certification) -> Iterator[Finding]:
    temperatures = [value.temperature for value in result.certified]
    if len(temperatures) == 2 and max(temperatures) > _DISTANT_LEVELS * min(temperatures):
        yield note("slope_from_distant_levels")
    if len(temperatures) > 1 and result.campaign.analysis.temperature_coefficient is not None:
        yield note("stated_slope_not_used")


def sparse_levels(result: Certification) -> Iterator[Finding]:
    if not (band := result.band):
        return
    between_levels = band.expanded_uncertainty / band.diffusivity
    at_levels = max(value.expanded_uncertainty / value.diffusivity for value in result.certified)
    if between_levels.max() > _WIDE_BAND * at_levels:
        yield charged("sparse_levels", near=float(band.temperature[between_levels.argmax()]))
