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
    scale = shown_unit(results.unit)[0]
    rows = [
        [
            kelvin_text(kelvin),
            each.method,
            plain(round_like(each.value * scale, significant(each.standard_uncertainty * scale))),
            *(digits(scale * amount) for amount in (each.standard_uncertainty, each.tau, each.expanded_uncertainty)),
            factor(each.coverage_factor),
            "" if each.reliable else "not to be used: the results disagree",
        ]
        for kelvin, estimates in levels
        for each in estimates
    ]
    return ["T/K", "Method", "Value", "u", "τ", "U", "k", ""], aligned_rows(rows, range(2, 7))


def consensus_json(results: Results, levels: Levels) -> str:
    rows = [{"temperature_K": kelvin, **asdict(each)} for kelvin, estimates in levels for each in estimates]
    return dump({"unit": results.unit, "consensus": rows, "notes": results.notes})
