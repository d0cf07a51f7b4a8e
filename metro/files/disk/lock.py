"""One run at a time in a folder, so that what a run has checked is still true when it writes."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from metro.errors import InputError

LOCK_FILE = ".metro-lock"
_PATIENCE = 120  # Seconds, in which the largest certificate is copied to a slow network drive.


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock of a run that is killed."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / LOCK_FILE, timeout=_PATIENCE, mode=0o666)
    try:
        lock.acquire()
    except Timeout:
        raise InputError("another run is writing to this folder; run again when it has ended", folder) from None
    try:
        yield
    finally:
        with suppress(OSError):  # A run that waits notices this, and locks a new file. Windows deletes it on release.
            (folder / LOCK_FILE).unlink()
        lock.release()
