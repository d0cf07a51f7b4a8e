"""Plain spellings for a stream in a narrow code page, as Windows gives to output that is sent to a file or a pipe."""

import codecs
import re
import unicodedata
from typing import Any, TextIO

_SIGNS = {
    "−": "-",
    "–": "-",
    "—": "--",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "⋅": "*",
    "÷": "/",
    "⁄": "/",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "→": "->",
    "∞": "inf",
    "√": "sqrt",
    "∂": "d",
    "°": "deg",
    "‰": "permille",
    "§": "section ",
    "‘": "'",
    "’": "'",
    "′": "'",
    "“": '"',
    "”": '"',
    "„": '"',
    "─": "-",
    "━": "-",
    "│": "|",
    "λ": "lambda",  # Unicode's name for it is "lamda".
    "Λ": "Lambda",
    "ß": "ss",
}
_POWER = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ]+")
_INDEX = re.compile("[₀-₉ᵢₙᵣ]+")
_MICRO = re.compile("[µμ](?=[A-Za-zΩ])")
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_GREEK_NAME = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


class SpellingStream:
    """A text stream that spells out what its encoding lacks."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(spelled(text, self._stream.encoding))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def is_narrow(encoding: str | None) -> bool:
    return encoding is not None and not codecs.lookup(encoding).name.startswith("utf")


def spelled(text: str, encoding: str) -> str:
    if not is_narrow(encoding):
        return text

    def as_a_whole(run: str, mark: str) -> str:
        """cp1252 has ¹ but not ⁴, and 10¹^4 would be misread."""
        if all(_fits(character, encoding) for character in run):
            return run
        return mark + unicodedata.normalize("NFKC", run)

    text = _POWER.sub(lambda power: as_a_whole(power[0], "^"), text)
    text = _INDEX.sub(lambda index: as_a_whole(index[0], "_"), text)
    text = _MICRO.sub(lambda _: "µ" if _fits("µ", encoding) else "u", text)
    return _NOT_ASCII.sub(lambda character: _spelling(character[0], encoding), text)


def _fits(character: str, encoding: str) -> bool:
    """cp932 has α and ±, but shows them two columns wide, which would put a table out of line."""
    columns = 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
    encoded = character.encode(encoding, errors="ignore")
    return 0 < len(encoded) <= columns and encoded.decode(encoding) == character


def _spelling(character: str, encoding: str) -> str:
    if _fits(character, encoding):
        return character
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := _GREEK_NAME.fullmatch(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    if unicodedata.combining(character):
        return ""
    if (decomposed := unicodedata.normalize("NFKD", character)) != character:  # Such as ü, ½, ℃ and the fixed spaces.
        return "".join(_spelling(piece, encoding) for piece in decomposed)
    if character.encode(encoding, errors="ignore"):
        return character
    return f"<U+{ord(character):04X}>"  # A question mark would make two specimens' names alike.
