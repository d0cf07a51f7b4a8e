"""The words of the documents. Each has an id, its English stands in en.toml, and a translation beside that."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from markupsafe import Markup

from metro.errors import Key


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


def as_in_its_file(key: Key, file: str) -> str:
    """Such as "[detector] response_time in the instrument file". `file` may be empty."""
    table, *names = key.parts
    if table == "name":  # The one key of these that stands in no table.
        return "the instrument file’s name"
    written = " ".join([f"[[{table}]]" if table in ("specimens", "samples") else f"[{table}]", *map(str, names)])
    return f"{written} in the {file} file" if file else written


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    entries: Mapping[str, str]  # By id, such as "page.remarks".
    date_format: str
    comma: str
    space: str  # Between two sentences.
    fonts: tuple[str, ...]
    name_of_key: Callable[[Key, str], str] = as_in_its_file

    def date(self, day: date) -> str:
        return self.date_format.format(day.year, day.month, day.day)

    def text(self, text: str) -> str:
        """A phrase in this language. Any other text is the user's own, and stays as it is."""
        if isinstance(text, Phrase):
            return self.fill(text.id, text.values)
        return text

    def fill(self, id: str, values: Mapping[str, Any]) -> str:
        """The entry as plain text."""
        return _Filler(self).vformat(self.entries[id], (), {name: self._shown(value) for name, value in values.items()})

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
    """{title:lower} takes a title's capital off, for the inside of a sentence.

    {@pulse.width} names a key, and {@pulse.width:instrument} its file too. A form gives its own label for either.
    """

    def __init__(self, language: Language) -> None:
        self._language = language

    def get_field(self, field_name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        if field_name.startswith("@"):
            return Key(field_name[1:]), field_name
        return super().get_field(field_name, args, kwargs)

    def format_field(self, value: Any, format_spec: str) -> Any:
        if isinstance(value, Key):
            return self._language.name_of_key(value, format_spec)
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
