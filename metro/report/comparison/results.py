"""A comparison with a certificate or a specification: its table, JSON and audit sheet."""

import math
from dataclasses import asdict

from metro.gum.rounding import round_like, round_result, significant
from metro.gum.studies.comparison import Compared, Comparison, Result
from metro.gum.studies.conformity import RULES
from metro.report.typesetting.json_text import dump, finite
from metro.report.typesetting.numbers import aligned_rows, kelvin_text, plain, shown_unit
from metro.version import __version__


def comparison_table(found: Comparison) -> tuple[list[str], list[list[str]]]:
    scale = shown_unit(found.results.unit)[0]
    titles = ["Result", "T/K", "Value", "U"]
    titles += ["Certified", "Its U", "En", "ζ"] * bool(found.certificate)
    titles += ["Lower", "Upper", "Guard band", "Probability/%"] * bool(found.specification)

    def numbers(result: Result | None) -> list[str]:
        return [*map(plain, round_result(result.value * scale, result.expanded * scale))] if result else ["–"] * 2

    def cells(number: int, row: Compared) -> list[str]:
        line = [row.result.label or str(number), kelvin_text(row.result.temperature), *numbers(row.result)]
        if found.certificate:
            scores = ("–" if score is None else f"{score:+.2f}".replace("-", "−") for score in (row.en, row.zeta))
            line += [*numbers(row.reference), *scores]
        if each := row.conformity:
            last = significant(row.result.expanded * scale)
            limits = (each.lower, each.upper, each.guard_band)
            line += [plain(round_like(limit * scale, last)) if math.isfinite(limit) else "–" for limit in limits]
            line.append(">99.9" if each.probability > 0.9995 else f"{100 * each.probability:.1f}")
        return [*line, *["–"] * (len(titles) - len(line)), _verdict(row, bool(found.certificate))]

    rows = [cells(*pair) for pair in enumerate(found.rows, start=1)]
    return [*titles, "Verdict"], aligned_rows(rows, range(1, len(titles)))


def _verdict(row: Compared, certified: bool) -> str:
    words = [{True: "agrees", False: "disagrees", None: "outside the certified range"}[row.agrees]] * certified
    return "; ".join(words + ([row.conformity.decision] if row.conformity else []))


def comparison_summary(found: Comparison) -> list[str]:
    lines = [f"Values are in {unit}."] if (unit := shown_unit(found.results.unit)[1]) else []
    if found.certificate:
        verdicts = [row.agrees for row in found.rows]
        lines.append(f"Results that agree with the certificate (|En| ≤ 1): {verdicts.count(True)} of {len(verdicts)}.")
        if outside := verdicts.count(None):
            lines.append(f"Outside the certified range, and not compared: {outside}.")
        if any(row.reference and row.reference.label == "interpolated" for row in found.rows):
            lines.append("The certificate gives no function. Its values are interpolated, and their U allows for that.")
    if wanted := found.specification:
        band = "" if wanted.rule == "simple" else f", w = {wanted.guard:g} U"
        lines.append(f"The decision rule is {RULES[wanted.rule]}{band} (ILAC G8).")
    return [*lines, *found.results.notes, *(found.certificate.notes if found.certificate else ())]


def comparison_json(found: Comparison) -> str:
    def numbers(result: Result) -> dict[str, float]:
        return {"value": result.value, "standard_uncertainty": result.standard, "expanded_uncertainty": result.expanded}

    rows = [
        {
            "label": row.result.label,
            "temperature_K": row.result.temperature,
            **numbers(row.result),
            "reference": row.reference and numbers(row.reference),
            "en": row.en,
            "zeta": row.zeta,
            "agrees": row.agrees,
            "conformity": (each := row.conformity)
            and asdict(each) | {"lower": finite(each.lower), "upper": finite(each.upper)},
        }
        for row in found.rows
    ]
    rule = found.specification and found.specification.rule
    return dump({"unit": found.results.unit, "rule": rule, "results": rows, "notes": comparison_summary(found)})


def comparison_pdf(found: Comparison) -> bytes:
    from metro.report.comparison.plot import comparison_svg
    from metro.report.typesetting.pdf import render_pdf
    from metro.report.typesetting.templates import data_url, render

    context = {"found": found, "table": comparison_table(found), "summary": comparison_summary(found)}
    return render_pdf(
        render("comparison.html", context | {"figure": data_url(comparison_svg(found)), "version": __version__})
    )
