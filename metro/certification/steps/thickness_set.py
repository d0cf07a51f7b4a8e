"""Step 4: combine the specimens at a level, and test that they agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from metro.certification.contributions import between_specimens
from metro.certification.ledger import Errors, Ledger, weighted_errors
from metro.certification.series import Series
from metro.certification.steps.levels import Level
from metro.flash.arrays import Array
from metro.gum.budget import Budget
from metro.gum.correlation import components_of, gather, variance_parts
from metro.gum.quantity import Quantity, nests_of, weighted_sum
from metro.gum.studies.consensus import Consensus, consensus

_LEAST_THICKNESS_RATIO = 1.2  # Discs nearer in thickness than this show no trend.
TREND_COVERAGE = 0.99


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
    excess: float = 0.0  # The relative spread between specimens that is charged.


def combine_levels(ledger: Ledger, levels: Sequence[Sequence[tuple[Series, Errors]]]) -> list[Combination]:
    """Each level's combination, with the spread between specimens.

    A level that lacks some specimens cannot show their spread, so it is charged at least that of the others.
    """
    combinations = [_combine(ledger, *zip(*pairs, strict=True)) for pairs in levels]
    specimens = len({one.specimen_id for pairs in levels for one, _ in pairs})
    most = max(map(len, levels))
    pooled = math.sqrt(fmean(each.excess**2 for each in combinations if len(each.series) == most))
    for at, each in enumerate(combinations):
        borrowed = len(each.series) < specimens and pooled > each.excess
        if excess := pooled if borrowed else each.excess:
            term = between_specimens.excess_spread(excess, most if borrowed else len(each.series))
            direct = each.errors.direct + ledger.error(between_specimens.CONTRIBUTION, term, each.level)
            combinations[at] = replace(each, errors=replace(each.errors, direct=direct), excess=excess)
    return combinations


def _combine(ledger: Ledger, series: Sequence[Series], each: Sequence[Errors]) -> Combination:
    """The mean, weighted by what the specimens do not share. Shared errors pass through it whole."""
    values = np.array([one.diffusivity for one in series])
    unshared = np.array([ledger.uncertainty(errors.carried, "specimen", "series") for errors in each])
    heating = np.array([one.heating or 0.0 for one in series])
    if any(one.line for one in series):  # Then a specimen that is not extrapolated has its heating to itself.
        unshared = np.hypot(unshared, heating)
    agreement = consensus(
        values, unshared * values.mean(), _covariance(each) * values.mean() ** 2 if series[0].measured else None
    )
    mean = float(agreement.weights @ values)
    errors = weighted_errors((agreement.weights * values / mean).tolist(), each)
    deviations = [
        ledger.part(one.carried, "specimen", "series") + deviation
        for one, deviation in zip(each, (values / mean - 1 - heating).tolist(), strict=True)
    ]
    trend = _trend(np.array([one.thickness for one in series]), deviations, unshared**-2)
    excess = agreement.excess / mean
    return Combination(series[0].level, tuple(series), tuple(each), unshared, agreement, mean, errors, trend, excess)


def _covariance(each: Sequence[Errors]) -> Array:
    parts = [components_of(errors.carried) for errors in each]
    correlations = gather((), (nest for errors in each for nest in nests_of(errors.carried)))
    return np.array([[math.fsum(variance_parts(a, b, correlations).values()) for a in parts] for b in parts])


def _trend(thickness: Array, deviations: list[Quantity], weights: Array) -> Quantity | None:
    if thickness.max() < _LEAST_THICKNESS_RATIO * thickness.min():
        return None
    centred = thickness - np.average(thickness, weights=weights)
    return weighted_sum(np.ptp(thickness) * weights * centred / (weights @ centred**2), deviations)


def overall_trend(combinations: Sequence[Combination]) -> Budget | None:
    """The weighted mean of the levels' trends with thickness."""
    trends = [combination.trend for combination in combinations if combination.trend is not None]
    if not trends:
        return None
    weights = np.array([max(Budget(trend).standard_uncertainty, 1e-7) ** -2 for trend in trends])
    return Budget(weighted_sum(weights / weights.sum(), trends), coverage=TREND_COVERAGE)
