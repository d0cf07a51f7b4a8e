"""When a shot is saturated: its top is cut flat at one value, or is far quieter than its rise.

No voltage is assumed, since the record itself is the evidence. A saturated shot is excluded.
"""

import math

import numpy as np

from metro.flash.arrays import Array
from metro.flash.fitting.record_fit import RecordFit
from metro.flash.noise import MEDIAN_TO_DEVIATION, sample_noise, second_differences
from metro.flash.records import Flag, per_cent
from metro.languages import Phrase

_TOP = 0.9  # The top is where the fitted curve is above this share of its peak.

# A top that is cut off. Fewer samples than these share the highest value by chance.
_LEAST_AT_CEILING = 5
_LEAST_SHARE_AT_CEILING = 0.03
# A curve that levels off by itself creeps up to its highest value. One that is cut off jumps there, or still climbs.
_JUMP_IN_QUANTA = 2.5
_LEAST_QUANTUM = 1e-4  # Of the amplitude, for a record that shows no digitiser's steps.
_SPIKE_IS_OVER = 0.3  # Half times. A flash spike may touch the ceiling before then.
_LOOK_BACK = np.linspace(0.15, 0.3, 9)  # Half times before the ceiling is reached.
_CLIMB_IN_NOISE = 3
_LEAST_CLIMB = 0.003  # Of the peak. A sound curve climbs less than this just before its top.

# Soft saturation, which compresses the noise with the signal.
_BLOCK = 40  # Samples over which noise is judged.
_MOST_BLOCKS = 6  # The quietest of many would be quiet by chance.
_COLLAPSED = 0.3  # The top's noise over the rise's. Chance does not take a block's estimate so low.
_LEAST_NOISE_IN_QUANTA = 1.5  # Less noise than these vanishes on any level stretch.
_LEAST_NOISE = 5e-4  # Of the amplitude.

_REMEDY = "lower the gain or the pulse energy"


def saturation(fit: RecordFit) -> Flag | None:
    window = fit.window
    (high,) = (window.fitted > _TOP * window.peak).nonzero()
    if len(high) < _LEAST_AT_CEILING:
        return None
    top = window.signal[max(high[0] - 1, 0) : high[-1] + 1]
    return _cut_off(fit, top) or _too_quiet(fit, top)


def _cut_off(fit: RecordFit, top: Array) -> Flag | None:
    ceiling = top.item(top.argmax())
    at_ceiling = np.count_nonzero(top == ceiling)
    share = at_ceiling / len(top)
    if at_ceiling < _LEAST_AT_CEILING or share <= _LEAST_SHARE_AT_CEILING:
        return None
    if not (_jumps_to(fit, ceiling) or _climbs_into(fit, ceiling)):
        return None
    message = Phrase("flag.cut_off", share=per_cent(share))
    return Flag("saturated", message, share, excludes=True, remedy=_REMEDY)


def _jumps_to(fit: RecordFit, ceiling: float) -> bool:
    """Whether the signal reaches and leaves the ceiling by more than the digitiser's smallest steps."""
    window = fit.window
    at_ceiling = window.signal == ceiling
    arrives_or_leaves = at_ceiling[1:] != at_ceiling[:-1]
    mean_jump = np.abs(np.diff(window.signal))[arrives_or_leaves].mean()
    return bool(mean_jump > _JUMP_IN_QUANTA * max(window.quantum, _LEAST_QUANTUM))


def _climbs_into(fit: RecordFit, ceiling: float) -> bool:
    """Whether the signal was still well below the ceiling shortly before it got there."""
    window = fit.window
    at_ceiling = (window.signal == ceiling) & (window.time > window.centroid + _SPIKE_IS_OVER * fit.half_time)
    arrival = window.time[at_ceiling.argmax()]
    shortly_before = np.interp(arrival - fit.half_time * _LOOK_BACK, window.time, window.signal)
    climb = ceiling - np.median(shortly_before)
    return bool(climb > _CLIMB_IN_NOISE * (window.quantum + _noise_on_the_rise(fit)) + _LEAST_CLIMB * window.peak)


def _too_quiet(fit: RecordFit, top: Array) -> Flag | None:
    if len(top) < _BLOCK:
        return None
    noise = _noise_on_the_rise(fit)
    if noise < max(_LEAST_NOISE_IN_QUANTA * fit.window.quantum, _LEAST_NOISE):
        return None
    ratio = _quietest_noise(top) / noise
    if ratio >= _COLLAPSED:
        return None
    message = Phrase("flag.quiet_top", share=per_cent(round(ratio, 2)))
    return Flag("saturated", message, ratio, excludes=True, remedy=_REMEDY)


def _quietest_noise(top: Array) -> float:
    """The least sample-to-sample noise among a few equal blocks of the top."""
    count = min(len(top) // _BLOCK, _MOST_BLOCKS)
    blocks = top[: len(top) // count * count].reshape(count, -1)
    bends = np.abs(second_differences(blocks))
    bends.sort()
    medians = bends[:, bends.shape[1] // 2]
    return min(medians.tolist()) * MEDIAN_TO_DEVIATION / math.sqrt(6)


def _noise_on_the_rise(fit: RecordFit) -> float:
    """Up to the half time, with the baseline where that has few samples. Zero where there are still too few."""
    window = fit.window
    onset, half_risen = window.time.searchsorted([0.0, window.centroid + fit.half_time]).tolist()
    lower_half = slice(onset if half_risen - onset >= _BLOCK else 0, half_risen)
    kept = window.kept[lower_half]
    if np.count_nonzero(kept) < _BLOCK // 2:
        return 0.0
    # Few samples on a steep rise would pass its curvature for noise; the residuals do not.
    return min(sample_noise(window.signal[lower_half][kept]), sample_noise(window.residuals[lower_half][kept]))
