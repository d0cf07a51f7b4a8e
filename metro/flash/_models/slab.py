"""One-dimensional flow with the same heat loss from both faces (Cowan)."""

import math

import numpy as np

from metro.flash._arrays import Array
from metro.flash._modes import LEAST_BIOT, PARKER_CONSTANT, Modes

_ORDERS = np.arange(17)  # The next mode is below 1e-12 at the quiet Fourier number.
_MULTIPLES_OF_PI = _ORDERS * math.pi
_TWICE_THE_SIGNS = 2 * (-1.0) ** _ORDERS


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


class Slab:
    name = "slab"
    parameters = ("biot",)
    length = 1.0
    half_fourier = PARKER_CONSTANT

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        return rate, biot

    def modes(self, parameters: Array) -> Modes:
        """θ = Σ (−1)ᵐ 2X²/(X² + Y² + 2Y) · exp(−X² Fo)."""
        biot = max(float(parameters[0]), LEAST_BIOT)
        rates = axial_roots(biot) ** 2
        loss = biot * (biot + 2)
        norm = rates + loss
        rate_slopes = 4 * rates / norm
        weight_slopes = _TWICE_THE_SIGNS * (rate_slopes * loss - rates * (2 * biot + 2)) / norm**2
        return Modes(rates, _TWICE_THE_SIGNS * rates / norm, rate_slopes[None], weight_slopes[None])
