"""The pulse of a shot: from its stated shape and width, or from its recorded trace."""

from dataclasses import dataclass, replace

import numpy as np

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.pulses.lamp import fit_lamp
from metro.flash.pulses.photodiode import RecordedPulse
from metro.flash.pulses.power import LinearPulse, RectangularPulse
from metro.flash.records import Pulse, Setup, Thermogram


@dataclass(frozen=True)
class CentroidPulse:
    """All the energy at one instant, the real pulse's centroid (Azumi and Takahashi)."""

    centroid: float

    @property
    def width(self) -> float:
        return self.centroid

    def excite(self, rates: Array, time: Array) -> tuple[Array, Array]:
        state = np.ones((len(rates), 1)) * (time >= self.centroid)
        return state, 0 * state


def with_pulse(record: Thermogram, setup: Setup) -> tuple[Thermogram, Pulse]:
    """A recorded pulse is used as it is, unless the shape asks for its centroid or for a lamp's fit to it."""
    shape, recorded = setup.pulse_shape, record.pulse
    if shape == "lamp" and isinstance(recorded, RecordedPulse):
        lamp = fit_lamp(*recorded.trace)
        return replace(record, time=record.time - lamp.onset, flags=record.flags + lamp.flags), lamp.pulse()
    if shape in ("lamp", "trace") and not recorded:
        raise InputError(f"the pulse shape '{shape}' needs a recorded pulse; give its trace")
    pulse = recorded or _stated(setup)
    return record, CentroidPulse(pulse.centroid) if shape == "centroid" else pulse


def _stated(setup: Setup) -> Pulse:
    width, rise, fall = setup.pulse_width, setup.pulse_rise, setup.pulse_fall
    if setup.pulse_shape == "instantaneous" or not width:
        return RectangularPulse(0.0)
    if setup.pulse_shape not in ("triangular", "trapezoidal"):
        return RectangularPulse(width)
    if setup.pulse_shape == "triangular":
        rise = width / 2 if rise is None else rise
        fall = width - rise
    if rise is None:
        raise InputError("a trapezoidal pulse needs its rise time")
    fall = rise if fall is None else fall
    if fall < 0 or rise + fall > width * (1 + 1e-9):
        raise InputError("the pulse's rise and fall are longer than its width")
    return LinearPulse.through(np.array([0, rise, max(width - fall, rise), width]), np.array([0, 1, 1, 0.0]))
