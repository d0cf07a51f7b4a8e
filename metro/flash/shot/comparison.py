"""Every model and point method on one record, and which to trust (after Massard et al.)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metro.errors import InputError
from metro.flash.fitting.fit import Fit
from metro.flash.fitting.fitter import fit_record
from metro.flash.methods.point_methods import METHODS, VARIANTS, apply_methods
from metro.flash.noise import variance_inflation
from metro.flash.records import FREE, Setup, Thermogram, per_cent

_DECISIVE = 10.0  # A difference of the information criterion that is very strong evidence.
_LEAST_GAIN = 1e-4  # Of the amplitude: residuals below it are rounding, and no evidence.
_MODELS = ("disc", "slab", "transparent")  # In order of preference where the record cannot tell them apart.
_UNSETTLING = ("structured_residuals", "time_zero", "drift", "misfit", "implausible_biot")


@dataclass(frozen=True)
class Candidate:
    """A fit with its statistics on the common samples, a point method's value, or the `reason` for neither."""

    name: str
    kind: str  # "model", "variant" or "method"
    diffusivity: float | None = None
    reason: str = ""
    standard_error: float | None = None
    parameters: dict[str, float] | None = None
    rms: float | None = None  # Over the rise.
    autocorrelation: float | None = None
    criterion: float | None = None  # Above the lowest.


@dataclass(frozen=True)
class Comparison:
    candidates: tuple[Candidate, ...]
    preferred: str
    advice: tuple[str, ...]


def compare(record: Thermogram, setup: Setup, fallback: Fit) -> Comparison:
    fits: dict[str, Fit | str] = {name: _attempt(record, replace(setup, free=()), name) for name in _MODELS}
    if not any(isinstance(fit, Fit) for fit in fits.values()):
        fits[fallback.model] = fallback
    opaque = "slab" if isinstance(fits["disc"], str) else "disc"
    for freed in FREE if opaque == "disc" else FREE[:2]:
        fits[f"{opaque}, free {freed}"] = _attempt(record, replace(setup, free=(freed,)), opaque)
    scored = _scored(fits)
    criteria = {
        name: each.criterion for name, each in scored.items() if each.kind == "model" and each.criterion is not None
    }
    preferred = next(name for name, criterion in criteria.items() if criterion < min(criteria.values()) + _DECISIVE)
    best = fits[preferred]
    assert isinstance(best, Fit)
    methods = [_method(*each) for each in apply_methods(best, METHODS | VARIANTS).items()]
    return Comparison((*scored.values(), *methods), preferred, tuple(_advice(best, scored, methods)))


def compare_sphere(fits: list[Fit], joint: Fit, two_point: float | str) -> Comparison:
    named = {"sphere": joint, "first record alone": fits[0], "second record alone": fits[1]}
    models = (
        Candidate(
            name,
            "model" if fit is joint else "variant",
            fit.diffusivity,
            "",
            fit.standard_error,
            {"biot": fit.biot},
            fit._window.scatter / fit._window.peak,
        )
        for name, fit in named.items()
    )
    return Comparison(
        (*models, _method("two_point", two_point)),
        "sphere",
        ("Trust the full fit. The two-point formula errs by up to 6 %.",),
    )


def _method(name: str, found: float | str) -> Candidate:
    return Candidate(name, "method", reason=found) if isinstance(found, str) else Candidate(name, "method", found)


def _attempt(record: Thermogram, setup: Setup, model: str) -> Fit | str:
    try:
        return fit_record(record, setup, model)
    except InputError as error:
        return str(error)


def _scored(attempts: dict[str, Fit | str]) -> dict[str, Candidate]:
    """Schwarz's criterion, n ln(SSR) + p ln n, with n reduced for the correlation of the best fit's residuals."""
    fits = {name: fit for name, fit in attempts.items() if isinstance(fit, Fit)}
    common = np.logical_and.reduce([fit.kept for fit in fits.values()])
    first = next(iter(fits.values()))
    height = abs(first.amplitude) * first._window.peak
    residuals = {name: fit.residuals[common] / height for name, fit in fits.items()}
    squares = {name: max(float(each @ each) / max(len(each), 1), _LEAST_GAIN**2) for name, each in residuals.items()}
    closest = min(fits, key=lambda name: squares[name])
    inflation = variance_inflation(
        residuals[closest], first._window.samples_within(first.half_time), len(fits[closest].covariance)
    )
    count = max(int(common.sum()) / inflation, 2.0)
    criteria = {
        name: count * math.log(squares[name]) + len(fit.covariance) * math.log(count) for name, fit in fits.items()
    }
    scored = {}
    for name, fit in attempts.items():
        kind = "variant" if "," in name else "model"
        if isinstance(fit, str):
            scored[name] = Candidate(name, kind, reason=fit)
            continue
        each = residuals[name]
        lagged = float(each[1:] @ each[:-1]) / (float(each @ each) + 1e-300)
        above = criteria[name] - min(criteria.values())
        scored[name] = Candidate(
            name,
            kind,
            fit.diffusivity,
            "",
            fit.standard_error,
            {"biot": fit.biot, **fit.parameters},
            math.sqrt(squares[name]),
            lagged,
            above,
        )
    return scored


def _advice(best: Fit, scored: dict[str, Candidate], methods: list[Candidate]) -> list[str]:
    own = scored[best.model].criterion or 0.0
    rivals = {name: each for name, each in scored.items() if name != best.model and each.criterion is not None}
    close = [name for name, each in rivals.items() if each.kind == "model" and (each.criterion or 0) < own + _DECISIVE]
    why = (
        f"The record cannot tell it from {' or '.join(close)}, and it is the more natural"
        if close
        else "It describes the record best"
    )
    advice = [f"Trust the {best.model} model. {why}."]
    if not (best._window.time < 0).any():
        advice.append(
            "With no samples before the pulse, a transparent specimen's jump cannot be told from the baseline."
        )
    for name, each in rivals.items():
        if each.kind == "variant" and (each.criterion or 0) < own - _DECISIVE and each.diffusivity:
            change = per_cent(each.diffusivity / best.diffusivity - 1)
            advice.append(
                f"Freeing {name.split()[-1]} fits clearly better, and changes α by {change}. "
                "Find the cause before you certify."
            )
    if unsettled := [flag.name for flag in best.flags if flag.name in _UNSETTLING]:
        advice.append(
            f"Even this model is flagged ({', '.join(unsettled)}), so its fit error understates the uncertainty."
        )
    limit = max(0.01, 3 * best.standard_error / best.diffusivity)
    values = {each.name: each.diffusivity for each in methods if each.name in METHODS and each.diffusivity}
    if off := [name for name, value in values.items() if abs(value / best.diffusivity - 1) > limit]:
        opening = "These differ from it, and may be as good:" if unsettled else "Do not use"
        advice.append(f"{opening} {', '.join(off)} (more than {per_cent(limit)} apart).")
    return advice
