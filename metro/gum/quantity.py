"""A value that remembers its sources of uncertainty, its dimension, and how it was computed."""

import math
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from uncertainties import UFloat, ufloat

from metro.errors import InputError
from metro.gum.operations import ADD, BY_UFUNC, DIVIDE, FUNCTIONS, MULTIPLY, NEGATE, POWER, SUBTRACT, Operation
from metro.gum.source import Source
from metro.units import DECIBEL, Dimension, Unit, parse_unit, si_symbol, split_quantity

Correlations = dict[Source, dict[Source, float]]  # Each pair stands both ways round.
LARGEST_NUMBER = 1e300  # It leaves room for sums below the largest float.
CELSIUS_SLACK = 1e-9  # For rounding error in a count of the Celsius scale's zeros, as in a mean of three.
COLDEST_FROM_KELVIN = 200  # K. A smaller amount in K may well be a difference.
_SUMS = (ADD, SUBTRACT, NEGATE)
_LOG10 = FUNCTIONS["log10"]
_MOST_NAMED = 10
_LARGEST_COUNT = 1e9  # A smaller whole number is taken as meant. A larger one may have lost its decimals.
_MOST_UNEXPANDED = 200  # The package expands a shared term once per use, which can take exponential time.
CELSIUS_IN_A_PRODUCT = (
    "a temperature in °C is multiplied or passed to a function, where it could count from 0 °C or from absolute zero. "
    "Write a difference in K, or subtract a reference temperature in °C. To count from absolute zero, write the "
    'temperature in K, or take it through an intermediate result with unit = "K"'
)


@dataclass(frozen=True, eq=False)
class Nest:
    """What a finished budget hands to any budget that uses its result."""

    paths: dict[Source, tuple[str, ...]]
    correlations: Correlations
    is_linearised: bool = False  # Whether only the first-order error is handed on, as it is to a campaign.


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
    _unexpanded: int = 1  # How many terms of its error the package has yet to collect.
    _rounding: float = 0.0  # A bound on what floating-point arithmetic has added to its value.
    _singularity: str | None = None  # Which step has no derivative. Its sensitivities then leave that step out.
    _is_level: bool = False  # Whether it is a pure number with a term such as 20 log10(ratio), and so may be in dB.
    _in_kelvin: bool = False  # Whether it was restated in K, so that no product of it is ambiguous.

    def __deepcopy__(self, memo: object) -> "Quantity":
        return self  # It cannot change, and a copy must keep the same errors.

    def __repr__(self) -> str:
        return f"<Quantity {self.value:g} {si_symbol(self._dimension)}".rstrip() + ">"

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if ufunc is np.square:
            return self**2
        is_plain_call = method == "__call__" and not options
        if not is_plain_call or ufunc not in BY_UFUNC or any(np.ndim(operand) for operand in operands):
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


def paths_of(quantity: Quantity) -> dict[Source, tuple[str, ...]]:
    """The places that those budgets give their sources. Where two hold one source, the first counts."""
    return {source: path for nest in reversed(quantity._nests) for source, path in nest.paths.items()}


def last_step_of(quantity: Quantity) -> tuple[Operation, tuple[Quantity, ...]] | None:
    """The operation that gave it, with the operands; None if it is linear in its sources."""
    return quantity._step


def celsius_zeros_in(quantity: Quantity) -> float | None:
    """How many times the zero of the Celsius scale is in it; None if it holds no Celsius temperature."""
    return quantity._celsius


def is_in_kelvin(quantity: Quantity) -> bool:
    return quantity._in_kelvin


def in_kelvin(quantity: Quantity) -> Quantity:
    return replace(quantity, _in_kelvin=True)


def difference(first: Quantity, second: Quantity) -> Quantity:
    """Of two values of one kind, on whichever temperature scales they were stated."""
    return replace(first - second, _celsius=None)


def dimension_error(complaint: str, *quantities: Quantity) -> InputError:
    """Dimensions that do not fit often come from a doubtful unit, so the complaint says how any was read."""
    notes = sorted({note for quantity in quantities for note in quantity._notes})
    return InputError(f"{complaint}. {' '.join(notes)}" if notes else complaint)


def notes_of(quantity: Quantity) -> frozenset[str]:
    return quantity._notes


def rounding_of(quantity: Quantity) -> float:
    return quantity._rounding


def with_rounding_as(quantity: Quantity, source: Source) -> Quantity:
    """Its rounding error becomes a source, so that no further budget counts it again."""
    return replace(quantity + error_of(source, quantity._dimension), _rounding=0.0, _is_level=quantity._is_level)


def singularity_of(quantity: Quantity) -> str | None:
    """Why it has no first-order budget; None if it has one."""
    return quantity._singularity


def sensitivities_of(quantity: Quantity) -> dict[Source, float]:
    if not isinstance(quantity._error, UFloat):
        return {}
    return {variable.tag: float(slope) for variable, slope in quantity._error.derivatives.items()}


def restricted(quantity: Quantity, keep: Callable[[Source], bool]) -> Quantity:
    """The same value, linear in only some of its sources."""
    slopes = quantity._error.derivatives if isinstance(quantity._error, UFloat) else {}
    kept = [slope * variable for variable, slope in slopes.items() if keep(variable.tag)]
    return Quantity(quantity.value, quantity._dimension, sum(kept) if kept else None, quantity._nests)


def without(quantity: Quantity, source: Source) -> Quantity:
    """A quantity that is linear in its sources, less one of them."""
    return replace(quantity, _error=restricted(quantity, lambda other: other is not source)._error)


def nested(quantity: Quantity, nest: Nest) -> Quantity:
    return replace(quantity, _nests=(nest,))


def with_note(quantity: Quantity, note: str) -> Quantity:
    """A note becomes a warning of every budget that uses the quantity."""
    return replace(quantity, _notes=quantity._notes | {note})


def bare_error(quantity: Quantity, nest: Nest) -> Quantity:
    """Its first-order error alone, as a pure number of value zero, with the rows that `nest` gives it."""
    return Quantity(0.0, (), quantity._error, (replace(nest, is_linearised=True),))


def apply(operation: Operation, *given: Operand) -> Quantity:
    """GUM eq. 11b, one operation at a time."""
    operands = _with_decibels_matched(operation, tuple(map(as_quantity, given)))
    uncertain = [operand._error is not None for operand in operands]
    if operation is POWER and uncertain[1] and operands[0]._dimension:
        raise InputError("an exponent must be exact if its base has a unit")
    values = [operand.value for operand in operands]
    try:
        dimension = operation.dimension([operand._dimension for operand in operands], values)
    except InputError as complaint:
        raise dimension_error(str(complaint), *operands) from None
    value, slopes = _value_and_slopes(operation, values)
    if not math.isfinite(value):
        raise InputError(f"{_spelled(operation, operands)} has no finite real value")

    error = _chained_error(operands, slopes)
    unexpanded = sum(operand._unexpanded for operand in operands)
    if unexpanded > _MOST_UNEXPANDED and error is not None:
        collected = error.derivatives  # Asking for them makes the package collect its terms.
        unexpanded = 1 if collected else 0

    is_linear = _is_linear(operation, uncertain)
    is_curved = any(uncertain) and (not is_linear or any(operand._step for operand in operands))
    step = (operation, operands) if is_curved else None
    celsius = _celsius_zeros(operation, operands, slopes, is_linear)
    kelvin = _counts_from_absolute_zero(operation, operands, celsius)
    notes = frozenset[str]().union(*(operand._notes for operand in operands))
    rounding = _chained_rounding(operation, operands, slopes, value)
    singularity = _singularity(operation, operands, slopes)
    nests = _joined_nests(operands)
    is_level = not dimension and _gives_a_level(operation, operands)
    return Quantity(
        value, dimension, error, nests, step, celsius, notes, unexpanded, rounding, singularity, is_level, kelvin
    )


def as_decibels(level: Quantity) -> Quantity:
    """Only the model can say whether a ratio is of powers or of amplitudes, so it must take the logarithm itself."""
    if not level._is_level:
        raise InputError(
            "a pure number is not in dB; write 10 * log10(ratio) for powers, or 20 * log10(ratio) for amplitudes, "
            "and state in dB any input that is added to it"
        )
    return level * Quantity(1.0, DECIBEL)


def _with_decibels_matched(operation: Operation, operands: tuple[Quantity, ...]) -> tuple[Quantity, ...]:
    """A level adds to a quantity in dB, and 10^(x/20) turns one in dB back into a ratio."""
    first, last = operands[0], operands[-1]
    if DECIBEL not in (first._dimension, last._dimension):
        return operands
    if operation in _SUMS:
        return tuple(as_decibels(operand) if operand._is_level else operand for operand in operands)
    if operation is POWER and first.value == 10 and first._error is None and not first._dimension:
        return first, last / Quantity(1.0, DECIBEL)
    return operands


def _gives_a_level(operation: Operation, operands: tuple[Quantity, ...]) -> bool:
    first, last = operands[0]._is_level, operands[-1]._is_level
    if not (first or last):
        return operation is _LOG10
    if operation is MULTIPLY:
        return first != last
    if operation is DIVIDE:
        return not last
    if operation in _SUMS:  # An error of 2 % is not one of 0.02 dB.
        return all(operand._is_level or operand._error is None for operand in operands)
    return operation is FUNCTIONS["abs"]


def _value_and_slopes(operation: Operation, values: list[float]) -> tuple[float, list[float]]:
    """In NumPy's arithmetic, which gives infinity or NaN where Python's would raise."""
    numbers = [np.float64(value) for value in values]
    with np.errstate(all="ignore"):
        result = operation.function(*numbers)
        slopes = [float(slope) for slope in operation.slopes(*numbers, result)]
    return float(result), slopes


def _chained_error(operands: tuple[Quantity, ...], slopes: list[float]) -> Any:
    """The sum of each operand's error times its slope; None if all are exact."""
    error = None
    for operand, slope in zip(operands, slopes, strict=True):
        if operand._error is None:
            continue
        if not math.isfinite(slope):
            slope = 0.0  # Either none of its sources has any uncertainty, or the result is marked as singular.
        term = operand._error if slope == 1 else operand._error * slope
        error = term if error is None else error + term
    return error


def _chained_rounding(operation: Operation, operands: tuple[Quantity, ...], slopes: list[float], value: float) -> float:
    """The operands' rounding errors times their slopes, and that of this step."""
    if operation in _SUMS:
        terms = [slope * operand.value for operand, slope in zip(operands, slopes, strict=True)]
        rounding = abs(math.fsum([*terms, -value]))
    else:
        rounding = math.ulp(value) / 2
    for operand, slope in zip(operands, slopes, strict=True):
        if math.isfinite(slope):
            rounding += abs(slope) * operand._rounding
    return rounding


def _is_linear(operation: Operation, uncertain: list[bool]) -> bool:
    """Whether the operation is linear in those operands that are uncertain."""
    if operation is MULTIPLY:
        return not all(uncertain)
    if operation is DIVIDE:
        return not uncertain[1]
    return operation in _SUMS


def _joined_nests(operands: tuple[Quantity, ...]) -> tuple[Nest, ...]:
    nests = operands[0]._nests
    for operand in operands[1:]:
        if operand._nests:
            nests += tuple(nest for nest in operand._nests if nest not in nests)
    return nests


def _celsius_zeros(
    operation: Operation, operands: tuple[Quantity, ...], slopes: list[float], is_linear: bool
) -> float | None:
    """Sums and means of Celsius temperatures keep count of the scale's zero. Any other step loses count."""
    zeros = [
        slope * operand._celsius
        for operand, slope in zip(operands, slopes, strict=True)
        if operand._celsius is not None
    ]
    if zeros and (operation in _SUMS or (is_linear and _scales_a_temperature(operation, operands))):
        return math.fsum(zeros)
    return None


def _counts_from_absolute_zero(operation: Operation, operands: tuple[Quantity, ...], zeros: float | None) -> bool:
    """A step that loses count of the Celsius `zeros` is refused, unless each such temperature was stated in K."""
    in_celsius = [operand for operand in operands if abs(operand._celsius or 0) > CELSIUS_SLACK]
    are_in_kelvin = all(operand._in_kelvin for operand in in_celsius)
    if zeros is None and not are_in_kelvin:
        raise InputError(CELSIUS_IN_A_PRODUCT)
    has_one_in_kelvin = any(operand._celsius is None and operand.value >= COLDEST_FROM_KELVIN for operand in operands)
    return bool(zeros) and (are_in_kelvin or (operation is SUBTRACT and has_one_in_kelvin))  # As in 300 K − 20 °C.


def _scales_a_temperature(operation: Operation, operands: tuple[Quantity, ...]) -> bool:
    """Whether a product or quotient that holds a Celsius temperature scales it by an exact pure number."""
    left, right = operands
    factor = left if operation is MULTIPLY and right._celsius is not None else right
    return factor._celsius is None and factor._error is None and not factor._dimension


def _spelled(operation: Operation, operands: tuple[Quantity, ...]) -> str:
    numbers = [f"{operand.value:g}" for operand in operands]
    if operation.name.isalnum():
        return f"{operation.name}({', '.join(numbers)})"
    return f" {operation.name} ".join(numbers)


def _singularity(operation: Operation, operands: tuple[Quantity, ...], slopes: list[float]) -> str | None:
    for operand, slope in zip(operands, slopes, strict=True):
        if operand._singularity:
            return operand._singularity
        if math.isfinite(slope):
            continue
        names = [f"'{source.path[0]}'" for source in sensitivities_of(operand) if source.uncertainty.standard]
        if names:
            listed = ", ".join(dict.fromkeys(names[:_MOST_NAMED]))
            return f"{_spelled(operation, operands)} has no finite derivative with respect to {listed}"
    return None


def exact_in(unit: Unit, si_value: float) -> Quantity:
    """An exact value that was stated in `unit`. It remembers if that was a Celsius temperature."""
    is_count = si_value % 1 == 0 and abs(si_value) < _LARGEST_COUNT
    return Quantity(
        si_value,
        unit.dimension,
        _celsius=1.0 if unit.offset else None,
        _notes=frozenset(unit.remarks),
        _rounding=0.0 if is_count else math.ulp(si_value) / 2,
    )


def as_quantity(value: Operand) -> Quantity:
    """A number, or a string such as "25 °C", as an exact quantity."""
    if isinstance(value, Quantity):
        return value
    number, text = number_and_unit(value)
    unit = parse_unit(text)
    exact = exact_in(unit, number * unit.scale + unit.offset)
    if isinstance(value, str) and _has_more_digits_than_a_float(value):
        return replace(exact, _rounding=math.ulp(exact.value) / 2)
    return exact


def _has_more_digits_than_a_float(text: str) -> bool:
    mantissa, *_ = re.split(r"[^\d.,+-]", text.strip(), maxsplit=1)
    return len(re.sub(r"\D", "", mantissa).strip("0")) > sys.float_info.dig


def number_and_unit(value: object) -> tuple[float, str]:
    if isinstance(value, str):
        return split_quantity(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.integer | np.floating)
        or not -LARGEST_NUMBER < value < LARGEST_NUMBER
    ):
        raise InputError(f'a value must be a finite number, or a string such as "2 mm"; this is {str(value)[:40]}')
    return float(value), ""


def error_of(source: Source, dimension: Dimension = ()) -> Quantity:
    """The source's error: zero, with a sensitivity of one. Call it once per source."""
    # The package only carries derivatives; budgets apply the real uncertainties and correlations.
    return Quantity(0.0, dimension, ufloat(0.0, 1.0, tag=source), _notes=frozenset(source.uncertainty.remarks))


def weighted_sum(weights: Iterable[float], quantities: Iterable[Quantity]) -> Quantity:
    """The linear combination of those quantities whose weight is not zero."""
    return linear_combination(
        (weight, quantity) for weight, quantity in zip(weights, quantities, strict=True) if weight
    )


def linear_combination(terms: Iterable[tuple[float, Quantity]]) -> Quantity:
    """Σ wᵢqᵢ, of pure numbers that are linear in their sources. A source whose weight is zero keeps its row.

    The terms are collected once. A chain of additions would collect the growing sum again and again.
    """
    value = 0.0
    error = None
    nests: dict[Nest, None] = {}
    notes = frozenset[str]()
    for given_weight, quantity in terms:
        assert not quantity._dimension and not quantity._step
        weight, _ = number_and_unit(given_weight)  # It refuses one that is not finite.
        value += weight * quantity.value
        nests.update(dict.fromkeys(quantity._nests))
        notes |= quantity._notes
        if quantity._error is not None:
            term = _collected(quantity._error) * weight
            error = term if error is None else error + term
    return Quantity(value, _error=None if error is None else _collected(error), _nests=tuple(nests), _notes=notes)


def _collected(error: Any) -> Any:
    """Asking for an error's derivatives makes the package collect its terms, and keep them for every later use."""
    _ = error.derivatives
    return error


def is_uncertain(value: object) -> bool:
    return isinstance(value, Quantity | UFloat)
