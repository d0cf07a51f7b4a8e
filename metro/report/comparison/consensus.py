"""Several laboratories' consensus values, as a table and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from metro.gum.rounding import round_like, significant
from metro.gum.studies.comparison import Results
from metro.gum.studies.consensus import Estimate, Group
from metro.report.typesetting.json_text import dump
from metro.report.typesetting.numbers import aligned_rows, digits, factor, kelvin_text, plain, shown_unit


def consensus_table(results: Results, groups: Sequence[Group]) -> tuple[list[str], list[list[str]]]:
    scale, _ = shown_unit(results.unit)
    rows = [
        [*group.measurand.values(), *_row(group.temperature, estimate, scale)]
        for group in groups
        for estimate in group.estimates
    ]
    titles = [*(column.title for column in results.by), "T/K", "Method", "Value", "u", "τ", "U", "k", ""]
    first_number = len(results.by) + 2
    return titles, aligned_rows(rows, range(first_number, len(titles) - 1))


def _row(kelvin: float | None, estimate: Estimate, scale: float) -> list[str]:
    if estimate.value is None or not (estimate.standard_uncertainty and estimate.coverage_factor):
        return [kelvin_text(kelvin), estimate.method, *"–––––", "not given: the results disagree"]
    standard = significant(scale * estimate.standard_uncertainty)
    return [
        kelvin_text(kelvin),
        estimate.method,
        plain(round_like(scale * estimate.value, standard)),
        plain(standard),
        digits(scale * estimate.tau),
        digits(scale * estimate.coverage_factor * estimate.standard_uncertainty),
        factor(estimate.coverage_factor),
        "",
    ]


def consensus_json(results: Results, groups: Sequence[Group]) -> str:
    rows = [
        {"measurand": group.measurand, "temperature_K": group.temperature, **asdict(estimate)}
        for group in groups
        for estimate in group.estimates
    ]
    return dump({"unit": results.unit, "consensus": rows, "notes": results.notes})
