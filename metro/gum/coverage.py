"""Effective degrees of freedom and the coverage factor (GUM annex G)."""

import math
from collections.abc import Iterable

from scipy.special import ndtr, ndtri, stdtrit

from metro.gum.correlation import NO_VARIANCE, Components, linked_groups, normalised, variance_parts
from metro.gum.quantity import Correlations
from metro.gum.source import Source

FEW_DEGREES_OF_FREEDOM = 20
TWO_SIGMA = float(2 * ndtr(2.0) - 1)  # The 95.45 % that k = 2 covers of a normal distribution.
USUAL_PROBABILITY = 0.95  # Where a probability is needed, and none was asked for.
AS_GOOD_AS_INFINITE = 1e9  # Degrees of freedom.
_SLACK = 1e-9  # For rounding error, which must not turn 5 degrees of freedom into 4.
_LEAST_INVERTIBLE = 1e-300
_MOST_BESIDE_A_RECTANGLE = 0.3


def dof_groups(sources: Iterable[Source], correlations: Correlations) -> list[list[Source]]:
    """Sources whose uncertainties come from the same observations. Correlated ones of equal dof are taken to."""
    return linked_groups(sources, correlations, lambda a, b: a.uncertainty.dof == b.uncertainty.dof)


def effective_dof(components: Components, correlations: Correlations) -> float:
    """Welch-Satterthwaite, GUM eq. G.2b, with each term's covariances in it, and each group as one term."""
    with_finite_dof = [source for source in components if source.uncertainty.dof < math.inf]
    if not with_finite_dof:
        return math.inf
    _, scaled = normalised(components)
    variances = variance_parts(scaled, scaled, correlations)
    total = math.fsum(variances.values())
    if total <= NO_VARIANCE:
        return math.inf
    terms = []
    for group in dof_groups(with_finite_dof, correlations):
        share = math.fsum(variances[source] for source in group) / total
        terms.append(share**2 / min(source.uncertainty.dof for source in group))
    inverse = math.fsum(terms)
    return max(1 / inverse, 1.0) if inverse > _LEAST_INVERTIBLE else math.inf


def coverage_factor(dof: float, probability: float | None = None) -> float:
    """GUM G.4.1: Student's t at the next lower whole number of degrees of freedom.

    With no probability asked for it is 2, or t at the same 95.45 % below 20 degrees of freedom.
    """
    whole = math.inf if dof > AS_GOOD_AS_INFINITE else max(math.floor(dof + _SLACK), 1)
    if probability is None and whole >= FEW_DEGREES_OF_FREEDOM:
        return 2.0
    quantile = (1 + (probability or TWO_SIGMA)) / 2
    return float(ndtri(quantile) if math.isinf(whole) else stdtrit(whole, quantile))


def dominant_rectangle(components: Components, total: float) -> Source | None:
    """EA-4/02 S9.14: a rectangular term beside which the rest is at most 0.3 of it."""
    largest = max(components, key=lambda source: abs(components[source]), default=None)
    if largest is None or not components[largest] or largest.uncertainty.distribution != "rectangular":
        return None
    ratio = total / abs(components[largest])
    # Correlation can bring the total below the term, and the result is then no rectangle either.
    return largest if 1 - _SLACK <= ratio <= math.hypot(1, _MOST_BESIDE_A_RECTANGLE) else None
