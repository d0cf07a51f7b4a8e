"""A smooth rise through a noisy record, which owes nothing to a heat-flow model."""

import math
from dataclasses import dataclass

import numpy as np

from metro.flash.arrays import Array, block_means

_FIRST = 0.3  # Half times. The rise is still under 2 % there.
_KNOT_SPACING = 0.25  # In the logarithm of time.
_MOST_POINTS = 4000


class NotApplicable(Exception):
    """Why a method gives no number for a record."""


@dataclass(frozen=True)
class Rise:
    """Over its peak, at times from the pulse's centroid."""

    time: Array
    rise: Array
    top: int

    @classmethod
    def of(cls, time: Array, rise: Array, latest_peak: float = math.inf) -> "Rise":
        top = int(rise[: max(int(time.searchsorted(latest_peak)), 1)].argmax())
        return cls(time, rise / rise[top], top)

    def time_to(self, fraction: float) -> float:
        below = np.flatnonzero(self.rise[: self.top] < fraction)
        if not len(below):
            raise NotApplicable(f"the curve is above {100 * fraction:.0f} % of its rise from the start")
        crossing = slice(below[-1], below[-1] + 2)
        return float(np.interp(fraction, self.rise[crossing], self.time[crossing]))

    def between(self, low: float, high: float) -> tuple[Array, Array]:
        time = np.linspace(self.time_to(low), self.time_to(high), 200)
        return time, np.interp(time, self.time, self.rise)


def smooth_rise(time: Array, signal: Array, half_time: float, peak_time: float) -> Rise:
    """A least-squares cubic spline in the logarithm of time. The two times, known roughly, place its knots."""
    quiet = time < (0 if np.count_nonzero(time < 0) >= 8 else 0.2 * half_time)
    if np.count_nonzero(quiet) < 3:
        raise NotApplicable("the record has no baseline")
    rising = time > _FIRST * half_time
    x = np.log(time[rising] / half_time)
    y = signal[rising] - signal[quiet].mean()
    stride = len(x) // _MOST_POINTS + 1
    if stride > 1:
        x = block_means(x, stride)
        y = block_means(y, stride)
    if np.count_nonzero(x < math.log(2)) < 10:
        raise NotApplicable("fewer than ten samples lie on the rise")
    # Past the peak the curve bends little, and fewer knots let less noise into its height.
    knots = np.concatenate([np.arange(x[0], 1.3, _KNOT_SPACING)[1:], np.arange(1.55, x[-1] - 0.3, 2 * _KNOT_SPACING)])
    counts = x.searchsorted(knots)
    knots = knots[(np.diff(counts, prepend=0) >= 2) & (counts < len(x) - 5)]

    def basis(at: Array) -> Array:
        return np.hstack([np.vander(at, 4), np.subtract.outer(at, knots).clip(0) ** 3])

    grid = np.linspace(x[0], x[-1], 1500)
    smooth = np.asarray(basis(grid) @ np.linalg.lstsq(basis(x), y)[0], float)
    # A spline is least sure at its end, so the peak of a curve that stays flat is not sought there.
    return Rise.of(half_time * np.exp(grid), smooth, min(1.3 * peak_time, 7.5 * half_time, 0.95 * time[-1]))
