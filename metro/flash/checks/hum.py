"""Periodic interference, as a narrow line in the residuals' spectrum."""

import numpy as np

from metro.flash.fitting.fit import Fit
from metro.flash.records import Flag, per_cent

_MOST_SAMPLES = 1 << 16
_LEAST_CYCLES = 4
_HIGHEST = 260.0  # Hz. Faster interference averages out in a fit, as noise does.
_PROMINENCE = 40.0  # Over the median power beside the line.


def mains_hum(fit: Fit) -> Flag | None:
    """Not only 50 and 60 Hz count: mains can be rectified, aliased, or come through a pump."""
    window = fit._window
    after = slice(int(window.time.searchsorted(0.0)), None)
    time, residuals = window.time[after], (window.residuals * window.kept)[after]
    if (stride := len(time) // _MOST_SAMPLES + 1) > 1:
        whole = len(time) // stride * stride
        time, residuals = (each[:whole].reshape(-1, stride).mean(axis=1) for each in (time, residuals))
    if (count := len(time)) < 64:
        return None
    even = np.interp(np.linspace(time[0], time[-1], count), time, residuals)
    size = 1 << (2 * count - 1).bit_length()
    spectrum = np.abs(np.fft.rfft(even * np.hanning(count), size))
    bins = size / count  # For one cycle in the record.
    hertz = (count - 1) / float(time[-1] - time[0]) / size  # For one bin.
    lowest = round(_LEAST_CYCLES * bins)
    if not len(searched := spectrum[lowest : int(min(_HIGHEST / hertz, size))]):
        return None
    line = lowest + int(searched.argmax())
    amplitude = 4 * float(spectrum[line]) / count
    near, far = round(2 * bins), round(20 * bins)  # The taper's own width is two cycles.
    below, above = spectrum[max(line - far, 0) : line - near], spectrum[line + near : line + far]
    # Misfit has a falling spectrum, so a line must also clear all that lies just below it.
    if spectrum[line] < max(_PROMINENCE**0.5 * float(np.median(np.concatenate([below, above]))), 1.5 * below.max()):
        return None
    if amplitude < max(0.45 * window.scatter, 1e-3 * window.peak):
        return None
    if amplitude < 4 * window.scatter * (6 / count) ** 0.5:  # More than any peak of white noise.
        return None
    frequency = line * hertz
    share = amplitude / window.peak
    return Flag("mains_hum", f"hum at {frequency:.3g} Hz has an amplitude of {per_cent(share)} of the rise", share)
