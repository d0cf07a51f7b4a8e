"""Effective degrees of freedom and the coverage factor (GUM annex G)."""

import math
from collections.abc import Iterable

from scipy.special import ndtr, ndtri, stdtr, stdtrit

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
    whole = whole_dof(dof)
    if probability is None and whole >= FEW_DEGREES_OF_FREEDOM:
        return 2.0
    quantile = (1 + (probability or TWO_SIGMA)) / 2
    return float(ndtri(quantile) if math.isinf(whole) else stdtrit(whole, quantile))


def coverage_probability(dof: float, k: float) -> float:
    """What a coverage factor covers: the inverse of `coverage_factor`."""
    whole = whole_dof(dof)
    return float(2 * (ndtr(k) if math.isinf(whole) else stdtr(whole, k)) - 1)


def whole_dof(dof: float) -> float:
    return math.inf if dof > AS_GOOD_AS_INFINITE else max(math.floor(dof + _SLACK), 1)


def dominant_rectangle(components: Components, total: float) -> Source | None:
    """EA-4/02 S9.14: a rectangular term beside which the rest is at most 0.3 of it."""
    dominant = _dominant_rectangles(components, total, count=1)
    return dominant[0] if dominant else None


def dominant_pair(components: Components, total: float, correlations: Correlations) -> list[Source]:
    """EA-4/02 S10.13: two independent rectangular terms, which together are a trapezoid. Empty if none dominate."""
    pair = _dominant_rectangles(components, total, count=2)
    partners = (partner for source in pair for partner, r in correlations.get(source, {}).items() if r)
    return [] if any(components.get(partner) for partner in partners) else pair


def _dominant_rectangles(components: Components, total: float, count: int) -> list[Source]:
    largest = sorted(components, key=lambda source: (-abs(components[source]), not _is_rectangle(source)))[:count]
    if len(largest) < count or not all(components[source] and _is_rectangle(source) for source in largest):
        return []
    ratio = total / math.hypot(*(components[source] for source in largest))
    # Correlation can bring the total below the terms, and the result then has not their shape either.
    return largest if 1 - _SLACK <= ratio <= math.hypot(1, _MOST_BESIDE_A_RECTANGLE) else []


def _is_rectangle(source: Source) -> bool:
    """One between unequal bounds does not count, since it is not centred on the estimate."""
    return source.uncertainty.distribution == "rectangular" and not source.uncertainty.shape


def trapezoid_factor(first: float, second: float, probability: float) -> float:
    """EA-4/02 S10.13: k for the sum of two rectangular terms with these contributions."""
    beta = abs(abs(first) - abs(second)) / (abs(first) + abs(second))
    if beta > probability / (2 - probability):  # The interval ends on the flat top.
        reach = probability * (1 + beta) / 2
    else:
        reach = 1 - math.sqrt((1 - probability) * (1 - beta**2))
    return reach / math.sqrt((1 + beta**2) / 6)
