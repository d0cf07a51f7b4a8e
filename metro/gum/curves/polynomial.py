"""The least-squares polynomial through points that are uncertain in y, and perhaps in x (ISO/TS 28037)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyvander

from metro.errors import InputError
from metro.gum.least_squares import Array, least_squares

_MOST_ITERATIONS = 2000
_SETTLED = 1e-12  # The last move of an adjusted x, in half ranges.
_WORST_CONDITION = 1e7  # The covariance loses twice as many digits as this has.
_NO_BEST_CURVE = "no single curve fits best; the uncertainties of x are too large for the range of the points"


@dataclass(frozen=True)
class Polynomial:
    """Coefficients of rising powers of x. Their covariance follows from the points' uncertainties alone."""

    coefficients: Array
    covariance: Array
    chi_squared: float


def fit_polynomial(x: Array, y: Array, x_standard: Array, y_standard: Array, degree: int) -> Polynomial:
    """Minimise Σ (y − p(ξ))²/u²(y) + (x − ξ)²/u²(x) over p and the adjusted abscissae ξ. x lies from −1 to 1.

    Each Gauss-Newton step is a weighted fit with the variances u²(y) + p′²u²(x). With exact x, one step suffices.
    """
    level = float(np.mean(y))
    y = y - level  # A large common part would swamp the digits of the rest.
    adjusted = x
    coefficients = np.zeros(degree + 1)
    for iteration in range(_MOST_ITERATIONS):
        slopes = polyval(adjusted, polyder(coefficients))
        effective = np.hypot(y_standard, slopes * x_standard)
        moved_y = y - slopes * (x - adjusted)
        powers = np.vander(adjusted, degree + 1, increasing=True)
        if not np.linalg.cond(powers / effective[:, None]) < _WORST_CONDITION:
            raise InputError("the points do not fix the curve; lower its degree, or check the weights")
        coefficients = least_squares(powers, moved_y, effective).coefficients
        residuals = (moved_y - polyval(adjusted, coefficients)) / effective
        previous = adjusted
        adjusted = x + x_standard**2 * slopes * residuals / effective
        # The first step knows no slope yet, and so moves no x.
        if not x_standard.any() or (iteration > 0 and np.abs(adjusted - previous).max() < _SETTLED):
            covariance = _covariance(adjusted, residuals / effective, x_standard, y_standard, coefficients)
            coefficients[0] += level
            return Polynomial(coefficients, covariance, float(residuals @ residuals))
    raise InputError(_NO_BEST_CURVE)


def _covariance(adjusted: Array, pulls: Array, x_standard: Array, y_standard: Array, coefficients: Array) -> Array:
    """GUM eq. 13, with the sensitivities to each x and y from the conditions of the minimum.

    `pulls` are (y − p(ξ))/u²(y). The conditions are Σ pull·ξᵏ = 0 for each power, and ξ = x + u²(x)·p′·pull.
    """
    degree = len(coefficients) - 1
    weights = y_standard**-2
    x_variances = x_standard**2
    powers = polyvander(adjusted, degree).T
    power_slopes = polyval(adjusted, polyder(np.eye(degree + 1)))
    slopes = polyval(adjusted, polyder(coefficients))
    curvatures = polyval(adjusted, polyder(coefficients, 2))

    by_adjusted = pulls * power_slopes - weights * slopes * powers
    stiffness = 1 + x_variances * (weights * slopes**2 - pulls * curvatures)
    by_x = by_adjusted / stiffness
    by_y = weights * (powers * (1 - x_variances * pulls * curvatures) + x_variances * slopes * pulls * power_slopes)
    by_y /= stiffness
    hessian = by_y @ powers.T - (by_x * x_variances * pulls) @ power_slopes.T
    if stiffness.min() <= 0 or np.linalg.eigvalsh(hessian)[0] <= 0:
        raise InputError(_NO_BEST_CURVE)
    components = np.linalg.solve(hessian, np.hstack([by_x * x_standard, by_y * y_standard]))
    return np.asarray(components @ components.T, float)
