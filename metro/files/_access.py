"""What watches the reading of files: a log of it while certifying, and a fence around it while verifying."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from metro._errors import InputError


@dataclass
class Access:
    """`digests` are of the files read. `names` says which file a name, seen from a folder, stood for.

    With a `fence`, the names are given, and no file outside that folder is looked at.
    """

    digests: dict[Path, str] = field(default_factory=dict)
    names: dict[tuple[Path, str], Path] = field(default_factory=dict)
    fence: Path | None = None

    def allows(self, path: Path) -> bool:
        return self.fence is None or Path(os.path.normpath(path)).is_relative_to(self.fence)

    def note(self, path: Path, content: bytes) -> None:
        digest = hashlib.sha256(content).hexdigest()
        if self.digests.setdefault(path, digest) != digest:
            raise InputError("the file changed while it was being read; run again")


CURRENT: ContextVar[Access | None] = ContextVar("access", default=None)


@contextmanager
def watched(access: Access) -> Iterator[None]:
    token = CURRENT.set(access)
    try:
        yield
    finally:
        CURRENT.reset(token)
