"""FlashLine's text files. A result table has a row for each temperature, with the mean and then the single shots.

FlashLine writes one such table for each method, and others of the same layout that hold no diffusivity.
Some of those even state cm²/s, so a table is known by the method that its heading names.
"""

import re
from dataclasses import replace
from pathlib import Path

from metro.errors import InputError, located, quoted
from metro.files.records.layouts.result_table import RESULTS, reading_of
from metro.files.records.reading import Companion, Metadata, Reading, Source
from metro.files.tables.lines import Line, Row, lines
from metro.files.tables.table import MAX_ROWS, Table
from metro.files.text.numbers import Numbers
from metro.files.text.quantities import LENGTH

_HEADING_LINES = 20
_TEST = re.compile(r"^\W*(?:File ID|Sample Folder)\W*:|\b(?:Test Number|Test ID):", re.IGNORECASE | re.MULTILINE)
_THICKNESS = re.compile(
    r"^\W*Thickness:\W*(\d+(?:[.,]\d+)?)\W*\((\w+)\)(?:\W*(\d+(?:[.,]\d+)?)\W*\((\w+)\))?(.*)",
    re.IGNORECASE | re.MULTILINE,
)
_SPECIMEN = re.compile(r"^\W*(?:Sample )?Title:(.*)", re.IGNORECASE | re.MULTILINE)
_CORRECTION = re.compile(r"^\W*Correction:(.*)", re.IGNORECASE | re.MULTILINE)
_TITLES = re.compile(r"\W*Segment\W+Temperature\b.*\bAvg\b.*\bShots\b", re.IGNORECASE)
_METHOD = re.compile(r"clark|cowan|parker|koski|heckman|degio|moment|\blog|non.?l|diffusivity", re.IGNORECASE)
_NO_DIFFUSIVITY = re.compile(r"loss|biot|time|snr|volt|goodness|error|ratio|conductiv|heat", re.IGNORECASE)
_TEMPERATURE_UNIT = re.compile(r"\(\W{0,2}([CKF])\)")
_DIFFUSIVITY_UNIT = re.compile(r"\(([cm]?m)[^/()]{1,3}/s(?:ec)?\)")  # The ² is in the PC's code page.
_MARKED_TEMPERATURE = re.compile(r"(-?[\d.,]+)[A-Z]")  # As in 383Q.
# Of one test's tables, the report comes first, and then those of methods that allow for heat loss.
_PREFERRED = (".rst", ".clt", ".txt", ".cow")
_ADVICE = "name a shot's .fw0 file, or a result table such as results.clt"


def is_flashline_table(text: str) -> bool:
    heading = text[: 1 << 12]
    if "thickness:" not in heading.casefold():  # Every record is asked, and the patterns are slow on rows of numbers.
        return False
    return bool(_TEST.search(heading) and _THICKNESS.search(heading))


def preference(path: Path) -> int:
    """Which of one test's tables a drafted campaign takes: the lowest."""
    suffix = path.suffix.casefold()
    return _PREFERRED.index(suffix) if suffix in _PREFERRED else len(_PREFERRED)


def read(source: Source) -> list[Reading] | None:
    if not is_flashline_table(source.text):
        return None
    head = source.head(_HEADING_LINES)
    heading = "\n".join(line.text for line in head)
    size = _THICKNESS.search(heading)
    if not size or not any(re.match(r"\W*(?:Seg|Fit Order|Temperature\W+Avg)", line.text) for line in head):
        return None
    titles = next((line for line in head if _TITLES.match(line.text)), None)
    correction = _CORRECTION.search(heading)
    method = (correction[1] if correction else size[5]).strip(' \t,;"')
    if not titles:
        raise Companion(f"this FlashLine table is an overview or a fit, and not one method's shots; {_ADVICE}")
    if _NO_DIFFUSIVITY.search(method):
        raise Companion(f"this FlashLine table holds {quoted(method)}, and no diffusivities; {_ADVICE}")
    if not _METHOD.search(method):
        raise InputError(f"this FlashLine table holds {quoted(method)}, which is no known method; {_ADVICE}")
    specimen = _SPECIMEN.search(heading)
    name = specimen[1].strip(' \t,;"') if specimen else ""
    common = Metadata(
        thickness=_length(size[1], size[2]),
        diameter=_length(size[3], size[4]) if size[3] else None,
        specimen=name or None,
    )
    readings = _shots(titles, list(lines(source.text, titles)), common)
    last_line = source.text[source.text.rfind("\n") + 1 :]
    if _ends_within_a_number(last_line):
        readings[-1] = replace(readings[-1], content="the file is cut short within this number")
    return readings


def _length(number: str, unit: str) -> float | None:
    scale, _ = LENGTH.require(unit)
    return Numbers(".,").parse(number) * scale or None


def _ends_within_a_number(last_line: str) -> bool:
    """FlashLine gives all its numbers the same decimals."""
    decimals = re.findall(r"[.,](\d*)", last_line)
    return len(decimals) > 1 and last_line[-1] in ".0123456789" and len(decimals[-1]) < min(map(len, decimals[:-1]))


def _shots(titles: Line, body: list[Line], common: Metadata) -> list[Reading]:
    """Each is numbered by its segment and its place in the row, as in 2-3."""
    has_units_row = bool(body) and "(" in body[0].text
    units = titles.text + (body[0].text if has_units_row else "")
    temperature_unit = _TEMPERATURE_UNIT.search(units)
    diffusivity_unit = _DIFFUSIVITY_UNIT.search(units)
    if not (temperature_unit and diffusivity_unit):
        raise InputError("the titles lack their units, such as (C) and (cm²/s)", row=titles.number)
    temperature_title = "temperature/" + temperature_unit[1].replace("F", "°F")
    header = Row(titles.number, [temperature_title, f"diffusivity/({diffusivity_unit[1]}^2/s)"])
    table = Table(header, [], RESULTS)
    table.numbers = Numbers(".,")
    # A check against a reference material puts its value and the error between the mean and the shots.
    between = len(re.findall(r"\b(?:Ref|Error)\b", titles.text, re.IGNORECASE))
    readings: dict[str, Reading] = {}
    for line in body[has_units_row:]:
        row = _cells(line.text)
        if _TITLES.match(line.text) or _THICKNESS.match(line.text):
            raise InputError("a second table starts here; save each to a file of its own", row=line.number)
        if not (row and row[0][0].isdigit()):  # A remark.
            continue
        if len(row) < 4 + between or not row[0].isdigit():
            number = f"line {line.number}"
            readings[number] = Reading(
                f"{number}: the row lacks its segment, temperature, mean or shots", common, number
            )
            continue
        segment, temperature, _mean, *values = row
        if marked := _MARKED_TEMPERATURE.fullmatch(temperature):
            temperature = marked[1]
        for place, value in enumerate(values[between:], start=1):
            number = f"{segment}-{place}"
            if number in readings:
                number += f" (line {line.number})"
            readings[number] = _shot(table, Row(line.number, [temperature, value]), common, number)
        if len(readings) > MAX_ROWS:
            raise InputError(f"the table has more than the limit of {MAX_ROWS:,} shots")
    if not readings:
        raise InputError("the result table has no rows")
    return list(readings.values())


def _cells(line: str) -> list[str]:
    """In a line with no decimal point, a comma between digits is the decimal mark."""
    cell = r'[^\s;",]+' if "." in line else r'[^\s;",]+(?:,\d+)?'
    return re.findall(cell, line)


def _shot(table: Table, row: Row, common: Metadata, number: str) -> Reading:
    try:
        with located(row=row.line):
            return reading_of(table, row, common, number)
    except InputError as error:
        return Reading(str(error), common, number)
