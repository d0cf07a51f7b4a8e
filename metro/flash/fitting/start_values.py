"""Start values, by matching a coarse median sketch of the record against a table of slab curves.

Each curve is judged only where a fit would use it: before the pulse, and from a quarter of its half time
to twenty. Neither a flash spike nor a long tail then has a say.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metro.flash.arrays import Array
from metro.flash.fitting.least_squares import solved
from metro.flash.models.curve import Curve
from metro.flash.models.slab import Slab
from metro.flash.pulses.power import RectangularPulse

# Bins in time over the record's length, equal in the logarithm, so that any time scale is resolved.
_EDGES = np.geomspace(1e-5, 1, 73)
_CENTRES = np.concatenate([[0.0], np.sqrt(_EDGES[1:] * _EDGES[:-1])])  # The first is before the pulse.
_PICKS = (np.arange(9) + 0.5) / 9
_HALF_TIMES = np.geomspace(1e-4, 2.0, 90)  # Over the record's length.
_BIOTS = (0.0, 0.04, 0.1, 0.25, 0.6, 1.5, 4.0)
_PLAUSIBLE = 0.4  # The share of the variance that a second match may leave unexplained.


class Start(NamedTuple):
    rate: float
    biot: float
    half_time: float
    amplitude: float
    baseline: float


@dataclass(frozen=True)
class _Table:
    """`curves` and `squares` have a row for each Biot number and half time; `judged` and `rising` for each half time.

    `bases` has, for each of those, θ, its derivatives in ln α and in the Biot number, and a constant.
    """

    curves: Array
    squares: Array
    judged: Array
    rising: Array
    bases: Array
    half_fourier: list[float]


@cache
def _table() -> _Table:
    ages = _CENTRES / _HALF_TIMES[:, None]
    judged = (((ages >= 0.25) & (ages <= 20)) | (ages == 0)) * 1.0
    grid = np.geomspace(0.01, 3, 400)
    slabs = [Curve(Slab(), 1.0, np.array([biot]), RectangularPulse(0.0), 0.0) for biot in _BIOTS]
    halves = [slab.landmarks[2] for slab in slabs]
    rows = [
        [np.interp(ages * half, grid, row) for row in (*slab(grid)[:3], np.ones(len(grid)))]
        for slab, half in zip(slabs, halves, strict=True)
    ]
    bases = (judged * rows).swapaxes(1, 2).reshape(-1, 4, len(_CENTRES))
    return _Table(bases[:, 0].copy(), bases[:, 0] ** 2, judged, ((ages > 0.4) & (ages < 2)) * 1.0, bases, halves)


def find_starts(time: Array, signal: Array, delay: float) -> list[tuple[Start, Start]]:
    """The best match, and one of the other polarity if that is plausible too; none if no rise is resolved.

    With no samples before the pulse, a decaying spike or tail resembles a falling signal, and only fitting
    tells them apart. Each is given as matched and as refined. `delay` is the pulse's centroid plus the lag.
    """
    table, length = _table(), time.item(-1) - delay
    stops = time.searchsorted(delay + _EDGES * length, side="right")
    stops[-1] = len(time)
    bins = _bins(int(time.searchsorted(0.0)), stops.tobytes())
    samples = signal.take(bins.picks, mode="clip")
    samples.sort()
    level = samples.item(-1, len(_PICKS) // 2)
    sketch = samples[:, len(_PICKS) // 2] - level
    weighted = bins.weights * sketch
    sums, squares = table.judged @ weighted, table.judged @ (weighted * sketch)
    mean = sums / bins.total
    covariances = (table.curves @ weighted).reshape(bins.sums.shape) - bins.sums * mean
    amplitudes = covariances / bins.spreads
    unexplained = 1 - amplitudes * covariances / np.maximum(squares - mean * sums, 1e-12 * squares + 1e-200)
    scores = np.log(np.maximum(unexplained, 0) + 0.003) * bins.evidence
    least = 1e-12 * abs(level) + 1e-100
    signed = [scores * (amplitudes > least), scores * (amplitudes < -least)]
    matches = sorted(((each.item(best := int(each.argmax())), best) for each in signed), reverse=True)
    starts = []
    for score, best in matches:
        if score > 0 and (score == matches[0][0] or unexplained.item(best) < _PLAUSIBLE):
            which, when = divmod(best, len(_HALF_TIMES))
            half_time, amplitude = _HALF_TIMES.item(when) * length, amplitudes.item(best)
            baseline = level + mean.item(when) - amplitude * bins.sums.item(best) / bins.total.item(when)
            start = Start(table.half_fourier[which] / half_time, _BIOTS[which], half_time, amplitude, baseline)
            starts.append((start, _refined(start, table.bases[best], bins.weights, sketch, level)))
    return starts


def _refined(start: Start, basis: Array, weights: Array, sketch: Array, level: float) -> Start:
    """One Gauss-Newton step on the sketch, which saves one on the record; unless it leaves the table's cell."""
    weighted = basis * weights**2
    amplitude, faster, lossier, offset = solved(weighted @ basis.T, weighted @ sketch).tolist()
    if not (abs(amplitude / start.amplitude - 1) < 0.3 and abs(faster) < 0.15 * abs(amplitude)):
        return start
    biot = start.biot + lossier / amplitude
    if not -0.02 < biot < 2 * start.biot + 0.05:
        return start
    return Start(start.rate * math.exp(faster / amplitude), max(biot, 0.0), start.half_time, amplitude, level + offset)


@dataclass(frozen=True)
class _Bins:
    """What depends on the time axis alone, which shots often share. A bin's median is that of its `picks`."""

    picks: NDArray[np.intp]
    weights: Array
    total: Array
    sums: Array
    spreads: Array
    evidence: Array  # Negated.


@lru_cache(maxsize=32)
def _bins(before: int, edges: bytes) -> _Bins:
    table, stops = _table(), np.frombuffer(edges, np.intp)
    starts = np.concatenate([[0], stops[:-1]])
    counts = np.concatenate([[before], stops[1:]]) - starts
    # A thin bin borrows its neighbours' samples, so that one outlier is never its median.
    borrowed = counts < 3
    picks = np.abs(np.floor((starts - borrowed)[:, None] + (counts + 2 * borrowed)[:, None] * _PICKS).astype(np.intp))
    weights, filled = np.sqrt(np.minimum(counts, 25.0)), np.minimum(counts, 1.0)
    total = np.maximum(table.judged @ weights, 1e-9)
    sums, squares = ((each @ weights).reshape(len(_BIOTS), -1) for each in (table.curves, table.squares))
    evidence = (table.judged @ filled - 3).clip(0, 10) * (table.rising @ filled >= 3)
    return _Bins(picks, weights, total, sums, np.maximum(squares - sums**2 / total, 1e-9), -evidence)
