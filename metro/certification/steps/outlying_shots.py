"""Shots that stand apart from the others of their series. They are flagged, and stay in."""

from collections.abc import Iterator
from statistics import median

import numpy as np

from metro.flash.arrays import Array
from metro.flash.noise import MEDIAN_TO_DEVIATION
from metro.flash.records import Flag, per_cent
from metro.measurement.series import Series, UsedShot

_SIGMAS = 4.5  # Gaussian scatter passes this 7 times in a million.
_LEAST_SCALE = 0.002  # A few shots can agree by chance; nothing under 1 % is worth a flag.
_MOST_PAIRED = 300  # Shots that the line is taken from. Its cost grows as their square.


def outlying_shots(series: Series) -> Iterator[tuple[UsedShot, Flag]]:
    """Against the median, or Siegel's repeated-median line, which the outlier itself cannot move."""
    if len(series.shots) < 3:
        return
    values = series.apparent / np.median(series.apparent)
    if series.line and series.abscissa is not None:
        slope = _repeated_median_slope(series.abscissa, values)
        values = values - slope * (series.abscissa - np.median(series.abscissa))
    departures = values - np.median(values)
    # The median's own shot has no departure, which would shrink the scale of a small series.
    scale = MEDIAN_TO_DEVIATION * float(np.median(np.sort(np.abs(departures))[1:]))
    for shot, departure in zip(series.shots, departures.tolist(), strict=True):
        if abs(departure) > _SIGMAS * max(scale, shot.relative_error, _LEAST_SCALE):
            message = f"it reads {per_cent(abs(departure))} {'above' if departure > 0 else 'below'} its level"
            remedy = "it is used unless the shots table excludes it"
            yield shot, Flag("outlying_shot", message, departure, remedy=remedy)


def _repeated_median_slope(x: Array, y: Array) -> float:
    """The median, over the points, of each point's median slope to all the others."""
    stride = len(x) // _MOST_PAIRED + 1
    runs = np.subtract.outer(x[::stride], x[::stride])
    rises = np.subtract.outer(y[::stride], y[::stride])
    slopes = [(rise[run != 0] / run[run != 0]).tolist() for rise, run in zip(rises, runs, strict=True) if run.any()]
    return float(median(map(median, slopes))) if slopes else 0.0
