"""A table of time and signal, as text or xlsx: LabVIEW's, an oscilloscope's, a logger's or a plain one."""

from itertools import islice

from metro.errors import InputError
from metro.files.records.channels.record import read_shot
from metro.files.records.layouts.header_metadata import header_metadata
from metro.files.records.layouts.rigs import labview, logger, not_a_record, oscilloscopes
from metro.files.records.reading import Reading, Source
from metro.files.text.table import lines


def read(source: Source) -> list[Reading]:
    context = source.context
    metadata = header_metadata(islice(lines(source.prose), 100), source.path, vendor=False)
    try:
        recording = labview.recording(source) or oscilloscopes.recording(source) or logger.recording(source)
        return [read_shot(recording, context.columns, metadata)]
    except InputError:
        not_a_record.require_whole_lines(source)
        raise
