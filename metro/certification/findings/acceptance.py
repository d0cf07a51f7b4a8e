"""A signatory may accept a hold, with a reason that the certificate prints."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from metro.measurement.finding import Finding, note

# These holds are no matter of judgement: something is not stated yet, and only stating it helps.
NEVER_ACCEPTED = frozenset(
    {"missing_item", "not_declared", "template_text", "not_evaluated", "not_evaluated_at_levels"}
)


def can_be_accepted(finding: Finding) -> bool:
    return finding.effect == "hold" and finding.name not in NEVER_ACCEPTED


def with_reasons(findings: Sequence[Finding], reasons: Mapping[str, str]) -> list[Finding]:
    """`reasons` are by the finding's name. One that no hold needs is noted, since it would pass a later hold unseen."""
    judged = []
    for finding in findings:
        if can_be_accepted(finding) and finding.name in reasons:
            judged.append(replace(finding, accepted=reasons[finding.name]))
        else:
            judged.append(finding)
    accepted = {finding.name for finding in judged if finding.accepted}
    return judged + [note("nothing_to_accept", name=name) for name in reasons if name not in accepted]
