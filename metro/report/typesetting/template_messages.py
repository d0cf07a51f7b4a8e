"""A template's messages, found without any markup, and replaced before the template is compiled.

A message is the prose between two block tags or Jinja statements, with its expressions as {0}, {1}, ...; or a
string in an expression that reads as prose. Values come later, so a user's text is never taken for a message.
"""

import re
from collections.abc import Callable

_EXPRESSION = r"\{\{.*?\}\}"
_STATEMENT = r"\{%.*?%\}|\{#.*?#\}"
_BLOCK_TAG = rf"<(?!/?(?:i|b|br|sub|sup|span)\b)[/!a-z](?:{_STATEMENT}|{_EXPRESSION}|[^>])*>"
_TOKEN = re.compile(rf"(?P<edge>{_STATEMENT}|{_BLOCK_TAG})|(?:{_EXPRESSION}|(?!\{{[%#]|{_BLOCK_TAG}).)+", re.DOTALL)
_NO_WORDS = re.compile(r"<[^>]*>|&\w+;|mm²")
_PROSE = re.compile(r"[A-Z][A-Za-z]|.*[a-z,] [a-z]")


def translated(source: str, lookup: Callable[[str], str | None]) -> str:
    """`lookup` gives a message's translation, or None to leave it in English."""

    def literal(found: re.Match[str]) -> str:
        return f'"{lookup(found[1]) or found[1]}"' if _PROSE.match(found[1]) else found[0]

    def code(text: str) -> str:
        return re.sub(r'"([^"]*)"', literal, text)

    def token(found: re.Match[str]) -> str:
        text = found[0]
        if found["edge"]:
            return code(text) if text.startswith("{%") else text
        if text.isspace():
            return "" if "\n" in text else text  # A line break in the source must not part two sentences.
        parts = re.split(f"({_EXPRESSION})", text, flags=re.DOTALL)
        parts[1::2] = expressions = [code(part) for part in parts[1::2]]
        message = " ".join("".join(f"{{{at // 2}}}" if at % 2 else part for at, part in enumerate(parts)).split())
        if not re.search(r"[A-Za-z]{2}|\.$", _NO_WORDS.sub("", message)):
            return "".join(parts)
        if (translation := lookup(message)) is None:
            return "".join(parts)
        return re.sub(r"\{(\d+)\}", lambda place: expressions[int(place[1])], translation)

    return _TOKEN.sub(token, source)


def messages(source: str) -> list[str]:
    found: list[str] = []
    translated(source, found.append)
    return list(dict.fromkeys(found))
