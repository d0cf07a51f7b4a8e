"""Findings from comparing the specimens."""

from collections.abc import Iterator

from metro.certification.finding import Finding, charged, note
from metro.certification.results import Certification


def specimens_disagree(result: Certification) -> Iterator[Finding]:
    if temperatures := [value.temperature for value in result.certified if not value.combination.agreement.consistent]:
        yield charged("specimens_disagree", temperatures)


def timing_offset(result: Certification) -> Iterator[Finding]:
    if result.timing and result.timing.detected:
        yield charged("timing_offset", offset=result.timing.seconds)


def trend(result: Certification) -> Iterator[Finding]:
    """Where a timing offset was fitted, that has dealt with the trend."""
    change = result.trend
    if not change or result.timing or abs(change.value) <= change.expanded_uncertainty:
        return
    if change.value > 0:
        yield note("thickest_reads_higher", change=change.value)
    else:
        yield note("thickest_reads_lower", change=-change.value)
