"""The least-squares straight line (GUM H.3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from metro.gum.least_squares import Array, least_squares

_QUANTILE = 0.975  # A trend is tested on both sides, at 5 %.


@dataclass(frozen=True)
class Line:
    """The intercept is the ordinates' sum with `intercept_weights`, which carry errors through."""

    intercept: float
    slope: float
    intercept_weights: Array
    residual_deviation: float
    intercept_error: float
    slope_error: float


def fit_line(x: Array, y: Array, errors: Array | None = None) -> Line:
    """GUM eq. H.13, for three or more points with at least two different x. `errors` set the relative weights."""
    # Counted from the first point, large common parts cost no digits, and equal ordinates give no slope at all.
    design = np.ones((len(x), 2))
    design[:, 1] = x - x[0]
    relative = design[:, 0] if errors is None else errors * (len(errors) / errors.sum())
    fit = least_squares(design, y - y[0], relative)
    height, slope = fit.coefficients.tolist()
    intercept = float(y[0] + height - slope * x[0])
    intercept_weights = fit.weights[0] - x[0] * fit.weights[1]
    deviation = math.sqrt(fit.chi_squared / fit.dof)
    intercept_error = deviation * math.hypot(*(intercept_weights * relative).tolist())
    slope_error = deviation * float(fit.standard_errors[1])
    return Line(intercept, slope, intercept_weights, deviation, intercept_error, slope_error)


def is_significant(slope: float, error: float, dof: int) -> bool:
    return abs(slope) > float(stdtrit(dof, _QUANTILE)) * error
