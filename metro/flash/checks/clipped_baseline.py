"""When a shot is clipped: its baseline sits at one lowest value, though the record is noisy or leaves it with a kink.

No voltage is assumed, since the record itself is the evidence. A clipped shot is excluded.
"""

import numpy as np

from metro.flash.fitting.record_fit import RecordFit
from metro.flash.noise import sample_noise
from metro.flash.records import Flag, per_cent
from metro.languages import Phrase

_BASELINE_ENDS = 0.25  # Half times after the pulse's centroid, by which the rear face has risen by under 1 %.
# Fewer samples than these share the lowest value by chance.
_LEAST_AT_FLOOR = 5
_LEAST_SHARE_AT_FLOOR = 0.3
# With less noise than these, a sound baseline may also keep to one value.
_LEAST_NOISE_IN_QUANTA = 1.5
_LEAST_NOISE = 2e-4  # Of the amplitude.

# Heat reaches the rear face gradually: from one step of the digitiser to three takes 0.04 half times.
_KINK_BETWEEN = (0.15, 1.0)  # Half times in which the signal is expected to leave the floor.
_KINK_DURATION = 0.05  # Half times.
_KINK_IN_QUANTA = 6  # Twice what a sound curve climbs in that time.
_LEAST_KINK = 0.004  # Of the peak, for a record that shows no digitiser's steps.


def clipping(fit: RecordFit) -> Flag | None:
    window = fit.window
    quiet = int(window.time.searchsorted(window.centroid + _BASELINE_ENDS * fit.half_time))
    baseline = window.signal[:quiet][~window.spike[:quiet]]
    if len(baseline) < _LEAST_AT_FLOOR:
        return None
    floor = baseline.item(baseline.argmin())
    at_floor = np.count_nonzero(baseline == floor)
    share = at_floor / len(baseline)
    if at_floor < _LEAST_AT_FLOOR or share < _LEAST_SHARE_AT_FLOOR:
        return None
    above_floor = window.signal[quiet:] > floor
    noise = sample_noise(window.residuals[quiet:][above_floor])
    is_quiet = noise < max(_LEAST_NOISE_IN_QUANTA * window.quantum, _LEAST_NOISE)
    if is_quiet and not _leaves_with_a_kink(fit, floor):
        return None
    message = Phrase("flag.clipped", share=per_cent(share))
    return Flag("clipped", message, share, excludes=True, remedy="adjust the offset")


def _leaves_with_a_kink(fit: RecordFit, floor: float) -> bool:
    window = fit.window
    early = fit.between(*_KINK_BETWEEN)
    time = window.time[early]
    signal = window.signal[early]
    at_floor = np.flatnonzero(signal == floor)
    if not len(at_floor):
        return False
    last_at_floor = at_floor[-1]
    just_after = signal[last_at_floor + 1 : time.searchsorted(time[last_at_floor] + _KINK_DURATION * fit.half_time)]
    if not len(just_after):
        return False
    climb = just_after[-1] - floor
    return bool(climb > _KINK_IN_QUANTA * window.quantum + _LEAST_KINK * window.peak)
