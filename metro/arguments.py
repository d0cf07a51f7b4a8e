"""The check of a public call's arguments against their annotations."""

import inspect
from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

from pydantic import ConfigDict, ValidationError, validate_call

from metro.errors import InputError, Key, suggest

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def checked(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """A wrong argument raises an InputError that names it."""
    signature = inspect.signature(function)

    @cache
    def validator() -> Callable[..., dict[str, object]]:
        """It only hands the arguments back, so that a ValidationError from inside the call is not taken for its own."""
        return validate_call(config=ConfigDict(arbitrary_types_allowed=True))(wraps(function)(lambda **named: named))

    @wraps(function)
    def call(*positional: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        if unknown := [name for name in named if name not in signature.parameters]:
            known = [name for name in signature.parameters if name != "self"]
            raise InputError(
                f"unknown argument; {suggest(unknown[0], known) if known else 'remove it'}", Key(unknown[0])
            )
        try:
            given = signature.bind(*positional, **named).arguments
        except TypeError as error:
            raise InputError(f"{function.__qualname__.removesuffix('.__init__')}: {error}") from None
        try:
            valid = validator()(**given)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].replace("Input should", "this must").removeprefix("Value error, ")
            raise InputError(cause, Key("", fault["loc"][0])) from None
        return function(**valid)  # type: ignore[arg-type, call-arg]

    return call
