"""Checks on how a shot was taken: its length, noise and resolution, and the speed of pulse and detector."""

import numpy as np

from metro.flash.fitting.record_fit import RecordFit
from metro.flash.records import Flag, Setup, per_cent

# Gaussian noise itself passes the screen's threshold now and then, but only just.
_CHANCE_OUTLIERS = 3
_CHANCE_OUTLIERS_PER_SAMPLE = 2e-5
_CHANCE_OUTLIER_SIZE = 6  # Standard deviations.

_LEAST_HALF_TIMES = 6  # Heat loss shows in the decay, and a shorter record has little of it.
_LEAST_SAMPLES_PER_HALF_TIME = 5  # The screen judges a sample by two neighbours to either side.
_LEAST_SIGNAL_TO_NOISE = 12  # Below it, noise hides the faults that the other checks look for.
_COARSE_STEP = 0.01  # Of the peak. The rise then spans at most a hundred steps of the digitiser.
# Of the half time. Beyond these, the correction depends on the shape assumed and not on its delay alone.
_LONGEST_PULSE = 0.2
_LONGEST_LAG = 0.05


def inverted_polarity(fit: RecordFit) -> Flag | None:
    if fit.amplitude > 0:
        return None
    return Flag("inverted_polarity", "the signal falls, and is read as a rise with inverted polarity", fit.amplitude)


def beam_ignored(fit: RecordFit, setup: Setup) -> Flag | None:
    if not fit.heat_flow.traits.one_dimensional:
        return None
    if setup.beam_diameter and not setup.diameter:
        message = "the beam’s diameter is not used, and the whole face is taken as lit"
        return Flag("beam_ignored", message, setup.beam_diameter, remedy="give the specimen’s diameter")
    if not setup.partly_lit:
        return None
    share = ((setup.beam_diameter or 0) / (setup.diameter or 1)) ** 2
    message = f"the beam lights {per_cent(share)} of the face, and the {fit.model} model takes all of it as lit"
    return Flag("beam_ignored", message, share, remedy="α is biased, so widen the beam or use the disc model")


def flash_spike(fit: RecordFit) -> Flag | None:
    window = fit.window
    if not window.spike.any():
        return None
    height = float(np.abs(window.residuals[window.spike]).max()) / window.peak
    return Flag(
        "flash_spike",
        f"a flash spike of {per_cent(height)} of the rise is left out ({window.spike.sum()} samples)",
        height,
    )


def outliers(fit: RecordFit) -> Flag | None:
    window = fit.window
    far = ~(window.kept | window.spike)
    count = int(far.sum())
    if not count:
        return None
    few = count < _CHANCE_OUTLIERS + _CHANCE_OUTLIERS_PER_SAMPLE * len(far)
    if few and np.abs(window.residuals[far]).max() < _CHANCE_OUTLIER_SIZE * window.scatter:
        return None
    return Flag("outliers", f"outlying samples are left out: {count} of {len(far)}", count)


def short_record(fit: RecordFit) -> Flag | None:
    length = fit.length_in_half_times
    if length >= _LEAST_HALF_TIMES:
        return None
    message = f"the record lasts {length:.1f} half times, which tells heat loss poorly from diffusivity"
    return Flag("short_record", message, length, remedy="record for ten or more")


def coarse_sampling(fit: RecordFit) -> Flag | None:
    count = fit.samples_per_half_time
    if count >= _LEAST_SAMPLES_PER_HALF_TIME:
        return None
    message = f"the half time holds too few samples ({count}) to tell a spike or an outlier from the rise"
    return Flag("coarse_sampling", message, count, remedy="sample faster")


def low_signal_to_noise(fit: RecordFit) -> Flag | None:
    window = fit.window
    if window.peak >= _LEAST_SIGNAL_TO_NOISE * window.scatter:
        return None
    ratio = window.peak / window.scatter
    return Flag("low_signal_to_noise", f"the rise is only {ratio:.1f} times the noise", ratio)


def coarse_quantisation(fit: RecordFit) -> Flag | None:
    step = fit.window.quantum / fit.window.peak
    if step < _COARSE_STEP:
        return None
    message = f"the signal is quantised in steps of {per_cent(step)} of the rise"
    return Flag("coarse_quantisation", message, step, remedy="raise the gain")


def slow_pulse(fit: RecordFit) -> Flag | None:
    # Twice the centroid, so that a faint tail does not count as width.
    return _slow("slow_pulse", "the pulse lasts", 2 * fit.window.centroid / fit.half_time, _LONGEST_PULSE)


def slow_detector(fit: RecordFit) -> Flag | None:
    return _slow("slow_detector", "the detector's response time is", fit.window.lag / fit.half_time, _LONGEST_LAG)


def _slow(name: str, subject: str, ratio: float, limit: float) -> Flag | None:
    if ratio <= limit:
        return None
    return Flag(name, f"{subject} {per_cent(ratio)} of the half time, so the result leans on its model", ratio)
