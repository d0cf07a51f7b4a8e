"""Fit one record: search from each plausible start, and take the best result if it is a result at all."""

from typing import NamedTuple

import numpy as np

from metro.flash.fitting.profile_search import profiled_fit
from metro.flash.fitting.record_fit import RecordFit
from metro.flash.fitting.refusals import no_rise, require_a_record, require_a_result
from metro.flash.fitting.search import Search
from metro.flash.fitting.start_values import Match, find_starts, starts_after_a_jump
from metro.flash.models.protocol import Model, ProfiledModel
from metro.flash.records import Pulse, Setup, Thermogram, UnusableRecord

# A fit is beyond doubt if it leaves only a little noise, from before the pulse to past the peak.
_MOST_MISFIT_OVER_NOISE = 1.5  # Noise alone gives a ratio of one, give or take its scatter.
_MOST_MISFIT = 0.1  # Of the peak. More noise than this could hide a wrong match.
_LEAST_BASELINE = 8  # Samples before the pulse. Without them, a decaying tail resembles a falling signal.
_LEAST_HALF_TIMES = 6  # By then even a lossless curve has levelled off.

_FALLING_PENALTY = 1.5  # A falling signal is the rarer thing, and must fit clearly better.
_LEAST_SEEN = 1e-9  # Of the rise. It keeps a flat curve out of a divisor.


class _Attempt(NamedTuple):
    fit: RecordFit
    converged: bool


def fit_curve(record: Thermogram, setup: Setup, heat_flow: Model, pulse: Pulse) -> RecordFit:
    """The bare fit, with no flags. Raises UnusableRecord where there is no diffusivity to be had."""
    require_a_record(record, pulse.width + setup.detector_lag)
    attempts: list[_Attempt] = []
    delay = pulse.centroid + setup.detector_lag
    matches = find_starts(record.time, record.signal, delay)
    if heat_flow.traits.fits_optics:
        matches = starts_after_a_jump(record.time, record.signal, delay) + matches
    for match in matches:
        if attempts and _beyond_doubt(attempts[-1]):
            break
        try:
            attempts.append(_attempt(record, setup, heat_flow, pulse, match))
        except UnusableRecord:
            continue  # The other polarity may still give a result.
    if not attempts:
        raise no_rise()
    best = attempts[0] if len(attempts) == 1 else min(attempts, key=_badness)
    require_a_result(best.fit, best.converged)
    return best.fit


def _attempt(record: Thermogram, setup: Setup, heat_flow: Model, pulse: Pulse, match: Match) -> _Attempt:
    if heat_flow.traits.in_plane:
        assert isinstance(heat_flow, ProfiledModel)
        return _Attempt(*profiled_fit(record, setup, heat_flow, pulse, match.tabulated))
    search = Search(record, setup, heat_flow, pulse, match.refined)
    converged = search.run_clean()
    if not converged:  # What stands out may also have misled the refinement.
        search = Search(record, setup, heat_flow, pulse, match.tabulated)
        converged = search.run_screened()
    return _Attempt(search.result(), converged)


def _beyond_doubt(attempt: _Attempt) -> bool:
    """Whether no other start can do better."""
    if not attempt.converged:
        return False
    fit = attempt.fit
    leaves_only_noise = fit.misfit < min(_MOST_MISFIT_OVER_NOISE * fit.noise, _MOST_MISFIT)
    has_a_baseline = bool(fit.window.kept[0] and fit.window.time[_LEAST_BASELINE - 1] < 0)
    passes_the_peak = fit.length_in_half_times > _LEAST_HALF_TIMES
    return leaves_only_noise and has_a_baseline and passes_the_peak


def _badness(attempt: _Attempt) -> float:
    """A tail taken for the rise is noisy for its height; a spike taken for it misfits for its noise."""
    fit = attempt.fit
    window = fit.window
    noise = fit.noise
    penalty = _FALLING_PENALTY if fit.amplitude < 0 else 1.0
    share_of_rise_seen = float(np.ptp(window.fitted[window.kept])) / window.peak
    return penalty * max(fit.misfit, noise) ** 2 / noise / max(share_of_rise_seen, _LEAST_SEEN)
