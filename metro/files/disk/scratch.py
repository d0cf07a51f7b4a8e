"""What to say when the system's temporary folder is full or cannot be written."""

import errno
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from metro.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def temporary_files() -> Iterator[None]:
    """Turn such a fault, of metro's own files or a library's, into an InputError. Other faults pass."""
    try:
        yield
    except OSError as error:
        try:
            folder = Path(tempfile.gettempdir())
        except OSError:
            raise InputError(
                "every temporary folder is full or cannot be written; make room, or set TMPDIR to another folder"
            ) from None
        # A write to an open file fails without naming it. Output folders have a message of their own.
        in_folder = Path(str(error.filename)).is_relative_to(folder) if error.filename else error.errno in _NO_ROOM
        if not in_folder:
            raise
        raise InputError(
            f"the temporary folder {folder} cannot be written: {error.strerror}; "
            "make room there, or set TMPDIR to another folder"
        ) from None
