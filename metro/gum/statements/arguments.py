"""The types that the public functions take. A wrong one is refused by the argument's name."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from metro.errors import InputError, quoted
from metro.gum.quantity import INPUTS, NUMBERS


class Expected(NamedTuple):
    types: tuple[type, ...]
    words: str


TEXT = Expected((str,), "a string")
FLAG = Expected((bool, np.bool_), "True or False")
WHOLE_NUMBER = Expected((int, np.integer), "a whole number")
NUMBER = Expected(NUMBERS, "a number")
AMOUNT = Expected((*NUMBERS, str), 'a finite number, or a string such as "2 mm"')
OPERAND = Expected((*INPUTS, *AMOUNT.types), f"an input, a ufloat, {AMOUNT.words}")


def require(expected: Expected, argument: str, value: object) -> None:
    if not isinstance(value, expected.types) or (isinstance(value, bool) and expected is not FLAG):
        raise InputError(f"`{argument}` must be {expected.words}; this is {quoted(value)}")


def require_if_given(expected: Expected, **arguments: object) -> None:
    for argument, value in arguments.items():
        if value is not None:
            require(expected, argument, value)


def is_a_list(value: object) -> bool:
    """Or anything else that gives items in turn, such as an array."""
    is_a_scalar = isinstance(value, np.ndarray) and not value.ndim
    return isinstance(value, Iterable) and not is_a_scalar and not isinstance(value, (str, bytes, Mapping))


def amounts_in(argument: str, values: Any) -> list[Any]:
    if not is_a_list(values):
        raise InputError(f"give `{argument}` as a list of at least two")
    amounts = list(values)
    for index, amount in enumerate(amounts):
        require(AMOUNT, f"{argument}[{index}]", amount)
    return amounts
