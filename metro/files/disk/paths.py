"""Finding and reading the files that users name."""

import hashlib
import re
import stat
import unicodedata
from pathlib import Path

from metro.errors import InputError, quoted
from metro.files.disk.confinement import require_inside
from metro.files.disk.read_log import CURRENT

MEBIBYTE = 1 << 20
# In "data\tungsten", TOML reads a tab where a Windows user means a folder.
_ESCAPES = str.maketrans({"\t": "/t", "\n": "/n", "\r": "/r", "\b": "/b", "\f": "/f"})


def resolve(folder: Path, name: str) -> Path:
    """The file that `name` means, seen from `folder`, although it was written on another system.

    Backslashes and letter case are forgiven. A Windows path with a drive is looked for by its last parts.
    """
    if "\0" in name or len(name) > 1000:
        raise InputError(f"{quoted(name)} is not a file name")
    name = name.strip(" ").translate(_ESCAPES).strip().replace("\\", "/")
    if not (access := CURRENT.get()):
        return require_inside(_find(folder, name))
    if access.fence and not ((folder, name) in access.names or access.allows(folder / name)):
        return access.fence / "_absent" / hashlib.sha256(name.encode(errors="replace")).hexdigest()
    if (folder, name) not in access.names:
        access.names[folder, name] = require_inside(_find(folder, name))
    return access.names[folder, name]


def _find(folder: Path, name: str) -> Path:
    exact = folder / name
    try:
        if exact.exists():
            return exact
        parts = [part for part in name.split("/") if part not in ("", ".")]
        starts = range(1, len(parts)) if re.match(r"[A-Za-z]:/|//", name) else [] if name[:1] == "/" else [0]
        return next((match for start in starts if (match := _in_any_case(folder, parts[start:]))), exact)
    except OSError:
        return exact


def _in_any_case(folder: Path, parts: list[str]) -> Path | None:
    for part in parts:
        if not (folder / part).exists():
            siblings = folder.iterdir() if folder.is_dir() else ()
            matches = [path.name for path in siblings if _folded(path.name) == _folded(part)]
            if len(matches) != 1:
                return None
            part = matches[0]
        folder /= part
    return folder


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_bytes(path: Path, limit: int, *, or_empty: bool = False) -> bytes:
    """The content of an ordinary, non-empty file of at most `limit` bytes. Errors do not name the file."""
    access = CURRENT.get()
    if access and access.fence and path in access.unread:
        raise InputError(access.unread[path])
    try:
        if access and not access.allows(path):
            raise FileNotFoundError
        content = access.proposed[path] if access and path in access.proposed else _read(path, limit)
    except FileNotFoundError:
        raise InputError("the file is not found; check its name and folder") from None
    except InputError as error:
        if access and not access.fence:
            access.unread[path] = str(error)
        raise
    if access:
        access.note(path, content)
    if not or_empty and (not content or content.isspace()):
        raise InputError("the file is empty; save or export it again")
    return content


def _read(path: Path, limit: int) -> bytes:
    require_inside(path)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a folder or a device; name a file")
        if status.st_size > limit:
            raise InputError(
                f"the file has {status.st_size / MEBIBYTE:.1f} MiB, and the limit is {limit // MEBIBYTE} MiB"
            )
        return path.read_bytes()
    except FileNotFoundError:
        raise
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}") from None
