"""The tables of a homogeneity study and of a stability study."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from metro.errors import InputError, located, quoted
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.read_log import warn
from metro.files.text.dates import parse_date
from metro.files.text.margin import margin_remark, without_margin
from metro.files.text.named_columns import Cells, column_title
from metro.files.text.numbers import is_number
from metro.files.text.quantities import AGE, DIFFUSIVITY, TEMPERATURE
from metro.files.text.result_rows import counted_rows, unused_columns
from metro.files.text.table import MAX_ROWS, Row, Table, find_table, parse_title
from metro.files.text.workbooks.sheets import read_one_sheet, sheets_of
from metro.files.text.workbooks.workbook import Sheet
from metro.gum.studies.homogeneity import Homogeneity, homogeneity
from metro.gum.studies.stability import Stability, stability

_UNIT = ("unit", "unit_no", "unit_id", "specimen", "bottle", "item", "disc")
_TIME = ("time", "age", "storage_time", "date", "days", "weeks", "months", "years")
_RESULT = re.compile(
    r"diffusivity|value|result|(?:diffusivity|value|result|replicate|rep|repeat|run|measurement|reading)_?\d+"
)
_POSITION = "position"
_ONE_LEVEL = 5.0  # K


def read_homogeneity(path: Path) -> Homogeneity:
    with located(path):
        cells, key, rows, about = _read(path, _UNIT)
        units: dict[str, list[float]] = defaultdict(list)
        positions: dict[str, list[float]] = defaultdict(list)
        has_positions = _has_positions(cells, [row for row, _ in rows])
        for row, values in rows:
            name = cells.text(row, key).casefold()
            units[name] += values
            if has_positions:
                with located(row=row.line):
                    positions[name].append(cells.table.numbers.parse(cells.text(row, _POSITION)))
        if len(units) < 3 or sum(map(len, units.values())) < len(units) + 2:
            raise InputError("a homogeneity study needs at least three units, and two repeated results")
        stated = list(map(fmean, positions.values()))
        along = stated if len(set(stated)) > 1 else _numbers(list(units))
        return replace(homogeneity(list(units.values()), along), **about)


def _has_positions(cells: Cells, rows: Iterable[Row]) -> bool:
    """Words such as top and bottom give no distance along the batch."""
    return all(is_number(cells.text(row, _POSITION)) for row in rows)


def _numbers(names: list[str]) -> list[float] | None:
    """Units are numbered as they were made, and may be listed as they were measured.

    Of several numbers in a name, as in 4/8, it is the last that tells all units apart.
    """
    last_first = [reversed(re.findall(r"\d{1,9}", name)) for name in names]
    fields = (list(map(float, field)) for field in zip(*last_first, strict=False))
    return next((numbers for numbers in fields if len(set(numbers)) == len(names)), None)


def read_stability(path: Path, shelf_life: float) -> Stability:
    with located(path):
        cells, key, rows, about = _read(path, _TIME)
        times = []
        results = []
        for row, values in rows:
            with located(row=row.line):
                times += [_age(cells, key, row)] * len(values)
            results += values
        if len(set(times)) < 3:
            raise InputError("a stability study needs results from at least three times")
        start = min(times) if key == "date" else 0.0
        return replace(stability([time - start for time in times], results, shelf_life), **about)


def _age(cells: Cells, key: str, row: Row) -> float:
    if key == "date":
        return parse_date(cells.text(row, key)).toordinal() * 86400.0
    title = cells.titles[cells.columns[key]]
    if unit := parse_title(title.text, AGE.usual).unit or (key if AGE.usual(key) else ""):
        return cells.table.numbers.parse(cells.text(row, key)) * AGE.require(unit)[0]
    return cells.number(row, key, AGE, or_zero=True) or 0.0


def _read(path: Path, keys: tuple[str, ...]) -> tuple[Cells, str, list[tuple[Row, list[float]]], dict[str, Any]]:
    """Each row with its results. Only their ratios matter, so they need no unit, but must share one.

    Last comes what lets their mean be set against the certified value.
    """

    def key_among(names: list[str]) -> str | None:
        plain = {re.sub(r"_(?:in_)?(?:day|week|month|year)s?$", "", name): name for name in names}
        return next((plain[key] for key in keys if key in plain), None)

    def score(titles: list[str]) -> float:
        names = [column_title(title).name for title in titles[:100]]
        return sum(map(bool, map(_RESULT.fullmatch, names))) / len(titles) if key_among(names) else 0

    sheets = sheets_of(read_bytes(path, 16 * MEBIBYTE))

    def table_on(sheet: Sheet) -> Table:
        other_study = "homogen" if keys is _TIME else "stabil"
        if len(sheets) > 1 and other_study in sheet.name.casefold():  # Its titles may suit both.
            raise InputError("by its name it is of the other study")
        if table := find_table(sheet.text, score, MAX_ROWS):
            return table
        example = "time/months" if keys is _TIME else "unit"
        raise InputError(f"no row of titles is found; start the table with: {example},diffusivity/(mm^2/s)")

    table, noted = without_margin(read_one_sheet(sheets, path, table_on))
    if noted:
        warn(f"{path}: {margin_remark(noted)}")
    cells = Cells(table, {})
    key = key_among(list(cells.columns))
    columns = [title for title in cells.titles if _RESULT.fullmatch(title.name)]
    assert key is not None
    if len({title.name for title in columns}) < len(columns) or len({title.unit for title in columns}) > 1:
        raise InputError("the columns of results need different titles, such as replicate 1, and one unit")
    for title in cells.titles:
        if not _RESULT.fullmatch(title.name) and re.search(r"_\d+$", title.name):
            raise InputError(f"the column {quoted(title.text)} is not understood; title results like replicate 1")
    places = [cells.columns[title.name] for title in columns]
    counted, remarks = counted_rows(cells, table.header.cells, places)
    read = [*places, cells.columns[key]]
    if keys is _UNIT and _has_positions(cells, counted):
        read.append(cells.columns[_POSITION])
    for remark in (*unused_columns(cells, read), *remarks):
        warn(f"{path}: {remark}")
    rows = []
    temperatures: list[float] = []
    for row in counted:
        with located(row=row.line):
            cells.refuse_a_summary(row, cells.columns[key])
            values = [cells.number(row, title.name, DIFFUSIVITY if title.unit else None) for title in columns]
            if not (cells.text(row, key) and any(values)):
                raise InputError(f"the row needs a result, and a cell under {quoted(key)}")
            rows.append((row, [value for value in values if value]))
            temperatures += filter(None, [cells.number(row, "temperature", TEMPERATURE)])
    results = [value for _, values in rows for value in values]
    if temperatures and max(temperatures) - min(temperatures) > _ONE_LEVEL:
        raise InputError("the results are from several temperatures; a study's table holds those of one")
    if results and not min(results) < max(results) < 2 * min(results):
        raise InputError("the results are all equal, or differ by more than a factor of 2; check their digits")
    return (
        cells,
        key,
        rows,
        {"temperature": fmean(temperatures) if temperatures else None, "is_absolute": bool(columns[0].unit)},
    )
