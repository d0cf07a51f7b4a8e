"""The distribution of many trials, in memory that does not grow with their number."""

import math

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]
_KNOTS = 8192


class Tally:
    """Counts the trials below fixed knots, which the first batch places at its own quantiles."""

    def __init__(self, probability: float) -> None:
        self._tails = np.array([1 - probability, 1 + probability]) / 2
        self._probability = probability
        self._knots, self._below = np.empty(0), np.empty(0)
        self._precision: type = np.float64
        self._scale, self._least, self._most = 1.0, math.inf, -math.inf
        self.count = self.undefined = self.batches = 0
        self._mean = self._squares = 0.0
        self._sums, self._sum_squares = np.zeros(4), np.zeros(4)  # Of the batches' own four results.

    def add(self, trials: _Array) -> None:
        if (defined := int(np.count_nonzero(finite := np.isfinite(trials)))) < len(trials):
            self.undefined, trials = self.undefined + len(trials) - defined, trials[finite]
        if len(trials) < 2:
            return
        if not self.count:
            least, low, high, most = np.sort(trials)[[0, len(trials) // 10, -1 - len(trials) // 10, -1]].tolist()
            self._scale = max(abs(low), abs(high)) or 1.0
            # Single precision sorts sooner, and will do for a distribution that is neither far off nor wild.
            tame = most - least < 100 * (high - low) and self._scale < 10 * (high - low)
            self._precision = np.float32 if tame else np.float64
        limit = 1e30 if self._precision is np.float32 else 1e100
        trials = (trials / self._scale).clip(-limit, limit)
        mean, deviation, count = float(trials.mean()), float(trials.std()), len(trials)
        ranked: _Array = np.sort(trials.astype(self._precision))
        if not self.count:
            self._knots = ranked[:: max(count // _KNOTS, 1)].copy()
            self._below = np.zeros(len(self._knots))
        self._below += ranked.searchsorted(self._knots, side="right")
        self._least, self._most = min(self._least, ranked.item(0)), max(self._most, ranked.item(-1))
        step = mean - self._mean
        self._squares += count * deviation**2 + step**2 * count * self.count / (self.count + count)
        self.count += count
        self._mean += step * count / self.count
        own = np.array([mean, deviation, *ranked[(self._tails * (count - 1)).round().astype(int)]])
        self._sums += own
        self._sum_squares += own**2
        self.batches += 1

    @property
    def mean(self) -> float:
        return self._mean * self._scale

    @property
    def deviation(self) -> float:
        return math.sqrt(self._squares / (self.count - 1)) * self._scale

    def errors(self) -> _Array:
        """JCGM 101, 7.9.4: the standard errors of the mean, the deviation and the interval's two ends."""
        if self.batches < 2:
            return np.full(4, math.inf)
        spread = (self._sum_squares - self._sums**2 / self.batches).clip(0)
        return np.sqrt(spread / (self.batches * (self.batches - 1))) * self._scale

    def _quantiles(self, levels: _Array) -> _Array:
        known = np.concatenate([[0], (self._below - 0.5) / self.count, [1]])
        return np.interp(levels, known, np.concatenate([[self._least], self._knots, [self._most]])) * self._scale

    def symmetric(self) -> _Array:
        return self._quantiles(self._tails)

    def shortest(self) -> _Array:
        """JCGM 101, 7.7.2. The widths are smoothed a little, since their minimum is flat and noisy."""
        starts = np.linspace(0, 1 - self._probability, 201)
        low, high = self._quantiles(starts), self._quantiles(starts + self._probability)
        widths = np.convolve(np.pad(high - low, 10, mode="edge"), np.hanning(21), mode="valid")
        best = int(widths.argmin())
        return np.array([low[best], high[best]])
