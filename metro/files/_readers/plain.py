"""A plain table of time and signal, as text or xlsx."""

from metro.files._curve_table import read_curve
from metro.files._readers.base import Reading, Source
from metro.files._readers.header import header_metadata


def read(source: Source) -> list[Reading]:
    record = read_curve(source.text, source.context.time_unit)
    return [Reading(record, header_metadata(source.head, source.path, vendor=False))]
