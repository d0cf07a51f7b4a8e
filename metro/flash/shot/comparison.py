"""Every model and point method on one record, and which to trust (after Massard et al.)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metro.errors import InputError
from metro.flash.checks.checked_fit import CheckedFit, fit_record
from metro.flash.fitting.problem import EXTRAS
from metro.flash.methods.point_methods import METHODS, VARIANTS, apply_methods
from metro.flash.models import JUMP_MODEL, PLAIN_MODEL, RADIAL_MODEL, TRAITS, compared_models
from metro.flash.noise import neighbour_correlation, variance_inflation
from metro.flash.records import FREE, Setup, Thermogram, per_cent

_DECISIVE = 10.0  # A difference of the information criterion that is very strong evidence.
_LEAST_GAIN = 1e-4  # Of the amplitude: residuals below it are rounding, and no evidence.
# A point method is off if it differs from the preferred fit by more than both of these.
_METHOD_TOLERANCE = 0.01
_METHOD_SIGMAS = 3
_NOT_TRIED = "not tried: the record shows no sign of it"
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


def compare(record: Thermogram, setup: Setup, fallback: CheckedFit) -> Comparison:
    fits: dict[str, CheckedFit | str] = {}
    for name in compared_models(setup):
        if TRAITS[name].fits_optics and name != fallback.model:
            fits[name] = _NOT_TRIED
        else:
            fits[name] = _attempt(record, _as_far_as_it_takes(name, setup), name)
    if setup.has_ring and isinstance(fits[fallback.model], str):
        fits[fallback.model] = fallback
    if fallback.model not in fits or not any(isinstance(fit, CheckedFit) for fit in fits.values()):
        fits[fallback.model] = fallback
    varied = PLAIN_MODEL if isinstance(fits[RADIAL_MODEL], str) else RADIAL_MODEL
    if setup.layers or setup.has_ring:
        varied = fallback.model
    for freed in FREE if TRAITS[varied].radial_flow and not (setup.coating or setup.has_ring) else EXTRAS:
        fits[f"{varied}, free {freed}"] = _attempt(
            record, replace(_as_far_as_it_takes(varied, setup), free=(freed,)), varied
        )
    scored = _scored(fits)
    if worth_trying := [name for name, fit in fits.items() if fit == _NOT_TRIED and _is_called_for(name, scored)]:
        fits |= {name: _attempt(record, _as_far_as_it_takes(name, setup), name) for name in worth_trying}
        scored = _scored(fits)
    doubtful = _doubtful_optics(fits, scored)
    trusted = {name: candidate for name, candidate in scored.items() if name not in doubtful}
    # No other model gives the radial diffusivity, however well it fits.
    preferred = fallback.model if setup.has_ring else _preferred(trusted)
    best = fits[preferred]
    assert isinstance(best, CheckedFit)
    methods = [_method(name, outcome) for name, outcome in apply_methods(best, METHODS | VARIANTS).items()]
    advice = (*_advice(best, trusted, methods), *_on_doubtful_optics(doubtful, scored, preferred))
    return Comparison((*scored.values(), *methods), preferred, advice)


def _as_far_as_it_takes(model: str, setup: Setup) -> Setup:
    """A model of a uniform specimen is shown the layers as one, so that the record can speak for them."""
    if not TRAITS[model].in_plane:
        setup = replace(setup, ring_inner_diameter=None, ring_outer_diameter=None)
    if setup.layers and TRAITS[model].uniform:
        setup = replace(setup, layers=(), coating=None)
    if not TRAITS[model].participating:
        setup = replace(setup, emissivity=None, albedo=None)
    return replace(setup, free=())


def _criteria(scored: dict[str, Candidate], kind: str) -> dict[str, float]:
    """Of those that could be fitted."""
    return {
        name: candidate.criterion
        for name, candidate in scored.items()
        if candidate.kind == kind and candidate.criterion is not None
    }


def _is_called_for(model: str, scored: dict[str, Candidate]) -> bool:
    """A fit of the optics is slow, and is tried only where a simpler fit shows what it would explain.

    A participating medium shows as a jump. Penetration shows as a jump or as an early pulse.
    """
    models = _criteria(scored, "model")
    of_opaque_models = [models[name] for name in models if TRAITS[name].opaque and not TRAITS[name].fits_optics]
    if not of_opaque_models:
        return True
    criteria = models | _criteria(scored, "variant")
    signs = [JUMP_MODEL]
    if not TRAITS[model].participating:
        signs += [name for name in criteria if (scored[name].parameters or {}).get("time_zero", 0.0) < 0]
    return any(criteria.get(name, math.inf) < min(of_opaque_models) - _DECISIVE for name in signs)


def _doubtful_optics(fits: dict[str, CheckedFit | str], scored: dict[str, Candidate]) -> dict[str, str]:
    """The fits of the optics that are not to be preferred, each with the reason. They can imitate a rig's faults."""
    models = _criteria(scored, "model")
    if all(TRAITS[name].fits_optics for name in models):
        return {}
    variants = _criteria(scored, "variant")
    doubtful = {}
    for name, criterion in models.items():
        fit = fits[name]
        if not (TRAITS[name].fits_optics and isinstance(fit, CheckedFit)):
            continue
        as_good = [variant for variant in variants if variants[variant] < criterion + _DECISIVE]
        if cautions := fit.heat_flow.cautions(fit):
            doubtful[name] = cautions[0].message
        elif as_good:
            doubtful[name] = f"freeing {as_good[0].split()[-1]} does as well"
        elif any(flag.name in _UNSETTLING for flag in fit.flags):
            doubtful[name] = "it does not explain the record either"
    return doubtful


def _on_doubtful_optics(doubtful: dict[str, str], scored: dict[str, Candidate], preferred: str) -> list[str]:
    criteria = _criteria(scored, "model")
    return [
        f"The {name} model fits better, but {reason}. Choose it only if you know that light enters the specimen."
        for name, reason in doubtful.items()
        if criteria[name] < criteria[preferred] - _DECISIVE
    ]


def compare_sphere(fits: list[CheckedFit], joint: CheckedFit, two_point: float | str) -> Comparison:
    first, second = fits
    named = {joint.model: joint, "first record alone": first, "second record alone": second}
    models = (
        Candidate(
            name,
            kind="model" if fit is joint else "variant",
            diffusivity=fit.diffusivity,
            standard_error=fit.standard_error,
            parameters={"biot": fit.biot},
            rms=fit.window.scatter / fit.window.peak,
        )
        for name, fit in named.items()
    )
    return Comparison(
        candidates=(*models, _method("two_point", two_point)),
        preferred=joint.model,
        advice=("Trust the full fit. The two-point formula errs by up to 6 %.",),
    )


def _preferred(scored: dict[str, Candidate]) -> str:
    """The first model that no other beats decisively."""
    criteria = _criteria(scored, "model")
    lowest = min(criteria.values())
    return next(name for name, criterion in criteria.items() if criterion < lowest + _DECISIVE)


def _method(name: str, outcome: float | str) -> Candidate:
    return Candidate(name, "method", reason=outcome) if isinstance(outcome, str) else Candidate(name, "method", outcome)


def _attempt(record: Thermogram, setup: Setup, model: str) -> CheckedFit | str:
    try:
        return fit_record(record, setup, model)
    except InputError as error:
        return str(error)


def _scored(attempts: dict[str, CheckedFit | str]) -> dict[str, Candidate]:
    """Schwarz's criterion, n ln(SSR) + p ln n, with n reduced for the correlation of the best fit's residuals."""
    fits = {name: fit for name, fit in attempts.items() if isinstance(fit, CheckedFit)}
    common = np.logical_and.reduce([fit.kept for fit in fits.values()])
    first = next(iter(fits.values()))
    height = abs(first.amplitude) * first.window.peak
    residuals = {name: fit.residuals[common] / height for name, fit in fits.items()}
    squares = {
        name: max(float(misses @ misses) / max(len(misses), 1), _LEAST_GAIN**2) for name, misses in residuals.items()
    }
    closest = min(fits, key=lambda name: squares[name])
    inflation = variance_inflation(residuals[closest], first.samples_per_half_time, fits[closest].value_count)
    count = max(int(common.sum()) / inflation, 2.0)
    criteria = {name: count * math.log(squares[name]) + fit.value_count * math.log(count) for name, fit in fits.items()}
    scored = {}
    for name, fit in attempts.items():
        kind = "variant" if "," in name else "model"
        if isinstance(fit, str):
            scored[name] = Candidate(name, kind, reason=fit)
            continue
        scored[name] = Candidate(
            name,
            kind,
            diffusivity=fit.diffusivity,
            standard_error=fit.standard_error,
            parameters={"biot": fit.biot, **fit.parameters},
            rms=math.sqrt(squares[name]),
            autocorrelation=neighbour_correlation(residuals[name]),
            criterion=criteria[name] - min(criteria.values()),
        )
    return scored


def _advice(best: CheckedFit, scored: dict[str, Candidate], methods: list[Candidate]) -> list[str]:
    best_criterion = scored[best.model].criterion or 0.0
    rivals = {name: rival for name, rival in scored.items() if name != best.model and rival.criterion is not None}
    close = [
        name
        for name, rival in rivals.items()
        if rival.kind == "model" and (rival.criterion or 0) < best_criterion + _DECISIVE
    ]
    why = (
        f"The record cannot tell it from {' or '.join(close)}, and it is the more natural"
        if close
        else "It describes the record best"
    )
    advice = [f"Trust the {best.model} model. {why}."]
    if best.heat_flow.traits.in_plane:
        advice = [f"Only the {best.model} model knows of the ring, and gives the radial diffusivity."]
        if better := [name for name in close if (rivals[name].criterion or 0) < best_criterion - _DECISIVE]:
            advice.append(f"Yet {' or '.join(better)} fits clearly better. Check the ring’s and the beam’s diameters.")
    if not (best.window.time < 0).any():
        advice.append(
            "With no samples before the pulse, a transparent specimen's jump cannot be told from the baseline."
        )
    for name, rival in rivals.items():
        if rival.kind == "variant" and (rival.criterion or 0) < best_criterion - _DECISIVE and rival.diffusivity:
            change = per_cent(rival.diffusivity / best.diffusivity - 1)
            advice.append(
                f"Freeing {name.split()[-1]} fits clearly better, and changes α by {change}. "
                "Find the cause before you certify."
            )
    if unsettled := [flag.name for flag in best.flags if flag.name in _UNSETTLING]:
        advice.append(
            f"Even this model is flagged ({', '.join(unsettled)}), so its fit error understates the uncertainty."
        )
    limit = max(_METHOD_TOLERANCE, _METHOD_SIGMAS * best.standard_error / best.diffusivity)
    values = {method.name: method.diffusivity for method in methods if method.name in METHODS and method.diffusivity}
    if off := [name for name, value in values.items() if abs(value / best.diffusivity - 1) > limit]:
        opening = "These differ from it, and may be as good:" if unsettled else "Do not use"
        advice.append(f"{opening} {', '.join(off)} (more than {per_cent(limit)} apart).")
    return advice
