"""A table with a row for each shot: its columns by name, and its cells in SI units."""

import re
from dataclasses import replace

from metro.errors import InputError, located, quoted, suggest
from metro.files.text.everyday_titles import with_everyday_titles
from metro.files.text.numbers import is_number, last_digit
from metro.files.text.quantities import DIFFUSIVITY, ENERGY, LENGTH, TEMPERATURE, TIME, Kind, signal_unit
from metro.files.text.table import Row, Table, Title, parse_title
from metro.flash.shot.summary import Reported

KINDS = {
    "temperature": TEMPERATURE,
    "energy": ENERGY,
    "pulse_width": TIME,
    "diffusivity": DIFFUSIVITY,
    "half_time": TIME,
    "thickness": LENGTH,
}
_SYNONYMS = {
    synonym: name
    for name, synonyms in {
        "file": ("filename", "file_name"),
        "shot": ("shot_number", "shot_no", "nr"),
        "specimen": ("sample", "specimen_id"),
        "temperature": ("temp", "sample_temperature", "specimen_temperature", "temperatur", "温度"),
        "energy": ("pulse_energy",),
        "pulse_width": ("pulsewidth",),
        "gain": ("ampl_gain",),
        "diffusivity": (
            "thermal_diffusivity",
            "apparent_diffusivity",
            "th_diff",
            "alpha",
            "α",
            "temperaturleitfähigkeit",
            "熱拡散率",
            "热扩散系数",
        ),
        "amplitude": ("t_infin",),
        "use": ("used", "include"),
        "exclude": ("excluded",),
        "note": ("notes", "comment", "remark"),
    }.items()
    for synonym in synonyms
}
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0")
# What each column's words say: True keeps the shot, False excludes it, None leaves it to the record.
_VERDICTS: dict[str, dict[str, bool | None]] = {
    "use": {**dict.fromkeys(("keep", *_YES[:-1]), True), **dict.fromkeys(("exclude", *_NO), False), "auto": None},
    "keep": {**dict.fromkeys(_YES, True), **dict.fromkeys(_NO, False)},
    "exclude": {**dict.fromkeys(_YES, False), **dict.fromkeys(_NO, None)},
}
_SUMMARY = re.compile(
    r"(?:(?:grand|overall|weighted) )?(?:total|sum|mean|average|median|consensus|sd|st(?:d|dev)?\.?(?: dev)?)"
    r"(?: value)?:?",
    re.IGNORECASE,
)
_NOT_GIVEN = ("n/a", "#n/a", "n.a.", "n.a", "n/d", "n.d.", "k.a.", "-", "--", "---", "–", "—", "－")
_NO_NUMBER = ("na", "nan", "none", "null", "nd")  # As a name, Na may be meant.
HOTTEST = 5000.0  # K; no solid survives it.
PLAUSIBLE_DIFFUSIVITY = (1e-9, 1e-1)  # m²/s


def column_title(text: str) -> Title:
    title = parse_title(text, lambda word: any(kind.usual(word) for kind in KINDS.values()))
    symbols = {"t": "temperature", "a": "diffusivity", "d": "diffusivity"}  # Only with the right unit.
    name = symbols[title.name] if title.name in symbols and KINDS[symbols[title.name]].usual(title.unit) else title.name
    sign = re.search("[%‰]", text[:200].replace("％", "%").lstrip("#% "))  # A leading one may mark a comment.
    return replace(title, name=_SYNONYMS.get(name, name), unit=title.unit or (sign[0] if sign else ""))


class Cells:
    def __init__(self, table: Table, implied_units: dict[str, str], *, everyday: bool = False) -> None:
        """`everyday` titles may stand for the temperature and the diffusivity of a table that names no files."""
        self.table = table
        titles = [column_title(cell) for cell in table.header.cells]
        if everyday and not any(title.name == "file" for title in titles):
            titles = with_everyday_titles(titles)
        self.titles = [replace(title, unit=title.unit or implied_units.get(title.name, "")) for title in titles]
        self.rows = [row for row in table.rows if any(cell.strip("-–:()[]") for cell in row.cells)]
        units = [cell.strip("()[]") for cell in self.rows[0].cells] if self.rows else []
        if any(self._is_unit(title, unit) for title, unit in zip(self.titles, units, strict=False)):
            self.rows = self.rows[1:]
            for at, (title, unit) in enumerate(zip(self.titles, units, strict=False)):
                self.titles[at] = replace(title, unit=title.unit or unit)
        self.columns: dict[str, int] = {}
        for at, title in enumerate(self.titles):
            if self.columns.setdefault(title.name, at) != at and title.name in (*KINDS, "file", "gain", "specimen"):
                raise InputError(f"there are two columns for {title.name}; keep one")

    @staticmethod
    def _is_unit(title: Title, cell: str) -> bool:
        return title.name in KINDS and KINDS[title.name].usual(cell) is not None

    def require_units(self, *names: str) -> None:
        for name in names:
            with located(column=self.titles[self.columns[name]].text):
                KINDS[name].require(self.titles[self.columns[name]].unit)

    def require_width(self, row: Row) -> None:
        if len(row.cells) > len(self.titles):
            raise InputError(
                f"the row has {len(row.cells)} cells under {len(self.titles)} titles; put text or numbers that hold "
                "the delimiter in quotes"
            )

    def refuse_a_summary(self, row: Row, label: int | None) -> None:
        """Among single results, a spreadsheet's closing row would count as one more."""
        if name := next(filter(_SUMMARY.fullmatch, (row[0], row[label])), None):
            raise InputError(f"{quoted(name)} sums up other rows; remove that row, or rename it")

    def text(self, row: Row, name: str) -> str:
        cell = row[self.columns.get(name)]
        return "" if cell.casefold() in _NOT_GIVEN else cell

    def number(self, row: Row, name: str, kind: Kind | None = None, *, or_zero: bool = False) -> float | None:
        """A positive number, in the unit of its title or its own; None for an empty cell."""
        cell = self.text(row, name)
        if not cell or cell.casefold() in _NO_NUMBER:
            return None
        title = self.titles[self.columns[name]]
        with located(column=title.text):
            if kind and not is_number(cell) and cell[0] in "+-.0123456789":
                value = kind.parse(cell)
            elif not kind and cell.endswith("%"):
                value = self.table.numbers.parse(cell.removesuffix("%")) / (1 if title.unit == "%" else 100)
            else:
                value = self.table.numbers.parse(cell)
                if kind and not title.unit:
                    raise InputError(f"the unit is missing; title the column like {name}/{kind.example}")
                scale, offset = kind.require(title.unit) if kind else (1.0, 0.0)
                value = value * scale + offset
            if value < 0 or (value == 0 and not or_zero):
                raise InputError(f"{quoted(cell)} is not above {'absolute ' if kind is TEMPERATURE else ''}zero")
            if kind is TEMPERATURE and value > HOTTEST:
                raise InputError(f"{quoted(cell)} is above {HOTTEST:g} K")
            if value > 1e30 or 0 < value < 1e-30:
                raise InputError(f"{quoted(cell)} is out of all range")
        return value

    def reported(self, row: Row) -> Reported | None:
        """The row's own diffusivity. A shot number such as 1..2..3 marks a mean of those shots."""
        if not (diffusivity := self.number(row, "diffusivity", DIFFUSIVITY)):
            return None
        if not PLAUSIBLE_DIFFUSIVITY[0] < diffusivity < PLAUSIBLE_DIFFUSIVITY[1]:
            raise InputError(f"no solid has a diffusivity of {diffusivity:g} m²/s; check the column's unit")
        shots = re.findall(r"\d+", self.text(row, "shot")) if ".." in self.text(row, "shot") else []
        in_other_unit = "std_dev" in self.columns and not DIFFUSIVITY.usual(self.titles[self.columns["std_dev"]].unit)
        deviation = None if in_other_unit else self.number(row, "std_dev", DIFFUSIVITY, or_zero=True)
        amplitude = self.number(row, "amplitude", or_zero=True)
        scale, unit = signal_unit(self.titles[self.columns["amplitude"]].unit if amplitude else "")
        return Reported(
            diffusivity,
            diffusivity * last_digit(self.text(row, "diffusivity")),
            self.number(row, "half_time", TIME, or_zero=True),
            amplitude and scale * amplitude,
            max(len(shots), 1),
            deviation if len(shots) > 1 else None,
            unit,
        )

    def verdict(self, row: Row) -> bool | None:
        verdicts = set()
        for name, words in _VERDICTS.items():
            if word := self.text(row, name).casefold():
                if word not in words:
                    raise InputError(f"column '{name}': {quoted(word)} is not understood; {suggest(word, words)}")
                verdicts.add(words[word])
        if {True, False} <= verdicts:
            raise InputError("the row is marked both to keep and to exclude")
        return next(iter(verdicts - {None}), None)
