"""Step 4: combine the specimens at a level, and test that they agree."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro.certification._contributions import between_specimens
from metro.certification._ledger import Errors, Ledger, weighted_errors
from metro.certification._levels import Level
from metro.certification._series import Series
from metro.flash._records import Array
from metro.gum._budget import Budget
from metro.gum._consensus import Consensus, consensus
from metro.gum._quantity import Quantity, weighted_sum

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

    @property
    def excess(self) -> float:
        return self.agreement.excess / self.diffusivity


def combine(ledger: Ledger, series: Sequence[Series]) -> Combination:
    """The mean, weighted by what the specimens do not share. Shared errors pass through it whole."""
    level = series[0].level
    each = [ledger.evaluate(one) for one in series]
    values = np.array([one.diffusivity for one in series])
    unshared = np.array([ledger.uncertainty(errors.carried, "specimen", "series") for errors in each])
    agreement = consensus(values, unshared * values.mean())
    mean = float(agreement.weights @ values)
    errors = weighted_errors((agreement.weights * values / mean).tolist(), each)
    if agreement.excess:
        term = between_specimens.excess_spread(agreement.excess / mean, len(series))
        errors = replace(errors, direct=errors.direct + ledger.error(between_specimens.CONTRIBUTION, term, level))
    deviations = [
        ledger.part(one.carried, "specimen", "series") + (value / mean - 1)
        for one, value in zip(each, values, strict=True)
    ]
    trend = _trend(np.array([one.thickness for one in series]), deviations, unshared**-2)
    return Combination(level, tuple(series), tuple(each), unshared, agreement, mean, errors, trend)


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
