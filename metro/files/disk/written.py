"""The record, in an output folder, of what metro wrote there. It tells metro's files from the user's."""

import hashlib
import json
import os
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from metro.errors import InputError
from metro.files.disk.paths import MEBIBYTE, read_bytes

RECORD = ".written-by-metro"
_MOST_BYTES = 64 * MEBIBYTE  # A name and its digest take about 100 bytes, so this lists half a million files.

Digests = Mapping[str, str | None]  # The SHA-256 by file name. None stands for a file that the last run did not make.


def digest(content: bytes | Path) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    with content.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read_record(folder: Path) -> Digests:
    """A record that is absent or damaged lists nothing, so every file then counts as the user's."""
    try:
        digests = json.loads(read_bytes(folder / RECORD, _MOST_BYTES))["sha256"]
    except (InputError, ValueError, LookupError, TypeError, RecursionError):
        return {}
    return digests if isinstance(digests, dict) else {}


def record_text(digests: Digests) -> bytes:
    return (json.dumps({"format": 1, "sha256": digests}, indent=1, sort_keys=True) + "\n").encode()


def users_files(folder: Path, earlier: Digests, new: Digests) -> list[Path]:
    """The files in the way of the new output whose content would be lost with them."""
    in_the_way = [name for name in new if (folder / name).is_file()]
    return [folder / name for name in in_the_way if digest(folder / name) not in (earlier.get(name), new[name])]


def spare_name(path: Path) -> Path:
    """The ending stays, so that the file still opens in its program."""
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
