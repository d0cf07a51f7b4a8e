"""Replacing a file, or several files of a folder, so that no kill leaves old ones beside new ones.

The old files all leave before a new one arrives. The first of a set, such as its PDF, leaves first and arrives last,
so a folder that has it has the whole set.
"""

import errno
import io
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from metro.files.disk.confinement import require_inside

_STAGE = ".metro-stage"

# By name: the content, a file that holds it, or None to leave no such file.
Outputs = Mapping[str, bytes | Path | None]


def write_whole(path: Path, content: bytes | Path) -> None:
    require_inside(path)
    with path.open("wb") as stream, content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as source:
        shutil.copyfileobj(source, stream)
        stream.flush()
        os.fsync(stream.fileno())


def save(path: Path, content: bytes, check: Callable[[], None] = lambda: None) -> None:
    """In one step, under the folder's lock. A link stays a link. `check` may refuse at the last moment.

    The file keeps its owner, group and mode. Only root can give a new file to another owner, so a colleague's is
    written over instead, and the new content stays beside it until that is done.
    """
    target = require_inside(path).resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only", str(path))
    aside = target.with_name(f".{target.name}.new")
    try:
        aside.unlink(missing_ok=True)
        aside.touch()
        is_alike = _made_like(target, aside)
        write_whole(aside, content)
        check()
        if is_alike:
            aside.replace(target)
            return
    except BaseException:
        aside.unlink(missing_ok=True)
        raise
    write_whole(target, content)
    aside.unlink()


def _made_like(old: Path, new: Path) -> bool:
    """Whether the new file has got the owner and the group of the old one, if there is one."""
    if not old.is_file():
        return True
    before = old.stat()
    if hasattr(os, "chown"):
        for owner, group in ((-1, before.st_gid), (before.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    with suppress(OSError):  # Some network drives take no permissions.
        shutil.copymode(old, new)
    after = new.stat()
    return (after.st_uid, after.st_gid) == (before.st_uid, before.st_gid)


@contextmanager
def staged(locked_folder: Path, outputs: Outputs) -> Iterator[Path]:
    """A folder that holds the outputs until they are moved.

    It is an ordinary one. One from `tempfile` is its owner's alone, and on Windows so is a file moved out of it.
    """
    stage = locked_folder / _STAGE
    shutil.rmtree(stage, ignore_errors=True)  # A killed run leaves it.
    try:
        (stage / "new").mkdir(parents=True)
        for name, content in outputs.items():
            if content is not None:
                (stage / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                write_whole(stage / "new" / name, content)
        yield stage / "new"
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def never_arrived(path: Path) -> bool:
    """Whether a run was killed before it had moved this file into place."""
    return (path.parent / _STAGE / "new" / path.name).exists()


def replace_files(locked_folder: Path, outputs: Outputs) -> None:
    """If one file cannot be moved, those before it are put back."""
    for name in outputs:
        if (target := locked_folder / name).is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(target))
        target.parent.mkdir(parents=True, exist_ok=True)
    with staged(locked_folder, outputs) as new:
        arriving = [(new / name, locked_folder / name) for name, content in outputs.items() if content is not None]
        for source, target in arriving:
            _made_like(target, source)
        leaving = [
            (locked_folder / name, new.with_name(f"old-{number}"))
            for number, name in enumerate(outputs)
            if os.path.lexists(locked_folder / name)
        ]
        if len(outputs) == len(arriving) == 1:
            leaving = []  # One move replaces a single file.
        _move_all([*leaving, *reversed(arriving)])


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        raise
