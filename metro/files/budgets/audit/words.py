"""What the vocabulary's words make of a budget's titles, rows and cells."""

import re
import unicodedata
from functools import cache, lru_cache

from metro.files.tables.vocabulary import VOCABULARY
from metro.units import normalise

_LONGEST_TEXT = 200  # No title or name says what it is any later. The bound keeps the patterns quick.


@cache
def _patterns(group: str) -> dict[str, re.Pattern[str]]:
    words = VOCABULARY["budget"]["words"]
    return {
        name: re.compile(re.sub(r"<(\w+)>", lambda part: words[part[1]], pattern).replace("\n", ""))
        for name, pattern in VOCABULARY["budget"][group].items()
    }


def first_of(group: str, text: str) -> str | None:
    return next((name for name, pattern in _patterns(group).items() if pattern.search(folded(text))), None)


def says(words: str, text: str) -> bool:
    return bool(_patterns("words")[words].search(folded(text)))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """In lower case, without accents or the marks of a subscript."""
    letters = unicodedata.normalize("NFD", normalise(text[:_LONGEST_TEXT]).casefold())
    plain = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f_{}]", "", letters))
    return " ".join(plain.split())


@lru_cache(maxsize=4096)
def role_of_title(title: str) -> str:
    return first_of("titles", title) or "unknown"


@lru_cache(maxsize=4096)
def kind_of_name(name: str) -> str:
    kind = first_of("rows", name) or "source"
    if kind in ("source", "skip", "sum") and re.match(r"U(_?9\d|_?[cp])?(?![\w-])", name):
        return "expanded"  # Only its capital tells U from u.
    if kind == "skip" and says("at_a_probability", name) and not says("combined", name):
        return "expanded"  # As in "Uncertainty at 95 % confidence".
    if kind == "skip" and _patterns("rows")["sum"].search(folded(name).partition("(")[0]):
        return "sum"  # As in "Combined uncertainty (68 % confidence)".
    return kind


def type_in(text: str) -> str:
    """ "A" or "B", if the text names just one of them."""
    letters = [letter for letter in "AB" if says(f"type_{letter.lower()}", text)]
    if len(letters) == 1:
        return letters[0]
    return text.upper() if text.upper() in ("A", "B") else ""
