"""Shots that stand apart from the others of their series. They are flagged, and stay in."""

from collections.abc import Iterator

import numpy as np

from metro.certification.series import Series
from metro.certification.steps.levels import UsedShot
from metro.flash.records import Flag, per_cent

_SIGMAS = 4.5
_LEAST_SCALE = 0.002  # A few shots can agree by chance; nothing under 1 % is worth a flag.
_MOST_PAIRED = 300


def outlying_shots(series: Series) -> Iterator[tuple[UsedShot, Flag]]:
    """Against the median, or Siegel's repeated-median line, which the outlier itself cannot move."""
    if len(series.shots) < 3:
        return
    values = series.apparent / np.median(series.apparent)
    if series.line and series.abscissa is not None:
        every = len(values) // _MOST_PAIRED + 1
        x, y = series.abscissa[::every], values[::every]
        run, rise = np.subtract.outer(x, x), np.subtract.outer(y, y)
        slopes = [
            np.median(up[along != 0] / along[along != 0]) for up, along in zip(rise, run, strict=True) if along.any()
        ]
        values = values - np.median(slopes or 0) * (series.abscissa - np.median(series.abscissa))
    departures = values - np.median(values)
    # The median's own shot has no departure, which would shrink the scale of a small series.
    scale = 1.4826 * float(np.median(np.sort(np.abs(departures))[1:]))
    for shot, departure in zip(series.shots, departures.tolist(), strict=True):
        if abs(departure) > _SIGMAS * max(scale, shot.fit.standard_error / shot.fit.diffusivity, _LEAST_SCALE):
            message = f"it reads {per_cent(abs(departure))} {'above' if departure > 0 else 'below'} its level"
            yield (
                shot,
                Flag("outlying_shot", message, departure, remedy="it is used unless the shots table excludes it"),
            )
