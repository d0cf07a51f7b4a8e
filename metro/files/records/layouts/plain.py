"""A plain table of time and signal, as text or xlsx."""

from itertools import islice

from metro.files.records.curve_table import read_curve
from metro.files.records.layouts.header_metadata import header_metadata
from metro.files.records.reading import Reading, Source
from metro.files.text.table import lines


def read(source: Source) -> list[Reading]:
    record = read_curve(source.text, source.context.time_unit)
    return [Reading(record, header_metadata(islice(lines(source.prose), 100), source.path, vendor=False))]
