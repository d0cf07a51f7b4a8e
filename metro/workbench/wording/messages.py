"""Messages that were written for someone who edits the files, reworded for someone who fills in the forms."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from metro.files.editing.toml_edit import Keys
from metro.measurement.finding import Finding
from metro.report.findings import message
from metro.workbench.campaign.faults import Fault
from metro.workbench.campaign.texts import Texts
from metro.workbench.wording.fields import catalogue, find_words, words_of

_KEY = re.compile(r"\[\[?(?P<table>[a-z_]+)(?:\.(?P<inner>[a-z_]+))?\]\]?(?: (?P<key>[a-z_]+))?")
_DOTTED_KEY = re.compile(r"(?<![\w./\\'\[-])[a-z_]+(?:\.[a-z_]+)+\b")
_OWN_TERM = re.compile(r"(?:a statement for )?(\w+) under \[contributions\]")
_QUOTED_TEXT = re.compile(r"(“[^”]*”)")
_STANDING_IN = (
    "pulse_origin",
    "heat_loss",
    "drift",
    "fit_window",
    "extrapolation",
    "coating",
    "penetration",
    "radiation",
)
_PLAINER = (
    (r" in the (instrument|campaign)( or campaign)? file", ""),
    (r"\nFor that, write under .*", ""),
    (r"the instrument file’s name", "[name]"),
    (r"the instrument file", "the instrument record"),
    (r"the campaign file", "the campaign"),
    (r"; paths are relative to the campaign", ""),
    (r"with --layer, or in a campaign ", ""),
    (r"this key is required", "this is needed"),
    (r"this must be a valid (number|integer).*", r"this must be a plain number"),
    (r"String should match pattern .*", "give two letters, such as JP"),
    (r"(String|List|Value) should", "this must"),
    (r" after validation", ""),
    (r"write it in quotes, such as", "write it like"),
    (r", such as (\w+ = \[|\{ ).*", ""),
    (r': \["([^"]*)"\]', r", such as \1"),
    (r'(\w) = "([^"]*)"', r"\1 “\2”"),
    (r"(measured|issued) = ", r"the day on which it was \1, "),
    (r"coverage factor `k`", "coverage factor"),
    (r"^k must", "the coverage factor must"),
    (r"`(\w+)`", lambda match: _label_of_any(match[1])),
    (
        r"(?<![.\]])(?<!\] )\b(half_width|heat_capacity|thickness_below|shelf_life)\b",
        lambda match: match[1].replace("_", " "),
    ),
    (r"\bor nonlinearity\b", "or [detector] nonlinearity"),
)


@dataclass(frozen=True)
class Worded:
    """`fields` are the keys that the text names."""

    text: str
    fields: tuple[Keys, ...] = ()


def _label_of_any(key: str) -> str:
    words = find_words(("statement", key)) or find_words(("certificate", key))
    return words.label[:1].lower() + words.label[1:] if words else key


def in_words(text: str, folder: Path | None = None) -> Worded:
    """Text in curly quotes is the user's own, and stays as it is. Paths are given from the campaign's `folder`."""
    fields: list[Keys] = []

    def own_term(match: re.Match[str]) -> str:
        if match[1] not in _STANDING_IN:
            return match[0]
        fields.append(("contributions", match[1]))
        return f"a figure for “{match[1].replace('_', ' ')}” under “{words_of(('contributions',)).label}”"

    def label(match: re.Match[str]) -> str:
        table = tuple(filter(None, (match["table"], match["inner"])))
        if not find_words(table):
            return match[0]
        has_key = match["key"] and find_words((*table, match["key"]))
        fields.append((*table, match["key"]) if has_key else table)
        rest = f" {match['key']}" if match["key"] and not has_key else ""
        return f"“{words_of(fields[-1]).label}”{rest}"

    def dotted(match: re.Match[str]) -> str:
        keys = tuple(match[0].split("."))
        if not find_words(keys):
            return match[0]
        fields.append(keys)
        return f"“{words_of(keys).label}”"

    if folder:
        text = text.replace(f"{folder}{os.sep}", "")
    parts = _QUOTED_TEXT.split(text)
    for at in range(0, len(parts), 2):
        for pattern, plainer in _PLAINER:
            parts[at] = re.sub(pattern, plainer, parts[at])
        parts[at] = _DOTTED_KEY.sub(dotted, _KEY.sub(label, _OWN_TERM.sub(own_term, parts[at])))
    return Worded("".join(parts), tuple(dict.fromkeys(fields)))


def finding_in_words(finding: Finding) -> Worded:
    return in_words(message(finding, catalogue("remedies.toml").get(finding.id)))


def sentence(text: str) -> str:
    """A file's name keeps its small letter."""
    first = text.partition(" ")[0]
    capital = text[:1].upper() if first.isalpha() else text[:1]
    return capital + text[1:] + ("" if text.endswith(".") else ".")


def place_in_words(keys: Keys, texts: Texts, skipped: int = 0) -> str:
    """Such as "Specimens, A, Thickness readings", without the first `skipped` keys."""
    labels = []
    for at, key in list(enumerate(keys))[skipped:]:
        if isinstance(key, int):
            name = texts.value(*keys[: at + 1], "id") or texts.value(*keys[: at + 1], "name")
            labels.append(str(name or f"No. {key + 1}"))
        else:
            words = find_words(keys[: at + 1]) or (find_words(("statement", key)) if at else None)
            labels.append(words.label if words else key.replace("_", " "))
    return ", ".join(labels)


def fault_in_words(fault: Fault, texts: Texts, beside: Keys = ()) -> Worded:
    """`beside` is the entry at which it is shown, whose label need not be repeated."""
    cause = in_words(fault.cause, texts.path.parent)
    place = place_in_words(fault.keys, texts, len(beside) if fault.concerns(beside) else 0)
    fields = (fault.keys, *cause.fields) if fault.keys else cause.fields
    return Worded(sentence(f"{place}: {cause.text}" if place else cause.text), fields)
