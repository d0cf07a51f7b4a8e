"""Putting finished output on disk: whole or not at all, and never at the cost of a user's file."""

import filecmp
import os
import re
import shutil
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from metro.errors import InputError, MetroWarning
from metro.files.disk.confinement import require_inside
from metro.files.disk.issued import is_of_the_set, refuse_issued
from metro.files.disk.lock import locked
from metro.files.disk.replacement import Outputs, replace_files, staged
from metro.files.disk.written import RECORD, digest, read_record, record_text, spare_name, users_files


def publish(
    folder: Path, outputs: Outputs, inputs: Iterable[Path] = (), *, keep: bool = True, family: str | None = None
) -> list[Path]:
    """Write every file aside first, then put them all in place.

    With `keep`, a file in the way that is not as metro wrote it is kept under another name, with a warning.
    `family` is a pattern for the names that such a run may write. What an earlier run left of those is taken away.
    """
    for name in outputs:
        require_inside(folder / name)
    kept: dict[Path, Path] = {}
    with _explained(folder):
        if not _create(folder, outputs, keep):
            with locked(folder):
                earlier = _of_the_family(folder, family) if family else []
                outputs = {**outputs, **{name: None for name in earlier if name not in outputs}}
                refuse_issued(folder, list(outputs))
                _refuse_inputs([folder / name for name in outputs], inputs)
                kept = _replace(folder, outputs, keep)
    for path, copy in kept.items():
        message = f"{path} was edited, or is not known as metro's own; it is kept as {copy.name}"
        warnings.warn(message, MetroWarning, stacklevel=2)
    return [folder / name for name, content in outputs.items() if content is not None]


def publish_named(files: Mapping[Path, bytes], inputs: Iterable[Path]) -> list[Path]:
    """A file that the user names is replaced as asked, unless its name is that of a certificate's file."""
    inputs = list(inputs)
    for path in files:  # So that a refusal comes before the first is written.
        with _explained(path):
            refuse_issued(path.parent, [path.name])
            _refuse_inputs([path], inputs)
    for path, content in files.items():
        publish(path.parent, {path.name: content}, inputs, keep=is_of_the_set(path.name))
    return list(files)


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{error.filename2 or error.filename or place}: cannot be written: {error.strerror}; "
            "close it if it is open, or choose another folder. Earlier output is unchanged"
        ) from None


def _of_the_family(folder: Path, family: str) -> list[str]:
    """In the folder itself they count even if the record is lost. Below it, only those that metro has listed do."""
    names = {*read_record(folder), *(path.name for path in folder.iterdir())}
    return sorted(name for name in names if re.fullmatch(family, name))


def _refuse_inputs(targets: list[Path], inputs: Iterable[Path]) -> None:
    existing = [target for target in targets if target.exists()]
    protected = {os.path.realpath(path) for path in inputs} if existing else set()
    for target in existing:
        if os.path.realpath(target) in protected:
            raise InputError("an input would be overwritten; choose another output folder", target)


def _create(folder: Path, outputs: Outputs, keep: bool) -> bool:
    """False, with nothing written, if the folder exists: another run may have made it while this one waited."""
    if os.path.lexists(folder):
        return False
    folder.parent.mkdir(parents=True, exist_ok=True)
    with locked(folder.parent):
        if os.path.lexists(folder):
            return False
        if keep:
            outputs = {**outputs, RECORD: record_text(_digests(outputs))}
        with staged(folder.parent, outputs) as new:
            new.rename(folder)
    return True


def _replace(folder: Path, outputs: Outputs, keep: bool) -> dict[Path, Path]:
    """Returns the user's files, and the copy that keeps each."""
    kept = {}
    if keep:
        earlier = read_record(folder)
        new = _digests(outputs)
        kept = {path: spare_name(path) for path in users_files(folder, earlier, new)}
        outputs = {**outputs, RECORD: record_text({**earlier, **new})}
    try:
        for path, copy in kept.items():
            _copy_whole(path, copy, folder)
        replace_files(folder, outputs)
    except BaseException:
        for path, copy in kept.items():
            with suppress(OSError):
                if filecmp.cmp(path, copy, shallow=False):  # Else the copy is all that is left of it.
                    copy.unlink()
        raise
    return kept


def _digests(outputs: Outputs) -> dict[str, str | None]:
    return {name: None if content is None else digest(content) for name, content in outputs.items()}


def _copy_whole(path: Path, copy: Path, folder: Path) -> None:
    with staged(folder, {"copy": path}) as new:
        with suppress(OSError):  # Some network drives take no dates or permissions.
            shutil.copystat(path, new / "copy")
        (new / "copy").rename(copy)
