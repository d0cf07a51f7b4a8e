"""What the user states about a shot, against what its file says."""

from dataclasses import asdict

from metro.files.records.reading import Metadata, Reading
from metro.flash.records import Flag, Thermogram
from metro.languages import Phrase

# Each quantity's unit for messages, its size in SI, and the relative difference that rounding explains.
_COMPARED = {
    "thickness": ("mm", 1e-3, 0.002),
    "diameter": ("mm", 1e-3, 0.02),
    "temperature": ("K", 1.0, 0.003),
    "pulse_width": ("ms", 1e-3, 0.05),
    "gain": ("", 1.0, 0.01),
    "spot_diameter": ("mm", 1e-3, 0.05),
}
_TRACE_TOLERANCE = 0.3  # A real pulse's width depends on where it is read.
_NAMES = {
    "thickness": Phrase("conflict.thickness"),
    "diameter": Phrase("conflict.diameter"),
    "temperature": Phrase("conflict.temperature"),
    "pulse_width": Phrase("conflict.pulse_width"),
    "gain": Phrase("conflict.gain"),
    "spot_diameter": Phrase("conflict.spot_diameter"),
}
STATED_VALUE = Phrase("conflict.stated_value")
_RECORDED_PULSE = Phrase("conflict.recorded_pulse")
_FILES_VALUE = Phrase("conflict.files_value")
SHOTS_TABLE = Phrase("conflict.shots_table")
_FILE = Phrase("conflict.file")


def reconcile(stated: Metadata, reading: Reading, usual_width: float | None = None) -> tuple[Metadata, list[Flag]]:
    """The user's value wins, and the file fills the gaps. Two things yield to a shot's own file: the
    instrument's `usual_width` of pulse, and any stated width where the pulse itself was recorded.
    """
    given = asdict(stated)
    recorded = asdict(reading.metadata)
    merged = {name: recorded[name] if value is None else value for name, value in given.items()}
    flags = [conflict(name, given[name], recorded[name], STATED_VALUE) for name in _COMPARED]
    if isinstance(reading.content, Thermogram) and (pulse := reading.content.pulse):
        width = usual_width if stated.pulse_width is None else stated.pulse_width
        flags[list(_COMPARED).index("pulse_width")] = conflict(
            "pulse_width", width, 2 * pulse.centroid, _RECORDED_PULSE, _TRACE_TOLERANCE
        )
        merged["pulse_width"] = 2 * pulse.centroid
    elif stated.pulse_width is None:
        flags.append(conflict("pulse_width", usual_width, recorded["pulse_width"], _FILES_VALUE))
    if reading.long_pulse and merged["pulse_width"] is None and not usual_width:
        message = f"the pulse's column is on for about {reading.long_pulse:.3g} s, but no pulse width is stated"
        flags.append(Flag("pulse_width_unstated", message, reading.long_pulse, remedy="state the width"))
    return Metadata(**merged), list(filter(None, flags))


def conflict(
    name: str,
    stated: float | None,
    found: float | None,
    used: str,
    tolerance: float | None = None,
    source: Phrase = _FILE,
) -> Flag | None:
    unit, size, usual = _COMPARED[name]
    if stated is None or not found or abs(stated / found - 1) <= (tolerance or usual):
        return None
    shown = [f"{value / size:.5g} {unit}".strip() for value in (stated, found)]
    message = Phrase("flag.conflict", quantity=_NAMES[name], stated=shown[0], source=source, found=shown[1], used=used)
    return Flag("metadata_conflict", message, stated / found - 1, overruled=name if used == STATED_VALUE else "")
