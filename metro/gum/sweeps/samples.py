"""A budget's results at many values of one input."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metro.gum.budget import Budget
from metro.gum.linear_propagation import Figures

Array = NDArray[np.float64]


class Samples(NamedTuple):
    """`x` is in the unit of the range, and the results are in the measurand's unit."""

    x: Array
    value: Array
    standard: Array
    dof: Array
    factor: Array

    @property
    def expanded(self) -> Array:
        return self.factor * self.standard

    def chosen(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "Samples":
        return Samples(*(column[which] for column in self))

    def at(self, x: Array) -> "Samples":
        """Those at these x, which must be among its own."""
        return self.chosen(np.searchsorted(self.x, x))


Evaluate = Callable[[Array], Samples]


def samples_of(x: Array, results: Iterable[Budget | Figures]) -> Samples:
    """From one result for each x."""
    rows = [(result.value, result.standard_uncertainty, result.dof, result.coverage_factor) for result in results]
    return Samples(x, *np.array(rows, float).reshape(len(x), len(Samples._fields) - 1).T)


def merged(parts: Sequence[Samples]) -> Samples:
    """In rising order of x."""
    joined = Samples(*map(np.concatenate, zip(*parts, strict=True)))
    return joined.chosen(np.argsort(joined.x))
