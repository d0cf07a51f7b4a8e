"""A model's modes as the detector sees them: in seconds, behind a finite pulse and a lag."""

from functools import cached_property

import numpy as np

from metro.flash.arrays import Array
from metro.flash.models.protocol import QUIET_FOURIER, Model, Modes
from metro.flash.pulses.power import Pulse

_DEAD = 25.0  # A mode is dropped once it has decayed by exp(−25).
_BLOCK = 1 << 18  # Modes × samples evaluated at a time, which bounds the memory.
_GROWTH, _EARLY = 8.0, 0.03  # A block's ages span this factor, and the first reaches this Fourier number.
_CHEAP = 5000  # Fewer exponentials than these cost less than another round of calls.
_SEARCH = np.geomspace(QUIET_FOURIER, 2.5, 160)


class Curve:
    """θ(t) for one rate α/L² and one set of model parameters, with its exact derivatives."""

    def __init__(self, model: Model, rate: float, parameters: Array, pulse: Pulse, lag: float) -> None:
        modes = model.modes(parameters)
        self._conducted = _Response(modes, rate, pulse, lag)
        self._prompt = _Response(modes.prompt, rate, pulse, lag) if modes.prompt else None
        self._pulse, self._span = pulse, 1 / rate + pulse.width + 4 * lag
        self._change: Array | None = None

    def nudged(self, change: Array) -> "Curve":
        """After so small a change of ln(rate) and the parameters that the first order will do."""
        other = object.__new__(Curve)
        other._conducted, other._prompt = self._conducted, self._prompt
        other._pulse, other._span, other._change = self._pulse, self._span, change
        if self._change is not None:
            other._change = change + self._change
        return other

    def _rows(self, response: "_Response", time: Array) -> Array:
        rows = response(time)
        if self._change is not None:
            rows[0] += self._change @ rows[1:-1]
        return rows

    def __call__(self, time: Array) -> Array:
        """At ascending times, the rows θ, ∂θ/∂ln α, ∂θ/∂(each parameter) and ∂θ/∂(time zero)."""
        rows = self._rows(self._conducted, time)
        return rows + self._rows(self._prompt, time) if self._prompt else rows

    @cached_property
    def landmarks(self) -> tuple[float, float, float]:
        """The peak of θ, its time, and the half time; times are from the pulse's centroid.

        The times are those of the conducted heat, without any prompt part.
        """
        time = _SEARCH * self._span
        rows = self._rows(self._conducted, time)
        rise, top = rows[0], int(rows[0].argmax())
        peak = float(rise[top])
        if 0 < top < len(time) - 1:
            before, _, behind = rise[top - 1 : top + 2].tolist()
            if (bend := 2 * peak - before - behind) > 0:
                peak += (behind - before) ** 2 / (8 * bend)
        after = max(int((rise >= peak / 2).argmax()), 1)
        early, half_time = time[after - 1 : after + 1].tolist()
        (low, high), *_, (first, second) = rows[:, after - 1 : after + 1].tolist()
        if high > low and max(first, second) < 0:
            # Cubic Hermite interpolation of time against rise. The last row is the slope, negated.
            s = (peak / 2 - low) / (high - low)
            half_time = early + (half_time - early) * s**2 * (3 - 2 * s)
            half_time += (high - low) * s * (1 - s) * (s / second - (1 - s) / first)
        peak += self._rows(self._prompt, time[top : top + 1])[0, 0] if self._prompt else 0.0
        return float(peak), float(time[top] - self._pulse.centroid), float(half_time - self._pulse.centroid)


class _Response:
    """One set of modes behind the pulse and the lag."""

    def __init__(self, modes: Modes, rate: float, pulse: Pulse, lag: float) -> None:
        self._rate, self._pulse, self._delay = rate, pulse, modes.quiet / rate
        rates, count = modes.rates * rate, len(modes.rate_slopes) + 3
        # The first half has the weights of θ and its derivatives: by ln(rate), by each parameter, and by time zero.
        # The second has the rates' own derivatives times θ's weights, which count with a mode's age.
        both = np.zeros((2 * count - 2, len(rates)))
        both[0], both[2 : count - 1], both[count], both[count + 1 :] = (
            modes.weights,
            modes.weight_slopes,
            rates,
            modes.rate_slopes * rate,
        )
        self._origin = 0.0
        if pulse.width or lag * rate > 1e-10:  # These act on the response from the end of its silence.
            self._origin = self._delay + pulse.width
            both[1 : count - 1] -= (self._delay * modes.weights) * both[count:]
            both[:count] *= np.exp(-self._delay * rates)
        if lag * rate > 1e-10:
            rates, both = _lagged(rates, both, count, lag)
        both[count - 1] = both[0] * rates
        both[count:] *= both[0]
        self._rates, self._count, self._initial, self._after_pulse = rates, count, both, both
        if pulse.width:
            state, slope = pulse.excite(rates, np.array([pulse.width]))
            self._after_pulse = both * state.T
            self._after_pulse[1 : count - 1] += both[count:] * slope.T

    def __call__(self, time: Array) -> Array:
        count, rates, weights, end = self._count, self._rates, self._after_pulse, self._delay + self._pulse.width
        age, out = time - self._origin if self._origin else time, np.zeros((len(weights), len(time)))
        decays, start = -rates[:, None], int(time.searchsorted(end))
        first = start
        while start < len(time):
            youngest = max(age.item(start), 1e-100)
            alive = int(rates.searchsorted(_DEAD / youngest)) or 1
            # A block lasts until most of its modes have died, if enough work is saved by that.
            stop = max(int(age.searchsorted(max(_GROWTH * youngest, _EARLY / self._rate))), start + _CHEAP // alive + 1)
            stop = min(stop, start + _BLOCK // alive + 1)
            terms = np.dot(decays[:alive], age[None, start:stop])
            np.matmul(weights[:, :alive], np.exp(terms, out=terms), out=out[:, start:stop])
            start = stop
        out[count:] *= age
        out[1 : count - 1] -= out[count:]
        if self._pulse.width:
            size = max(_BLOCK // len(rates), 1)
            for start in range(int(time.searchsorted(self._delay)), first, size):
                block = slice(start, min(start + size, first))
                out[:count, block] = self._during_pulse(time[block])
        return out[:count]

    def _during_pulse(self, time: Array) -> Array:
        state, slope = self._pulse.excite(self._rates, time - self._delay)
        rows = self._initial[: self._count] @ state
        rows[1:-1] += self._initial[self._count :] @ slope
        if not self._delay:  # A response that starts with a jump follows the pulse's own power.
            instant = np.array([1e12 / self._pulse.width])
            rows[-1] -= self._initial[0].sum() * instant * self._pulse.excite(instant, time)[0][0]
        return rows


def _lagged(rates: Array, both: Array, count: int, lag: float) -> tuple[Array, Array]:
    """Behind a first-order lag τ, exp(−kt) becomes (exp(−kt) − exp(−t/τ))/(1 − kτ): one more mode."""
    while np.abs(1 - rates * lag).min() < 1e-6:  # The pole is removable; step beside it.
        lag *= 1 + 2e-6
    gain = 1 / (1 - rates * lag)
    both[1 : count - 1] += (lag * gain * both[0]) * both[count:]
    both[:count] *= gain
    own, at = np.zeros((len(both), 1)), int(rates.searchsorted(1 / lag))
    own[:count, 0] = -both[:count].sum(axis=1)
    return np.concatenate([rates[:at], [1 / lag], rates[at:]]), np.concatenate(
        [both[:, :at], own, both[:, at:]], axis=1
    )
