"""Step 4: combine the specimens at a level, and test that they agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from metro.certification.ledger import Errors, Ledger, weighted_errors
from metro.contributions import BetweenSpecimens, between_specimens, pulse_heating
from metro.flash.arrays import Array
from metro.gum.budget import Budget
from metro.gum.correlation import components_of, covariance_matrix, gather
from metro.gum.quantity import Quantity, nests_of, weighted_sum
from metro.gum.studies.consensus import Consensus, consensus
from metro.measurement.series import LEAST_UNCERTAINTY, Level, Series

_LEAST_THICKNESS_RATIO = 1.2  # Discs nearer in thickness than this show no trend.
_TREND_COVERAGE = 0.99  # A trend is reported beyond this interval, so one sound campaign in a hundred shows one.


class Evaluated(NamedTuple):
    """A series with the errors that the contributions give it."""

    series: Series
    errors: Errors


@dataclass(frozen=True, eq=False)
class Combination:
    level: Level
    series: tuple[Series, ...]
    series_errors: tuple[Errors, ...]
    unshared: Array  # Each specimen's own relative standard uncertainty.
    agreement: Consensus
    diffusivity: float
    errors: Errors
    trend: Quantity | None  # The relative change from the thinnest disc to the thickest.
    excess: float  # The relative spread between specimens that is charged.


def combine_levels(ledger: Ledger, levels: Sequence[Sequence[Evaluated]]) -> list[Combination]:
    """Each level's combination, with the spread between specimens.

    A level that lacks some specimens cannot show their spread, so it is charged at least that of the fullest levels.
    """
    combinations = [_combine(ledger, level) for level in levels]
    specimens = len({series.specimen_id for level in levels for series, _ in level})
    fullest = max(len(level) for level in levels)
    pooled = math.sqrt(fmean(level.excess**2 for level in combinations if len(level.series) == fullest))
    charged = []
    for combination in combinations:
        if len(combination.series) < specimens and pooled > combination.excess:
            charged.append(_with_spread(ledger, combination, pooled, fullest))
        else:
            charged.append(_with_spread(ledger, combination, combination.excess, len(combination.series)))
    return charged


def _with_spread(ledger: Ledger, combination: Combination, excess: float, specimens: int) -> Combination:
    if not excess:
        return combination
    term = between_specimens.excess_spread(excess, specimens)
    spread = ledger.error(ledger.contribution(BetweenSpecimens.id), term, combination.level)
    errors = replace(combination.errors, direct=combination.errors.direct + spread)
    return replace(combination, errors=errors, excess=excess)


def _combine(ledger: Ledger, level: Sequence[Evaluated]) -> Combination:
    """The mean, weighted by what the specimens do not share. Shared errors pass through it whole."""
    all_series = tuple(evaluated.series for evaluated in level)
    all_errors = tuple(evaluated.errors for evaluated in level)
    values = np.array([series.diffusivity for series in all_series])
    unshared = np.array([ledger.uncertainty(errors.carried, "specimen", "series") for errors in all_errors])
    if any(series.line for series in all_series):  # Then a specimen that is not extrapolated has its heating to itself.
        unshared = np.hypot(unshared, [pulse_heating.uncertainty_left(series) for series in all_series])
    covariance = None
    if ledger.contribution(BetweenSpecimens.id).measured:
        covariance = covariance_of([errors.carried for errors in all_errors]) * values.mean() ** 2
    agreement = consensus(values, unshared * values.mean(), covariance)
    mean = float(agreement.weights @ values)
    deviations = [
        ledger.part(errors.carried, "specimen", "series") + deviation
        for errors, deviation in zip(all_errors, (values / mean - 1).tolist(), strict=True)
    ]
    return Combination(
        level=all_series[0].level,
        series=all_series,
        series_errors=all_errors,
        unshared=unshared,
        agreement=agreement,
        diffusivity=mean,
        errors=weighted_errors((agreement.weights * values / mean).tolist(), all_errors),
        trend=_trend(np.array([series.thickness for series in all_series]), deviations, unshared**-2),
        excess=agreement.excess / mean,
    )


def covariance_of(errors: Sequence[Quantity]) -> Array:
    components = [components_of(error) for error in errors]
    correlations = gather((), (nest for error in errors for nest in nests_of(error)))
    return covariance_matrix(components, correlations)


def _trend(thickness: Array, deviations: list[Quantity], weights: Array) -> Quantity | None:
    """The weighted slope of the deviations against thickness, times the range of thickness."""
    if thickness.max() < _LEAST_THICKNESS_RATIO * thickness.min():
        return None
    centred = thickness - np.average(thickness, weights=weights)
    return weighted_sum(np.ptp(thickness) * weights * centred / (weights @ centred**2), deviations)


def overall_trend(combinations: Sequence[Combination]) -> Budget | None:
    """The weighted mean of the levels' trends with thickness."""
    trends = [combination.trend for combination in combinations if combination.trend is not None]
    if not trends:
        return None
    weights = np.array([max(Budget(trend).standard_uncertainty, LEAST_UNCERTAINTY) ** -2 for trend in trends])
    return Budget(weighted_sum(weights / weights.sum(), trends), coverage=_TREND_COVERAGE)
