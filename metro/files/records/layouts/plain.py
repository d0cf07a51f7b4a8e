"""A table of time and signal, as text or xlsx: LabVIEW's, an oscilloscope's, a logger's or a plain one."""

from itertools import islice

from metro.errors import InputError
from metro.files.records.channels import plain_table
from metro.files.records.channels.channel import Recording
from metro.files.records.channels.record import read_shot
from metro.files.records.header_metadata import header_metadata
from metro.files.records.layouts.rigs import labview, oscilloscopes
from metro.files.records.other_texts import refuse_other_tables, true_reason
from metro.files.records.reading import Reading, Source
from metro.files.tables.lines import lines
from metro.files.tables.samples import find_samples


def read(source: Source) -> list[Reading]:
    metadata = header_metadata(islice(lines(source.prose), 100), source.path, vendor=False)
    try:
        return [read_shot(recording(source), source.context.columns, metadata)]
    except InputError as complaint:
        raise true_reason(source, complaint) from None


def recording(source: Source) -> Recording:
    if of_a_rig := labview.recording(source) or oscilloscopes.recording(source):
        return of_a_rig
    table = find_samples(source.text)
    refuse_other_tables(source, table)
    return plain_table.recording(table, source.context)
