"""Step 1: fit a shot, and decide whether it is used."""

from dataclasses import dataclass

from metro.flash._fitter import fit_record
from metro.flash._records import Flag, Setup, Thermogram, UnusableRecord
from metro.flash._summary import Summary, summarise
from metro.flash._trace import Trace, trace_of_fit, trace_of_record

_BY_USER = "excluded_by_user"


@dataclass(frozen=True)
class Shot:
    """A shot's outcome. `_fit` is None where it gave no diffusivity, and `_trace` where it has no record."""

    file: str
    used: bool
    flags: tuple[Flag, ...]
    _fit: Summary | None = None
    _trace: Trace | None = None

    @property
    def diffusivity(self) -> float | None:
        """The apparent diffusivity; None where there is none, or the record is too damaged to trust it."""
        damaged = any(flag.excludes and flag.name != _BY_USER for flag in self.flags)
        return None if self._fit is None or (damaged and not self.used) else self._fit.diffusivity

    @property
    def reason(self) -> str:
        """Why the shot is excluded, or would have been."""
        return "; ".join(flag.message for flag in self.flags if flag.excludes)

    @property
    def _advice(self) -> str:
        """The reason with its remedy."""
        return "; ".join(str(flag) for flag in self.flags if flag.excludes)

    def _overruled(self, use: bool | None, note: str | None) -> "Shot":
        """With the user's verdict, which cannot keep a shot that gave no diffusivity."""
        why = f": {note}" if note else ""
        if use is False:
            flag = Flag(_BY_USER, "excluded by the user" + why, excludes=True)
        elif use and self._fit and not self.used:
            flag = Flag("kept_by_user", "kept by the user" + why)
        else:
            return self
        return Shot(self.file, use, (*self.flags, flag), self._fit, self._trace)


def fitted_shot(file: str, record: Thermogram, setup: Setup, model: str | None) -> Shot:
    try:
        fit = fit_record(record, setup, model)
    except UnusableRecord as error:
        return Shot(file, False, (error.flag, *record.flags), None, trace_of_record(record))
    return Shot(file, fit.usable, fit.flags, summarise(fit, record.unit), trace_of_fit(fit, record.unit))


def reported_shot(file: str, summary: Summary) -> Shot:
    return Shot(
        file, True, (Flag("vendor_result", "the value is taken from a result table, with no curve to check"),), summary
    )


def failed_shot(file: str, name: str, message: str) -> Shot:
    return Shot(file, False, (Flag(name, message, excludes=True),))
