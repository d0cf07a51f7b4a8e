"""The search for a model with a parameter that a record may not show at all, such as a foil's axial time.

Least squares cannot follow a parameter that has no effect, and the curvature at its best value says nothing of the
values that the record also allows. So the parameter is held at each of its trial values in turn, and the rest is
fitted. This profile gives the start, says whether the parameter can be freed, and shows how far α can move with it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array
from metro.flash.fitting.least_squares import Tolerance, minimise
from metro.flash.fitting.problem import AMPLITUDE, BASELINE, BIOT, LOG_RATE, Problem, unit_rise
from metro.flash.fitting.record_fit import RecordFit
from metro.flash.fitting.refusals import no_rise
from metro.flash.fitting.search import Search
from metro.flash.fitting.start_values import Start
from metro.flash.models.protocol import PARKER_CONSTANT, ProfiledModel
from metro.flash.models.slab import Slab
from metro.flash.noise import slow_variance
from metro.flash.records import Pulse, Setup, Thermogram

_BINS = 400  # Over the samples in reach, so that a half time has at least ten.
_FIRST_STRIDE = 4  # The first look takes every fourth trial value.
_FIRST_BIOTS = (0.1, 2.0, 12.0)  # From a curve that levels off to one that only flickers.
_TO_COMPARE = Tolerance(step=1e-6, squared_errors=0.01)  # χ² is then within 0.01 of its least.
_ALLOWED = 9.0  # A value is allowed while χ² is within this of its least: three standard errors.
# The parameter is freed if it lowers χ² by this. Among so many trials, noise reaches 9 once in a hundred.
_SHOWN = 25.0
_MOST_DIPS = 3  # Of the profile, in which the parameter is freed.
# Two valleys of the profile tie if the worse misses the record by only so much more, as an RMS share of the rise.
# A drift of 1 %, or a trigger that is late by 2 % of the half time, can turn such an order round.
_TIE = 0.003
_DISTINCT = 0.05  # In ln α. Valleys nearer than this are one solution.
_LEAST_NOISE = 1e-5  # Of the peak. It keeps χ² finite for a computed record with no noise.
_UNBOUNDED = 1.0  # The relative error of α where the record allows the last trial value, and so any beyond it.
_PARAMETER = BIOT + 1  # Its place among the values, where it is free.


class _Point(NamedTuple):
    """The best fit with the parameter at `held`. `values` are the others, and `cost` is the sum of squares."""

    held: float
    values: Array
    cost: float


def profiled_fit(
    record: Thermogram, setup: Setup, model: ProfiledModel, pulse: Pulse, slab_start: Start
) -> tuple[RecordFit, bool]:
    """The fit, and whether it converged. The parameter is free only if the record clearly shows it."""

    def search_from(point: _Point, earlier: Search, *, free: bool) -> tuple[Search, bool]:
        shape = (math.exp(point.values[LOG_RATE]), point.values.item(BIOT), *([point.held] if free else []))
        heat_flow = model if free else model.holding(point.held)
        search = Search(record, setup, heat_flow, pulse, _start_at(point, earlier), shape)
        return search, search.run_screened()

    screened = Search(record, setup, Slab(), pulse, slab_start)
    first = _Sketch(screened, model).first_look(slab_start.half_time)
    pilot, _ = search_from(first, screened, free=False)

    sketch = _Sketch(pilot, model)
    points, rival = _chosen(sketch.profile(first.held, pilot.state.values), model, sketch.tie)
    best = min(points, key=_cost)
    search, converged = search_from(best, pilot, free=False)
    if rival:
        fit = search.result()
        rival_diffusivity = fit.diffusivity * math.exp(rival.values[LOG_RATE] - best.values[LOG_RATE])
        return replace(fit, held=best.held, rival=rival_diffusivity), converged
    variance = _noise_variance(search, pilot)
    chi_squared = np.array([point.cost - best.cost for point in points]) / variance
    allowed = chi_squared <= _ALLOWED
    # In a parabolic profile, every point gives the same ratio: the standard error that the parameter gives ln α.
    shifts = np.array([abs(point.values[LOG_RATE] - best.values[LOG_RATE]) for point in points])
    errors = shifts / np.sqrt(np.maximum(chi_squared, 1.0))
    error = _UNBOUNDED if allowed[-1] and points[-1].held == model.trial_values[-1] else float(errors[allowed].max())

    if chi_squared[0] > _SHOWN:
        free_search, free_converged = search_from(best, pilot, free=True)
        if free_converged:
            fit = free_search.result()
            beyond_linear = error**2 - (fit.standard_error / fit.diffusivity) ** 2
            return replace(fit, profile_error=math.sqrt(max(beyond_linear, 0.0))), True
    # The limit of what is allowed lies between two trial values.
    beside_allowed = np.convolve(allowed, np.ones(3), mode="same") > 0
    error = max(error, float(errors[beside_allowed].max()))
    return replace(search.result(), held=best.held, profile_error=error), converged


def _cost(point: _Point) -> float:
    return point.cost


def _chosen(points: list[_Point], model: ProfiledModel, tie: float) -> tuple[list[_Point], _Point | None]:
    """The profile without the valleys that the model rules out, and the bottom of any that rivals the best one."""
    valleys = [[points[0]]]
    for before, point, after in zip(points, points[1:], [*points[2:], points[-1]], strict=False):
        if point.cost > max(before.cost, after.cost):
            valleys.append([])
        valleys[-1].append(point)
    bottoms = [min(valley, key=_cost) for valley in valleys]
    least = min(map(_cost, bottoms))
    tied = sorted((bottom for bottom in bottoms if bottom.cost <= least + tie), key=_cost)
    plausible = model.plausible([bottom.held for bottom in tied])
    candidates = [bottom for bottom in tied if bottom.held in plausible]

    def is_distinct(bottom: _Point) -> bool:
        return bool(abs(bottom.values[LOG_RATE] - candidates[0].values[LOG_RATE]) > _DISTINCT)

    kept = []
    for valley, bottom in zip(valleys, bottoms, strict=True):
        ruled_out = bottom.cost <= least + tie and bottom.held not in plausible and is_distinct(bottom)
        if not ruled_out:
            kept += valley
    return kept, next(filter(is_distinct, candidates), None)


def _start_at(point: _Point, earlier: Search) -> Start:
    """The point's amplitude and baseline, which are on the earlier search's scale, in the record's unit."""
    start = earlier.start
    amplitude = point.values.item(AMPLITUDE) * start.amplitude
    if not amplitude:
        raise no_rise()
    baseline = start.baseline + point.values.item(BASELINE) * start.amplitude
    return start._replace(amplitude=amplitude, baseline=baseline)


def _noise_variance(search: Search, scale: Search) -> float:
    """Of a sample, raised for correlation as the fit's own is, and in the unit of another search's signal."""
    fit = search.result()
    variance = slow_variance(fit.window.kept_residuals, fit.samples_per_half_time, fit.value_count)
    return max(variance, (_LEAST_NOISE * fit.window.peak) ** 2) * (fit.amplitude / scale.start.amplitude) ** 2


class _Sketch:
    """A search's kept samples in a few hundred bins of equal count, so that many fits cost little."""

    def __init__(self, search: Search, model: ProfiledModel) -> None:
        self.model = model
        self.per_bin = math.ceil(np.count_nonzero(search.kept) / _BINS)
        time = self._means(search.time[search.kept])
        self.problem = replace(search.problem, time=time)
        # It is the residuals that are averaged, since the mean of a bent curve is not its value at the mean time.
        residuals = self._means((search.signal - search.state.fitted)[search.kept])
        self.signal = self.problem.evaluate(search.state.values).fitted + residuals

    @property
    def tie(self) -> float:
        """The difference of two costs that an ordinary systematic error can make."""
        return self.per_bin * len(self.signal) * (_TIE * float(np.ptp(self.signal))) ** 2

    def _means(self, samples: Array) -> Array:
        whole_bins = len(samples) // self.per_bin
        return samples[: whole_bins * self.per_bin].reshape(whole_bins, self.per_bin).mean(axis=1)

    def first_look(self, half_time: float) -> _Point:
        """The best of a few trial values, each fitted from the curve of this half time that suits it best."""
        points = []
        for held in self.model.trial_values[::_FIRST_STRIDE].tolist():
            starts = [self._with_half_time(held, biot, half_time) for biot in _FIRST_BIOTS]
            points.append(self._fitted(held, min(starts, key=_cost).values))
        return min(points, key=_cost)

    def profile(self, held: float, values: Array) -> list[_Point]:
        """At every trial value, outwards from a fit at one of them, and at the bottom of each dip. They ascend."""
        trials = self.model.trial_values.tolist()
        middle = trials.index(held)
        below = list(self._followed(trials[middle::-1], values))
        above = list(self._followed(trials[middle:], values))
        points = below[::-1] + above[1:]
        threes = zip(points, points[1:], points[2:], strict=False)
        dips = [point for before, point, after in threes if point.cost < min(before.cost, after.cost)]
        bottoms = [self._freed(dip) for dip in sorted(dips, key=_cost)[:_MOST_DIPS]]
        inside = [bottom for bottom in bottoms if trials[0] < bottom.held < trials[-1]]
        return sorted(points + inside, key=lambda point: point.held)

    def _followed(self, trials: list[float], values: Array) -> Iterator[_Point]:
        for held in trials:
            point = self._fitted(held, values)
            values = point.values
            yield point

    def _holding(self, held: float) -> Problem:
        return replace(self.problem, model=self.model.holding(held))

    def _with_half_time(self, held: float, biot: float, half_time: float) -> _Point:
        problem = self._holding(held)
        rate, *parameters = problem.model.start(PARKER_CONSTANT / half_time, biot)
        values = unit_rise(rate, parameters, problem.extras)
        basis = problem.evaluate(values).jacobian[[AMPLITUDE, BASELINE]].T
        values[[AMPLITUDE, BASELINE]] = np.linalg.lstsq(basis, self.signal)[0]
        return _Point(held, values, self._squares(basis @ values[[AMPLITUDE, BASELINE]]))

    def _fitted(self, held: float, values: Array) -> _Point:
        return _Point(held, *self._minimised(self._holding(held), values))

    def _freed(self, point: _Point) -> _Point:
        problem = replace(self.problem, model=self.model)
        values, cost = self._minimised(problem, np.insert(point.values, _PARAMETER, point.held))
        return _Point(values.item(_PARAMETER), np.delete(values, _PARAMETER), cost)

    def _minimised(self, problem: Problem, values: Array) -> tuple[Array, float]:
        every_bin = np.ones(len(self.signal), dtype=bool)
        state, _ = minimise(problem, problem.evaluate(values), self.signal, every_bin, _TO_COMPARE)
        return state.values, self._squares(state.fitted)

    def _squares(self, fitted: Array) -> float:
        """Each bin counts for its samples."""
        residuals = self.signal - fitted
        return self.per_bin * float(residuals @ residuals)
