"""What a reader is given, and what it returns."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from metro.errors import InputError
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.tables.lines import Line, lines
from metro.files.tables.sheets import only_sheet, sheets_of
from metro.files.tables.workbook import Sheet
from metro.flash.records import Thermogram
from metro.flash.shot.summary import Reported

MAX_RECORD_BYTES = 1024 * MEBIBYTE
_WORDS_AS_ONES = bytes(byte not in b"0123456789.,-\n+; \teE" for byte in range(256))  # Far quicker than rstrip.
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Metadata:
    """What a file, a table or the command line says about a shot, in SI units."""

    thickness: float | None = None
    diameter: float | None = None
    temperature: float | None = None
    pulse_width: float | None = None
    gain: float | None = None
    energy: float | None = None
    specimen: str | None = None
    spot_diameter: float | None = None  # The detector's.
    layered: bool | None = None


@dataclass(frozen=True)
class Reading:
    """One shot: its curve, a result from a table, or why a table's row gives neither."""

    content: Thermogram | Reported | str
    metadata: Metadata = Metadata()
    number: str | None = None  # Which shot of a table.
    use: bool | None = None  # That table's own verdict, with its reason and note.
    reason: str | None = None
    note: str | None = None
    second: Thermogram | None = None  # A sphere's other record.
    column: int | None = None  # Which of its file's channels the curve is.
    long_pulse: float | None = None  # How long a laser's column is on, where that would move the result.
    sheet: str | None = None  # Of a workbook with several.


class Companion(InputError):
    """A file that belongs with a shot's record, and is not one itself."""


class NoTimeUnit(InputError):
    """A curve that could be read if the user gave its unit of time."""


class OtherTable(InputError):
    """A table that is neither a flash record nor a whole result table."""


@dataclass(frozen=True)
class Columns:
    """The columns that the user names, by title or number. `paired` asks for a sphere's two signals."""

    time: str | None = None
    signal: str | None = None
    pulse: str | None = None  # Or "none", which keeps the file's own time zero.
    paired: bool = False

    @property
    def names_a_pulse(self) -> bool:
        return bool(self.pulse) and str(self.pulse).casefold() != "none"

    def over(self, general: "Columns") -> "Columns":
        """A shot's own names, and the campaign's for the rest."""
        return Columns(
            self.time or general.time, self.signal or general.signal, self.pulse or general.pulse, general.paired
        )

    def beside_a_trace(self) -> "Columns":
        """A pulse trace is on the file's own time axis, so no column may move that."""
        if self.names_a_pulse:
            raise InputError("a pulse trace and a pulse column would both give time zero; name only one")
        return replace(self, pulse="none")


@dataclass
class Context:
    """What one run's readers share. Folders are searched once, not once for each shot."""

    time_unit: str | None = None
    columns: Columns = field(default_factory=Columns)
    _found: dict[Any, Any] = field(default_factory=dict)

    def once(self, search: Callable[[Path], _Found], folder: Path) -> _Found:
        if (search, folder) not in self._found:
            self._found[search, folder] = search(folder)
        return self._found[search, folder]


class Source:
    def __init__(self, path: Path, context: Context | None = None) -> None:
        self.path = path
        self.context = context or Context()
        self.content = read_bytes(path, MAX_RECORD_BYTES)

    @cached_property
    def sheets(self) -> list[Sheet]:
        return sheets_of(self.content)

    def only(self, sheet: Sheet) -> "Source":
        """One sheet, as if it were the whole file."""
        source = copy(self)
        source.sheets = [sheet]
        vars(source).pop("prose", None)  # It is cached.
        return source

    @property
    def sheet(self) -> Sheet:
        return only_sheet(self.sheets)

    @property
    def text(self) -> str:
        return self.sheet.text

    @cached_property
    def prose(self) -> str:
        """The start of the text, without any body of bare numbers: all that can hold a word."""
        start = self.text[: 1 << 16]
        last_word = start.encode("ascii", errors="replace").translate(_WORDS_AS_ONES).rfind(1)
        return start[: start.find("\n", last_word + 1) + 1 or None]

    def head(self, count: int) -> list[Line]:
        """The first lines that are not empty."""
        return list(islice(lines(self.text), count))


def files_in(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_file())
    except OSError:
        return []
