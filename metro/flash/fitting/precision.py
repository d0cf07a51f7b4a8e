"""How precise a fit is for a record's length, by Monte Carlo (Berardi and Cuccurullo)."""

from dataclasses import dataclass, replace

import numpy as np

from metro.flash.arrays import Array
from metro.flash.fitting.least_squares import minimise
from metro.flash.fitting.problem import BIOT, RATE_AND_BIOT, Problem

_LENGTHS = np.arange(1, 13) / 2  # Peak times.
_RUNS = 100


@dataclass(frozen=True)
class Precision:
    """For each record length, in peak times: the relative standard deviations of α and of the Biot number."""

    lengths: Array
    diffusivity: Array
    biot: Array


def precision_study(problem: Problem, truth: Array, peak_time: float, noise: float, seed: int) -> Precision:
    """`problem.time` reaches six peak times, and `noise` is relative to the amplitude. Each run is cut twelve ways."""
    exact = problem.evaluate(truth).fitted
    signals = exact + np.random.default_rng(seed).normal(0, noise, (_RUNS, len(exact)))
    of_diffusivity = []
    of_biot = []
    for length in _LENGTHS:
        count = int(problem.time.searchsorted(length * peak_time, side="right"))
        cut = replace(problem, time=problem.time[:count])
        start = cut.evaluate(truth)
        kept = np.ones(count, dtype=bool)
        estimates = []
        for signal in signals:
            state, _ = minimise(cut, start, signal[:count], kept)
            estimates.append(state.values[RATE_AND_BIOT])
        log_rate_spread, biot_spread = np.std(estimates, axis=0, ddof=1)
        of_diffusivity.append(log_rate_spread)
        of_biot.append(biot_spread / truth[BIOT])
    return Precision(_LENGTHS, np.array(of_diffusivity), np.array(of_biot))
