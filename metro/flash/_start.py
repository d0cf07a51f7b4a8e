"""Start values, by matching a coarse median sketch of the record against a table of slab curves.

Each curve is judged only where a fit would use it: before the pulse, and from a quarter of its half time
to twenty. Neither a flash spike nor a long tail then has a say.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from metro.flash._arrays import Array
from metro.flash._curve import Curve
from metro.flash._models.slab import Slab
from metro.flash._pulse import RectangularPulse

# Bins in time over the record's length, equal in the logarithm, so that any time scale is resolved.
_EDGES = np.geomspace(1e-5, 1, 73)
_CENTRES = np.concatenate([[0.0], np.sqrt(_EDGES[1:] * _EDGES[:-1])])  # The first is before the pulse.
_PICKS = (np.arange(9) + 0.5) / 9
_HALF_TIMES = np.geomspace(1e-4, 2.0, 90)  # Over the record's length.
_BIOTS = (0.0, 0.04, 0.1, 0.25, 0.6, 1.5, 4.0)
_PLAUSIBLE = 0.4  # The share of the variance that a second match may leave unexplained.


@dataclass(frozen=True)
class Start:
    rate: float
    biot: float
    half_time: float
    amplitude: float
    baseline: float


@dataclass(frozen=True)
class _Table:
    """Indexed by Biot number, half time and bin; `judged` and `rising` by the last two."""

    curves: Array
    squares: Array
    judged: Array
    rising: Array
    half_fourier: list[float]


@cache
def _table() -> _Table:
    ages = _CENTRES / _HALF_TIMES[:, None]
    judged = ((ages >= 0.25) & (ages <= 20)) | (ages == 0)
    grid = np.geomspace(0.01, 3, 400)
    slabs = [Curve(Slab(), 1.0, np.array([biot]), RectangularPulse(0.0), 0.0) for biot in _BIOTS]
    halves = [slab.landmarks()[2] for slab in slabs]
    curves = judged * [np.interp(ages * half, grid, slab(grid)[0]) for slab, half in zip(slabs, halves, strict=True)]
    return _Table(curves, curves**2, judged * 1.0, ((ages > 0.4) & (ages < 2)) * 1.0, halves)


def find_starts(time: Array, signal: Array, delay: float) -> list[Start]:
    """The best match, and one of the other polarity if that is plausible too; none if no rise is resolved.

    With no samples before the pulse, a decaying spike or tail resembles a falling signal, and only fitting
    tells them apart. `delay` is the pulse's centroid plus the detector's lag.
    """
    table, length = _table(), time[-1] - delay
    sketch, counts = _sketch(time, signal, delay + _EDGES * length)
    level, filled = sketch[-1], (counts > 0) * 1.0
    weights, sketch = np.sqrt(np.minimum(counts, 25)), sketch - level
    total, sums, squares, bins = np.array([weights, weights * sketch, weights * sketch**2, filled]) @ table.judged.T
    total = np.maximum(total, 1e-9)
    means, mean = table.curves @ weights / total, sums / total
    covariances = table.curves @ (weights * sketch) - means * sums
    amplitudes = covariances / np.maximum(table.squares @ weights - means**2 * total, 1e-9)
    unexplained = 1 - amplitudes * covariances / np.maximum(squares - mean * sums, 1e-12 * squares + 1e-200)
    scores = -np.log(unexplained.clip(0) + 0.003) * np.clip(bins - 3, 0, 10) * (table.rising @ filled >= 3)
    scores *= np.abs(amplitudes) > 1e-12 * abs(level) + 1e-100
    starts = []
    for signed in (scores * (amplitudes > 0), scores * (amplitudes < 0)):
        which, when = best = np.unravel_index(signed.argmax(), signed.shape)
        if signed[best] > 0 and (signed[best] == scores.max() or unexplained[best] < _PLAUSIBLE):
            half_time, amplitude = float(_HALF_TIMES[when] * length), float(amplitudes[best])
            baseline = float(level + mean[when] - amplitude * means[best])
            starts.append(Start(table.half_fourier[which] / half_time, _BIOTS[which], half_time, amplitude, baseline))
    return starts


def _sketch(time: Array, signal: Array, edges: Array) -> tuple[Array, Array]:
    """Each bin's median, from nine of its samples, and its count."""
    stops = np.searchsorted(time, edges, side="right")
    starts = np.concatenate([[0], stops[:-1]])
    stops[0], stops[-1] = np.searchsorted(time, 0.0), len(time)
    counts = stops - starts
    # A thin bin borrows its neighbours' samples, so that one outlier is never its median.
    borrowed = np.where(counts < 3, 1, 0)
    picks = np.floor((starts - borrowed)[:, None] + (counts + 2 * borrowed)[:, None] * _PICKS).astype(np.intp)
    return np.sort(signal.take(np.abs(picks), mode="clip"), axis=1)[:, len(_PICKS) // 2], counts * 1.0
