"""AC coupling at its full size. It passes for heat loss so well that one linear step misjudges it.

An amplifier with the time constant 1/k turns θ into y = θ − k ∫θ(s) exp(−k(t − s)) ds. For each k we find the specimen
whose y would be fitted as the shots were. The stack then takes the secant to the best k in place of the tangent.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from metro.contributions.examination.causes import CAUSES, HIGH_PASS, TIME_ZERO
from metro.contributions.examination.stack import DETECTION, SeriesStack, Stacks
from metro.flash.arrays import Array, running_integral
from metro.flash.fitting.problem import BASELINE, BIOT, LOG_RATE
from metro.flash.shot.residual_shape import binned
from metro.measurement.model_sensitivity import typical_problem, typical_shot

_PLACE = CAUSES.index(HIGH_PASS)
_DELAY = CAUSES.index(TIME_ZERO)
# Of the fitted curve's rate of decay, at which the coupling is solved for. Its trace changes fastest near one.
_SHARES = np.array([0.1, 0.4, 0.7, 0.85, 0.95, 1.05])
_MOST_SHARE = 1.05  # The coupling cannot account for more than all of the decay, but for noise.
_MOST_STEPS = 4  # Of Newton's method, from the solution at the share before.
_LAST_STEP = 0.01  # In ln α. What remains after it is of second order.
_LOST_STEP = 0.1  # A last step so large shows that there is no solution.
_LATE = np.array([10.0, 11.0])  # Half times. Only the slowest mode is left by then.
_LEAST_DECAY = 0.01  # In a half time. If all of it were coupling, α would be half a per cent low.
_TRIALS = 200


class _Profile(NamedTuple):
    """Polynomials in k over `decay`, of what the coupling does per unit of k."""

    decay: float  # Per second.
    signature: Array
    bias: Array
    biot_change: Array

    def share(self, rates: Array | float) -> Array:
        return np.minimum(rates / self.decay, _MOST_SHARE)


def with_finite_coupling(stacks: Stacks) -> Stacks:
    profiles = [_profile(stack) if stack else None for stack in stacks.stacks]
    pairs = [(stack, profile) for stack, profile in zip(stacks.stacks, profiles, strict=True) if stack and profile]
    if not pairs:
        return stacks
    rate, delay = _best_amplifier(pairs, stacks.noise.item(_DELAY))
    secants = [
        _with_secant(stack, profile, rate, delay) if stack and profile else stack
        for stack, profile in zip(stacks.stacks, profiles, strict=True)
    ]
    return replace(stacks, stacks=tuple(secants))


def _best_amplifier(pairs: list[tuple[SeriesStack, _Profile]], noise: float) -> tuple[float, float]:
    """Its k and its delay. A band-pass amplifier also delays, but is taken only if it fits clearly better."""
    fastest = _MOST_SHARE * float(np.median([profile.decay for _, profile in pairs]))
    rates = np.linspace(0, fastest, _TRIALS + 1)[1:]
    squares = np.zeros(_TRIALS)
    gradients = np.zeros(_TRIALS)
    information = 0.0
    for stack, profile in pairs:
        weights = stack.weights.sum(axis=0)
        expected = rates * polynomial.polyval(profile.share(rates), profile.signature)
        left = stack.stacked(stack.residuals) - expected.T
        by_delay = stack.stacked(stack.signatures[:, _DELAY])
        squares += left**2 @ weights
        gradients += left * by_delay @ weights
        information += by_delay**2 @ weights
    delays = gradients.clip(0) / information
    with_delay = squares - delays**2 * information
    if with_delay.min() < squares.min() - DETECTION**2 * noise:
        return rates.item(with_delay.argmin()), delays.item(with_delay.argmin())
    return rates.item(squares.argmin()), 0.0


def _with_secant(stack: SeriesStack, profile: _Profile, rate: float, delay: float) -> SeriesStack:
    def secant(by_cause: Array, coefficients: Array) -> Array:
        changed = by_cause.copy()
        changed[:, _PLACE] = polynomial.polyval(profile.share(rate), coefficients) + delay / rate * by_cause[:, _DELAY]
        return changed

    return replace(
        stack,
        make_signatures=lambda: secant(stack.signatures, profile.signature),
        shot_biases=secant(stack.shot_biases, profile.bias),
        biot_changes=secant(stack.biot_changes[None], profile.biot_change)[0],
    )


def _profile(stack: SeriesStack) -> _Profile | None:
    """None where the linear step will do, or the model is not one of plain conduction across a disc."""
    series = stack.series
    traits = series.traits
    if not (traits and traits.flat and traits.opaque) or traits.in_plane:
        return None
    shot = typical_shot(series).fit
    problem, start = typical_problem(series, free=())
    fitted = problem.evaluate(start)
    early, late = fitted.curve.at(_LATE * shot.half_time).rise.tolist()
    if not 0 < late < (1 - _LEAST_DECAY) * early:
        return None
    decay = float(np.log(early / late)) / shot.half_time

    age = (problem.time - problem.pulse.centroid) / shot.half_time
    to_step = np.linalg.pinv(fitted.jacobian)
    rows = []
    values = start
    for rate in (_SHARES * decay).tolist():
        for _ in range(_MOST_STEPS):
            values = values.copy()
            values[problem.parameters] = values[problem.parameters].clip(0)
            state = problem.evaluate(values)
            departure = _coupled(state.fitted, problem.time, rate) - fitted.fitted
            by_value = np.array([_coupled(row, problem.time, rate) for row in state.jacobian])
            by_value[BASELINE] = 1.0  # The recorder adds it after the amplifier.
            step = np.linalg.lstsq((by_value @ to_step).T, -departure @ to_step)[0]
            values += step
            if abs(step[LOG_RATE]) < _LAST_STEP:
                break
        if abs(step[LOG_RATE]) > _LOST_STEP:
            return None
        _, signature = binned((departure + step @ by_value)[None], age, np.ones(len(age), bool))
        values[BASELINE] = 0.0
        changes = start - values
        rows.append(np.array([np.expm1(changes[LOG_RATE]), changes[BIOT], *signature[0]]) / rate)
    coefficients = polynomial.polyfit(_SHARES, rows, len(_SHARES) - 1)
    return _Profile(decay, signature=coefficients[:, 2:], bias=coefficients[:, 0], biot_change=coefficients[:, 1])


def _coupled(signal: Array, time: Array, rate: float) -> Array:
    growth = np.exp(rate * (time - time[-1]))
    return signal - rate * running_integral(signal * growth, time) / growth
