"""The label and the guidance of a key, from fields.toml."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from metro.errors import Keys


@dataclass(frozen=True)
class Words:
    """fields.toml explains these. For a stated value, `value` is the example, and `example` its uncertainty."""

    label: str
    help: str = ""
    unit: str = ""
    example: str = ""
    value: str = ""
    rare: bool = False
    only: Sequence[str] = ()
    files: Sequence[str] = ()
    shows: Sequence[str] = ()
    choices: Mapping[str, str] = field(default_factory=dict)
    word: str = ""
    detail: str = ""
    item: str = ""

    def choice(self, value: str) -> str:
        return self.choices.get(value) or value[:1].upper() + value[1:].replace("_", " ")


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads((files("metro.workbench.wording") / name).read_text(encoding="utf-8"))


def _has_words(entry: object) -> bool:
    return isinstance(entry, dict) and "label" in entry


def find_words(keys: Keys) -> Words | None:
    names = [key for key in keys if isinstance(key, str)]
    entry: Any = catalogue("fields.toml")
    for name in names:
        entry = entry.get(name) if isinstance(entry, dict) else None
    if _has_words(entry):
        return Words(**{name: part for name, part in entry.items() if not _has_words(part)})
    if len(names) > 1 and names[0] in ("specimens", "samples"):
        return find_words(("material", *names[1:]))
    return None


def words_of(keys: Keys) -> Words:
    """A key that is new to the schema gets its own name, until fields.toml has a better one."""
    return find_words(keys) or Words(str(keys[-1]).replace("_", " ").capitalize())
