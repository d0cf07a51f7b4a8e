"""The least-squares straight line (GUM H.3)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

_Array = NDArray[np.float64]
_QUANTILE = 0.975  # A trend is tested on both sides, at 5 %.


@dataclass(frozen=True)
class Line:
    """The intercept is the ordinates' sum with `intercept_weights`, which carry errors through."""

    intercept: float
    slope: float
    intercept_weights: _Array
    residual_deviation: float
    intercept_error: float
    slope_error: float


def fit_line(x: _Array, y: _Array, errors: _Array | None = None) -> Line:
    """GUM eq. H.13, for three or more points with at least two different x. `errors` set the relative weights."""
    weights = np.ones(len(x)) if errors is None else (errors.mean() / errors) ** 2
    mean = float(np.average(x, weights=weights))
    slope_weights = weights * (x - mean) / (weights @ (x - mean) ** 2)
    intercept_weights = weights / weights.sum() - mean * slope_weights
    intercept = float(intercept_weights @ y)
    slope = float(slope_weights @ y)
    residuals = y - intercept - slope * x
    deviation = math.sqrt(weights @ residuals**2 / (len(x) - 2))
    intercept_error = deviation * math.sqrt(intercept_weights**2 @ (1 / weights))
    slope_error = deviation * math.sqrt(slope_weights**2 @ (1 / weights))
    return Line(intercept, slope, intercept_weights, deviation, intercept_error, slope_error)


def is_significant(slope: float, error: float, dof: int) -> bool:
    return abs(slope) > float(stdtrit(dof, _QUANTILE)) * error
