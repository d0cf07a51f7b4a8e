"""Degrees Celsius and decibels, whose arithmetic needs more than a check of dimensions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from metro.errors import InputError
from metro.gum.arithmetic.operations import DIVIDE, FUNCTIONS, LOG10, MULTIPLY, SUBTRACT, SUMS, Operation
from metro.units import Dimension

CELSIUS_SLACK = 1e-9  # For rounding error in a count of the Celsius scale's zeros, as in a mean of three.
COLDEST_FROM_KELVIN = 200  # K. A smaller amount in K may well be a difference.
CELSIUS_IN_A_PRODUCT = (
    "a temperature in °C is multiplied or passed to a function, where it could count from 0 °C or from absolute zero. "
    "Write a difference in K, or subtract a reference temperature in °C. To count from absolute zero, write the "
    'temperature in K, or take it through an intermediate result with unit = "K"'
)


class Scale(NamedTuple):
    """What a dimension does not say of a quantity's unit."""

    celsius_zeros: float | None = None  # How many times the zero of the Celsius scale is in it.
    in_kelvin: bool = False  # Whether it was restated in K, so that no product of it is ambiguous.
    is_level: bool = False  # Whether it is a pure number with a term such as 20 log10(ratio), and so may be in dB.


PLAIN = Scale()
CELSIUS = Scale(celsius_zeros=1.0)


class OnScale(NamedTuple):
    """An operand, as far as these rules need it."""

    value: float
    dimension: Dimension
    scale: Scale
    is_exact: bool


def scale_after(operation: Operation, operands: Sequence[OnScale], value: float, dimension: Dimension) -> Scale:
    """The scale of a step's result, which has this `value` and `dimension`."""
    zeros = _celsius_zeros(operation, operands, value)
    in_kelvin = _counts_from_absolute_zero(operation, operands, zeros)
    return Scale(zeros, in_kelvin, is_level=not dimension and _gives_a_level(operation, operands))


def _celsius_zeros(operation: Operation, operands: Sequence[OnScale], value: float) -> float | None:
    """Sums and means of Celsius temperatures keep count of the scale's zero. Any other step loses count."""
    counts = [operand.scale.celsius_zeros for operand in operands]
    if all(count is None for count in counts) or not (operation in SUMS or _scales_a_temperature(operation, operands)):
        return None
    slopes = operation.slopes(*(operand.value for operand in operands), value)
    return math.fsum(slope * count for slope, count in zip(slopes, counts, strict=True) if count is not None)


def _scales_a_temperature(operation: Operation, operands: Sequence[OnScale]) -> bool:
    """Whether a step that holds a Celsius temperature multiplies or divides it by an exact pure number."""
    if operation not in (MULTIPLY, DIVIDE):
        return False
    left, right = operands
    factor = left if operation is MULTIPLY and right.scale.celsius_zeros is not None else right
    return factor.scale.celsius_zeros is None and factor.is_exact and not factor.dimension


def _counts_from_absolute_zero(operation: Operation, operands: Sequence[OnScale], zeros: float | None) -> bool:
    """A step that loses count of the Celsius `zeros` is refused, unless each such temperature was stated in K."""
    in_celsius = [operand for operand in operands if abs(operand.scale.celsius_zeros or 0) > CELSIUS_SLACK]
    are_in_kelvin = all(operand.scale.in_kelvin for operand in in_celsius)
    if zeros is None and not are_in_kelvin:
        raise InputError(CELSIUS_IN_A_PRODUCT)
    has_one_in_kelvin = any(
        operand.scale.celsius_zeros is None and operand.value >= COLDEST_FROM_KELVIN for operand in operands
    )
    return bool(zeros) and (are_in_kelvin or (operation is SUBTRACT and has_one_in_kelvin))  # As in 300 K − 20 °C.


def _gives_a_level(operation: Operation, operands: Sequence[OnScale]) -> bool:
    first, last = operands[0].scale.is_level, operands[-1].scale.is_level
    if not (first or last):
        return operation is LOG10
    if operation is MULTIPLY:
        return first != last
    if operation is DIVIDE:
        return not last
    if operation in SUMS:  # An error of 2 % is not one of 0.02 dB.
        return all(operand.scale.is_level or operand.is_exact for operand in operands)
    return operation is FUNCTIONS["abs"]
