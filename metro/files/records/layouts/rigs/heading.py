"""The lines above an instrument's rows, and the time axis that they describe."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from metro.errors import InputError, located, quoted
from metro.files.records.channels.channel import Channel, seconds_per
from metro.files.tables.lines import DELIMITERS, HEADER_LINES, Line, lines, split
from metro.files.tables.samples import Samples
from metro.files.tables.titles import bare_unit
from metro.files.text.numbers import Numbers
from metro.files.text.quantities import TIME
from metro.units import normalise


@dataclass(frozen=True)
class Heading:
    """A text, with the line that marks its layout."""

    text: str
    delimiter: str
    above: list[Line]
    line: Line

    @property
    def cells(self) -> list[str]:
        return split(self.line.text, self.delimiter)

    def below(self) -> Iterator[list[str]]:
        return (split(line.text, self.delimiter) for line in lines(self.text, self.line))

    def next_line(self) -> "Heading":
        if not (line := next(lines(self.text, self.line), None)):
            raise InputError(f"the file ends at line {self.line.number}, within its header; it is cut short")
        return Heading(self.text, self.delimiter, [*self.above, self.line], line)

    def setting(self, *keys: str) -> list[str]:
        """The cells that follow a key, in the last line above that starts with it."""
        for line in reversed(self.above):
            cells = split(line.text, self.delimiter)
            if cells and key_of(cells[0]) in keys:
                return cells[1:]
        return []

    def body(self, width: int | None) -> Samples:
        """The rows below the line."""
        if not next(self.below(), None):
            raise InputError(f"no samples follow the header, which ends at line {self.line.number}")
        return Samples(self.text, self.line, self.delimiter, width)


def key_of(cell: str) -> str:
    return " ".join(normalise(cell[:200]).casefold().strip(":# ").replace("_", " ").split())


def find_heading(text: str, head: Sequence[Line], marks: Callable[[list[str]], bool]) -> Heading | None:
    """At the first line whose cells, as keys, are the mark of a layout."""
    for at, line in enumerate(head[:HEADER_LINES]):
        for delimiter in DELIMITERS:
            if delimiter not in line.text and delimiter not in _line_above_a_key(head, at):
                continue
            keys = [key_of(cell) for cell in split(line.text, delimiter)]
            if keys and marks(keys):
                return Heading(text, delimiter, list(head[:at]), line)
    return None


def _line_above_a_key(head: Sequence[Line], at: int) -> str:
    """A line of one cell, such as "Data:", has no delimiter of its own. It takes that of the line above."""
    return head[at - 1].text if at and head[at].text.rstrip('" ').endswith(":") else ""


def cell_at(cells: Sequence[str], at: int) -> str:
    return cells[at] if 0 <= at < len(cells) else ""


def is_time_unit(text: str) -> bool:
    return bool(TIME.usual(bare_unit(text)))


def scale_of_axis(unit: str, given: str | None) -> float:
    if unit and not is_time_unit(unit):
        raise InputError(f"the horizontal axis is in {quoted(unit)}, so this is no record against time")
    return seconds_per(bare_unit(unit), given)


def header_number(cell: str, what: str, *, positive: bool = False) -> float:
    """No instrument writes a thousands separator in its header."""
    if not cell:
        raise InputError(f"the header lacks {what}, so the samples have no times; export the record again")
    with located(what):
        number = Numbers(".,").parse(cell)
        if positive and number <= 0:
            raise InputError(f"it must be positive, and it is {quoted(cell)}")
    return number


def refuse_time_column(name: str | None, own: Sequence[Channel] = ()) -> None:
    """Where the header gives the time axis, the user may name only its own column."""
    names = {spelling for channel in own for spelling in (channel.title.text.casefold(), str(channel.column + 1))}
    if name and name.casefold().removeprefix("column").strip() not in names:
        raise InputError(f"this file's header gives the time axis, so {quoted(name)} cannot be the time column")
