"""Correlation between sources: checking it, and the variance that it gives."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

import numpy as np

from metro.errors import InputError
from metro.gum.quantity import Correlations, Nest, Quantity, nested, nests_of, paths_of, sensitivities_of
from metro.gum.source import Source

Pair = tuple[Quantity, Quantity, float]
Components = Mapping[Source, float]  # The signed cᵢuᵢ.
_SourcePair = tuple[Source, Source, float]
MAX_PAIRS = 50_000
NO_VARIANCE = 1e-15  # Of the largest component's square. Less is the rounding error of terms that cancel.
_COEFFICIENT_SLACK = 1e-9
_EIGENVALUE_SLACK = 1e-10  # For each source. Full correlation gives eigenvalues of zero, which round either way.
_MOST_NAMED = 12


def components_of(quantity: Quantity) -> dict[Source, float]:
    return {source: slope * source.uncertainty.standard for source, slope in sensitivities_of(quantity).items()}


def correlations_of(quantity: Quantity) -> Correlations:
    return gather((), nests_of(quantity))


def standard_of(quantity: Quantity) -> float:
    """Its first-order standard uncertainty."""
    return combined(components_of(quantity), correlations_of(quantity))


def correlated(quantities: Sequence[Quantity], stated: Sequence[Pair]) -> list[Quantity]:
    """The same quantities, each carrying the correlations into any budget that uses it."""
    nests = [nest for quantity in quantities for nest in nests_of(quantity)]
    correlations = gather(stated, nests)
    return [nested(quantity, Nest(paths_of(quantity), correlations)) for quantity in quantities]


def gather(stated: Sequence[Pair], nests: Iterable[Nest]) -> Correlations:
    """All coefficients in force, refused unless real errors could have them."""
    nests = list(nests)
    if not stated and not nests:
        return {}
    for first, second, _ in stated:
        nests += nests_of(first) + nests_of(second)
    # Many nests hold the very same table.
    inherited = list({id(nest.correlations): nest.correlations for nest in nests if nest.correlations}.values())
    if not stated and len(inherited) <= 1:
        return inherited[0] if inherited else {}  # It was checked when it was made.

    pairs = [pair for table in inherited for pair in _pairs_in(table)]
    for first, second, r in stated:
        pairs += _between_sources(first, second, r)
        if len(pairs) > 2 * MAX_PAIRS:
            raise InputError(f"more than the limit of {MAX_PAIRS:,} pairs of sources are correlated")
    correlations = _table_of(pairs)
    _require_attained(stated, correlations)
    require_possible(correlations)
    return correlations


def _pairs_in(correlations: Correlations) -> list[_SourcePair]:
    return [(source, partner, r) for source, partners in correlations.items() for partner, r in partners.items()]


def _table_of(pairs: Iterable[_SourcePair]) -> Correlations:
    correlations: Correlations = {}
    for first, second, r in pairs:
        for source, partner in ((first, second), (second, first)):
            known = correlations.setdefault(source, {}).setdefault(partner, r)
            if known != r:
                raise InputError(f"the correlation of {_names((source, partner))} is stated as {known:g} and as {r:g}")
    return correlations


def _require_attained(stated: Sequence[Pair], correlations: Correlations) -> None:
    """Two inputs miss their stated coefficient if their sources have correlations of their own."""
    for first, second, r in stated:
        attained = correlation(components_of(first), components_of(second), correlations)
        if attained is not None and abs(attained - r) > _COEFFICIENT_SLACK:
            names = _names([*sensitivities_of(first), *sensitivities_of(second)])
            raise InputError(f"the sources of {names} are correlated already; state the correlation at its origin")


def require_possible(correlations: Correlations) -> None:
    """The correlation matrix of real errors has no negative eigenvalue."""
    for group in linked_groups(correlations, correlations):
        least_eigenvalue = np.linalg.eigvalsh(matrix_of(group, correlations))[0]
        if least_eigenvalue < -_EIGENVALUE_SLACK * len(group):
            raise InputError(f"the correlations among {_names(group)} contradict each other; check their signs")


def _between_sources(first: Quantity, second: Quantity, r: float) -> list[_SourcePair]:
    """Two inputs' coefficient, shared among their sources in proportion to their sizes."""
    of_first = components_of(first)
    of_second = components_of(second)
    if not -1 <= r <= 1:
        raise InputError(f"the correlation of {_names([*of_first, *of_second])} is {r:g}; it must lie from -1 to 1")
    if shared := of_first.keys() & of_second.keys():
        raise InputError(f"a correlation is stated between inputs that both hold {_names(shared)}")
    first_fractions = _fractions(of_first)
    second_fractions = _fractions(of_second)
    return [
        (source, partner, r * fraction * partners_fraction)
        for source, fraction in first_fractions.items()
        for partner, partners_fraction in second_fractions.items()
    ]


def _fractions(components: Components) -> dict[Source, float]:
    """Each component that is not zero, over the root sum of squares."""
    size = math.hypot(*components.values())
    return {source: component / size for source, component in components.items() if component}


def matrix_of(group: Sequence[Source], correlations: Correlations) -> np.ndarray:
    index = {source: at for at, source in enumerate(group)}
    matrix = np.eye(len(group))
    for source, at in index.items():
        for partner, r in correlations.get(source, {}).items():
            if partner in index:
                matrix[at, index[partner]] = r
    return matrix


def linked_groups(
    sources: Iterable[Source], correlations: Correlations, links: Callable[[Source, Source], bool] = lambda a, b: True
) -> list[list[Source]]:
    """The sources in groups, joined by an ensemble or by a correlation that `links` accepts; in a fixed order."""
    ordered = sorted(sources, key=lambda source: source.serial)
    ensembles: dict[Hashable, list[Source]] = {}
    for source in ordered:
        if source.ensemble is not None:
            ensembles.setdefault(source.ensemble, []).append(source)
    ungrouped = set(ordered)
    groups = []
    for first in ordered:
        if first not in ungrouped:
            continue
        ungrouped.remove(first)
        group = [first]
        for source in group:  # It grows on the way, until no member has a partner outside.
            partners = [other for other, r in correlations.get(source, {}).items() if r and links(source, other)]
            partners += ensembles.pop(source.ensemble, [])
            for partner in partners:
                if partner in ungrouped:
                    ungrouped.remove(partner)
                    group.append(partner)
        groups.append(sorted(group, key=lambda source: source.serial))
    return groups


def variance_parts(first: Components, second: Components, correlations: Correlations) -> dict[Source, float]:
    """Each source's term of GUM eq. 16, with half of its covariances. They sum to the covariance."""
    parts = {source: component * second.get(source, 0.0) for source, component in first.items()}
    if not correlations:
        return parts
    for source in parts.keys() & correlations.keys():
        linked = (r * second[other] for other, r in correlations[source].items() if other in second)
        parts[source] += first[source] * math.fsum(linked)
    return parts


def covariance_matrix(quantities: Sequence[Components], correlations: Correlations) -> np.ndarray:
    """GUM eq. H.9's numerator for every pair of quantities at once: C R Cᵀ, where C has a row for each."""
    sources = dict.fromkeys(source for components in quantities for source in components)
    column_of = {source: column for column, source in enumerate(sources)}
    table = np.zeros((len(quantities), len(sources)))
    for row, components in enumerate(quantities):
        table[row, [column_of[source] for source in components]] = list(components.values())
    # Most sources are correlated with no other, so R is formed for the rest alone.
    linked = [source for source in sources if source in correlations]
    of_linked = table[:, [column_of[source] for source in linked]]
    coefficients = matrix_of(linked, correlations) - np.eye(len(linked))
    return table @ table.T + of_linked @ coefficients @ of_linked.T


def normalised(components: Components) -> tuple[float, Components]:
    """The largest component, and all over it, so that no square overflows or vanishes."""
    scale = max(map(abs, components.values()), default=0.0)
    if not scale:
        return scale, components
    return scale, {source: component / scale for source, component in components.items()}


def combined(components: Components, correlations: Correlations) -> float:
    """GUM eq. 16."""
    scale, scaled = normalised(components)
    variance = math.fsum(variance_parts(scaled, scaled, correlations).values())
    return scale * math.sqrt(max(variance, 0.0))


def correlation(first: Components, second: Components, correlations: Correlations) -> float | None:
    """GUM eq. H.9. None if either has no uncertainty."""
    _, first = normalised(first)
    _, second = normalised(second)
    product = combined(first, correlations) * combined(second, correlations)
    if not product:
        return None
    covariance = math.fsum(variance_parts(first, second, correlations).values())
    return max(min(covariance / product, 1.0), -1.0)


def _names(sources: Iterable[Source]) -> str:
    return ", ".join(sorted({f"'{source.path[0]}'" for source in sources})[:_MOST_NAMED])
