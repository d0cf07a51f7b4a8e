"""What is kept of a fit once its record is let go. Its size does not depend on the record's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metro.flash._fit import Fit
from metro.flash._records import Mask
from metro.flash._refits import Refits, refit

_DRAWN = 400
_DRAWN_OUTLIERS = 40


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly picked samples, and the worst of those left out, for plots. In seconds and the signal's unit."""

    time: NDArray[np.float32]
    signal: NDArray[np.float32]
    residuals: NDArray[np.float32]
    kept: Mask


@dataclass(frozen=True)
class Summary:
    model: str
    diffusivity: float
    standard_error: float
    biot: float
    amplitude: float
    unit: str
    half_time: float
    parker: float
    refits: Refits
    trace: Trace


def summarise(fit: Fit, unit: str) -> Summary:
    return Summary(
        fit.model,
        fit.diffusivity,
        fit.standard_error,
        fit.biot,
        fit.amplitude,
        unit,
        fit.half_time,
        fit._parker,
        refit(fit),
        _trace(fit),
    )


def _trace(fit: Fit) -> Trace:
    window = fit._window
    first = int(np.searchsorted(window.time, -4 * fit.half_time))
    even = np.linspace(first, len(window.time) - 1, _DRAWN).round().astype(np.intp)
    left_out = first + np.flatnonzero(~window.kept[first:])
    worst = left_out[np.argsort(-np.abs(window.residuals[left_out]))[:_DRAWN_OUTLIERS]]
    picks = np.union1d(even, worst)
    return Trace(
        window.time[picks].astype(np.float32),
        (fit.baseline + fit.amplitude * window.signal[picks]).astype(np.float32),
        (fit.amplitude * window.residuals[picks]).astype(np.float32),
        window.kept[picks],
    )
