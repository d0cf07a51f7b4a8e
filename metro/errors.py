"""What metro raises and warns of, and how it words a suggestion."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    Example:
        >>> import metro
        >>> try:
        ...     metro.Specimen(thickness="2 mm")
        ... except metro.InputError as error:
        ...     print(error)
        id: this key is required
    """


class MetroWarning(UserWarning):
    """A result was returned, but should not be relied on before this is read.

    Example:
        >>> import warnings
        >>> import metro
        >>> with warnings.catch_warnings(action="ignore", category=metro.MetroWarning):
        ...     result = metro.certify("campaign.toml")  # Its findings are in result.findings all the same.
    """


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name, line or key before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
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
