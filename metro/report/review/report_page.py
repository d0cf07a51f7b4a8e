"""report.html: one file with no script and no link to anything outside it."""

from collections import Counter
from collections.abc import Sequence
from itertools import starmap
from pathlib import Path
from typing import Any

from metro.certification.results import Certification
from metro.certification.steps.shots import JudgedShot
from metro.certification.steps.values import CertifiedValue
from metro.gum.rounding import tenths
from metro.measurement.campaign import ShotEntry
from metro.measurement.finding import Finding
from metro.report.certificate.plots import Figures, Point
from metro.report.certificate.tables import certified_table, improvement_text
from metro.report.findings import effect_text, gravest_first, message
from metro.report.review.sketch import sketch
from metro.report.review.stack_plot import stack_plot
from metro.report.shots.tables import shot_numbers
from metro.report.typesetting.numbers import diffusivity_with, kelvin_text, percent
from metro.report.typesetting.templates import render, render_to
from metro.version import __version__

_Groups = dict[str, list[tuple[int, JudgedShot, str]]]  # By title: each shot's index, the shot, and what to say of it.
_MOST_NAMED = 8  # Shots in the label of one point.


def write_report(
    path: Path, result: Certification, figures: Figures, by_rules: dict[str, Sequence[CertifiedValue]]
) -> None:
    campaign = result.campaign
    levels = {id(shot.entry): value for value in result.certified for shot in value.combination.level.shots}
    groups: _Groups = {"Excluded": []}
    groups |= {f"{tenths(value.temperature)} K": [] for value in result.certified} | {"Reference specimen": []}
    for index, (entry, shot) in enumerate(zip(campaign.shots, result.shots, strict=True)):
        level = levels.get(id(entry))
        group = f"{tenths(level.temperature)} K" if level else "Reference specimen" if shot.used else "Excluded"
        groups[group].append((index, shot, _about(entry)))
    longest = max(share.included for values in by_rules.values() for value in values for share in value.shares)
    context = {
        "details": campaign.details,
        "material": campaign.material.name,
        "table": certified_table(result),
        "findings": [_finding(finding) for finding in gravest_first(result)],
        "budgets": [
            [_chart(value, longest) | {"rules": rules} for rules, value in zip(by_rules, values, strict=True)]
            for values in zip(*by_rules.values(), strict=True)
        ],
        "improvements": {rules: improvement_text(values) for rules, values in by_rules.items()},
        "extrapolations": [
            (url, (_shot_link(point, result) for point in points))
            for url, points in zip(figures.extrapolation, figures.extrapolation_points, strict=True)
        ],
        "temperature_plot": figures.temperature,
        "specimen_links": (_specimen_link(point, result) for point in figures.temperature_points),
        "stack": stack_plot(picture) if result.examination and (picture := result.examination.picture) else None,
    }
    render_to(path, "report.html", context | _shots(groups, result.shots))


def shots_html(shots: Sequence[JudgedShot]) -> bytes:
    context = _shots({"All": [(index, shot, "") for index, shot in enumerate(shots)]}, shots)
    return render("report.html", context | {"details": None}).encode(errors="replace")


def _shots(groups: _Groups, shots: Sequence[JudgedShot]) -> dict[str, Any]:
    return {
        "groups": {title: starmap(_card, group) for title, group in groups.items() if group},
        "flags": Counter(
            name for shot in shots for name in dict.fromkeys(flag.name for flag in shot.flags)
        ).most_common(),
        "count": len(shots),
        "used": sum(shot.used for shot in shots),
        "version": __version__,
    }


def _about(entry: ShotEntry) -> str:
    return f"specimen {entry.specimen.id} at {kelvin_text(entry.temperature)} K"


def _shot_link(point: Point, result: Certification) -> dict[str, str]:
    (index,) = point.shots
    return _link(point, f"{result.shots[index].file}\n{_about(result.campaign.shots[index])}")


def _specimen_link(point: Point, result: Certification) -> dict[str, str]:
    """A specimen's value at one level leads to the first of its shots."""
    lines = [f"specimen {result.campaign.shots[point.shots[0]].specimen.id}, from"]
    lines += [result.shots[index].file for index in point.shots[:_MOST_NAMED]]
    if unnamed := point.shots[_MOST_NAMED:]:
        lines.append(f"and {len(unnamed)} more")
    return _link(point, "\n".join(lines))


def _link(point: Point, label: str) -> dict[str, str]:
    return {"x": f"{point.left:.2f}%", "y": f"{point.top:.2f}%", "label": label, "anchor": _anchor(point.shots[0])}


def _anchor(index: int) -> str:
    return f"shot-{index + 1}"


def _finding(finding: Finding) -> dict[str, Any]:
    return {
        "name": finding.name,
        "effect": finding.effect,
        "title": effect_text(finding),
        "message": message(finding),
        "accepted": finding.accepted,
    }


def _card(index: int, shot: JudgedShot, about: str) -> dict[str, Any]:
    return {
        "anchor": _anchor(index),
        "file": shot.file,
        "about": about,
        "used": shot.used,
        "numbers": shot_numbers(shot) if shot.diffusivity else None,
        "flags": shot.flags,
        "unit": shot.trace.unit if shot.trace else "",
        "sketch": shot.trace and sketch(shot.trace, shot.fit.amplitude if shot.fit else None),
    }


def _chart(value: CertifiedValue, longest: float) -> dict[str, Any]:
    """All levels share one scale."""
    return {
        "temperature": tenths(value.temperature),
        "value": diffusivity_with(value.diffusivity, value.expanded_uncertainty)[0],
        "combined": percent(value.standard_uncertainty / value.diffusivity),
        "expanded": percent(value.expanded_uncertainty / value.diffusivity),
        "bars": [
            (
                share.title,
                f"{100 * share.included / longest:.1f}" if longest else "0",
                percent(share.included) if share.included or not share.needs else "",
                bool(share.needs),
            )
            for share in value.shares
        ],
    }
