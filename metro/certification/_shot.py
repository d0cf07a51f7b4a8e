"""Step 1: fit a shot, and decide whether it is used."""

from dataclasses import dataclass

from metro.flash._fitter import fit_record
from metro.flash._records import Flag, Setup, Thermogram, UnusableRecord
from metro.flash._summary import Summary, summarise


@dataclass(frozen=True)
class Shot:
    """A shot's outcome. `_fit` is None where the record gave no diffusivity."""

    file: str
    used: bool
    flags: tuple[Flag, ...]
    _fit: Summary | None = None

    @property
    def diffusivity(self) -> float | None:
        """The apparent diffusivity; None where there is none, or the record is too damaged to trust it."""
        damaged = any(flag.excludes and flag.name != "excluded_by_user" for flag in self.flags)
        return None if self._fit is None or (damaged and not self.used) else self._fit.diffusivity

    @property
    def reason(self) -> str:
        """Why the shot is excluded, or would have been."""
        return "; ".join(flag.message for flag in self.flags if flag.excludes)


def judge_shot(
    file: str, record: Thermogram, setup: Setup, model: str | None, use: bool | None = None, note: str | None = None
) -> Shot:
    """`use` overrules the record's flags, but cannot keep a shot that gave no fit."""
    try:
        fit = fit_record(record, setup, model)
    except UnusableRecord as error:
        return failed_shot(file, error.flag, use, note)
    flags = fit.flags
    if use is False:
        flags += (_by_user(note),)
    elif use and not fit.usable:
        flags += (Flag("kept_by_user", "kept by the user" + (f": {note}" if note else "")),)
    return Shot(file, fit.usable if use is None else use, flags, summarise(fit, record.unit))


def failed_shot(file: str, flag: Flag, use: bool | None = None, note: str | None = None) -> Shot:
    return Shot(file, False, (flag, _by_user(note)) if use is False else (flag,))


def _by_user(note: str | None) -> Flag:
    return Flag("excluded_by_user", "excluded by the user" + (f": {note}" if note else ""), excludes=True)
