"""A disc that also loses heat from its rim (Cape and Lehman, as corrected by Josell et al.)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import j0, j1, jn_zeros

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.models.curve import QUIET_FOURIER
from metro.flash.models.modes import ModalModel, Modes
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, Traits
from metro.flash.models.slab import Slab
from metro.flash.records import BeamProfile, Setup
from metro.languages import Phrase

ASSUMED_SPOT = 0.5  # Of the diameter, where the detector's spot is not stated.
_RINGS = 24
_FASTEST = 27 / QUIET_FOURIER  # A faster mode has decayed to 2e-12 before the rear face stirs.
_THINNEST = 1e-3  # Thickness over radius. The number of radial modes grows as its inverse.


@lru_cache(maxsize=64)
def _brackets(count: int) -> tuple[Array, Array]:
    """The radial roots with no loss and with infinite loss."""
    return np.concatenate([[0.0], jn_zeros(1, count - 1)]), jn_zeros(0, count)


def radial_roots(biot: float, count: int) -> Array:
    """z J₁(z) = Yᵣ J₀(z), by Newton's method for all roots at once."""
    low, high = _brackets(count)
    roots = low + (high - low) * (2 / math.pi) * np.arctan(biot / (low + 0.5))
    first = roots[0] = math.sqrt(2 * biot / (1 + 2 * biot / high[0] ** 2))
    for _ in range(20):
        zeroth, next_ = j0(roots), j1(roots)
        step = (roots * next_ - biot * zeroth) / (roots * zeroth + biot * next_)
        roots -= step
        if step @ step < 1e-15 * first**2:
            break
    return roots


@lru_cache(maxsize=256)
def _circles(profile: BeamProfile, radius: float, tilt: float) -> tuple[tuple[float, float], ...]:
    """A profile, stepped in rings, as a stack of evenly lit circles: each one's radius and share of the energy."""
    edges = np.linspace(0, min(profile.edge / radius, 1), _RINGS + 1)
    inside = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(8) + 0.5) / 8
    flux = profile.at(inside * radius) * (1 + tilt * inside**2)
    shares = -np.diff((flux * inside).sum(axis=1) / inside.sum(axis=1), append=0) * edges[1:] ** 2
    if not shares.sum() > 0:
        raise InputError("the beam's profile puts no energy on the specimen; check its unit of length")
    return tuple(zip(edges[1:].tolist(), (shares / shares.sum()).tolist(), strict=True))


def circle_mean(roots: Array, radius: float | Array) -> tuple[Array, Array]:
    """2J₁(zr)/(zr), a mode's mean over a central circle, and its derivative with respect to z."""
    x = np.maximum(roots * radius, 1e-100)
    mean = 2 * j1(x) / x
    return mean, radius * np.where(x < 1e-3, -x / 4, 2 * (j0(x) - mean) / x)


@dataclass(frozen=True)
class Disc(ModalModel):
    """`aspect` is L/R; `beam` and `spot` are radii over R; the radial Biot number is Y·R/L unless it is free."""

    aspect: float
    beam: float = 1.0
    spot: float = ASSUMED_SPOT
    free_rim: bool = False
    rim_ratio: float = 1.0
    circles: tuple[tuple[float, float], ...] = ()  # A measured beam, in place of `beam`.
    name = "disc"
    traits = Traits(
        Phrase("model.disc"),
        conducts_as=name,
        radial_flow=True,
        measured_beam=True,
        takes_coat=True,
        comparison_rank=1,
    )
    length = 1.0
    half_fourier = PARKER_CONSTANT

    @property
    def parameters(self) -> tuple[str, ...]:
        return ("biot", "radial_biot") if self.free_rim else ("biot",)

    @classmethod
    def of(cls, setup: Setup) -> "Disc":
        if setup.diameter is None:
            raise InputError("the disc model needs the specimen's diameter; give it, or use the slab model")
        aspect = 2 * setup.thickness / setup.diameter
        if not _THINNEST <= aspect <= 4:
            raise InputError(
                f"the disc model needs a diameter from 0.5 to {2 / _THINNEST:.0f} thicknesses, and this is "
                f"{2 / aspect:.4g}; check the units, or use the slab model"
            )
        beam = 1.0 if setup.beam_diameter is None else setup.beam_diameter / setup.diameter
        spot = ASSUMED_SPOT if setup.spot_diameter is None else setup.spot_diameter / setup.diameter
        circles = _circles(setup.beam, setup.diameter / 2, setup.beam_tilt) if setup.beam else ()
        return cls(
            aspect,
            beam=min(beam, 1.0),
            spot=min(spot, 1.0),
            free_rim="radial_biot" in setup.free,
            rim_ratio=setup.rim_ratio,
            circles=circles,
        )

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        biot /= 1 + self.aspect
        return (rate, biot, biot / self.aspect) if self.free_rim else (rate, biot)

    def modes(self, parameters: Array) -> Modes:
        """The slab's θ times Σ [2J₁(zb)/(zb)] [2J₁(zs)/(zs)] / (J₀² + J₁²) · exp(−z² Fo L²/R²)."""
        # How the faces' and the rim's Biot numbers change with each parameter.
        if self.free_rim:
            faces = np.array([[1.0], [0.0]])
            rim = np.array([[0.0], [1.0]])
        else:
            faces = np.array([[1.0]])
            rim = np.array([[self.rim_ratio / self.aspect]])
        axial = Slab().modes(parameters)
        radial = self._radial(float(parameters @ rim[:, 0]))
        rates = np.add.outer(radial.rates, axial.rates).ravel()
        order = np.argsort(rates)[: np.count_nonzero(rates < _FASTEST)]
        i, m = np.divmod(order, len(axial.rates))
        return Modes(
            rates[order],
            radial.weights[i] * axial.weights[m],
            rim * radial.rate_slopes[:, i] + faces * axial.rate_slopes[:, m],
            rim * radial.weight_slopes[:, i] * axial.weights[m] + faces * radial.weights[i] * axial.weight_slopes[:, m],
        )

    @property
    def most_radial_modes(self) -> int:
        """Through the slab's early silence a radial mode reaches the rear face damped by exp(−zL/R)."""
        return 2 + math.ceil(22 / (math.pi * self.aspect))

    def radial_weights(self, roots: Array) -> Array:
        """How much of each radial mode the beam excites and the detector sees."""
        beam = self._beam_means(roots)[0]
        return beam * circle_mean(roots, self.spot)[0] / (j0(roots) ** 2 + j1(roots) ** 2)

    def _beam_means(self, roots: Array) -> tuple[Array, Array]:
        if not self.circles:
            return circle_mean(roots, self.beam)
        radii, shares = np.array(self.circles).T
        means, slopes = circle_mean(roots, radii[:, None])
        return shares @ means, shares @ slopes

    def _radial(self, biot: float) -> Modes:
        radial_biot = max(biot, LEAST_BIOT)
        roots = radial_roots(radial_biot, self.most_radial_modes)
        root_slopes = roots / (roots**2 + radial_biot**2)
        beam, beam_slopes = self._beam_means(roots)
        spot, spot_slopes = circle_mean(roots, self.spot)
        squared = j1(roots) ** 2
        norm = j0(roots) ** 2 + squared
        weights = beam * spot / norm
        slopes = (beam_slopes * spot + beam * spot_slopes + 2 * weights * squared / roots) / norm * root_slopes
        matters = (np.abs(weights) + np.abs(slopes) / self.aspect) * np.exp(-roots * self.aspect) > 1e-10
        matters[0] = True
        return Modes(
            (roots[matters] * self.aspect) ** 2,
            weights[matters],
            (2 * self.aspect**2 * roots * root_slopes)[None, matters],
            slopes[None, matters],
        )
