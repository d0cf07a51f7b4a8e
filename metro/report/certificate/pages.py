"""The certificate: what its template is given."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from metro.certification.results import Certification
from metro.certification.steps.shots import BY_USER, JudgedShot
from metro.gum.rounding import tenths
from metro.languages import ENGLISH, Language, Phrase, load_language
from metro.measurement.campaign import LoadedCampaign, LoadedInstrument
from metro.report.certificate.budget_annex import budget_lines, overviews
from metro.report.certificate.coverage_test import coverage_table, coverage_verdict
from metro.report.certificate.function_text import describe_function
from metro.report.certificate.logo import logo_url
from metro.report.certificate.plots import Figures, draw_figures
from metro.report.certificate.studies import homogeneity_section, stability_section
from metro.report.certificate.tables import (
    certified_table,
    indicative_table,
    monte_carlo_table,
    specimen_rows,
)
from metro.report.findings import printed_findings, remark, remarks
from metro.report.missing_items import missing_items
from metro.report.shots.fit_plot import fit_svg
from metro.report.typesetting.numbers import (
    MM2_S,
    aligned_rows,
    diffusivity_with,
    digits,
    dof,
    kelvin_text,
    percent,
    with_prefix,
)
from metro.report.typesetting.templates import data_url, render
from metro.version import __version__

if TYPE_CHECKING:
    from metro.simulation.coverage_test import Validation

_ROOM = 296.0  # K. The full budget is shown at the level nearest to it.
# What the statements under each table of the input files are about.
_QUANTITIES = {
    "thickness": Phrase("quantity.thickness"),
    "time_base": Phrase("quantity.time_base"),
    "temperature": Phrase("quantity.temperature"),
    "diameter": Phrase("quantity.diameter"),
    "detector": Phrase("quantity.detector"),
    "pulse": Phrase("quantity.pulse"),
    "beam": Phrase("quantity.beam"),
    "furnace": Phrase("quantity.furnace"),
    "material": Phrase("quantity.material"),
    "contributions": Phrase("quantity.contributions"),
    "specimens": Phrase("quantity.specimens"),
    "properties": Phrase("quantity.properties"),
}
# These flags' own messages speak of the laboratory's files.
_PLAIN_REASONS = {
    "unreadable": Phrase("flag.plainly_unreadable"),
    "duplicate": Phrase("flag.plainly_duplicate"),
}
_FREED = {
    "time_zero": Phrase("freed.time_zero"),
    "baseline_slope": Phrase("freed.baseline_slope"),
    "radial_biot": Phrase("freed.radial_biot"),
}


@dataclass(frozen=True)
class Style:
    """A laboratory's logo, and the text of its own template."""

    logo: bytes | None = None
    template: str | None = None


@dataclass(frozen=True)
class Enclosures:
    """What the page says of the evidence: the inputs' number and digest, and whether all are there."""

    files: int
    digest: str
    raw_data: bool


def certificate_html(
    result: Certification, figures: Figures, style: Style, validation: "Validation | None", enclosures: Enclosures
) -> str:
    language = load_language(result.campaign.details.language)
    if language.code != ENGLISH.code:
        figures = draw_figures(result, language)
    context = front_context(result, language) | _annexes(result, figures, language)
    context["logo"] = None if style.logo is None else logo_url(style.logo)
    context["coverage"] = validation and (*coverage_table(validation), coverage_verdict(validation))
    context["evidence"] = {"files": enclosures.files, "digest": enclosures.digest, "raw_data": enclosures.raw_data}
    return render("certificate.html", context, style.template, language)


def front_context(result: Certification, language: Language) -> dict[str, Any]:
    campaign = result.campaign
    keys = ("kelvin", "celsius", "diffusivity", "expanded", "relative", "k", "limits")
    return {
        "certificate": {
            key: language.date(value) if isinstance(value, date) else value
            for key, value in asdict(campaign.details).items()
        },
        "material": asdict(campaign.material),
        "in_plane": campaign.instrument.has_ring,
        "certified": [dict(zip(keys, row, strict=True)) for row in certified_table(result)[1]],
        "student": [
            Phrase("table.dof_at", dof=dof(value.budget.dof), kelvin=tenths(value.temperature))
            for value in result.certified
            if value.coverage_factor != 2
        ],
        "complete": all(value.complete for value in result.certified),
        "function": describe_function(result),
        "indicative": (table := indicative_table(result)) and table[1],
        "indicative_kinds": {value.property for value in result.indicative},
        "warnings": remarks(result),
        "holds": {remark(finding) for finding in printed_findings(result) if finding.blocks},
        "missing_items": missing_items(result),
        "method": _method(result),
        "specimens": _specimens(result),
        "standards": _standards(campaign, language),
        "homogeneity": campaign.homogeneity and homogeneity_section(campaign.homogeneity, language),
        "stability": campaign.stability and stability_section(campaign.stability, language),
        "version": __version__,
    }


def _method(result: Certification) -> dict[str, Any]:
    campaign = result.campaign
    used = [shot for value in result.certified for shot in value.combination.level.shots]
    lines = [series.line is not None for series in result.series]
    expansion = campaign.expansion
    return {
        "instrument": campaign.instrument.name,
        "shots": len(result.shots),
        "used": sum(shot.used for shot in result.shots),
        "models": sorted({shot.fit.traits.title for shot in used if shot.fit.traits}),
        "reported": sum(shot.fit.model is None for shot in used),
        "means": any(shot.fit.repeats > 1 for shot in used),
        "pulse": any(campaign.pulse_width(shot.entry) for shot in used),
        "lag": bool(campaign.instrument.response_time),
        "abscissa": campaign.analysis.abscissa,
        "measured": result.rules.basis == "measured",
        "modified": any(finding.name == "own_rules" for finding in result.findings),
        "beam": campaign.instrument.beam is not None,
        "ring": _ring(campaign.instrument),
        "timing": result.timing and with_prefix(result.timing.seconds * result.timing.applied, "s", 2),
        "point_method": campaign.analysis.method != "fit" and campaign.analysis.method.replace("_", " ").title(),
        "free": [_FREED[name] for name in campaign.analysis.free],
        "extrapolated": "all" if all(lines) else "some" if any(lines) else "none",
        "combined": any(len(value.specimens) > 1 for value in result.certified),
        "expansion_by_table": bool(expansion and expansion.temperatures),
        "expansion": expansion and (with_prefix(expansion.coefficient, "K⁻¹"), f"{expansion.reference:.2f}"),
    }


def _ring(instrument: LoadedInstrument) -> dict[str, str]:
    """The diameters of an in-plane measurement, in mm; none for any other."""
    if not instrument.has_ring:
        return {}
    diameters = {
        "beam": instrument.beam_diameter,
        "inner": instrument.ring_inner_diameter,
        "outer": instrument.ring_outer_diameter,
    }
    return {name: f"{1e3 * metres:g}" for name, metres in diameters.items() if metres}


def _specimens(result: Certification) -> list[list[str]]:
    campaign = result.campaign
    pairs = list(zip(campaign.shots, result.shots, strict=True))
    rows = [
        [
            specimen.id,
            f"{specimen.thickness * 1e3:.{3 if specimen.thickness > 1e-3 else 4}f}",
            str(len(specimen.readings)),
            f"{specimen.diameter * 1e3:.2f}" if specimen.diameter else "–",
            str(sum(shot.used for entry, shot in pairs if entry.specimen is specimen)),
        ]
        for specimen in campaign.specimens
    ]
    return aligned_rows(rows, range(1, 5))


def _standards(campaign: LoadedCampaign, language: Language) -> list[list[str]]:
    return [
        [
            language.text(_QUANTITIES.get(statement.table, statement.table.capitalize())),
            statement.title,
            statement.certificate,
            language.date(statement.valid_until) if statement.valid_until else language.html("page.not_stated"),
        ]
        for statement in campaign.statements
        if statement.certificate
    ]


def _annexes(result: Certification, figures: Figures, language: Language) -> dict[str, Any]:
    values, trend = result.certified, result.trend
    shown = min(values, key=lambda value: abs(value.temperature - _ROOM))
    pairs = list(zip(result.campaign.shots, result.shots, strict=True))
    return {
        "budget": {
            "temperature": tenths(shown.temperature),
            "diffusivity": diffusivity_with(shown.diffusivity, shown.expanded_uncertainty)[0],
            "groups": budget_lines(shown),
            "overviews": overviews(values) if len(values) > 1 else [],
        },
        "monte_carlo": (sampled := monte_carlo_table(result))
        and {"titles": sampled[0], "rows": sampled[1], "run": values[0].monte_carlo},
        "specimen_values": specimen_rows(result),
        "trend": trend and (f"{100 * trend.value:+.2f}".replace("-", "−"), percent(trend.standard_uncertainty)),
        "figures": figures,
        "typical": _typical(result, language),
        "set_aside": [
            [str(number), entry.specimen.id, kelvin_text(entry.temperature), _verdict(shot, entry.reason, language)]
            for number, (entry, shot) in enumerate(pairs, start=1)
            if shot.reason
        ],
    }


def _typical(result: Certification, language: Language) -> dict[str, str] | None:
    """The shot of median precision, so that the figure neither flatters nor alarms."""
    curves = [
        (shot.fit.standard_error / shot.fit.diffusivity, entry, shot.fit, shot.trace)
        for entry, shot in zip(result.campaign.shots, result.shots, strict=True)
        if shot.used and shot.fit and shot.trace
    ]
    if not curves:
        return None
    _, entry, fit, trace = sorted(curves, key=lambda curve: curve[0])[len(curves) // 2]
    return {
        "figure": data_url(fit_svg(trace, fit.amplitude, language)),
        "specimen": entry.specimen.id,
        "temperature": tenths(entry.temperature),
        "diffusivity": digits(fit.diffusivity * MM2_S, 4),
        "biot": f"{fit.biot:.3f}",
        "half_time": with_prefix(fit.half_time, "s", 3),
    }


def _verdict(shot: JudgedShot, stated: str | None, language: Language) -> str:
    """`stated` is the user's reason. The message of the user's own flag may quote a note, and is not printed."""
    by_user = Phrase("flag.by_user")
    if stated:
        by_user = Phrase("flag.by_user_with_reason", stated=stated)
    words = {**_PLAIN_REASONS, BY_USER: by_user}
    reason = "; ".join(language.text(words.get(flag.name, flag.message)) for flag in shot.flags if flag.excludes)
    if shot.used and stated:
        return language.text(Phrase("flag.kept_with_reason", stated=stated, reason=reason))
    if shot.used:
        return language.text(Phrase("flag.kept", reason=reason))
    return reason[:1].upper() + reason[1:]
