"""Findings from the search for faults that nobody declared. Each names its likely causes, as `rivals`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from metro.certification.findings.plausibility import likely_slips
from metro.certification.results import Certification
from metro.contributions.examination import causes
from metro.contributions.examination.explanation import MOST_NAMED
from metro.contributions.examination.populations import structure_of
from metro.measurement.finding import Finding, charged, hold, note

# Discs cut from one piece agree to a per cent or two. So large a step in one of them is a slip of the pen or a mix-up.
_BLUNDER = 0.05


def misfit(result: Certification) -> Iterator[Finding]:
    if not result.examination or not (suspicion := result.examination.misfit).causes:
        return
    if suspicion.charge:
        rivals = likely_slips(result) or suspicion.causes
        yield charged("model_misfit", suspicion.temperatures, rivals=rivals, error=suspicion.charge)
    else:
        yield note("model_misfit/harmless", rivals=suspicion.causes)


def timing_offset(result: Certification) -> Iterator[Finding]:
    if result.timing and result.timing.detected:
        offset = result.timing.seconds
        rivals = causes.DELAYS if offset > 0 else (causes.LATE_PULSE, causes.PENETRATION)
        yield charged("timing_offset/by_cause", offset=offset, rivals=rivals)


def thickness_trend(result: Certification) -> Iterator[Finding]:
    if result.examination and (suspicion := result.examination.trend).charge:
        yield charged("thickness_trend", suspicion.temperatures, rivals=suspicion.causes, error=suspicion.charge)


def specimens_disagree(result: Certification) -> Iterator[Finding]:
    temperatures = [value.temperature for value in result.certified if not value.combination.agreement.consistent]
    if not (temperatures and result.examination):
        return
    of_misfit = result.examination.misfit.causes if result.examination.misfit.charge else ()
    rivals = result.examination.disagreement or (*of_misfit[: MOST_NAMED - 1], causes.UNLIKE_DISCS)
    if result.examination.odd_disc > _BLUNDER:
        yield hold("specimens_disagree/grossly", temperatures, rivals=rivals, change=result.examination.odd_disc)
    else:
        yield charged("specimens_disagree/by_cause", temperatures, rivals=rivals)


def shots_not_at_random(result: Certification) -> Iterator[Finding]:
    by_kind: dict[str, dict[float, float]] = defaultdict(dict)
    for series in result.series:
        if structure := structure_of(series):
            differences = by_kind[structure.kind]
            differences[series.temperature] = max(structure.difference, differences.get(series.temperature, 0.0))
    for kind, differences in by_kind.items():
        figures: dict[str, Any] = {"change": max(differences.values()), "rivals": (causes.CHANGE,)}
        yield {
            "runs": hold("runs_disagree", differences, **figures),
            "populations": charged("two_populations", differences, **figures),
            "trend": charged("trend_with_order", differences, **figures),
        }[kind]
