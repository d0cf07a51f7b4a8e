"""Numbers with units, as text, to SI. One parser serves campaigns, budgets, audits, comparisons and Python."""

from metro.units.by_pint import UnknownUnit
from metro.units.parser import is_common_unit, parse_unit
from metro.units.spelling import normalise, respelled, split_quantity
from metro.units.unit import DECIBEL, Dimension, Unit, si_symbol

__all__ = [
    "DECIBEL",
    "Dimension",
    "Unit",
    "UnknownUnit",
    "is_common_unit",
    "normalise",
    "parse_unit",
    "respelled",
    "si_symbol",
    "split_quantity",
]
