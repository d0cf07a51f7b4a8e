"""The test report: what its template is given, besides all that a certificate's front pages are."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

from markupsafe import Markup

from metro.certification.results import Certification
from metro.gum.rounding import tenths
from metro.languages import Language, load_language
from metro.report.certificate.logo import logo_url
from metro.report.certificate.pages import Enclosures, Style, front_context
from metro.report.certificate.reported_table import reported_table
from metro.report.test_report.budget_table import budget_table
from metro.report.test_report.plot import results_plot
from metro.report.typesetting.numbers import with_prefix
from metro.report.typesetting.templates import data_url, render


def report_html(result: Certification, style: Style, enclosures: Enclosures) -> str:
    campaign = result.campaign
    assert campaign.report
    language = load_language(campaign.details.language)
    received = campaign.report.received
    response_time = campaign.instrument.response_time
    context = front_context(result, language) | {
        "reworded": partial(_reworded, language),
        "logo": None if style.logo is None else logo_url(style.logo),
        "evidence": asdict(enclosures),
        "test": asdict(campaign.report) | {"received": received and language.date(received)},
        "table": reported_table(result, ditto=True),
        "plot": data_url(results_plot(result)),
        "samples": [_sample(sample) for sample in result.samples],
        "pulse_widths": _pulse_widths(result),
        "response_time": response_time and with_prefix(response_time, "s"),
        "uncoated": all(specimen.construction.uncoated for specimen in campaign.specimens),
    }
    return render("test_report.html", context, None, language)


def _reworded(language: Language, substitutes: Mapping[str, str]) -> Callable[..., Markup]:
    """The template's `say`, with other sentences for those that speak of a certificate."""

    def say(id_: str, /, **values: Any) -> Markup:
        return language.html(substitutes.get(id_, id_), **values)

    return say


def _sample(result: Certification) -> dict[str, Any]:
    assert result.campaign.report
    (sample,) = result.campaign.report.samples
    first = result.reported[0]
    return asdict(sample) | {
        "levels": [tenths(value.temperature) for value in result.certified],
        "smoothed": result.function is not None,
        "has_density": first.density is not None,
        "weighed": any(specimen.mass for specimen in result.campaign.specimens),
        "timing": result.timing and with_prefix(result.timing.seconds * result.timing.applied, "s", 2),
        "budget": budget_table(result.reported),
    }


def _pulse_widths(result: Certification) -> list[str]:
    """The shortest and the longest, or one if they print alike."""
    campaign = result.campaign
    used = [entry for entry, shot in zip(campaign.shots, result.shots, strict=True) if shot.used]
    widths = [width for entry in used if (width := campaign.pulse_width(entry))]
    if not widths:
        return []
    return list(dict.fromkeys(with_prefix(width, "s", 2) for width in (min(widths), max(widths))))
