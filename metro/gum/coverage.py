"""Effective degrees of freedom and the coverage factor (GUM annex G)."""

import math
from collections.abc import Iterable

from scipy.special import ndtr, ndtri, stdtrit

from metro.gum.correlation import Components, linked_groups, normalised, variance_parts
from metro.gum.quantity import Correlations
from metro.gum.source import Source

FEW_DEGREES_OF_FREEDOM = 20
TWO_SIGMA = float(2 * ndtr(2.0) - 1)


def dof_groups(sources: Iterable[Source], correlations: Correlations) -> list[list[Source]]:
    """Sources whose uncertainties come from the same observations. Correlated ones of equal dof are taken to."""
    return linked_groups(sources, correlations, lambda a, b: a.uncertainty.dof == b.uncertainty.dof)


def effective_dof(components: Components, correlations: Correlations) -> float:
    """Welch-Satterthwaite, GUM eq. G.2b, with each term's covariances in it, and each group as one term."""
    scaled = normalised(components)[1]
    parts = variance_parts(scaled, scaled, correlations)
    if (variance := math.fsum(parts.values())) <= 1e-15:
        return math.inf
    finite = (source for source in parts if source.uncertainty.dof < math.inf)
    inverse = math.fsum(
        (math.fsum(parts[source] for source in group) / variance) ** 2 / min(source.uncertainty.dof for source in group)
        for group in dof_groups(finite, correlations)
    )
    return max(1 / inverse, 1.0) if inverse > 1e-300 else math.inf


def coverage_factor(dof: float, probability: float | None = None) -> float:
    """GUM G.4.1: Student's t at the next lower whole number of degrees of freedom.

    With no probability asked for it is 2, or t at the same 95.45 % below 20 degrees of freedom.
    """
    whole = math.inf if dof > 1e9 else max(math.floor(dof + 1e-9), 1)
    if probability is None and whole >= FEW_DEGREES_OF_FREEDOM:
        return 2.0
    quantile = (1 + (probability or TWO_SIGMA)) / 2
    return float(ndtri(quantile) if math.isinf(whole) else stdtrit(whole, quantile))


def dominant_rectangle(components: Components, total: float) -> Source | None:
    """EA-4/02 S9.14: a rectangular term beside which the rest is at most 0.3 of it."""
    largest = max(components, key=lambda source: abs(components[source]), default=None)
    if largest is None or not components[largest] or largest.uncertainty.distribution != "rectangular":
        return None
    return largest if 1 - 1e-9 <= total / abs(components[largest]) <= math.hypot(1, 0.3) else None
