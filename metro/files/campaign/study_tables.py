"""The tables of a homogeneity study and of a stability study."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from metro.errors import InputError, located, quoted
from metro.files.disk.paths import read_bytes
from metro.files.disk.read_log import warn
from metro.files.tables.lines import Row
from metro.files.tables.sheets import read_one_sheet, sheets_of
from metro.files.tables.table import MAX_BYTES, VERDICTS, Table, Wanted, table_on
from metro.files.tables.workbook import Sheet
from metro.files.text.dates import parse_date
from metro.files.text.numbers import is_number
from metro.files.text.quantities import AGE, DIFFUSIVITY, TEMPERATURE
from metro.gum.studies.homogeneity import Homogeneity, homogeneity
from metro.gum.studies.stability import Stability, stability

# The first of the needed columns tells the rows apart. Of its alternatives, the first that is there counts.
_OPTIONAL = ("temperature", "position", *VERDICTS)
_HOMOGENEITY = Wanted(("unit|specimen|bottle|item|disc", "result"), _OPTIONAL, "unit,diffusivity/(mm^2/s)")
_STABILITY = Wanted(("age|date", "result"), _OPTIONAL, "time/months,diffusivity/(mm^2/s)")
_POSITION = "position"
_ONE_LEVEL = 5.0  # K


def read_homogeneity(path: Path) -> Homogeneity:
    with located(path):
        table, key, rows, about = _read(path, _HOMOGENEITY)
        units: dict[str, list[float]] = defaultdict(list)
        positions: dict[str, list[float]] = defaultdict(list)
        has_positions = _has_positions(table, [row for row, _ in rows])
        for row, values in rows:
            name = table.text(row, key).casefold()
            units[name] += values
            if has_positions:
                with located(row=row.line):
                    positions[name].append(table.numbers.parse(table.text(row, _POSITION)))
        if len(units) < 3 or sum(map(len, units.values())) < len(units) + 2:
            raise InputError("a homogeneity study needs at least three units, and two repeated results")
        stated = list(map(fmean, positions.values()))
        along = stated if len(set(stated)) > 1 else _numbers(list(units))
        return replace(homogeneity(list(units.values()), along), **about)


def _has_positions(table: Table, rows: Iterable[Row]) -> bool:
    """Words such as top and bottom give no distance along the batch."""
    return _POSITION in table.columns and all(is_number(table.text(row, _POSITION)) for row in rows)


def _numbers(names: list[str]) -> list[float] | None:
    """Units are numbered as they were made, and may be listed as they were measured.

    Of several numbers in a name, as in 4/8, it is the last that tells all units apart.
    """
    last_first = [reversed(re.findall(r"\d{1,9}", name)) for name in names]
    fields = (list(map(float, field)) for field in zip(*last_first, strict=False))
    return next((numbers for numbers in fields if len(set(numbers)) == len(names)), None)


def read_stability(path: Path, shelf_life: float) -> Stability:
    with located(path):
        table, key, rows, about = _read(path, _STABILITY)
        times = []
        results = []
        for row, values in rows:
            with located(row=row.line):
                times += [_age(table, key, row)] * len(values)
            results += values
        if len(set(times)) < 3:
            raise InputError("a stability study needs results from at least three times")
        start = min(times) if key == "date" else 0.0
        return replace(stability([time - start for time in times], results, shelf_life), **about)


def _age(table: Table, key: str, row: Row) -> float:
    if key == "date":
        return parse_date(table.text(row, key)).toordinal() * 86400.0
    title = table.title(key)
    if unit := title.unit or (title.words[-1] if AGE.usual(title.words[-1]) else ""):  # As in "Storage months".
        return table.numbers.parse(table.text(row, key)) * AGE.require(unit)[0]
    return table.number(row, key, AGE, or_zero=True) or 0.0


def _read(path: Path, study: Wanted) -> tuple[Table, str, list[tuple[Row, list[float]]], dict[str, Any]]:
    """Each row with its results. Only their ratios matter, so they need no unit, but must share one.

    Last comes what lets their mean be set against the certified value.
    """
    sheets = sheets_of(read_bytes(path, MAX_BYTES))

    def study_on(sheet: Sheet) -> Table:
        other_study = "homogen" if study is _STABILITY else "stabil"
        if len(sheets) > 1 and other_study in sheet.name.casefold():  # Its titles may suit both.
            raise InputError("by its name it is of the other study")
        return table_on(sheet, study)

    table = read_one_sheet(sheets, path, study_on)
    table.require_single_columns()
    key = next(name for name in study.needed[0].split("|") if name in table.columns)
    places = table.places["result"]
    columns = [table.titles[at] for at in places]
    if len({title.name for title in columns}) < len(columns) or len({title.unit for title in columns}) > 1:
        raise InputError("the columns of results need different titles, such as replicate 1, and one unit")
    for title in table.titles:
        if title not in columns and re.search(r"_\d+$", title.name):
            raise InputError(f"the column {quoted(title.text)} is not understood; title results like replicate 1")
    counted = table.counted_rows(places)
    read = [*places, table.columns[key]]
    if study is _HOMOGENEITY and _has_positions(table, counted):
        read.append(table.columns[_POSITION])
    for remark in (*table.unused_columns(read), *table.remarks):
        warn(f"{path}: {remark}")
    rows = []
    temperatures: list[float] = []
    for row in counted:
        with located(row=row.line):
            table.refuse_a_summary(row, table.columns[key])
            values = [table.number(row, at, DIFFUSIVITY if columns[0].unit else None) for at in places]
            if not (table.text(row, key) and any(values)):
                raise InputError(f"the row needs a result, and a cell under {quoted(table.title(key).text)}")
            rows.append((row, [value for value in values if value]))
            temperatures += filter(None, [table.number(row, "temperature", TEMPERATURE)])
    results = [value for _, values in rows for value in values]
    if temperatures and max(temperatures) - min(temperatures) > _ONE_LEVEL:
        raise InputError("the results are from several temperatures; a study's table holds those of one")
    if results and not min(results) < max(results) < 2 * min(results):
        raise InputError("the results are all equal, or differ by more than a factor of 2; check their digits")
    return (
        table,
        key,
        rows,
        {"temperature": fmean(temperatures) if temperatures else None, "is_absolute": bool(columns[0].unit)},
    )
