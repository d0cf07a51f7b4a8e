"""Levenberg-Marquardt for signal = baseline + amplitude × θ."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metro.flash._arrays import Array, Mask
from metro.flash._curve import Curve

MAX_PARAMETER = 50.0
_MOST_TRIALS = 100
_FARTHEST = math.log(50)  # A search that leaves its start by this factor in α is running away.


@dataclass(frozen=True)
class State:
    """One point of the search. `values` are ln(α/L²), the model's parameters, amplitude and baseline."""

    values: Array
    curve: Curve
    rows: Array

    def fitted(self) -> Array:
        return self.values[-2] * self.rows[0] + self.values[-1]

    def jacobian(self) -> Array:
        """A row per value, a column per sample."""
        jacobian = np.empty((len(self.values), self.rows.shape[1]))
        jacobian[:-2], jacobian[-2], jacobian[-1] = self.values[-2] * self.rows[1:-1], self.rows[0], 1
        return jacobian


def minimise(
    evaluate: Callable[[Array], State], state: State, signal: Array, kept: Mask, tolerance: float
) -> tuple[State, bool]:
    """The least-squares state over the kept samples, and whether the search converged.

    The signal is scaled to an amplitude near one. The search ends when the undamped step moves no value by
    more than `tolerance`, or by a thousand times that of its standard error.
    """
    residuals = (signal - state.fitted()) * kept
    cost, damping, count = residuals @ residuals, 0.0, np.count_nonzero(kept)
    origin, moved = state.values[0], True
    for _ in range(_MOST_TRIALS):
        if moved:
            jacobian = state.jacobian() * kept
            normal, gradient = jacobian @ jacobian.T, jacobian @ residuals
            step = _step(normal, gradient, state.values, 0.0)
            if np.abs(step).max() < tolerance or abs(step @ gradient) < (1e3 * tolerance) ** 2 * cost / count:
                return state, True
        if damping:
            step = _step(normal, gradient, state.values, damping)
        values = state.values + step / max(abs(step[0]) / math.log(2), 1.0)
        values[1:-2] = values[1:-2].clip(0, MAX_PARAMETER)
        if abs(values[0] - origin) > _FARTHEST:
            break
        trial = evaluate(values)
        trial_residuals = (signal - trial.fitted()) * kept
        if moved := bool(trial_residuals @ trial_residuals < cost):
            state, residuals, cost = trial, trial_residuals, trial_residuals @ trial_residuals
            damping = damping / 10 if damping > 1e-5 else 0.0
        elif (damping := max(10 * damping, 1e-4)) > 1e6:  # No direction lowers the cost: this is the minimum.
            return state, True
    return state, False


def _step(normal: Array, gradient: Array, values: Array, damping: float) -> Array:
    """The damped step. A parameter that it would take below zero stops there, and the rest adjust."""
    matrix = normal + np.diag(normal.diagonal() * (damping + 1e-13) + 1e-100)
    step = np.asarray(np.linalg.solve(matrix, gradient), float)
    held = [index for index in range(1, len(values) - 2) if values[index] + step[index] < 0]
    if held:
        target = gradient.copy()
        matrix[held] = 0
        matrix[held, held], target[held] = 1, -values[held]
        step[:] = np.linalg.solve(matrix, target)
        step[held] = -values[held]
    return step


def inverted(normal: Array) -> Array:
    """The inverse of JᵀJ. A value that the record does not determine gets a huge variance, not an error."""
    return np.asarray(np.linalg.inv(normal + np.diag(normal.diagonal() * 1e-13 + 1e-100)), float)
