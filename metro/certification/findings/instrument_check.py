"""Holds from the history of checks that a campaign cites."""

from collections.abc import Iterator

from metro.certification.results import Certification
from metro.gum.studies.check_history import charts_of
from metro.measurement.finding import Finding, hold


def other_instrument(result: Certification) -> Iterator[Finding]:
    cited = result.campaign.checks
    name = result.campaign.instrument.name
    if cited and name and name.casefold().split() != cited.history.instrument.casefold().split():
        yield hold("check_of_other_instrument", instrument=cited.history.instrument)


def lapsed_check(result: Certification) -> Iterator[Finding]:
    cited = result.campaign.checks
    measured = result.campaign.details.measured
    if not (cited and measured):
        return
    before = cited.until(measured)
    if not before:
        yield hold("check_lapsed/none", measured=measured)
    elif (measured - before[-1].day).days > cited.interval:
        yield hold("check_lapsed", checked=before[-1].day, measured=measured, days=f"{cited.interval:g}")


def failed_check(result: Certification) -> Iterator[Finding]:
    """At each temperature, the checks on either side of the measurement. None after the day of issue counts."""
    cited = result.campaign.checks
    details = result.campaign.details
    if not cited:
        return
    for chart in charts_of(cited.until(details.issued)):
        before = [point for point in chart.points if details.measured is None or point.day <= details.measured]
        after = chart.points[len(before) :]
        if before and before[-1].fails:
            yield hold("check_failed", checked=before[-1].day, near=before[-1].checked.temperature)
        elif after and after[0].fails:
            yield hold("check_failed/after", checked=after[0].day, near=after[0].checked.temperature)
