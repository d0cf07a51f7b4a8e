"""Text that a certificate may have to print in another language."""

from typing import Any


class Phrase(str):
    """English text that also knows its `id`, and the `values` that were put into it.

    It is used as any string is, so JSON and the terminal get the English. A certificate in another language looks
    the id up in its catalogue. A plain string is the user's own text, and is never translated.
    """

    id: str
    values: dict[str, Any]

    def __new__(cls, id: str, english: str, /, **values: Any) -> "Phrase":
        return finished_phrase(id, english.format(**values), values)

    def __reduce__(self) -> tuple[Any, ...]:
        return finished_phrase, (self.id, str(self), self.values)


def finished_phrase(id: str, text: str, values: dict[str, Any]) -> Phrase:
    """A phrase whose values have been put into its English text already."""
    phrase = str.__new__(Phrase, text)
    phrase.id = id
    phrase.values = values
    return phrase
