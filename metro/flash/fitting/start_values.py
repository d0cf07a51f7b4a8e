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
from metro.flash.fitting.record_fit import RISE_HALF_TIMES
from metro.flash.models.protocol import PARKER_CONSTANT
from metro.flash.models.slab import ideal_curve

# The sketch. Its bins are in time over the record's length, equal in the logarithm to resolve any time scale.
_EDGES = np.geomspace(1e-5, 1, 73)
_CENTRES = np.concatenate([[0.0], np.sqrt(_EDGES[1:] * _EDGES[:-1])])  # The first is before the pulse.
_PICKS = (np.arange(9) + 0.5) / 9  # Where in a bin its samples are taken, so that the cost is the same for any record.
_MEDIAN_PICK = len(_PICKS) // 2
_THIN_BIN = 3  # A bin with fewer samples borrows its neighbours', so that one outlier is never its median.
_FULL_BIN = 25.0  # More samples add no weight, since the median is only that of the picks.

# The table.
_HALF_TIMES = np.geomspace(1e-4, 2.0, 90)  # Over the record's length, 12 % apart.
_BIOTS = (0.0, 0.04, 0.1, 0.25, 0.6, 1.5, 4.0)
_FOURIERS = np.geomspace(0.01, 3, 400)  # From the end of the silence to twenty lossless half times.
_JUDGED_HALF_TIMES = (0.25, 20)

# The score of a match: −ln(the share of the variance that it leaves unexplained) × its evidence in bins.
_LEAST_UNEXPLAINED = 0.003  # The table is too coarse for a closer match to mean more.
_SPENT_BINS = 3  # A half time, an amplitude and a baseline match any three bins.
_MOST_EVIDENCE = 10  # Otherwise a curve would win by spanning more bins.
_LEAST_RISING_BINS = 3  # With fewer, the curve's rise is not seen at all.
_PLAUSIBLE = 0.4  # The share of the variance that a second match may leave unexplained.
_ROUNDING = 1e-12  # A relative difference this small is not the record's.
_LEAST_DIVISOR = 1e-9  # For curves that are judged on no bin, or are flat where they are.

# A refinement is trusted while it stays about within the table's cell.
_MOST_AMPLITUDE_CHANGE = 0.3
_MOST_RATE_CHANGE = 0.15
_LEAST_BIOT = -0.02  # Noise takes a lossless record a little below zero.
_BIOT_MARGIN = 0.05  # Above twice the tabulated number, which is about the next one.

# A start after a jump.
_LARGE_JUMP = 0.17  # Of the peak. A smaller one does not mislead the match.
_QUIET_HALF_TIMES = np.array([0.0, 0.3])
_PEAK_HALF_TIMES = np.array([2.0, 4.0])
_USUAL_HALF_TIMES = 15  # The length of a record.
_USUAL_BIOT = 0.1


class Start(NamedTuple):
    """A slab that looks like the record."""

    rate: float
    biot: float
    half_time: float
    amplitude: float
    baseline: float


class Match(NamedTuple):
    """A start as the table gives it, and after one step on the sketch."""

    tabulated: Start
    refined: Start


@dataclass(frozen=True)
class _Table:
    """Slab curves at the bins' centres: one for each Biot number and half time, and zero where it is not judged."""

    curves: Array
    squares: Array
    bases: Array  # For each curve: θ, its derivatives in ln α and in the Biot number, and a constant.
    judged: Array  # For each half time, one in the bins that count.
    rising: Array  # For each half time, one in the bins on the rise.
    half_fourier: list[float]  # For each Biot number.


@dataclass(frozen=True)
class _Bins:
    """What depends on the time axis alone, which shots often share. Sums are weighted, over the judged bins."""

    picks: NDArray[np.intp]  # The samples whose median is the bin's.
    weights: Array
    total_weight: Array  # For each half time.
    curve_sums: Array  # For each Biot number and half time.
    curve_spreads: Array  # The same, of the squares about the mean.
    negated_evidence: Array  # For each half time.


class _Regressions(NamedTuple):
    """The sketch against each curve of the table, by weighted linear least squares."""

    sketch_means: Array  # For each half time.
    amplitudes: Array
    unexplained: Array  # The share of the sketch's variance.


def find_starts(time: Array, signal: Array, delay: float) -> list[Match]:
    """The best match, and one of the other polarity if that is plausible too; none if no rise is resolved.

    With no samples before the pulse, a decaying spike or tail resembles a falling signal, and only fitting
    tells them apart. `delay` is the pulse's centroid plus the lag.
    """
    table = _table()
    length = time.item(-1) - delay
    stops = time.searchsorted(delay + _EDGES * length, side="right")
    stops[-1] = len(time)
    bins = _bins(int(time.searchsorted(0.0)), stops.tobytes())
    sketch, level = _sketch(signal, bins)
    regressions = _regress(sketch, bins, table)
    matches = []
    for curve in _best_curves(regressions, bins, level):
        biot_index, time_index = divmod(curve, len(_HALF_TIMES))
        half_time = _HALF_TIMES.item(time_index) * length
        amplitude = regressions.amplitudes.item(curve)
        mean_rise = amplitude * bins.curve_sums.item(curve) / bins.total_weight.item(time_index)
        start = Start(
            rate=table.half_fourier[biot_index] / half_time,
            biot=_BIOTS[biot_index],
            half_time=half_time,
            amplitude=amplitude,
            baseline=level + regressions.sketch_means.item(time_index) - mean_rise,
        )
        matches.append(Match(start, _refined(start, table.bases[curve], bins.weights, sketch, level)))
    return matches


def starts_after_a_jump(time: Array, signal: Array, delay: float) -> list[Match]:
    """For a record that jumps at the pulse, and which no slab's curve matches as a whole; none if it does not jump.

    The half time is that of what follows the jump. Where that hardly rises, the record's length must suggest one.
    """
    onset = int(time.searchsorted(0.0))
    if not onset:
        return []
    baseline = float(np.median(signal[:onset]))

    def height_at(ages: Array) -> float:
        samples = signal[slice(*time.searchsorted(delay + ages).tolist())]
        return float(np.median(samples)) - baseline if len(samples) else 0.0

    following = find_starts(time[onset:], signal[onset:], delay)
    usual = (time.item(-1) - delay) / _USUAL_HALF_TIMES
    half_times = [match.tabulated.half_time for match in following[:1]]
    matches = []
    for half_time in (*half_times, usual):
        jump = height_at(half_time * _QUIET_HALF_TIMES)
        height = height_at(half_time * _PEAK_HALF_TIMES)
        if height and jump / height > _LARGE_JUMP:
            # On top of a jump, a small heat loss looks large. So the match's Biot number is not taken.
            start = Start(PARKER_CONSTANT / half_time, _USUAL_BIOT, half_time, height, baseline)
            matches.append(Match(start, start))
    return matches


def _sketch(signal: Array, bins: _Bins) -> tuple[Array, float]:
    """Each bin's median less a level, and that level. Taking it off keeps a large offset from costing digits."""
    samples = signal.take(bins.picks, mode="clip")
    samples.sort()
    medians = samples[:, _MEDIAN_PICK]
    level = medians.item(-1)
    return medians - level, level


def _regress(sketch: Array, bins: _Bins, table: _Table) -> _Regressions:
    weighted = bins.weights * sketch
    sums = table.judged @ weighted
    squares = table.judged @ (weighted * sketch)
    means = sums / bins.total_weight
    spreads = np.maximum(squares - means * sums, _ROUNDING * squares + 1e-200)
    covariances = (table.curves @ weighted).reshape(bins.curve_sums.shape) - bins.curve_sums * means
    amplitudes = covariances / bins.curve_spreads
    return _Regressions(means, amplitudes, unexplained=1 - amplitudes * covariances / spreads)


def _best_curves(regressions: _Regressions, bins: _Bins, level: float) -> list[int]:
    """The table's best rising curve and its best falling one, the better first, where each is worth a fit."""
    scores = np.log(np.maximum(regressions.unexplained, 0) + _LEAST_UNEXPLAINED) * bins.negated_evidence
    least_amplitude = _ROUNDING * abs(level) + 1e-100
    candidates = []
    for has_polarity in (regressions.amplitudes > least_amplitude, regressions.amplitudes < -least_amplitude):
        polarity_scores = scores * has_polarity
        curve = int(polarity_scores.argmax())
        candidates.append((polarity_scores.item(curve), curve))
    candidates.sort(reverse=True)
    best_score, _ = candidates[0]
    return [
        curve
        for score, curve in candidates
        if score > 0 and (score == best_score or regressions.unexplained.item(curve) < _PLAUSIBLE)
    ]


def _refined(start: Start, basis: Array, weights: Array, sketch: Array, level: float) -> Start:
    """One Gauss-Newton step on the sketch, which saves one on the record; unless it leaves the table's cell."""
    weighted = basis * weights**2
    # The steps in ln α and in the Biot number come out times the amplitude.
    amplitude, rate_term, biot_term, offset = solved(weighted @ basis.T, weighted @ sketch).tolist()
    amplitude_stays = abs(amplitude / start.amplitude - 1) < _MOST_AMPLITUDE_CHANGE
    rate_stays = abs(rate_term) < _MOST_RATE_CHANGE * abs(amplitude)
    if not (amplitude_stays and rate_stays):
        return start
    biot = start.biot + biot_term / amplitude
    if not _LEAST_BIOT < biot < 2 * start.biot + _BIOT_MARGIN:
        return start
    return Start(
        rate=start.rate * math.exp(rate_term / amplitude),
        biot=max(biot, 0.0),
        half_time=start.half_time,
        amplitude=amplitude,
        baseline=level + offset,
    )


@cache
def _table() -> _Table:
    ages = _CENTRES / _HALF_TIMES[:, None]  # In half times.
    first, last = _JUDGED_HALF_TIMES
    before_pulse = ages == 0
    judged = (before_pulse | ((ages >= first) & (ages <= last))).astype(float)
    rise_starts, rise_ends = RISE_HALF_TIMES
    rising = ((ages > rise_starts) & (ages < rise_ends)).astype(float)
    half_fouriers = []
    by_biot = []
    for biot in _BIOTS:
        slab = ideal_curve(biot)
        samples = slab.at(_FOURIERS)
        half_fourier = slab.landmarks.half_time
        basis = (samples.rise, samples.by_log_rate, samples.by_biot, np.ones(len(_FOURIERS)))
        by_biot.append([np.interp(ages * half_fourier, _FOURIERS, row) for row in basis])
        half_fouriers.append(half_fourier)
    # From (Biot number, basis, half time, bin) to (curve, basis, bin).
    bases = (judged * by_biot).swapaxes(1, 2).reshape(len(_BIOTS) * len(_HALF_TIMES), -1, len(_CENTRES))
    curves = bases[:, 0].copy()
    return _Table(curves, curves**2, bases, judged, rising, half_fouriers)


@lru_cache(maxsize=32)
def _bins(before_pulse: int, packed_stops: bytes) -> _Bins:
    """The first bin holds the samples before the pulse. The stops come as bytes, which can be a cache's key."""
    table = _table()
    stops = np.frombuffer(packed_stops, np.intp)
    starts = np.concatenate([[0], stops[:-1]])
    counts = np.concatenate([[before_pulse], stops[1:]]) - starts
    borrowed = (counts < _THIN_BIN).astype(np.intp)  # Samples from either side.
    places = (starts - borrowed)[:, None] + (counts + 2 * borrowed)[:, None] * _PICKS
    weights = np.sqrt(np.minimum(counts, _FULL_BIN))
    total_weight = np.maximum(table.judged @ weights, _LEAST_DIVISOR)
    sums = (table.curves @ weights).reshape(len(_BIOTS), -1)
    squares = (table.squares @ weights).reshape(len(_BIOTS), -1)
    filled = np.minimum(counts, 1.0)
    sees_the_rise = table.rising @ filled >= _LEAST_RISING_BINS
    evidence = (table.judged @ filled - _SPENT_BINS).clip(0, _MOST_EVIDENCE) * sees_the_rise
    return _Bins(
        picks=np.abs(np.floor(places).astype(np.intp)),  # Mirrored at the record's start.
        weights=weights,
        total_weight=total_weight,
        curve_sums=sums,
        curve_spreads=np.maximum(squares - sums**2 / total_weight, _LEAST_DIVISOR),
        negated_evidence=-evidence,
    )
