"""Looking for words and numbers in printed text, wherever its lines and pages happen to break."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

_MOST_RUNNING_LINES = 24  # The longest names that a campaign file allows take about twenty.
_NUMBER = re.compile(r"([<>]?)([−-]?\d{1,20})(\.\d{1,20})?(?:\s*×\s*10\s*([−-]?\d{1,2}))?")
_PREFIXED_UNIT = re.compile(r"\s*([mµμn])[ms]")
_PREFIXES = {"m": 1e-3, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_JOINING = "./-:_"  # Between letters or digits, these make one longer name or number.
# Arabic, Hebrew, Thai and the scripts of India are shaped or reordered in print, and do not read back as typed.
_SHAPED = re.compile("[\u0590-\u10ff\u1780-\u18af\U00010000-\U0010ffff]")


def reads_back(text: str) -> bool:
    return not _SHAPED.search(text)


def folded(text: str) -> str:
    """One spelling, whatever ligatures, capitals and invisible characters the layout has used."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("\u2010", "")  # A soft hyphen may print as that one.
    return "".join(sign for sign in text if sign.isspace() or unicodedata.category(sign) not in ("Cf", "Cc"))


def squeezed(text: str) -> str:
    return "".join(folded(text).split())


class Place(Enum):
    ANYWHERE = auto()
    APART = auto()  # "T-1" does not stand apart in "T-1.2".
    END_OF_LINE = auto()
    WHOLE_LINES = auto()


class Text:
    """Text with its white space taken out, which remembers where words and lines began."""

    def __init__(self, text: str) -> None:
        self.word_starts = {0}
        self.line_starts = {0}
        words = []
        length = 0
        for line in folded(text).split("\n"):
            for word in line.split():
                words.append(word)
                length += len(word)
                self.word_starts.add(length)
            self.line_starts.add(length)
        self.signs = "".join(words)

    def count(self, wanted: str, place: Place = Place.ANYWHERE) -> int:
        """How often it stands there, and not as part of a longer word or number."""
        return sum(self._stands(start, end, place) for start, end in self._places(squeezed(wanted)))

    def _stands(self, start: int, end: int, place: Place) -> bool:
        if place is Place.WHOLE_LINES:
            return start in self.line_starts and end in self.line_starts
        if place is Place.END_OF_LINE:
            return self._is_edge(start) and end in self.line_starts
        if place is Place.APART and (self._joins(start - 1) or self._joins(end)):
            return False
        return self._is_edge(start) and self._is_edge(end)

    def _joins(self, at: int) -> bool:
        inside_a_word = at > 0 and not {at, at + 1} & self.word_starts
        return inside_a_word and bool(
            re.fullmatch(f"[a-z0-9][{re.escape(_JOINING)}][a-z0-9]", self.signs[at - 1 : at + 2])
        )

    def _places(self, wanted: str) -> Iterator[tuple[int, int]]:
        start = self.signs.find(wanted)
        while wanted and start >= 0:
            yield start, start + len(wanted)
            start = self.signs.find(wanted, start + len(wanted))

    def _is_edge(self, at: int) -> bool:
        return at in self.word_starts or not re.fullmatch("[a-z0-9]{2}", self.signs[at - 1 : at + 1])


@dataclass(frozen=True)
class Number:
    """A number as it is printed."""

    value: float
    last_digit: float  # The unit of that place.
    bound: str  # "<" or ">", or nothing.
    text: str  # Without its power of ten.
    prefix: float  # Of the metres or seconds that follow it; else one.


def numbers_in(text: str) -> list[Number]:
    numbers = []
    for found in _NUMBER.finditer(text):
        bound, whole, decimals, power = (part.replace("−", "-") for part in found.groups(""))
        scale = 10.0 ** int(power or 0)
        last_digit = 10.0 ** -max(len(decimals) - 1, 0)
        if not decimals:  # 290 may be 288.7 to two digits.
            digits = whole.lstrip("-")
            last_digit = 10.0 ** max(len(digits) - max(len(digits.rstrip("0")), 2), 0)
        unit = _PREFIXED_UNIT.match(text, found.end())
        prefix = _PREFIXES[unit[1]] if unit else 1.0
        value = float(whole + decimals) * scale
        numbers.append(Number(value, last_digit * scale, bound, whole + decimals, prefix))
    return numbers


def without_numbers(line: str) -> str:
    return "".join(_NUMBER.sub("#", line).split())


def split_running_lines(pages: Sequence[str]) -> tuple[list[list[str]], list[str]]:
    """Each page's own lines, and its header and footer. Those are printed last, and are alike on every page."""
    lines = [[line for line in page.split("\n") if line.strip()] for page in pages]
    common = 0
    most = min(_MOST_RUNNING_LINES, *(len(page) for page in lines))
    while common < most and len({without_numbers(page[-1 - common]) for page in lines}) == 1:
        common += 1
    return [page[: len(page) - common] for page in lines], ["\n".join(page[len(page) - common :]) for page in lines]
