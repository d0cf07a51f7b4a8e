"""Findings about the levels, and the function through them."""

from collections.abc import Iterator

from metro.certification.finding import Finding, charged, note
from metro.certification.results import Certification
from metro.certification.steps.levels import LEVEL_GAP
from metro.certification.steps.temperature_function import LEAST_LEVELS_FOR_AUTO

_LARGE_RESIDUAL = 0.02  # About the whole U of a good measurement.
_DISTANT_LEVELS = 1.5  # Over a larger ratio of temperatures, α(T) is no longer one power law.
_WIDE_BAND = 1.5  # The function's U between the levels, over the largest at a level.
_WIDE_LEVEL = 2 * LEVEL_GAP  # A level so wide may be several set points, chained by small gaps.


def poor_function(result: Certification) -> Iterator[Finding]:
    if result.function:
        worst = float(max(abs(result.function.residuals)))
        if worst > _LARGE_RESIDUAL:
            yield charged("function_misfit", departure=worst)
    elif result.campaign.analysis.temperature_function == "auto" and len(result.certified) >= LEAST_LEVELS_FOR_AUTO:
        yield note("no_function")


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


def wide_levels(result: Certification) -> Iterator[Finding]:
    for value in result.certified:
        readings = value.combination.level.temperatures
        if max(readings) - min(readings) > _WIDE_LEVEL:
            yield note("wide_level", [value.temperature], coldest=min(readings), hottest=max(readings), gap=LEVEL_GAP)
