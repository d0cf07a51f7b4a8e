"""The symbols that laboratories use, which are read without remark, and those that have two meanings."""

import math

from metro.units.unit import Unit, product

_PREFIXES = {
    "a": ("atto", 1e-18),
    "f": ("femto", 1e-15),
    "p": ("pico", 1e-12),
    "n": ("nano", 1e-9),
    "u": ("micro", 1e-6),
    "m": ("milli", 1e-3),
    "c": ("centi", 1e-2),
    "d": ("deci", 1e-1),
    "da": ("deca", 1e1),
    "h": ("hecto", 1e2),
    "k": ("kilo", 1e3),
    "M": ("mega", 1e6),
    "G": ("giga", 1e9),
    "T": ("tera", 1e12),
    "P": ("peta", 1e15),
}
_DAY = 86400.0  # s
_INCH = 0.0254  # m
_POUND = 0.45359237  # kg
_GRAVITY = 9.80665  # m/s², the standard acceleration
_MERCURY = 13595.1  # kg/m³, the conventional density
_WATER = 1000.0  # kg/m³, likewise


def _unit(scale: float = 1.0, **powers: float) -> Unit:
    return Unit(scale, 0.0, tuple(sorted((base, float(power)) for base, power in powers.items())))


def _angle(radians: float) -> Unit:
    return Unit(radians, 0.0, (), is_angle=True)


def _force(newtons: float) -> Unit:
    return _unit(newtons, kg=1, m=1, s=-2)


def _pressure(pascals: float) -> Unit:
    return _unit(pascals, kg=1, m=-1, s=-2)


def _energy(joules: float) -> Unit:
    return _unit(joules, kg=1, m=2, s=-2)


# Symbols, names, the prefixes that are in use with them, and the unit. Another prefix is more often a slip than
# meant, as in "Mm" for "mm", and so is refused or gets a remark.
_TABLE = (
    ("m", "metre meter", "f p n u m c d k", _unit(m=1)),
    ("g", "gram gramme", "p n u m k", _unit(1e-3, kg=1)),
    ("s sec secs 秒", "second seconde sekunde sekunden", "f p n u m", _unit(s=1)),
    ("A", "ampere amp", "a f p n u m k", _unit(A=1)),
    ("K", "kelvin", "n u m", _unit(K=1)),
    ("mol", "mole", "f p n u m c k", _unit(mol=1)),
    ("cd", "candela", "m", _unit(cd=1)),
    ("Hz", "hertz", "n u m k M G T P", _unit(s=-1)),
    ("N", "newton", "p n u m c da k M", _force(1)),
    ("Pa", "pascal", "n u m h k M G", _pressure(1)),
    ("J", "joule", "f p n u m k M G", _energy(1)),
    ("W", "watt", "f p n u m k M G", _unit(kg=1, m=2, s=-3)),
    ("VA var", "", "m k M", _unit(kg=1, m=2, s=-3)),
    ("C", "coulomb", "f p n u m", _unit(A=1, s=1)),
    ("V", "volt", "p n u m k M", _unit(kg=1, m=2, s=-3, A=-1)),
    ("F", "farad", "a f p n u m", _unit(kg=-1, m=-2, s=4, A=2)),
    ("Ω ohm Ohm", "ohm", "n u m k M G T P", _unit(kg=1, m=2, s=-3, A=-2)),
    ("S", "siemens", "p n u m k M", _unit(kg=-1, m=-2, s=3, A=2)),
    ("Wb", "weber", "n u m", _unit(kg=1, m=2, s=-2, A=-1)),
    ("T", "tesla", "f p n u m", _unit(kg=1, s=-2, A=-1)),
    ("H", "henry", "n u m", _unit(kg=1, m=2, s=-2, A=-2)),
    ("lm", "lumen", "m k", _unit(cd=1)),
    ("lx", "lux", "m k", _unit(cd=1, m=-2)),
    ("Bq", "becquerel", "u m k M G T", _unit(s=-1)),
    ("Gy", "gray", "n u m c k", _unit(m=2, s=-2)),
    ("Sv", "sievert", "n u m", _unit(m=2, s=-2)),
    ("kat", "katal", "n u m", _unit(mol=1, s=-1)),
    ("rad", "radian", "n u m", _angle(1)),
    ("sr", "steradian", "m", _unit()),
    ("° deg", "degree", "m", _angle(math.pi / 180)),
    ("arcmin", "arcminute", "", _angle(math.pi / 180 / 60)),
    ("arcsec", "arcsecond", "m", _angle(math.pi / 180 / 3600)),
    ("gon", "", "m", _angle(math.pi / 200)),
    ("°C degC degree_Celsius", "celsius", "", Unit(1.0, 273.15, (("K", 1.0),))),
    ("°F degF", "fahrenheit", "", Unit(5 / 9, 459.67 * 5 / 9, (("K", 1.0),))),
    ("°K degK delta_degC", "", "", _unit(K=1)),
    ("m°C", "", "", _unit(1e-3, K=1)),
    ("min mins", "minute", "", _unit(60, s=1)),
    ("h hr hrs", "hour", "", _unit(3600, s=1)),
    ("d", "day", "", _unit(_DAY, s=1)),
    ("", "week", "", _unit(7 * _DAY, s=1)),
    ("", "month", "", _unit(365.25 / 12 * _DAY, s=1)),
    ("yr", "year", "", _unit(365.25 * _DAY, s=1)),
    ("L l", "litre liter", "p n u m c d h", _unit(1e-3, m=3)),
    ("cc", "", "", _unit(1e-6, m=3)),
    ("t", "tonne", "", _unit(1e3, kg=1)),
    ("Å", "angstrom", "", _unit(1e-10, m=1)),
    ("", "micron", "", _unit(1e-6, m=1)),
    ("in inches", "inch", "u", _unit(_INCH, m=1)),
    ("thou", "", "", _unit(_INCH / 1000, m=1)),
    ("ft feet", "foot", "", _unit(12 * _INCH, m=1)),
    ("lb lbs", "pound", "", _unit(_POUND, kg=1)),
    ("lbf", "", "", _force(_POUND * _GRAVITY)),
    ("gf", "", "k", _force(_GRAVITY / 1000)),
    ("bar", "bar", "u m k", _pressure(1e5)),
    ("atm", "atmosphere", "", _pressure(101325)),
    ("Torr torr", "", "u m", _pressure(101325 / 760)),
    ("psi", "", "k", _pressure(_POUND * _GRAVITY / _INCH**2)),
    ("mmHg", "", "", _pressure(1e-3 * _MERCURY * _GRAVITY)),
    ("inHg", "", "", _pressure(_INCH * _MERCURY * _GRAVITY)),
    ("mH2O", "", "m c", _pressure(_WATER * _GRAVITY)),
    ("inH2O", "", "", _pressure(_INCH * _WATER * _GRAVITY)),
    ("Wh", "", "m k M G", _energy(3600)),
    ("Ah", "", "m", _unit(3600, A=1, s=1)),
    ("eV", "electronvolt", "m k M G", _energy(1.602176634e-19)),
    ("cal", "calorie", "m k", _energy(4.184)),
    ("Btu BTU", "", "", _energy(1055.056)),
    ("cP", "centipoise", "", _unit(1e-3, kg=1, m=-1, s=-1)),
    ("St", "stokes", "c", _unit(1e-4, m=2, s=-1)),
    ("mM", "", "", _unit(1, mol=1, m=-3)),
    ("uM", "", "", _unit(1e-3, mol=1, m=-3)),
    ("nM", "", "", _unit(1e-6, mol=1, m=-3)),
    # The decibel is a dimension of its own, so that it adds only to itself.
    ("dB", "", "", _unit(dB=1)),
    ("% %RH wt% vol% mol% at%", "percent", "", _unit(1e-2)),
    ("‰", "permille", "", _unit(1e-3)),
    ("ppm ppmv ppmw", "", "", _unit(1e-6)),
    ("ppb ppbv ppbw", "", "", _unit(1e-9)),
    ("ε", "strain", "u m", _unit()),
)


def _laboratory_units() -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for symbols, names, prefixes, unit in _TABLE:
        words = [name + plural for name in names.split() for plural in ("", "s")]
        units |= dict.fromkeys([*symbols.split(), *words], unit)
        for prefix in prefixes.split():
            prefix_name, size = _PREFIXES[prefix]
            multiple = product([(_unit(size), 1), (unit, 1)])
            units |= {prefix + symbol: multiple for symbol in symbols.split()}
            units |= {prefix_name + word: multiple for word in words}
    for symbol in ("g", "Pa", "Hz", "J", "Ω", "ohm", "Ohm"):  # A kelvin never runs into these, so K is a kilo.
        units["K" + symbol] = units["k" + symbol]
    return units


LABORATORY_UNITS = _laboratory_units()

# Each with its two readings, and how to write them.
AMBIGUOUS = {
    "mil": "a thousandth of an inch (write thou) or an angle (write mrad)",
    "mils": "thousandths of an inch (write thou) or an angle (write mrad)",
    "gr": "the gram (write g) or the grain (write grain)",
    "gm": "the gram (write g) or a gram metre (write g m)",
    "k": "the kelvin (write K) or Boltzmann's constant (write boltzmann_constant)",
    "mk": "the millikelvin (write mK) or a metre kelvin (write m K)",
    "mb": "the millibar (write mbar) or the millibarn (write millibarn)",
    "pa": "the pascal (write Pa) or per annum (write 1/year)",
    "cp": "the centipoise (write cP) or the cup (write US_liquid_cup)",
    "ppt": "parts per thousand (write ‰) or per trillion (write 1e-12)",
    "RH": "a relative humidity in percent (write %RH) or as a fraction (write a bare number)",
    "Mpa": "the megapascal (write MPa) or the millipascal (write mPa)",
    "rads": "radians (write rad) or an absorbed dose (write cGy)",
}

# Symbols that are written with nothing between them, as in Nm, J/gK and kgm-3. The first may have a prefix.
_RUN_TOGETHER = {
    "N": "m cm mm s",
    "W": "m cm s K kg g",
    "J": "s kg g mol m cm K",
    "V": "s m K",
    "A": "s m",
    "Pa": "s m",
    "Ω": "m cm mm",
    "ohm": "m cm mm",
    "Ohm": "m cm mm",
    "g": "K k °C °K",
    "m": "K k °C °K",
    "mol": "K °C °K",
    "lb": "°F",
    "ft": "°F",
    "in": "°F",
}
# With no power, "kgs" and "mms" are plurals, and "Km" is a kilometre.
_RUN_TOGETHER_BEFORE_A_POWER = {"g": "s mol L m cm", "m": "s", "mol": "L kg m", "K": "m s W min", "S": "m cm"}


def run_together(word: str, *, has_power: bool) -> tuple[str, str] | None:
    """The two symbols that the word consists of. The longest first one counts, so "mmK" is mm K."""
    for at in range(len(word) - 1, 0, -1):
        first = word[:at]
        second = word[at:]
        if first not in LABORATORY_UNITS:
            continue
        stem = first if first in _RUN_TOGETHER or len(first) == 1 else first[1:]  # Without its prefix.
        followers = _RUN_TOGETHER.get(stem, "").split()
        if has_power:
            followers += _RUN_TOGETHER_BEFORE_A_POWER.get(stem, "").split()
        if second in followers:
            return first, "K" if second == "k" else second
    return None
