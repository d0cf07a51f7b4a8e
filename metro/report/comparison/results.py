"""A comparison with a certificate or a specification: its table, JSON and audit sheet."""

import math
from dataclasses import asdict

from metro.gum.rounding import round_like, round_result, significant
from metro.gum.studies.comparison import INTERPOLATED, Compared, Comparison, Result, Results
from metro.gum.studies.conformity import RULES, Conformity
from metro.report.typesetting.json_text import dump, finite
from metro.report.typesetting.numbers import aligned_rows, kelvin_text, plain, shown_unit
from metro.version import __version__

_NONE = "–"
_REFERENCE_TITLES = ("Certified", "Its U", "En", "ζ")
_CONFORMITY_TITLES = ("Lower", "Upper", "Guard band", "Probability/%")
_AGREEMENT = {True: "agrees", False: "disagrees", None: "outside the certified range"}
_NOT_CERTIFIED = "no reference value"
_NEARLY_CERTAIN = 0.9995  # More would be printed as 100.0 %, which no measurement can claim.


def comparison_table(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    scale, _ = shown_unit(comparison.results.unit)
    titles = ["Result", "T/K", "Value", "U"]
    if comparison.certificate:
        titles += _REFERENCE_TITLES
    if comparison.specification:
        titles += _CONFORMITY_TITLES
    rows = []
    for number, row in enumerate(comparison.rows, start=1):
        cells = [
            _name(comparison.results, row.result) or str(number),
            kelvin_text(row.result.temperature),
            *_value_cells(row.result, scale),
        ]
        verdicts = []
        if comparison.certificate:
            cells += _reference_cells(row, scale)
            verdicts.append(_AGREEMENT[row.agrees] if row.is_certified else _NOT_CERTIFIED)
        if comparison.specification:
            cells += _conformity_cells(row, scale)
        if row.conformity:
            verdicts.append(row.conformity.decision)
        rows.append([*cells, "; ".join(verdicts)])
    return [*titles, "Verdict"], aligned_rows(rows, range(1, len(titles)))


def _name(table: Results, result: Result) -> str:
    """Its label, and the entries that name its measurand."""
    entries = [f"{column.title} {result.cells[column.name].text}" for column in table.by if column.role != "label"]
    return ", ".join(filter(None, [result.label, *entries]))


def _value_cells(result: Result, scale: float) -> list[str]:
    value, expanded = round_result(result.value * scale, result.expanded * scale)
    return [plain(value), plain(expanded)]


def _reference_cells(row: Compared, scale: float) -> list[str]:
    if row.reference is None:
        return [_NONE] * len(_REFERENCE_TITLES)
    scores = [f"{score:+.2f}".replace("-", "−") for score in (row.en, row.zeta)]
    return _value_cells(row.reference, scale) + scores


def _conformity_cells(row: Compared, scale: float) -> list[str]:
    conformity = row.conformity
    if conformity is None:
        return [_NONE] * len(_CONFORMITY_TITLES)
    pattern = significant(row.result.expanded * scale)
    cells = [
        plain(round_like(amount * scale, pattern)) if math.isfinite(amount) else _NONE
        for amount in (conformity.lower, conformity.upper, conformity.guard_band)
    ]
    probability = ">99.9" if conformity.probability > _NEARLY_CERTAIN else f"{100 * conformity.probability:.1f}"
    return [*cells, probability]


def comparison_summary(comparison: Comparison) -> list[str]:
    lines = []
    _, unit = shown_unit(comparison.results.unit)
    if unit:
        lines.append(f"Values are in {unit}.")
    if comparison.certificate:
        verdicts = [row.agrees for row in comparison.rows]
        lines.append(f"Results that agree with the certificate (|En| ≤ 1): {verdicts.count(True)} of {len(verdicts)}.")
        if comparison.results.by:
            lines.append(f"Results are matched by {', '.join(column.title for column in comparison.results.by)}.")
        if unmatched := sum(not row.is_certified for row in comparison.rows):
            lines.append(f"With no reference value, and not compared: {unmatched}.")
        if outside := verdicts.count(None) - unmatched:
            lines.append(f"Outside the certified range, and not compared: {outside}.")
        if not comparison.complete:
            lines.append("The comparison does not pass, since not every result is compared.")
        if any(row.reference and row.reference.label == INTERPOLATED for row in comparison.rows):
            lines.append("The certificate gives no function. Its values are interpolated, and their U allows for that.")
    if specification := comparison.specification:
        band = "" if specification.rule == "simple" else f", w = {specification.guard:g} U"
        lines.append(f"The decision rule is {RULES[specification.rule]}{band} (ILAC G8).")
    lines += comparison.results.notes
    if comparison.certificate:
        lines += comparison.certificate.notes
    return lines


def comparison_json(comparison: Comparison) -> str:
    rows = [
        {
            "label": row.result.label,
            "measurand": comparison.results.measurand(row.result),
            "temperature_K": row.result.temperature,
            **_result_json(row.result),
            "reference": _result_json(row.reference) if row.reference else None,
            "en": row.en,
            "zeta": row.zeta,
            "agrees": row.agrees,
            "conformity": _conformity_json(row.conformity) if row.conformity else None,
        }
        for row in comparison.rows
    ]
    rule = comparison.specification.rule if comparison.specification else None
    notes = comparison_summary(comparison)
    unit = comparison.results.unit
    return dump({"unit": unit, "rule": rule, "passed": comparison.passed, "results": rows, "notes": notes})


def _result_json(result: Result) -> dict[str, float | None]:
    return {
        "value": result.value,
        "standard_uncertainty": result.standard,
        "expanded_uncertainty": result.expanded,
        "dof": finite(result.dof),
    }


def _conformity_json(conformity: Conformity) -> dict[str, object]:
    return asdict(conformity) | {"lower": finite(conformity.lower), "upper": finite(conformity.upper)}


def comparison_pdf(comparison: Comparison) -> bytes:
    from metro.report.comparison.plot import comparison_svg
    from metro.report.typesetting.pdf import render_pdf
    from metro.report.typesetting.templates import data_url, render

    context = {
        "found": comparison,
        "table": comparison_table(comparison),
        "summary": comparison_summary(comparison),
        "figure": data_url(comparison_svg(comparison)),
        "version": __version__,
    }
    return render_pdf(render("comparison.html", context))
