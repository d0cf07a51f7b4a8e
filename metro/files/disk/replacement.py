"""Replacing several files of a folder, so that no kill leaves old ones beside new ones.

The old files all leave before a new one arrives. The first of a set, such as its PDF, leaves first and arrives last,
so a folder that has it has the whole set.
"""

import errno
import io
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
