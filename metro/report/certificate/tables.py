"""Tables of results as rows of text, for the terminal and the certificate."""

from collections.abc import Sequence

from metro.certification.best_improvement import best_improvement
from metro.certification.results import Certification
from metro.certification.steps.thickness_set import Combination
from metro.certification.steps.values import CertifiedValue
from metro.gum.monte_carlo.propagation import MonteCarlo, linear_covers
from metro.gum.rounding import round_like, round_result, significant, tenths
from metro.languages import Phrase
from metro.report.typesetting.numbers import MM2_S, aligned_rows, diffusivity_with, factor, percent, plain, pretty

_Table = tuple[list[str], list[list[str]]]
_MEAN = Phrase("table.mean")
_EXTRAPOLATED = Phrase("table.extrapolated")
_AVERAGED = Phrase("table.averaged")
_LEAST_SHOWN = 1e-5  # A relative uncertainty below this would ask for meaningless digits.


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


def span(low: str, high: str) -> Phrase:
    return Phrase("table.span", low=low, high=high)


def monte_carlo_table(result: Certification) -> _Table | None:
    rows = [_monte_carlo_row(value, value.monte_carlo) for value in result.certified if value.monte_carlo]
    titles = [
        "T/K",
        _MEAN,
        Phrase("table.standard_uncertainty"),
        Phrase("table.monte_carlo_interval"),
        Phrase("table.linear_interval"),
        Phrase("table.linear_verdict"),
    ]
    return (titles, aligned_rows(rows, range(3))) if rows else None


def _monte_carlo_row(value: CertifiedValue, run: MonteCarlo) -> list[str]:
    last_digit = significant(value.standard_uncertainty * MM2_S, 3)

    def shown(number: float) -> str:
        return plain(round_like(number * MM2_S, last_digit))

    if any("no standard deviation" in text for text in run.warnings):
        moments = ["–", "–"]
    else:
        moments = [shown(run.mean), shown(run.standard_uncertainty)]
    if run.validated:
        verdict = Phrase("table.confirmed")
    elif run.validated is None:
        verdict = Phrase("table.undecided")
    elif linear_covers(run):
        verdict = Phrase("table.too_wide")
    else:
        verdict = Phrase("table.too_narrow")
    intervals = [span(*map(shown, run.interval)), span(*map(shown, run.linear_interval))]
    return [tenths(value.temperature), *moments, *intervals, verdict]


def improvement_text(values: Sequence[CertifiedValue]) -> str:
    best = best_improvement(values)
    return (
        f"The best single improvement is to halve “{best.contribution}: {best.source}”. "
        f"The mean U would go from {percent(best.before)} % to {percent(best.after)} %."
    )


def _limits(value: CertifiedValue) -> str:
    if value.extrapolated:
        return "" if value.complete else Phrase("table.incomplete")
    if any(series.line for series in value.combination.series):
        limit = Phrase("table.partly_extrapolated")
    else:
        limit = Phrase("table.not_extrapolated")
    return limit if value.complete else Phrase("table.incomplete_and", limit=limit)


def indicative_table(result: Certification) -> _Table | None:
    rows = []
    for value in result.indicative:
        budget = value.budget
        numbers = map(plain, round_result(budget.value, budget.expanded_uncertainty))
        unit = pretty(budget.unit)
        if not value.complete:
            unit = Phrase("table.incomplete_unit", unit=unit)
        rows.append([budget.name, tenths(value.temperature), *numbers, factor(budget.coverage_factor), unit])
    return (["Property", "T/K", "Value", "U", "k", "Unit"], aligned_rows(rows, range(1, 5))) if rows else None


def specimen_rows(result: Certification) -> list[list[list[str]]]:
    """For each level, a row per specimen, then the weighted mean with the test of agreement."""
    groups = []
    for level in result.certified:
        rows = _rows_of_specimens(level)
        if len(rows) > 1:
            rows.append(_row_of_mean(level.combination))
        groups.append(rows)
    padded = iter(aligned_rows([row for rows in groups for row in rows], range(2, 7)))
    return [[next(padded) for _ in rows] for rows in groups]


def _rows_of_specimens(level: CertifiedValue) -> list[list[str]]:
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
                *diffusivity_with(value.diffusivity, max(unshared, _LEAST_SHOWN) * value.diffusivity),
                percent(value.expanded_uncertainty / value.diffusivity),
                f"{weight:.2f}",
                _EXTRAPOLATED if series.line else _AVERAGED,
            ]
        )
    return rows


def _row_of_mean(combination: Combination) -> list[str]:
    agreement = combination.agreement
    unshared = float(sum((agreement.weights * combination.unshared) ** 2)) ** 0.5
    chance = f"p = {agreement.p_value:.2f}" if agreement.p_value >= 0.01 else "p < 0.01"
    test = f"{agreement.chi_squared:.1f}, {chance}"
    verdict = Phrase("table.chi_agree", test=test) if agreement.consistent else Phrase("table.chi_differ", test=test)
    shots = sum(shot.fit.repeats for shot in combination.level.shots)
    mean = diffusivity_with(combination.diffusivity, max(unshared, _LEAST_SHOWN) * combination.diffusivity)
    return ["", _MEAN, str(shots), *mean, "", "", verdict]
