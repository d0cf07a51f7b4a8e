"""A model, run on arrays of errors. Monte Carlo and the test of linearity both use it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metro.gum.arithmetic.operations import FUNCTIONS
from metro.gum.quantity import Quantity, last_step_of, sensitivities_of, steps_behind
from metro.gum.source import Source

_Array = NDArray[np.float64]
_Terms = list[tuple[Source, float]]  # Sources, with their sensitivities.
_WORKING_ARRAYS = 100  # An allowance for intermediate results that are used only once.


class Program:
    """The steps behind some quantities, in order. Each array is let go after its last use.

    `width` is about how many arrays it holds at a time.
    """

    def __init__(self, results: Sequence[Quantity]) -> None:
        self._results = results
        self._steps = steps_behind(results)
        self._uses = Counter(results)
        self._uses.update(operand for _, operands in filter(None, self._steps.values()) for operand in operands)
        self._linear = {quantity: linear_terms(quantity) for quantity, step in self._steps.items() if not step}
        self.sources = {source for terms in self._linear.values() for source, _ in terms}
        reused = sum(count > 1 for count in self._uses.values())
        self.width = len(self.sources) + len(results) + reused + _WORKING_ARRAYS

    def departures(self, errors: Mapping[Source, _Array], count: int) -> list[_Array]:
        """Each result less its estimate; NaN or infinite where the model has no value."""
        departures = []
        with np.errstate(all="ignore"):
            values = self._values(errors)
            for result in self._results:
                if last_step_of(result):
                    departure = values[result] - result.value
                else:
                    # A linear result is summed without its value, which would round a tiny error away.
                    departure = first_order(self._linear[result], errors)
                departures.append(np.zeros(count) + departure)  # An exact result's is a single number.
        return departures

    def _values(self, errors: Mapping[Source, _Array]) -> dict[Quantity, Any]:
        values: dict[Quantity, Any] = {}
        uses_left = self._uses.copy()
        for quantity, step in self._steps.items():
            if step:
                operation, operands = step
                values[quantity] = operation.function(*(values[operand] for operand in operands))
                if operation is FUNCTIONS["atan2"]:
                    values[quantity] = _within_half_a_turn(values[quantity], quantity.value)
                uses_left.subtract(operands)
                for operand in set(operands):
                    if not uses_left[operand]:
                        del values[operand]
            elif self._is_an_operand(quantity):
                values[quantity] = quantity.value + first_order(self._linear[quantity], errors)
        return values

    def _is_an_operand(self, quantity: Quantity) -> bool:
        return self._uses[quantity] > self._results.count(quantity)


def _within_half_a_turn(angles: _Array, estimate: float) -> _Array:
    """Beside an estimate of 179°, a trial of −179° is 181°."""
    turns = np.round((angles - estimate) / (2 * np.pi))
    return angles - 2 * np.pi * turns


def linear_terms(quantity: Quantity) -> _Terms:
    """The sources that move it. Their order is fixed, so that a seed gives the same sums."""
    sensitivities = sensitivities_of(quantity)
    sources = [source for source, slope in sensitivities.items() if slope and source.uncertainty.standard]
    sources.sort(key=lambda source: source.serial)
    return [(source, sensitivities[source]) for source in sources]


def first_order(terms: _Terms, errors: Mapping[Source, _Array]) -> Any:
    """Σ cᵢeᵢ: an array, or zero if there are no terms."""
    total: Any = 0.0
    for source, slope in terms:
        total += errors[source] if slope == 1 else slope * errors[source]
    return total
