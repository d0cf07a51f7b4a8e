"""Enter a check in its history: once, in the order of dates, and under the history's names."""

from dataclasses import dataclass, replace
from math import isclose
from pathlib import Path

from metro.errors import InputError, located, quoted
from metro.files.checks.history_file import read_history, sole_access, write_history
from metro.gum.studies.check_history import Check, Correction, History

_SAME_RESULT = 1e-6  # Relative. Another machine repeats a fit far better than this.


@dataclass(frozen=True)
class Names:
    laboratory: str | None = None
    instrument: str | None = None
    material: str | None = None


@dataclass(frozen=True)
class Entry:
    """The history with the check in it, as its `number` from 1. `is_new` is false if it stood there already."""

    history: History
    number: int
    is_new: bool


def open_history(path: Path, names: Names) -> History:
    """The stored history, which must be of these names, or else an empty one."""
    if not (path.exists() or path.is_symlink()):
        if names.laboratory and names.instrument and names.material:
            return History(names.laboratory, names.instrument, names.material)
        options = {
            "--laboratory": names.laboratory,
            "--instrument-name": names.instrument,
            "--material": names.material,
        }
        lacking = ", ".join(option for option, name in options.items() if not name)
        raise InputError(
            f"{path}: there is no history yet; to start one, give {lacking}, or name an existing one with --history"
        )
    history = read_history(path)
    for subject, given, stored in (
        ("laboratory", names.laboratory, history.laboratory),
        ("instrument", names.instrument, history.instrument),
        ("material", names.material, history.material),
    ):
        if given and given.casefold().split() != stored.casefold().split():
            raise InputError(
                f"{path}: this is the history of the {subject} {quoted(stored)}, not {quoted(given)}; "
                "correct the name, or keep another history with --history"
            )
    return history


def enter(path: Path, names: Names, check: Check, *, dated: bool, correction: str | None, trial: bool) -> Entry:
    """Unless the check is `dated` by the user, shots that are entered already keep their date."""
    if trial:
        return _with_check(open_history(path, names), check, dated, correction, path)
    with sole_access(path):
        entry = _with_check(open_history(path, names), check, dated, correction, path)
        if entry.is_new:
            write_history(path, entry.history)
    return entry


def _with_check(history: History, check: Check, dated: bool, correction: str | None, path: Path) -> Entry:
    sharing = [
        number
        for number, earlier in enumerate(history.checks, start=1)
        if not set(earlier.fingerprints).isdisjoint(check.fingerprints)
    ]
    with located(path):
        if not sharing:
            if correction:
                raise InputError("no check has these shots, so there is none to correct; remove --correct")
            return _appended(history, check)
        if len(sharing) > 1:
            numbers = ", ".join(map(str, sharing))
            raise InputError(f"some of these shots are in checks {numbers}; give each check a folder of its own")
        number = sharing[0]
        earlier = history.checks[number - 1]
        if not dated:
            check = replace(check, day=earlier.day)
        if _is_repeat(check, earlier):
            return Entry(history, number, is_new=False)
        if correction:
            return _corrected(history, number, check, correction)
        if check.fingerprints == earlier.fingerprints:
            fault = f"these shots are check {number} of {earlier.day}, which has another date or result"
        else:
            fault = f"some of these shots are in check {number} of {earlier.day}, and a new check needs new ones only"
        raise InputError(f'{fault}; to replace that check, add --correct "<reason>"')


def _appended(history: History, check: Check) -> Entry:
    if history.checks and check.day < (last := history.checks[-1].day):
        raise InputError(f"the last check is of {last}, after {check.day}; enter checks in order of date")
    checks = (*history.checks, check)
    return Entry(replace(history, checks=checks), len(checks), is_new=True)


def _corrected(history: History, number: int, check: Check, reason: str) -> Entry:
    checks = list(history.checks)
    corrections = (*history.corrections, Correction(number, reason, checks[number - 1]))
    checks[number - 1] = check
    days = [entered.day for entered in checks]
    if days != sorted(days):
        raise InputError(f"with the date {check.day}, check {number} would be out of order; check --date")
    return Entry(replace(history, checks=tuple(checks), corrections=corrections), number, is_new=True)


def _is_repeat(check: Check, earlier: Check) -> bool:
    if (check.day, check.fingerprints, len(check.values)) != (earlier.day, earlier.fingerprints, len(earlier.values)):
        return False
    return all(
        isclose(getattr(new, name), getattr(old, name), rel_tol=_SAME_RESULT)
        for new, old in zip(check.values, earlier.values, strict=True)
        for name in ("temperature", "value", "expanded", "certified", "certified_expanded")
    )
