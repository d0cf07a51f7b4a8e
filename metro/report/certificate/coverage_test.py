"""The coverage test as a table, in words and as JSON."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from metro.gum.rounding import tenths
from metro.report.typesetting.numbers import aligned_rows, percent

if TYPE_CHECKING:
    from metro.simulation.coverage_test import Coverage, Validation


def coverage_table(validation: "Validation") -> tuple[list[str], list[list[str]]]:
    rows = [
        [
            "" if at else result.rules,
            tenths(level.temperature),
            f"{100 * level.coverage:.1f}",
            "{:.1f} to {:.1f}".format(*(100 * end for end in level.interval)),
            f"{100 * level.bias:+.2f}".replace("-", "−"),
            f"{level.rms_error_over_u:.2f}",
            percent(level.expanded_uncertainty),
            "under-covers" if level.under_covered else "",
        ]
        for result in validation.results
        for at, level in enumerate(result.levels)
    ]
    return ["Rules", "T/K", "Coverage/%", "95 % interval", "Bias/%", "RMS(error/u)", "U/%", ""], aligned_rows(
        rows, range(6, 7)
    )


def coverage_verdict(validation: "Validation") -> list[str]:
    own = validation.results[0]
    verdict = "It under-covers: U is too small." if own.under_covered else "No level falls significantly below 95 %."
    without = f", without {', '.join(validation.omitted)}," if validation.omitted else ""
    return [
        f"In {validation.runs} simulated campaigns (seed {validation.seed}), "
        f"the {own.rules} budget{without} held the true "
        f"value {100 * own.coverage:.1f} % of the time, with RMS(error/u) = {own.rms_error_over_u:.2f}. {verdict}",
        f"With so many runs, a level fails only below {100 * validation.least_passing:.1f} %.",
        *validation.limits,
        "This tests the analysis against a simulation of the instrument record. It does not test the instrument.",
    ]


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
