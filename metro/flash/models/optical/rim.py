"""The loss from the rim of a wholly lit disc, as a factor on a slab's curve.

The disc's radial series Σ w exp(−z² Fo L²/R²) multiplies the response to an instantaneous pulse. With the whole face
lit it changes so slowly that it may multiply the response to the real pulse instead, from that pulse's mean delay.
"""

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.curve import BY_TIME_ZERO, Curve, Response, Samples
from metro.flash.models.disc import Disc, radial_roots
from metro.flash.models.protocol import LEAST_BIOT

_MOST_MODES = 40  # Under an even beam, the weights fall as the cube of the order.
_STEP = 1e-6  # Of the Biot number, for the derivative by differences.


def with_rim(slab: Curve, disc: Disc, rate: float, biot: float, delay: float) -> Response:
    rates, weights = _modes(disc, rate, biot)
    stepped_rates, stepped_weights = _modes(disc, rate, biot + _STEP)
    rate_slopes = (stepped_rates - rates) / _STEP
    weight_slopes = (stepped_weights - weights) / _STEP

    def response(time: Array) -> Array:
        axial = slab.at(time)
        age = np.maximum(time - delay, 0.0)
        decays = np.exp(-np.outer(rates, age))
        falling = (weights * rates) @ decays
        product = Samples(axial.rows * (weights @ decays))
        product.by_log_rate[:] -= axial.rise * age * falling
        product.by_biot[:] += axial.rise * (weight_slopes @ decays - age * ((weights * rate_slopes) @ decays))
        product.rows[BY_TIME_ZERO] += axial.rise * falling
        return product.rows

    return response


def _modes(disc: Disc, rate: float, biot: float) -> tuple[Array, Array]:
    """Their rates in 1/s, and their weights."""
    radial_biot = max(disc.rim_ratio * biot / disc.aspect, LEAST_BIOT)
    roots = radial_roots(radial_biot, min(disc.most_radial_modes, _MOST_MODES))
    return rate * (roots * disc.aspect) ** 2, disc.radial_weights(roots)
