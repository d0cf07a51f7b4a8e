"""Correlation between sources: checking it, and the variance that it gives."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping

import numpy as np

from metro._errors import InputError
from metro.gum._quantity import Correlations, Quantity
from metro.gum._source import Source


def gather(stated: Iterable[tuple[Quantity, Quantity, float]], inherited: Iterable[Correlations]) -> Correlations:
    """All coefficients in force, refused unless real errors could have them."""
    pairs = [item for correlations in inherited for item in correlations.items()]
    pairs += [(frozenset((_only_source(first), _only_source(second))), r) for first, second, r in stated]
    correlations: Correlations = {}
    for pair, r in pairs:
        if len(pair) != 2:
            raise InputError(f"{_names(pair)} cannot be given a correlation with itself")
        if not -1 <= r <= 1:
            raise InputError(f"the correlation of {_names(pair)} is {r:g}; it must lie from -1 to 1")
        if correlations.setdefault(pair, r) != r:
            raise InputError(f"the correlation of {_names(pair)} is stated as {correlations[pair]:g} and as {r:g}")
    for group in linked_groups({source for pair in correlations for source in pair}, correlations):
        matrix = [[1.0 if a is b else correlations.get(frozenset((a, b)), 0.0) for a in group] for b in group]
        if np.linalg.eigvalsh(matrix)[0] < -1e-10:
            raise InputError(f"the correlations among {_names(group)} contradict each other; check their signs")
    return correlations


def linked_groups(sources: Iterable[Source], correlations: Correlations) -> list[list[Source]]:
    """The sources in groups that are independent of each other."""
    groups: dict[Source, list[Source]] = {}
    ensembles: dict[Hashable, list[Source]] = defaultdict(list)
    for source in sources:
        groups[source] = ensembles[source if source.ensemble is None else source.ensemble]
        groups[source].append(source)
    for (first, second), r in correlations.items():
        if r and first in groups and second in groups and groups[first] is not groups[second]:
            merged = groups[first] + groups[second]
            groups.update(dict.fromkeys(merged, merged))
    return list({id(group): group for group in groups.values()}.values())


def combined(components: Mapping[Source, float], correlations: Correlations) -> float:
    """GUM eq. 16, from the signed components cᵢuᵢ."""
    scale = max(map(abs, components.values()), default=0.0)
    if scale == 0:
        return 0.0
    terms = [(component / scale) ** 2 for component in components.values()]
    terms += [
        2 * r * (components[first] / scale) * (components[second] / scale)
        for (first, second), r in correlations.items()
        if first in components and second in components
    ]
    return scale * math.sqrt(max(math.fsum(terms), 0.0))


def _only_source(quantity: Quantity) -> Source:
    sensitivities = quantity._sensitivities()
    if list(sensitivities.values()) != [1.0]:
        raise InputError("a correlation is stated between two inputs, each as type_a or type_b returned it")
    return next(iter(sensitivities))


def _names(sources: Iterable[Source]) -> str:
    return ", ".join(sorted(f"'{source.path[-1]}'" for source in sources))
