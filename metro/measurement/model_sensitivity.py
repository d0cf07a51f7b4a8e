"""What a series' value would be if the specimen obeyed a slightly different model from the fitted one.

Each is one linear step from the curve of a typical shot, as it was fitted.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.fitting.problem import BIOT, EXTRAS, LOG_RATE, Problem, State, unit_rise
from metro.flash.models import PLAIN_MODEL, build_model
from metro.flash.models.coated import first_order_terms, specimen_capacity
from metro.flash.models.layered_flow import areal_time
from metro.flash.models.protocol import Model, ProfiledModel
from metro.flash.models.stack_model import StackModel
from metro.flash.pulses.power import RectangularPulse
from metro.flash.records import Setup
from metro.gum.least_squares import least_squares
from metro.measurement.series import Series, UsedShot

_SAMPLES = 400
_FIRST_RADIAL_ROOT = 3.8317  # Of J₁.
_USUAL_RADIUS = 3.0  # In thicknesses. A ratio of two fits' changes hardly depends on it.
STEP = 1e-4  # Relative, by which an input is changed to find the sensitivity to it.


def typical_shot(series: Series) -> UsedShot:
    return series.shots[len(series.shots) // 2]


def typical_setup(series: Series) -> Setup:
    return series.campaign.setup(typical_shot(series).entry)


def change_under(series: Series, **changes: Any) -> float:
    """The relative error of α if the truth has radial flow and these changes to the setup."""
    assert series.traits
    return _change(series, _curve(series, series.traits.radial_model, **changes))


def sensitivity_to(series: Series, **changes: Any) -> float:
    """∂ln α/∂ln(an input), given the changes to the setup that raise that input by STEP."""
    return -_change(series, _curve(series, **changes)) / STEP


def change_at_equal_areal_time(series: Series, **changes: Any) -> float:
    """The relative change of α that makes up for large changes to the coats or the known layers.

    Baba's areal time stands for the record here. It is exact in the inputs, so it shows how far α is from linear in
    them. The change is infinite where no α can make up.
    """
    assert series.traits
    setup = typical_setup(series)
    if any(layer.contact_resistance is None for layer in setup.layers):
        return 0.0  # α is then the whole specimen's, which the areal time itself defines.

    def times(setup: Setup) -> tuple[float, float]:
        """Of the known parts, and of the unknown at its fitted α."""
        assert series.traits
        model, values = _model(series, series.traits.conducts_as, setup)
        assert isinstance(model, StackModel)
        of_known = areal_time(model.plies(math.inf))
        return of_known, areal_time(model.plies(math.exp(values[LOG_RATE]))) - of_known

    try:
        of_known, of_unknown = times(replace(setup, **changes))
    except InputError:  # The layers no longer fit into the specimen.
        return math.inf
    left = sum(times(setup)) - of_known
    return of_unknown / left - 1 if left > 0 else math.inf


def change_by_nonlinearity(series: Series) -> float:
    """The relative error of α, per relative change of the detector's sensitivity over the adiabatic rise."""
    fitted = _curve(series)
    return _step(fitted, fitted.fitted**2 / 2)


def leverage(series: Series) -> float:
    """The factor by which a relative error of the whole curve's time scale grows in α.

    It is one, unless coats or known layers take part of the time: the unknown must then make up for all of the error.
    """
    if not series.traits:
        return _leverage_of_a_correction(series)
    if not series.traits.known_parts:
        return 1.0
    fitted = _curve(series)
    return _step(fitted, -_time(series) * fitted.samples.by_time_zero)


def _leverage_of_a_correction(series: Series) -> float:
    """For values from a table, which are corrected for their coats to first order."""
    setup = typical_setup(series)
    if not setup.coating:
        return 1.0
    added, delay = first_order_terms(setup.coating, setup.thickness, specimen_capacity(setup), series.diffusivity)
    return (1 + added + delay) / (1 + added)


def per_delay(series: Series) -> float:
    """What NMIJ's rules take a second's delay to do to α. A fit of the optics or of a ring may be more sensitive."""
    over_half_time = leverage(series) / series.half_time
    if series.traits and (series.traits.fits_optics or series.traits.in_plane):
        return max(over_half_time, abs(series.per_second))
    return over_half_time


def radial_leverage(series: Series) -> float:
    """How many times as far as a slab's a fit of the optics is moved by heat that flows along the faces.

    The probe is a disc's slowest uneven mode, which holds most of any unevenness. For other fits the factor is one.
    """
    if not (series.traits and series.traits.fits_optics):
        return 1.0
    setup = typical_setup(series)
    radius = setup.diameter / 2 if setup.diameter else _USUAL_RADIUS * setup.thickness
    rate = typical_shot(series).fit.diffusivity * (_FIRST_RADIAL_ROOT / radius) ** 2
    probe = np.exp(-rate * _time(series).clip(0))
    fitted = _curve(series)
    slab = _curve(series, PLAIN_MODEL, beam=None, emissivity=None, albedo=None)
    return max(abs(_step(fitted, fitted.fitted * probe) / _step(slab, slab.fitted * probe)), 1.0)


def power_of_thickness(series: Series) -> float:
    """∂ln α/∂ln L, for the gauged thickness of the whole specimen."""
    if not (series.traits and (series.traits.known_parts or series.traits.in_plane)):
        return 2.0
    return sensitivity_to(series, thickness=typical_setup(series).thickness * (1 + STEP))


def power_of_diameter(series: Series) -> float:
    """∂ln α/∂ln D. It is taken as zero, unless α is the radial diffusivity."""
    diameter = typical_setup(series).diameter
    if not (diameter and series.traits and series.traits.in_plane):
        return 0.0
    return sensitivity_to(series, diameter=diameter * (1 + STEP))


def loss_correction(series: Series) -> float:
    """By how much α would be too high if it came from the half time alone, for a model without a formula for that."""
    shot = typical_shot(series)
    assert shot.fit.model
    model, values = _model(series, shot.fit.model, typical_setup(series))
    half_times = []
    for biot in (0.0, values[BIOT]):
        parameters = np.array([biot, *values[BIOT + 1 : BIOT + len(model.parameters)]])
        half_times.append(
            model.curve(np.exp(values[LOG_RATE]), parameters, RectangularPulse(0.0), 0.0).landmarks.half_time
        )
    lossless, lossy = half_times
    return leverage(series) * (lossless / lossy - 1)


def _change(series: Series, truth: State) -> float:
    fitted = _curve(series)
    return _step(fitted, truth.fitted - fitted.fitted)


def _step(fitted: State, departure: Array) -> float:
    return float(least_squares(fitted.jacobian.T, departure).coefficients[LOG_RATE])


def _time(series: Series) -> Array:
    sampling = typical_shot(series).fit.sampling
    assert sampling
    return sampling.times(most=_SAMPLES)


def _model(series: Series, name: str, setup: Setup) -> tuple[Model, Array]:
    """The model, and its values for the typical shot's α and a rise of one."""
    fit = typical_shot(series).fit
    model = build_model(name, replace(setup, free=tuple(free for free in setup.free if free in EXTRAS)))
    if fit.held is not None:
        assert isinstance(model, ProfiledModel)
        model = model.holding(fit.held)
    rate = fit.diffusivity / (model.length * setup.thickness) ** 2
    parameters = [series.biot or 0.0, *(fit.parameters[parameter] for parameter in model.parameters[1:])]
    return model, unit_rise(rate, parameters, _extras(setup))


def _extras(setup: Setup) -> tuple[str, ...]:
    return tuple(name for name in EXTRAS if name in setup.free)


def _curve(series: Series, model: str | None = None, **changes: Any) -> State:
    problem, values = typical_problem(series, model, **changes)
    return problem.evaluate(values)


def typical_problem(series: Series, model: str | None = None, **changes: Any) -> tuple[Problem, Array]:
    """With its values for a rise of one. By default as it was fitted."""
    assert series.traits
    setup = replace(typical_setup(series), **changes)
    built, values = _model(series, model or series.traits.conducts_as, setup)
    pulse = RectangularPulse(setup.pulse_width)
    half_time = typical_shot(series).fit.half_time
    return Problem(built, pulse, setup.detector_lag, _time(series), _extras(setup), half_time), values
