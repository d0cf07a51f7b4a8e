"""The layouts of instrument files, one to a module, each recognised by its content."""

from pathlib import Path

from metro.files.records.layouts import flashline, flashline_results, kvant, linseis, netzsch, plain, result_table
from metro.files.records.layouts.rigs import tdms
from metro.files.records.reading import Context, Reading, Source
from metro.files.records.workbook_shots import read_workbook
from metro.files.tables.workbook import is_workbook

# Each returns None for a file that is not its own. Those that are not text come first.
_READERS = (
    flashline.read,
    tdms.read,
    netzsch.read,
    kvant.read,
    linseis.read,
    flashline_results.read,
    result_table.read,
)


def read_file(path: Path, context: Context | None = None) -> list[Reading]:
    """The shot in a record, or the shots in a result table. Errors do not name the file."""
    source = Source(path, context)
    if is_workbook(source.content) and len(source.sheets) > 1:
        return read_workbook(source, _read)
    return _read(source)


def _read(source: Source) -> list[Reading]:
    for read in _READERS:
        if readings := read(source):
            return readings
    return plain.read(source)
