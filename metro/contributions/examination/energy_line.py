"""Whether a line to zero energy can be believed: its slope must be physical, and it must not rest on one shot.

The slope is judged by the lift, the share by which the shots' mean lies above the intercept.
"""

import math
from statistics import fmean

import numpy as np

from metro.contributions.examination import ordinary
from metro.contributions.examination.causes import CAUSES, COMPRESSION, NONLINEAR_DETECTOR
from metro.contributions.examination.stack import DETECTION, SeriesStack, stack_of
from metro.flash.arrays import Array
from metro.gum.line import fit_line
from metro.measurement.series import EFFECTIVE_RISE, Series

_SIGMAS = 4.0  # Wide, since a false alarm costs the extrapolation.
_LEAST_EFFECT = 0.005  # A quarter of an ordinary U. A smaller fault of the line is not worth losing it.
_MARGIN = 1.5  # On the expected slope, since dα/dT and the rise are known only roughly.
_UNKNOWN_RISE = 3 * ordinary.MOST_RISE  # A slope is not called unphysical for want of knowing the rise.
_LEFT_BY_LINEARISING = 0.3  # The band and the sensitivity are known only so well.
_LEFT_BY_STEP = 0.5  # Of the scatter. A step that leaves less is taken for one, and halves the allowance.
_NOTABLE_DELAY = 0.02  # Of the half time. An error of a quarter of it has the least effect that counts.
_MOST_SPLITS = 50
_ROUNDING = 1e-12
_LEAST_SPAN_LEFT = 1.2  # Strongest over weakest, with one shot lost. Lasers scatter so much at one setting.


def lift_of(series: Series) -> float:
    return float(series.apparent.mean()) / series.diffusivity - 1


def rests_on_one_shot(series: Series) -> bool:
    """Without some one shot, the others span too little for a line, or give a clearly different one."""
    assert series.abscissa is not None
    assert series.line
    abscissa = series.abscissa
    ascending = np.sort(abscissa)
    if min(ascending[-1] / ascending[1], ascending[-2] / ascending[0]) < _LEAST_SPAN_LEFT:
        return True
    values = series.apparent / series.diffusivity
    residuals = values - 1 - series.line.slope * abscissa / series.diffusivity
    centred = abscissa - abscissa.mean()
    leverages = 1 / len(values) + centred**2 / (centred @ centred)
    suspect = int(np.abs(series.line.intercept_weights * residuals / (1 - leverages)).argmax())
    others = np.arange(len(values)) != suspect
    errors = _errors(series)
    line = fit_line(abscissa[others], values[others], errors[others])
    error = max(line.intercept_error, float(np.linalg.norm(line.intercept_weights * errors[others])))
    return abs(line.intercept - 1) > max(_SIGMAS * error, 2 * _LEAST_EFFECT)


def has_unphysical_slope(series: Series) -> bool:
    """Beyond what heating by the pulse and the detector's nonlinearity can give together."""
    assert series.line
    to_lift = 1 / len(series.shots) - series.line.intercept_weights
    by_noise = float(np.linalg.norm(to_lift * _errors(series)))
    lift = lift_of(series)
    rises = series.rises()
    rise = fmean(rises) if rises else ordinary.highest_rise(series, _UNKNOWN_RISE)
    if _pulse_grows(series):
        # Any error of the pulse then tilts the line, and passes for nonlinearity. So the line gets no benefit of doubt.
        lowest, highest = _by_heating(series, rise) + np.array([_by_infrared(series, rise), 0.0])
        return not lowest - _LEAST_EFFECT <= lift <= highest + _LEAST_EFFECT
    if abs(lift) <= max(_SIGMAS * by_noise, _LEAST_EFFECT):
        return False
    # A change between two energies also makes the shots scatter about the line, and must not excuse itself by that.
    scatter = series.line.residual_deviation / series.diffusivity
    if _scatter_beside_a_step(series) < _LEFT_BY_STEP * scatter:
        scatter *= _LEFT_BY_STEP
    allowance = max(_SIGMAS * max(by_noise, float(np.linalg.norm(to_lift)) * scatter), _LEAST_EFFECT)
    lowest, highest = _by_heating(series, rise) + _by_nonlinearity(series, rise, to_lift)
    return not lowest - allowance <= lift <= highest + allowance


def _pulse_grows(series: Series) -> bool:
    """Whether the strongest shot's pulse is longer than the weakest's, by enough to matter."""
    assert series.abscissa is not None
    weakest, strongest = (series.shots[at].fit for at in (series.abscissa.argmin(), series.abscissa.argmax()))
    is_longer = strongest.centroid > _LEAST_SPAN_LEFT * weakest.centroid
    return is_longer and strongest.centroid - weakest.centroid > _NOTABLE_DELAY * series.half_time


def _scatter_beside_a_step(series: Series) -> float:
    """The least relative scatter about a line that may step once, with two shots or more on either side."""
    assert series.abscissa is not None
    order = np.argsort(series.abscissa, kind="stable")
    line = np.vander(series.abscissa[order] / series.abscissa.max(), 2)
    count = len(order)
    splits = np.unique(np.linspace(2, count - 2, _MOST_SPLITS).round())
    columns = np.column_stack([series.apparent[order] / series.diffusivity, np.arange(count)[:, None] >= splits])
    residuals, *steps = (columns - line @ np.linalg.lstsq(line, columns)[0]).T
    explained = max((step @ residuals) ** 2 / (step @ step + _ROUNDING) for step in steps)
    return math.sqrt(max(residuals @ residuals - explained, 0.0) / (count - 3))


def _errors(series: Series) -> Array:
    return np.array([shot.relative_error for shot in series.shots]).clip(np.finfo(float).eps)


def _by_heating(series: Series, rise: float) -> Array:
    """The lowest and the highest lift."""
    steepest = ordinary.steepest_slope(series.temperature)
    slopes = [-steepest, steepest] if series.slope is None else sorted([0.0, series.slope])
    return _MARGIN * EFFECTIVE_RISE * rise * np.array(slopes)


def _by_infrared(series: Series, rise: float) -> float:
    """The lowest lift that an infrared detector gives."""
    lift = _MARGIN * ordinary.BIAS_BY_NONLINEARITY * ordinary.nonlinearity(series.temperature) * rise
    return _LEFT_BY_LINEARISING * lift if series.linearised else lift


def _by_nonlinearity(series: Series, rise: float, to_lift: Array) -> Array:
    """The lowest and the highest lift: an infrared detector's, narrowed or overruled by the records' own shapes."""
    of_infrared = _by_infrared(series, rise)
    if not (stack := stack_of(series)):
        return np.array([of_infrared, 0.0])
    shown, reach = _shown_by_shapes(stack, to_lift)
    if shown - reach > 0 or shown + reach < of_infrared:
        return np.array([min(shown - reach, 0.0), max(shown + reach, 0.0)])
    return np.array([max(shown - reach, of_infrared), max(min(shown + reach, 0.0), shown)])


def _shown_by_shapes(stack: SeriesStack, to_lift: Array) -> tuple[float, float]:
    """The lift by the nonlinearity that the records show, and how far from that it may lie."""
    gains = stack.shot_gradients.sum(axis=0) ** 2 / stack.shot_information.sum(axis=0)
    place = max(map(CAUSES.index, (NONLINEAR_DETECTOR, COMPRESSION)), key=gains.item)
    information = stack.shot_information[:, place]
    gradients = stack.shot_gradients[:, place]
    per_size = to_lift * stack.shot_biases[:, place]
    if gains.max() > DETECTION**2:
        # Another fault may pass for nonlinearity, but does not grow with the energy. So each shot counts alone.
        shown = float(per_size @ (gradients / information))
        variance = float(per_size**2 @ (1 / information))
    else:
        shown = float(per_size.sum() * gradients.sum() / information.sum())
        variance = float(per_size.sum() ** 2 / information.sum())
    return shown, _SIGMAS * math.sqrt(variance) + (_MARGIN - 1) * abs(shown)
