"""One budget's arithmetic, repeated on arrays for many values of an input. It is much quicker than a budget for each.

The input is marked with a source of no uncertainty, so that every step that depends on it is recorded.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from metro.gum.budget import Budget, propagation_of
from metro.gum.correlation import NO_VARIANCE, matrix_of
from metro.gum.coverage import coverage_factor, dof_groups
from metro.gum.quantity import Quantity, sensitivities_of, steps_behind
from metro.gum.source import Source
from metro.gum.sweeps.samples import Array, Samples


def samples_on_arrays(
    budget: Budget, mark: Source, x: Array, shifts: Array, standards: Mapping[Source, Array]
) -> Samples:
    """`shifts` move the marked input from its value in `budget`, and `standards` are its sources' u; both in SI.

    The correlations, and any stated k, stay those of `budget`. Where a step has no derivative, u is not finite.
    """
    propagation = propagation_of(budget)
    sources = list(propagation.components)
    with np.errstate(all="ignore"):
        value, sensitivities = _value_and_sensitivities(propagation.quantity, mark, shifts)
        components = np.zeros((len(sources), len(x)))
        for row, source in enumerate(sources):
            components[row] = sensitivities[source] * standards.get(source, source.uncertainty.standard)
        largest = np.abs(components).max(axis=0, initial=0.0)
        scaled = components / np.where(largest > 0, largest, 1.0)
        variances = scaled * (matrix_of(sources, propagation.correlations) @ scaled)  # GUM eq. 16
        total = variances.sum(axis=0)
        standard = largest * np.sqrt(np.maximum(total, 0.0)) / propagation.scale

        variance_of = dict(zip(sources, variances, strict=True))
        with_finite_dof = [source for source in sources if source.uncertainty.dof < math.inf]
        inverse = np.zeros(len(x))
        for group in dof_groups(with_finite_dof, propagation.correlations):  # GUM eq. G.2b
            share = sum(variance_of[source] for source in group) / total
            inverse += share**2 / min(source.uncertainty.dof for source in group)
        dof = np.where(total > NO_VARIANCE, np.maximum(1 / inverse, 1.0), math.inf)

    if propagation.fixed_factor:
        factor = np.full(len(x), budget.first_order.coverage_factor)
    else:
        factor = np.array([coverage_factor(each, propagation.coverage) for each in dof.tolist()])
    return Samples(x, np.zeros(len(x)) + (value - propagation.offset) / propagation.scale, standard, dof, factor)


def _value_and_sensitivities(result: Quantity, mark: Source, shifts: Array) -> tuple[Any, dict[Source, Any]]:
    """The values go forward through the steps, and the derivatives backward by the chain rule (GUM eq. 11b)."""
    steps = steps_behind([result])
    values: dict[Quantity, Any] = {}
    for quantity, step in steps.items():
        if step:
            operation, operands = step
            values[quantity] = operation.function(*(values[operand] for operand in operands))
        else:
            values[quantity] = quantity.value + sensitivities_of(quantity).get(mark, 0.0) * shifts

    by_quantity: dict[Quantity, Any] = defaultdict(float, {result: 1.0})
    by_source: dict[Source, Any] = defaultdict(float)
    for quantity, step in reversed(steps.items()):
        derivative = by_quantity.pop(quantity)
        if step:
            operation, operands = step
            slopes = operation.slopes(*(values[operand] for operand in operands), values[quantity])
            for operand, slope in zip(operands, slopes, strict=True):
                by_quantity[operand] = by_quantity[operand] + derivative * slope
        else:
            for source, slope in sensitivities_of(quantity).items():
                by_source[source] = by_source[source] + derivative * slope
    return values[result], by_source
