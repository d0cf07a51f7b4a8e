"""A text to lines, and lines to cells."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from metro.errors import InputError

DELIMITERS = ("\t", ";", ",", "|", " ")
HEADER_LINES = 500  # The titles stand within so many lines that are not empty.
MAX_LINE = 100_000
_LONGEST_QUOTED = 2000  # Characters of a row with line breaks in its cells.
_ONLY_NUMBERS = re.compile(r"[-+.,;|\s\deE]*")
_LINE = re.compile(r".*\n|.+")
# Between spaces, a unit in brackets or behind a slash stays with its title.
_WORD = re.compile(r'"[^"]*"|[^\s(\[/]*(?: ?[(\[][^)\]]{0,30}[)\]]| / \S+| in \S+)(?!\S)|\S+')


class Line(NamedTuple):
    number: int
    text: str
    end: int  # The offset of the next line.


START = Line(0, "", 0)  # Above the first.


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and 0 <= column < len(self.cells) else ""


def lines(text: str, above: Line = START) -> Iterator[Line]:
    """The lines that hold more than delimiters, or the fence around pasted text."""
    for count, match in enumerate(_LINE.finditer(text, above.end), above.number + 1):
        if len(line := match[0].rstrip("\n")) > MAX_LINE:
            raise InputError(f"a line of over {MAX_LINE:,} characters is no row of a table", row=count)
        if line.strip(' \t;,|"\xa0\u3000\ufeff') and not line.startswith("```"):
            yield Line(count, line, match.end())


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without padding and trailing empty ones."""
    if delimiter == " ":
        plain = not any(mark in line for mark in '"([/i')
        cells = line.split() if plain else [word.strip('"') for word in _WORD.findall(line)]
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def ends_within_quotes(line: str, delimiter: str) -> bool:
    return bool(line.count('"') % 2 and re.search(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*$', line))


def rows(text: str, delimiter: str, above: Line = START) -> Iterator[Row]:
    """A cell in quotation marks may run over several lines."""
    body = lines(text, above)
    for line in body:
        whole = line.text
        while ends_within_quotes(whole, delimiter):
            if (more := next(body, None)) is None or len(whole) > _LONGEST_QUOTED:
                raise InputError("a quotation mark is never closed", row=line.number)
            whole += " " + more.text
        yield Row(line.number, split(whole, delimiter))


def best_line(text: str, score: Callable[[list[str]], float]) -> tuple[Line, str] | None:
    """The first line whose cells have the best score above zero, and the delimiter that parts them."""
    best = None
    most = 0.0
    for line in islice(lines(text), HEADER_LINES):
        if _ONLY_NUMBERS.fullmatch(line.text):
            continue
        # Spaces may lie within cells, so they come last; but for a single column.
        by_spaces = " " if " " in line.text and not re.search(r"[,;|]\S", line.text) else ""
        for marks in ([mark for mark in DELIMITERS[:-1] if mark in line.text], by_spaces, "\t"):
            scores = {mark: score(split(line.text, mark)) for mark in marks}
            if points := max(scores.values(), default=0):
                if points > most:
                    best, most = (line, max(scores, key=scores.__getitem__)), points
                break
    return best
