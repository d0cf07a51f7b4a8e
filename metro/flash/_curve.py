"""A model's modes as the detector sees them: in seconds, behind a finite pulse and a lag."""

from itertools import pairwise

import numpy as np

from metro.flash._arrays import Array
from metro.flash._modes import QUIET_FOURIER, Model, Modes
from metro.flash._pulse import Pulse

_DEAD = 25.0  # A mode is dropped once it has decayed by exp(−25).
_BLOCK = 1 << 18  # Modes × samples evaluated at a time, which bounds the memory.
_AGES = np.array([0.0, 0.03, 0.12, 0.5, 2.0])  # Fourier numbers at which dead modes are dropped.
_SEARCH = np.geomspace(QUIET_FOURIER, 2.5, 160)


class Curve:
    """θ(t) for one rate α/L² and one set of model parameters, with its exact derivatives."""

    def __init__(self, model: Model, rate: float, parameters: Array, pulse: Pulse, lag: float) -> None:
        modes = model.modes(parameters)
        self._parts = [_Response(each, rate, pulse, lag) for each in (modes, modes.prompt) if each]
        self._pulse, self._span = pulse, 1 / rate + pulse.width + 4 * lag

    def __call__(self, time: Array) -> Array:
        """At ascending times, the rows θ, ∂θ/∂ln α, ∂θ/∂(each parameter) and ∂θ/∂(time zero)."""
        rows = self._parts[0](time)
        for part in self._parts[1:]:
            rows += part(time)
        return rows

    def landmarks(self) -> tuple[float, float, float]:
        """The peak of θ, its time, and the half time; times are from the pulse's centroid.

        The times are those of the conducted heat, without any prompt part.
        """
        time = _SEARCH * self._span
        rows = self._parts[0](time)
        rise, slope = rows[0], -rows[-1]
        top = int(rise.argmax())
        peak = float(rise[top])
        if 0 < top < len(time) - 1 and (bend := 2 * peak - rise[top - 1] - rise[top + 1]) > 0:
            peak += (rise[top + 1] - rise[top - 1]) ** 2 / (8 * bend)
        after = max(int((rise >= peak / 2).argmax()), 1)
        half_time = float(time[after])
        if rise[after] > rise[after - 1] and min(slope[after - 1], slope[after]) > 0:
            # Cubic Hermite interpolation of time against rise.
            span = rise[after] - rise[after - 1]
            s = (peak / 2 - rise[after - 1]) / span
            half_time = time[after - 1] + (time[after] - time[after - 1]) * s**2 * (3 - 2 * s)
            half_time += span * s * (1 - s) * ((1 - s) / slope[after - 1] - s / slope[after])
        peak += sum(part(time[top : top + 1])[0, 0] for part in self._parts[1:])
        return float(peak), float(time[top] - self._pulse.centroid), float(half_time - self._pulse.centroid)


class _Response:
    """One set of modes behind the pulse and the lag."""

    def __init__(self, modes: Modes, rate: float, pulse: Pulse, lag: float) -> None:
        self._rate, self._pulse = rate, pulse
        self._delay = modes.quiet / rate
        # Row 0 is θ. The others are derivatives: by ln(rate), by each parameter, and by time zero.
        rates = modes.rates * rate
        rate_slopes = np.zeros((len(modes.rate_slopes) + 3, len(rates)))
        rate_slopes[1], rate_slopes[2:-1] = rates, modes.rate_slopes * rate
        weights = np.zeros_like(rate_slopes)
        weights[0], weights[2:-1] = modes.weights, modes.weight_slopes
        weights -= (self._delay * modes.weights) * rate_slopes
        weights *= np.exp(-self._delay * rates)
        if lag * rate > 1e-10:
            rates, rate_slopes, weights = _lagged(rates, rate_slopes, weights, lag)
        weights[-1] = weights[0] * rates
        self._rates, self._rate_slopes, self._weights = rates, rate_slopes, weights

    def __call__(self, time: Array) -> Array:
        rows = len(self._weights)
        out = np.zeros((rows, len(time)))
        end_of_pulse = self._delay + self._pulse.width
        first, *edges = np.searchsorted(time, [self._delay, *(end_of_pulse + _AGES / self._rate)]).tolist()
        weights, drifting = self._weights, self._weights[0] * self._rate_slopes
        if self._pulse.width:
            for block in _blocks(first, edges[0], len(self._rates)):
                state, slope = self._pulse.excite(self._rates, time[block] - self._delay)
                out[:, block] = weights @ state + drifting @ slope
                if not self._delay:  # A response that starts with a jump follows the pulse's own power.
                    instant = np.array([1e12 / self._pulse.width])
                    out[-1, block] -= weights[0].sum() * instant * self._pulse.excite(instant, time[block])[0][0]
            state, slope = self._pulse.excite(self._rates, np.array([self._pulse.width]))
            weights, drifting = weights * state.T + drifting * slope.T, drifting * state.T
        both = np.concatenate([weights, drifting])
        for start, stop in pairwise([*edges, len(time)]):
            if start == stop:
                continue
            youngest = max(time[start] - end_of_pulse, 1e-100)
            alive = max(int(self._rates.searchsorted(_DEAD / youngest)), 1)
            for block in _blocks(start, stop, alive):
                age = time[block] - end_of_pulse
                sums = both[:, :alive] @ np.exp(np.multiply.outer(-self._rates[:alive], age))
                out[:, block] = sums[:rows] - age * sums[rows:]
        return out


def _blocks(start: int, stop: int, modes: int) -> list[slice]:
    size = max(_BLOCK // modes, 1)
    return [slice(at, min(at + size, stop)) for at in range(start, stop, size)]


def _lagged(rates: Array, rate_slopes: Array, weights: Array, lag: float) -> tuple[Array, Array, Array]:
    """Behind a first-order lag τ, exp(−kt) becomes (exp(−kt) − exp(−t/τ))/(1 − kτ): one more mode."""
    while np.abs(1 - rates * lag).min() < 1e-6:  # The pole is removable; step beside it.
        lag *= 1 + 2e-6
    gain = 1 / (1 - rates * lag)
    weights = (weights + (lag * gain * weights[0]) * rate_slopes) * gain
    at = int(rates.searchsorted(1 / lag))
    return (
        np.concatenate([rates[:at], [1 / lag], rates[at:]]),
        np.concatenate([rate_slopes[:, :at], np.zeros((len(weights), 1)), rate_slopes[:, at:]], axis=1),
        np.concatenate([weights[:, :at], -weights.sum(axis=1, keepdims=True), weights[:, at:]], axis=1),
    )
