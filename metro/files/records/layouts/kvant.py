"""Kvant: the temperature in °C on line 1, then time in s, rise in K, and mostly a raw signal that is not used."""

import re

from metro.errors import InputError, located
from metro.files.records.channels.channel import channel_of
from metro.files.records.channels.record import read_curve
from metro.files.records.channels.text_recording import Axis, TextRecording
from metro.files.records.reading import Metadata, Reading, Source
from metro.files.tables.lines import split
from metro.files.tables.samples import Samples
from metro.files.text.numbers import is_number
from metro.files.text.quantities import TIME

_SAMPLED_LINES = 100
_KVANT_TIME = re.compile(r"\d+[.,]\d{6,7}")  # Seven decimals, of which a spreadsheet drops the last zero.
_KVANT_ROW = re.compile(r"\s*\d+[.,]\d{7}[\s;,]+-?\d+[.,]\d{5}\s*")


def read(source: Source) -> list[Reading] | None:
    head = source.head(3)
    if len(head) < 3 or not is_number(celsius := head[0].text.strip("\t;, ")):
        return None
    delimiter = ";" if ";" in head[1].text else " "
    if delimiter == " " and "," in head[1].text and "." in head[1].text:
        delimiter = ","
    cells = split(head[1].text, delimiter)
    if len(cells) not in (2, 3) or not all(map(is_number, cells)):
        return None
    # A lone number above the columns could be a count of rows: the units need a second sign.
    if len(cells) == 3:
        is_kvant = bool(re.search(r"[eE][+-]\d{4}$", cells[2])) or (_is_dat(source) and delimiter != ",")
    else:
        is_kvant = _has_kvants_two_columns(source, celsius, delimiter)
    if not is_kvant:
        return None
    body = Samples(source.text, head[0], delimiter, len(cells))
    with located(row=head[0].number):
        if (kelvin := body.numbers.parse(celsius) + 273.15) <= 0:
            raise InputError("the temperature is below absolute zero")
    record = read_curve(TextRecording(body, {channel_of(1, "rise", "K"): Axis(0)}))
    return [Reading(record, Metadata(temperature=kelvin))]


def _is_dat(source: Source) -> bool:
    return source.path.suffix.casefold() == ".dat"


def _has_kvants_two_columns(source: Source, first_line: str, delimiter: str) -> bool:
    """Any rig may write two columns, and in ms. So the times must be written as Kvant writes them: from zero on."""
    time_unit = source.context.time_unit
    if time_unit and TIME.require(time_unit) != TIME.require("s"):
        return False
    if first_line.isdigit() and abs(int(first_line[:12]) - source.text.strip().count("\n")) <= 1:
        return False
    rows = [line.text for line in source.head(_SAMPLED_LINES)[1:]]
    if all(map(_KVANT_ROW.fullmatch, rows)):
        return True
    times = [cell for row in rows for cell in split(row, delimiter)[:1]]
    in_its_format = sum(bool(_KVANT_TIME.fullmatch(time)) for time in times)
    return _is_dat(source) and not times[0].startswith("-") and 2 * in_its_format > len(times)
