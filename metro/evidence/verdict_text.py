"""What verification finds, in words and as JSON. The first line claims only what was checked."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from metro.evidence.signatures.checking import signature_lines
from metro.evidence.stored import Value
from metro.evidence.verdict import AGREEMENT, Compared, Verification
from metro.gum.rounding import tenths

ORIGIN = "Anyone can make an unsigned file, digest and all. Only a signature that you trust proves who issued it."
_MOST_LISTED = 20
_KINDS = {"test": "Test report"}
_STATUSES = {"draft": "a draft, not issued", "demonstration": "a demonstration, not valid for use"}


def verdict_lines(found: Verification, strict: bool) -> list[str]:
    """The first is the verdict."""
    return [
        _headline(found, strict),
        *(f"  {difference}" for difference in _first_few(found.differences)),
        *(f"  Not checked: {item.what}. {item.why}" for item in found.unchecked),
        *_statement(found),
        *(f"Advice: {advice}" for advice in _first_few(found.advice)),
        *found.notes,
        *signature_lines(found.signatures),
        ORIGIN,
    ]


def _headline(found: Verification, strict: bool) -> str:
    if found.altered:
        return "Not verified: the file is altered or damaged."
    if found.unconfirmed:
        return "Not verified: its values are not confirmed."
    if found.untrusted:
        return "Not verified: no signer that you trust vouches for it."
    if found.has_digest:
        intact = "the pages and attachments are as the file records them"
    else:
        intact = "the attached inputs have their hashes and the text has the certified values below"
    if not found.archive:
        word, claim = "Intact, not recomputed", f"{intact}, and no archive is at hand"
    elif found.same_release and found.has_digest:
        word, claim = "Verified", f"{intact}, and its archive gives the values below within {AGREEMENT} U"
    else:
        word, claim = "Confirmed within U", f"{intact}, and today’s rules give each certified value within its U"
    not_checked = "; ".join(dict.fromkeys(item.what for item in found.unchecked))
    headline = f"{word}: {claim}."
    if found.advice:
        headline += " See the advice below."
    if not_checked:
        headline += f" Not checked: {not_checked}."
    return headline if found.passes(strict) else f"Not verified in full. {headline}"


def _first_few(texts: list[str]) -> list[str]:
    more = len(texts) - _MOST_LISTED
    return [*texts[:_MOST_LISTED], f"And {more} more."] if more > 1 else texts


def _statement(found: Verification) -> Iterator[str]:
    """What the attached data say, for the reader to set beside the page."""
    if not found.values:
        return
    about = found.certificate
    name = f"{_KINDS.get(str(about.get('kind')), 'Certificate')} {about.get('number') or 'with no number'}"
    status = _STATUSES.get(str(about.get("status")), f"issued on {about.get('issued')}")
    issuer = about.get("issuer") or "no stated issuer"
    yield f"{name}, version {about.get('version')}, of {issuer}, {status}. Its attached data state:"
    for pair in found.values:
        yield f"  {pair.stated.label()}: {pair.stated}{_today(pair)}"


def _today(pair: Compared) -> str:
    if pair.today is None:
        return ""
    kelvin = tenths(pair.today.temperature)
    return f"; recomputed {pair.today}" + (f" at {kelvin} K" if kelvin != tenths(pair.stated.temperature) else "")


def verdict_json(found: Verification, strict: bool) -> dict[str, Any]:
    return {
        "verified": found.passes(strict),
        "verdict": _headline(found, strict),
        "intact": not found.altered,
        "recomputed": found.archive is not None,
        "metro_version": found.made_by,
        "files": found.files,
        "values": [_value_json(pair) for pair in found.values],
        "differences": found.differences,
        "unchecked": [asdict(item) for item in found.unchecked],
        "largest_difference": found.largest_difference,
        "second_opinion": found.advice,
        "notes": found.notes,
        "signatures": [asdict(signature) for signature in found.signatures],
        "origin": ORIGIN,
    }


def _value_json(pair: Compared) -> dict[str, Any]:
    def numbers(value: Value) -> dict[str, float]:
        return {
            "temperature_K": value.temperature,
            "value": value.value,
            "expanded_uncertainty": value.expanded_uncertainty,
        }

    stated = pair.stated
    about = {"property": stated.property, "sample": stated.sample, "indicative": stated.role == "indicative"}
    return about | numbers(stated) | {"recomputed": pair.today and numbers(pair.today)}
