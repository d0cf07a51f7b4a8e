"""The curve of a model that is a sum of decaying modes: in seconds, behind a finite pulse and a detector's lag.

θ = Σ w exp(−kt), so its derivative by anything is Σ (w′ − w k′ t) exp(−kt): a plain sum over the modes, less a second
sum times their age t. One product of matrices gives all the sums.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.curve import BY_PARAMETER, BY_SHAPE, BY_TIME_ZERO, QUIET_FOURIER, RISE, Curve, time_scale
from metro.flash.models.protocol import BaseModel
from metro.flash.records import Pulse

_DEAD = 25.0  # A mode is dropped once it has decayed by exp(−25), which is 1e-11.
_LEAST_AGE = 1e-100  # Seconds. It keeps an age of zero out of a divisor.
_BLOCK = 1 << 18  # Modes × samples evaluated at a time, which bounds the memory.
_AGE_SPAN = 8.0  # A block's ages span this factor, over which most of its modes die.
_FIRST_BLOCK_FOURIER = 0.03  # The first block reaches at least this far, since its youngest age may be zero.
_CHEAP = 5000  # Fewer exponentials than these cost less than another round of calls.
_LEAST_LAG = 1e-10  # As a Fourier number. A shorter lag moves θ by less than the series' own error.
_NEAR_POLE = 1e-6  # Where 1 − kτ is smaller, dividing by it would lose too many digits.
_INSTANT = 1e12  # A mode that decays so many times within the pulse follows the pulse's power.


class Modes(NamedTuple):
    """θ = Σ weights · exp(−rates · Fo) after `quiet`, and zero before it; plus any `prompt` part.

    Rates ascend. The slopes have a row per model parameter.
    """

    rates: Array
    weights: Array
    rate_slopes: Array
    weight_slopes: Array
    quiet: float = QUIET_FOURIER
    prompt: "Modes | None" = None  # What reaches the detector without being conducted.


class ModalModel(BaseModel, ABC):
    """The base of models that are solved by their modes."""

    @abstractmethod
    def modes(self, parameters: Array) -> Modes:
        """The response to an instantaneous pulse."""

    def crossing_fourier(self, parameters: Array) -> float:
        """The time for heat to reach the detector, times the rate. The landmarks are sought around it."""
        return 1.0

    def curve(self, rate: float, parameters: Array, pulse: Pulse, lag: float) -> Curve:
        modes = self.modes(parameters)
        conducted = _ModeSum(modes, rate, pulse, lag)
        prompt = _ModeSum(modes.prompt, rate, pulse, lag) if modes.prompt else None
        return Curve(
            conducted, prompt, pulse.centroid, time_scale(rate / self.crossing_fourier(parameters), pulse, lag)
        )


class _Terms:
    """One table, in two parts. Its columns are modes, or times once the modes have been summed.

    `plain` has the rows of a response. `aged` has a row for ln(rate) and for each parameter, and counts times the age.
    """

    __slots__ = ("aged", "plain", "table")

    def __init__(self, table: Array) -> None:
        plain_rows = len(table) // 2 + 1  # Two more than are aged: those of θ and of time zero.
        self.table = table
        self.plain = table[:plain_rows]
        self.aged = table[plain_rows:]

    def __reduce__(self) -> tuple[type["_Terms"], tuple[Array]]:
        return _Terms, (self.table,)  # The parts must stay views of the table.

    @staticmethod
    def of(modes: Modes, rate: float, rates: Array) -> "_Terms":
        """With w and w′ in the plain rows, and k′ in the aged ones. `rates` are the modes' own, per second."""
        shape_rows = 1 + len(modes.rate_slopes)
        terms = _Terms(np.zeros((2 * shape_rows + 2, len(rates))))
        terms.plain[RISE] = modes.weights
        terms.plain[BY_PARAMETER] = modes.weight_slopes
        terms.aged[0] = rates  # ∂k/∂ln(rate) is k itself.
        terms.aged[1:] = modes.rate_slopes * rate
        return terms


class _ModeSum:
    """The `Response` of one set of modes behind the pulse and the lag."""

    def __init__(self, modes: Modes, rate: float, pulse: Pulse, lag: float) -> None:
        self._rate = rate
        self._pulse = pulse
        self._silence = modes.quiet / rate
        self._origin = 0.0  # From which the modes' age counts.
        rates = modes.rates * rate
        terms = _Terms.of(modes, rate, rates)
        lagging = lag * rate > _LEAST_LAG
        if pulse.width or lagging:  # These act on the response from the end of its silence.
            self._origin = self._silence + pulse.width
            terms.plain[BY_SHAPE] -= (self._silence * modes.weights) * terms.aged
            terms.plain *= np.exp(-self._silence * rates)
        if lagging:
            rates, terms = _lagged(rates, terms, lag)
        weights = terms.plain[RISE]
        terms.plain[BY_TIME_ZERO] = weights * rates
        terms.aged *= weights
        self._rates = rates
        self._per_impulse = terms
        self._after_pulse = _left_by(pulse, rates, terms) if pulse.width else terms

    def __call__(self, time: Array) -> Array:
        pulse_over = int(time.searchsorted(self._silence + self._pulse.width))
        rows = self._decaying(time, pulse_over)
        if self._pulse.width:
            silence_over = int(time.searchsorted(self._silence))
            block_size = max(_BLOCK // len(self._rates), 1)
            for start in range(silence_over, pulse_over, block_size):
                block = slice(start, min(start + block_size, pulse_over))
                rows[:, block] = self._during_pulse(time[block])
        return rows

    def _decaying(self, time: Array, start: int) -> Array:
        """The rows from the sample `start` on, where the modes only decay. They are zero before it."""
        age = time - self._origin if self._origin else time
        table = self._after_pulse.table
        exponents = -self._rates[:, None]
        sums = _Terms(np.zeros((len(table), len(time))))
        while start < len(time):
            alive, stop = self._block(age, start)
            decays = np.dot(exponents[:alive], age[None, start:stop])
            np.exp(decays, out=decays)
            np.matmul(table[:, :alive], decays, out=sums.table[:, start:stop])
            start = stop
        sums.aged *= age
        sums.plain[BY_SHAPE] -= sums.aged
        return sums.plain

    def _block(self, age: Array, start: int) -> tuple[int, int]:
        """How many modes are alive at a sample, and up to which sample to carry them."""
        youngest = max(age.item(start), _LEAST_AGE)
        alive = max(int(self._rates.searchsorted(_DEAD / youngest)), 1)
        most_have_died = int(age.searchsorted(max(_AGE_SPAN * youngest, _FIRST_BLOCK_FOURIER / self._rate)))
        worth_a_round = start + _CHEAP // alive + 1
        fills_the_memory = start + _BLOCK // alive + 1
        return alive, min(max(most_have_died, worth_a_round), fills_the_memory)

    def _during_pulse(self, time: Array) -> Array:
        terms = self._per_impulse
        state, by_rate = self._pulse.excite(self._rates, time - self._silence)
        rows = terms.plain @ state
        rows[BY_SHAPE] += terms.aged @ by_rate
        if not self._silence:  # A response that starts with a jump follows the pulse's own power.
            jump = terms.plain[RISE].sum()
            instant = np.array([_INSTANT / self._pulse.width])
            instant_state, _ = self._pulse.excite(instant, time)
            rows[BY_TIME_ZERO] -= jump * instant * instant_state.ravel()
        return rows


def _left_by(pulse: Pulse, rates: Array, per_impulse: _Terms) -> _Terms:
    """What the whole pulse has left in each mode when it ends."""
    state, by_rate = pulse.excite(rates, np.array([pulse.width]))
    terms = _Terms(per_impulse.table * state.T)
    terms.plain[BY_SHAPE] += per_impulse.aged * by_rate.T
    return terms


def _lagged(rates: Array, terms: _Terms, lag: float) -> tuple[Array, _Terms]:
    """Behind a first-order lag τ, exp(−kt) becomes (exp(−kt) − exp(−t/τ))/(1 − kτ): one more mode."""
    while np.abs(1 - rates * lag).min() < _NEAR_POLE:  # The pole is removable; step beside it.
        lag *= 1 + 2 * _NEAR_POLE
    gain = 1 / (1 - rates * lag)
    terms.plain[BY_SHAPE] += (lag * gain * terms.plain[RISE]) * terms.aged
    terms.plain *= gain
    detector = _Terms(np.zeros((len(terms.table), 1)))
    detector.plain[:, 0] = -terms.plain.sum(axis=1)
    place = int(rates.searchsorted(1 / lag))  # The rates must still ascend.
    rates = np.concatenate([rates[:place], [1 / lag], rates[place:]])
    table = np.concatenate([terms.table[:, :place], detector.table, terms.table[:, place:]], axis=1)
    return rates, _Terms(table)
