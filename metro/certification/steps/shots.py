"""Step 1: fit a shot, and decide whether it is used."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from metro.errors import InputError
from metro.flash.checks.checked_fit import CheckedFit
from metro.flash.methods.point_methods import METHODS, apply_methods
from metro.flash.models import JUMP_MODEL, LARGE_JUMP_MODELS
from metro.flash.records import Flag, Setup, Thermogram, UnusableRecord
from metro.flash.shot.comparison import Comparison, compare, compare_sphere
from metro.flash.shot.linearised import fit_linearised
from metro.flash.shot.residual_shape import residual_shape
from metro.flash.shot.summary import Summary, by_method, for_the_bare_specimen, summarise
from metro.flash.shot.trace import DRAWN, Trace, trace_of_fit, trace_of_record
from metro.flash.shot.two_records import fit_records, joint_fit, joint_summary, two_point
from metro.tabular import Tabular

BY_USER = "excluded_by_user"


@dataclass(frozen=True)
class JudgedShot(Tabular):
    """A shot's outcome. `fit` is None where it gave no diffusivity, and `trace` where it has no record."""

    file: str
    used: bool
    flags: tuple[Flag, ...]
    fit: Summary | None = field(default=None, repr=False)
    trace: Trace | None = field(default=None, repr=False)
    comparison: Comparison | None = field(default=None, repr=False)
    specimen: str = ""  # In a campaign, as is the temperature. That is NaN for an excluded shot that states none.
    temperature: float = math.nan

    @property
    def diffusivity(self) -> float | None:
        """The apparent diffusivity; None where there is none, or the record is too damaged to trust it."""
        damaged = any(flag.excludes and flag.name != BY_USER for flag in self.flags)
        return None if self.fit is None or (damaged and not self.used) else self.fit.diffusivity

    @property
    def reason(self) -> str:
        """Why the shot is excluded, or would have been."""
        return "; ".join(flag.message for flag in self.flags if flag.excludes)

    @property
    def advice(self) -> str:
        """The reason with its remedy."""
        return "; ".join(str(flag) for flag in self.flags if flag.excludes)

    def overruled(self, use: bool | None, note: str | None) -> "JudgedShot":
        """With the user's verdict, which cannot keep a shot that gave no diffusivity. A `note` is for the operator."""
        if use is False:
            flag = Flag(BY_USER, f"excluded by the user: {note}" if note else "excluded by the user", excludes=True)
        elif use and self.fit and not self.used:
            flag = Flag("kept_by_user", f"kept by the user: {note}" if note else "kept by the user")
        else:
            return self
        return replace(self, used=use, flags=(*self.flags, flag))

    def _table(self) -> list[dict[str, object]]:
        return [
            {
                "file": self.file,
                "specimen": self.specimen,
                "temperature_K": self.temperature,
                "diffusivity_m2_s": self.diffusivity,
                "used": self.used,
                "flags": ", ".join(flag.name for flag in self.flags),
                "reason": self.reason,
            }
        ]


def fitted_shot(
    file: str, records: Sequence[Thermogram], setup: Setup, model: str | None, method: str = "fit", drawn: int = DRAWN
) -> JudgedShot:
    """`method` is "fit", a point method to use instead, "all" to list them too, or "compare".

    `drawn` is how many samples are kept for drawing.
    """
    record = records[-1]
    try:
        shot = fit_linearised(records, setup, lambda signals: _fits(signals, setup, model, method))
        fits = shot.fits
        fit = fits[0] if len(fits) == 1 else joint_fit(fits)
        summary = summarise(fit, record.unit) if len(fits) == 1 else joint_summary(fits, fit, record.unit)
        summary = replace(summary, linearisation=shot.linearisation)
        if method in METHODS:
            summary = by_method(summary, fit, method)
    except UnusableRecord as error:
        return JudgedShot(file, False, (error.flag, *record.flags), None, trace_of_record(record, drawn))
    rounding = max((flag.figure or 0.0 for flag in record.flags if flag.name == "time_step_rounded"), default=0.0)
    summary = replace(
        summary, shape=residual_shape(fits[-1], setup), pulse_recorded=record.pulse is not None, time_rounding=rounding
    )
    if method in ("all", "compare"):
        summary = replace(
            summary, methods=apply_methods(fit, METHODS) if len(fits) == 1 else {"two_point": two_point(fits, setup)}
        )
    damaged = any(flag.excludes and flag.name != "misfit" for flag in fit.flags)  # Another model may mend a misfit.
    comparison = None
    if method == "compare" and not damaged:
        comparison = (
            compare(shot.records[-1], setup, fit)
            if len(fits) == 1
            else compare_sphere(fits, fit, summary.methods["two_point"])
        )
    return JudgedShot(file, fit.usable, fit.flags, summary, trace_of_fit(fits[-1], record.unit, drawn), comparison)


def _fits(records: Sequence[Thermogram], setup: Setup, model: str | None, method: str) -> list[CheckedFit]:
    """A comparison goes on where the opaque models fail, since a large jump is one reason why they do."""
    try:
        return fit_records(records, setup, model)
    except UnusableRecord:
        if method != "compare" or len(records) > 1 or setup.has_ring:
            raise
    plain = replace(setup, free=(), emissivity=None, albedo=None)
    try:
        return fit_records(records, plain, JUMP_MODEL)
    except UnusableRecord:
        for name in LARGE_JUMP_MODELS:
            with suppress(InputError):
                return fit_records(records, plain, name)
        raise


def reported_shot(file: str, summary: Summary, setup: Setup) -> JudgedShot:
    """A value from a result table, corrected for any coats."""
    try:
        summary = for_the_bare_specimen(summary, setup)
    except UnusableRecord as error:
        return JudgedShot(file, False, (error.flag,))
    flag = Flag("vendor_result", "the value is taken from a result table, with no curve to check")
    return JudgedShot(file, True, (flag,), summary)


def failed_shot(file: str, name: str, message: str) -> JudgedShot:
    return JudgedShot(file, False, (Flag(name, message, excludes=True),))
