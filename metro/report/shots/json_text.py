"""Shots as JSON, for results.json and `metro fit --json`: SI, unrounded, and never NaN or Infinity."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from metro.certification.steps.shots import JudgedShot
from metro.flash.shot.comparison import Comparison
from metro.report.typesetting.json_text import dump

_Object = dict[str, Any]


def shots_json(shots: Sequence[tuple[JudgedShot, float | None, float | None]], warnings: Sequence[str]) -> str:
    """Each shot with its temperature and thickness, where those are known."""
    rows = [shot_json(shot) | {"temperature_K": kelvin, "thickness_m": metres} for shot, kelvin, metres in shots]
    return dump({"shots": rows, "warnings": warnings})


def shot_json(shot: JudgedShot) -> _Object:
    fit = None if shot.diffusivity is None else shot.fit
    methods = fit.methods or {"parker": fit.parker} if fit and fit.parker else {}
    return {
        "file": shot.file,
        "used": shot.used,
        "flags": [flag.name for flag in shot.flags],
        "flag_details": [{"flag": flag.name, "figure": flag.figure, "message": str(flag)} for flag in shot.flags],
        "diffusivity_m2_s": shot.diffusivity,
        "standard_error_m2_s": fit.standard_error if fit and fit.model else None,
        "model": fit and fit.model,
        "biot": fit and fit.biot,
        "half_time_s": fit.half_time if fit and fit.model else None,
        "amplitude": fit and fit.amplitude,
        "parameters": fit.parameters if fit else {},
        **({"derived": fit.derived} if fit and fit.derived else {}),
        **({"linearisation": fit.linearisation} if fit and fit.linearisation is not None else {}),
        "methods": {name: None if isinstance(value, str) else value for name, value in methods.items()},
        "methods_not_applied": {name: why for name, why in methods.items() if isinstance(why, str)},
        **({"comparison": _comparison(shot.comparison)} if shot.comparison else {}),
    }


def _comparison(comparison: Comparison) -> _Object:
    names = {"diffusivity": "diffusivity_m2_s", "standard_error": "standard_error_m2_s", "criterion": "delta_bic"}
    candidates = [{names.get(key, key): value for key, value in asdict(each).items()} for each in comparison.candidates]
    return {"preferred": comparison.preferred, "advice": comparison.advice, "candidates": candidates}
