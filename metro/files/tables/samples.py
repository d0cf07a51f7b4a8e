"""Long columns of numbers, such as a curve's: where they start, their titles, and their values."""

import io
import math
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from metro.errors import InputError, quoted
from metro.files.tables.lines import DELIMITERS, HEADER_LINES, MAX_LINE, START, Line, Row, lines, split
from metro.files.tables.titles import Title, bare_unit, is_usual, title_of, with_units
from metro.files.tables.vocabulary import CELLS, has_no_number, is_error
from metro.files.text.clock_times import is_clock_time, seconds_of_day
from metro.files.text.numbers import Numbers, is_number
from metro.files.text.quantities import TIME
from metro.flash.arrays import Array
from metro.flash.records import MAX_SAMPLES, MIN_SAMPLES

SAMPLED_ROWS = 100  # So many rows show how the numbers are written.
_RUN = 3  # So many rows of numbers in a row are the data.
_NEAR = 2 * _RUN  # Within so many lines above the data, a name or a unit of time alone marks the titles.
# Where titles of several words may part: at wide gaps, after a unit in brackets, or after a unit behind a slash.
_TITLE_GAPS = (r"\s{2,}|\t", r"(?<=[)\]])\s+", r"(?<=/[A-Za-z])\s+|(?<=/[mµμun][sV])\s+")
_BEYOND = CELLS["infinite"] | CELLS["over_range"]
_LONG_BODY = 1 << 25  # Characters. From here on, pandas' quicker parser saves more than its import costs.


class NoRows(InputError):
    """A text in which no rows of numbers are found."""


@dataclass(frozen=True)
class Samples:
    """The rows of a `text` below the line `heading`. `width` is the most cells that one may have."""

    text: str
    heading: Line
    delimiter: str
    width: int | None
    titles: list[Title] = field(default_factory=list)
    above: list[Line] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        return (Row(line.number, split(line.text, self.delimiter)) for line in lines(self.text, self.heading))

    def first_rows(self, count: int = SAMPLED_ROWS) -> list[Row]:
        return list(islice((row for row in self.rows() if not row[0].startswith("#")), count))

    @cached_property
    def numbers(self) -> Numbers:
        """Splitting the rows takes time, and is needed only where a cell may hold a comma."""
        start = self.text[self.heading.end : self.heading.end + MAX_LINE]
        may_have_commas = ('"' if self.delimiter == "," else ",") in start or not start.isascii()
        rows = self.first_rows() if may_have_commas else []
        return Numbers.seen_in((cell for row in rows for cell in row.cells), self.delimiter)

    def spread(self, columns: Sequence[int], count: int) -> dict[int, Array]:
        """Each column's numbers in up to `count` rows, spread evenly through the text."""
        stride = max((len(self.text) - self.heading.end) // count, 1)
        rows = []
        end = self.heading.end - 1
        for offset in range(self.heading.end, len(self.text), stride):
            if offset <= end:
                continue
            begin = max(self.text.rfind("\n", max(end, 0), offset) + 1, end + 1)
            end = self.text.find("\n", offset)
            if end < 0:
                end = len(self.text)
            row = self.text[begin : min(end, begin + MAX_LINE)]
            if not row.lstrip().startswith("#"):
                rows.append(split(row, self.delimiter))
        spread = {}
        for column in columns:
            values = np.array([self._lenient(row[column]) for row in rows if column < len(row)])
            spread[column] = values[np.abs(values) < 1e30]
        return spread

    def read_regular(self, columns: Sequence[int]) -> dict[int, Array] | None:
        """The quick way, which gives up at anything unusual. A sample beyond the range is infinite."""
        if len(self.text) > MAX_SAMPLES and self.text.count("\n") > MAX_SAMPLES + HEADER_LINES:
            raise InputError(f"the record has more than the limit of {MAX_SAMPLES:,} samples")
        body = self.text[self.heading.end :]
        if self.numbers.marks == "," and self.delimiter != ",":
            if "." in body:
                return None
            body = body.replace(",", ".")
        if not body.isascii():
            body = body.replace("∞", "inf")
        if not (first_row := next(lines(body), None)):
            return None
        try:
            arrays = _parse(body.encode("ascii", errors="replace"), self.delimiter, columns)
        except ValueError:
            return None
        if self._has_surplus_commas(body, first_row.text, len(arrays[0])) or any(np.isnan(a).any() for a in arrays):
            return None
        return dict(zip(columns, arrays, strict=True))

    def _has_surplus_commas(self, body: str, first_row: str, rows: int) -> bool:
        """A decimal or thousands comma among commas would shift the columns unnoticed. Rows may end in commas."""
        if self.delimiter != "," or not self.width:
            return False
        if len(split(first_row, ",")) > self.width:
            return True
        return body.count(",") > max(self.width - 1, first_row.count(",")) * rows

    def read_by_line(
        self, strict: Sequence[int], others: Sequence[int] = (), clock: int | None = None
    ) -> tuple[dict[int, Array], NDArray[np.int64]]:
        """The columns, with NaN for a sample that is missing; and the number of each row's line.

        Text is refused in the `strict` columns, unless it is a footer. The column `clock` has times of day.
        """
        columns = {at: array("d") for at in (*strict, *others)}
        lenient = [at for at in columns if at not in strict]
        line_numbers = array("q")
        footer = None
        for row in self.rows():
            if row[0].startswith("#"):  # A comment, unless it is a row that has lost a cell to an error.
                if not any(is_number(row[at]) or is_error(row[at]) for at in strict):
                    continue
                values = [math.nan] * len(strict)
            else:
                try:
                    values = self._strict(row, strict, clock)
                except InputError as error:
                    if not _is_text(first := row[strict[0]]):
                        raise InputError(error.cause, row=row.line) from None
                    footer = footer or InputError(f"{quoted(first)} is not a number; remove that line", row=row.line)
                    continue
            if footer and not any(map(math.isnan, values)):
                raise footer
            for at, value in zip(strict, values, strict=True):
                columns[at].append(value)
            for at in lenient:
                columns[at].append(self._lenient(row[at]))
            line_numbers.append(row.line)
        return {at: np.array(values) for at, values in columns.items()}, np.array(line_numbers)

    def _strict(self, row: Row, columns: Sequence[int], clock: int | None) -> list[float]:
        if self.width and len(row.cells) > self.width and self.delimiter == ",":
            raise InputError(
                f"the row has {len(row.cells)} cells under {self.width} titles; if its numbers hold commas, "
                "separate the columns with semicolons or tabs"
            )
        return [seconds_of_day(row[at]) if at == clock else self._sample(row[at]) for at in columns]

    def _sample(self, cell: str) -> float:
        try:
            return self.numbers.parse(cell)
        except InputError:
            if _is_missing(cell):
                return math.nan
            if _is_beyond(cell):
                raise InputError("the signal is beyond the instrument's range; record it in a wider range") from None
            raise

    def _lenient(self, cell: str) -> float:
        try:
            return self.numbers.parse(cell)
        except InputError:
            if _is_beyond(cell):
                return -math.inf if cell.startswith("-") else math.inf
            return math.nan


def _is_text(cell: str) -> bool:
    return not (is_number(cell) or _is_missing(cell) or _is_beyond(cell) or is_clock_time(cell))


def _is_missing(cell: str) -> bool:
    return has_no_number(cell) or is_error(cell)


def _is_beyond(cell: str) -> bool:
    return cell.casefold().lstrip("+-") in _BEYOND


def _parse(body: bytes, delimiter: str, columns: Sequence[int]) -> list[Array]:
    """The columns, given in ascending order. Raises ValueError unless all their cells are numbers."""
    if len(body) > _LONG_BODY:
        import pandas as pd

        separator = r"\s+" if delimiter == " " else delimiter
        frame = pd.read_csv(
            io.BytesIO(body), sep=separator, header=None, usecols=list(columns), dtype=float, na_filter=False
        )
        return [np.array(frame[column]) for column in columns]
    table = np.loadtxt(
        io.BytesIO(body),
        delimiter=None if delimiter == " " else delimiter,
        usecols=columns,
        comments=None,
        quotechar='"',
        ndmin=2,
    )
    return list(table.T.copy())


def _is_numeric(cells: list[str], delimiter: str) -> bool:
    """ "0,5 1,5" splits at commas into two numbers and a rest: it is not comma-separated."""
    filled = [cell for cell in cells if cell]
    count = sum(map(is_number, filled))
    return count >= 2 and 2 * count >= len(filled) and not any(map(_has_several_numbers, filled))


def _has_several_numbers(cell: str) -> bool:
    parts = cell.replace(";", " ").replace("|", " ").split()
    return len(parts) > 1 and not is_number(cell) and all(map(is_number, parts))


def _is_logged(cells: list[str], delimiter: str) -> bool:
    """In a logger's rows, text may outnumber the samples."""
    return delimiter != " " and sum(is_number(cell) or is_clock_time(cell) for cell in cells) >= 2


def find_samples(text: str, is_row: Callable[[list[str], str], bool] = _is_numeric) -> Samples:
    """From the first run of rows of numbers, under the titles that are nearest above it."""
    run = _first_run(text, is_row, 1) or _first_run(text, _is_logged, MIN_SAMPLES)
    if not run:
        raise NoRows(f"no rows of time and signal are found in the first {HEADER_LINES} lines")
    above, rows, delimiter = run
    first = split(rows[0].text, delimiter)
    titles, heading = _titles(above, first, delimiter)
    width = len(titles) or None
    if not titles and not all(map(is_number, first)):
        width = len(first)
    elif not titles and delimiter == "," and not any("." in line.text for line in rows):
        width = 2  # Untitled whole numbers in more columns than two may be decimal commas.
    return Samples(text, heading or (above[-1] if above else START), delimiter, width, titles, above)


def _first_run(
    text: str, is_row: Callable[[list[str], str], bool], least: int
) -> tuple[list[Line], list[Line], str] | None:
    """The lines above it, its first rows, and its delimiter."""
    rest = lines(text)
    head = list(islice(rest, SAMPLED_ROWS - 1))
    for at in range(HEADER_LINES):
        head += islice(rest, 1)  # So that a long file is split no further than needed.
        if at + least > len(head):
            return None
        for mark in DELIMITERS:
            if all(
                mark in line.text and not line.text.lstrip().startswith("#") and is_row(split(line.text, mark), mark)
                for line in head[at : at + _RUN]
            ):
                return head[:at], head[at:], mark
    return None


def _titles(above: list[Line], first: list[str], delimiter: str) -> tuple[list[Title], Line | None]:
    """Those that name a time, or else those just above the rows; and their last line, which may have the units."""
    by_place: tuple[list[Title], Line | None] = [], None
    for at in reversed(range(len(above))):
        cells = _title_cells(above[at], len(first), delimiter)
        if len(cells) < 2 or any(map(is_number, cells)):
            continue
        titles = [title_of(cell) for cell in cells]
        last = above[at]
        below = split(above[at + 1].text.lstrip("# "), delimiter) if at + 1 < len(above) else []
        is_a_rule = below and not "".join(below).strip("-=_")
        if is_a_rule or (
            any(is_usual(bare_unit(cell.lstrip("/"))) for cell in below) and not any(map(is_number, below))
        ):
            titles = with_units(titles, below)
            last = above[at + 1]
        # Titles far above the data count too, so that rows between are refused and not skipped unseen.
        signs_of_time = max(title.is_a("time") + bool(TIME.usual(title.unit)) for title in titles)
        if signs_of_time >= (1 if len(above) - at <= _NEAR else 2) and not _has_only_units(titles):
            return titles, last
        # The last columns of a log may be empty.
        fits = len(cells) == len(first) or (len(cells) > len(first) and not all(map(is_number, first)))
        if last == above[-1] and (fits or signs_of_time):
            by_place = [replace(title, unit=title.text) if is_usual(title.text) else title for title in titles], last
    return by_place


def _has_only_units(titles: list[Title]) -> bool:
    return not any(title.label for title in titles)


def _title_cells(line: Line, columns: int, delimiter: str) -> list[str]:
    """Between spaces, titles of several words are told apart by wider gaps or by their units."""
    text = line.text.lstrip("#% ")
    cells = split(text, delimiter)
    if delimiter != " " or len(cells) <= columns:
        return cells
    for gap in _TITLE_GAPS:
        if len(wider := re.split(gap, text.strip())) == columns:
            return wider
    if columns > 2 and has_curve_titles(cells):
        raise InputError(f"{len(cells)} titles stand over {columns} columns; separate them by tabs", row=line.number)
    return cells


def has_curve_titles(cells: list[str]) -> bool:
    return len(cells) > 1 and any(title.is_a("time") and TIME.usual(title.unit) for title in map(title_of, cells[:20]))
