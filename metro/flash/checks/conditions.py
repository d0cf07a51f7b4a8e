"""Checks on how a shot was taken: its length, noise and resolution, and the speed of pulse and detector."""

import numpy as np

from metro.flash.fitting.fit import Fit
from metro.flash.records import Flag, Setup, per_cent


def inverted_polarity(fit: Fit) -> Flag | None:
    if fit.amplitude > 0:
        return None
    return Flag("inverted_polarity", "the signal falls, and is read as a rise with inverted polarity", fit.amplitude)


def beam_ignored(fit: Fit, setup: Setup) -> Flag | None:
    if fit.model not in ("slab", "transparent"):
        return None
    if setup.beam_diameter and not setup.diameter:
        message = "the beam’s diameter is not used, and the whole face is taken as lit"
        return Flag("beam_ignored", message, setup.beam_diameter, remedy="give the specimen’s diameter")
    if not setup.partly_lit:
        return None
    share = ((setup.beam_diameter or 0) / (setup.diameter or 1)) ** 2
    message = f"the beam lights {per_cent(share)} of the face, and the {fit.model} model takes all of it as lit"
    return Flag("beam_ignored", message, share, remedy="α is biased, so widen the beam or use the disc model")


def flash_spike(fit: Fit) -> Flag | None:
    window = fit._window
    if not window.spike.any():
        return None
    height = float(np.abs(window.residuals[window.spike]).max()) / window.peak
    return Flag(
        "flash_spike",
        f"a flash spike of {per_cent(height)} of the rise is left out ({window.spike.sum()} samples)",
        height,
    )


def outliers(fit: Fit) -> Flag | None:
    window = fit._window
    far = ~(window.kept | window.spike)
    count = int(far.sum())
    # Gaussian noise itself passes the screen's threshold now and then, but only just.
    if not count or (count < 3 + 2e-5 * len(far) and np.abs(window.residuals[far]).max() < 6 * window.scatter):
        return None
    return Flag("outliers", f"outlying samples are left out: {count} of {len(far)}", count)


def short_record(fit: Fit) -> Flag | None:
    if fit._length >= 6:
        return None
    message = f"the record lasts {fit._length:.1f} half times, which tells heat loss poorly from diffusivity"
    return Flag("short_record", message, fit._length, remedy="record for ten or more")


def coarse_sampling(fit: Fit) -> Flag | None:
    if (count := fit._window.samples_within(fit.half_time)) >= 5:
        return None
    message = f"the half time holds too few samples ({count}) to tell a spike or an outlier from the rise"
    return Flag("coarse_sampling", message, count, remedy="sample faster")


def low_signal_to_noise(fit: Fit) -> Flag | None:
    window = fit._window
    if window.peak >= 12 * window.scatter:
        return None
    ratio = window.peak / window.scatter
    return Flag("low_signal_to_noise", f"the rise is only {ratio:.1f} times the noise", ratio)


def coarse_quantisation(fit: Fit) -> Flag | None:
    step = fit._window.quantum / fit._window.peak
    if step < 0.01:
        return None
    message = f"the signal is quantised in steps of {per_cent(step)} of the rise"
    return Flag("coarse_quantisation", message, step, remedy="raise the gain")


def slow_pulse(fit: Fit) -> Flag | None:
    # Twice the centroid, so that a faint tail does not count as width.
    return _slow("slow_pulse", "the pulse lasts", 2 * fit._window.centroid / fit.half_time, 0.2)


def slow_detector(fit: Fit) -> Flag | None:
    return _slow("slow_detector", "the detector's response time is", fit._window.lag / fit.half_time, 0.05)


def _slow(name: str, subject: str, ratio: float, limit: float) -> Flag | None:
    if ratio <= limit:
        return None
    return Flag(name, f"{subject} {per_cent(ratio)} of the half time, so the result leans on its model", ratio)
