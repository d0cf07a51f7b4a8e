"""The kinds of quantity that files hold, and their units in any usual spelling."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache

from metro.errors import InputError, MetroWarning, quoted
from metro.gum.quantity import number_and_unit
from metro.units import Dimension, UnknownUnit, normalise, parse_unit, split_quantity


@lru_cache(maxsize=256)  # Every row of a table asks for its column's unit.
def _folded(unit: str) -> str:
    key = normalise(unit.casefold()).replace(" ", "").casefold()
    return key[1:-1] if key.startswith("(") and key.endswith(")") else key


FROM_PYTHON = ContextVar("from_python", default=False)


@contextmanager
def numbers_in_si(allowed: bool = True) -> Iterator[None]:
    """For what Python gives. In a file, a bare number is more likely in millimetres than in metres, and is refused."""
    token = FROM_PYTHON.set(allowed)
    try:
        yield
    finally:
        FROM_PYTHON.reset(token)


@dataclass(frozen=True, eq=False)
class Kind:
    """`spellings` gives the scale of the usual units in lower case, where "MS" is no megasecond."""

    name: str
    si: str
    example: str
    spellings: dict[str, float]

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.si).dimension

    def conversion(self, unit: str) -> tuple[float, float] | None:
        """Scale and offset to SI, if this is a unit of the kind."""
        if usual := self.usual(unit):
            return usual
        try:
            parsed = parse_unit(unit, self.dimension)
        except InputError:
            return None
        if not unit or parsed.dimension != self.dimension:
            return None
        if parsed.is_angle != (self is ANGLE):  # An angle and a percentage are both pure numbers.
            return None
        return parsed.scale, parsed.offset

    def usual(self, unit: str) -> tuple[float, float] | None:
        """Scale and offset of one of the `spellings`, in any letter case."""
        key = _folded(unit)
        factor = 1.0
        if self is DIFFUSIVITY and (power := re.match(r"[x×*]?(?:10\^|1e)(-\d\d?)\*?", key)):  # As in 10⁻⁶ m²/s.
            factor = 10.0 ** int(power[1])
            key = key[power.end() :]
        if key not in self.spellings:
            return None
        offset = _OFFSETS.get(key, 0.0) if self is TEMPERATURE else 0.0
        return self.spellings[key] * factor, offset

    def require(self, unit: str) -> tuple[float, float]:
        if not unit:
            raise InputError(f"the unit is missing; give a {self.name} with one, such as {self.example}")
        if not (conversion := self.conversion(unit)):
            with suppress(UnknownUnit):
                parse_unit(unit)  # Its refusal of an ambiguous unit names both readings.
            raise InputError(f"{quoted(unit)} is not a unit of {self.name}; use one such as {self.example}")
        if not self.usual(unit):
            for remark in parse_unit(unit, self.dimension).remarks:
                warnings.warn(remark, MetroWarning, stacklevel=2)
        return conversion

    def parse(self, text: object, *, difference: bool = False) -> float:
        """A string such as "2 mm" in SI. As a difference, 0.5 °C is 0.5 K."""
        if FROM_PYTHON.get() and not isinstance(text, str):
            return number_and_unit(text)[0]
        if not isinstance(text, str):
            raise InputError(f'the unit is missing; write it in quotes, such as "{str(text)[:20]} {self.example}"')
        number, unit = split_quantity(text)
        scale, offset = self.require(unit)
        return number * scale + (0.0 if difference else offset)


_CELSIUS = ("°c", "c", "degc", "deg.c", "oc", "celsius", "degreec", "degreesc")
_FAHRENHEIT = ("°f", "degf")
_OFFSETS = dict.fromkeys(_CELSIUS, 273.15) | dict.fromkeys(_FAHRENHEIT, 459.67 / 1.8)
_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254}
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6}
_FRACTIONS = {"%": 1e-2, "ppm": 1e-6}

LENGTH = Kind("length", "m", "mm", _LENGTHS)
TIME = Kind(
    "time",
    "s",
    "ms",
    {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "usec": 1e-6, "ns": 1e-9, "min": 60.0},
)
_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
AGE = Kind(
    "storage time",
    "s",
    "months",
    {name + plural: 86400 * days for name, days in _DAYS.items() for plural in ("", "s")}
    | {"d": 86400.0, "mo": 86400 * _DAYS["month"], "y": 86400 * _DAYS["year"], "a": 86400 * _DAYS["year"]},
)
TEMPERATURE = Kind(
    "temperature",
    "K",
    "K",
    dict.fromkeys(("k", "kelvin", *_CELSIUS), 1.0) | dict.fromkeys(_FAHRENHEIT, 1 / 1.8) | {"mk": 1e-3},
)
ENERGY = Kind("energy", "J", "J", {"j": 1.0, "mj": 1e-3})
VOLTAGE = Kind("voltage", "V", "V", _VOLTS)
SENSITIVITY = Kind(
    "sensitivity", "V/K", "V/K", {f"{volt}/{per}": scale for volt, scale in _VOLTS.items() for per in ("k", "°c")}
)
FRACTION = Kind("relative amount", "%", "%", _FRACTIONS)
PER_KELVIN = Kind(
    "temperature coefficient",
    "1/K",
    "1/K",
    {"1/k": 1.0, "/k": 1.0, "k^-1": 1.0} | {f"{name}/k": scale for name, scale in _FRACTIONS.items()},
)
DIFFUSIVITY = Kind(
    "diffusivity",
    "m^2/s",
    "mm^2/s",
    {
        name + square + per_second: _LENGTHS[name] ** 2
        for name in ("m", "cm", "mm")
        for square in ("^2", "2")
        for per_second in ("/s", "s^-1", "*s^-1", "s-1")
    },
)
ANGLE = Kind("angle", "rad", "°", {"°": math.pi / 180, "deg": math.pi / 180, "rad": 1.0})
MASS = Kind("mass", "kg", "g", {"kg": 1.0, "g": 1e-3, "mg": 1e-6})
DENSITY = Kind(
    "density",
    "kg/m^3",
    "g/cm^3",
    {f"{name}{cube}": scale for name, scale in (("kg/m", 1.0), ("g/cm", 1e3)) for cube in ("3", "^3")},
)
HEAT_CAPACITY = Kind(
    "specific heat capacity", "J/(kg*K)", "J/(kg K)", {"j/(kgk)": 1.0, "j/kgk": 1.0, "j/(gk)": 1e3, "j/gk": 1e3}
)
VOLUMETRIC_HEAT_CAPACITY = Kind(
    "volumetric heat capacity",
    "J/(m^3*K)",
    "J/(m^3 K)",
    {
        joules + spelling.format(volume + cube): scale
        for joules, volume, scale in (("j", "m", 1.0), ("kj", "m", 1e3), ("mj", "m", 1e6), ("j", "cm", 1e6))
        for cube in ("3", "^3")
        for spelling in ("/({}k)", "/({}*k)", "/{}k", "/{}*k", "/{}/k")
    },
)
CONTACT_RESISTANCE = Kind(
    "thermal contact resistance",
    "m^2*K/W",
    "m^2 K/W",
    {
        spelling.format(name + square): _LENGTHS[name] ** 2
        for name in ("m", "cm", "mm")
        for square in ("2", "^2")
        for spelling in ("{}k/w", "{}*k/w", "k{}/w", "k*{}/w")
    },
)
CONDUCTIVITY = Kind("thermal conductivity", "W/(m*K)", "W/(m K)", {"w/(mk)": 1.0, "w/mk": 1.0})
HEAT_TRANSFER = Kind(
    "heat-transfer coefficient",
    "W/(m^2*K)",
    "W/(m2 K)",
    {f"w/{area}": 1.0 for area in ("(m2k)", "(m^2k)", "m2k", "m^2k")},
)


def signal_unit(text: str) -> tuple[float, str]:
    """The scale to volts or kelvin. Any other unit is arbitrary, which a fit does not mind."""
    for kind in (VOLTAGE, TEMPERATURE):
        if conversion := kind.usual(text):
            scale, _ = conversion
            return scale, kind.si
    return 1.0, ""
