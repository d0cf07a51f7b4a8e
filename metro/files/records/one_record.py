"""One file's curve as arrays, for Python: metro.read_record."""

import warnings
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from metro.errors import InputError, MetroWarning, located
from metro.files.records.layouts import read_file
from metro.files.records.reading import Columns, Context
from metro.flash.arrays import Array
from metro.flash.pulses.photodiode import RecordedPulse
from metro.flash.records import Flag, Thermogram


@dataclass(frozen=True, eq=False)
class Record:
    """A shot's curve, with `time` in seconds from the pulse's onset. `unit` is "V", "K", or empty if it is unknown."""

    time: Array
    signal: Array
    unit: str
    flags: tuple[Flag, ...]
    pulse_trace: tuple[Array, Array] | None


def read_record(
    path: str | PathLike[str],
    *,
    time_unit: str | None = None,
    time_column: str | int | None = None,
    signal_column: str | int | None = None,
    pulse_column: str | int | None = None,
) -> Record:
    """Read one curve, as `metro fit` does.

    Whatever metro chooses by itself is among the record's flags, and is raised as a MetroWarning.

    Args:
        path: The record's file.
        time_unit: Such as "ms", where the file states none.
        time_column, signal_column, pulse_column: Each is named by its title, or by its number from 1.

    Returns:
        The record, with `time` in seconds, `signal`, its `unit`, `pulse_trace` and `flags`.

    Example:
        >>> import metro
        >>> record = metro.read_record("shots/A300_0.csv")
        >>> len(record.time), record.unit
        (400, 'V')
    """
    columns = Columns(column_name(time_column), column_name(signal_column), column_name(pulse_column))
    with located(path):
        readings = read_file(Path(path), Context(time_unit, columns))
        curve = readings[0].content
        if len(readings) > 1:
            raise InputError(f"the file holds {len(readings)} shots, and read_record takes the curve of one")
        if not isinstance(curve, Thermogram):
            raise InputError(curve if isinstance(curve, str) else "this is a result table, and holds no curve")
    for flag in curve.flags:
        warnings.warn(f"{path}: {flag}", MetroWarning, stacklevel=2)
    trace = curve.pulse.trace if isinstance(curve.pulse, RecordedPulse) else None
    return Record(curve.time, curve.signal, curve.unit, curve.flags, trace)


def column_name(column: str | int | None) -> str | None:
    return f"column {column}" if isinstance(column, int) else column
