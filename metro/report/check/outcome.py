"""One check as it stood on its day, in words, as a table and as JSON."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from metro.certification.capability import PAPERWORK
from metro.certification.results import Certification
from metro.gum.studies.check_history import Chart, Check, History, Point, charts_of
from metro.gum.studies.control_chart import BASELINES, SAME_SIDE, TREND, Rule
from metro.measurement.finding import Finding
from metro.report.findings import printed_findings, remark
from metro.report.typesetting.json_text import dump
from metro.report.typesetting.numbers import diffusivity_with, kelvin_text, percent

_RULES: dict[Rule, str] = {
    "action": "the point is beyond an action limit",
    "two_of_three": "two of three points are beyond the same warning limit",
    "same_side": f"{SAME_SIDE} points in a row are on one side of the centre",
    "trend": f"{TREND} points in a row all rise or all fall",
}
# These concern the paperwork of a certificate, or are told in one sentence for all.
_NOT_OF_A_CHECK = {*PAPERWORK, "not_declared", "not_evaluated", "not_evaluated_at_levels"}
_WEAK_TEST = 2  # With a U of so many times the certificate's, a pass says little of the instrument.
_TITLES = ["T/K", "Shots", "α/(mm²/s)", "U", "Certified", "U", "Deviation/%", "En", "Chart", "Result"]


@dataclass(frozen=True)
class Outcome:
    """Check `number` of the history. `uncertified` are the temperatures of levels outside the certified range."""

    history: History
    number: int
    result: Certification
    uncertified: tuple[float, ...]
    widened: Mapping[float, float]  # By temperature, the certificate's own U where interpolation adds much to it.
    certificate_notes: tuple[str, ...]
    trial: bool
    warnings: tuple[str, ...] = ()  # From reading the files.

    @property
    def check(self) -> Check:
        return self.history.checks[self.number - 1]

    @cached_property
    def all_charts(self) -> list[Chart]:
        return charts_of(self.history.checks[: self.number])

    @property
    def charts(self) -> list[Chart]:
        """Those that end in this check."""
        return [chart for chart in self.all_charts if chart.points[-1].number == self.number]

    @property
    def points(self) -> list[Point]:
        return [chart.points[-1] for chart in self.charts]

    @property
    def fails(self) -> bool:
        return any(point.fails for point in self.points)


def signed(number: float) -> str:
    return f"{number:+.2f}".replace("-", "−")


def result_table(outcome: Outcome) -> tuple[list[str], list[list[str]]]:
    return points_table(outcome.points)


def points_table(points: Sequence[Point]) -> tuple[list[str], list[list[str]]]:
    rows = []
    for point in points:
        checked = point.checked
        value, expanded = diffusivity_with(checked.value, checked.expanded)
        rows.append(
            [
                kelvin_text(checked.temperature),
                str(checked.shots),
                value,
                expanded if checked.complete else f">{expanded}",
                *diffusivity_with(checked.certified, checked.certified_expanded),
                signed(100 * checked.deviation),
                signed(checked.en),
                _state(point),
                "FAIL" if point.fails else "pass",
            ]
        )
    return _TITLES, rows


def _state(point: Point) -> str:
    if point.verdict.limits is None:
        return "no limits yet"
    if point.verdict.broken:
        return "out of control"
    return "warning" if point.verdict.warning else "in control"


def verdict_lines(outcome: Outcome) -> list[str]:
    lines = ["The check FAILED." if outcome.fails else "The check passed."]
    return lines + failure_lines(outcome.points)


def failure_lines(points: Sequence[Point]) -> list[str]:
    lines = []
    for point in points:
        reasons = [_RULES[rule] for rule in point.verdict.broken]
        if not point.checked.agrees:
            reasons.insert(0, "|En| is above 1")
        if not point.verdict.broken and point.verdict.warning:
            reasons.append("the point is beyond a warning limit, which alone is no failure")
        if reasons:
            lines.append(f"At {kelvin_text(point.checked.temperature)} K, {'; '.join(reasons)}.")
    return lines


def remarks(outcome: Outcome) -> list[str]:
    lines = []
    for chart in outcome.all_charts:
        last = chart.points[-1]
        if last.fails and last.number != outcome.number:
            lines.append(
                f"The check of {last.day} failed at {kelvin_text(last.checked.temperature)} K, "
                "and none has passed at that temperature since."
            )
    if any(point.verdict.limits is None for point in outcome.points):
        lines.append(f"A chart has limits once {BASELINES[0]} checks have passed. Until then, En alone decides.")
    lines += _weak_tests(outcome) + _interpolations(outcome)
    for kelvin in outcome.uncertified:
        lines.append(f"The level at {kelvin_text(kelvin)} K is outside the certified range, and is not judged.")
    lacking = dict.fromkeys(share.title for level in outcome.result.certified for share in level.shares if share.needs)
    if lacking:
        titles = ", ".join(title.lower() for title in lacking)
        lines.append(f"The laboratory’s U is incomplete, so |En| may be too large. Not evaluated: {titles}.")
    lines += [f"{shot.file} is excluded: {shot.reason}." for shot in outcome.result.shots if not shot.used]
    lines += dict.fromkeys(str(remark(finding)) for finding in findings_of_a_check(outcome.result))
    lines += [*outcome.warnings, *outcome.certificate_notes]
    earlier = outcome.history.checks[: outcome.number - 1]
    if earlier and earlier[-1].certificate_sha256 != outcome.check.certificate_sha256:
        lines.append(
            f"{outcome.check.certificate} is not the file that the check before used. "
            "If the certified values have changed, the chart shows that as a step."
        )
    for correction in outcome.history.corrections:
        if correction.number <= outcome.number:
            lines.append(f"Check {correction.number} was corrected, for this reason: {correction.reason}")
    return lines


def _weak_tests(outcome: Outcome) -> list[str]:
    lines = []
    for checked in outcome.check.values:
        if checked.agrees and checked.expanded > _WEAK_TEST * checked.certified_expanded:
            allowed = math.hypot(checked.expanded, checked.certified_expanded) / checked.certified
            lines.append(
                f"At {kelvin_text(checked.temperature)} K the laboratory’s U is large beside the certificate’s, "
                f"and En would pass a deviation of {percent(allowed)} %."
            )
    return lines


def _interpolations(outcome: Outcome) -> list[str]:
    lines = []
    for checked in outcome.check.values:
        if own := outcome.widened.get(checked.temperature):
            en = (checked.value - checked.certified) / math.hypot(checked.expanded, own)
            before, after = (percent(expanded / checked.certified) for expanded in (own, checked.certified_expanded))
            lines.append(
                f"At {kelvin_text(checked.temperature)} K the certified value is interpolated, which widens its U "
                f"from {before} % to {after} %. "
                f"Without that, En would be {signed(en)}. A check at a tabulated temperature is stricter."
            )
    return lines


def findings_of_a_check(result: Certification) -> list[Finding]:
    """What a certificate would remark of the same values."""
    return [
        finding
        for finding in printed_findings(result)
        if finding.name not in _NOT_OF_A_CHECK or finding.id == "not_declared/correction"
    ]


def outcome_json(outcome: Outcome) -> str:
    history = outcome.history
    return dump(
        {
            "format": 1,
            "laboratory": history.laboratory,
            "instrument": history.instrument,
            "material": history.material,
            "date": outcome.check.day.isoformat(),
            "number": outcome.number,
            "trial": outcome.trial,
            "passed": not outcome.fails,
            "levels": [_level(chart) for chart in outcome.charts],
            "remarks": remarks(outcome),
        }
    )


def _level(chart: Chart) -> dict[str, object]:
    point = chart.points[-1]
    checked = point.checked
    limits = point.verdict.limits
    return {
        "temperature_K": checked.temperature,
        "shots": checked.shots,
        "diffusivity_m2_s": checked.value,
        "expanded_uncertainty_m2_s": checked.expanded,
        "complete": checked.complete,
        "certified_m2_s": checked.certified,
        "certified_expanded_uncertainty_m2_s": checked.certified_expanded,
        "deviation": checked.deviation,
        "en": checked.en,
        "centre": limits.centre if limits else None,
        "standard_deviation": limits.deviation if limits else None,
        "warning": point.verdict.warning,
        "broken_rules": list(point.verdict.broken),
        "passed": not point.fails,
        "reproducibility": chart.reproducibility,
        "bias": chart.bias,
        "bias_significant": None if chart.reproducibility is None else chart.is_biased,
    }
