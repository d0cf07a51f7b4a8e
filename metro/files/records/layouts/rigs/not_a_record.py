"""What a rig's file is, when it is no record that metro reads."""

import re

from metro.errors import InputError
from metro.files.records.reading import Source
from metro.files.text.table import HEADER_LINES

_EXPORT = "export the waveform as CSV"
# By their first bytes.
_BINARY_KINDS = (
    (rb"(?:\x0f\x0f|\xf0\xf0):WFM#", "a Tektronix .wfm waveform"),
    (rb":WFM(?:PRE|P|OUTPRE|O):", "a Tektronix .isf waveform"),
    (rb"AG\d\d.{0,8}\0", "a Keysight .bin waveform"),
    (rb"RG\d\d.{0,8}\0", "a Rigol .bin waveform"),
    (rb"(?:#9\d{9})?WAVEDESC\0", "a LeCroy .trc waveform"),
)
_BY_SUFFIX = {".psdata": "PicoScope's own .psdata file", ".wfm": "an oscilloscope's own .wfm waveform"}
_OPEN_CELL = re.compile(r'(?:^|[,;\t])"[^"]*$')
_SIGNATURE_BYTES = 64


def read(source: Source) -> None:
    """Refuses the binary files that it knows by name, and leaves all others to the readers."""
    start = source.content[:_SIGNATURE_BYTES]
    for signature, kind in _BINARY_KINDS:
        if re.match(signature, start, re.DOTALL):
            raise InputError(f"this is {kind}, and not a text file; {_EXPORT}")
    if (by_suffix := _BY_SUFFIX.get(source.path.suffix.casefold())) and b"\0" in start:
        raise InputError(f"this is {by_suffix}, and not a text file; {_EXPORT}")


def require_whole_lines(source: Source) -> None:
    """A cell that runs over a line break tears its row in two, whatever complaint follows from that."""
    for line in source.head(HEADER_LINES):
        if line.text.count('"') % 2 and _OPEN_CELL.search(line.text):
            raise InputError("a cell in quotation marks runs over the line's end; join the lines", row=line.number)
