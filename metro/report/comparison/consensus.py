"""Several laboratories' consensus values, as a table and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from metro.gum.rounding import round_like, significant
from metro.gum.studies.comparison import Results
from metro.gum.studies.consensus import Estimate
from metro.report.typesetting.json_text import dump
from metro.report.typesetting.numbers import aligned_rows, digits, factor, kelvin_text, plain, shown_unit

Levels = Sequence[tuple[float | None, Sequence[Estimate]]]


def consensus_table(results: Results, levels: Levels) -> tuple[list[str], list[list[str]]]:
    scale, _ = shown_unit(results.unit)
    rows = [_row(kelvin, estimate, scale) for kelvin, estimates in levels for estimate in estimates]
    return ["T/K", "Method", "Value", "u", "τ", "U", "k", ""], aligned_rows(rows, range(2, 7))


def _row(kelvin: float | None, estimate: Estimate, scale: float) -> list[str]:
    standard = significant(scale * estimate.standard_uncertainty)
    return [
        kelvin_text(kelvin),
        estimate.method,
        plain(round_like(scale * estimate.value, standard)),
        plain(standard),
        digits(scale * estimate.tau),
        digits(scale * estimate.expanded_uncertainty),
        factor(estimate.coverage_factor),
        "" if estimate.reliable else "not to be used: the results disagree",
    ]


def consensus_json(results: Results, levels: Levels) -> str:
    rows = [{"temperature_K": kelvin, **asdict(estimate)} for kelvin, estimates in levels for estimate in estimates]
    return dump({"unit": results.unit, "consensus": rows, "notes": results.notes})
