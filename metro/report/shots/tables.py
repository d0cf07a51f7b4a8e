"""Single shots as rows of text."""

from collections.abc import Sequence

from metro.certification.steps.shots import JudgedShot
from metro.report.typesetting.numbers import (
    MM2_S,
    aligned_rows,
    diffusivity_with,
    digits,
    kelvin_text,
)

_Table = tuple[list[str], list[list[str]]]


def shot_numbers(shot: JudgedShot) -> list[str]:
    """Diffusivity and its standard error in mm²/s, Biot number, and half time in ms."""
    if not (shot.diffusivity and (fit := shot.fit)):
        return ["–"] * 4
    if fit.biot is None:
        return [digits(fit.diffusivity * MM2_S, 4), "–", "–", "–"]
    value = diffusivity_with(fit.diffusivity, max(fit.standard_error, 1e-6 * fit.diffusivity))
    return [*value, f"{fit.biot:.3f}", digits(fit.half_time * 1e3, 4)]


def shots_table(shots: Sequence[tuple[JudgedShot, float | None, float | None]]) -> _Table:
    rows = [
        [
            shot.file,
            kelvin_text(kelvin),
            *shot_numbers(shot),
            ("" if shot.used else "not used: ") + ", ".join(flag.name for flag in shot.flags),
        ]
        for shot, kelvin, _ in shots
    ]
    return ["File", "T/K", "α/(mm²/s)", "Fit error", "Biot", "t½/ms", "Flags"], aligned_rows(rows, range(1, 6))


def comparison_table(shot: JudgedShot) -> _Table:
    assert shot.comparison
    candidates = shot.comparison.candidates
    best = next(each.diffusivity for each in candidates if each.name == shot.comparison.preferred) or 1.0

    def cell(number: float | None, form: str, scale: float = 1.0) -> str:
        return "" if number is None else format(number * scale, form)

    rows = [
        [
            each.name,
            digits(each.diffusivity * MM2_S, 4) if each.diffusivity else "–",
            digits(each.standard_error * MM2_S) if each.standard_error else "",
            cell(each.diffusivity and each.diffusivity / best - 1, "+.1f", 100),
            cell(each.rms, ".3f", 100),
            cell(each.autocorrelation, ".2f"),
            cell(each.criterion, ".0f"),
            each.reason or ", ".join(f"{name} {value:.3g}" for name, value in (each.parameters or {}).items()),
        ]
        for each in candidates
    ]
    return ["Model or method", "α/(mm²/s)", "Fit error", "Off by/%", "Residual/%", "Lag-1 r", "ΔBIC", ""], aligned_rows(
        rows, range(1, 3)
    )


def derived_lines(shots: Sequence[JudgedShot]) -> list[str]:
    """What a model derives besides the diffusivity, under the names that the JSON gives it."""
    lines = [
        f"{shot.file}: " + ", ".join(f"{name} = {value:.4g}" for name, value in shot.fit.derived.items())
        for shot in shots
        if shot.diffusivity and shot.fit and shot.fit.derived
    ]
    if any(shot.fit and shot.fit.traits and shot.fit.traits.in_plane for shot in shots):
        lines.insert(0, "α is the radial (in-plane) diffusivity. The axial one follows where a record determines it.")
    return lines
