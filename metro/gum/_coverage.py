"""Effective degrees of freedom and the coverage factor (GUM annex G)."""

import math
from collections.abc import Mapping

from scipy.special import ndtr, ndtri, stdtrit

from metro.gum._correlation import combined, linked_groups
from metro.gum._quantity import Correlations
from metro.gum._source import Source

FEW_DEGREES_OF_FREEDOM = 20


def effective_dof(components: Mapping[Source, float], correlations: Correlations) -> float:
    """Welch-Satterthwaite, GUM eq. G.2b.

    The formula holds for independent terms, so linked sources enter as one, with the fewest degrees of
    freedom among them.
    """
    total = combined(components, correlations)
    if total == 0:
        return math.inf
    inverse = math.fsum(
        (combined({source: components[source] for source in group}, correlations) / total) ** 4
        / min(source.uncertainty.dof for source in group)
        for group in linked_groups((source for source in components if components[source]), correlations)
    )
    return 1 / inverse if inverse else math.inf


def coverage_factor(dof: float, probability: float | None = None) -> float:
    """GUM G.4.1: Student's t at the next lower whole number of degrees of freedom.

    With no probability asked for it is 2, or t at the same 95.45 % below 20 degrees of freedom.
    """
    whole = dof if math.isinf(dof) else max(math.floor(dof + 1e-9), 1)
    if probability is None and whole >= FEW_DEGREES_OF_FREEDOM:
        return 2.0
    quantile = ndtr(2.0) if probability is None else (1 + probability) / 2
    return float(ndtri(quantile) if math.isinf(whole) else stdtrit(whole, quantile))
