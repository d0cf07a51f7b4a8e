"""A shot's file to its record."""

from pathlib import Path

from metro.files._curve_table import read_curve
from metro.files._paths import MEBIBYTE, read_bytes
from metro.files._text import decode
from metro.flash._records import Thermogram

MAX_RECORD_BYTES = 1024 * MEBIBYTE


def read_thermogram(path: Path, time_unit: str | None = None) -> Thermogram:
    """A Linseis curve is a plain table: its titles give the units, and mark the vendor's fit as no signal."""
    return read_curve(decode(read_bytes(path, MAX_RECORD_BYTES)).content, time_unit)
