"""A unit: its size in SI, its dimension, and what the user must be told of its reading."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

# Powers of the SI base units, sorted by symbol: (("m", 2.0), ("s", -1.0)).
Dimension = tuple[tuple[str, float], ...]

DECIBEL: Dimension = (("dB", 1.0),)

_ROUNDING_ERROR = 1e-15  # Of a product of a few scales.


@dataclass(frozen=True)
class Unit:
    """SI value = number × scale + offset. A difference, such as an uncertainty, takes no offset.

    `remarks` say how a doubtful symbol was read. Whoever uses the unit passes them on to the user.
    """

    scale: float
    offset: float
    dimension: Dimension
    is_angle: bool = False
    remarks: tuple[str, ...] = ()


ONE = Unit(1.0, 0.0, ())


def product(factors: Iterable[tuple[Unit, float]]) -> Unit:
    """Of units with their powers. Within a product, a degree Celsius is a difference."""
    scale = 1.0
    powers: dict[str, float] = defaultdict(float)
    angle_power = 0.0
    remarks: list[str] = []
    for unit, power in factors:
        scale *= unit.scale**power
        for base, base_power in unit.dimension:
            powers[base] += base_power * power
        if unit.is_angle:
            angle_power += power
        remarks += unit.remarks
    dimension = tuple(sorted((base, power) for base, power in powers.items() if power))
    is_angle = angle_power == 1 and not dimension
    return Unit(_tidy(scale), 0.0, dimension, is_angle, tuple(dict.fromkeys(remarks)))


def _tidy(scale: float) -> float:
    """A gram per cubic centimetre is 1000 kg/m³, and not 999.9999999999999."""
    short = float(f"{scale:.12g}")
    return short if math.isclose(short, scale, rel_tol=_ROUNDING_ERROR) else scale


@lru_cache(1024)
def si_symbol(dimension: Dimension) -> str:
    """The coherent SI unit of a dimension, such as "m^2 s^-1"."""
    return " ".join(base if power == 1 else f"{base}^{power:g}" for base, power in dimension)
