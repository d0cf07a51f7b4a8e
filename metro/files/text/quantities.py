"""The kinds of quantity that files hold, and their units in any usual spelling."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache

from metro.errors import InputError, MetroWarning, quoted
from metro.gum.quantity import number_and_unit
from metro.units import Dimension, UnknownUnit, parse_unit, respelled, split_quantity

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
    """Its usual units are made of `symbols`. The kind being known, those are taken in any letter case."""

    name: str
    si: str
    example: str
    symbols: str

    @property
    def dimension(self) -> Dimension:
        return parse_unit(self.si).dimension

    def usual(self, unit: str) -> tuple[float, float] | None:
        """Scale and offset to SI, if this is one of the usual units."""
        return _usual(self, unit)

    def conversion(self, unit: str) -> tuple[float, float] | None:
        """Likewise for any unit of the kind."""
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return self.require(unit)
        return None

    def require(self, unit: str) -> tuple[float, float]:
        if not unit:
            raise InputError(f"the unit is missing; give a {self.name} with one, such as {self.example}")
        if usual := self.usual(unit):
            return usual
        with suppress(UnknownUnit):
            parsed = parse_unit(respelled(unit, self.symbols) or unit, self.dimension)
            # An angle and a percentage are both pure numbers.
            if parsed.dimension == self.dimension and parsed.is_angle == (self is ANGLE):
                for remark in parsed.remarks:
                    warnings.warn(remark, MetroWarning, stacklevel=2)
                return parsed.scale, parsed.offset
        raise InputError(f"{quoted(unit)} is not a unit of {self.name}; use one such as {self.example}")

    def parse(self, text: object, *, difference: bool = False) -> float:
        """A string such as "2 mm" in SI. As a difference, 0.5 °C is 0.5 K."""
        if FROM_PYTHON.get() and not isinstance(text, str):
            return number_and_unit(text)[0]
        if not isinstance(text, str):
            raise InputError(f'the unit is missing; write it in quotes, such as "{str(text)[:20]} {self.example}"')
        number, unit = split_quantity(text)
        scale, offset = self.require(unit)
        return number * scale + (0.0 if difference else offset)


@lru_cache(maxsize=4096)  # Every row of a table asks for its column's unit.
def _usual(kind: Kind, unit: str) -> tuple[float, float] | None:
    with suppress(InputError):
        if spelled := respelled(unit, kind.symbols):
            parsed = parse_unit(spelled, kind.dimension)
            return (parsed.scale, parsed.offset) if parsed.dimension == kind.dimension else None
    return None


_DEGREES = "K °C C ° degC deg"
LENGTH = Kind("length", "m", "mm", "m cm mm um nm in")
TIME = Kind("time", "s", "ms", "s ms us ns min sec secs msec usec second seconds sekunde sekunden seconde secondes 秒")
AGE = Kind("storage time", "s", "months", "d day days week weeks month months year years mo=month y=year a=year")
TEMPERATURE = Kind("temperature", "K", "K", f"{_DEGREES} mK kelvin oC celsius degree degrees degreeC degreesC °F degF")
FREQUENCY = Kind("frequency", "Hz", "Hz", "Hz kHz")
ENERGY = Kind("energy", "J", "J", "J mJ")
VOLTAGE = Kind("voltage", "V", "V", "V mV uV volt volts")
SENSITIVITY = Kind("sensitivity", "V/K", "V/K", f"V mV uV volt volts {_DEGREES}")
FRACTION = Kind("relative amount", "%", "%", "% ppm")
PER_KELVIN = Kind("temperature coefficient", "1/K", "1/K", f"% ppm {_DEGREES}")
DIFFUSIVITY = Kind("diffusivity", "m^2/s", "mm^2/s", "m cm mm s sec")
ANGLE = Kind("angle", "rad", "°", "° deg rad")
MASS = Kind("mass", "kg", "g", "kg g mg")
DENSITY = Kind("density", "kg/m^3", "g/cm^3", "kg g m cm")
HEAT_CAPACITY = Kind("specific heat capacity", "J/(kg*K)", "J/(kg K)", f"J kJ g kg gK kgK g°C kg°C {_DEGREES}")
VOLUMETRIC_HEAT_CAPACITY = Kind("volumetric heat capacity", "J/(m^3*K)", "J/(m^3 K)", "J kJ MJ m cm K")
CONTACT_RESISTANCE = Kind("thermal contact resistance", "m^2*K/W", "m^2 K/W", "m cm mm K W Km Kcm Kmm")
CONDUCTIVITY = Kind("thermal conductivity", "W/(m*K)", "W/(m K)", "W m K mK")
HEAT_TRANSFER = Kind("heat-transfer coefficient", "W/(m^2*K)", "W/(m2 K)", "W m K")


def signal_unit(text: str) -> tuple[float, str]:
    """The scale to volts or kelvin. Any other unit is arbitrary, which a fit does not mind."""
    for kind in (VOLTAGE, TEMPERATURE):
        if respelled(text, kind.symbols) and (conversion := kind.usual(text)):  # The first refuses MV.
            scale, _ = conversion
            return scale, kind.si
    return 1.0, ""
