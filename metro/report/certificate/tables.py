"""Tables of results as rows of text, for the terminal and the certificate."""

from collections.abc import Sequence

from metro.certification.findings.best_improvement import best_improvement
from metro.certification.results import Certification, CertifiedValue
from metro.certification.steps.shots import Shot
from metro.gum.rounding import round_like, round_result, significant, tenths
from metro.report.budget.text_table import pretty
from metro.report.typesetting.numbers import MM2_S, aligned_rows, diffusivity_with, digits, factor, percent, plain

_Table = tuple[list[str], list[list[str]]]


def certified_table(result: Certification) -> _Table:
    rows = [
        [
            tenths(value.temperature),
            tenths(value.temperature - 273.15).replace("-", "−"),
            *diffusivity_with(value.diffusivity, value.expanded_uncertainty),
            percent(value.expanded_uncertainty / value.diffusivity),
            factor(value.coverage_factor),
            _limits(value),
        ]
        for value in result.certified
    ]
    return ["T/K", "t/°C", "α/(mm²/s)", "U/(mm²/s)", "U/%", "k", ""], aligned_rows(rows, range(6))


def monte_carlo_table(result: Certification) -> _Table | None:
    rows = []
    for value in result.certified:
        if run := value.monte_carlo:
            last = significant(value.standard_uncertainty * MM2_S, 3)
            spread = "–" if any("no standard deviation" in text for text in run.warnings) else None
            mean, deviation, *ends = (
                plain(round_like(each * MM2_S, last))
                for each in (run.mean, run.standard_uncertainty, *run.interval, *run.linear_interval)
            )
            narrower = run.covered
            verdict = {True: "confirmed", None: "undecided", False: "wider than needed" if narrower else "too narrow"}[
                run.validated
            ]
            rows.append(
                [
                    tenths(value.temperature),
                    spread or mean,
                    spread or deviation,
                    "{} to {}".format(*ends[:2]),
                    "{} to {}".format(*ends[2:]),
                    verdict,
                ]
            )
    titles = [
        "T/K",
        "Mean",
        "Standard uncertainty",
        "Monte Carlo 95 % interval",
        "Linear 95 % interval",
        "The linear one is",
    ]
    return (titles, aligned_rows(rows, range(3))) if rows else None


def improvement_text(values: Sequence[CertifiedValue]) -> str:
    best = best_improvement(values)
    return (
        f"The best single improvement is to halve “{best.contribution}: {best.source}”. "
        f"The mean U would go from {percent(best.before)} % to {percent(best.after)} %."
    )


def _limits(value: CertifiedValue) -> str:
    limits = [] if value.complete else ["budget incomplete"]
    if not value.extrapolated:
        limits.append(
            ("partly " if any(series.line for series in value.combination.series) else "not ") + "extrapolated"
        )
    return "; ".join(limits)


def shot_numbers(shot: Shot) -> list[str]:
    """Diffusivity and its standard error in mm²/s, Biot number, and half time in ms."""
    if not (shot.diffusivity and (fit := shot.fit)):
        return ["–"] * 4
    if fit.biot is None:
        return [digits(fit.diffusivity * MM2_S, 4), "–", "–", "–"]
    value = diffusivity_with(fit.diffusivity, max(fit.standard_error, 1e-6 * fit.diffusivity))
    return [*value, f"{fit.biot:.3f}", digits(fit.half_time * 1e3, 4)]


def kelvin_text(temperature: float | None) -> str:
    return tenths(temperature) if temperature and temperature > 0 else "–"


def shots_table(shots: Sequence[tuple[Shot, float | None, float | None]]) -> _Table:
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


def comparison_table(shot: Shot) -> _Table:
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


def indicative_table(result: Certification) -> _Table | None:
    rows = []
    for value in result.indicative:
        budget = value.budget
        numbers = map(plain, round_result(budget.value, budget.expanded_uncertainty))
        unit = pretty(budget.unit) + ("" if value.complete else " (budget incomplete)")
        rows.append([budget.name, tenths(value.temperature), *numbers, factor(budget.coverage_factor), unit])
    return (["Property", "T/K", "Value", "U", "k", "Unit"], aligned_rows(rows, range(1, 5))) if rows else None


def specimen_rows(result: Certification) -> list[list[list[str]]]:
    """For each level, a row per specimen, then the weighted mean with the test of agreement."""
    groups = []
    for level in result.certified:
        combination = level.combination
        rows: list[list[str]] = []
        for value, unshared, weight in zip(
            level.specimens, combination.unshared, combination.agreement.weights, strict=True
        ):
            series = value.series
            rows.append(
                [
                    "" if rows else tenths(level.temperature),
                    series.specimen_id,
                    str(sum(shot.fit.repeats for shot in series.shots)),
                    *diffusivity_with(value.diffusivity, max(unshared, 1e-5) * value.diffusivity),
                    percent(value.expanded_uncertainty / value.diffusivity),
                    f"{weight:.2f}",
                    "extrapolated" if series.line else "mean, not extrapolated",
                ]
            )
        if len(rows) > 1:
            agreement = combination.agreement
            own = combination.diffusivity * float(sum((agreement.weights * combination.unshared) ** 2)) ** 0.5
            chance = f"p = {agreement.p_value:.2f}" if agreement.p_value >= 0.01 else "p < 0.01"
            verdict = f"χ² = {agreement.chi_squared:.1f}, {chance}: {'agree' if agreement.consistent else 'differ'}"
            mean = diffusivity_with(combination.diffusivity, max(own, 1e-5 * combination.diffusivity))
            rows.append(
                ["", "Mean", str(sum(shot.fit.repeats for shot in combination.level.shots)), *mean, "", "", verdict]
            )
        groups.append(rows)
    flat = iter(aligned_rows([row for rows in groups for row in rows], range(2, 7)))
    return [[next(flat) for _ in rows] for rows in groups]
