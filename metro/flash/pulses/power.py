"""The heating pulse, as one decaying mode feels it."""

from dataclasses import dataclass

import numpy as np

from metro.flash.arrays import Array


@dataclass(frozen=True)
class RectangularPulse:
    """Constant power. A width of zero is the instantaneous pulse."""

    width: float

    @property
    def centroid(self) -> float:
        return self.width / 2

    def excite(self, rates: Array, time: Array) -> tuple[Array, Array]:
        if self.width == 0:
            return np.ones((len(rates), len(time))), np.zeros((len(rates), len(time)))
        x = np.multiply.outer(rates, time) + 1e-100
        gained = -np.expm1(-x)
        mean = gained / x
        slope = np.where(np.abs(x) < 1e-5, x / 3 - 0.5, (1 - gained - mean) / x)
        return mean * (time / self.width), slope * (time**2 / self.width)


@dataclass(frozen=True, eq=False)
class LinearPulse:
    """Power that is linear between knots, the first at time zero. Two knots at one time make a jump."""

    knots: Array
    power: Array

    @staticmethod
    def through(time: Array, power: Array) -> "LinearPulse":
        return LinearPulse(time - time[0], power / np.trapezoid(power, time))

    @property
    def width(self) -> float:
        return float(self.knots[-1])

    @property
    def centroid(self) -> float:
        (start, stop), (first, last) = (self.knots[:-1], self.knots[1:]), (self.power[:-1], self.power[1:])
        return float((stop - start) @ (first * (2 * start + stop) + last * (start + 2 * stop)) / 6)

    def excite(self, rates: Array, time: Array) -> tuple[Array, Array]:
        # The state at each knot, as the sum of what every earlier segment left; then the last part of a segment.
        spans = np.diff(self.knots)
        added, added_slopes = _segment(rates, spans, self.power[:-1], self.power[1:])
        decays = np.exp(-np.multiply.outer(rates, spans))
        states, slopes = np.zeros((2, len(rates), len(self.knots)), rates.dtype)
        for at, span in enumerate(spans):
            states[:, at + 1] = states[:, at] * decays[:, at] + added[:, at]
            slopes[:, at + 1] = (slopes[:, at] - span * states[:, at]) * decays[:, at] + added_slopes[:, at]
        knot = (self.knots.searchsorted(time, side="right") - 1).clip(0)
        since = time - self.knots[knot]
        added, added_slopes = _segment(rates, since, self.power[knot], np.interp(time, self.knots, self.power))
        decays = np.exp(-np.multiply.outer(rates, since))
        return states[:, knot] * decays + added, (slopes[:, knot] - since * states[:, knot]) * decays + added_slopes


def _segment(rates: Array, spans: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """What linear segments leave in each mode at their ends, from the moments ∫₀¹ uⁿ exp(−xu) du."""
    x = np.multiply.outer(rates, spans)
    small = np.abs(x) < 1e-2
    safe = np.where(small, 1.0, x)
    end = np.exp(-safe)
    exact = [(1 - end) / safe]
    exact += [(exact[0] - end) / safe]
    exact += [(2 * exact[1] - end) / safe]
    zeroth, one, two = (
        np.where(small, 1 / (n + 1) - x * (1 / (n + 2) - x * (0.5 / (n + 3) - x / (6 * (n + 4)))), exact[n])
        for n in range(3)
    )
    return spans * (last * zeroth + (first - last) * one), -(spans**2) * (last * one + (first - last) * two)
