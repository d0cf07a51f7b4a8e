"""A slab whose coated faces also exchange radiation through it (Mehling et al., 1998)."""

import math

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.curve import QUIET_FOURIER
from metro.flash.models.modes import ModalModel, Modes
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, Traits
from metro.flash.models.slab import Slab
from metro.flash.records import Setup
from metro.languages import Phrase

_FASTEST = 30 / QUIET_FOURIER  # A faster mode has decayed to 1e-13 before any heat is conducted across.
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


class Transparent(ModalModel):
    """The second parameter is the jump ηY, which stays meaningful as Y goes to zero."""

    name = "transparent"
    traits = Traits(Phrase("model.transparent"), conducts_as=Slab.name, opaque=False, comparison_rank=3)
    parameters = ("biot", "jump")
    length = 1.0
    half_fourier = PARKER_CONSTANT

    @classmethod
    def of(cls, setup: Setup) -> "Transparent":
        return cls()

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        return rate, biot, 0.02

    def modes(self, parameters: Array) -> Modes:
        """The Laplace transform is ½/(s tanh(s/2) + Y) − ½/(s coth(s/2) + Y(1 + 2η)).

        Its poles are the slab's even modes at Y, and its odd modes at Y(1 + 2η).
        """
        biot = max(float(parameters[0]), LEAST_BIOT)
        coupled = biot + 2 * float(parameters[1])
        even = Slab().modes(np.array([biot]))
        odd = Slab().modes(np.array([coupled]))
        is_odd = np.arange(len(even.rates)) % 2 == 1
        chain = np.array([np.ones(len(is_odd)), 2.0 * is_odd])  # ∂(a mode's Biot number)/∂(each parameter)
        prompt = _prompt_modes(biot, coupled)
        # The prompt part goes on for ever, so the conducted part takes it off again.
        rates = np.concatenate([np.where(is_odd, odd.rates, even.rates), prompt.rates])
        weights = np.concatenate([np.where(is_odd, odd.weights, even.weights), -prompt.weights])
        rate_slopes = np.hstack([chain * np.where(is_odd, odd.rate_slopes, even.rate_slopes), prompt.rate_slopes])
        weight_slopes = np.hstack(
            [chain * np.where(is_odd, odd.weight_slopes, even.weight_slopes), -prompt.weight_slopes]
        )
        order = np.argsort(rates)[: np.count_nonzero(rates < _FASTEST)]
        return Modes(rates[order], weights[order], rate_slopes[:, order], weight_slopes[:, order], prompt=prompt)


def _prompt_modes(biot: float, coupled: float) -> Modes:
    """Until heat is conducted across, θ is this difference of two half-spaces' surface terms."""
    even, even_slopes = _surface(biot)
    odd, odd_slopes = _surface(coupled)
    return Modes(
        rates=_PROMPT_RATES,
        weights=(odd - even) / 2,
        rate_slopes=np.zeros((2, len(_PROMPT_RATES))),
        weight_slopes=np.array([(odd_slopes - even_slopes) / 2, odd_slopes]),
        quiet=0.0,
    )
