"""One-dimensional flow with the same heat loss from both faces (Cowan)."""

import math
from functools import cache

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.curve import Curve
from metro.flash.models.modes import ModalModel, Modes
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, Traits
from metro.flash.pulses.power import RectangularPulse
from metro.flash.records import Setup
from metro.languages import Phrase

_ORDERS = np.arange(17)  # The next mode is below 1e-12 at the quiet Fourier number.
_MULTIPLES_OF_PI = _ORDERS * math.pi
_TWICE_THE_SIGNS = 2 * (-1.0) ** _ORDERS
_TABULATED = 20.0  # The largest Biot number that the Chebyshev series cover.
_DEGREES = np.arange(44.0)


def axial_roots(biot: float) -> Array:
    """X = mπ + 2 arctan(Y/X), by Newton's method for all m at once."""
    first = math.sqrt(2 * biot / (1 + 2 * biot / math.pi**2))
    roots = _MULTIPLES_OF_PI + 2 * np.arctan(biot / (_MULTIPLES_OF_PI + first))
    roots[0] = first
    for _ in range(20):
        step = (roots - _MULTIPLES_OF_PI - 2 * np.arctan(biot / roots)) / (1 + 2 * biot / (roots**2 + biot**2))
        roots -= step
        if step @ step < 1e-15 * first**2:  # Convergence is quadratic: what remains is rounding.
            break
    return roots


def exact_modes(biot: float) -> Array:
    """θ = Σ (−1)ᵐ 2X²/(X² + Y² + 2Y) · exp(−X² Fo): the rates, the weights, and their derivatives in Y."""
    rates = axial_roots(biot) ** 2
    loss = biot * (biot + 2)
    norm = rates + loss
    rate_slopes = 4 * rates / norm
    weight_slopes = _TWICE_THE_SIGNS * (rate_slopes * loss - rates * (2 * biot + 2)) / norm**2
    return np.array([rates, _TWICE_THE_SIGNS * rates / norm, rate_slopes, weight_slopes])


@cache
def _series() -> Array:
    """The exact modes as Chebyshev series in ln(1 + Y/2). They are as good, and ten times quicker than the roots."""
    angles = math.pi * (_DEGREES + 0.5) / len(_DEGREES)
    biots = 2 * np.expm1((np.cos(angles) + 1) / 2 * math.log1p(_TABULATED / 2))
    values = np.array([exact_modes(biot).ravel() for biot in biots.tolist()])
    return np.linalg.solve(np.cos(np.outer(angles, _DEGREES)), values).T.copy()


class Slab(ModalModel):
    name = "slab"
    traits = Traits(Phrase("model.slab"), conducts_as=name, takes_coat=True, comparison_rank=2)
    parameters = ("biot",)
    length = 1.0
    half_fourier = PARKER_CONSTANT

    @classmethod
    def of(cls, setup: Setup) -> "Slab":
        return cls()

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        return rate, biot

    def modes(self, parameters: Array) -> Modes:
        biot = max(float(parameters[0]), LEAST_BIOT)
        if biot > _TABULATED:
            rows = exact_modes(biot)
        else:
            angle = math.acos(2 * math.log1p(biot / 2) / math.log1p(_TABULATED / 2) - 1)
            rows = (_series() @ np.cos(_DEGREES * angle)).reshape(4, -1)
        return Modes(rates=rows[0], weights=rows[1], rate_slopes=rows[2:3], weight_slopes=rows[3:])


def ideal_curve(biot: float) -> Curve:
    """A slab's rise against the Fourier number, with an instantaneous pulse and no lag."""
    return Slab().curve(1.0, np.array([biot]), RectangularPulse(0.0), lag=0.0)
