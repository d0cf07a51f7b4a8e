"""A pulse trace in a file of its own, on the same time axis as the shots' records."""

from dataclasses import replace
from pathlib import Path

from metro.errors import located
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.records.curve_table import read_curve
from metro.files.text.table import table_text
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.records import Pulse, Thermogram


def read_pulse(path: Path, time_unit: str | None = None) -> tuple[float, Pulse]:
    """The onset, and the pulse."""
    with located(path.name):
        trace = read_curve(table_text(read_bytes(path, 256 * MEBIBYTE)), time_unit)
        return find_pulse(trace.time, trace.signal)


def under_pulse(record: Thermogram, trace: tuple[float, Pulse] | None) -> Thermogram:
    """A record that brings its own pulse keeps it."""
    return replace(record, time=record.time - trace[0], pulse=trace[1]) if trace and not record.pulse else record
