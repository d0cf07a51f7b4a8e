"""The coverage test as a table, in words and as JSON."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from metro.gum.rounding import tenths
from metro.languages import Phrase
from metro.report.certificate.tables import span
from metro.report.typesetting.numbers import aligned_rows, percent

if TYPE_CHECKING:
    from metro.simulation.coverage_test import Coverage, Validation


def coverage_table(validation: "Validation") -> tuple[list[str], list[list[str]]]:
    rows = [
        [
            "" if at else result.rules,
            tenths(level.temperature),
            f"{100 * level.coverage:.1f}",
            span(*(f"{100 * end:.1f}" for end in level.interval)),
            f"{100 * level.bias:+.2f}".replace("-", "−"),
            f"{level.rms_error_over_u:.2f}",
            percent(level.expanded_uncertainty),
            Phrase("coverage.under_covers") if level.under_covered else "",
        ]
        for result in validation.results
        for at, level in enumerate(result.levels)
    ]
    titles = [
        Phrase("coverage.rules"),
        "T/K",
        Phrase("coverage.coverage"),
        Phrase("coverage.interval"),
        Phrase("coverage.bias"),
        Phrase("coverage.rms"),
        "U/%",
        "",
    ]
    return titles, aligned_rows(rows, range(6, 7))


def coverage_verdict(validation: "Validation") -> list[str]:
    least = f"{100 * validation.least_passing:.1f}"
    return [
        _outcome(validation),
        Phrase("coverage.least_passing", share=least),
        *validation.limits,
        Phrase("coverage.scope"),
    ]


def _outcome(validation: "Validation") -> Phrase:
    result = validation.results[0]
    verdict = Phrase("coverage.fails") if result.under_covered else Phrase("coverage.passes")
    figures = {
        "runs": validation.runs,
        "seed": validation.seed,
        "rules": result.rules,
        "omitted": ", ".join(validation.omitted),
        "share": f"{100 * result.coverage:.1f}",
        "rms": f"{result.rms_error_over_u:.2f}",
        "verdict": verdict,
    }
    if validation.omitted:
        return Phrase("coverage.held_without", **figures)
    return Phrase("coverage.held", **figures)


def coverage_json(validation: "Validation") -> dict[str, Any]:
    def result(each: "Coverage") -> dict[str, Any]:
        levels = [
            {key.replace("temperature", "temperature_K"): value for key, value in asdict(level).items()}
            for level in each.levels
        ]
        return asdict(each) | {"levels": levels, "under_covered": each.under_covered}

    own, *others = map(result, validation.results)
    return {
        "runs": validation.runs,
        "seed": validation.seed,
        "omitted": validation.omitted,
        "limits": validation.limits,
        "least_passing": validation.least_passing,
        **own,
        "other_rules": others,
    }
