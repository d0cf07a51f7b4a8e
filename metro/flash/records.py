"""What goes into a fit: the record, and the conditions under which it was taken."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from metro.errors import InputError, Key, suggest
from metro.flash.arrays import Array
from metro.flash.planck import PhotonDetector
from metro.flash.stack import Coat, Layer

FREE = ("time_zero", "baseline_slope", "radial_biot")
PULSE_SHAPES = ("instantaneous", "centroid", "rectangular", "triangular", "trapezoidal", "trace", "lamp")
BEAM_PROFILES = ("uniform", "gaussian")
MIN_SAMPLES = 20
MAX_SAMPLES = 20_000_000


@dataclass(frozen=True)
class Flag:
    """A named finding about one shot, with the figure that raised it."""

    name: str
    message: str
    figure: float | None = None
    excludes: bool = False
    remedy: str = ""
    overruled: str = ""  # The quantity of a conflict, where the stated value was used in place of the file's.

    def __str__(self) -> str:
        return f"{self.message}; {self.remedy}" if self.remedy else self.message


# The fit leaves out something that is known to be there, and a single shot has no budget to charge the bias to.
BIASING_FLAGS = ("beam_ignored", "pulse_width_unstated")


def per_cent(fraction: float) -> str:
    """For a flag's message."""
    return f"{100 * fraction:.0f} %" if abs(fraction) >= 0.0995 else f"{100 * fraction:.2g} %"


class UnusableRecord(InputError):
    """A record from which no diffusivity can be had."""

    def __init__(self, name: str, message: str, remedy: str, figure: float | None = None) -> None:
        self.flag = Flag(name, message, figure, excludes=True, remedy=remedy)
        super().__init__(str(self.flag))


class Pulse(Protocol):
    """Power W(t) with unit area, from time zero to `width`."""

    @property
    def width(self) -> float: ...

    @property
    def centroid(self) -> float: ...

    def excite(self, rates: Array, time: Array) -> tuple[Array, Array]:
        """∫₀ᵗ W(s) exp(−k(t − s)) ds for t up to the width, and its derivative in k; a row per rate k.

        The rates may be complex.
        """


@dataclass(frozen=True, eq=False)
class Thermogram:
    """The rear-face signal against seconds from the pulse's onset. `unit` is "V", "K" or unknown.

    `pulse` is the recorded one, if there is any.
    """

    time: Array
    signal: Array
    unit: str = ""
    flags: tuple[Flag, ...] = ()
    pulse: Pulse | None = None

    def __post_init__(self) -> None:
        if self.time.ndim != 1 or self.time.shape != self.signal.shape:
            raise InputError(
                f"time and signal must be flat and of one length; their shapes are {self.time.shape} "
                f"and {self.signal.shape}"
            )
        if len(self.time) > MAX_SAMPLES:
            raise InputError(f"the record has {len(self.time):,} samples, and the limit is {MAX_SAMPLES:,}")
        for name, values in (("time", self.time), ("signal", self.signal)):
            ordinary = np.abs(values) < 1e30
            if np.count_nonzero(ordinary) < len(values):
                at = int(ordinary.argmin())
                raise InputError(f"the {name} of sample {at + 1} is {values[at]}; remove that sample")
        backwards = self.time[1:] < self.time[:-1]
        if np.count_nonzero(backwards):
            raise InputError(f"time runs backwards at sample {backwards.argmax() + 2}; give one shot, in order")


@dataclass(frozen=True)
class BeamProfile:
    """The flux against the radius in metres: linear between the points, level beyond them, and zero past `edge`."""

    radii: tuple[float, ...]
    flux: tuple[float, ...]
    edge: float = math.inf

    def at(self, radii: Array) -> Array:
        return np.where(radii <= self.edge, np.interp(radii, self.radii, self.flux), 0.0)

    def require_reach(self, radius: float) -> None:
        if min(self.edge, radius) > 1.01 * self.radii[-1]:
            raise InputError(
                f"the beam’s profile ends at {1e3 * self.radii[-1]:.3g} mm, inside the specimen, with "
                f"{per_cent(self.flux[-1])} of its peak; continue it to the rim or to zero, or state [beam] diameter"
            )
        if self.edge < 0.05 * radius:
            raise InputError(f"the beam’s radius is only {1e3 * self.edge:.2g} mm; check its profile’s unit of length")


@dataclass(frozen=True)
class Setup:
    """Specimen, pulse and detector, in SI units. No beam diameter means that the whole face is lit.

    `free` names what else is fitted. A sphere's thickness is its diameter, and its angles are in radians.
    """

    thickness: float
    diameter: float | None = None
    pulse_width: float = 0.0
    detector_lag: float = 0.0
    beam_diameter: float | None = None
    spot_diameter: float | None = None
    pulse_shape: str | None = None
    pulse_rise: float | None = None
    pulse_fall: float | None = None
    free: tuple[str, ...] = ()
    beam_half_angle: float | None = None
    beam_profile: str = "uniform"
    polar_angles: tuple[float, ...] = (math.pi / 2, math.pi)
    beam: BeamProfile | None = None  # Its edge takes the place of the beam's diameter.
    beam_tilt: float = 0.0  # The flux is multiplied by 1 + tilt × (r/R)².
    rim_ratio: float = 1.0  # The rim's heat-transfer coefficient over the faces'.
    view_share: float = 0.0  # The part of a squared penetration depth that is the detector's, and not the pulse's.
    emissivity: float | None = None  # Of the inner faces of a participating medium's coats.
    albedo: float | None = None  # Of a participating medium.
    coating: Coat | None = None
    volumetric_heat_capacity: float | None = None  # The specimen's, which a coat needs.
    layers: tuple[Layer, ...] = ()
    ring_inner_diameter: float | None = None  # Of the ring that the detector sees, in place of a spot.
    ring_outer_diameter: float | None = None
    anisotropy: float | None = None  # Roughly α_radial/α_axial. It only chooses between fits that are as good.
    photon_detector: PhotonDetector | None = None  # Its signal is linearised before the fit.

    def __post_init__(self) -> None:
        for what, words, known in (
            ("parameter to free", self.free, FREE),
            ("pulse shape", (self.pulse_shape or "rectangular",), PULSE_SHAPES),
            ("beam profile", (self.beam_profile,), BEAM_PROFILES),
        ):
            for word in words:
                if word not in known:
                    raise InputError(f"unknown {what} '{word}'; {suggest(word, known)}")
        if min(self.pulse_rise or 0, self.pulse_fall or 0) < 0:
            raise InputError("the pulse's rise and fall must not be negative")
        if self.pulse_shape not in ("triangular", "trapezoidal") and (self.pulse_rise, self.pulse_fall) != (None, None):
            raise InputError("a pulse's rise and fall need the shape triangular or trapezoidal")
        for name in ("thickness", "diameter", "beam_diameter", "pulse_width", "detector_lag", "spot_diameter"):
            value = getattr(self, name)
            may_be_zero = name in ("pulse_width", "detector_lag", "spot_diameter")
            if value is not None and not (0 < value < math.inf or (may_be_zero and value == 0)):
                raise InputError(f"the {name.replace('_', ' ')} must be positive, and it is {value:g}")
        for name in ("ring_inner_diameter", "ring_outer_diameter"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name}: it must be positive, and it is {value:g}")
        if self.anisotropy is not None and not 0 < self.anisotropy < math.inf:
            raise InputError(f"it must be positive, and it is {self.anisotropy:g}", Key("anisotropy"))
        if not 1e-8 <= self.thickness <= 0.2:
            raise InputError(f"a thickness of {self.thickness:g} m is not that of a flash specimen; check its unit")

    @property
    def has_ring(self) -> bool:
        return self.ring_inner_diameter is not None or self.ring_outer_diameter is not None

    @property
    def partly_lit(self) -> bool:
        return bool(self.diameter and self.beam_diameter and self.beam_diameter < 0.99 * self.diameter)

    def require_pulse(self, record: Thermogram) -> None:
        """For a single shot. In a campaign, a missing width is a contribution that is not evaluated."""
        if self.pulse_shape in ("centroid", "rectangular", "triangular", "trapezoidal") and not (
            self.pulse_width or record.pulse
        ):
            raise InputError(f"a {self.pulse_shape} pulse needs its width")
