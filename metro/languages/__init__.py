"""The words of the documents. Each has an id, its English stands in en.toml, and a translation beside that."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from markupsafe import Markup


class Phrase(str):
    """The English of an `id`, with the `values` put into it.

    It is used as any string is, so JSON and the terminal get the English. A certificate in another language looks
    the id up in its own catalogue. A plain string is the user's own text, and is never translated.
    """

    id: str
    values: dict[str, Any]

    def __new__(cls, id: str, /, **values: Any) -> "Phrase":
        phrase = super().__new__(cls, ENGLISH.fill(id, values))
        phrase.id = id
        phrase.values = values
        return phrase

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.id,), self.values


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    entries: Mapping[str, str]  # By id, such as "page.remarks".
    date_format: str
    comma: str
    space: str  # Between two sentences.
    fonts: tuple[str, ...]

    def date(self, day: date) -> str:
        return self.date_format.format(day.year, day.month, day.day)

    def text(self, text: str) -> str:
        """A phrase in this language. Any other text is the user's own, and stays as it is."""
        if isinstance(text, Phrase):
            return self.fill(text.id, text.values)
        return text

    def fill(self, id: str, values: Mapping[str, Any]) -> str:
        """The entry as plain text."""
        return _Filler().vformat(self.entries[id], (), {name: self._shown(value) for name, value in values.items()})

    def html(self, id: str, /, **values: Any) -> Markup:
        """An entry that is HTML. Values are escaped, unless they are markup themselves."""
        return Markup(self.entries[id]).format(**{name: self._shown(value) for name, value in values.items()})

    def _shown(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return self.comma.join(map(self._shown, value))
        if isinstance(value, date):
            return self.date(value)
        return self.text(value)


class _Filler(Formatter):
    """{title:lower} takes a title's capital off, for the inside of a sentence."""

    def format_field(self, value: Any, format_spec: str) -> Any:
        return value.lower() if format_spec == "lower" else super().format_field(value, format_spec)


@cache
def load_language(code: str) -> Language:
    """An id that the catalogue lacks is given in English."""
    tables = tomllib.loads(files(__name__).joinpath(f"{code}.toml").read_text(encoding="utf-8"))
    habits = tables.pop("language")
    entries = {} if code == "en" else dict(ENGLISH.entries)
    for group, table in tables.items():
        entries |= {f"{group}.{name}": text for name, text in table.items()}
    return Language(code, entries, habits["date_format"], habits["comma"], habits["space"], tuple(habits["fonts"]))


ENGLISH: Language = load_language("en")
