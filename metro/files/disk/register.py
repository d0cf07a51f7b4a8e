"""The register of issued certificates, which keeps two different ones from having one number and version."""

import json
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from metro.errors import InputError, located
from metro.files.disk.confinement import require_inside
from metro.files.disk.lock import locked
from metro.files.disk.replacement import save

NAME = "register.json"
_FORMAT = 1
_MOST_BYTES = 32 << 20  # About 100 000 certificates.


@dataclass(frozen=True)
class Entry:
    """`sha256` is of the certificate's inputs and results, so writing the same one again is no second issue."""

    number: str
    version: str
    issued: str
    material: str
    sha256: str

    @property
    def identity(self) -> tuple[str, ...]:
        """A reader takes numbers that differ only in case, width or spaces for one."""
        texts = (unicodedata.normalize("NFKC", text).casefold() for text in (self.number, self.version))
        return tuple("".join(text.split()) for text in texts)


def register_text(entries: list[Entry]) -> bytes:
    content = {"format": _FORMAT, "certificates": [asdict(entry) for entry in entries]}
    return (json.dumps(content, ensure_ascii=False, indent=1) + "\n").encode()


def read_register(path: Path) -> list[Entry]:
    with _open(path) as entries:
        return entries


@contextmanager
def registered(path: Path, entry: Entry, replaces: str | None = None) -> Iterator[None]:
    """The number is taken first, so that two runs cannot both issue it. It is given back if the writing fails."""
    with _open(path) as entries:
        taken = next((other for other in entries if other.identity == entry.identity), None)
        if taken and taken.sha256 != entry.sha256:
            raise InputError(
                f"certificate {taken.number}, version {taken.version}, was issued on {taken.issued} with other "
                "content; give this one a new number, or a new version with replaces and reissue_reason"
            )
        if not taken:
            _require_later(entry, entries, replaces)
            save(path, register_text([*entries, entry]))
    try:
        yield
    except BaseException:
        if not taken:
            with _open(path) as entries:
                save(path, register_text([other for other in entries if other != entry]))
        raise


def _require_later(entry: Entry, entries: list[Entry], replaces: str | None) -> None:
    """Than its own earlier versions, and than the certificate that it replaces. ISO dates sort as text."""
    numbers = {replace(entry, number=number).identity[0] for number in (entry.number, replaces) if number}
    for other in entries:
        if other.identity[0] in numbers and entry.issued < other.issued:
            raise InputError(
                f"the date of issue, {entry.issued}, is before that of certificate {other.number}, version "
                f"{other.version}, which it replaces ({other.issued}); correct [certificate] issued"
            )


@contextmanager
def _open(path: Path) -> Iterator[list[Entry]]:
    with located(path):
        if not require_inside(path).is_file():
            raise InputError("the register is not there; restore it, or correct [certificate] register")
        try:
            with locked(path.resolve().parent):
                yield _entries(path)
        except OSError as error:
            raise InputError(f"the register cannot be used: {error.strerror}") from None


def _entries(path: Path) -> list[Entry]:
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(f"the register is larger than the limit of {_MOST_BYTES >> 20} MiB")
    try:
        content = json.loads(path.read_bytes())
        format_ = content["format"]
        rows = content["certificates"] if format_ == _FORMAT else []
        entries = [Entry(**{name: str(text) for name, text in row.items()}) for row in rows]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError("the register is damaged, and is left as it is; restore it from a backup") from None
    if format_ != _FORMAT:
        raise InputError(f"the register has a format that this release does not know; it reads format {_FORMAT}")
    return entries
