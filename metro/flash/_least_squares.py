"""Levenberg-Marquardt for signal = baseline + amplitude × θ."""

import math
from dataclasses import dataclass

import numpy as np

from metro.flash._arrays import Array, Mask
from metro.flash._curve import Curve
from metro.flash._modes import Model
from metro.flash._pulse import Pulse

MAX_PARAMETER = 50.0
_MOST_TRIALS = 100
_FARTHEST = math.log(50)  # A search that leaves its start by this factor in α is running away.


@dataclass(frozen=True)
class State:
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
        curve = Curve(self.model, math.exp(values[0]), values[self.shape], self.pulse, self.lag)
        delay = self.extra(values, "time_zero") * self.time_scale
        rows = curve(self.time - delay if delay else self.time)
        jacobian = np.empty((len(values), len(self.time)))
        jacobian[: self.shape.stop], jacobian[-2], jacobian[-1] = values[-2] * rows[1:-1], rows[0], 1
        fitted = values[-2] * rows[0] + values[-1]
        for at, name in enumerate(self.extras, start=self.shape.stop):
            if name == "time_zero":
                jacobian[at] = (values[-2] * self.time_scale) * rows[-1]
            else:
                jacobian[at] = self.time / self.time_scale
                fitted += values[at] * jacobian[at]
        return State(values, curve, rows, fitted, jacobian)


def minimise(problem: Problem, state: State, signal: Array, kept: Mask, tolerance: float) -> tuple[State, bool]:
    """The least-squares state over the kept samples, and whether the search converged.

    The signal is scaled to an amplitude near one. The search ends when the undamped step moves no value by
    more than `tolerance`, or by a thousand times that of its standard error.
    """
    residuals = (signal - state.fitted) * kept
    cost, damping, count = residuals @ residuals, 0.0, np.count_nonzero(kept)
    origin, moved, shape = state.values[0], True, problem.shape
    for _ in range(_MOST_TRIALS):
        if moved:
            jacobian = state.jacobian if count == len(kept) else state.jacobian * kept
            normal, gradient = jacobian @ jacobian.T, jacobian @ residuals
            step = _step(normal, gradient, state.values, shape, 0.0)
            if np.abs(step).max() < tolerance or abs(step @ gradient) < (1e3 * tolerance) ** 2 * cost / count:
                return state, True
        if damping:
            step = _step(normal, gradient, state.values, shape, damping)
        values = state.values + step / max(abs(step[0]) / math.log(2), 1.0)
        values[shape] = values[shape].clip(0, MAX_PARAMETER)
        if abs(values[0] - origin) > _FARTHEST:
            break
        trial = problem.evaluate(values)
        trial_residuals = (signal - trial.fitted) * kept
        if moved := bool(trial_residuals @ trial_residuals < cost):
            state, residuals, cost = trial, trial_residuals, trial_residuals @ trial_residuals
            damping = damping / 10 if damping > 1e-5 else 0.0
        elif (damping := max(10 * damping, 1e-4)) > 1e6:  # No direction lowers the cost: this is the minimum.
            return state, True
    return state, False


def _step(normal: Array, gradient: Array, values: Array, shape: slice, damping: float) -> Array:
    """The damped step. A parameter that it would take out of its range stops there, and the rest adjust."""
    matrix, target = normal + np.diag(normal.diagonal() * (damping + 1e-13) + 1e-100), gradient.copy()
    held: dict[int, float] = {}
    while True:
        step = np.asarray(np.linalg.solve(matrix, target), float)
        outside = [
            at
            for at in range(shape.start, shape.stop)
            if at not in held and not 0 <= values[at] + step[at] <= MAX_PARAMETER
        ]
        if not outside:
            step[list(held)] = list(held.values())
            return step
        # The one that reaches its limit first; holding it may bring the others back inside.
        limits = {at: (0.0 if step[at] < 0 else MAX_PARAMETER) - values[at] for at in outside}
        at = min(outside, key=lambda at: limits[at] / step[at])
        matrix[at], matrix[at, at] = 0, 1
        held[at] = target[at] = limits[at]


def inverted(normal: Array) -> Array:
    """The inverse of JᵀJ. A value that the record does not determine gets a huge variance, not an error."""
    return np.asarray(np.linalg.inv(normal + np.diag(normal.diagonal() * 1e-13 + 1e-100)), float)
