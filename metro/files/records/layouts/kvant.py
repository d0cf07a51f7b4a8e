"""Kvant: the temperature in °C on line 1, then time in s, rise in K, and a raw signal that is not used."""

import re

from metro.errors import InputError, located
from metro.files.records.reading import Metadata, Reading, Source
from metro.files.text.number_columns import Layout, read_columns
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.table import split
from metro.flash.records import Thermogram


def read(source: Source) -> list[Reading] | None:
    head = source.head(3)
    if len(head) < 3 or not is_number(celsius := head[0].text.strip("\t;, ")):
        return None
    delimiter = ";" if ";" in head[1].text else " "
    cells = split(head[1].text, delimiter)
    if len(cells) != 3 or not all(map(is_number, cells)):
        return None
    # A lone number above three columns could be a count of rows: the units need a second sign.
    if not (re.search(r"[eE][+-]\d{4}$", cells[2]) or source.path.suffix.casefold() == ".dat"):
        return None
    numbers = Numbers.seen_in((cell for line in source.head(100) for cell in split(line.text, delimiter)), delimiter)
    with located(f"line {head[0].number}"):
        if (kelvin := numbers.parse(celsius) + 273.15) <= 0:
            raise InputError("the temperature is below absolute zero")
    time, rise, flags = read_columns(source.text, Layout(head[0].end, head[0].number + 1, delimiter, numbers, 0, 1, 3))
    return [Reading(Thermogram(time, rise, "K", flags), Metadata(temperature=kelvin))]
