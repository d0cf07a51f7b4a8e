"""What a unit's text means, as a laboratory writes it. Where it has two likely meanings, both are named."""

import math
from dataclasses import replace
from functools import cache, lru_cache

from metro.errors import InputError, quoted
from metro.units.by_pint import LONGEST_UNIT, uncommon_unit, unknown_unit
from metro.units.own import declared_units
from metro.units.spelling import ungarbled
from metro.units.symbols import AMBIGUOUS, LABORATORY_UNITS, run_together
from metro.units.terms import Term, terms_of
from metro.units.unit import ONE, Dimension, Unit, product

# Quantities whose units have several factors. They decide whether the K of "J/g K" is below the line.
_COMPOUND_QUANTITIES = (
    "W/(m K)",  # Thermal conductivity.
    "W/(m^2 K)",  # Heat-transfer coefficient.
    "W/(m^2 K^4)",  # The Stefan–Boltzmann constant.
    "W/(m K^2)",  # The slope of a conductivity, and the thermoelectric power factor.
    "J/(kg K)",
    "J/(mol K)",
    "J/(m^3 K)",
    "J/(m^2 K s^0.5)",  # Effusivity.
    "m^2 K/W",  # Contact resistance.
    "m K/W",  # Thermal resistivity.
    "1/K",  # Expansion, as in µm/m K.
    "Pa s",
    "kg/(m^2 s)",  # Mass flux.
    "mol/(m^2 s)",
    "m^2/(V s)",  # Mobility.
    "ohm m",
    "H",
)
# The m of these may be a metre, and not a prefix.
_METRE_OR_MILLI = {"mK": "K", "mk": "K", "m°C": "°C", "ms": "s"}
# Where the metre gives one of these quantities, both readings are in use.
_EITHER_METRE_OR_MILLI = ("1/K", "m/s", "m/s^2", "N", "Pa s", "m K/W")
_SMALL_POWERS = ("uW", "nW", "pW", "fW")  # Per millikelvin, these are a cryostat's thermal conductances.
_DEGREE_OR_ELECTRICAL = {"C": ("°C", "coulomb"), "F": ("°F", "farad")}
# The C and F of these cannot mean degrees, as those of C/min and ppm/C may. Nor is this Mg a slip for mg.
_BEYOND_DOUBT = {
    "Mg/m^3": "t/m^3",
    "Mg/m3": "t/m^3",
    "Mg m^-3": "t/m^3",
    "F/m": "farad/m",
    "F m^-1": "farad/m",
    "C/kg": "coulomb/kg",
    "C/mol": "coulomb/mol",
    "C/m^2": "coulomb/m^2",
    "C/N": "coulomb/N",
}
_ACIDITY = replace(ONE, remarks=("The unit 'pH' is read as an acidity, a pure number, and not as the picohenry.",))
_SCALES = (1e-100, 1e100)  # Beyond these, a conversion could overflow.


class _TwoReadings(InputError):
    """`loose` is what a laboratory may mean, and `strict` what the SI's rules say. They differ in dimension."""

    def __init__(self, text: str, factor: float, loose: list[Term], strict: list[Term]) -> None:
        self.loose = _written(factor, loose)
        self.strict = _written(factor, strict)
        super().__init__(str(_ambiguous(text, self.loose, self.strict)))


def parse_unit(text: str, expected: Dimension | None = None) -> Unit:
    """Of two readings, the one with the `expected` dimension counts. Checking the dimension is left to the caller."""
    return _settled(text, expected, declared_units())


@lru_cache(maxsize=4096)
def is_common_unit(text: str) -> bool:
    """Whether it is made of the symbols that laboratories use. That is known without loading Pint."""
    if not 0 < len(text) <= LONGEST_UNIT:
        return False
    try:
        terms = [single for term in terms_of(ungarbled(text), text)[1] for single in _separated(term, text)]
    except InputError:
        return False
    return all(term.symbol in LABORATORY_UNITS or term.symbol in _METRE_OR_MILLI for term in terms)


@cache
def _settled(text: str, expected: Dimension | None, own: tuple[str, ...]) -> Unit:
    """The user's `own` units are an argument so that the cache tells their readings apart."""
    try:
        return _parse(text)
    except _TwoReadings as readings:
        both = (_parse(readings.loose), _parse(readings.strict))
        fitting = [unit for unit in both if unit.dimension == expected]
        if len(fitting) != 1:
            raise
        return fitting[0]


def _parse(text: str) -> Unit:
    spelled = ungarbled(text)
    if not spelled:
        return ONE
    if len(spelled) > LONGEST_UNIT:
        raise unknown_unit(text)
    factor, terms = terms_of(_BEYOND_DOUBT.get(spelled, spelled), text, declared_units())
    terms = [single for term in terms for single in _separated(term, text)]
    try:
        _require_degree_signs(factor, terms, text)
        terms = _with_metres(factor, terms, text)
        terms = _grouped(factor, terms, text)
        unit = product([(Unit(factor, 0.0, ()), 1), (_product(terms, text), 1)])
    except ArithmeticError:
        raise unknown_unit(text) from None
    least, most = _SCALES
    if not least < unit.scale < most:
        raise unknown_unit(text)
    if len(terms) == 1 and terms[0].power * terms[0].outer == 1:
        return replace(unit, offset=_symbol(terms[0].symbol, text).offset)
    return unit


def _symbol(symbol: str, text: str) -> Unit:
    if symbol in LABORATORY_UNITS:
        return LABORATORY_UNITS[symbol]
    if symbol in declared_units():
        return Unit(1.0, 0.0, ((symbol, 1.0),))
    if symbol == "pH":
        return _ACIDITY
    if symbol in AMBIGUOUS:
        raise InputError(f"{quoted(symbol)} is ambiguous: it may be {AMBIGUOUS[symbol]}")
    return uncommon_unit(symbol, text)


def _product(terms: list[Term], text: str) -> Unit:
    factors = []
    for term in terms:
        factors.append((_symbol(term.symbol, text), term.power * term.outer))
        factors.append((Unit(term.multiple, 0.0, ()), term.outer))
    return product(factors)


@cache
def _dimensions(units: tuple[str, ...]) -> set[Dimension]:
    return {_product(terms_of(unit, unit)[1], unit).dimension for unit in units}


def _pair(term: Term, first: str, second: str) -> list[Term]:
    """A power belongs to the last symbol alone, as in Wm-2."""
    return [replace(term, symbol=first, power=1.0), replace(term, symbol=second, multiple=1.0)]


def _separated(term: Term, text: str) -> list[Term]:
    """Symbols that are run together, as two terms."""
    has_power = term.power != 1
    if term.symbol in LABORATORY_UNITS or term.symbol in _METRE_OR_MILLI or term.symbol in declared_units():
        return [term]
    if term.symbol in AMBIGUOUS and not has_power:
        return [term]
    if term.symbol == "Nm" and term.power == 3:
        raise _ambiguous(text, "a normal cubic metre (write m^3)", "N m^3")
    symbols = run_together(term.symbol, has_power=has_power)
    return _pair(term, *symbols) if symbols else [term]


def _require_degree_signs(factor: float, terms: list[Term], text: str) -> None:
    """C and F are the coulomb and the farad, but more often a temperature that lacks its degree sign."""
    for symbol, meanings in _DEGREE_OR_ELECTRICAL.items():
        if any(term.symbol == symbol for term in terms):
            loose, strict = (
                [replace(term, symbol=meaning) if term.symbol == symbol else term for term in terms]
                for meaning in meanings
            )
            raise _TwoReadings(text, factor, loose, strict)


def _with_metres(factor: float, terms: list[Term], text: str) -> list[Term]:
    """W/mK is a thermal conductivity, µV/mK is per millikelvin, and ms-1 may be either kind."""
    if not any(term.symbol in _METRE_OR_MILLI for term in terms):
        return terms
    with_metres = []
    for term in terms:
        if term.symbol not in _METRE_OR_MILLI:
            with_metres.append(term)
        elif term.power == -1 and term.symbol != "ms":  # W mK-1 can only be W (m K)⁻¹.
            with_metres += _pair(replace(term, power=1.0, outer=-term.outer), "m", _METRE_OR_MILLI[term.symbol])
        else:
            with_metres += _pair(term, "m", _METRE_OR_MILLI[term.symbol])
    dimension = _product(with_metres, text).dimension
    symbols = {term.symbol for term in terms}
    is_conductivity = dimension in _dimensions(("W/(m K)",)) and "ms" not in symbols
    if is_conductivity and symbols.isdisjoint(_SMALL_POWERS):
        return with_metres
    if dimension in _dimensions(("W/(m K^2)",)) or ("m°C" in symbols and dimension in _dimensions(("1/K",))):
        return with_metres
    if not is_conductivity and dimension not in _dimensions(_EITHER_METRE_OR_MILLI):
        return terms
    if dimension in _dimensions(("m K/W",)) and "W" not in symbols:
        return terms  # A thermometer's self-heating, in mK/mW.
    names = {"mK": "millikelvin", "mk": "millikelvin", "m°C": "millikelvin", "ms": "millisecond"}
    with_prefixes = [replace(term, symbol=names.get(term.symbol, term.symbol)) for term in terms]
    raise _TwoReadings(text, factor, with_metres, with_prefixes)


def _grouped(factor: float, terms: list[Term], text: str) -> list[Term]:
    """Laboratories write J/g K for J/(g K), but arithmetic makes it J K/g. The one that is a quantity counts."""
    if not any(term.trailing for term in terms):
        return terms
    by_arithmetic = [replace(term, outer=-term.outer) if term.trailing else term for term in terms]
    below = _product(terms, text)
    above = _product(by_arithmetic, text)
    if (below.dimension, below.scale) == (above.dimension, above.scale):
        return terms
    if any(term.symbol == "sr" and term.outer < 0 for term in terms):  # A radiance, as in W/m² sr nm.
        return terms
    quantities = _dimensions(_COMPOUND_QUANTITIES)
    if (below.dimension in quantities) == (above.dimension in quantities):
        raise _TwoReadings(text, factor, terms, by_arithmetic)
    return terms if below.dimension in quantities else by_arithmetic


def _written(factor: float, terms: list[Term]) -> str:
    """In a spelling that has one meaning."""
    power_of_ten = round(math.log10(factor * math.prod(term.multiple**term.outer for term in terms)))
    above = [f"1e{power_of_ten}"] if power_of_ten else []
    below: list[str] = []
    for term in terms:
        power = term.power * term.outer
        side = above if power > 0 else below
        side.append(term.symbol if abs(power) == 1 else f"{term.symbol}^{abs(power):g}")
    numerator = " ".join(above) or "1"
    if len(below) > 1:
        return f"{numerator}/({' '.join(below)})"
    return "/".join([numerator, *below])


def _ambiguous(text: str, one: str, other: str) -> InputError:
    return InputError(f"{quoted(text)} is ambiguous: it may be {one} or {other}; write the one that is meant")
