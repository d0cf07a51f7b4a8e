"""Putting finished output on disk: whole, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from metro._errors import InputError


def publish(folder: Path, outputs: Mapping[str, bytes], inputs: Iterable[Path] = ()) -> list[Path]:
    """Write every file aside first, then move them all into place. If a move fails, undo the others."""
    targets = [folder / name for name in outputs]
    try:
        _refuse_to_replace([target for target in targets if target.exists()], inputs)
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".metro-", dir=folder) as aside:
            staged = [Path(aside, f"{number}.new") for number in range(len(targets))]
            for path, target, content in zip(staged, targets, outputs.values(), strict=True):
                path.write_bytes(content)
                target.parent.mkdir(parents=True, exist_ok=True)
                if target.exists():
                    shutil.copy2(target, path.with_suffix(".old"))
            _move(staged, targets)
    except OSError as error:
        place = error.filename2 or error.filename or folder
        raise InputError(
            f"{place}: cannot be written: {error.strerror}; close it if it is open, or choose another folder. "
            "Earlier output is unchanged"
        ) from None
    return targets


def _refuse_to_replace(existing: list[Path], inputs: Iterable[Path]) -> None:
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
