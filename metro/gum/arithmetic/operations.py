"""The operations that a model may use: one table for values, derivatives, dimensions and samples."""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from metro.errors import InputError
from metro.units import Dimension, si_symbol

# From the dimensions of the first and the last operand, and the value of the last.
_Rule = Callable[[Dimension, Dimension, float], Dimension]


@dataclass(frozen=True, eq=False)
class Operation:
    """`slopes` takes the operands and the result, and gives the derivative with respect to each operand."""

    name: str
    function: np.ufunc
    on_floats: Callable[..., float]  # It raises where `function` gives NaN or infinity.
    slopes: Callable[..., tuple[Any, ...]]
    dimension: _Rule

    def __reduce__(self) -> tuple[Any, ...]:
        return _operation_of, (self.function,)  # Lambdas cannot be sent to another process.


def _operation_of(function: np.ufunc) -> Operation:
    return BY_UFUNC[function]


def _tidy(powers: Iterable[tuple[str, float]]) -> Dimension:
    """Rounded, so that three cube roots of a metre make a metre, and without the powers that cancel."""
    return tuple(sorted((base, round(power, 9)) for base, power in powers if round(power, 6)))


def _same(first: Dimension, last: Dimension, value: float) -> Dimension:
    if first != last:
        left, right = (si_symbol(dimension) or "a pure number" for dimension in (first, last))
        raise InputError(f"cannot add, subtract or compare {left} and {right}")
    return first


@lru_cache(1024)
def _times_power(left: Dimension, right: Dimension, exponent: float) -> Dimension:
    """The dimension of left × right^exponent."""
    if not right:
        return left
    powers = dict(left)
    for base, power in right:
        powers[base] = powers.get(base, 0) + exponent * power
    return _tidy(powers.items())


def _product(sign: int) -> _Rule:
    return lambda left, right, value: _times_power(left, right, sign)


def _power(of_base: Dimension, of_exponent: Dimension, exponent: float) -> Dimension:
    if of_exponent:
        raise InputError(f"an exponent must be a pure number, and this is in {si_symbol(of_exponent)}")
    return _times_power((), of_base, exponent)


def _root(first: Dimension, last: Dimension, value: float) -> Dimension:
    return _times_power((), first, 0.5)


def _power_slopes(base: Any, exponent: Any, result: Any) -> tuple[Any, Any]:
    """The general formulas give NaN for the slopes of x⁰ and 0ˣ, which are zero."""
    by_base = _zero_with(exponent, exponent * base ** (exponent - 1))
    by_exponent = _zero_with(result, result * np.log(base))
    return by_base, by_exponent


def _zero_with(factor: Any, product: Any) -> Any:
    if isinstance(factor, np.ndarray):
        return np.where(factor != 0, product, 0.0)
    return product if factor else 0.0


def _angle(first: Dimension, last: Dimension, value: float) -> Dimension:
    _same(first, last, value)
    return ()


def _function(name: str, function: np.ufunc, on_floats: Callable[..., float], slope: Callable[..., Any]) -> Operation:
    def rule(first: Dimension, last: Dimension, value: float) -> Dimension:
        if first:
            raise InputError(f"{name} takes a pure number or an angle, and is given {si_symbol(first)}")
        return ()

    return Operation(name, function, on_floats, lambda x, y: (slope(x, y),), rule)


ADD = Operation("+", np.add, operator.add, lambda a, b, y: (1.0, 1.0), _same)
SUBTRACT = Operation("-", np.subtract, operator.sub, lambda a, b, y: (1.0, -1.0), _same)
MULTIPLY = Operation("*", np.multiply, operator.mul, lambda a, b, y: (b, a), _product(1))
DIVIDE = Operation("/", np.divide, operator.truediv, lambda a, b, y: (1 / b, -y / b), _product(-1))
POWER = Operation("^", np.power, math.pow, _power_slopes, _power)
NEGATE = Operation("-", np.negative, operator.neg, lambda x, y: (-1.0,), _same)
SUMS = (ADD, SUBTRACT, NEGATE)
FUNCTIONS = {
    operation.name: operation
    for operation in (
        Operation("sqrt", np.sqrt, math.sqrt, lambda x, y: (0.5 / y,), _root),
        Operation("abs", np.absolute, math.fabs, lambda x, y: (x / y,), _same),
        Operation("atan2", np.arctan2, math.atan2, lambda a, b, y: (b / (a * a + b * b), -a / (a * a + b * b)), _angle),
        _function("exp", np.exp, math.exp, lambda x, y: y),
        _function("ln", np.log, math.log, lambda x, y: 1 / x),
        _function("log", np.log, math.log, lambda x, y: 1 / x),
        _function("log10", np.log10, math.log10, lambda x, y: 1 / (x * np.log(10))),
        _function("sin", np.sin, math.sin, lambda x, y: np.cos(x)),
        _function("cos", np.cos, math.cos, lambda x, y: -np.sin(x)),
        _function("tan", np.tan, math.tan, lambda x, y: 1 + y * y),
        _function("asin", np.arcsin, math.asin, lambda x, y: 1 / np.sqrt(1 - x * x)),
        _function("acos", np.arccos, math.acos, lambda x, y: -1 / np.sqrt(1 - x * x)),
        _function("atan", np.arctan, math.atan, lambda x, y: 1 / (1 + x * x)),
        _function("sinh", np.sinh, math.sinh, lambda x, y: np.cosh(x)),
        _function("cosh", np.cosh, math.cosh, lambda x, y: np.sinh(x)),
        _function("tanh", np.tanh, math.tanh, lambda x, y: 1 - y * y),
    )
}
LOG10 = FUNCTIONS["log10"]
BY_UFUNC = {
    operation.function: operation for operation in (ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, NEGATE, *FUNCTIONS.values())
}
