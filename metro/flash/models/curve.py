"""What a model gives the fitter: the rise θ(t) with its derivatives, and its landmarks.

Nothing here knows how θ is computed. A model supplies that as a `Response`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array
from metro.flash.records import Pulse

# The rear face of an opaque specimen has risen by under 2e-10 at this Fourier number. Taking the rise as
# zero before it lets a short series be exact everywhere, inside a long pulse too.
QUIET_FOURIER = 0.01
# Where landmarks are sought, in units of the curve's time scale. By the last, even a lossless curve is level.
_SEARCH = np.geomspace(QUIET_FOURIER, 2.5, 160)
_SETTLING_LAGS = 4  # A first-order detector is within 2 % of a step after so many response times.

# For ascending times in seconds, a new array with these rows. The "shape" is ln(rate) and then the parameters.
Response = Callable[[Array], Array]
RISE = 0
BY_LOG_RATE = 1
BY_PARAMETER = slice(2, -1)
BY_SHAPE = slice(1, -1)
BY_TIME_ZERO = -1


class Samples:
    """A response's rows by name. Each has a column for each time."""

    __slots__ = ("rows",)

    def __init__(self, rows: Array) -> None:
        self.rows = rows

    @property
    def rise(self) -> Array:
        """θ, the rise over that of a specimen that loses no heat."""
        return self.rows[RISE]

    @property
    def by_log_rate(self) -> Array:
        """∂θ/∂ln α."""
        return self.rows[BY_LOG_RATE]

    @property
    def by_parameter(self) -> Array:
        """A row of derivatives for each of the model's parameters."""
        return self.rows[BY_PARAMETER]

    @property
    def by_biot(self) -> Array:
        """The Biot number is every model's first parameter."""
        return self.by_parameter[0]

    @property
    def by_shape(self) -> Array:
        """`by_log_rate`, and under it `by_parameter`."""
        return self.rows[BY_SHAPE]

    @property
    def by_time_zero(self) -> Array:
        """For a later pulse: the slope in time, negated."""
        return self.rows[BY_TIME_ZERO]


class Landmarks(NamedTuple):
    """The times count from the pulse's centroid. They are those of the conducted heat, without any prompt part."""

    peak: float
    peak_time: float
    half_time: float


def time_scale(rate: float, pulse: Pulse, lag: float) -> float:
    """The time for heat to cross the specimen, for the pulse to end and for the detector to follow."""
    return 1 / rate + pulse.width + _SETTLING_LAGS * lag


class Curve:
    """θ(t) as the detector sees it, for one rate α/L² and one set of model parameters.

    `prompt` is what reaches the detector without being conducted, if anything does.
    """

    def __init__(
        self,
        conducted: Response,
        prompt: Response | None,
        centroid: float,
        time_scale: float,
        nudge: Array | None = None,
    ) -> None:
        self._conducted = conducted
        self._prompt = prompt
        self._centroid = centroid
        self._time_scale = time_scale
        self._nudge = nudge
        self._landmarks: Landmarks | None = None

    def at(self, time: Array) -> Samples:
        """θ and its derivatives at ascending times."""
        rows = self._rows(self._conducted, time)
        if self._prompt is not None:
            rows = rows + self._rows(self._prompt, time)
        return Samples(rows)

    def nudged(self, change: Array) -> "Curve":
        """After so small a change of ln(rate) and the parameters that the first order will do."""
        if self._nudge is not None:
            change = change + self._nudge
        return Curve(self._conducted, self._prompt, self._centroid, self._time_scale, nudge=change)

    @property
    def landmarks(self) -> Landmarks:
        if self._landmarks is None:
            self._landmarks = self._find_landmarks()
        return self._landmarks

    def _rows(self, response: Response, time: Array) -> Array:
        rows = response(time)
        if self._nudge is not None:
            rows[RISE] += self._nudge @ rows[BY_SHAPE]
        return rows

    def _find_landmarks(self) -> Landmarks:
        time = _SEARCH * self._time_scale
        conducted = Samples(self._rows(self._conducted, time))
        top = int(conducted.rise.argmax())
        peak = _peak_height(conducted.rise, top)
        half_time = _time_to(peak / 2, time, conducted)
        if self._prompt is not None:
            peak += self._rows(self._prompt, time[top : top + 1])[RISE].item()
        return Landmarks(peak, time.item(top) - self._centroid, half_time - self._centroid)


def _peak_height(rise: Array, top: int) -> float:
    """The vertex of the parabola through the highest sample and its two neighbours."""
    peak = rise.item(top)
    if 0 < top < len(rise) - 1:
        before = rise.item(top - 1)
        after = rise.item(top + 1)
        bend = 2 * peak - before - after
        if bend > 0:
            peak += (after - before) ** 2 / (8 * bend)
    return peak


def _time_to(level: float, time: Array, samples: Samples) -> float:
    """When the rise first reaches a level, by cubic Hermite interpolation of time against rise."""
    rise = samples.rise
    above = max(int((rise >= level).argmax()), 1)
    pair = slice(above - 1, above + 1)
    early, late = time[pair].tolist()
    low, high = rise[pair].tolist()
    early_by_time_zero, late_by_time_zero = samples.by_time_zero[pair].tolist()
    rising = high > low and max(early_by_time_zero, late_by_time_zero) < 0
    if not rising:
        return late
    s = (level - low) / (high - low)
    from_ends = early + (late - early) * s**2 * (3 - 2 * s)
    from_slopes = (high - low) * s * (1 - s) * (s / late_by_time_zero - (1 - s) / early_by_time_zero)
    return from_ends + from_slopes
