"""One run at a time in an output folder, so that what a run has checked is still true when it writes."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from metro.errors import InputError

LOCK_FILE = ".metro-lock"
_PAUSE = 0.1  # Seconds between two tries.
_MOST_TRIES = 1200  # Two minutes, in which the largest certificate is copied to a slow network drive.
_MOST_DENIALS = 10  # Windows denies access for a moment while it deletes a file. After that, the denial is meant.


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    with ExitStack() as release:
        if not _lock_folder(folder, release):
            _lock_by_file(folder / LOCK_FILE, release)
        yield


def _lock_folder(folder: Path, release: ExitStack) -> bool:
    """False on Windows and on some network drives, which cannot lock a folder."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        descriptor = os.open(folder, os.O_RDONLY)
        release.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    except OSError:
        return False
    return True


def _lock_by_file(path: Path, release: ExitStack) -> None:
    """Whoever creates the file has the lock. Windows deletes it when it is closed, even if the run is killed."""
    delete_on_close = getattr(os, "O_TEMPORARY", 0)
    denials = 0
    for _ in range(_MOST_TRIES):
        try:
            descriptor = os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY | delete_on_close, 0o666)
        except FileExistsError:
            pass
        except PermissionError as error:
            denials += 1
            if denials > _MOST_DENIALS:
                raise PermissionError(error.errno, error.strerror, str(path.parent)) from None
        else:
            if not delete_on_close:
                release.callback(path.unlink)
            release.callback(os.close, descriptor)
            return
        time.sleep(_PAUSE)
    raise InputError("another run is writing to this folder; if there is none, delete this file", path)
