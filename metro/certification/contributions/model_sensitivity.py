"""What a series' value would be if the specimen obeyed a slightly different model from the fitted one."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from metro.certification.series import Series
from metro.flash.arrays import Array
from metro.flash.fitting.problem import Problem, State
from metro.flash.models import build_model
from metro.flash.pulses.power import RectangularPulse


def change_under(series: Series, model: str, **changes: Any) -> float:
    """The relative error of α if the truth is `model` with these changes to the setup, to first order."""
    fitted = _curve(series)
    return _change(fitted, _curve(series, model, **changes).fitted - fitted.fitted)


def change_by_nonlinearity(series: Series) -> float:
    """The relative error of α, per relative change of the detector's sensitivity over the adiabatic rise."""
    fitted = _curve(series)
    return _change(fitted, fitted.fitted**2 / 2)


def _change(fitted: State, departure: Array) -> float:
    return float(np.linalg.lstsq(fitted.jacobian.T, departure)[0][0])


def _curve(series: Series, model: str | None = None, **changes: Any) -> State:
    """A typical shot with a rise of one, by default as it was fitted."""
    shot = series.shots[len(series.shots) // 2]
    setup, sampling = series.campaign.setup(shot.entry), shot.fit.sampling
    assert sampling and shot.fit.traits
    time, pulse = sampling.times(most=400), RectangularPulse(setup.pulse_width)
    setup = replace(setup, free=tuple(name for name in setup.free if name != "radial_biot"))
    extras = tuple(name for name in ("time_zero", "baseline_slope") if name in setup.free)
    values = np.array(
        [math.log(shot.fit.diffusivity / setup.thickness**2), series.biot or 0.0, *[0.0] * len(extras), 1, 0]
    )
    built = build_model(model or shot.fit.traits.conducts_as, replace(setup, **changes))
    return Problem(built, pulse, setup.detector_lag, time, extras, shot.fit.half_time).evaluate(values)
