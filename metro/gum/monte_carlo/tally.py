"""The distribution of many trials, in memory that does not grow with their number."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

_Array = NDArray[np.float64]
_KNOTS = 8192
# Single precision sorts sooner. It will do unless the trials' range, or their distance from zero, is over these
# multiples of the width of their central 80 %.
_MOST_RANGE_FOR_SINGLE = 100
_MOST_DISTANCE_FOR_SINGLE = 10
# Scaled trials are cut off here, so that neither they nor their squares overflow.
_LARGEST_SINGLE = 1e30
_LARGEST_DOUBLE = 1e100
_BARS = 60
_CANDIDATE_INTERVALS = 201
_SMOOTHING_REACH = 10  # Candidates to either side.


@dataclass(frozen=True)
class StandardErrors:
    moments: _Array  # Of the mean and the standard deviation.
    ends: _Array  # Of the symmetric interval's two ends.


class Tally:
    """Counts the trials below fixed knots, which the first batch places at its own quantiles."""

    def __init__(self, probability: float) -> None:
        self.count = 0
        self.undefined = 0
        self.batches = 0
        self._probability = probability
        self._tails = np.array([1 - probability, 1 + probability]) / 2
        self._precision: type = np.float64
        self._scale = 1.0  # All below is in units of this.
        self._knots = np.empty(0)
        self._below = np.empty(0)
        self._least = math.inf
        self._most = -math.inf
        self._mean = 0.0
        self._squares = 0.0  # About the mean.
        # Over the batches, of each one's mean, standard deviation, low end and high end.
        self._batch_sums = np.zeros(4)
        self._batch_squares = np.zeros(4)

    def add(self, trials: _Array) -> None:
        """One batch."""
        trials = self._defined(trials)
        count = len(trials)
        if count < 2:
            return
        is_first = self.count == 0
        if is_first:
            self._choose_scale_and_precision(trials)
        limit = _LARGEST_SINGLE if self._precision is np.float32 else _LARGEST_DOUBLE
        trials = (trials / self._scale).clip(-limit, limit)
        mean = float(trials.mean())
        deviation = float(trials.std())
        ranked: _Array = np.sort(trials.astype(self._precision))

        if is_first:
            self._knots = ranked[:: max(count // _KNOTS, 1)].copy()
            self._below = np.zeros(len(self._knots))
        self._below += ranked.searchsorted(self._knots, side="right")
        self._least = min(self._least, ranked.item(0))
        self._most = max(self._most, ranked.item(-1))
        self._pool(count, mean, deviation)

        low, high = ranked[(self._tails * (count - 1)).round().astype(int)]
        batch_results = np.array([mean, deviation, low, high])
        self._batch_sums += batch_results
        self._batch_squares += batch_results**2
        self.batches += 1

    def _defined(self, trials: _Array) -> _Array:
        """The trials in which the model has a value. The others are counted."""
        finite = np.isfinite(trials)
        undefined = len(trials) - int(np.count_nonzero(finite))
        self.undefined += undefined
        return trials[finite] if undefined else trials

    def _choose_scale_and_precision(self, trials: _Array) -> None:
        tenth = len(trials) // 10
        least, low, high, most = np.sort(trials)[[0, tenth, -1 - tenth, -1]].tolist()
        self._scale = max(abs(low), abs(high)) or 1.0
        is_compact = most - least < _MOST_RANGE_FOR_SINGLE * (high - low)
        is_near_zero = self._scale < _MOST_DISTANCE_FOR_SINGLE * (high - low)
        self._precision = np.float32 if is_compact and is_near_zero else np.float64

    def _pool(self, count: int, mean: float, deviation: float) -> None:
        """The mean and the sum of squares of two samples together, from those of each."""
        step = mean - self._mean
        self._squares += count * deviation**2 + step**2 * count * self.count / (self.count + count)
        self.count += count
        self._mean += step * count / self.count

    @property
    def mean(self) -> float:
        return self._mean * self._scale

    @property
    def deviation(self) -> float:
        return math.sqrt(self._squares / (self.count - 1)) * self._scale

    def errors(self) -> StandardErrors:
        """JCGM 101, 7.9.4: from the scatter of the batches' own results."""
        if self.batches < 2:
            errors = np.full(4, math.inf)
        else:
            scatter = (self._batch_squares - self._batch_sums**2 / self.batches).clip(0)
            errors = np.sqrt(scatter / (self.batches * (self.batches - 1))) * self._scale
        return StandardErrors(moments=errors[:2], ends=errors[2:])

    def _quantiles(self, levels: _Array) -> _Array:
        known_levels = np.concatenate([[0], (self._below - 0.5) / self.count, [1]])
        known_values = np.concatenate([[self._least], self._knots, [self._most]])
        return np.interp(levels, known_levels, known_values) * self._scale

    def histogram(self) -> tuple[_Array, _Array]:
        """Edges, and the fraction of the trials between each two. Tails are cut at twice the interval's reach."""
        low, high = self.symmetric()
        margin = (high - low) / 2
        least = max(low - margin, self._least * self._scale)
        most = min(high + margin, self._most * self._scale)
        edges = np.linspace(least, most, _BARS + 1)
        values = np.concatenate([[self._least], self._knots, [self._most]]) * self._scale
        levels = np.concatenate([[0], self._below / self.count, [1]])
        return edges, np.diff(np.interp(edges, values, levels))

    def symmetric(self) -> _Array:
        return self._quantiles(self._tails)

    def median_and_spread(self) -> tuple[float, float]:
        """The spread is half the width of the central 68.27 %, which for a normal distribution is its deviation."""
        low, median, high = self._quantiles(ndtr(np.array([-1.0, 0.0, 1.0]))).tolist()
        return median, (high - low) / 2

    def shortest(self) -> _Array:
        """JCGM 101, 7.7.2. The widths are smoothed a little, since their minimum is flat and noisy."""
        starts = np.linspace(0, 1 - self._probability, _CANDIDATE_INTERVALS)
        low = self._quantiles(starts)
        high = self._quantiles(starts + self._probability)
        widths = np.pad(high - low, _SMOOTHING_REACH, mode="edge")
        smoothed = np.convolve(widths, np.hanning(2 * _SMOOTHING_REACH + 1), mode="valid")
        best = int(smoothed.argmin())
        return np.array([low[best], high[best]])
