"""What the curvature of α(T) does to a wide level.

Shots are referred to their level's mean temperature along a straight line. A bend leaves a bias of
½ (d² ln α/dT²) × the variance of their temperatures, which no number of shots averages away.
"""

from collections.abc import Sequence

import numpy as np

from metro.certification.steps.thickness_set import Combination
from metro.gum.least_squares import least_squares
from metro.measurement.series import LEAST_UNCERTAINTY

_NARROW = 2.0  # K. Within so narrow a level, the thermometer's term covers even a cusp.
_SIGNIFICANT = 3.0  # Standard errors, for a bend that the level's own shots show.
_LEAST_TEMPERATURES = 3  # Half a kelvin or more apart, to fix a parabola.


def curvature_biases(combinations: Sequence[Combination]) -> list[float]:
    """Relative, for each level: the larger of what its neighbours and its own shots show."""
    biases = []
    for index, combination in enumerate(combinations):
        readings = combination.level.temperatures
        if np.ptp(readings) <= _NARROW:
            biases.append(0.0)
            continue
        bend = max(_bend_of_levels(combinations, index), _bend_of_shots(combination), key=abs)
        biases.append(bend * float(np.var(readings)))
    return biases


def _bend_of_levels(combinations: Sequence[Combination], index: int) -> float:
    """½ d² ln α/dT², from the three nearest levels."""
    if len(combinations) < _LEAST_TEMPERATURES:
        return 0.0
    first = min(max(index - 1, 0), len(combinations) - _LEAST_TEMPERATURES)
    nearest = combinations[first : first + _LEAST_TEMPERATURES]
    kelvin = np.array([combination.level.temperature for combination in nearest])
    logarithms = np.log([combination.diffusivity for combination in nearest])
    colder_chord, hotter_chord = np.diff(logarithms) / np.diff(kelvin)
    return float((hotter_chord - colder_chord) / np.ptp(kelvin))


def _bend_of_shots(combination: Combination) -> float:
    """The same from a parabola through the shots, each against its specimen's line or mean; zero if within chance."""
    offsets = []
    departures = []
    errors = []
    for series in combination.series:
        expected = np.full(len(series.shots), series.diffusivity)
        if series.line and series.abscissa is not None:
            expected += series.line.slope * series.abscissa
        departures += (series.apparent / expected - 1).tolist()
        offsets += [shot.entry.temperature - series.temperature for shot in series.shots]
        errors += [max(shot.relative_error, LEAST_UNCERTAINTY) for shot in series.shots]
    if len({round(2 * offset) for offset in offsets}) < _LEAST_TEMPERATURES:
        return 0.0
    parabola = least_squares(np.vander(offsets, 3), np.array(departures), np.array(errors))
    # The shots' own errors set the scale, unless the scatter about the parabola is larger.
    error = max(parabola.chi_squared / max(parabola.dof, 1), 1.0) ** 0.5 * parabola.standard_errors[0]
    bend = float(parabola.coefficients[0])
    return bend if abs(bend) > _SIGNIFICANT * error else 0.0
