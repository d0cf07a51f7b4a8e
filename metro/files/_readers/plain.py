"""A plain table of time and signal, as text or xlsx."""

from itertools import islice

from metro.files._curve_table import read_curve
from metro.files._readers.base import Reading, Source
from metro.files._readers.header import header_metadata
from metro.files._table import lines


def read(source: Source) -> list[Reading]:
    record = read_curve(source.text, source.context.time_unit)
    return [Reading(record, header_metadata(islice(lines(source.prose), 100), source.path, vendor=False))]
