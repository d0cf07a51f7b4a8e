"""Records that give no diffusivity, and why."""

import numpy as np

from metro.flash.arrays import extent
from metro.flash.fitting.fit import Fit
from metro.flash.records import MIN_SAMPLES, Thermogram, UnusableRecord
from metro.phrase import Phrase

_LEAST_HALF_TIMES = 3.0  # Diffusivity and heat loss separate only near the peak.
_MOST_ERROR = 0.15


def no_rise() -> UnusableRecord:
    return UnusableRecord(
        "no_signal",
        Phrase("flag.no_rise", "no rise stands out from the noise"),
        "check that the pulse fired, and the time unit",
    )


def require_a_record(record: Thermogram, pulse_ends: float) -> None:
    after = len(record.time) - int(record.time.searchsorted(pulse_ends, "right"))
    if after < MIN_SAMPLES:
        raise UnusableRecord(
            "short_record",
            Phrase(
                "flag.few_samples",
                "the record is truncated: it has {count} samples after the pulse, and a fit needs {least}",
                count=after,
                least=MIN_SAMPLES,
            ),
            "check that the file is whole, and the units of time and pulse width",
            after,
        )
    if not extent(record.signal):
        raise UnusableRecord(
            "no_signal", Phrase("flag.constant", "the signal is constant"), "check that the detector was on"
        )


def require_a_result(fit: Fit, converged: bool) -> None:
    window = fit._window
    fitted = (window.signal - window.residuals)[window.kept]
    # The F statistic of the curve against a constant. Noise alone reaches about 20.
    fitted -= fitted.sum() / len(fitted)
    if fitted @ fitted < 60 * window.scatter**2 or extent(fitted) < window.scatter:
        raise no_rise()
    if fit._length < _LEAST_HALF_TIMES:
        raise UnusableRecord(
            "short_record",
            Phrase(
                "flag.ends_early",
                "the record is truncated: it ends before the peak, after about {half_times} half times",
                half_times=f"{fit._length:.1f}",
            ),
            f"a fit needs {_LEAST_HALF_TIMES:g}, so check that the file is whole, or record for longer",
            fit._length,
        )
    if np.count_nonzero(window.kept[fit._rise]) < 3:
        raise UnusableRecord(
            "no_fit",
            Phrase("flag.sparse_rise", "fewer than three samples lie on the rise"),
            "check time zero, or sample faster",
        )
    # No correlation of the noise can raise the variance by more than this, so it need seldom be looked for.
    worst = 8 * (window.samples_within(fit.half_time) + 1) * window.scatter**2 * window.inverse.item(0)
    if not (converged and (worst < _MOST_ERROR**2 or fit.standard_error < _MOST_ERROR * fit.diffusivity)):
        raise UnusableRecord(
            "no_fit",
            Phrase("flag.unsettled", "the record does not settle a diffusivity"),
            "it is too noisy, or not the response to a flash",
        )
