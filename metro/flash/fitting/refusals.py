"""Records that give no diffusivity, and why."""

import numpy as np

from metro.flash.arrays import extent
from metro.flash.fitting.problem import LOG_RATE
from metro.flash.fitting.record_fit import RecordFit
from metro.flash.records import MIN_SAMPLES, Thermogram, UnusableRecord
from metro.languages import Phrase

_LEAST_HALF_TIMES = 3.0  # Diffusivity and heat loss separate only near the peak.
_MOST_ERROR = 0.15  # Relative. Beyond it the fit is too far from linear for its standard error to mean much.
_LEAST_F = 60  # The F statistic of the curve against a constant. Noise alone reaches about 20.
_LEAST_ON_THE_RISE = 3  # Samples. A rise of any speed passes through fewer.
_MOST_INFLATION = 8  # Per sample in a half time. No correlation of the noise raises the variance by more.


def no_rise() -> UnusableRecord:
    return UnusableRecord(
        "no_signal",
        Phrase("flag.no_rise"),
        "check that the pulse fired, and the time unit",
    )


def require_a_record(record: Thermogram, pulse_ends: float) -> None:
    after = len(record.time) - int(record.time.searchsorted(pulse_ends, "right"))
    if after < MIN_SAMPLES:
        raise UnusableRecord(
            "short_record",
            Phrase("flag.few_samples", count=after, least=MIN_SAMPLES),
            "check that the file is whole, and the units of time and pulse width",
            after,
        )
    if not extent(record.signal):
        raise UnusableRecord("no_signal", Phrase("flag.constant"), "check that the detector was on")


def require_a_result(fit: RecordFit, converged: bool) -> None:
    if not _stands_out(fit):
        raise no_rise()
    if fit.length_in_half_times < _LEAST_HALF_TIMES:
        raise UnusableRecord(
            "short_record",
            Phrase("flag.ends_early", half_times=f"{fit.length_in_half_times:.1f}"),
            f"a fit needs {_LEAST_HALF_TIMES:g}, so check that the file is whole, or record for longer",
            fit.length_in_half_times,
        )
    if np.count_nonzero(fit.window.kept[fit.on_the_rise]) < _LEAST_ON_THE_RISE:
        raise UnusableRecord(
            "no_fit",
            Phrase("flag.sparse_rise"),
            "check time zero, or sample faster",
        )
    if fit.rival:
        lower, higher = (f"{1e6 * value:.3g}" for value in sorted((fit.diffusivity, fit.rival)))
        raise UnusableRecord(
            "undetermined",
            Phrase("flag.two_solutions", lower=lower, higher=higher),
            "state the anisotropy, which is roughly the radial diffusivity over the axial one",
            fit.rival / fit.diffusivity,
        )
    settled = converged and _is_precise(fit)
    for flag in fit.heat_flow.cautions(fit):
        if flag.excludes or not settled:  # The model's own caution says best why a fit has not settled.
            raise UnusableRecord(flag.name, flag.message, flag.remedy, flag.figure)
    if not settled:
        raise UnusableRecord(
            "no_fit",
            Phrase("flag.unsettled"),
            "check the stated coat or layers, and their units"
            if fit.heat_flow.traits.known_parts
            else "it is too noisy, or not the response to a flash",
        )


def _stands_out(fit: RecordFit) -> bool:
    """Whether the fitted curve is more than noise could give."""
    window = fit.window
    fitted = window.fitted[window.kept]
    fitted -= fitted.sum() / len(fitted)
    insignificant = fitted @ fitted < _LEAST_F * window.scatter**2
    lower_than_the_noise = extent(fitted) < window.scatter
    return not (insignificant or lower_than_the_noise)


def _is_precise(fit: RecordFit) -> bool:
    """The bound comes first, because it seldom fails and the standard error costs a search for correlation."""
    window = fit.window
    most_inflation = _MOST_INFLATION * (fit.samples_per_half_time + 1)
    variance_bound = most_inflation * window.scatter**2 * window.inverse.item(LOG_RATE, LOG_RATE)
    return variance_bound < _MOST_ERROR**2 or fit.standard_error < _MOST_ERROR * fit.diffusivity
