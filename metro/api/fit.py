"""Fit one shot from arrays."""

import warnings
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from metro.errors import InputError, MetroWarning
from metro.files.records.pulse_trace import under_pulse
from metro.flash.fitting.fit import Fit
from metro.flash.methods.point_methods import METHODS, VARIANTS, apply_methods
from metro.flash.models import record_count
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.records import Setup, Thermogram
from metro.flash.shot.two_records import fit_records, joint_fit


def fit(
    time_s: ArrayLike,
    signal: ArrayLike,
    thickness: float | None = None,
    *,
    model: str | None = None,
    diameter: float | None = None,
    pulse_width: float = 0.0,
    pulse_shape: str | None = None,
    pulse_rise: float | None = None,
    pulse_fall: float | None = None,
    pulse_trace: tuple[ArrayLike, ArrayLike] | None = None,
    detector_lag: float = 0.0,
    beam_diameter: float | None = None,
    spot_diameter: float | None = None,
    beam_half_angle: float | None = None,
    beam_profile: str = "uniform",
    polar_angles: Iterable[float] = Setup.polar_angles,
    free: Iterable[str] = (),
) -> Fit:
    """Fit one thermogram. All is SI, and time zero is the onset of the pulse unless its trace is given.

    `model` is "slab", "disc", "transparent" or "sphere"; the default is the disc where a diameter is given.
    A sphere takes its `diameter`, and a `signal` with a row for each polar angle. A record that gives no
    diffusivity raises InputError. A saturated or clipped one warns, and its fit is not `usable`.
    """
    size = diameter if record_count(model) == 2 and diameter else thickness
    if size is None:
        raise InputError("metro.fit needs the thickness, or the diameter of a sphere")
    try:
        time, signals = np.asarray(time_s, dtype=float), np.asarray(signal, dtype=float)
        records = [Thermogram(time, each) for each in (signals if signals.ndim == 2 == len(signals) else [signals])]
        if pulse_trace is not None:
            trace = Thermogram(*(np.asarray(each, dtype=float) for each in pulse_trace[:2]))  # type: ignore[arg-type]
            records = [under_pulse(record, find_pulse(trace.time, trace.signal)) for record in records]
        setup = Setup(
            *(size, diameter, pulse_width, detector_lag, beam_diameter, spot_diameter, pulse_shape, pulse_rise),
            *(pulse_fall, (free,) if isinstance(free, str) else tuple(free), beam_half_angle, beam_profile),
            tuple(polar_angles),
        )
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"metro.fit takes numbers in SI units: {error}") from None
    if record_count(model) == 2 and len(records) != len(setup.polar_angles):
        raise InputError("a sphere needs a row of signal for each polar angle")
    setup.require_pulse(records[0])
    fits = fit_records(records, setup, model)
    result = fits[0] if len(fits) == 1 else joint_fit(fits)
    for flag in result._found:
        if flag.excludes or flag.name == "beam_ignored":
            warnings.warn(str(flag), MetroWarning, stacklevel=2)
    return result


def point_methods(fit: Fit) -> dict[str, float | None]:
    """The classical methods' diffusivities for a fit's record; None where a method does not apply."""
    found = apply_methods(fit, METHODS | VARIANTS)
    return {name: None if isinstance(value, str) else value for name, value in found.items()}
