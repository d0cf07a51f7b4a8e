"""A value that remembers its sources of uncertainty, its dimension, and how it was computed."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from uncertainties import UFloat, ufloat

from metro.errors import InputError
from metro.gum.operations import ADD, BY_UFUNC, DIVIDE, MULTIPLY, NEGATE, POWER, SUBTRACT, Operation
from metro.gum.source import Source
from metro.units import Dimension, parse_unit, si_symbol, split_quantity

Correlations = dict[Source, dict[Source, float]]  # Each pair stands both ways round.
_MOST_UNEXPANDED = 200  # The package expands a shared term once per use, which can take exponential time.
_CELSIUS_NOTE = (
    "A temperature in °C is multiplied or passed to a function, where it counts from absolute zero. "
    "If it is a difference, write it in K."
)


@dataclass(frozen=True, eq=False)
class Nest:
    """What a finished budget hands to any budget that uses its result."""

    paths: dict[Source, tuple[str, ...]]
    correlations: Correlations


@dataclass(frozen=True, eq=False, repr=False)
class Quantity:
    """An uncertain value in SI units. Arithmetic and NumPy's functions propagate it, and check dimensions."""

    value: float
    _dimension: Dimension = ()
    _error: Any = None  # Its first-order error, of value zero; None if it is exact.
    _nests: tuple[Nest, ...] = ()
    # The last step of a model that is not linear. Without it, the sensitivities are the whole model.
    _step: tuple[Operation, tuple["Quantity", ...]] | None = None
    _celsius: float | None = None  # How many times the zero of the Celsius scale is in it.
    _notes: frozenset[str] = frozenset()
    _unexpanded: int = 1

    def __deepcopy__(self, memo: object) -> "Quantity":
        return self  # It cannot change, and a copy must keep the same errors.

    def __repr__(self) -> str:
        return f"<Quantity {self.value:g} {si_symbol(self._dimension)}".rstrip() + ">"

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if ufunc is np.square:
            return self**2
        if method != "__call__" or options or ufunc not in BY_UFUNC or any(np.ndim(each) for each in operands):
            return NotImplemented
        return apply(BY_UFUNC[ufunc], *operands)

    def __add__(self, other: "Operand") -> "Quantity":
        return apply(ADD, self, other)

    def __radd__(self, other: "Operand") -> "Quantity":
        return self if other == 0 else apply(ADD, other, self)  # A bare zero starts sum().

    def __sub__(self, other: "Operand") -> "Quantity":
        return apply(SUBTRACT, self, other)

    def __rsub__(self, other: "Operand") -> "Quantity":
        return apply(SUBTRACT, other, self)

    def __mul__(self, other: "Operand") -> "Quantity":
        return apply(MULTIPLY, self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: "Operand") -> "Quantity":
        return apply(DIVIDE, self, other)

    def __rtruediv__(self, other: "Operand") -> "Quantity":
        return apply(DIVIDE, other, self)

    def __pow__(self, other: "Operand") -> "Quantity":
        return apply(POWER, self, other)

    def __rpow__(self, other: "Operand") -> "Quantity":
        return apply(POWER, other, self)

    def __neg__(self) -> "Quantity":
        return apply(NEGATE, self)

    def __abs__(self) -> "Quantity":
        return apply(BY_UFUNC[np.absolute], self)


Operand = Quantity | float | str


def dimension_of(quantity: Quantity) -> Dimension:
    return quantity._dimension


def nests_of(quantity: Quantity) -> tuple[Nest, ...]:
    """What the budgets that it was computed from hand on."""
    return quantity._nests


def last_step_of(quantity: Quantity) -> tuple[Operation, tuple[Quantity, ...]] | None:
    """The operation that gave it, with the operands; None if it is linear in its sources."""
    return quantity._step


def celsius_zeros_in(quantity: Quantity) -> float | None:
    """How many times the zero of the Celsius scale is in it; None if it holds no Celsius temperature."""
    return quantity._celsius


def notes_of(quantity: Quantity) -> frozenset[str]:
    return quantity._notes


def sensitivities_of(quantity: Quantity) -> dict[Source, float]:
    if not isinstance(quantity._error, UFloat):
        return {}
    return {variable.tag: float(slope) for variable, slope in quantity._error.derivatives.items()}


def restricted(quantity: Quantity, keep: Callable[[Source], bool]) -> Quantity:
    """The same value, linear in only some of its sources."""
    slopes = quantity._error.derivatives if isinstance(quantity._error, UFloat) else {}
    kept = [slope * variable for variable, slope in slopes.items() if keep(variable.tag)]
    return Quantity(quantity.value, quantity._dimension, sum(kept) if kept else None, quantity._nests)


def nested(quantity: Quantity, nest: Nest) -> Quantity:
    return replace(quantity, _nests=(nest,))


def with_note(quantity: Quantity, note: str) -> Quantity:
    """A note becomes a warning of every budget that uses the quantity."""
    return replace(quantity, _notes=quantity._notes | {note})


def bare_error(quantity: Quantity, nest: Nest) -> Quantity:
    """Its first-order error alone, as a pure number of value zero, with the rows that `nest` gives it."""
    return Quantity(0.0, (), quantity._error, (nest,))


def apply(operation: Operation, *given: Operand) -> Quantity:
    """GUM eq. 11b, one operation at a time."""
    operands = tuple(map(as_quantity, given))
    values = [np.float64(each.value) for each in operands]
    uncertain = [each._error is not None for each in operands]
    if operation is POWER and uncertain[1] and operands[0]._dimension:
        raise InputError("an exponent must be exact if its base has a unit")
    dimension = operation.dimension([each._dimension for each in operands], [each.value for each in operands])
    with np.errstate(all="ignore"):
        value = operation.function(*values)
        slopes = [float(slope) for slope in operation.slopes(*values, value)]
    if not math.isfinite(value):
        raise InputError(f"{_spelled(operation, operands)} has no finite real value")
    error = None
    for operand, slope in zip(operands, slopes, strict=True):
        if operand._error is not None:
            if not math.isfinite(slope):
                _refuse_singular(operation, operands, operand)
            term = operand._error if slope == 1 else operand._error * (slope if math.isfinite(slope) else 0.0)
            error = term if error is None else error + term
    unexpanded = sum(each._unexpanded for each in operands)
    if unexpanded > _MOST_UNEXPANDED and error is not None:
        unexpanded = min(len(error.derivatives), 1)
    straight = (
        operation in (ADD, SUBTRACT, NEGATE)
        or (operation is MULTIPLY and not all(uncertain))
        or (operation is DIVIDE and not uncertain[1])
    )
    curved = any(uncertain) and (not straight or any(each._step for each in operands))
    celsius, notes = _celsius(operation, operands, slopes, straight)
    nests = operands[0]._nests + tuple(
        nest for each in operands[1:] for nest in each._nests if nest not in operands[0]._nests
    )
    return Quantity(
        float(value), dimension, error, nests, (operation, operands) if curved else None, celsius, notes, unexpanded
    )


def _celsius(
    operation: Operation, operands: tuple[Quantity, ...], slopes: list[float], straight: bool
) -> tuple[float | None, frozenset[str]]:
    """Sums and means of Celsius temperatures keep count of the scale's zero; anything else gets a note."""
    notes = frozenset[str]().union(*(each._notes for each in operands))
    counts = [slope * each._celsius for each, slope in zip(operands, slopes, strict=True) if each._celsius is not None]
    if not counts:
        return None, notes
    others = [each for each in operands if each._celsius is None]
    scaled = straight and len(others) == 1 and others[0]._error is None and not others[0]._dimension
    if operation in (ADD, SUBTRACT, NEGATE) or (scaled and (operation is MULTIPLY or others[0] is operands[1])):
        return math.fsum(counts), notes
    return None, notes | {_CELSIUS_NOTE} if any(abs(each._celsius or 0) > 1e-9 for each in operands) else notes


def _spelled(operation: Operation, operands: tuple[Quantity, ...]) -> str:
    numbers = [f"{each.value:g}" for each in operands]
    return (
        f"{operation.name}({', '.join(numbers)})" if operation.name.isalnum() else f" {operation.name} ".join(numbers)
    )


def _refuse_singular(operation: Operation, operands: tuple[Quantity, ...], operand: Quantity) -> None:
    if names := [f"'{source.path[0]}'" for source in sensitivities_of(operand) if source.uncertainty.standard]:
        raise InputError(
            f"{_spelled(operation, operands)} has no finite derivative with respect to "
            f"{', '.join(dict.fromkeys(names[:10]))}; no first-order budget exists at this estimate"
        )


def as_quantity(value: Operand) -> Quantity:
    """A number, or a string such as "25 °C", as an exact quantity."""
    if isinstance(value, Quantity):
        return value
    number, text = number_and_unit(value)
    unit = parse_unit(text)
    return Quantity(number * unit.scale + unit.offset, unit.dimension, _celsius=1.0 if unit.offset else None)


def number_and_unit(value: object) -> tuple[float, str]:
    if isinstance(value, str):
        return split_quantity(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.integer | np.floating)
        or not -1e300 < value < 1e300
    ):
        raise InputError(f'a value must be a finite number, or a string such as "2 mm"; this is {str(value)[:40]}')
    return float(value), ""


def error_of(source: Source, dimension: Dimension = ()) -> Quantity:
    """The source's error: zero, with a sensitivity of one. Call it once per source."""
    # The package only carries derivatives; budgets apply the real uncertainties and correlations.
    return Quantity(0.0, dimension, ufloat(0.0, 1.0, tag=source))


def weighted_sum(weights: Iterable[float], quantities: Iterable[Quantity]) -> Quantity:
    terms = [quantity * float(weight) for weight, quantity in zip(weights, quantities, strict=True) if weight]
    return sum(terms[1:], terms[0]) if terms else Quantity(0.0)
