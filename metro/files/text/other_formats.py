"""Files that are neither text nor xlsx, known by their first bytes, so that a refusal can say what they are."""

import io
import re
import zipfile

_AS_WORKBOOK = "save it as xlsx or CSV"
_COPY_TABLE = "copy its table into a workbook or a CSV file"
_UNPACK = "unpack it, and name the files in it"
_EXPORT = "export the data as text"
_AS_CSV = "export it as CSV"
_SIGNATURES = (
    (rb"%PDF-\d", f"this is a PDF document; {_EXPORT} from the program that made it, or type its table into a file"),
    (rb"\{\\rtf", f"this is an RTF document; {_COPY_TABLE}"),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|PK\x05\x06|.{257}ustar[\0 ]", f"this is an archive; {_UNPACK}"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}", f"this is a picture; {_EXPORT}"),
    (rb"\0\x01\0\0Standard (?:Jet|ACE)", f"this is an Access database, as NETZSCH Proteus keeps; {_EXPORT}"),
    (rb"SQLite format 3\0", f"this is an SQLite database; {_EXPORT}"),
    (rb"MATLAB \d\.\d MAT-file", f"this is a MATLAB file; {_EXPORT}"),
    (rb"\x89HDF", f"this is an HDF5 file; {_EXPORT}"),
    (rb"\x93NUMPY", f"this is a NumPy array; {_EXPORT}"),
    (rb"(?:\x0f\x0f|\xf0\xf0):WFM#", f"this is a Tektronix .wfm waveform; {_AS_CSV}"),
    (rb":WFM(?:PRE|P|OUTPRE|O):", f"this is a Tektronix .isf waveform; {_AS_CSV}"),
    (rb"AG\d\d.{0,8}\0", f"this is a Keysight .bin waveform; {_AS_CSV}"),
    (rb"RG\d\d.{0,8}\0", f"this is a Rigol .bin waveform; {_AS_CSV}"),
    (rb"(?:#9\d{9})?WAVEDESC\0", f"this is a LeCroy .trc waveform; {_AS_CSV}"),
    (rb"CPYU?A \d", f"this is an Origin project; {_EXPORT}"),
)
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# The names of the streams in such a file.
_STREAMS = (
    ("EncryptedPackage", "this is a password-protected Excel or Word file; save it without a password"),
    ("WordDocument", f"this is an old Word document; {_COPY_TABLE}"),
)
# The members that tell zip archives apart.
_MEMBERS = (
    ("xl/workbook.bin", f"this is a binary Excel workbook (xlsb); {_AS_WORKBOOK}"),
    ("word/document.xml", f"this is a Word document; {_COPY_TABLE}"),
    ("ppt/presentation.xml", f"this is a PowerPoint presentation; {_COPY_TABLE}"),
    ("content.xml", f"this is an OpenDocument file, such as ods; {_AS_WORKBOOK}"),
    ("Index/Document.iwa", f"this is an Apple Numbers or Pages file; {_AS_WORKBOOK}"),
    ("Streams/stream_1.table", f"this is a NETZSCH Proteus measurement file; {_EXPORT}"),
)


def other_format(content: bytes) -> str | None:
    """What the file is, and what to do with it. None for text, for xlsx and for what is unknown."""
    if content.startswith(b"PK\x03\x04"):
        return _zipped_format(content)
    if content.startswith(_COMPOUND_FILE):
        reasons = (reason for stream, reason in _STREAMS if stream.encode("utf-16-le") in content)
        return next(reasons, f"this is an old Excel file (xls), or another binary Office file; {_AS_WORKBOOK}")
    return next((reason for signature, reason in _SIGNATURES if re.match(signature, content, re.DOTALL)), None)


def _zipped_format(content: bytes) -> str | None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    if "xl/workbook.xml" in names:
        return None
    return next((reason for member, reason in _MEMBERS if member in names), f"this is a zip archive; {_UNPACK}")
