"""Fit one shot from arrays."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from metro._errors import InputError, MetroWarning
from metro.flash._fit import Fit
from metro.flash._fitter import fit_record
from metro.flash._records import Setup, Thermogram


def fit(
    time_s: ArrayLike,
    signal: ArrayLike,
    thickness: float,
    *,
    model: str | None = None,
    diameter: float | None = None,
    pulse_width: float = 0.0,
    detector_lag: float = 0.0,
    beam_diameter: float | None = None,
    spot_diameter: float | None = None,
) -> Fit:
    """Fit one thermogram. All is SI, and time zero is the onset of the pulse.

    `model` is "slab" or "disc"; the default is the disc where a diameter is given. A record that gives no
    diffusivity raises InputError. A saturated or clipped one warns, and its fit is not `usable`.
    """
    try:
        record = Thermogram(np.asarray(time_s, dtype=float), np.asarray(signal, dtype=float))
        setup = Setup(thickness, diameter, pulse_width, detector_lag, beam_diameter, spot_diameter)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"metro.fit takes numbers in SI units: {error}") from None
    result = fit_record(record, setup, model)
    for flag in result.flags:
        if flag.excludes:
            warnings.warn(str(flag), MetroWarning, stacklevel=2)
    return result
