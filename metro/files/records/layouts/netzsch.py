"""A NETZSCH Proteus shot export, with the pulse export of the same shot number if it lies beside it."""

import re
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import takewhile
from pathlib import Path

from metro.errors import InputError
from metro.files.disk.confinement import require_inside
from metro.files.records.channels import plain_table
from metro.files.records.channels.record import read_curve
from metro.files.records.header_metadata import header_metadata, without_margin_note
from metro.files.records.layouts.pulse_trace import read_pulse, under_pulse
from metro.files.records.reading import Companion, Context, Metadata, Reading, Source, files_in
from metro.files.tables.lines import Line, lines
from metro.files.tables.samples import find_samples
from metro.files.text.encoding import decode
from metro.flash.records import Flag, Thermogram

_SHOT = re.compile(r"##(?:shot|(?:laser_)?pulse)_data[^\d\n]{0,9}(\d{1,9})?", re.IGNORECASE)
_TITLES = re.compile(r"^[\s\"]{0,9}#?time\b[^\n]{0,40}?(detector|pulse)[^\n]{0,200}\n", re.IGNORECASE | re.MULTILINE)
_HEAD = 1 << 16
_ROUNDING = 0.003  # The relative difference between two headers of one shot that rounding explains.


def read(source: Source) -> list[Reading] | None:
    if not (shot := _SHOT.search("\n".join(line.text for line in source.head(5)))):
        return None
    titles = _TITLES.search(source.text, 0, _HEAD)
    if not titles:
        raise InputError("the title line #Time/ms,#Detector/V is not found; the export is cut short")
    if titles[1].casefold() == "pulse":
        raise Companion("this is a pulse export; name the detector's export of the same shot")
    metadata = header_metadata(_above(source.text, titles.start()), source.path, vendor=True)
    record = read_curve(plain_table.recording(find_samples(_without_notes(source.text, titles)), Context()))
    candidates = source.context.once(_pulse_exports, source.path.parent).get(shot[1] and int(shot[1]), [])
    matching = [path for path, other in candidates if _may_be_one_shot(metadata, other)]
    if len(matching) > 1:
        likeness = [SequenceMatcher(None, source.path.name, path.name).ratio() for path in matching]
        matching = [path for path, score in zip(matching, likeness, strict=True) if score == max(likeness)]
    if len(matching) == 1:
        record = _with_pulse(record, matching[0])
    elif matching:
        record = _without_pulse(record, f"{matching[0].name} and {matching[1].name} both have this shot's number")
    elif candidates:
        record = _without_pulse(record, f"{candidates[0][0].name} has this shot's number, but another header")
    return [Reading(record, metadata)]


def _without_notes(text: str, titles: re.Match[str]) -> str:
    """Only where the detector's column follows the time's: an empty cell before it is no margin."""
    if titles[1] not in without_margin_note(titles[0]):
        return text
    return text[: titles.start()] + without_margin_note(text[titles.start() :])


def _above(text: str, titles: int) -> list[Line]:
    return list(takewhile(lambda line: line.end <= titles, lines(text)))


def _may_be_one_shot(first: Metadata, second: Metadata) -> bool:
    """Shot numbers start again with each measurement."""
    pairs = ((first.thickness, second.thickness), (first.temperature, second.temperature))
    same_name = not (first.specimen and second.specimen) or first.specimen == second.specimen
    return same_name and all(not (a and b) or abs(a / b - 1) < _ROUNDING for a, b in pairs)


def _with_pulse(record: Thermogram, path: Path) -> Thermogram:
    try:
        return under_pulse(record, read_pulse(path))
    except InputError as error:
        return _without_pulse(record, str(error))


def _without_pulse(record: Thermogram, why: str) -> Thermogram:
    return replace(record, flags=(*record.flags, Flag("pulse_not_read", f"the pulse export is not used: {why}")))


def _pulse_exports(folder: Path) -> dict[object, list[tuple[Path, Metadata]]]:
    exports: dict[object, list[tuple[Path, Metadata]]] = {}
    for path in files_in(folder):
        with suppress(InputError, OSError), require_inside(path).open("rb") as stream:
            content = stream.read(_HEAD)
            text = decode(content).content
            shot = _SHOT.search(text, 0, 500)
            titles = _TITLES.search(text)
            if shot and shot[1] and titles and titles[1].casefold() == "pulse":
                metadata = header_metadata(_above(text, titles.start()), path, vendor=False)
                exports.setdefault(int(shot[1]), []).append((path, metadata))
    return exports
