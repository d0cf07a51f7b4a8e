"""A model, run on arrays of errors. Monte Carlo and the test of linearity both use it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.quantity import Correlations, Quantity, last_step_of, sensitivities_of
from metro.gum.source import Source

_Array = NDArray[np.float64]
_PROBES = 2000
_MOST_REMAINDER = 0.25  # Of u. It raises u by 3 %.


class Program:
    """The steps behind some quantities, in order. Each array is let go after its last use."""

    def __init__(self, results: Sequence[Quantity]) -> None:
        self._results = results
        self._order: dict[Quantity, None] = {}
        self._uses = Counter(results)
        pending, seen = [(each, False) for each in results], set()
        while pending:
            quantity, ready = pending.pop()
            if ready:
                self._order[quantity] = None
            elif quantity not in seen:
                seen.add(quantity)
                operands = step[1] if (step := last_step_of(quantity)) else ()
                self._uses.update(operands)
                pending += [(quantity, True), *((operand, False) for operand in reversed(operands))]
        self._linear = {each: _in_order(sensitivities_of(each)) for each in self._order if not last_step_of(each)}
        self.sources = {source for terms in self._linear.values() for source, _ in terms}
        self.width = len(self.sources) + len(results) + sum(count > 1 for count in self._uses.values()) + 100

    def departures(self, errors: Mapping[Source, _Array], count: int) -> list[_Array]:
        """Each result less its estimate; NaN or infinite where the model has no value."""
        arrays: dict[Quantity, Any] = {}
        left = self._uses.copy()
        with np.errstate(all="ignore"):
            for quantity in self._order:
                if step := last_step_of(quantity):
                    operation, operands = step
                    arrays[quantity] = operation.function(*(arrays[operand] for operand in operands))
                    left.subtract(operands)
                    for operand in {operand for operand in operands if not left[operand]}:
                        del arrays[operand]
                elif left[quantity] > self._results.count(quantity):
                    arrays[quantity] = quantity.value + first_order(self._linear[quantity], errors)
            return [
                # A linear result is summed without its value, which would round a tiny error away.
                np.zeros(count)
                + (arrays[each] - each.value if last_step_of(each) else first_order(self._linear[each], errors))
                for each in self._results
            ]


def _in_order(sensitivities: dict[Source, float]) -> list[tuple[Source, float]]:
    terms = ((source, slope) for source, slope in sensitivities.items() if slope and source.uncertainty.standard)
    return sorted(terms, key=lambda term: term[0].serial)


def first_order(terms: list[tuple[Source, float]], errors: Mapping[Source, _Array]) -> Any:
    total: Any = 0.0
    for source, slope in terms:
        total += errors[source] if slope == 1 else slope * errors[source]
    return total


def nonlinearity(result: Quantity, correlations: Correlations, uncertainty: float) -> str | None:
    """Why first order fails for this result, from a small fixed sample; None if it holds."""
    if not last_step_of(result):
        return None
    program = Program([result])
    errors = Sampler(program.sources, correlations, tame=True).draw(np.random.default_rng(0), _PROBES)
    with np.errstate(all="ignore"):
        remainder = program.departures(errors, _PROBES)[0] - first_order(_in_order(sensitivities_of(result)), errors)
        size = float(np.hypot.reduce(remainder)) / _PROBES**0.5
    if not np.isfinite(size):
        return "the model has no value for some likely inputs"
    if size <= _MOST_REMAINDER * uncertainty + 1e-14 * abs(result.value):
        return None
    if size > 100 * uncertainty:
        return "the sensitivities vanish at the estimates, and all the uncertainty is of higher order"
    return f"terms of higher order are {size / uncertainty:.0%} of the standard uncertainty".replace("%", " %")
