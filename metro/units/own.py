"""Units of the user's own, such as HRC. Each is a dimension by itself, so it converts to nothing else."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from metro.errors import InputError, quoted
from metro.units.spelling import normalise
from metro.units.symbols import LABORATORY_UNITS

# As in HRC, °Bx, Shore A, HV0.3 and HBW 2.5/187.5.
_NAME = re.compile(r"(?:[^\W\d]|°)\w{0,19}(?: \w{1,10})?(?:(?<=\d)[./]\d{1,4}){0,3}")
_DECLARED: ContextVar[tuple[str, ...]] = ContextVar("own_units", default=())


@contextmanager
def own_units(*names: str) -> Iterator[None]:
    """Declare units of your own, such as a hardness scale. Each converts to nothing else.

    Args:
        *names: Short words, which are not units already.

    Returns:
        A `with` block, within which these names are units.

    >>> import metro
    >>> with metro.own_units("HRC"):
    ...     metro.type_b("hardness", "45 HRC", standard="0.3 HRC")
    <Quantity 45 HRC, u = 0.3 HRC>
    """
    token = _DECLARED.set(tuple(map(_checked, names)))
    try:
        yield
    finally:
        _DECLARED.reset(token)


def declared_units() -> tuple[str, ...]:
    return _DECLARED.get()


def _checked(name: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"each of the `names` is a short word in a string, such as HRC; this is {quoted(name)}")
    spelled = normalise(name)
    if not _NAME.fullmatch(spelled):
        raise InputError(f"a unit of your own is a short word, such as HRC or HV10, and this is {quoted(name)}")
    if not LABORATORY_UNITS.keys().isdisjoint([spelled, spelled.split()[0]]):
        raise InputError(f"{quoted(name)} is a unit already, and cannot be one of your own")
    return spelled
