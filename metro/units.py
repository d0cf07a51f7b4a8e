"""Numbers with units, as text, to SI. Pint is loaded only for a unit that is not common."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Any

from metro.errors import InputError, quoted

# Powers of the SI base units, sorted by symbol: (("m", 2.0), ("s", -1.0)).
Dimension = tuple[tuple[str, float], ...]

_BASE_UNITS = {
    "[length]": "m",
    "[mass]": "kg",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Pint evaluates arithmetic, so digits pass only as a small exponent or as the 1 of "1/K".
_UNIT_SYNTAX = re.compile(r"(?:1(?=\s*/))?(?:[^\W\d]|[°%‰/() ]|\*(?!\*)|\^-?\d(?:\.5)?(?![\d^\s)]*[\d^]))*")
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


@dataclass(frozen=True)
class Unit:
    """SI value = number × scale + offset. A difference, such as an uncertainty, takes no offset."""

    scale: float
    offset: float
    dimension: Dimension


# The decibel is a dimension of its own, so that it adds only to itself.
_OWN_UNITS = {"dB": Unit(1.0, 0.0, (("dB", 1.0),)), "ppb": Unit(1e-9, 0.0, ())}
# Pint takes half a second to load, and most budgets need no more than these.
_COMMON = {
    **{
        prefix + symbol: Unit(scale, 0.0, ((symbol, 1.0),))
        for symbol in ("m", "s", "K", "A")
        for prefix, scale in (("", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9))
    },
    **dict.fromkeys(("1/K", "K^-1"), Unit(1.0, 0.0, (("K", -1.0),))),
    **{f"{unit}^2/s": Unit(scale, 0.0, (("m", 2.0), ("s", -1.0))) for unit, scale in (("m", 1.0), ("mm", 1e-6))},
    "°C": Unit(1.0, 273.15, (("K", 1.0),)),
    "%": Unit(1e-2, 0.0, ()),
    "ppm": Unit(1e-6, 0.0, ()),
}


def normalise(text: str) -> str:
    """One spelling for ℃ and °C, µ and μ, ² and ^2, full-width forms and the minus sign."""
    text = _SUPERSCRIPTS.sub(lambda power: "^" + power[0], text.replace("º", "°").replace("˚", "°"))
    text = unicodedata.normalize("NFKC", text)
    return text.replace("−", "-").replace("μ", "u").replace("·", "*").replace("**", "^").strip()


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


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def parse_unit(text: str) -> Unit:
    spelled = normalise(text)
    if not spelled:
        return Unit(1.0, 0.0, ())
    return _OWN_UNITS.get(spelled) or _COMMON.get(spelled) or _by_pint(spelled, text)


def _by_pint(spelled: str, text: str) -> Unit:
    if re.search(r"\b(rpm|rps|revolution|turn|cycle)s?\b", spelled):
        raise InputError(f"{quoted(text)} may or may not hold a factor of 2π; write 1/min, Hz or rad/s")
    unknown = InputError(f"{quoted(text)} is not a known unit; write it like mm, ms, °C, % or mm^2/s")
    if len(spelled) > 60 or not _UNIT_SYNTAX.fullmatch(spelled):
        raise unknown
    try:
        units = _registry().parse_units("1" + spelled if spelled.startswith("/") else spelled)
        zero, one = (_registry().Quantity(number, units) for number in (0.0, 1.0))
        unit = Unit(
            scale=float((one - zero).to_base_units().magnitude),
            offset=float(zero.to_base_units().magnitude),
            dimension=tuple(sorted((_BASE_UNITS[base], float(n)) for base, n in units.dimensionality.items())),
        )
    except Exception:  # Pint's tokeniser and parser raise many unrelated types.
        raise unknown from None
    if unit.offset and unit.dimension != (("K", 1.0),):
        raise InputError(f"{quoted(text)} is a logarithmic unit; use dB for a ratio, or a linear unit")
    return unit


def si_symbol(dimension: Dimension) -> str:
    """The coherent SI unit of a dimension, such as "m^2 s^-1"."""
    return " ".join(base if power == 1 else f"{base}^{power:g}" for base, power in dimension)
