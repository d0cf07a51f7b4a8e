"""Whether an uncertainty in % or ppm is relative to its value, which may itself be a fraction."""

import math
import re
from typing import NamedTuple

from metro.errors import InputError, quoted
from metro.units.parser import parse_unit
from metro.units.unit import Dimension

RELATIVE_UNITS = ("%", "‰", "ppm", "ppb", "percent")
_QUALIFIED = re.compile(r"(.*?) *\(?(?<![a-z])(?:(rel(?:ative)?)|abs(?:olute)?)\.?\)?", re.IGNORECASE)
_NAMED_FRACTION = re.compile(r"%|pp[mb][vw]")  # As in %RH and wt%, which are amounts of something.
_TRACE = 1e-6  # Beside a value in µmol/mol or a smaller unit, ppm and ppb are units of the same kind.


class Reading(NamedTuple):
    """`unit` is the uncertainty's unit, without "rel" or "abs". A `remark` says which of two readings was taken."""

    unit: str
    is_relative: bool
    remark: str | None = None


def reading_of(amount: float, amount_unit: str, value: float, value_unit: str) -> Reading:
    """`amount` is in its own unit, and `value` in SI."""
    if qualified := _QUALIFIED.fullmatch(amount_unit):
        is_relative = bool(qualified[2])
        if is_relative and not _is_ratio(qualified[1]):
            raise InputError(f"a relative uncertainty is in % or ppm, and this is in {quoted(qualified[1])}")
        return Reading(qualified[1], is_relative)

    dimension = parse_unit(value_unit).dimension
    has_dimension = bool(dimension)
    if not (value or has_dimension):  # A relative correction, of which any fraction would be zero.
        return Reading(amount_unit, False)
    if amount_unit not in RELATIVE_UNITS:
        is_plain_ratio = _is_ratio(amount_unit, dimension) and not _NAMED_FRACTION.search(amount_unit)  # As µm/m.
        return Reading(amount_unit, is_plain_ratio and has_dimension)
    if _is_ratio(value_unit):
        return _of_a_fraction(amount, amount_unit, value, value_unit)
    if amount_unit != "%" and value_unit.startswith(amount_unit):  # In "0.5 ppm" of 11 ppm/K, the /K may be left out.
        raise InputError(
            f'an uncertainty in {amount_unit} of a value in {value_unit} is ambiguous; write "{amount_unit} rel" for '
            f"a fraction of the value, or state it in {value_unit}"
        )
    return Reading(amount_unit, True)


def _is_ratio(text: str, expected: Dimension | None = None) -> bool:
    unit = parse_unit(text, expected)
    return bool(text) and not unit.dimension and not unit.is_angle


def _of_a_fraction(amount: float, amount_unit: str, value: float, value_unit: str) -> Reading:
    """Only where one of the two readings makes no sense is the other taken."""
    amount_scale = parse_unit(amount_unit).scale
    value_scale = parse_unit(value_unit).scale
    is_same_size = math.isclose(amount_scale, value_scale)
    subject = f"uncertainty in {amount_unit} of a value in {value_unit}"
    choice = f'write "{amount_unit} rel" for a fraction of the value, or "{amount_unit} abs" for a difference'
    if value_scale <= _TRACE and (is_same_size or amount_scale < value_scale):  # No trace is known to a millionth.
        if amount_unit == value_unit:
            return Reading(amount_unit, False)
        return Reading(amount_unit, False, f"An {subject} is read as absolute; to be sure, {choice}.")
    if amount_scale > value_scale and not is_same_size and amount * amount_scale > abs(value):  # As 2 % of 250 ppm.
        return Reading(amount_unit, True, f"An {subject} is read as relative; to be sure, {choice}.")
    raise InputError(f"an {subject} is ambiguous; {choice}")
