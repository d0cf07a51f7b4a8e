"""The history of checks: a JSON file with a checksum, which is only ever replaced whole."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from metro.errors import InputError, located
from metro.files.disk.lock import locked
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.replacement import save
from metro.gum.studies.check_history import Check, CheckedValue, Correction, History

FORMAT = 1
_KIND = "metro check history"
_MAX_BYTES = 32 * MEBIBYTE  # Decades of daily checks.
_RESTORE = "restore it from a backup, or start a new history under another name"


class _Stored(BaseModel, allow_inf_nan=False, extra="forbid", populate_by_name=True):
    pass


class _Value(_Stored):
    temperature: float = Field(alias="temperature_K", gt=0)
    shots: int = Field(ge=1)
    value: float = Field(alias="diffusivity_m2_s", gt=0)
    expanded: float = Field(alias="expanded_uncertainty_m2_s", ge=0)
    complete: bool
    certified: float = Field(alias="certified_m2_s", gt=0)
    certified_standard: float = Field(alias="certified_standard_uncertainty_m2_s", gt=0)
    certified_expanded: float = Field(alias="certified_expanded_uncertainty_m2_s", gt=0)


class _Check(_Stored):
    day: date = Field(alias="date")
    values: list[_Value] = Field(min_length=1)
    fingerprints: list[str]
    certificate: str
    certificate_sha256: str

    def record(self) -> Check:
        values = tuple(CheckedValue(**value.model_dump()) for value in self.values)
        return Check(self.day, values, tuple(self.fingerprints), self.certificate, self.certificate_sha256)


class _Correction(_Stored):
    number: int = Field(ge=1)
    reason: str
    replaced: _Check


class _History(_Stored):
    laboratory: str
    instrument: str
    material: str
    checks: list[_Check] = Field(min_length=1)
    corrections: list[_Correction]


def read_history(path: Path) -> History:
    with located(path):
        stored = _validated(read_bytes(path, _MAX_BYTES, or_empty=True))
    checks = tuple(check.record() for check in stored.checks)
    corrections = tuple(
        Correction(correction.number, correction.reason, correction.replaced.record())
        for correction in stored.corrections
    )
    return History(stored.laboratory, stored.instrument, stored.material, checks, corrections)


def _validated(content: bytes) -> _History:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(f"the history is damaged: it is cut short, or is no JSON; {_RESTORE}") from None
    if not isinstance(document, dict) or document.get("kind") != _KIND:
        raise InputError("this is no history of checks; name the file that `metro check` wrote")
    if document.get("format") != FORMAT:
        raise InputError(f"this version of metro reads a history in format {FORMAT} only; upgrade metro, or {_RESTORE}")
    body = document.get("history")
    if document.get("sha256") != _checksum(body):
        raise InputError(f"the history is damaged or was edited: it does not match its checksum; {_RESTORE}")
    try:
        stored = _History.model_validate(body)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        raise InputError(f"the history is damaged: {place}: {fault['msg']}; {_RESTORE}") from None
    if any(later.day < earlier.day for earlier, later in pairwise(stored.checks)):
        raise InputError(f"the history is damaged: its checks are not in the order of their dates; {_RESTORE}")
    return stored


def _checksum(body: Any) -> str:
    """Of the content and not of the bytes, so that other line ends do no harm."""
    return hashlib.sha256(json.dumps(body, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


@contextmanager
def sole_access(path: Path) -> Iterator[None]:
    """From reading the history to writing it, so that two runs at once lose no check."""
    folder = path.resolve().parent
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder):
        yield


def write_history(path: Path, history: History) -> None:
    """Under `sole_access`."""
    body = _History.model_validate(history, from_attributes=True).model_dump(mode="json", by_alias=True)
    document = {"kind": _KIND, "format": FORMAT, "sha256": _checksum(body), "history": body}
    try:
        save(path, (json.dumps(document, indent=1) + "\n").encode())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}; the check is not entered", path) from None
