"""What metro raises and warns of, and how it words a suggestion."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

Keys = tuple[str | int, ...]  # The way to a value: keys of tables, and places in lists, counted from 0.


class Key:
    """A key of a file, or an argument: Key("specimens[2].thickness"). A list's places count from 1 in `path`.

    A `path` that is empty or starts with a dot lies within the key around it. `names` follow it as they are.
    """

    def __init__(self, path: str, *names: str | int) -> None:
        steps = re.findall(r"\[(\d+)\]|([^.\[]+)", path)
        self.parts: Keys = (*(int(number) - 1 if number else name for number, name in steps), *names)
        self.is_inner = path[:1] in ("", ".")

    def __str__(self) -> str:
        return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in self.parts).lstrip(".")

    def __repr__(self) -> str:
        return f"Key({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.parts)


class _InTable(NamedTuple):
    kind: str  # "sheet", "line" or "column"
    which: int | str

    def __str__(self) -> str:
        return f"{self.kind} {self.which if isinstance(self.which, int) else quoted(self.which)}"


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    Attributes:
        cause: What is wrong and what to do, without the place.
        file, sheet, row, column: Where it stands, or None. `row` is the number of the line, and `column` its title.
        key: The way to the key or argument, such as ("specimens", 0, "thickness"). It is empty if there is none.
        faults: This error, and any others that were found with it.

    Example:
        >>> import metro
        >>> try:
        ...     metro.Specimen(thickness="2 mm")
        ... except metro.InputError as error:
        ...     print(error.key, error.cause)
        ('id',) this key is required
    """

    def __init__(self, cause: str, *places: object, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.places = [*places, *([_InTable("line", row)] if row else [])]  # The outermost first.
        self.others: list[InputError] = []

    def __str__(self) -> str:
        return "\n".join(": ".join(map(str, [*fault.places, fault.cause])) for fault in self.faults)

    @property
    def faults(self) -> list["InputError"]:
        return [self, *self.others]

    @property
    def file(self) -> Path | None:
        return next((place for place in reversed(self.places) if isinstance(place, Path)), None)

    @property
    def key(self) -> Keys:
        return key_among(self._places_in_the_file())

    @property
    def sheet(self) -> int | str | None:
        return self._in_table("sheet")

    @property
    def row(self) -> int | str | None:
        return self._in_table("line")

    @property
    def column(self) -> int | str | None:
        return self._in_table("column")

    def _in_table(self, kind: str) -> int | str | None:
        return dict(place for place in self._places_in_the_file() if isinstance(place, _InTable)).get(kind)

    def _places_in_the_file(self) -> list[object]:
        """One file may name another, and the fault is then in the last."""
        files = [at for at, place in enumerate(self.places) if isinstance(place, Path)]
        return self.places[files[-1] :] if files else self.places


def key_among(places: Iterable[object]) -> Keys:
    keys: Keys = ()
    for place in places:
        if isinstance(place, Key):
            keys = (*keys, *place.parts) if place.is_inner else place.parts
    return keys


class MetroWarning(UserWarning):
    """A result was returned, but should not be relied on before this is read.

    Example:
        >>> import warnings
        >>> import metro
        >>> with warnings.catch_warnings(action="ignore", category=metro.MetroWarning):
        ...     result = metro.certify("campaign.toml")  # Its findings are in result.findings all the same.
    """


@contextmanager
def located(
    *places: object, sheet: str | None = None, row: int | None = None, column: str | None = None
) -> Iterator[None]:
    """Any InputError raised inside stands in these places: a file's Path, a Key, or words such as "--band"."""
    try:
        yield
    except InputError as error:
        in_table = [_InTable(kind, at) for kind, at in (("sheet", sheet), ("line", row), ("column", column)) if at]
        for fault in error.faults:
            fault.places[:0] = [*places, *in_table]
        raise


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, else all of them."""
    from difflib import get_close_matches

    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word[:80].casefold(), folded, n=1)
    return f"did you mean '{folded[nearest[0]]}'?" if nearest else "use one of: " + ", ".join(choices[:50])


def quoted(text: object) -> str:
    """Users' text as a message shows it: short, and with control characters spelled out."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")
