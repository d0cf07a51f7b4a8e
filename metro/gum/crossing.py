"""Quantities to and from the numbers of the `uncertainties` package, with their correlations.

That package knows only independent variables, and each source has one. The variable of a correlated source is
the part of its error that the sources which crossed before it do not predict, as in a Cholesky factorisation.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from uncertainties import Variable

from metro.errors import InputError
from metro.gum.correlation import (
    components_of,
    correlations_of,
    linked_groups,
    matrix_of,
    require_possible,
    standard_of,
)
from metro.gum.quantity import (
    Correlations,
    Nest,
    Quantity,
    as_quantity,
    error_of,
    linear_combination,
    nested,
    sensitivities_of,
    singularity_of,
)
from metro.gum.source import Crossing, Source, Uncertainty

_CANCELLED = 1e-13  # Of the terms of a sensitivity. Less is their rounding error.
_SLACK = 1e-6  # Of the components' root sum of squares. Where they cancel, u keeps only half of its digits.
_CONFLICT = (
    "a ufloat that was used earlier gives its inputs other correlations, and cannot be changed; "
    "make the inputs anew, and state their correlation before any ufloat of them is taken"
)
# By the id of a user's variable. Its source keeps the variable alive, and the entry goes with the source.
_ADOPTED: WeakValueDictionary[int, Source] = WeakValueDictionary()


class _Adopted(Source):
    """The source of a variable that the user made."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _ADOPTED[id(_crossing(self).variable)] = self  # A variable that was pickled with it is still the same error.


def to_ufloat(quantity: Quantity) -> Any:
    if singularity := singularity_of(quantity):
        raise InputError(f"{singularity}, so no ufloat can hold the uncertainty")
    sensitivities = sensitivities_of(quantity)
    correlations = _with_earlier_correlations(sensitivities, correlations_of(quantity))
    for group in linked_groups(correlations, correlations):
        _cross(group, {source: correlations[source] for source in group})
    number = quantity.value + _sum_of_errors(sensitivities) if sensitivities else Variable(quantity.value, 0.0)
    if not _agree(number, quantity):
        raise InputError(_CONFLICT)
    return number


def _with_earlier_correlations(sources: Iterable[Source], stated: Correlations) -> Correlations:
    """A row for each of the sources, and for all that are linked with them now, or were when they crossed."""
    correlations: Correlations = {}
    pending = list(sources)
    while pending:
        source = pending.pop()
        if source in correlations:
            continue
        earlier = source.crossing.correlations[source] if source.crossing else {}
        for partner, r in stated.get(source, {}).items():
            if source.crossing and partner.crossing and r != earlier.get(partner, 0.0):
                raise InputError(f"'{source}' and '{partner}' have a correlation of {r:g}, but {_CONFLICT}")
        correlations[source] = earlier | {partner: r for partner, r in stated.get(source, {}).items() if r}
        pending += correlations[source]
    require_possible({source: partners for source, partners in correlations.items() if partners})
    return correlations


def _cross(group: list[Source], correlations: Correlations) -> None:
    """Each new source is regressed on those before it, and its own variable takes what is left."""
    crossed = [source for source in group if source.crossing]
    for source in crossed:
        source.crossing = _crossing(source)._replace(correlations=correlations)
    for source in [source for source in group if not source.crossing]:
        variable = Variable(0.0, source.uncertainty.standard, tag=source)
        slopes = {}
        if correlations[source].keys() & crossed:
            with_crossed = np.array([correlations[source].get(other, 0.0) for other in crossed])
            regression = np.linalg.lstsq(matrix_of(crossed, correlations), with_crossed)[0]
            variable.std_dev = source.uncertainty.standard * math.sqrt(max(1 - regression @ with_crossed, 0.0))
            slopes = {
                other: slope * source.uncertainty.standard / other.uncertainty.standard
                for other, slope in zip(crossed, regression.tolist(), strict=True)
                if slope
            }
        error = variable + _sum_of_errors(slopes)
        _ = error.derivatives  # The package now collects the terms, which it would otherwise do anew at each use.
        source.crossing = Crossing(correlations, slopes, variable, error)
        crossed.append(source)


def _sum_of_errors(weights: Mapping[Source, float]) -> Any:
    """Of sources that have crossed. Its value is zero."""
    return sum(weight * _crossing(source).error for source, weight in weights.items())


def from_ufloat(number: Any) -> Quantity:
    """A pure number that is linear in its sources."""
    exact = as_quantity(number.nominal_value)
    terms: dict[Source, list[float]] = defaultdict(list)
    for variable, derivative in number.derivatives.items():
        if not (math.isfinite(derivative) and math.isfinite(variable.nominal_value)):
            raise InputError("a ufloat has no finite derivative, and so no uncertainty")
        source = _source_of(variable)
        terms[source].append(derivative)
        for other, slope in _crossing(source).slopes.items():
            terms[other].append(-derivative * slope)
    kept = {source: parts for source, parts in terms.items() if abs(sum(parts)) >= _CANCELLED * max(map(abs, parts))}
    error = linear_combination((sum(parts), error_of(source)) for source, parts in kept.items())
    correlations = _with_earlier_correlations(kept, {})
    error = nested(error, Nest({}, {source: partners for source, partners in correlations.items() if partners}))
    if not _agree(number, error):
        raise InputError("the std_dev of a ufloat was changed after it was used; make a new ufloat instead")
    return exact + error


def _source_of(variable: Any) -> Source:
    if isinstance(variable.tag, Source) and _crossing(variable.tag).variable is variable:  # A copy is another error.
        return variable.tag
    source = _ADOPTED.get(id(variable))
    if source is None:
        name = "ufloat" if variable.tag is None else str(variable.tag)
        source = _Adopted((name,), Uncertainty(variable.std_dev), estimate=(variable.nominal_value, ""))
        source.crossing = Crossing({source: {}}, {}, variable, variable - variable.nominal_value)
        source = _ADOPTED.setdefault(id(variable), source)
    return source


def _crossing(source: Source) -> Crossing:
    assert source.crossing
    return source.crossing


def _agree(number: Any, quantity: Quantity) -> bool:
    """Whether both have the same standard uncertainty. No crossing is trusted without this check."""
    standard = math.hypot(*number.error_components().values())
    return abs(standard - standard_of(quantity)) <= _SLACK * math.hypot(*components_of(quantity).values())
