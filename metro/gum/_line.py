"""The least-squares straight line (GUM H.3)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class Line:
    """The intercept and slope are the ordinates' sums with these weights, which carry errors through."""

    intercept: float
    slope: float
    intercept_weights: _Array
    slope_weights: _Array
    residual_deviation: float

    @property
    def intercept_error(self) -> float:
        return self.residual_deviation * float(np.linalg.norm(self.intercept_weights))

    @property
    def slope_error(self) -> float:
        return self.residual_deviation * float(np.linalg.norm(self.slope_weights))


def fit_line(x: _Array, y: _Array) -> Line:
    """GUM eq. H.13, for three or more points with at least two different x."""
    centred = x - x.mean()
    slope_weights = centred / (centred @ centred)
    intercept_weights = 1 / len(x) - x.mean() * slope_weights
    intercept, slope = float(intercept_weights @ y), float(slope_weights @ y)
    residuals = y - intercept - slope * x
    deviation = math.sqrt(residuals @ residuals / (len(x) - 2))
    return Line(intercept, slope, intercept_weights, slope_weights, deviation)
