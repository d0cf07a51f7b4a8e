"""Levenberg-Marquardt for signal = baseline + amplitude × θ."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv  # NumPy's solver spends ten times as long on checks as on so small a system.

from metro.flash.arrays import Array, Mask
from metro.flash.models.curve import Curve
from metro.flash.models.protocol import Model
from metro.flash.pulses.power import Pulse

MAX_PARAMETER = 50.0
_MOST_TRIALS = 100
_LINEAR = 1e-4  # A step this small moves the curve along its derivatives, to 1e-8.
_FARTHEST = math.log(50)  # A search that leaves its start by this factor in α is running away.


class State(NamedTuple):
    """One point of the search. The Jacobian has a row per value; `rows` are the curve's own."""

    values: Array
    curve: Curve
    rows: Array
    fitted: Array
    jacobian: Array


@dataclass(frozen=True)
class Problem:
    """The values are ln(rate), the model's parameters, the `extras`, amplitude and baseline.

    The extras are "time_zero" and "baseline_slope", each in units of the `time_scale`.
    """

    model: Model
    pulse: Pulse
    lag: float
    time: Array
    extras: tuple[str, ...] = ()
    time_scale: float = 1.0

    @property
    def shape(self) -> slice:
        return slice(1, 1 + len(self.model.parameters))

    def extra(self, values: Array, name: str) -> float:
        return float(values[self.shape.stop + self.extras.index(name)]) if name in self.extras else 0.0

    def evaluate(self, values: Array) -> State:
        shape, amplitude = self.shape, values.item(-2)
        curve = Curve(self.model, math.exp(values[0]), values[shape], self.pulse, self.lag)
        rows = curve(self.time - self.extra(values, "time_zero") * self.time_scale if self.extras else self.time)
        jacobian = np.empty((len(values), len(self.time)))
        np.multiply(rows[1:-1], amplitude, out=jacobian[: shape.stop])
        jacobian[-2], jacobian[-1] = rows[0], 1.0
        fitted = values[-2:] @ jacobian[-2:]
        for at, name in enumerate(self.extras, start=self.shape.stop):
            if name == "time_zero":
                jacobian[at] = (values[-2] * self.time_scale) * rows[-1]
            else:
                jacobian[at] = self.time / self.time_scale
                fitted += values[at] * jacobian[at]
        return State(values, curve, rows, fitted, jacobian)


def minimise(problem: Problem, state: State, signal: Array, kept: Mask, rough: bool = False) -> tuple[State, bool]:
    """The least-squares state over the kept samples, and whether the search converged.

    The signal is scaled to an amplitude near one. The search ends when the undamped step moves no value by
    more than 3e-7, or by 1e-5 of its standard error; if `rough`, by more than 1e-3 or one standard error.
    """
    weights, (least_step, least_gain) = kept.astype(float), (1e-3, 1.0) if rough else (3e-7, 1e-10)
    residuals = (signal - state.fitted) * weights
    cost, damping, count = float(residuals @ residuals), 0.0, np.count_nonzero(kept)
    origin, moved, shape, previous = state.values[0], True, problem.shape, 0.0
    for _ in range(_MOST_TRIALS):
        if moved:
            normal, gradient = normal_matrix(state.jacobian, weights), state.jacobian @ residuals
            step = _step(normal, gradient, state.values, shape, 0.0)
            size = max(map(abs, step.tolist()))
            if size < least_step or abs(step @ gradient) < least_gain * cost / count:
                return state, True
            if size < _LINEAR and size**2 < least_step * previous:  # The next step would be too small to take.
                values, curve = state.values + step, state.curve.nudged(step[: shape.stop])
                return state._replace(values=values, curve=curve, fitted=state.fitted + step @ state.jacobian), True
            previous = 0.0 if damping else min(size, 0.05)
        if damping:
            step = _step(normal, gradient, state.values, shape, damping)
        values = state.values + step / max(abs(step[0]) / math.log(2), 1.0)
        for at in range(shape.start, shape.stop):
            values[at] = min(max(values[at], 0.0), MAX_PARAMETER)
        if abs(values[0] - origin) > _FARTHEST:
            break
        trial = problem.evaluate(values)
        trial_residuals = (signal - trial.fitted) * weights
        if moved := (trial_cost := float(trial_residuals @ trial_residuals)) < cost:
            state, residuals, cost = trial, trial_residuals, trial_cost
            damping = damping / 10 if damping > 1e-5 else 0.0
        elif (damping := max(10 * damping, 1e-4)) > 1e6:  # No direction lowers the cost: this is the minimum.
            return state, True
    return state, False


def normal_matrix(jacobian: Array, weights: Array | Mask) -> Array:
    """JᵀJ over the kept samples. An array times its own transpose would take a slower path of BLAS."""
    return (jacobian * weights) @ jacobian.T


def solved(matrix: Array, target: Array) -> Array:
    return dgesv(matrix, target)[2]


@lru_cache(maxsize=256)
def _diagonal(size: int, on: float, off: float) -> Array:
    return np.where(np.eye(size), on, off)


def _damped(normal: Array, damping: float) -> Array:
    return normal * _diagonal(len(normal), 1 + damping + 1e-13, 1.0) + _diagonal(len(normal), 1e-100, 0.0)


def _step(normal: Array, gradient: Array, values: Array, shape: slice, damping: float) -> Array:
    """The damped step. A parameter that it would take out of its range stops there, and the rest adjust."""
    matrix, target = _damped(normal, damping), gradient
    held: dict[int, float] = {}
    while True:
        step = solved(matrix, target)
        outside = [
            at
            for at in range(shape.start, shape.stop)
            if at not in held and not 0 <= values[at] + step[at] <= MAX_PARAMETER
        ]
        if not outside:
            for at, limit in held.items():
                step[at] = limit
            return step
        # The one that reaches its limit first; holding it may bring the others back inside.
        limits = {at: (0.0 if step[at] < 0 else MAX_PARAMETER) - values[at] for at in outside}
        at = min(outside, key=lambda at: limits[at] / step[at])
        matrix[at], matrix[at, at], target = 0, 1, target.copy()
        held[at] = target[at] = limits[at]


def inverted(normal: Array) -> Array:
    """The inverse of JᵀJ. A value that the record does not determine gets a huge variance, not an error."""
    return solved(_damped(normal, 0.0), _diagonal(len(normal), 1.0, 0.0))
