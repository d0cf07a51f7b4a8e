"""Levenberg-Marquardt, with the model's parameters held between zero and a limit."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv  # NumPy's solver spends ten times as long on checks as on so small a system.

from metro.flash.arrays import Array, Mask
from metro.flash.fitting.problem import LOG_RATE, Problem, State

MAX_PARAMETER = 50.0  # Far beyond the Biot number of any specimen that can be measured.
_MOST_TRIALS = 100  # A sound record needs fewer than ten.
_LINEAR = 1e-4  # A step this small moves the curve along its derivatives, to 1e-8.
_LARGEST_CONVERGING = 0.05  # A longer step says nothing of how fast the search converges.
_LONGEST_STEP = math.log(2)  # One step may halve or double α. The derivatives hold no farther.
_FARTHEST = math.log(50)  # A search that leaves its start by this factor in α is running away.

# Marquardt's damping: none while steps succeed, and ten times more after each that fails.
_DAMPING_FACTOR = 10
_FIRST_DAMPING = 1e-4
_NEGLIGIBLE_DAMPING = 1e-5
_MOST_DAMPING = 1e6  # If so short a step downhill does not lower the cost, this is the minimum.

# These keep JᵀJ regular where two values have the same effect, or one has none.
_RELATIVE_RIDGE = 1e-13
_ABSOLUTE_RIDGE = 1e-100


class Tolerance(NamedTuple):
    """A search ends when the undamped step is below either of the first two."""

    step: float  # The largest change of any value. The signal is scaled to an amplitude near one.
    squared_errors: float  # The square of the step's length in standard errors.
    damped_gain: float = 0.0  # It also ends when a damped step promises χ² less than this.


FINE = Tolerance(step=3e-7, squared_errors=1e-10)
# A fit of the optics may lie in a flat, curved valley, along which hundreds of costly steps would gain nothing.
IN_A_VALLEY = Tolerance(step=3e-7, squared_errors=1e-4, damped_gain=0.02)
ROUGH = Tolerance(step=1e-3, squared_errors=1.0)  # Enough to tell which samples stand out.


def minimise(
    problem: Problem, state: State, signal: Array, kept: Mask, tolerance: Tolerance = FINE
) -> tuple[State, bool]:
    """The least-squares state over the kept samples, and whether the search converged."""
    weights = kept.astype(float)
    count = np.count_nonzero(kept)
    bounded = range(len(state.values))[problem.parameters]
    first_log_rate = state.values[LOG_RATE]
    residuals = (signal - state.fitted) * weights
    cost = float(residuals @ residuals)
    damping = 0.0
    previous_size = 0.0
    moved = True
    for _ in range(_MOST_TRIALS):
        if moved:
            normal = normal_matrix(state.jacobian, weights)
            gradient = state.jacobian @ residuals
            step = _step(normal, gradient, state.values, bounded, damping=0.0)
            size = max(map(abs, step.tolist()))
            if size < tolerance.step or abs(step @ gradient) < tolerance.squared_errors * cost / count:
                return state, True
            # Steps shrink by size/previous_size, so the one after this would be too small to take.
            if size < _LINEAR and size**2 < tolerance.step * previous_size:
                return _moved_linearly(problem, state, step), True
            previous_size = 0.0 if damping else min(size, _LARGEST_CONVERGING)
        if damping:
            step = _step(normal, gradient, state.values, bounded, damping)
            if abs(step @ gradient) < tolerance.damped_gain * cost / count:
                return state, True
        values = _stepped(state.values, step, bounded)
        if abs(values[LOG_RATE] - first_log_rate) > _FARTHEST:
            break
        trial = problem.evaluate(values)
        trial_residuals = (signal - trial.fitted) * weights
        trial_cost = float(trial_residuals @ trial_residuals)
        moved = trial_cost < cost
        if moved:
            state = trial
            residuals = trial_residuals
            cost = trial_cost
            damping = damping / _DAMPING_FACTOR if damping > _NEGLIGIBLE_DAMPING else 0.0
        else:
            damping = max(_DAMPING_FACTOR * damping, _FIRST_DAMPING)
            if damping > _MOST_DAMPING:
                return state, True
    return state, False


def _moved_linearly(problem: Problem, state: State, step: Array) -> State:
    """The state after a last small step, without computing the curve again."""
    return State(
        values=state.values + step,
        curve=state.curve.nudged(step[problem.shape]),
        samples=state.samples,
        fitted=state.fitted + step @ state.jacobian,
        jacobian=state.jacobian,
    )


def _stepped(values: Array, step: Array, bounded: range) -> Array:
    """The values after a step, which is shortened if it would change α too much."""
    excess = max(abs(step[LOG_RATE]) / _LONGEST_STEP, 1.0)
    values = values + step / excess
    for place in bounded:  # Rounding may leave a held parameter just outside its range.
        values[place] = min(max(values[place], 0.0), MAX_PARAMETER)
    return values


def _step(normal: Array, gradient: Array, values: Array, bounded: range, damping: float) -> Array:
    """The damped step. A parameter that it would take out of its range stops there, and the rest adjust."""
    matrix = _damped(normal, damping)
    target = gradient
    held: dict[int, float] = {}  # The step of each parameter that stops at a limit.
    while True:
        step = solved(matrix, target)
        room: dict[int, float] = {}  # The step to its limit, of each that would pass it.
        for place in bounded:
            if place not in held and not 0 <= values[place] + step[place] <= MAX_PARAMETER:
                limit = 0.0 if step[place] < 0 else MAX_PARAMETER
                room[place] = limit - values[place]
        if not room:
            for place, held_step in held.items():
                step[place] = held_step
            return step
        # Hold the one that reaches its limit first; that may bring the others back inside.
        first = min(room, key=lambda place: room[place] / step[place])
        held[first] = room[first]
        matrix[first] = 0
        matrix[first, first] = 1
        target = target.copy()
        target[first] = room[first]


def normal_matrix(jacobian: Array, weights: Array | Mask) -> Array:
    """JᵀJ over the kept samples. An array times its own transpose would take a slower path of BLAS."""
    return (jacobian * weights) @ jacobian.T


def solved(matrix: Array, target: Array) -> Array:
    _factors, _pivots, solution, _status = dgesv(matrix, target)
    return solution


def inverted(normal: Array) -> Array:
    """The inverse of JᵀJ. A value that the record does not determine gets a huge variance, not an error."""
    identity = _square(len(normal), 1.0, 0.0)
    return solved(_damped(normal, 0.0), identity)


def _damped(normal: Array, damping: float) -> Array:
    size = len(normal)
    return normal * _square(size, 1 + damping + _RELATIVE_RIDGE, 1.0) + _square(size, _ABSOLUTE_RIDGE, 0.0)


@lru_cache(maxsize=256)
def _square(size: int, on_diagonal: float, elsewhere: float) -> Array:
    return np.where(np.eye(size), on_diagonal, elsewhere)
