"""shots.csv: a row for each shot, with its specimen, temperature and settings."""

import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from metro._errors import InputError, MetroWarning, located, quoted, suggest
from metro.certification._campaign import ShotEntry, Specimen
from metro.files._numbers import is_number
from metro.files._paths import MEBIBYTE, read_bytes
from metro.files._quantities import ENERGY, TEMPERATURE, TIME, Kind
from metro.files._table import Row, Table, Title, find_table, parse_title
from metro.files._text import decode

MAX_SHOTS = 100_000
_HOTTEST = 5000.0  # K; no solid survives it.
_KINDS = {"temperature": TEMPERATURE, "energy": ENERGY, "pulse_width": TIME}
_COLUMNS = ("file", "specimen", *_KINDS, "gain", "use", "exclude", "keep", "note")
_SYNONYMS = {
    "filename": "file",
    "file_name": "file",
    "sample": "specimen",
    "specimen_id": "specimen",
    "temp": "temperature",
    "pulse_energy": "energy",
    "pulsewidth": "pulse_width",
    "used": "use",
    "include": "use",
    "excluded": "exclude",
    "notes": "note",
    "reason": "note",
    "comment": "note",
    "remark": "note",
}
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0")
# What each column's words say: True keeps the shot, False excludes it, None leaves it to the record.
_VERDICTS: dict[str, dict[str, bool | None]] = {
    "use": {**dict.fromkeys(("keep", *_YES[:-1]), True), **dict.fromkeys(("exclude", *_NO), False), "auto": None},
    "keep": {**dict.fromkeys(_YES, True), **dict.fromkeys(_NO, False)},
    "exclude": {**dict.fromkeys(_YES, False), **dict.fromkeys(_NO, None)},
}


def read_shots(path: Path, specimens: Sequence[Specimen]) -> list[tuple[int, ShotEntry]]:
    """Each entry with its line."""
    with located(path):
        table = find_table(decode(read_bytes(path, 64 * MEBIBYTE)).content, _header_score, MAX_SHOTS)
        if table is None:
            raise InputError("no row of titles is found; start the table with: file,specimen,temperature/K")
        with located(f"line {table.header.line}"):
            reader = _Reader(path, table, specimens)
        entries = []
        for row in table.rows:
            if not (row[0].startswith("#") and len(row.cells) == 1) and row.cells != table.header.cells:
                with located(f"line {row.line}"):
                    entries += [(row.line, entry)] if (entry := reader.entry(row)) else []
        if not entries:
            raise InputError("the table lists no shots; add a row for each, below the titles")
        return entries


def _title(text: str) -> Title:
    title = parse_title(text, lambda word: any(kind.usual(word) for kind in _KINDS.values()))
    return Title(_SYNONYMS.get(title.name, title.name), title.unit, text)


def _header_score(cells: list[str]) -> float:
    """More known titles count for a line, and other words against it: prose may mention them too."""
    names = {_title(cell).name for cell in cells[:100]}.intersection(_COLUMNS)
    return len(names) ** 2 / len(cells) if "file" in names and len(names) > 1 else 0


class _Reader:
    def __init__(self, path: Path, table: Table, specimens: Sequence[Specimen]) -> None:
        self.path, self.table = path, table
        self.specimens = {specimen.id.casefold(): specimen for specimen in specimens}
        self.titles = [_title(cell) for cell in table.header.cells]
        self.columns: dict[str, int] = {}
        for at, title in enumerate(self.titles):
            if title.name in self.columns and title.name != "note":
                raise InputError(f"there are two columns for {title.name}; keep one")
            if title.name in _COLUMNS:
                self.columns.setdefault(title.name, at)
            elif near := get_close_matches(title.name, _COLUMNS, n=1, cutoff=0.75):
                raise InputError(f"unknown column {quoted(title.text)}; did you mean '{near[0]}'?")
            elif title.text:
                message = f"{path}: the column {quoted(title.text)} is not used; metro reads {', '.join(_COLUMNS)}"
                warnings.warn(message, MetroWarning, stacklevel=2)
        for name in ("temperature", *(["specimen"] if len(specimens) > 1 else [])):
            if name not in self.columns:
                raise InputError(f"there is no column for the {name}; add one")

    def entry(self, row: Row) -> ShotEntry | None:
        file = row[self.columns["file"]]
        if file.startswith("#"):
            warnings.warn(f"{self.path}: line {row.line} starts with #, and is passed over", MetroWarning, stacklevel=2)
            return None
        if len(row.cells) > len(self.titles):
            raise InputError(
                f"the row has {len(row.cells)} cells under {len(self.titles)} titles; put text or numbers that hold "
                "the delimiter in quotes"
            )
        if not file:
            raise InputError("the file name is missing")
        specimen, temperature = self._specimen(row), self._number(row, "temperature", TEMPERATURE)
        if temperature is None or temperature > _HOTTEST:
            raise InputError(f"the temperature is missing or above {_HOTTEST:g} K")
        if (
            "gain" in self.columns
            and not row[self.columns["gain"]]
            and any(each[self.columns["gain"]] for each in self.table.rows)
        ):
            raise InputError("the gain is missing, and other rows have one; fill it in")
        return ShotEntry(
            file=file,
            specimen=specimen,
            temperature=temperature,
            energy=self._number(row, "energy", ENERGY),
            pulse_width=self._number(row, "pulse_width", TIME),
            gain=self._number(row, "gain", None) or 1.0,
            use=self._verdict(row),
            note=row[self.columns.get("note")] or None,
        )

    def _specimen(self, row: Row) -> Specimen:
        name = row[self.columns.get("specimen")]
        if not name and len(self.specimens) == 1:
            return next(iter(self.specimens.values()))
        if name.casefold() not in self.specimens:
            known = ", ".join(specimen.id for specimen in self.specimens.values())
            raise InputError(f"unknown specimen {quoted(name)}; the campaign file has {known}")
        return self.specimens[name.casefold()]

    def _number(self, row: Row, name: str, kind: Kind | None) -> float | None:
        if not (cell := row[self.columns.get(name)]):
            return None
        title = self.titles[self.columns[name]]
        with located(f"column {quoted(title.text)}"):
            if kind and not is_number(cell) and cell[0] in "+-.0123456789":
                value = kind.parse(cell)
            else:
                value = self.table.numbers.parse(cell)
                if kind and not title.unit:
                    raise InputError(f"the unit is missing; title the column like {name}/{kind.example}")
                scale, offset = kind.require(title.unit) if kind else (1.0, 0.0)
                value = value * scale + offset
            if value < 0 or (value == 0 and kind is not TIME):
                raise InputError(f"{quoted(cell)} is not above {'absolute ' if kind is TEMPERATURE else ''}zero")
        return value

    def _verdict(self, row: Row) -> bool | None:
        verdicts = set()
        for name, words in _VERDICTS.items():
            if word := row[self.columns.get(name)].casefold():
                if word not in words:
                    raise InputError(f"column '{name}': {quoted(word)} is not understood; {suggest(word, words)}")
                verdicts.add(words[word])
        if {True, False} <= verdicts:
            raise InputError("the shot is marked both to keep and to exclude")
        return next(iter(verdicts - {None}), None)
