"""Signals that left the amplifier's range. No voltage is assumed: the record itself is the evidence."""

import math

import numpy as np

from metro.flash.fitting.fit import Fit
from metro.flash.noise import MEDIAN_TO_DEVIATION, sample_noise, second_differences
from metro.flash.records import Flag, per_cent
from metro.phrase import Phrase

_BLOCK = 40  # Samples over which noise is judged.
_COLLAPSED = 0.3


def saturation(fit: Fit) -> Flag | None:
    """The top is cut flat at one value, or is far quieter than the rise, as under soft saturation."""
    window = fit._window
    advice = "lower the gain or the pulse energy"
    top = (window.signal - window.residuals > 0.9 * window.peak).nonzero()[0]
    if len(top) < 5:
        return None
    signal = window.signal[max(top[0] - 1, 0) : top[-1] + 1]
    ceiling = signal.item(signal.argmax())
    share = (at_limit := np.count_nonzero(signal == ceiling)) / len(signal)
    if at_limit >= 5 and share > 0.03 and _hits_a_ceiling(fit, ceiling):
        message = Phrase(
            "flag.cut_off", "the top is cut off: {share} of its samples sit at one highest value", share=per_cent(share)
        )
        return Flag("saturated", message, share, excludes=True, remedy=advice)
    if len(signal) < _BLOCK:
        return None
    blocks = min(len(signal) // _BLOCK, 6)
    bends = np.abs(second_differences(signal[: len(signal) // blocks * blocks].reshape(blocks, -1)))
    bends.sort()
    quietest = min(bends[:, bends.shape[1] // 2].tolist()) * MEDIAN_TO_DEVIATION / math.sqrt(6)
    if (noise := _noise_on_the_rise(fit)) < max(1.5 * window.quantum, 5e-4):
        return None
    ratio = quietest / noise
    if ratio < _COLLAPSED:
        message = Phrase(
            "flag.quiet_top",
            "the top is saturated: its noise falls to {share} of that on the rise",
            share=per_cent(round(ratio, 2)),
        )
        return Flag("saturated", message, ratio, excludes=True, remedy=advice)
    return None


def _hits_a_ceiling(fit: Fit, ceiling: float) -> bool:
    """A curve that levels off by itself creeps up to its highest value, by the digitiser's smallest steps."""
    window = fit._window
    there = window.signal == ceiling
    if np.abs(np.diff(window.signal))[there[1:] != there[:-1]].mean() > 2.5 * max(window.quantum, 1e-4):
        return True
    arrival = window.time[(there & (window.time > window.centroid + 0.3 * fit.half_time)).argmax()]
    before = np.interp(arrival - fit.half_time * np.linspace(0.15, 0.3, 9), window.time, window.signal)
    return bool(ceiling - np.median(before) > 3 * (window.quantum + _noise_on_the_rise(fit)) + 0.003 * window.peak)


def _noise_on_the_rise(fit: Fit) -> float:
    window = fit._window
    onset, risen = window.time.searchsorted([0.0, window.centroid + fit.half_time]).tolist()
    lower = slice(onset if risen - onset >= _BLOCK else 0, risen)
    if np.count_nonzero(kept := window.kept[lower]) < _BLOCK // 2:
        return 0.0
    # Few samples on a steep rise would pass its curvature for noise; the residuals do not.
    return min(sample_noise(window.signal[lower][kept]), sample_noise(window.residuals[lower][kept]))


def clipping(fit: Fit) -> Flag | None:
    """The baseline sits at one lowest value, although the record is noisy or leaves it with a kink."""
    window = fit._window
    quiet = int(window.time.searchsorted(window.centroid + 0.25 * fit.half_time))
    baseline = window.signal[:quiet][~window.spike[:quiet]]
    if len(baseline) < 5:
        return None
    share = (at_limit := np.count_nonzero(baseline == baseline[baseline.argmin()])) / len(baseline)
    if at_limit < 5 or share < 0.3:
        return None
    noise = sample_noise(window.residuals[quiet:][window.signal[quiet:] > baseline.min()])
    if noise < max(1.5 * window.quantum, 2e-4) and not _leaves_with_a_kink(fit, baseline.min()):
        return None
    message = Phrase(
        "flag.clipped", "the baseline is clipped: {share} of its samples sit at one lowest value", share=per_cent(share)
    )
    return Flag("clipped", message, share, excludes=True, remedy="adjust the offset")


def _leaves_with_a_kink(fit: Fit, floor: float) -> bool:
    """Heat reaches the rear face gradually: from one step of the digitiser to three takes 0.04 half times."""
    window, early = fit._window, fit._span(0.15, 1.0)
    time, signal = window.time[early], window.signal[early]
    if not len(there := np.flatnonzero(signal == floor)):
        return False
    after = signal[there[-1] + 1 : time.searchsorted(time[there[-1]] + 0.05 * fit.half_time)]
    return len(after) > 0 and bool(after[-1] - floor > 6 * window.quantum + 0.004 * window.peak)
