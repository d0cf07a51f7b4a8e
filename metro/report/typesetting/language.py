"""A catalogue of translations, and its use on the text that Python composes.

Computation composes English, which the JSON and the terminal keep. The certificate finds the message that a
finished text came from by its pattern, and a text that fits none is printed as it is.
"""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files

PLACEHOLDER = re.compile(r"\{([a-z]*)\d*\}")
_NUMBER = r"[-−+<]?\d[\d.,]*(?:e[-+]?\d+)?(?:\s?%)?"
# What a placeholder matches, by its name. `own` is the user's text; `text` and `list` are translated in turn, as is
# `term`, which matches only a message of the catalogue.
_KINDS = {
    "n": _NUMBER,
    "levels": r"[\d.]+ K(?:, [\d.]+ K)*",
    "date": r"\d{4}-\d\d-\d\d",
    "own": ".+?",
    "text": ".+?",
    "list": ".+?",
}


@dataclass(frozen=True)
class Language:
    """English has empty tables. `own` holds the user's names, which stay as they are even where metro has the word."""

    code: str = "en"
    template: dict[str, str] = field(default_factory=dict)
    composed: dict[str, str] = field(default_factory=dict)
    date_format: str = ""
    comma: str = ", "
    fonts: tuple[str, ...] = ()
    own: frozenset[str] = frozenset()

    def keeping(self, names: Iterable[str]) -> "Language":
        return replace(self, own=frozenset(names))

    def date(self, iso: str) -> str:
        return self.date_format.format(*map(int, iso.split("-"))) if self.date_format else iso

    def text(self, english: str) -> str:
        if english in self.own:
            return english
        if english in self.composed:
            return self.composed[english]
        for message, pattern in _patterns(self.code):
            if found := pattern.fullmatch(english):
                return self._filled(self.composed[message], found)
        return english

    def _filled(self, translation: str, found: re.Match[str]) -> str:
        def fill(placeholder: re.Match[str]) -> str:
            kind, value = placeholder[1], found[placeholder[0][1:-1]]
            if kind in ("list", "levels"):
                return self.comma.join(map(self.text, value.split(", ")))
            return self._part(value) if kind in ("text", "term") else self.date(value) if kind == "date" else value

        return PLACEHOLDER.sub(fill, translation)

    def _part(self, english: str) -> str:
        """A title loses its capital inside a sentence."""
        title = english.capitalize()
        if english in self.own or english in self.composed or title in self.own or title not in self.composed:
            return self.text(english)
        return self.composed[title]


ENGLISH = Language()


@cache
def load_language(code: str) -> Language:
    if code == ENGLISH.code:
        return ENGLISH
    tables = tomllib.loads(files("metro.report").joinpath("languages", f"{code}.toml").read_text(encoding="utf-8"))
    return Language(code, fonts=tuple(tables.pop("fonts")), **tables)


@cache
def _patterns(code: str) -> list[tuple[str, re.Pattern[str]]]:
    """The message with the most words of its own comes first, since a shorter one may fit the same text."""
    composed = load_language(code).composed
    kinds = _KINDS | {"term": "|".join(map(re.escape, composed))}

    def pattern(message: str) -> re.Pattern[str]:
        parts = re.split(r"\{([a-z]+\d*)\}", message)
        pieces = (
            f"(?P<{part}>{kinds[part.rstrip('0123456789')]})" if at % 2 else re.escape(part)
            for at, part in enumerate(parts)
        )
        return re.compile("".join(pieces), re.DOTALL)

    messages = [message for message in composed if PLACEHOLDER.search(message)]
    return [(each, pattern(each)) for each in sorted(messages, key=lambda each: -len(PLACEHOLDER.sub("", each)))]
