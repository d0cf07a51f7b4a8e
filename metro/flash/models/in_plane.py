"""An anisotropic disc, lit on a central spot and seen on a ring. The diffusivity that is fitted is the radial one.

θ is the slab's θ, at the axial Fourier number, times Σ [beam] [ring] / (J₀² + J₁²) · exp(−z² α_radial t/R²).
With r the ring's mean radius, the rate is α_radial/r², and the parameters stay finite however thin the disc is:

    biot = h r²/(k_radial L)        axial_time = (L²/α_axial)/(r²/α_radial)

The faces' own Biot number, hL/k_axial, is their product.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import j0, j1

from metro.errors import InputError, Key
from metro.flash.arrays import Array
from metro.flash.models.curve import QUIET_FOURIER
from metro.flash.models.disc import circle_mean, radial_roots
from metro.flash.models.modes import ModalModel, Modes
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, Fitted, Traits
from metro.flash.models.slab import Slab
from metro.flash.pulses.power import RectangularPulse
from metro.flash.records import Flag, Setup
from metro.languages import Phrase

_DECAYED = 27.0  # A mode that has decayed by exp(−27), or 2e-12, before the ring stirs is left out.
_LEAST_CLEARANCE = 1.05  # The ring's inner diameter over the beam's. A nearer ring sees the beam's edge itself.
_LEAST_GAP = 0.005  # From the beam to the ring, over the disc's radius. It takes 3300 radial modes.
_LEAST_WIDTH = 1e-3  # Of the ring, over its outer diameter. A narrower ring's mean would lose digits.
_THICKEST = 2.0  # Thickness over diameter, as for the disc.
# Of the time to cross the gap. With so short an axial time, the faces are level before the ring has risen by 1e-4.
_UNSEEN_AXIAL_TIME = 0.02
_LEAST_AXIAL_TIME = 1e-5  # It keeps zero out of a divisor, and is below every trial value.
_LONGEST_AXIAL_TIME = 50.0  # Heat has then spread over the disc long before it reaches the rear face.
_TRIAL_STEP = 1.3  # From one axial time that is tried to the next.
_MOST_ANISOTROPY = 1000.0  # Three times that of pyrolytic graphite. A fit beyond it makes up for some other error.
_MOST_ERROR = 0.15  # Relative. Beyond it the fit is too far from linear for a standard error to mean much.

# An option of `metro fit` has the argument's name.
_INNER = "ring_inner_diameter"
_OUTER = "ring_outer_diameter"
_BEAM = "beam_diameter ([beam] diameter in an instrument file)"


@dataclass(frozen=True)
class InPlane(ModalModel):
    """`aspect` is L/R; `beam`, `inner` and `outer` are radii over R. The axial time is fitted unless it is held."""

    aspect: float
    beam: float
    inner: float
    outer: float
    rim_ratio: float = 1.0
    anisotropy: float | None = None
    held_axial_time: float | None = None
    name = "in-plane"
    traits = Traits(
        Phrase("model.in_plane"),
        conducts_as=name,
        radial_model=name,
        radial_flow=True,
        in_plane=True,
        half_time_formula=False,
        plausible_biot=40.0,  # A polymer film in air reaches 30, and the fitter stops at 50.
        comparison_rank=0,
    )
    half_fourier = PARKER_CONSTANT

    @classmethod
    def of(cls, setup: Setup) -> "InPlane":
        diameter = setup.diameter
        beam = setup.beam_diameter
        inner = setup.ring_inner_diameter
        outer = setup.ring_outer_diameter
        if inner is None or outer is None:
            raise InputError(
                f"{_INNER if inner is None else _OUTER}: the in-plane model needs both diameters of the ring that "
                "the detector sees (under [detector] in an instrument file)"
            )
        if beam is None:
            raise InputError(f"{_BEAM}: the in-plane model needs the diameter of the lit spot")
        if diameter is None:
            raise InputError("the in-plane model needs the specimen’s", Key(".diameter"))
        if setup.thickness > _THICKEST * diameter:
            raise InputError(f"{_mm(diameter)} is under half the thickness; check the units", Key(".diameter"))
        _require_a_ring(beam, inner, outer, diameter)
        return cls(
            2 * setup.thickness / diameter,
            beam / diameter,
            inner / diameter,
            outer / diameter,
            setup.rim_ratio,
            setup.anisotropy,
        )

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("biot", "axial_time") if self.held_axial_time is None else ("biot",)

    @property
    def length(self) -> float:
        return self._ring / self.aspect

    @property
    def _ring(self) -> float:
        """Its mean radius, over the disc's."""
        return (self.inner + self.outer) / 2

    @property
    def _gap_time(self) -> float:
        """For heat to cross from the beam's edge to the ring's, in the unit of the axial time."""
        return (max(self.inner - self.beam, 0.0) / self._ring) ** 2

    @property
    def trial_values(self) -> Array:
        shortest = _UNSEEN_AXIAL_TIME * self._gap_time
        count = math.ceil(math.log(_LONGEST_AXIAL_TIME / shortest) / math.log(_TRIAL_STEP))
        return np.geomspace(shortest, _LONGEST_AXIAL_TIME, count + 1)

    def holding(self, value: float) -> "InPlane":
        return replace(self, held_axial_time=value)

    def plausible(self, values: list[float]) -> list[float]:
        """The one nearest to the stated anisotropy; without that, the best and all that a material can have."""
        if self.anisotropy:
            stated = self.anisotropy / self.length**2
            return [min(values, key=lambda axial_time: abs(math.log(axial_time / stated)))]
        best, *others = values
        return [best, *filter(self._is_possible, others)]

    def _is_possible(self, axial_time: float) -> bool:
        return axial_time * self.length**2 <= max(_MOST_ANISOTROPY, 2 * (self.anisotropy or 0.0))

    def _axial_time(self, parameters: Array) -> float:
        axial_time = parameters.item(1) if self.held_axial_time is None else self.held_axial_time
        return max(axial_time, _LEAST_AXIAL_TIME)

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        """With the half time of a lossless slab at that rate. A free axial time starts as an isotropic disc's."""
        parameters = (biot, self.length**-2)[: len(self.parameters)]
        half_fourier = self.curve(1.0, np.array(parameters), RectangularPulse(0.0), 0.0).landmarks.half_time
        return rate * half_fourier / PARKER_CONSTANT, *parameters

    def crossing_fourier(self, parameters: Array) -> float:
        """Through the thickness, and on from the beam's edge to the middle of the ring."""
        return self._axial_time(parameters) + max(1 - self.beam / self._ring, 0.0)

    def modes(self, parameters: Array) -> Modes:
        """The ring is silent until heat has crossed both the thickness and the gap, so a foil needs few modes."""
        biot = parameters.item(0)
        axial_time = self._axial_time(parameters)
        quiet = QUIET_FOURIER * max(axial_time, self._gap_time)
        fastest = _DECAYED / quiet
        axial = _axial_modes(biot, axial_time)
        radial = self._radial_modes(biot, fastest)
        rates = np.add.outer(radial.rates, axial.rates).ravel()
        (slow,) = (rates < rates[0] + fastest).nonzero()
        order = slow[np.argsort(rates[slow])]
        i, m = np.divmod(order, len(axial.rates))
        rate_slopes = radial.rate_slopes[:, i] + axial.rate_slopes[:, m]
        weight_slopes = radial.weight_slopes[:, i] * axial.weights[m] + radial.weights[i] * axial.weight_slopes[:, m]
        fitted = slice(len(self.parameters))
        weights = radial.weights[i] * axial.weights[m]
        return Modes(rates[order], weights, rate_slopes[fitted], weight_slopes[fitted], quiet)

    def _radial_modes(self, biot: float, fastest: float) -> Modes:
        """At least those up to that rate. The rim's Biot number is hR/k_radial."""
        rim_per_biot = self.rim_ratio * self.aspect / self._ring**2
        rim_biot = max(biot * rim_per_biot, LEAST_BIOT)
        needed = 2 + math.sqrt(fastest) / (math.pi * self._ring)
        roots = radial_roots(rim_biot, 2 ** math.ceil(math.log2(needed)))  # Few counts, since each has its table.
        root_slopes = rim_per_biot * roots / (roots**2 + rim_biot**2)
        beam, beam_slopes = circle_mean(roots, self.beam)
        ring, ring_slopes = self._ring_mean(roots)
        j1_squared = j1(roots) ** 2
        norm = j0(roots) ** 2 + j1_squared
        weights = beam * ring / norm
        weights_by_root = (beam_slopes * ring + beam * ring_slopes + 2 * weights * j1_squared / roots) / norm
        by_axial_time = np.zeros(len(roots))
        return Modes(
            rates=(roots * self._ring) ** 2,
            weights=weights,
            rate_slopes=np.array([2 * self._ring**2 * roots * root_slopes, by_axial_time]),
            weight_slopes=np.array([weights_by_root * root_slopes, by_axial_time]),
        )

    def _ring_mean(self, roots: Array) -> Array:
        """2[s₂J₁(zs₂) − s₁J₁(zs₁)]/(z(s₂² − s₁²)), and under it its derivative with respect to z."""
        over_outer = self.outer**2 * np.array(circle_mean(roots, self.outer))
        over_inner = self.inner**2 * np.array(circle_mean(roots, self.inner))
        return (over_outer - over_inner) / (self.outer**2 - self.inner**2)

    def derived(self, fit: Fitted) -> dict[str, float]:
        """Nothing, unless the record determines the axial diffusivity."""
        axial_time = fit.parameters.get("axial_time")
        if not (axial_time and self._is_possible(axial_time)):
            return {}
        # Of ln α_axial, by the first three fitted values: the radial diffusivity, the Biot number and the axial time.
        slopes = np.array([1 / fit.diffusivity, 0.0, -1 / axial_time])
        relative_error = math.sqrt(slopes @ fit.covariance[:3, :3] @ slopes)
        if relative_error > _MOST_ERROR:
            return {}
        axial = fit.diffusivity / (axial_time * self.length**2)
        return {
            "axial_diffusivity_m2_s": axial,
            "axial_diffusivity_error_m2_s": relative_error * axial,
            "axial_biot": fit.biot * axial_time,
        }

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        relative_error = fit.standard_error / fit.diffusivity
        if relative_error < _MOST_ERROR:
            return ()
        message = Phrase("flag.radial_undetermined")
        remedy = "use a thinner specimen or a wider ring, or lower the noise"
        return (Flag("undetermined", message, relative_error, excludes=True, remedy=remedy),)


def _axial_modes(biot: float, axial_time: float) -> Modes:
    """The slab's, against the radial Fourier number."""
    slab = Slab().modes(np.array([biot * axial_time]))
    faces_by_parameter = np.array([[axial_time], [biot]])
    rates = slab.rates / axial_time
    rate_slopes = faces_by_parameter * slab.rate_slopes / axial_time
    rate_slopes[1] -= rates / axial_time
    return Modes(rates, slab.weights, rate_slopes, faces_by_parameter * slab.weight_slopes)


def _require_a_ring(beam: float, inner: float, outer: float, diameter: float) -> None:
    if not inner < (1 - _LEAST_WIDTH) * outer:
        raise InputError(f"{_INNER}: {_mm(inner)} must be less than the {_OUTER}, {_mm(outer)}")
    if outer > diameter:
        raise InputError(f"{_OUTER}: {_mm(outer)} reaches outside the specimen, whose diameter is {_mm(diameter)}")
    least = max(_LEAST_CLEARANCE * beam, beam + _LEAST_GAP * diameter)
    if inner < least:
        raise InputError(
            f"{_INNER}: the ring must lie clear of the beam, and {_mm(inner)} does not; it must be at least "
            f"{_mm(least)} with this {_BEAM}"
        )


def _mm(metres: float) -> str:
    return f"{1e3 * metres:.4g} mm"
