"""Findings and faults for someone who fills in the forms: a key is given by its field's label."""

from dataclasses import dataclass, replace

from metro.errors import Key, Keys
from metro.languages import ENGLISH
from metro.measurement.finding import Finding
from metro.report.findings import message
from metro.workbench.campaign.faults import Fault
from metro.workbench.campaign.texts import Texts
from metro.workbench.wording.fields import catalogue, find_words, words_of

_OWN = {f"{group}.{id_}": text for group, table in catalogue("remedies.toml").items() for id_, text in table.items()}
_ENTRIES = {**ENGLISH.entries, **_OWN}


@dataclass(frozen=True)
class Worded:
    """`fields` are the keys that the text names."""

    text: str
    fields: tuple[Keys, ...] = ()


def finding_in_words(finding: Finding) -> Worded:
    fields: dict[Keys, None] = {}

    def label(key: Key, _file: str) -> str:
        """A name that the user chose, such as a statement's, has no label of its own."""
        known = key.parts[:2] if find_words(key.parts[:2]) else key.parts[:1]
        fields[key.parts[:2]] = None
        names = [str(name).replace("_", " ") for name in key.parts[len(known) :]]
        return f"“{', '.join([words_of(known).label, *names])}”"

    text = message(finding, replace(ENGLISH, entries=_ENTRIES, name_of_key=label))
    return Worded(text, tuple(fields))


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
    place = place_in_words(fault.keys, texts, len(beside) if fault.concerns(beside) else 0)
    return Worded(sentence(f"{place}: {fault.cause}" if place else fault.cause), (fault.keys,) if fault.keys else ())
