"""Weighted linear least squares."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_LEAST_SINGULAR_VALUE = 1e-14  # Of the largest. A smaller one is rounding error.
_FIXED = 1 - 1e-9  # A coefficient is fixed if so much of it lies in the directions that the design spans.


class LeastSquares(NamedTuple):
    """The coefficients are `weights @ observations`, so `weights` carries any error of the observations to them.

    `standard_errors` follow from the stated errors alone. To take them from the scatter, multiply by √(χ²/dof).
    """

    coefficients: Array
    weights: Array
    standard_errors: Array
    chi_squared: float
    dof: int  # The number of observations less the design's rank. It may be zero.


def least_squares(design: Array, observations: Array, errors: Array | None = None) -> LeastSquares:
    """Minimise χ² = Σ ((observations − design @ coefficients) / errors)². Without `errors`, each is one.

    Where the design leaves coefficients open, they are the smallest that fit, with infinite standard errors.
    """
    if errors is None:
        errors = np.ones(len(observations))
    weighted = design / errors[:, None]
    sizes = np.hypot.reduce(weighted)  # Columns of one size keep their digits, whatever their units.
    sizes[sizes == 0] = 1.0
    left, singular, right = np.linalg.svd(weighted / sizes, full_matrices=False)
    rank = int(np.count_nonzero(singular > _LEAST_SINGULAR_VALUE * singular[0]))
    root = (right[:rank] / sizes).T / singular[:rank]  # The covariance is root @ root.T.
    weights = root @ left.T[:rank] / errors
    coefficients = weights @ observations
    residuals = (observations - design @ coefficients) / errors
    standard_errors = np.hypot.reduce(root, axis=1)
    if rank < len(sizes):
        standard_errors[np.sum(right[:rank] ** 2, axis=0) < _FIXED] = np.inf
    return LeastSquares(coefficients, weights, standard_errors, float(residuals @ residuals), len(errors) - rank)
