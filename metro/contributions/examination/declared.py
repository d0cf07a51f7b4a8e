"""How much of a misfit the declared errors can explain, all together and within their limits.

A quiet instrument shows them plainly. They are in the budget, and are no ground for another charge.
"""

import math

import numpy as np

from metro.contributions.examination import causes, ordinary
from metro.contributions.examination.stack import Stacks
from metro.flash.fitting.refits import RAMP_HALF_TIMES
from metro.measurement.series import Series
from metro.measurement.stated import StatedValue

_LIMIT = 2.0  # Standard uncertainties.
_BROADEST_MODE = 0.68  # Its share in a flux of (r/R)².
_RIDGE = 1e-9  # Keeps the normal equations solvable where an error is declared as zero.
_DECLARED = (causes.TIME_ZERO, causes.TILTED_BEAM, causes.RIM, causes.DRIFT, causes.NONLINEAR_DETECTOR)
_PLACES = [causes.CAUSES.index(cause) for cause in _DECLARED]


def declared_gain(stacks: Stacks) -> float:
    """By how much they lower χ², with each error the same throughout the campaign."""
    from scipy.optimize import lsq_linear  # It is large, and the processes that fit the shots would each inherit it.

    normal = _RIDGE * np.eye(len(_DECLARED))
    gradient = np.zeros(len(_DECLARED))
    tilt = _tilt(stacks)
    for stack in stacks.present:
        series = stack.series
        # The standard uncertainty of each declared cause's size.
        sizes = np.array([_delay(series), tilt, _rim(series), _drift(series), _nonlinearity(series)])
        signatures = stack.signatures[:, _PLACES] * sizes[:, None]
        normal += np.einsum("scb,sdb,sb->cd", signatures, signatures, stack.weights)
        gradient += stack.shot_gradients[:, _PLACES].sum(axis=0) * sizes
    # With N = RᵀR, χ² is |Rx − R⁻ᵀg|² and a constant.
    root = np.linalg.cholesky(normal + _RIDGE * np.diag(normal.diagonal())).T
    lowest = np.full(len(_DECLARED), -_LIMIT)
    if not stacks.all_series[0].campaign.instrument.nonlinearity:  # An infrared detector's sensitivity only grows.
        lowest[_DECLARED.index(causes.NONLINEAR_DETECTOR)] = 0.0
    errors = lsq_linear(root, np.linalg.solve(root.T, gradient), (lowest, _LIMIT), method="bvls").x
    return float(2 * errors @ gradient - errors @ normal @ errors) / float(np.median(stacks.noise))


def _delay(series: Series) -> float:
    instrument = series.campaign.instrument
    of_clock = [statement for statement in instrument.time_base if not statement.relative]
    statements = filter(None, (instrument.origin, instrument.lag_statement, *of_clock))
    return math.hypot(*(statement.uncertainty.standard for statement in statements), _delay_of_coats(series))


def _delay_of_coats(series: Series) -> float:
    """Each stated coat delays the heat by d²/2α."""
    if not (coating := series.specimen.construction.coating):
        return 0.0
    coat = coating.at(series.temperature)
    of_thickness = _relative(coating.thickness, coat.thickness) if coating.thickness else 1 / (2 * _LIMIT)
    relative = math.hypot(2 * of_thickness, _relative(coating.diffusivity, coat.diffusivity))
    return relative * coat.count * coat.thickness**2 / (2 * coat.diffusivity)


def _relative(stated: StatedValue, value: float) -> float:
    return stated.statement.uncertainty.standard / (1.0 if stated.statement.relative else value)


def _rim(series: Series) -> float:
    """The rim cools the disc at the rate 2Yα/LR."""
    if not series.specimen.diameter:
        return 0.0
    rate = 4 * (series.biot or 0.0) * series.diffusivity / (series.thickness * series.specimen.diameter)
    return rate * series.campaign.instrument.rim_statement.uncertainty.standard


def _drift(series: Series) -> float:
    statement = series.campaign.instrument.drift
    if not statement:
        return 0.0
    return statement.uncertainty.standard * _signal_per_kelvin(series) / (RAMP_HALF_TIMES * series.half_time)


def _nonlinearity(series: Series) -> float:
    statement = series.campaign.instrument.nonlinearity
    per_kelvin = statement.uncertainty.standard if statement else ordinary.nonlinearity(series.temperature) / _LIMIT
    return per_kelvin / (_signal_per_kelvin(series) or math.inf)


def _signal_per_kelvin(series: Series) -> float:
    """Zero if it is not known."""
    rises = series.rises()
    return series.shots[0].height / rises[0] if rises else 0.0


def _tilt(stacks: Stacks) -> float:
    """That of a measured profile; or else the tilt that gives the most sensitive series the stated non-uniformity."""
    instrument = stacks.all_series[0].campaign.instrument
    if instrument.beam:
        return _BROADEST_MODE * instrument.tilt_statement.uncertainty.standard
    per_tilt = float(np.abs(stacks.biases[:, causes.CAUSES.index(causes.TILTED_BEAM)]).max())
    return instrument.non_uniformity.uncertainty.standard / per_tilt if instrument.non_uniformity and per_tilt else 0.0
