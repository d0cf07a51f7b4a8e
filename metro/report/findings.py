"""Findings in words. The sentences are in languages; the figures are rounded here.

[finding] has the customer's sentence, which a certificate prints. [remedy] adds what the operator needs, in English.
A finding with a remedy and no sentence is for the operator alone, and stays off the certificate.
"""

from collections.abc import Callable
from typing import Any

from metro.certification.results import Certification
from metro.gum.rounding import tenths
from metro.languages import ENGLISH, Language, Phrase
from metro.measurement.finding import Finding

_MISSING_ITEM = "missing_item"
# A budget names what it lacks in its own rows, and a placeholder is no matter of the values.
_SAID_ELSEWHERE = ("not_evaluated", "not_evaluated_at_levels", "template_text")
_EFFECTS = ("hold", "charged", "note")


def _two_digits(fraction: float) -> str:
    """In per cent, and never with an exponent."""
    return f"{100 * fraction:.2g}" if abs(fraction) < 0.995 else f"{100 * fraction:.0f}"


def _alternatives(causes: tuple[Phrase, ...]) -> Phrase:
    first, *others = causes
    if not others:
        return first
    return Phrase("cause.either", first=first, others=_alternatives(tuple(others)))


# How a figure of each name is printed. Its unit stands in the sentence. Any other is printed as it is.
_FORMATS: dict[str, Callable[[Any], Any]] = {
    "allowed": lambda fraction: f"{100 * fraction:.1f}",
    "assumptions": lambda findings: tuple(map(worded, findings)),
    "bias": lambda fraction: f"{100 * fraction:.1f}".replace("-", "−"),
    "bound": lambda metres: f"{1e6 * metres:g}",
    "error": _two_digits,
    "change": _two_digits,
    "checked_at": lambda temperatures: tuple(f"{kelvin:.0f} K" for kelvin in temperatures),
    "coat": lambda metres: f"{1e6 * metres:g}",
    "coldest": tenths,
    "departure": lambda fraction: f"{100 * fraction:.1f}",
    "flags": lambda findings: tuple(map(worded, findings)),
    "diameter": lambda metres: f"{1e3 * metres:g}",
    "diffusivity": lambda value: f"{float(f'{1e6 * value:.2g}'):g}",
    "expanded": lambda fraction: f"{100 * fraction:.0f}",
    "gap": lambda kelvin: f"{kelvin:g}",
    "hottest": tenths,
    "long": lambda metres: f"{1e6 * metres:g}",
    "lost": lambda temperatures: tuple(f"{kelvin:.0f} K" for kelvin in temperatures),
    "near": lambda kelvin: f"{kelvin:.0f}",
    "offset": lambda seconds: f"{1e6 * seconds:.3g}",
    "reading": lambda metres: f"{1e3 * metres:g}",
    "reason": lambda finding: worded(finding),
    "rise": lambda kelvin: f"{kelvin:.3g}",
    "rivals": _alternatives,
    "share": lambda fraction: f"{100 * fraction:.0f}",
    "short": lambda metres: f"{1e6 * metres:g}",
    "span": tenths,
    "specimens": ", ".join,
    "thicknesses": lambda lengths: tuple(f"{1e3 * metres:.4g} mm" for metres in lengths),
    "titles": ", ".join,
    "transitions": lambda temperatures: tuple(f"{tenths(kelvin)} K" for kelvin in temperatures),
}


def _values(finding: Finding) -> dict[str, Any]:
    values = {name: _FORMATS[name](figure) if name in _FORMATS else figure for name, figure in finding.figures.items()}
    values["levels"] = tuple(f"{tenths(kelvin)} K" for kelvin in finding.temperatures)
    return values


def worded(finding: Finding) -> Phrase:
    """The customer's sentence."""
    sentence = Phrase(f"finding.{finding.id}", **_values(finding))
    return _of_samples(finding, sentence) if finding.samples else sentence


def message(finding: Finding, english: Language = ENGLISH) -> str:
    """For the operator: the customer's sentence, and then the remedy."""
    ids = (f"finding.{finding.id}", f"remedy.{finding.id}")
    text = " ".join(english.fill(id_, _values(finding)) for id_ in ids if id_ in english.entries)
    return _of_samples(finding, text) if finding.samples else text


def _of_samples(finding: Finding, text: str) -> Phrase:
    return Phrase("remark.of_samples", samples=", ".join(finding.samples), finding=text)


def finding_names() -> set[str]:
    """The names of all findings that have words."""
    names = set()
    for entry in ENGLISH.entries:
        table, _, id_ = entry.partition(".")
        if table in ("finding", "remedy"):
            names.add(id_.partition("/")[0])
    return names


def gravest_first(result: Certification) -> list[Finding]:
    """The holds that block, those that are accepted, what is charged, and the notes."""
    return sorted(result.findings, key=lambda finding: (not finding.blocks, _EFFECTS.index(finding.effect)))


def effect_text(finding: Finding) -> str:
    """For the operator."""
    return "Accepted hold" if finding.accepted else finding.effect.capitalize()


def line(finding: Finding) -> str:
    """All that the operator is told of a finding, on one line."""
    reason = f" Reason: {finding.accepted}" if finding.accepted else ""
    return f"{effect_text(finding)} ({finding.name}): {message(finding)}{reason}"


def printed_findings(result: Certification) -> list[Finding]:
    """Those among a certificate's remarks, holds first. It lists the missing items apart, where it is signed."""
    for_customer = [finding for finding in result.findings if f"finding.{finding.id}" in ENGLISH.entries]
    printed = [finding for finding in for_customer if finding.id != _MISSING_ITEM]
    return sorted(printed, key=lambda finding: (not finding.blocks, not finding.accepted))


def remark(finding: Finding) -> Phrase:
    if finding.accepted:
        return Phrase("remark.accepted", finding=worded(finding), reason=finding.accepted)
    if finding.blocks:
        return Phrase("remark.hold", finding=worded(finding))
    return worded(finding)


def remarks(result: Certification) -> tuple[Phrase, ...]:
    """What the certificate prints. Findings that differ only in their remedies make one remark."""
    return tuple(dict.fromkeys(map(remark, printed_findings(result))))


def warnings(result: Certification) -> tuple[str, ...]:
    """For programs: the remarks, and what each contribution that is not evaluated needs."""
    texts = []
    for finding in printed_findings(result):
        text = str(remark(finding))
        if "need" in finding.figures:
            text += " " + ENGLISH.fill(f"remedy.{finding.id}", _values(finding))
        texts.append(text)
    return tuple(dict.fromkeys(texts))


def qualifications(result: Certification, kelvin: float) -> tuple[str, ...]:
    """The remarks on a value that its U does not express. Whatever exports the value carries them."""
    levels = {value.temperature for value in result.certified}
    others = levels - {kelvin} if kelvin in levels else set()  # A value between the levels rests on all of them.
    texts = []
    for finding in printed_findings(result):
        is_of_others = bool(finding.temperatures) and others.issuperset(finding.temperatures)
        if finding.effect != "charged" and finding.name not in _SAID_ELSEWHERE and not is_of_others:
            texts.append(str(remark(finding)))
    return tuple(dict.fromkeys(texts))


def holds(result: Certification) -> list[str]:
    """The reasons not to issue, with their remedies."""
    return [message(finding) for finding in result.findings if finding.blocks]
