"""A slab whose coated faces also exchange radiation through it (Mehling et al., 1998)."""

import math

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, QUIET_FOURIER, Modes
from metro.flash.models.slab import Slab

_STEP = 0.3
_NODES = np.exp(np.arange(-36, 24, _STEP))
_RESOLVED = (_NODES > 0.3) & (_NODES < 1e4)
_PROMPT_RATES = np.concatenate([[0.0], _NODES[_RESOLVED] ** 2])


def _surface(biot: float) -> tuple[Array, Array]:
    """Y erfcx(Y√Fo) = (2/π) ∫ Y²/(x² + Y²) exp(−x² Fo) dx, as weights of the prompt rates; and their slopes."""
    share = biot / (_NODES**2 + biot**2)
    both = 2 * _STEP / math.pi * _NODES * np.array([biot * share, 2 * _NODES**2 * share / (_NODES**2 + biot**2)])
    weights = np.zeros((2, len(_PROMPT_RATES)))
    weights[:, 1:] = both[:, _RESOLVED]
    # Slower terms hardly decay before the quiet time ends: two rates carry their sum and their mean rate.
    slow = _NODES <= 0.3
    moved = both[:, slow] @ _NODES[slow] ** 2 / _PROMPT_RATES[1]
    weights[:, 0] += both[:, slow].sum(axis=1) - moved
    weights[:, 1] += moved
    weights[:, -1] += both[:, _NODES >= 1e4].sum(axis=1)
    return weights[0], weights[1]


class Transparent:
    """The second parameter is the jump ηY, which stays meaningful as Y goes to zero."""

    name = "transparent"
    parameters = ("biot", "jump")
    length = 1.0
    half_fourier = PARKER_CONSTANT

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        return rate, biot, 0.02

    def modes(self, parameters: Array) -> Modes:
        """The Laplace transform is ½/(s tanh(s/2) + Y) − ½/(s coth(s/2) + Y(1 + 2η)).

        Its poles are the slab's even modes at Y, and its odd modes at Y(1 + 2η).
        """
        biot = max(float(parameters[0]), LEAST_BIOT)
        coupled = biot + 2 * float(parameters[1])
        even, odd = (Slab().modes(np.array([each])) for each in (biot, coupled))
        is_odd = np.arange(len(even.rates)) % 2 == 1
        chain = np.array([np.ones(len(is_odd)), 2.0 * is_odd])  # ∂(a mode's Biot number)/∂(each parameter)
        (own, own_slopes), (other, other_slopes) = _surface(biot), _surface(coupled)
        still = np.zeros((2, len(_PROMPT_RATES)))
        # Until heat is conducted across, θ is this difference of two half-spaces' surface terms.
        prompt = Modes(
            _PROMPT_RATES, (other - own) / 2, still, np.array([(other_slopes - own_slopes) / 2, other_slopes]), 0.0
        )
        rates = np.concatenate([np.where(is_odd, odd.rates, even.rates), prompt.rates])
        order = np.argsort(rates)[: np.count_nonzero(rates < 30 / QUIET_FOURIER)]
        return Modes(
            rates[order],
            np.concatenate([np.where(is_odd, odd.weights, even.weights), -prompt.weights])[order],
            np.hstack([chain * np.where(is_odd, odd.rate_slopes, even.rate_slopes), still])[:, order],
            np.hstack([chain * np.where(is_odd, odd.weight_slopes, even.weight_slopes), -prompt.weight_slopes])[
                :, order
            ],
            prompt=prompt,
        )
