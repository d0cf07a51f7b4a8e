"""The classical methods, which take α from a few features of the rise. Each gives the rate α/L²."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.polynomial.polynomial import polyval

from metro.flash.arrays import Array
from metro.flash.fitting.record_fit import RecordFit
from metro.flash.methods.smoothing import NotApplicable, Rise, smooth_rise
from metro.flash.models.slab import ideal_curve

_COWAN = {
    5: ((-0.1037162, 1.239040, -3.974433, 6.888738, -6.804883, 3.856663, -1.167799, 0.1465332), 0.85),
    10: ((0.054825246, 0.16697761, -0.28603437, 0.28356337, -0.13403286, 0.024077586), 0.13),
}  # The polynomial, and the ratio at a Biot number of 5, below which it is not used.
_CLARK_TAYLOR = (-0.3461467, 0.361578, -0.06520543)
_BIOTS = np.concatenate([[0], np.geomspace(0.002, 5, 60)])


@cache
def _slab(biot: float) -> Rise:
    fourier = np.geomspace(0.02, 3, 3000)
    return Rise.of(fourier, ideal_curve(biot).at(fourier).rise)


def parker(fraction: float, rise: Rise) -> float:
    """α = K L²/t, with K the lossless slab's Fourier number at that fraction of the rise."""
    return _slab(0.0).time_to(fraction) / rise.time_to(fraction)


def cowan(multiple: int, rise: Rise) -> float:
    """K from the ratio of the rise at 5 or 10 half times to that at one."""
    half_time = rise.time_to(0.5)
    coefficients, least = _COWAN[multiple]
    if multiple * half_time > rise.time[-1]:
        raise NotApplicable(f"the record lasts {rise.time[-1] / half_time:.1f} half times, and this needs {multiple}")
    ratio = 2 * float(np.interp(multiple * half_time, rise.time, rise.rise))
    return float(polyval(_within(ratio, least, 2.03), coefficients)) / half_time


def clark_taylor(rise: Rise) -> float:
    """K from t₇₅/t₂₅."""
    ratio = rise.time_to(0.75) / rise.time_to(0.25)
    return float(polyval(_within(ratio, 1.64, 2.4), _CLARK_TAYLOR)) / rise.time_to(0.5)


def logarithmic(rise: Rise) -> float:
    """ln(θ√t) against 1/t has the slope −L²/(4α), here from 30 % to 60 % of the rise."""
    time, height = rise.between(0.3, 0.6)
    return -0.25 / float(np.polyfit(1 / time, np.log(height * np.sqrt(time)), 1)[0])


def _moments(rise: Rise) -> tuple[float, float]:
    """Degiovanni's ∫θ/t dt and ∫θ dt, from 10 % to 80 % of the peak."""
    time, height = rise.between(0.1, 0.8)
    return float(np.trapezoid(height / time, time)), float(np.trapezoid(height, time))


def _time_ratio(late: float, early: float, rise: Rise) -> tuple[float, float]:
    return rise.time_to(late) / rise.time_to(early), rise.time_to(0.5)


_Features = Callable[[Rise], tuple[float, float]]  # A number that depends on the loss alone, and a time.


@cache
def _table(features: _Features) -> Array:
    return np.array([features(_slab(float(biot))) for biot in _BIOTS[::-1]]).T


def _by_the_slab(features: _Features, rise: Rise) -> float:
    """Invert the features with the slab model. Noise may carry them a little beyond the lossless curve."""
    shapes, fouriers = _table(features)
    shape, time = features(rise)
    beyond = max(_within(shape, shapes[0], 1.06 * shapes[-1]) - shapes[-1], 0)
    slope = (fouriers[-1] - fouriers[-12]) / (shapes[-1] - shapes[-12])
    return float(np.interp(shape, shapes, fouriers) + slope * beyond) / time


def _within(ratio: float, least: float, most: float) -> float:
    if not least <= ratio <= most:
        raise NotApplicable(
            f"the curve's shape gives {ratio:.3g}, outside the method's range of {least:.3g} to {most:.3g}"
        )
    return ratio


METHODS: dict[str, Callable[[Rise], float]] = {
    "parker": partial(parker, 0.5),
    "cowan_5": partial(cowan, 5),
    "cowan_10": partial(cowan, 10),
    "clark_taylor": clark_taylor,
    "logarithmic": logarithmic,
    "moments": partial(_by_the_slab, _moments),
}
VARIANTS: dict[str, Callable[[Rise], float]] = {
    **{f"parker_{percent}": partial(parker, percent / 100) for percent in (10, 20, 25, 30, 40, 60, 70, 75, 80, 90)},
    **{
        f"clark_taylor_{late}_{early}": partial(_by_the_slab, partial(_time_ratio, late / 100, early / 100))
        for late, early in ((70, 30), (80, 40), (80, 20))
    },
}


def rise_of(fit: RecordFit, delay: float = 0.0, added: Array | float = 0.0) -> Rise:
    window = fit.window
    time = window.time[window.kept] - (window.centroid + window.lag + delay)
    return smooth_rise(time, (window.signal + added)[window.kept], fit.half_time, window.peak_time)


def apply_methods(
    fit: RecordFit, methods: dict[str, Callable[[Rise], float]], delay: float = 0.0, added: Array | float = 0.0
) -> dict[str, float | str]:
    """Each method's diffusivity, or why it has none. Of the fit, only the screening and the rough times are used.

    Time counts from the pulse's centroid plus the detector's lag, which corrects both to first order.
    `delay` and `added` alter the record, for the budget.
    """
    if fit.heat_flow.traits.in_plane:
        return dict.fromkeys(methods, "it is a method for heat that crosses the thickness, and not for a ring")
    if not (fit.heat_flow.traits.flat and fit.heat_flow.traits.uniform):
        return dict.fromkeys(methods, "it is a method for slabs")
    diffusivities: dict[str, float | str] = {}
    try:
        rise = rise_of(fit, delay, added)
    except NotApplicable as reason:
        return dict.fromkeys(methods, str(reason))
    for name, method in methods.items():
        try:
            diffusivities[name] = method(rise) * fit.thickness**2
        except NotApplicable as reason:
            diffusivities[name] = str(reason)
    return diffusivities
