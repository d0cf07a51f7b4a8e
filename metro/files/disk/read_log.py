"""What watches the reading of files: a log of it while certifying, and a fence around it while verifying."""

import hashlib
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from metro.errors import InputError, MetroWarning


@dataclass
class Access:
    """`digests` are of the files read. `names` says which file a name, seen from a folder, stood for.

    `unread` says why a file that exists was not read.
    With a `fence`, the names and those reasons are given, and no file outside that folder is looked at.
    """

    digests: dict[Path, str] = field(default_factory=dict)
    names: dict[tuple[Path, str], Path] = field(default_factory=dict)
    unread: dict[Path, str] = field(default_factory=dict)
    fence: Path | None = None
    held: list[str] | None = None  # A worker's warnings, which its caller gives.
    code_page: str | None = None  # Of the files that are not Unicode, if the campaign states it.
    guessed_keys: dict[str, str] = field(default_factory=dict)  # TOML's lines in a guessed code page, and its name.
    guessed_rows: dict[str, str] = field(default_factory=dict)  # Likewise of tables.
    proposed: dict[Path, bytes] = field(default_factory=dict)  # Read in place of these files, to try an edit.

    def allows(self, path: Path) -> bool:
        return self.fence is None or Path(os.path.normpath(path)).is_relative_to(self.fence)

    def note(self, path: Path, content: bytes) -> None:
        self._note(path, hashlib.sha256(content).hexdigest())

    def _note(self, path: Path, digest: str) -> None:
        if self.digests.setdefault(path, digest) != digest:
            raise InputError(f"{path.name} changed while it was being read; run again")

    def branch(self) -> "Access":
        """A fresh log behind the same fence, for a worker."""
        return Access(unread=self.unread if self.fence else {}, fence=self.fence, held=[], code_page=self.code_page)

    def merge(self, branch: "Access") -> None:
        self.names |= branch.names
        self.unread |= branch.unread
        self.guessed_rows |= branch.guessed_rows
        for path, digest in branch.digests.items():
            self._note(path, digest)
        for message in branch.held or ():
            warn(message)


CURRENT: ContextVar[Access | None] = ContextVar("access", default=None)


def warn(message: str) -> None:
    if (access := CURRENT.get()) and access.held is not None:
        access.held.append(message)
    else:
        warnings.warn(message, MetroWarning, stacklevel=2)


@contextmanager
def watched(access: Access) -> Iterator[None]:
    token = CURRENT.set(access)
    try:
        yield
    finally:
        CURRENT.reset(token)
