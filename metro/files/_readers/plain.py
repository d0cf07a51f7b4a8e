"""A plain table of time and signal, as text or xlsx."""

from itertools import takewhile

from metro.files._curve_table import read_curve
from metro.files._readers.base import Reading, Source
from metro.files._readers.header import header_metadata


def read(source: Source) -> list[Reading]:
    above = takewhile(lambda line: line.text.lstrip(' "')[:1] not in "+-.0123456789", source.head)
    return [Reading(read_curve(source.text, source.context.time_unit), header_metadata(above, vendor=False))]
