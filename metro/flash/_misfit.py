"""How well the model describes the record."""

import math

from metro.flash._fit import Fit
from metro.flash._noise import sample_noise
from metro.flash._records import Flag

_MOST_MISFIT = 0.08


def misfit_and_noise(fit: Fit) -> tuple[float, float]:
    """The RMS residual, overall or on the rise if that is larger, and the sample noise; both over the peak."""
    window, rise = fit._window, fit._span(0.4, 2.0)
    parts = window.residuals[window.kept], window.residuals[rise][window.kept[rise]]
    misfit = max(math.sqrt(part @ part / max(len(part), 1)) for part in parts)
    return misfit / window.peak, max(sample_noise(parts[0]), window.quantum / 3, 1e-5) / window.peak


def gross_misfit(fit: Fit) -> Flag | None:
    misfit, noise = misfit_and_noise(fit)
    if misfit <= max(_MOST_MISFIT, 3 * noise):
        return None
    return Flag("misfit", f"the model misses the record by {misfit:.0%} of its rise", misfit, excludes=True)
