"""The faults that could make records misfit or discs disagree. To add one, list it in CAUSES.

A cause has one size, in its own unit, for all the shots that it acts on. Its `amount` is how many units of the
distortion a size of one gives a shot.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from metro.flash.shot.distortions import Distortion
from metro.languages import Phrase
from metro.measurement.series import UsedShot

LATE_PULSE = Phrase("cause.late_pulse")
SLOW_DETECTOR = Phrase("cause.slow_detector")
COAT = Phrase("cause.coat")
PENETRATION = Phrase("cause.penetration")
AC_COUPLING = Phrase("cause.ac_coupling")
RIM_LOSS = Phrase("cause.rim_loss")
BEAM = Phrase("cause.beam")
NONLINEARITY = Phrase("cause.nonlinearity")
BASELINE_SLOPE = Phrase("cause.baseline_slope")
JUMP = Phrase("cause.jump")
# These leave no trace in a record's shape.
UNLIKE_DISCS = Phrase("cause.unlike_discs")
CHANGE = Phrase("cause.change")
BY_ENERGY = Phrase("cause.by_energy")
ODD_LEVEL = (
    Phrase("cause.level_temperature"),
    Phrase("cause.level_instrument"),
    Phrase("cause.transition"),
)
UNKNOWN = Phrase("cause.unknown")

DELAYS = (LATE_PULSE, SLOW_DETECTOR, COAT)  # A record cannot tell these apart.
_TIMING = ("time_base", "detector_response", "pulse_origin")
_OF_THE_RISE = ("extrapolation", "linearisation")


@dataclass(frozen=True)
class Cause:
    """`sign` is that of a possible size, or zero for either. `budgeted` are the contributions that allow for it."""

    name: Phrase
    distortion: Distortion
    amount: Callable[[UsedShot], float]
    sign: Literal[-1, 0, 1]
    budgeted: tuple[str, ...]


def _in_seconds(shot: UsedShot) -> float:
    return 1 / shot.fit.half_time


def _per_second(shot: UsedShot) -> float:
    return shot.fit.half_time


def _in_square_metres(shot: UsedShot) -> float:
    """Light that is absorbed over a depth δ brings the heat δ²/α earlier."""
    return -1 / (shot.fit.diffusivity * shot.fit.half_time)


def _as_a_share(shot: UsedShot) -> float:
    return 1.0


def _per_signal(shot: UsedShot) -> float:
    return shot.height


def _per_square_of_signal(shot: UsedShot) -> float:
    return shot.height**2


def _in_signal_per_second(shot: UsedShot) -> float:
    return shot.fit.half_time / shot.height


TIME_ZERO = Cause(LATE_PULSE, Distortion.DELAY, _in_seconds, 0, _TIMING)
TILTED_BEAM = Cause(BEAM, Distortion.TILT, _as_a_share, 0, ("non_uniform_heating",))
NONLINEAR_DETECTOR = Cause(NONLINEARITY, Distortion.NONLINEARITY, _per_signal, 0, _OF_THE_RISE)
COMPRESSION = Cause(NONLINEARITY, Distortion.COMPRESSION, _per_square_of_signal, 0, _OF_THE_RISE)
HIGH_PASS = Cause(AC_COUPLING, Distortion.HIGH_PASS, _per_second, 1, ("heat_loss",))
RIM = Cause(RIM_LOSS, Distortion.DECAY, _per_second, 0, ("heat_loss",))
DRIFT = Cause(BASELINE_SLOPE, Distortion.RAMP, _in_signal_per_second, 0, ("drift",))
# Of causes that fit equally well, the earlier is named first.
CAUSES = (
    TIME_ZERO,
    Cause(SLOW_DETECTOR, Distortion.DELAY, _in_seconds, 1, _TIMING),
    Cause(COAT, Distortion.DELAY, _in_seconds, 1, (*_TIMING, "coating", "layers")),
    Cause(PENETRATION, Distortion.DELAY, _in_square_metres, 1, (*_TIMING, "penetration")),
    HIGH_PASS,
    RIM,
    TILTED_BEAM,
    Cause(BEAM, Distortion.DARK_RIM, _as_a_share, 0, ("non_uniform_heating",)),
    Cause(BEAM, Distortion.HOT_SPOT, _as_a_share, 0, ("non_uniform_heating",)),
    NONLINEAR_DETECTOR,
    COMPRESSION,
    DRIFT,
    Cause(BASELINE_SLOPE, Distortion.LATE_RAMP, _in_signal_per_second, 0, ("drift",)),
    Cause(JUMP, Distortion.RADIATION, _as_a_share, 1, ("radiation",)),
    Cause(JUMP, Distortion.WARMING, _as_a_share, 1, ("radiation",)),
    Cause(JUMP, Distortion.STEP, _as_a_share, 0, ("radiation",)),
)


def one_disc(specimen: str) -> Phrase:
    return Phrase("cause.one_disc", specimen=specimen)
