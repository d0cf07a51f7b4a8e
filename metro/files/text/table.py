"""Lines of text to cells, and column titles to names and units."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from metro.errors import InputError
from metro.files.text.numbers import Numbers
from metro.units import normalise

DELIMITERS = ("\t", ";", ",", "|", " ")
HEADER_LINES = 500  # The titles stand within so many lines that are not empty.
MAX_LINE = 100_000
MAX_ROWS = 100_000  # Of a table of shots.
_LINE = re.compile(r".*\n|.+")
# Between spaces, a unit in brackets or behind a slash stays with its title.
_WORD = re.compile(r'"[^"]*"|[^\s(\[/]*(?: ?[(\[][^)\]]{0,30}[)\]]| / \S+| in \S+)(?!\S)|\S+')
_TITLES = (
    re.compile(r"([^(\[/]*?)[ _]*(?:/ *)?[(\[](.*)[)\]]"),
    re.compile(r"([^/]*)(?:[ _]in[ _]|, ?)(.*)", re.IGNORECASE),
    re.compile(r"([^/]*)/(.*)"),
)


class Line(NamedTuple):
    number: int
    text: str
    end: int  # The offset of the next line.


@dataclass(frozen=True)
class Title:
    """`name` is in lower case, with underscores between words."""

    name: str
    unit: str
    text: str


def lines(text: str, start: int = 0, number: int = 1) -> Iterator[Line]:
    """The lines that hold more than delimiters, or the fence around pasted text."""
    for count, match in enumerate(_LINE.finditer(text, start), number):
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


def parse_title(text: str, is_unit: Callable[[str], object] = lambda word: False) -> Title:
    """Reads time/ms, Time (ms), t [ms] and t_in_ms; and time_ms or "time ms" if `is_unit` knows the last word."""
    tidy = " ".join(normalise(text[:200]).lstrip("#%").split())
    name, unit = next((match.groups() for form in _TITLES if (match := form.fullmatch(tidy))), (tidy, ""))
    if not unit and (match := re.fullmatch(r"(.*)[ _](.*)", tidy)) and is_unit(match[2]):
        name, unit = match.groups()
    unit = unit.strip()
    unit = unit[1:-1] if unit[:1] == "(" and unit[-1:] == ")" else unit
    return Title("_".join(re.findall(r"[^\W_]+", name.casefold())), unit.removeprefix("in "), text)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]
    numbers: Numbers


def find_table(text: str, score: Callable[[list[str]], float], max_rows: int) -> Table | None:
    """The rows below the line that, split at some delimiter, has the best score above zero as a header."""
    candidates = [(*_as_header(line.text, score), line) for line in islice(lines(text), HEADER_LINES)]
    if not any(points for points, _, _ in candidates):
        return None
    _, delimiter, line = max(candidates, key=lambda candidate: candidate[0])
    rows = list(islice(_rows(text, line, delimiter), max_rows + 1))
    if len(rows) > max_rows:
        raise InputError(f"the table has more than the limit of {max_rows:,} rows")
    numbers = Numbers.seen_in((cell for row in rows for cell in row.cells), delimiter)
    return Table(Row(line.number, split(line.text, delimiter)), rows, numbers)


def _as_header(line: str, score: Callable[[list[str]], float]) -> tuple[float, str]:
    """Its best score, and the delimiter. Spaces may lie within titles, so they come last; but for a single column."""
    for marks in (DELIMITERS[:-1], " "):
        scored = [(score(split(line, mark)), mark) for mark in marks if mark in line]
        if any(points for points, _ in scored):
            return max(scored, key=lambda candidate: candidate[0])
    return score(split(line, "\t")), "\t"


def _rows(text: str, header: Line, delimiter: str) -> Iterator[Row]:
    body = lines(text, header.end, header.number + 1)
    opens_cell = re.compile(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*$')
    for line in body:
        whole = line.text
        while whole.count('"') % 2 and opens_cell.search(whole):  # A quoted cell with a line break in it.
            if (more := next(body, None)) is None or len(whole) > 2000:
                raise InputError("a quotation mark is never closed", row=line.number)
            whole += " " + more.text
        yield Row(line.number, split(whole, delimiter))
