"""Correlation between sources: checking it, and the variance that it gives."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

import numpy as np

from metro.errors import InputError
from metro.gum.quantity import Correlations, Nest, Quantity, nested, nests_of, sensitivities_of
from metro.gum.source import Source

Pair = tuple[Quantity, Quantity, float]
Components = Mapping[Source, float]  # The signed cᵢuᵢ.
MAX_PAIRS = 50_000


def components_of(quantity: Quantity) -> dict[Source, float]:
    return {source: slope * source.uncertainty.standard for source, slope in sensitivities_of(quantity).items()}


def correlated(quantities: Sequence[Quantity], stated: Sequence[Pair]) -> list[Quantity]:
    """The same quantities, each carrying the correlations into any budget that uses it."""
    nests = [nest for quantity in quantities for nest in nests_of(quantity)]
    correlations = gather(stated, nests)
    return [
        nested(
            each,
            Nest(
                {source: path for nest in reversed(nests_of(each)) for source, path in nest.paths.items()}, correlations
            ),
        )
        for each in quantities
    ]


def gather(stated: Sequence[Pair], nests: Iterable[Nest]) -> Correlations:
    """All coefficients in force, refused unless real errors could have them."""
    if not all(isinstance(first, Quantity) and isinstance(second, Quantity) for first, second, _ in stated):
        raise InputError("a correlation is (input, input, r), with the inputs themselves and not their names")
    nests = [*nests, *(nest for first, second, _ in stated for nest in nests_of(first) + nests_of(second))]
    inherited = list({id(nest.correlations): nest.correlations for nest in nests if nest.correlations}.values())
    if not stated and len(inherited) <= 1:
        return inherited[0] if inherited else {}
    correlations: Correlations = {}
    pairs = [(a, b, r) for each in inherited for a, partners in each.items() for b, r in partners.items()]
    for pair in stated:
        pairs += _between_sources(*pair)
        if len(pairs) > 2 * MAX_PAIRS:
            raise InputError(f"more than the limit of {MAX_PAIRS:,} pairs of sources are correlated")
    for first, second, r in pairs:
        for one, other in ((first, second), (second, first)):
            if (known := correlations.setdefault(one, {}).setdefault(other, r)) != r:
                raise InputError(f"the correlation of {_names((one, other))} is stated as {known:g} and as {r:g}")
    for first_input, second_input, r in stated:
        attained = correlation(components_of(first_input), components_of(second_input), correlations)
        if attained is not None and abs(attained - r) > 1e-9:
            names = _names({**sensitivities_of(first_input), **sensitivities_of(second_input)})
            raise InputError(f"the sources of {names} are correlated already; state the correlation at its origin")
    for group in linked_groups(correlations, correlations):
        if np.linalg.eigvalsh(matrix_of(group, correlations))[0] < -1e-10 * len(group):
            raise InputError(f"the correlations among {_names(group)} contradict each other; check their signs")
    return correlations


def _between_sources(first: Quantity, second: Quantity, r: float) -> list[tuple[Source, Source, float]]:
    """Two inputs' coefficient, shared among their sources in proportion to their sizes."""
    a, b = components_of(first), components_of(second)
    if not -1 <= r <= 1:
        raise InputError(f"the correlation of {_names({**a, **b})} is {r:g}; it must lie from -1 to 1")
    if shared := a.keys() & b.keys():
        raise InputError(f"a correlation is stated between inputs that both hold {_names(shared)}")
    size_a, size_b = math.hypot(*a.values()), math.hypot(*b.values())
    return [(i, j, r * (a[i] / size_a) * (b[j] / size_b)) for i in a if a[i] for j in b if b[j]]


def matrix_of(group: Sequence[Source], correlations: Correlations) -> np.ndarray:
    index, matrix = {source: at for at, source in enumerate(group)}, np.eye(len(group))
    for source, at in index.items():
        for partner, r in correlations.get(source, {}).items():
            if partner in index:
                matrix[at, index[partner]] = r
    return matrix


def linked_groups(
    sources: Iterable[Source], correlations: Correlations, links: Callable[[Source, Source], bool] = lambda a, b: True
) -> list[list[Source]]:
    """The sources in groups, joined by an ensemble or by a correlation that `links` accepts; in a fixed order."""
    waiting = dict.fromkeys(sorted(sources, key=lambda source: source.serial))
    ensembles: dict[Hashable, list[Source]] = {}
    for source in waiting:
        if source.ensemble is not None:
            ensembles.setdefault(source.ensemble, []).append(source)
    groups = []
    for first in list(waiting):
        if first not in waiting:
            continue
        del waiting[first]
        group = [first]
        for source in group:
            partners = [other for other, r in correlations.get(source, {}).items() if r and links(source, other)]
            for other in partners + ensembles.pop(source.ensemble, []):
                if other in waiting:
                    del waiting[other]
                    group.append(other)
        groups.append(sorted(group, key=lambda source: source.serial))
    return groups


def variance_parts(first: Components, second: Components, correlations: Correlations) -> dict[Source, float]:
    """Each source's term of GUM eq. 16, with half of its covariances. They sum to the covariance."""
    parts = {source: component * second.get(source, 0.0) for source, component in first.items()}
    for source in parts.keys() & correlations.keys():
        linked = (r * second[other] for other, r in correlations[source].items() if other in second)
        parts[source] += first[source] * math.fsum(linked)
    return parts


def normalised(components: Components) -> tuple[float, Components]:
    """The largest component, and all over it, so that no square overflows or vanishes."""
    scale = max(map(abs, components.values()), default=0.0)
    return scale, {source: component / scale for source, component in components.items()} if scale else components


def combined(components: Components, correlations: Correlations) -> float:
    """GUM eq. 16."""
    scale, scaled = normalised(components)
    return scale * math.sqrt(max(math.fsum(variance_parts(scaled, scaled, correlations).values()), 0.0))


def correlation(first: Components, second: Components, correlations: Correlations) -> float | None:
    """GUM eq. H.9. None if either has no uncertainty."""
    first, second = normalised(first)[1], normalised(second)[1]
    if not (product := combined(first, correlations) * combined(second, correlations)):
        return None
    return max(min(math.fsum(variance_parts(first, second, correlations).values()) / product, 1.0), -1.0)


def _names(sources: Iterable[Source]) -> str:
    return ", ".join(sorted({f"'{source.path[0]}'" for source in sources})[:12])
