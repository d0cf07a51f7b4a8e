"""Whether what a certificate states follows from its archive, by today's rules."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from metro.certification.results import Certification
from metro.evidence.stored import Stored, Value
from metro.evidence.verdict import AGREEMENT, Compared, Verification
from metro.gum.studies.comparison import PRINTED
from metro.report.certificate.results_json import printed_json
from metro.report.findings import message, printed_findings, worded

_SAME_LEVEL = 3.0  # K. Other rules may use other shots, and so move a level's mean temperature.
_IDENTITY = ("number", "version", "issuer", "status", "issued")  # The verdict prints these.


def judge_results(found: Verification, stored: Stored, result: Certification) -> None:
    today = Stored.model_validate_json(printed_json(result))
    compared = _paired(stored.values(), today.values(), PRINTED if found.same_release else _SAME_LEVEL)
    found.values = [pair for pair in compared if pair.stated.role != "function"]
    if found.same_release:
        found.unconfirmed += _not_reproduced(compared, stored, today)
        if stored.certificate.get("status") == "issued":
            found.unconfirmed += [f"It cannot be issued: {message(each)}" for each in result.findings if each.blocks]
        return
    for key in _IDENTITY:
        if stored.certificate.get(key) != today.certificate.get(key):
            found.unconfirmed.append(f"The archive gives another “{key}” than the certificate states.")
    for pair in found.values:
        if fault := _outside_u(pair):
            (found.unconfirmed if pair.stated.role == "certified" else found.advice).append(fault)
        elif pair.today and pair.today.expanded_uncertainty > (1 + AGREEMENT) * pair.stated.expanded_uncertainty:
            found.advice.append(f"{pair.stated.label()}: today’s rules would widen U, to {pair.today}.")
    if stored.temperature_function and not (stored.reported or today.temperature_function):
        found.advice.append("Today’s rules would give no temperature function.")
    found.advice += _new_holds(stored, result)


def _paired(stated: Sequence[Value], today: Sequence[Value], within: float) -> list[Compared]:
    """Each with today's value of the same thing at the nearest temperature, if that is `within` so many kelvin."""
    alike = defaultdict(list)
    for value in today:
        alike[value.role, value.property, value.sample].append(value)
    pairs = []
    for value in stated:
        others = alike[value.role, value.property, value.sample]
        distances = [abs(other.temperature - value.temperature) for other in others]
        is_near = bool(others) and min(distances) <= within
        pairs.append(Compared(value, others[distances.index(min(distances))] if is_near else None))
    return pairs


def _not_reproduced(compared: Sequence[Compared], stored: Stored, today: Stored) -> Iterator[str]:
    for pair in compared:
        if pair.difference is None:
            yield f"{pair.stated.label()}: the archive gives no such value."
        elif not pair.difference < AGREEMENT:
            yield f"{pair.stated.label()}: the archive gives {pair.today}, which differs by {pair.difference:.2g} U."
    if len(today.values()) > len(compared):
        yield "The archive gives values that the certificate lacks."
    if (stored.certificate, stored.material) != (today.certificate, today.material):
        yield "The archive gives another number, date, name or text than the certificate states."


def _outside_u(pair: Compared) -> str | None:
    if pair.today is None:
        return f"{pair.stated.label()}: today’s rules give no such value."
    if abs(pair.today.value - pair.stated.value) > pair.stated.expanded_uncertainty:
        return f"{pair.stated.label()}: today’s rules give {pair.today}, which is outside {pair.stated}."
    return None


def _new_holds(stored: Stored, result: Certification) -> list[str]:
    """An issued certificate had none. A draft printed those that it had."""
    findings = list(result.findings)
    if stored.certificate.get("status") != "issued":
        remarks = "\n".join(stored.warnings)
        findings = [finding for finding in printed_findings(result) if worded(finding) not in remarks]
    return [f"Today’s rules would hold this certificate: {message(finding)}" for finding in findings if finding.blocks]
