"""A value that remembers its sources of uncertainty and its dimension."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from uncertainties import UFloat, nominal_value, ufloat

from metro._errors import InputError
from metro._units import Dimension, parse_unit, si_symbol, split_quantity
from metro.gum._source import Source

Correlations = dict[frozenset[Source], float]


@dataclass(frozen=True, eq=False)
class Nest:
    """What a finished budget hands to any budget that uses its result."""

    paths: dict[Source, tuple[str, ...]]
    correlations: Correlations


class Quantity:
    """An uncertain value in SI units. Arithmetic propagates sensitivities and checks dimensions."""

    __array_ufunc__ = None  # NumPy scalars defer to the reflected operators below.

    def __init__(self, linear: Any, dimension: Dimension = (), nests: tuple[Nest, ...] = ()) -> None:
        self._linear = linear
        self._dimension = dimension
        self._nests = nests

    @property
    def value(self) -> float:
        return float(nominal_value(self._linear))

    def _sensitivities(self) -> dict[Source, float]:
        if not isinstance(self._linear, UFloat):
            return {}
        return {variable.tag: float(slope) for variable, slope in self._linear.derivatives.items()}

    def _restricted(self, keep: Callable[[Source], bool]) -> "Quantity":
        """The same value, with only some of its sources."""
        slopes = self._linear.derivatives if isinstance(self._linear, UFloat) else {}
        kept = (slope * variable for variable, slope in slopes.items() if keep(variable.tag))
        return Quantity(sum(kept, self.value), self._dimension, self._nests)

    def __repr__(self) -> str:
        return f"<Quantity {self.value:g} {si_symbol(self._dimension)}".rstrip() + ">"

    def _joined(self, other: "Quantity", linear: Any, dimension: Dimension) -> "Quantity":
        return Quantity(linear, dimension, tuple(dict.fromkeys(self._nests + other._nests)))

    def __add__(self, other: "Operand") -> "Quantity":
        other = as_quantity(other)
        # A bare zero has every dimension, so that sum() works.
        if isinstance(other._linear, float) and other._linear == 0:
            return self
        if other._dimension != self._dimension:
            units = (si_symbol(each._dimension) or "a pure number" for each in (self, other))
            raise InputError("cannot add or subtract {} and {}".format(*units))
        return self._joined(other, self._linear + other._linear, self._dimension)

    def __mul__(self, other: "Operand") -> "Quantity":
        other = as_quantity(other)
        powers = dict(self._dimension)
        for base, power in other._dimension:
            powers[base] = powers.get(base, 0) + power
        return self._joined(other, self._linear * other._linear, _dimension(powers.items()))

    def __pow__(self, other: "Operand") -> "Quantity":
        other = as_quantity(other)
        if other._dimension or (self._dimension and other._sensitivities()):
            raise InputError("an exponent must be a pure number, and exact if the base has a unit")
        if (self.value < 0 and not other.value.is_integer()) or (self.value == 0 and other.value < 0):
            raise InputError(f"{self.value:g} to the power {other.value:g} has no finite real value")
        dimension = _dimension((base, power * other.value) for base, power in self._dimension)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # A singular derivative is refused, by name, in the budget.
            return self._joined(other, self._linear**other._linear, dimension)

    def __neg__(self) -> "Quantity":
        return self * -1.0

    def __sub__(self, other: "Operand") -> "Quantity":
        return self + -as_quantity(other)

    def __rsub__(self, other: "Operand") -> "Quantity":
        return -self + other

    def __truediv__(self, other: "Operand") -> "Quantity":
        return self * as_quantity(other) ** -1.0

    def __rtruediv__(self, other: "Operand") -> "Quantity":
        return as_quantity(other) / self

    def __rpow__(self, other: "Operand") -> "Quantity":
        return as_quantity(other) ** self

    __radd__ = __add__
    __rmul__ = __mul__


Operand = Quantity | float | str


def _dimension(powers: Iterable[tuple[str, float]]) -> Dimension:
    return tuple(sorted((base, round(power, 9)) for base, power in powers if round(power, 9)))


def as_quantity(value: Operand) -> Quantity:
    """A number, or a string such as "25 °C", as an exact quantity."""
    if isinstance(value, Quantity):
        return value
    if isinstance(value, str):
        number, text = split_quantity(value)
        unit = parse_unit(text)
        return Quantity(number * unit.scale + unit.offset, unit.dimension)
    if not math.isfinite(value):
        raise InputError(f"a value must be finite, and this is {value}")
    return Quantity(float(value))


def error_of(source: Source, dimension: Dimension = ()) -> Quantity:
    """The source's error: zero, with a sensitivity of one. Call it once per source."""
    # The package only differentiates; budgets apply the real uncertainties and correlations.
    return Quantity(ufloat(0.0, 1.0, tag=source), dimension)


def weighted_sum(weights: Iterable[float], quantities: Iterable[Quantity]) -> Quantity:
    terms = [quantity * float(weight) for weight, quantity in zip(weights, quantities, strict=True) if weight]
    return sum(terms[1:], terms[0]) if terms else Quantity(0.0)
