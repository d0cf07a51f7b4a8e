"""A table of apparent diffusivities: NETZSCH Proteus results, a Linseis master file, or a plain table."""

import re
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from metro.errors import InputError, located
from metro.files.disk.read_log import warn
from metro.files.records.curve_table import has_curve_titles
from metro.files.records.layouts.header_metadata import header_metadata
from metro.files.records.reading import Metadata, Reading, Source
from metro.files.text.everyday_titles import holds_diffusivity, holds_temperature
from metro.files.text.margin import margin_remark, without_margin
from metro.files.text.named_columns import Cells, column_title
from metro.files.text.numbers import is_number
from metro.files.text.quantities import ENERGY, LENGTH, TEMPERATURE
from metro.files.text.table import DELIMITERS, MAX_ROWS, Row, Table, find_table, lines, split

_MENTIONS = re.compile(r"diff?usivi|th\.? ?diff|alpha|α|leitfähigkeit|拡散|扩散|m\W{0,2}[2²]\W{0,2}s", re.IGNORECASE)
_SUMMARY_ROWS = ("mean", "average", "avg", "std_dev", "stdev", "sd", "deviation", "total")
_EVERYDAY_SCORE = 1e-6
_IMPLIED_UNITS = {"half_time": "ms"}  # Proteus leaves it out.


def is_vendors(text: str) -> bool:
    return bool(re.search(r"##\s*results|th\.diff\. in", text[: 1 << 16], re.IGNORECASE))


def metadata_above(table: Table, text: str, path: Path, *, vendor: bool) -> Metadata:
    return header_metadata(takewhile(lambda line: line.number < table.header.line, lines(text)), path, vendor=vendor)


def read(source: Source) -> list[Reading] | None:
    if not _MENTIONS.search(source.prose) or not (table := find_table(source.text, _score, MAX_ROWS)):
        return None
    vendor = is_vendors(source.text)
    if not vendor and any(
        has_curve_titles(split(line.text, delimiter))
        for line in source.head(100)
        if line.number > table.header.line and line.text[0] not in "-0123456789"
        for delimiter in DELIMITERS
    ):
        return None  # A curve whose heading speaks of diffusivity and temperature.
    common = metadata_above(table, source.text, source.path, vendor=vendor)
    if common.layered:
        warn(f"{source.path}: the specimen is layered, so these are the vendor's values for one of its layers")
    noted: list[int] = []
    if not (vendor and "file" in _names(table.header.cells)):  # Linseis has more cells than titles.
        table, noted = without_margin(table, _proteus_width(table.header) if vendor else None)
        if noted and not vendor:
            warn(f"{source.path}: {margin_remark(noted)}")
    with located(row=table.header.line):
        cells = Cells(table, _IMPLIED_UNITS if vendor else {}, everyday=True)
        if not {"temperature", "diffusivity"} <= cells.columns.keys():
            raise InputError("title the columns of results like temperature/K and diffusivity/(mm^2/s)")
        cells.require_units("temperature", "diffusivity")
    lines_with_notes = set(noted)
    readings: dict[str, Reading] = {}
    for row in cells.rows:
        label = next(filter(None, row.cells), "")
        if _score(row.cells) and row.cells == table.header.cells and not vendor:
            continue
        if _score(row.cells) or (vendor and label.startswith("##") and "information" in label.casefold()):
            raise InputError("a second table starts here; save each to a file of its own", row=row.line)
        if not is_number(label) and (len(row.cells) == 1 or column_title(label).name in _SUMMARY_ROWS):
            continue
        number = cells.text(row, "file") or cells.text(row, "shot")
        if vendor and not number and row[0] and not is_number(row[0]):  # A summary row in another language.
            continue
        if not number and any(cell[:1] == "#" and column_title(cell).name in _SUMMARY_ROWS for cell in row.cells):
            continue  # Its label has moved with its column.
        if _is_summary_label(cells.text(row, "shot")):
            continue
        number = number or f"line {row.line}"
        if number in readings:
            number += f" (line {row.line})"
        try:
            with located(row=row.line):
                if not (vendor and "file" in cells.columns):  # Linseis has more cells than titles.
                    cells.require_width(row)
                ends_at_the_result = len(row.cells) == cells.columns["diffusivity"] + 1 < len(cells.titles)
                if vendor and ends_at_the_result and row.line not in lines_with_notes:
                    raise InputError("the row is cut short")
                readings[number] = _reading(cells, row, common, number)
        except InputError as error:
            readings[number] = Reading(str(error), common, number)
    if not readings:
        raise InputError("the result table has no rows")
    return list(readings.values())


def _is_summary_label(shot: str) -> bool:
    """In the column of shot numbers, wherever that stands. Proteus starts its labels with # in every language."""
    return bool(re.fullmatch(r"#\D+", shot)) or column_title(shot).name in _SUMMARY_ROWS


def has_result_titles(source: Source) -> bool:
    return any(_score(split(line.text, "\t")) for line in source.head(100))


def _proteus_width(header: Row) -> int:
    """Its titles start with #. Any after the last of those were typed in the margin."""
    return max((at + 1 for at, cell in enumerate(header.cells) if cell.startswith("#")), default=len(header.cells))


def _names(cells: list[str]) -> set[str]:
    return {column_title(cell).name for cell in cells[:100]}


def _score(cells: list[str]) -> float:
    names = _names(cells)
    if {"temperature", "diffusivity"} <= names:
        return 1 / len(cells) + len(names & {"shot", "file"})
    return everyday_score(cells)


def everyday_score(cells: list[str]) -> float:
    """Less than any row of titles that names both columns outright."""
    if any(map(is_number, cells[:100])):
        return 0
    titles = [column_title(cell) for cell in cells[:100]]
    has_temperature = any(title.name == "temperature" or holds_temperature(title) for title in titles)
    has_diffusivity = any(title.name == "diffusivity" or holds_diffusivity(title) for title in titles)
    if has_temperature and has_diffusivity and "file" not in _names(cells):
        return _EVERYDAY_SCORE / len(cells)
    return 0


def _reading(cells: Cells, row: Row, common: Metadata, number: str) -> Reading:
    reported = cells.reported(row)
    temperature = cells.number(row, "temperature", TEMPERATURE)
    if not temperature:
        raise InputError("the row has no temperature")
    if not reported:
        raise InputError("the row has no diffusivity")
    metadata = replace(
        common,
        temperature=temperature,
        thickness=cells.number(row, "thickness", LENGTH) or common.thickness,
        gain=cells.number(row, "gain"),
        # The pulse's integral is in arbitrary units, which an extrapolation to zero does not mind.
        energy=cells.number(row, "energy", ENERGY) or cells.number(row, "pulse_integr"),
        specimen=cells.text(row, "specimen") or common.specimen,
    )
    reason, note = (cells.text(row, column) or None for column in ("reason", "note"))
    return Reading(reported, metadata, number, cells.verdict(row), reason, note)
