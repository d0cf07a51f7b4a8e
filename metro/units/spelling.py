"""One spelling for signs that look alike, and a quantity's number apart from its unit."""

import math
import re
import unicodedata

from metro.errors import InputError, quoted

_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def normalise(text: str) -> str:
    """One spelling for ℃ and °C, µ and μ, ² and ^2, full-width forms and the minus sign."""
    if not text.isascii():
        text = _SUPERSCRIPTS.sub(lambda power: "^" + power[0], text.replace("º", "°").replace("˚", "°"))
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("μ", "u").replace("·", "*")
    return text.replace("**", "^").strip()


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit's text of "2.5 mm". A decimal comma passes unless it could group thousands."""
    match = _NUMBER_AND_UNIT.fullmatch(normalise(text[:200]))
    if match is None:
        raise InputError(f'{quoted(text)} does not start with a number; write it like "2.5 mm"')
    number, unit = match.groups()
    if _THOUSANDS_OR_DECIMAL.fullmatch(number):
        raise InputError(
            f"in {quoted(text)} the comma could mark decimals or thousands; "
            f"write {number.replace(',', '.')} or {number.replace(',', '')}"
        )
    value = float(number.replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is too large a number")
    return value, unit
