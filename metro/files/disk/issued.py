"""An issued certificate's files are a set, and no part of it is replaced."""

import re
from collections.abc import Sequence
from pathlib import Path

from metro.errors import InputError
from metro.files.disk.pdf import is_issued
from metro.files.disk.replacement import never_arrived
from metro.files.disk.written import digest, read_record

_PDF = "certificate.pdf"
_RESULTS = "results.json"
# In a test report of several samples, each has the last four to itself.
CERTIFICATE_FILES = (
    r"certificate\.(pdf|xml)|results\.json|evidence\.zip"
    r"|(sample-\d+-)?(report\.html|budget\.xlsx|budget-levels\.csv|budget-specimens\.csv)"
)


def is_of_the_set(name: str) -> bool:
    return bool(re.fullmatch(CERTIFICATE_FILES, name.casefold()))


def refuse_issued(folder: Path, names: Sequence[str] = (_PDF, _RESULTS)) -> None:
    """Refuse to write these files if one is an issued certificate, or has a name of the set that the folder holds.

    Letter case is ignored on every system, because the folder may be copied to one that ignores it.
    """
    in_the_set = [name for name in names if is_of_the_set(name)]
    refused = [name for name in names if name not in in_the_set and is_issued(folder / name)]
    if in_the_set and _holds_issued_set(folder, whole_set=_PDF in names and _RESULTS in names):
        refused += in_the_set
    if refused:
        raise InputError(
            f"{folder / refused[0]}: an issued certificate is never overwritten, nor is a file of its set; "
            "choose another output folder"
        )


def _holds_issued_set(folder: Path, *, whole_set: bool) -> bool:
    """Either the PDF or results.json shows it, so the other may have been taken away."""
    if not folder.is_dir():
        return False
    witnesses = [path for path in folder.iterdir() if path.name.casefold() in (_PDF, _RESULTS)]
    if whole_set and _awaits_its_pdf(folder):
        witnesses = [path for path in witnesses if path.name != _RESULTS]
    return any(map(is_issued, witnesses))


def _awaits_its_pdf(folder: Path) -> bool:
    """Whether the PDF was never made. One that was made and then taken away may be with the customer."""
    if never_arrived(folder / _PDF):
        return True
    record = read_record(folder)
    never_made = _PDF in record and record[_PDF] is None
    results = folder / _RESULTS
    return never_made and results.is_file() and digest(results) == record.get(_RESULTS)
