"""Periodic interference, as a narrow line in the residuals' spectrum."""

from typing import NamedTuple

import numpy as np

from metro.flash.arrays import Array, block_means
from metro.flash.fitting.record_fit import RecordFit, Window
from metro.flash.records import Flag, per_cent

_LEAST_SAMPLES = 64  # Fewer leave no spectrum beside a line to judge it by.
_MOST_SAMPLES = 1 << 16  # A longer record is averaged down, which bounds the cost.
_LEAST_CYCLES = 4  # In the record. Anything slower cannot be told from misfit.
_HIGHEST = 260.0  # Hz. Faster interference averages out in a fit, as noise does.

# A line is judged against the spectrum between these distances from it, in cycles per record.
_NEAR = 2  # The taper's own width.
_FAR = 20
_PROMINENCE = 40.0  # Over the median power there.
_CLEARANCE = 1.5  # Over the largest amplitude below it, since misfit has a falling spectrum.

_LEAST_OVER_SCATTER = 0.45  # A weaker line carries under a tenth of the residuals' variance.
_LEAST_OVER_PEAK = 1e-3  # A weaker line is of no consequence, however quiet the record.
_WHITE_NOISE_PEAK = 4  # No peak of white noise is so many times its RMS amplitude, which is σ √(6/n) with this taper.


class _Line(NamedTuple):
    frequency: float
    amplitude: float


def mains_hum(fit: RecordFit) -> Flag | None:
    """Not only 50 and 60 Hz count: mains can be rectified, aliased, or come through a pump."""
    window = fit.window
    time, residuals = _after_pulse(window)
    if len(time) < _LEAST_SAMPLES:
        return None
    line = _strongest_line(time, residuals)
    if line is None:
        return None
    if line.amplitude < max(_LEAST_OVER_SCATTER * window.scatter, _LEAST_OVER_PEAK * window.peak):
        return None
    if line.amplitude < _WHITE_NOISE_PEAK * window.scatter * (6 / len(time)) ** 0.5:
        return None
    share = line.amplitude / window.peak
    message = f"hum at {line.frequency:.3g} Hz has an amplitude of {per_cent(share)} of the rise"
    return Flag("mains_hum", message, share)


def _after_pulse(window: Window) -> tuple[Array, Array]:
    """The times and the residuals, which are zero where a sample is left out."""
    onset = int(window.time.searchsorted(0.0))
    time = window.time[onset:]
    residuals = (window.residuals * window.kept)[onset:]
    stride = len(time) // _MOST_SAMPLES + 1
    if stride > 1:
        return block_means(time, stride), block_means(residuals, stride)
    return time, residuals


def _strongest_line(time: Array, residuals: Array) -> _Line | None:
    """The highest peak of the spectrum, if it stands clear of its surroundings."""
    count = len(time)
    evenly_spaced = np.interp(np.linspace(time[0], time[-1], count), time, residuals)
    padded = 1 << (2 * count - 1).bit_length()
    spectrum = np.abs(np.fft.rfft(evenly_spaced * np.hanning(count), padded))
    bins_per_cycle = padded / count
    hertz_per_bin = (count - 1) / float(time[-1] - time[0]) / padded
    lowest = round(_LEAST_CYCLES * bins_per_cycle)
    searched = spectrum[lowest : int(min(_HIGHEST / hertz_per_bin, padded))]
    if not len(searched):
        return None
    peak = lowest + int(searched.argmax())
    near = round(_NEAR * bins_per_cycle)
    far = round(_FAR * bins_per_cycle)
    below = spectrum[max(peak - far, 0) : peak - near]
    above = spectrum[peak + near : peak + far]
    background = float(np.median(np.concatenate([below, above])))
    if spectrum[peak] < max(_PROMINENCE**0.5 * background, _CLEARANCE * below.max()):
        return None
    # The taper halves a line, and so does the one-sided spectrum.
    return _Line(frequency=peak * hertz_per_bin, amplitude=4 * float(spectrum[peak]) / count)
