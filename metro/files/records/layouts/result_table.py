"""A table of apparent diffusivities: NETZSCH Proteus results, a Linseis master file, or a plain table."""

import re
from dataclasses import replace

from metro.errors import InputError, located
from metro.files.disk.read_log import warn
from metro.files.records.header_metadata import header_metadata
from metro.files.records.reading import Metadata, Reading, Source
from metro.files.tables.lines import DELIMITERS, Row, split
from metro.files.tables.samples import has_curve_titles
from metro.files.tables.table import VERDICTS, Table, Wanted, find_table, is_summary
from metro.files.tables.titles import KINDS
from metro.files.tables.vocabulary import is_error
from metro.files.text.numbers import is_number, last_digit
from metro.files.text.quantities import DIFFUSIVITY, ENERGY, LENGTH, TEMPERATURE, TIME, signal_unit
from metro.flash.shot.summary import Reported

PLAUSIBLE_DIFFUSIVITY = (1e-9, 1e-1)  # m²/s
OF_A_RESULT = ("half_time", "amplitude", "std_dev", "thickness")
RESULTS = Wanted(
    needed=("temperature", "diffusivity"),
    optional=("file", "shot", "specimen", "energy", "pulse_integr", "gain", "reason", "note", *OF_A_RESULT, *VERDICTS),
    example="temperature/K,diffusivity/(mm^2/s)",
    loose=("temperature", "diffusivity"),
)
# Every record is asked, so a quick search comes first. The ² may be garbled.
_MENTIONS = re.compile(
    r"(?i:diff?usivi|th\.? ?diff|alpha|α|leitfähigkeit|m\W{0,2}[2²]\W{0,2}s)|拡散|扩散|m[^\0-\x7f]/s"
)


def is_vendors(text: str) -> bool:
    return bool(re.search(r"##\s*results|th\.diff\. in", text[: 1 << 16], re.IGNORECASE))


def read(source: Source) -> list[Reading] | None:
    if not _MENTIONS.search(source.prose) or not (table := find_table(source.sheet, RESULTS)):
        return None
    vendor = is_vendors(source.text)
    if not vendor and any(
        has_curve_titles(split(line.text, delimiter))
        for line in source.head(100)
        if line.number > table.header.line and line.text[0] not in "-0123456789"
        for delimiter in DELIMITERS
    ):
        return None  # A curve whose heading speaks of diffusivity and temperature.
    common = header_metadata(table.above, source.path, vendor=vendor)
    if common.layered:
        warn(f"{source.path}: the specimen is layered, so these are the vendor's values for one of its layers")
    _check_titles(table, vendor=vendor)
    shots = {row.line: row for row in table.rows if _is_a_shot(table, row, vendor=vendor)}
    if summaries := [row.line for row in table.rows if row.line not in shots and any(map(is_number, row.cells))]:
        table.note("the rows that sum up others are not read", summaries)
    for remark in () if vendor else table.remarks:
        warn(f"{source.path}: {remark}")
    readings: dict[str, Reading] = {}
    for row in shots.values():
        number = next((row[table.columns[name]] for name in ("file", "shot") if _is_named(table, row, name)), "")
        number = number or f"line {row.line}"
        if number in readings:
            number += f" (line {row.line})"
        try:
            with located(row=row.line):
                if not (vendor and "file" in table.columns):  # Linseis has more cells than titles.
                    table.require_width(row)
                ends_at_the_result = len(row.cells) == table.columns["diffusivity"] + 1 < len(table.titles)
                if vendor and ends_at_the_result and row.line not in table.noted:
                    raise InputError("the row is cut short")
                readings[number] = reading_of(table, row, common, number)
        except InputError as error:
            readings[number] = Reading(str(error), common, number)
    if not readings:
        raise InputError("the result table has no rows")
    return list(readings.values())


def _check_titles(table: Table, *, vendor: bool) -> None:
    table.require_single_columns()
    for name in RESULTS.needed:
        with located(row=table.header.line):
            if name not in table.columns:
                raise InputError(f"title the columns of results like {RESULTS.example}")
            with located(column=table.title(name).text):
                KINDS[name].require(table.title(name).unit)
    if vendor and "half_time" in table.columns and not table.title("half_time").unit:  # Proteus leaves it out.
        table.titles[table.columns["half_time"]] = replace(table.title("half_time"), unit="ms")


def _is_named(table: Table, row: Row, name: str) -> bool:
    return not is_error(row[table.columns.get(name)]) and bool(table.text(row, name))


def _is_a_shot(table: Table, row: Row, *, vendor: bool) -> bool:
    """A remark, the titles once more, and a mean of other rows are none."""
    label = next(filter(None, row.cells))
    if row.cells == table.header.cells and not vendor:
        return False
    is_a_heading = vendor and label.startswith("##") and "information" in label.casefold()
    if is_a_heading or (not is_number(label) and RESULTS.score(row.cells)):
        raise InputError("a second table starts here; save each to a file of its own", row=row.line)
    is_a_standard = label.casefold() in ("st", "std") and label == row[table.columns.get("specimen")]
    if is_error(label) or is_a_standard or re.match(r"[-+]?[\d.,]+[\s;,|]+[\d.]", label):  # Or another delimiter.
        return True
    if not is_number(label) and (len(row.cells) == 1 or is_summary(label)):
        return False
    # Proteus starts its labels with # in every language. They move with the column of shot numbers.
    shot = row[table.columns.get("shot")]
    if is_summary(shot) or (re.fullmatch(r"#\D+", shot) and not is_error(shot)):
        return False
    if _is_named(table, row, "file") or _is_named(table, row, "shot"):
        return True
    is_labelled = vendor and row[0] and not is_number(row[0])
    return not (is_labelled or any(cell[:1] == "#" and is_summary(cell) for cell in row.cells))


def reading_of(table: Table, row: Row, common: Metadata, number: str) -> Reading:
    reported = reported_in(table, row)
    temperature = table.number(row, "temperature", TEMPERATURE)
    if not temperature:
        raise InputError("the row has no temperature")
    if not reported:
        raise InputError("the row has no diffusivity")
    metadata = replace(
        common,
        temperature=temperature,
        thickness=table.number(row, "thickness", LENGTH) or common.thickness,
        gain=table.number(row, "gain"),
        # The pulse's integral is in arbitrary units, which an extrapolation to zero does not mind.
        energy=table.number(row, "energy", ENERGY) or table.number(row, "pulse_integr"),
        specimen=table.text(row, "specimen") or common.specimen,
    )
    reason, note = (table.text(row, column) or None for column in ("reason", "note"))
    return Reading(reported, metadata, number, table.verdict(row), reason, note)


def reported_in(table: Table, row: Row) -> Reported | None:
    """The row's own diffusivity. A shot number such as 1..2..3 marks a mean of those shots."""
    if not (diffusivity := table.number(row, "diffusivity", DIFFUSIVITY)):
        return None
    if not PLAUSIBLE_DIFFUSIVITY[0] < diffusivity < PLAUSIBLE_DIFFUSIVITY[1]:
        raise InputError(f"no solid has a diffusivity of {diffusivity:g} m²/s; check the column's unit")
    shots = re.findall(r"\d+", table.text(row, "shot")) if ".." in table.text(row, "shot") else []
    in_other_unit = "std_dev" in table.columns and not DIFFUSIVITY.usual(table.title("std_dev").unit)
    deviation = None if in_other_unit else table.number(row, "std_dev", DIFFUSIVITY, or_zero=True)
    amplitude = table.number(row, "amplitude", or_zero=True)
    scale, unit = signal_unit(table.title("amplitude").unit if amplitude else "")
    return Reported(
        diffusivity,
        diffusivity * last_digit(table.text(row, "diffusivity")),
        table.number(row, "half_time", TIME, or_zero=True),
        amplitude and scale * amplitude,
        max(len(shots), 1),
        deviation if len(shots) > 1 else None,
        unit,
    )
