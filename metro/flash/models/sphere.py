"""A levitated sphere, lit on one cap and watched at one polar angle (Shen and Khodadadi)."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import eval_legendre, spherical_jn

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.models.modes import ModalModel, Modes
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, Traits
from metro.flash.pulses.power import RectangularPulse
from metro.flash.records import Setup
from metro.languages import Phrase

_LEAST_GAP = math.radians(40)  # From the cap's edge to the watched point. The modes grow as its inverse square.
_Orders = NDArray[np.intp]


def _condition(orders: _Orders, roots: Array, biot: float) -> tuple[Array, Array]:
    """λ jₙ′(λ) + Bi jₙ(λ), and its derivative."""
    value = spherical_jn(orders, roots)
    slope = orders * value - roots * spherical_jn(orders + 1, roots)  # λ jₙ′
    return slope + biot * value, ((biot - 1) * slope - (roots**2 - orders * (orders + 1)) * value) / roots


@lru_cache(maxsize=8)
def _lossless_roots(largest: int) -> tuple[_Orders, Array]:
    """The order and the root of every mode with no heat loss, up to the largest root."""
    grid, all_orders = np.arange(0.5, largest + 0.5, 0.25), np.arange(largest)
    values = _condition(all_orders[:, None], grid, 0.0)[0]
    orders, cells = np.nonzero((values[:, 1:] * values[:, :-1] < 0) & (grid[1:] > all_orders[:, None]))
    roots = grid[cells] + 0.125
    for _ in range(5):
        roots -= np.divide(*_condition(orders, roots, 0.0))
    return np.concatenate([[0], orders]), np.concatenate([[0.0], roots])


def sphere_roots(biot: float, largest: int) -> tuple[_Orders, Array]:
    orders, lossless = _lossless_roots(largest)
    roots = lossless.copy()
    wavenumber = np.sqrt(1 - orders[1:] * (orders[1:] + 1) / lossless[1:] ** 2).clip(0.5)
    roots[1:] += np.arctan(biot / (lossless[1:] * wavenumber)) / wavenumber
    roots[0] = math.sqrt(3 * biot / (1 + 3 * biot / math.pi**2))
    for _ in range(30):
        step = np.divide(*_condition(orders, roots, biot)).clip(-0.5, 0.5)
        roots -= step
        if np.abs(step / roots).max() < 1e-8:
            break
    return orders, roots


@dataclass(frozen=True)
class Sphere(ModalModel):
    """Angles are in radians. The specimen's thickness is its diameter."""

    beam_half_angle: float
    polar_angle: float
    gaussian: bool = False
    name = "sphere"
    traits = Traits(Phrase("model.sphere"), conducts_as=name, flat=False, records=2, gaussian_beam=True)
    parameters = ("biot",)
    length = 0.5

    @classmethod
    def of(cls, setup: Setup) -> "Sphere":
        half_angle = setup.beam_half_angle
        if half_angle is None and setup.beam_diameter is not None:
            half_angle = math.asin(min(setup.beam_diameter / setup.thickness, 1.0))
        if half_angle is None:
            raise InputError("the sphere model needs the beam's diameter, or the half-angle of the cap that it lights")
        if not (half_angle > 0 and half_angle + _LEAST_GAP <= setup.polar_angles[-1] + 1e-9 <= math.pi + 1e-6):
            raise InputError("each watched point must lie from 40° beyond the lit cap up to 180°")
        return _sphere(half_angle, setup.polar_angles[-1], setup.beam_profile == "gaussian")

    @property
    def _quiet(self) -> float:
        """As for a slab as thick as the shortest way from the cap to the point."""
        return (2 * math.sin((self.polar_angle - self.beam_half_angle) / 2)) ** 2 / 100

    @property
    def _largest_root(self) -> int:
        return math.ceil(math.sqrt(28 / self._quiet))

    @cached_property
    def _shares(self) -> Array:
        """qₙ Pₙ(μ): (2n + 1)/3 times the flux-weighted mean of Pₙ over the cap, at the watched point."""
        nodes, weights = np.polynomial.legendre.leggauss(60)
        cosines = 1 - (1 - math.cos(self.beam_half_angle)) * (nodes + 1) / 2
        flux = weights * cosines * np.exp(-0.5 * self.gaussian * (1 - cosines**2) / math.sin(self.beam_half_angle) ** 2)
        orders = np.arange(self._largest_root)
        means = eval_legendre(orders[:, None], cosines) @ flux / flux.sum()
        return (2 * orders + 1) / 3 * means * eval_legendre(orders, math.cos(self.polar_angle))

    @cached_property
    def half_fourier(self) -> float:
        return self.curve(1.0, np.zeros(1), RectangularPulse(0.0), lag=0.0).landmarks.half_time

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        ratio = self.half_fourier / PARKER_CONSTANT
        return rate * ratio, 2 * biot / (3 * ratio)  # The same half time, and the same final decay.

    def modes(self, parameters: Array) -> Modes:
        """θ = Σ qₙ Pₙ(μ) Σ 2λ²/(λ² + Bi(Bi − 1) − n(n + 1)) · exp(−λ² Fo)."""
        biot = max(float(parameters[0]), 10 * LEAST_BIOT)
        orders, roots = sphere_roots(biot, self._largest_root)
        order = np.argsort(roots)
        orders, rates = orders[order], roots[order] ** 2
        norm = rates + biot * (biot - 1) - orders * (orders + 1)
        rate_slopes = 2 * rates / norm
        shares = 2 * self._shares[orders]
        weight_slopes = shares * (rate_slopes * norm - rates * (rate_slopes + 2 * biot - 1)) / norm**2
        return Modes(rates, shares * rates / norm, rate_slopes[None], weight_slopes[None], self._quiet)


_sphere = lru_cache(maxsize=32)(Sphere)  # Its tables serve every shot of a campaign.
