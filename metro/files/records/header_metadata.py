"""Metadata in the lines above a table: "#Thickness_RT/mm,2.15", or "Thickness: 2.15 mm"."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from metro.errors import InputError, located, quoted
from metro.files.disk.read_log import warn
from metro.files.records.reading import Metadata
from metro.files.tables.lines import Line
from metro.files.tables.titles import KINDS, Title, title_of
from metro.files.tables.vocabulary import VOCABULARY
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import LENGTH, TEMPERATURE, TIME, Kind

_KINDS = {"diameter": LENGTH, "gain": None} | {
    name: KINDS[name] for name in ("thickness", "temperature", "pulse_width", "energy")
}
_KEYS = {other: name for name, others in VOCABULARY["keys"].items() for other in others}
_OF_PROTEUS = {"spot_diameter": LENGTH}  # There it is the detector's spot. Elsewhere it is as likely the laser's.
_LAYERED_TYPE = re.compile(
    r"(?:double|two|triple|three|multi|[23])[\W_]?layer|(?:zwei|drei|mehr|[23])\W?schicht", re.IGNORECASE
)
_LAYER_SECTION = re.compile(r"\W?##\W*(?:(?:un)?known[ _]layers?|layer[ _]?[23])\b", re.IGNORECASE)
_MARGIN_NOTE = re.compile(r"([,;\t])\1.*")
_KEY_AND_VALUE = re.compile(r'"?([^,;\t:=|"]{1,80})"?\s*([,;\t:=|])(.{0,200})')


def header_pairs(lines: Iterable[Line]) -> Iterable[tuple[Line, Title, str, str]]:
    """Each line with its key, separator and value."""
    for line in lines:
        if line.text[:1] not in "-0123456789" and (match := _KEY_AND_VALUE.match(line.text.strip())):
            yield line, title_of(match[1]), match[2], match[3].strip(' \t,;|"\xa0')


def header_metadata(lines: Iterable[Line], path: Path, *, vendor: bool) -> Metadata:
    """A vendor's header must make sense, and has pulse widths in ms. In a plain table, prose is passed over."""
    stated: dict[str, Any] = {}
    kinds = _KINDS
    if vendor:
        kinds = _KINDS | _OF_PROTEUS
        lines = [line._replace(text=without_margin_note(line.text)) for line in lines]
        stated["layered"] = _is_layered(lines) or None
    for line, title, separator, value in header_pairs(lines):
        name = "" if len(title.label) == 1 or title.words == ("temp",) else title.name  # These may be anything's.
        name = _KEYS.get(name, name)
        if value in ("", "---"):
            continue
        if name == "specimen":
            stated.setdefault("specimen", value)
        if name in kinds:
            kind = kinds[name]
            try:
                with located(row=line.number):
                    number = _number(value, separator, title.unit or ("ms" if vendor and kind is TIME else ""), kind)
            except InputError as error:
                if vendor and name != "spot_diameter":
                    raise
                if value[0].isdigit():
                    warn(f"{path}: {error}. This {title.name} is not used")
            else:
                stated.setdefault(name, number or None)
    return Metadata(**stated)


def without_margin_note(text: str) -> str:
    """In Proteus' lines of two cells, whatever follows an empty cell was typed beside them."""
    return _MARGIN_NOTE.sub("", text)


def _is_layered(lines: list[Line]) -> bool:
    """The specimen's type decides, where it is stated."""
    for _, key, _, value in header_pairs(lines):
        if key.name in ("type", "sample_type", "typ") and re.search("layer|schicht", value, re.IGNORECASE):
            return bool(_LAYERED_TYPE.search(value))
    return any(_LAYER_SECTION.match(line.text) for line in lines)


def _number(value: str, separator: str, unit: str, kind: Kind | None) -> float:
    if kind and not is_number(value):
        number = kind.parse(re.sub(r",(?=\d+ ?(?:mm|cm|ms)$)", ".", value))  # Never thousands of those.
    else:
        scale, offset = kind.require(unit) if kind else (1.0, 0.0)
        # No thickness, pulse width or gain is written with a thousands separator.
        numbers = Numbers.seen_in([value], separator) if kind is TEMPERATURE else Numbers(".,")
        number = numbers.parse(value) * scale + offset
    if number < 0:
        raise InputError(f"{quoted(value)} is below zero")
    return number
