"""Whether the shots of a series scatter at random. If they do not, their mean is no better known than one of them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from metro.flash.arrays import Array
from metro.flash.noise import chance_limit
from metro.measurement.series import Series

_LEAST_SHOTS = 4  # Two to a population.
_LEAST_SPREAD = 0.005  # A quarter of an ordinary U.
_BEYOND_NOISE = 3.0  # Standard deviations of χ², by the shots' own standard errors.
_CONFIDENCE = 0.999  # One-sided, so that chance shows a trend or unlike runs in 2 series of 1000.
# Two groups are populations if their means lie so many standard deviations apart. The two halves of one normal
# population lie 2.7 apart, and chance adds about the second figure over the number of shots.
_APART = 4.0
_APART_BY_CHANCE = 24.0
_LEAST_REPEATABILITY = 0.002  # No apparatus repeats better, so two lone shots may differ by some multiple of this.


@dataclass(frozen=True)
class Structure:
    """Relative: `difference` is between the groups, or from the first shot to the last."""

    kind: Literal["runs", "populations", "trend"]
    difference: float
    uncertainty: float  # That of a value which stands for any one of the shots.


def structure_of(series: Series) -> Structure | None:
    if any(shot.fit.repeats > 1 for shot in series.shots):
        return None
    departures = series.apparent / series.diffusivity - 1
    if series.line and series.abscissa is not None:
        departures = departures - series.line.slope * series.abscissa / series.diffusivity
    noise = math.sqrt(np.mean([shot.relative_error**2 for shot in series.shots]))
    if runs := _unlike_runs(series, departures, noise):
        return runs
    dof = len(departures) - (2 if series.line else 1)
    if len(departures) < _LEAST_SHOTS or departures @ departures <= noise**2 * dof * chance_limit(dof, _BEYOND_NOISE):
        return None
    in_order = departures[np.argsort([shot.entry.line for shot in series.shots], kind="stable")]
    return _two_populations(departures, noise) or _trend(in_order, noise)


def _structure(kind: Literal["runs", "populations", "trend"], difference: float, departures: Array) -> Structure | None:
    """The shots' standard deviation; or, if that is larger, R(the distance to the farthest)."""
    if abs(difference) < _LEAST_SPREAD:
        return None
    uncertainty = max(float(departures.std(ddof=1)), float(np.abs(departures).max()) / math.sqrt(3))
    return Structure(kind, abs(difference), uncertainty)


def _unlike_runs(series: Series, departures: Array, noise: float) -> Structure | None:
    by_run: dict[str, list[float]] = defaultdict(list)
    for shot, departure in zip(series.shots, departures.tolist(), strict=True):
        if shot.entry.run:
            by_run[shot.entry.run].append(departure)
    if len(by_run) < 2:
        return None
    runs = sorted(map(np.array, by_run.values()), key=lambda run: run.mean())
    lowest, highest = runs[0], runs[-1]
    difference = float(highest.mean() - lowest.mean())
    dof = sum(len(run) - 1 for run in runs)
    scatter = math.sqrt(sum(run.var() * len(run) for run in runs) / max(dof, 1))
    error = max(scatter, noise, _LEAST_REPEATABILITY) * math.sqrt(1 / len(lowest) + 1 / len(highest))
    # The records' own errors count as some degrees of freedom, since the scatter is never taken as less.
    if difference < stdtrit(dof + 2 * _LEAST_SHOTS, _CONFIDENCE) * error:
        return None
    return _structure("runs", difference, departures)


def _two_populations(departures: Array, noise: float) -> Structure | None:
    """Parted at the widest gap that leaves two shots on either side."""
    ascending = np.sort(departures)
    split = 2 + int(np.diff(ascending)[1:-1].argmax())
    low, high = ascending[:split], ascending[split:]
    within = math.sqrt((low.var() * len(low) + high.var() * len(high)) / (len(departures) - 2))
    difference = float(high.mean() - low.mean())
    if difference < (_APART + _APART_BY_CHANCE / len(departures)) * max(within, noise):
        return None
    return _structure("populations", difference, departures)


def _trend(in_order: Array, noise: float) -> Structure | None:
    order = np.arange(len(in_order)) - (len(in_order) - 1) / 2
    slope = float(order @ in_order / (order @ order))
    residuals = in_order - in_order.mean() - slope * order
    dof = len(order) - 2
    error = max(math.sqrt(residuals @ residuals / dof), noise) / float(np.linalg.norm(order))
    if abs(slope) < stdtrit(dof + 2, _CONFIDENCE) * error:
        return None
    return _structure("trend", slope * (len(order) - 1), in_order)
