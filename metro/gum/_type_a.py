"""Type A evaluation: from repeated readings (GUM 4.2)."""

import math
import statistics
from collections.abc import Iterable, Sequence

from metro._errors import InputError, located
from metro._units import si_symbol
from metro.gum._quantity import Quantity, as_quantity, error_of
from metro.gum._source import Source, Uncertainty


def uncertainty_of_mean(readings: Sequence[float], unit: str = "") -> Uncertainty:
    """GUM eq. 5: s/√n, with n − 1 degrees of freedom."""
    if len(readings) < 2:
        raise InputError("a type A evaluation needs at least two readings")
    return Uncertainty(statistics.stdev(readings), math.sqrt(len(readings)), unit, type="A", dof=len(readings) - 1)


def type_a(name: str, readings: Iterable[float | str]) -> Quantity:
    """The mean of repeated readings, each a pure number or a string such as "1.402 mm"."""
    with located(name):
        quantities = [as_quantity(reading) for reading in readings]
        if len({quantity._dimension for quantity in quantities}) > 1:
            raise InputError("the readings differ in dimension; give each its unit")
        values = [quantity.value for quantity in quantities]
        dimension = quantities[0]._dimension if quantities else ()
        source = Source((name,), uncertainty_of_mean(values, si_symbol(dimension)))
    return error_of(source, dimension) + Quantity(statistics.fmean(values), dimension)
