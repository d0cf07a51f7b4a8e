"""One value from several that should agree."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from metro.gum.coverage import TWO_SIGMA, coverage_factor

_Array = NDArray[np.float64]
SIGNIFICANCE = 0.05
_SIGNIFICANCE_WITH_COVARIANCE = 0.01
_BISECTIONS = 60  # They narrow any range down to the last bit of a float.
_ROUNDING_ERROR = 8 * np.finfo(float).eps  # Of a number that was read, converted and averaged.


@dataclass(frozen=True)
class Consensus:
    """`weights` sum to one. `excess` is the spread beyond the uncertainties; zero if the values agree."""

    weights: _Array
    chi_squared: float
    p_value: float
    excess: float

    @property
    def consistent(self) -> bool:
        return not self.excess


def _chi_squared(values: _Array, variances: _Array) -> float:
    return float(np.sum((values - np.average(values, weights=1 / variances)) ** 2 / variances))


def _surplus(values: _Array, uncertainties: _Array) -> float:
    """By how much χ² exceeds n − 1; zero if rounding errors could account for that.

    Any τ above zero changes k from 2 to Student's t, so the last bit of a float must not decide it.
    """
    chi_squared = _chi_squared(values, uncertainties**2)
    deviations = values - np.average(values, weights=uncertainties**-2.0)
    # Each value's rounding error times the derivative of χ² by it, and those of the uncertainties.
    rounding = _ROUNDING_ERROR * (np.sum(2 * np.abs(deviations * values) / uncertainties**2) + 2 * chi_squared)
    surplus = chi_squared - (len(values) - 1)
    return surplus if surplus > rounding else 0.0


def paule_mandel(values: _Array, uncertainties: _Array) -> float:
    """The standard deviation that, added to every uncertainty, brings χ² down to n − 1."""
    if not _surplus(values, uncertainties):
        return 0.0
    low = 0.0
    high = float(np.ptp(values))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if _chi_squared(values, uncertainties**2 + middle**2) > len(values) - 1:
            low = middle
        else:
            high = middle
    return low


def dersimonian_laird(values: _Array, uncertainties: _Array) -> float:
    """The excess standard deviation by the method of moments."""
    weights = (uncertainties.min() / uncertainties) ** 2
    surplus = _surplus(values, uncertainties)
    spread = 2 * weights[1:] @ weights.cumsum()[:-1] / weights.sum()  # Σw − Σw²/Σw, with nothing to cancel.
    return float(uncertainties.min() * np.sqrt(surplus / spread))


@dataclass(frozen=True)
class Estimate:
    """`tau` is the spread between laboratories. Where χ² fails, the weighted mean is not `reliable`, and is None."""

    method: str
    value: float | None
    standard_uncertainty: float | None
    tau: float
    coverage_factor: float | None
    expanded_uncertainty: float | None
    p_value: float
    reliable: bool


def estimates(values: _Array, uncertainties: _Array, dofs: _Array | float = math.inf) -> list[Estimate]:
    """k is Student's t for the effective degrees of freedom of the laboratories' own `dofs` (GUM G.2b).

    Where τ comes from the values themselves, they are at most n − 1.
    Few degrees of freedom also leave the weights uncertain, and u has Meier's factor for that.
    """
    test = consensus(values, uncertainties)
    origin = float(values[0])  # A mean of differences keeps the last digits of large values.

    def estimate(method: str, tau: float) -> Estimate:
        weights = 1 / (uncertainties**2 + tau**2)
        mean = origin + float(np.average(values - origin, weights=weights))
        shares = weights / weights.sum()
        inverse_dofs = (weights * uncertainties**2) ** 2 / dofs  # Of each uᵢ² + τ², by its uᵢ alone.
        meiers_factor = 1 + 4 * np.sum(shares * (1 - shares) * inverse_dofs)
        standard = math.sqrt(meiers_factor / weights.sum())
        inverse_dof = float(np.sum(shares**2 * inverse_dofs))
        if tau:
            inverse_dof = max(inverse_dof, 1 / (len(values) - 1))
        k = coverage_factor(1 / inverse_dof, TWO_SIGMA) if inverse_dof else 2.0
        return Estimate(method, mean, standard, tau, k, k * standard, test.p_value, reliable=True)

    withheld = Estimate("weighted-mean", None, None, 0.0, None, None, test.p_value, reliable=False)
    return [
        estimate("weighted-mean", 0.0) if test.consistent else withheld,
        estimate("dersimonian-laird", dersimonian_laird(values, uncertainties)),
        estimate("paule-mandel", paule_mandel(values, uncertainties)),
    ]


@dataclass(frozen=True)
class Group:
    """The estimates for one measurand at one temperature. `measurand` holds its cells by their columns' titles."""

    measurand: dict[str, str]
    temperature: float | None
    estimates: list[Estimate]


def _chi_squared_with_covariance(values: _Array, covariance: _Array) -> float:
    """From the differences of neighbouring values, in which their common value cancels."""
    steps = np.diff(np.eye(len(values)), axis=0)
    differences = steps @ values
    return float(differences @ np.linalg.pinv(steps @ covariance @ steps.T) @ differences)


def consensus(values: _Array, uncertainties: _Array, covariance: _Array | None = None) -> Consensus:
    """The weighted mean's weights, with Paule and Mandel's excess if the χ² test fails.

    With the values' whole `covariance`, the test allows for shared errors that affect them unequally, and is at 1 %.
    """
    if len(values) == 1:
        return Consensus(np.ones(1), chi_squared=0.0, p_value=1.0, excess=0.0)
    chi_squared = _chi_squared(values, uncertainties**2)
    significance = SIGNIFICANCE
    if covariance is not None:
        chi_squared = min(_chi_squared_with_covariance(values, covariance), chi_squared)
        significance = _SIGNIFICANCE_WITH_COVARIANCE
    p_value = float(chdtrc(len(values) - 1, chi_squared))
    excess = paule_mandel(values, uncertainties) if p_value < significance else 0.0
    weights = 1 / (uncertainties**2 + excess**2)
    return Consensus(weights / weights.sum(), chi_squared, p_value, excess)
