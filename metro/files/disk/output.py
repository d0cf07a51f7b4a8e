"""Putting finished output on disk: whole, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from metro.errors import InputError
from metro.files.disk.pdf import is_issued
from metro.files.disk.switch import switch, write_whole


def publish(folder: Path, outputs: Mapping[str, bytes | Path], inputs: Iterable[Path] = ()) -> list[Path]:
    """Write every file aside first, then put them all in place: at one instant, where the file system can."""
    targets = [folder / name for name in outputs]
    try:
        _refuse_to_replace([target for target in targets if target.exists()], inputs)
        flat = len(targets) > 1 and all(target.parent == folder for target in targets)
        if flat and not os.path.lexists(folder) and folder.name != "..":
            _create(folder, outputs)
        else:
            folder.mkdir(parents=True, exist_ok=True)
            if not (flat and switch(folder, outputs)):
                _one_by_one(folder, targets, outputs.values())
    except OSError as error:
        place = error.filename2 or error.filename or folder
        raise InputError(
            f"{place}: cannot be written: {error.strerror}; close it if it is open, or choose another folder. "
            "Earlier output is unchanged"
        ) from None
    return targets


def refuse_issued(targets: Iterable[Path]) -> None:
    for target in filter(is_issued, targets):
        raise InputError(f"{target}: an issued certificate is never overwritten; choose another output folder")


def _create(folder: Path, outputs: Mapping[str, bytes | Path]) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".metro-", dir=folder.parent) as aside:
        (staged := Path(aside, "new")).mkdir()
        for name, content in outputs.items():
            write_whole(staged / name, content)
        staged.rename(folder)


def _one_by_one(folder: Path, targets: list[Path], contents: Iterable[bytes | Path]) -> None:
    with tempfile.TemporaryDirectory(prefix=".metro-", dir=folder) as aside:
        staged = [Path(aside, f"{number}.new") for number in range(len(targets))]
        for path, target, content in zip(staged, targets, contents, strict=True):
            write_whole(path, content)
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                shutil.copy2(target, path.with_suffix(".old"))
        _move(staged, targets)


def _refuse_to_replace(existing: list[Path], inputs: Iterable[Path]) -> None:
    refuse_issued(existing)
    protected = {os.path.realpath(path) for path in inputs} if existing else set()
    for target in existing:
        if os.path.realpath(target) in protected:
            raise InputError(f"{target}: an input would be overwritten; choose another output folder")


def _move(staged: list[Path], targets: list[Path]) -> None:
    try:
        for path, target in zip(staged, targets, strict=True):
            path.replace(target)
    except BaseException:
        for path, target in zip(staged, targets, strict=True):
            if path.exists():
                break
            if path.with_suffix(".old").exists():
                path.with_suffix(".old").replace(target)
            else:
                target.unlink()
        raise
