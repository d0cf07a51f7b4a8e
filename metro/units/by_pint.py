"""Units that only Pint knows. It takes half a second to load, and so is loaded only for these."""

import math
import re
from dataclasses import replace
from functools import cache
from typing import Any

from metro.errors import InputError, quoted
from metro.units.symbols import LABORATORY_UNITS
from metro.units.unit import Unit, si_symbol

LONGEST_UNIT = 60  # Characters.
_BASE_UNITS = {
    "[length]": "m",
    "[mass]": "kg",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
# Pint evaluates arithmetic, so digits pass only as a small exponent or as the 1 of "1/K".
_UNIT_SYNTAX = re.compile(r"(?:1(?=\s*/))?(?:[^\W\d]|[°%‰/() ]|\*(?!\*)|\^-?\d(?:\.5)?(?![\d^\s)]*[\d^]))*")
# Pint's names of the units whose size depends on the country or the trade. It would take the American one.
_REGIONAL = {
    "ton": "tonne, short_ton or long_ton",
    "force_ton": "force_metric_ton, force_short_ton or force_long_ton",
    "hundredweight": "short_hundredweight or long_hundredweight",
    "quarter": "a quarter of a short_hundredweight or of a long_hundredweight",
    "ounce": "avoirdupois_ounce, troy_ounce, US_fluid_ounce or imperial_fluid_ounce",
    "dram": "avoirdupois_dram or apothecary_dram",
    "gallon": "US_liquid_gallon or imperial_gallon",
    "quart": "US_liquid_quart or imperial_quart",
    "pint": "US_pint or imperial_pint",
    "cup": "US_liquid_cup or imperial_cup",
    "gill": "US_liquid_gill or imperial_gill",
    "fluid_ounce": "US_fluid_ounce or imperial_fluid_ounce",
    "fluid_dram": "US_fluid_dram or imperial_fluid_drachm",
    "minim": "an American one (write 61.61 uL) or imperial_minim",
    "teaspoon": "an American one (write 4.929 mL) or a metric one (write 5 mL)",
    "tablespoon": "an American one (write 14.79 mL) or a metric one (write 15 mL)",
    "barrel": "oil_barrel, beer_barrel or imperial_barrel",
    "bushel": "an American one (write 35.24 L) or imperial_bushel",
    "peck": "an American one (write 8.810 L) or imperial_peck",
    "mile": "international_mile or nautical_mile",
    "horsepower": "UK_horsepower or metric_horsepower",
    "therm": "EC_therm or US_therm",
}


class UnknownUnit(InputError):
    """The text is no unit at all, as against one that is ambiguous."""


def unknown_unit(text: str) -> UnknownUnit:
    return UnknownUnit(f"{quoted(text)} is not a known unit; write it like mm, ms, °C, % or mm^2/s")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def is_formal(spelled: str) -> bool:
    """Whether products and powers are written as arithmetic has them, as in ms^-1 and not in ms-1."""
    return bool(_UNIT_SYNTAX.fullmatch(spelled))


def as_pint_reads(spelled: str, text: str) -> Unit:
    """`text` is what the user wrote, for messages."""
    if re.search(r"\b(rpm|rps|revolution|turn|cycle)s?\b", spelled):
        raise InputError(f"{quoted(text)} may or may not hold a factor of 2π; write 1/min, Hz or rad/s")
    if len(spelled) > LONGEST_UNIT or not is_formal(spelled):
        raise unknown_unit(text)
    try:
        units = _registry().parse_units("1" + spelled if spelled.startswith("/") else spelled)
        zero, one = (_registry().Quantity(number, units) for number in (0.0, 1.0))
        unit = Unit(
            scale=float((one - zero).to_base_units().magnitude),
            offset=float(zero.to_base_units().magnitude),
            dimension=tuple(sorted((_BASE_UNITS[base], float(n)) for base, n in units.dimensionality.items())),
        )
    except Exception:  # Pint's tokeniser and parser raise many unrelated types.
        raise unknown_unit(text) from None
    if unit.offset and unit.dimension != (("K", 1.0),):
        raise InputError(
            f"{quoted(text)} is a logarithmic unit; use dB for a ratio, or a linear unit. "
            "For a level in dBm, write its number in dB, which is then the ratio to 1 mW"
        )
    return unit


def uncommon_unit(word: str, text: str) -> Unit:
    """Pint tries every prefix on every unit and constant, and a plural too, so its reading is spelled out."""
    unit = as_pint_reads(word, text)
    name = _registry().get_name(word)
    if not name:  # The word "dimensionless".
        return unit
    _require_one_meaning(word, name, unit)
    size = f"{unit.scale:.6g} {si_symbol(unit.dimension)}".strip()
    remark = f"The unit {quoted(word)} is read as {name.replace('_', ' ')}, which is {size}. Check that this is meant."
    is_angle = _registry().get_root_units(word)[1] == _registry().radian
    return replace(unit, is_angle=is_angle, remarks=(remark,))


def _require_one_meaning(word: str, name: str, unit: Unit) -> None:
    """No check of dimensions could tell two meanings of one dimension apart."""
    (_, stem, _), *_ = _registry().parse_unit_name(word)
    is_qualified = "_" in word and not word.startswith(stem)  # As short_ton is.
    if stem in _REGIONAL and not is_qualified:
        raise InputError(f"{quoted(word)} is ambiguous: it may be {_REGIONAL[stem]}; write the one that is meant")
    for symbol, usual in LABORATORY_UNITS.items():
        is_alike = symbol.casefold() == word.casefold() and usual.dimension == unit.dimension
        if is_alike and not math.isclose(usual.scale, unit.scale):
            raise InputError(f"{quoted(word)} is ambiguous: it may be {symbol} or {name}; write the one that is meant")
