"""Records that give no diffusivity, and why."""

import numpy as np

from metro.flash._fit import Fit
from metro.flash._records import MIN_SAMPLES, Setup, Thermogram, UnusableRecord

_LEAST_HALF_TIMES = 3.0  # Diffusivity and heat loss separate only near the peak.
_MOST_ERROR = 0.15


def require_a_record(record: Thermogram, setup: Setup) -> None:
    after = len(record.time) - int(np.searchsorted(record.time, setup.pulse_width + setup.detector_lag, "right"))
    if after < MIN_SAMPLES:
        raise UnusableRecord(
            "truncated",
            f"the record has {after} samples after the pulse, and a fit needs {MIN_SAMPLES}; "
            "check that the file is whole, and the units of time and pulse width",
            after,
        )
    if record.signal.min() == record.signal.max():
        raise UnusableRecord("no_signal", "the signal is constant; check that the detector was on")


def no_rise() -> UnusableRecord:
    return UnusableRecord(
        "no_signal", "no rise that the samples resolve stands out from the noise; check that the pulse fired"
    )


def require_a_result(fit: Fit, converged: bool) -> None:
    window = fit._window
    fitted = (window.signal - window.residuals)[window.kept]
    residuals = window.residuals[window.kept]
    # The F statistic of the curve against a constant. Noise alone reaches about 20.
    if len(fitted) * fitted.var() < 60 * np.mean(residuals**2) or np.ptp(fitted) ** 2 < np.mean(residuals**2):
        raise no_rise()
    length = (window.time[-1] - window.centroid) / fit.half_time
    if length < _LEAST_HALF_TIMES:
        raise UnusableRecord(
            "truncated",
            f"the record ends before the peak, after about {length:.1f} half times, and a fit needs "
            f"{_LEAST_HALF_TIMES:g}; check that the file is whole, or record for longer",
            length,
        )
    if np.count_nonzero(window.kept[fit._span(0.4, 2.0)]) < 3:
        raise UnusableRecord("no_fit", "fewer than three samples lie on the rise; check time zero, or sample faster")
    error = fit.standard_error / fit.diffusivity
    if not (converged and error < _MOST_ERROR):
        raise UnusableRecord(
            "no_fit", "the record does not settle a diffusivity: it is too noisy, or not the response to a flash"
        )
