"""shots.csv: a row for each shot, with its specimen, temperature and settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

from metro.errors import InputError, located, quoted
from metro.files.disk.paths import MEBIBYTE, read_bytes, resolve
from metro.files.disk.read_log import warn
from metro.files.records.header_metadata import header_metadata
from metro.files.records.layouts.flashline_results import is_flashline_table
from metro.files.records.layouts.result_table import OF_A_RESULT, is_vendors, reported_in
from metro.files.records.reading import Columns, Metadata, Reading
from metro.files.tables.lines import Row
from metro.files.tables.sheets import on_sheet, read_sheets, sheet_names, sheets_of
from metro.files.tables.table import MAX_ROWS, VERDICTS, Table, Wanted, find_table, is_comment, table_on
from metro.files.tables.workbook import Sheet
from metro.files.text.quantities import ENERGY, LENGTH, TEMPERATURE, TIME

_COLUMNS = (
    *("file", "shot", "specimen", "temperature", "energy", "pulse_width", "gain", *VERDICTS, "reason", "note"),
    *("second_file", "pulse_trace", "diffusivity", *OF_A_RESULT),
)
# Stored tables may have other titles like these, so a likeness to them is no ground for refusal.
_LATER_COLUMNS = ("level", "run", "time_column", "signal_column", "pulse_column")
SHOTS = Wanted(
    needed=("file|diffusivity",),
    optional=(*_COLUMNS, *_LATER_COLUMNS),
    example="file,specimen,temperature/K",
    loose=("temperature", "diffusivity"),
)
_MISSPELT = 0.8  # A title so like a known one is refused, since ignoring it would drop the column unseen.


@dataclass(frozen=True)
class ShotRow:
    """A row as it is written. What it leaves out may come from the file that it names.

    `shot` picks one shot from a result table. `reading` is the row's own result, if it has one and no file.
    `line` counts on through a workbook's sheets, and `sheet_line` is then the place that the user sees.
    """

    line: int
    file: str
    path: Path
    specimen: str
    stated: Metadata
    sheet_line: str | None = None
    shot: str | None = None
    reading: Reading | None = None
    use: bool | None = None
    reason: str | None = None
    note: str | None = None
    second: Path | None = None
    trace: Path | None = None
    run: str | None = None
    level: str | None = None
    columns: Columns = field(default_factory=Columns)

    @property
    def place(self) -> str:
        return self.sheet_line or f"line {self.line}"


def read_shots(path: Path, specimens: Sequence[str]) -> list[ShotRow]:
    """The rows of all sheets that have the titles. A vendor's result table counts as one row, which names it."""
    with located(path):
        sheets = sheets_of(read_bytes(path, 64 * MEBIBYTE))
        if any(map(_is_vendors, sheets)) and not any(map(_names_files, sheets)):
            if len(specimens) > 1:
                raise InputError(
                    "a vendor's result table is of one specimen; for several, write a shots table with the "
                    "columns file and specimen, and a row for each result table"
                )
            return [ShotRow(line=1, file=path.name, path=path, specimen=specimens[0], stated=Metadata())]
        tables = read_sheets(sheets, path, find_shots)
        if sum(len(table.rows) for _, table in tables) > MAX_ROWS:
            raise InputError(f"the sheets have more than the limit of {MAX_ROWS:,} rows")
        rows: list[ShotRow] = []
        for sheet, table in tables:
            with on_sheet(sheet, among=sheets):
                sheet_rows = _read_table(path, sheet, table, specimens, one_of_several=len(tables) > 1)
            lines_before = rows[-1].line if rows else 0
            rows += [replace(row, line=lines_before + row.line) for row in sheet_rows]
        if not rows:
            raise InputError("the table lists no shots; add a row for each, below the titles")
        if len(tables) > 1:
            names = sheet_names(sheet for sheet, _ in tables)
            warn(f"{path}: the sheets {names} are read as one table; hide any that repeats shots or holds their means")
        return rows


def _is_vendors(sheet: Sheet) -> bool:
    return is_vendors(sheet.text) or is_flashline_table(sheet.text)


def _names_files(sheet: Sheet) -> bool:
    """A workbook may hold the shots table, and on other sheets the vendor's tables that it names."""
    table = None if _is_vendors(sheet) else find_table(sheet, SHOTS)
    return table is not None and "file" in table.columns


def find_shots(sheet: Sheet) -> Table:
    if _is_vendors(sheet):
        raise InputError("a vendor's table counts only where a row of the shots table names it")
    return table_on(sheet, SHOTS)


def _read_table(
    path: Path, sheet: Sheet, table: Table, specimens: Sequence[str], *, one_of_several: bool
) -> list[ShotRow]:
    table.require_single_columns()
    for remark in table.remarks:
        warn(f"{path}: {remark}")
    with located(row=table.header.line):
        if "specimen" not in table.columns:  # Then a sheet that is named after a specimen is of that one.
            specimens = [name for name in specimens if name.casefold() == sheet.name.casefold()] or specimens
        common = header_metadata(table.above, path, vendor=False)
        reader = _Reader(path, table, specimens, common, sheet.name if one_of_several else None)
    rows = []
    for row in table.rows:
        if is_comment(row):
            if len(row.cells) > 1:
                warn(f"{path}: line {row.line} starts with #, and is passed over")
        elif row.cells != table.header.cells:
            with located(row=row.line):
                rows.append(reader.read(row))
    return rows


class _Reader:
    def __init__(self, path: Path, table: Table, specimens: Sequence[str], common: Metadata, sheet: str | None) -> None:
        self.sheet = sheet
        self.path = path
        self.table = table
        self.common = common
        self.specimens = specimens
        for at, title in enumerate(table.titles):
            if any(at in places for places in table.places.values()) or not title.text:
                continue
            if near := get_close_matches(title.name, set(_COLUMNS) - set(table.columns), n=1, cutoff=_MISSPELT):
                raise InputError(f"unknown column {quoted(title.text)}; did you mean '{near[0]}'?")
            known = ", ".join((*_COLUMNS, *_LATER_COLUMNS))
            warn(f"{path}: the column {quoted(title.text)} is not used; metro reads {known}")
        if len(specimens) > 1 and "specimen" not in table.columns:
            raise InputError("there is no column for the specimen; add one")

    def read(self, row: Row) -> ShotRow:
        table = self.table
        table.require_width(row)
        file = table.text(row, "file")
        shot = table.text(row, "shot") or None
        reported = reported_in(table, row)
        if not (file or reported):
            raise InputError("the row has neither a file name nor a diffusivity")
        path = resolve(self.path.parent, file) if file else self.path
        stated = Metadata(
            temperature=table.number(row, "temperature", TEMPERATURE),
            energy=table.number(row, "energy", ENERGY),
            pulse_width=table.number(row, "pulse_width", TIME, or_zero=True),
            gain=table.number(row, "gain"),
            thickness=table.number(row, "thickness", LENGTH),
        )
        reading = None
        if reported and not (file and path.is_file()):
            path = self.path
            shot = None
            metadata = replace(self.common, thickness=stated.thickness or self.common.thickness)
            number = f"{self.sheet}/line {row.line}" if self.sheet else f"line {row.line}"
            reading = Reading(reported, metadata, number)
        second = self._named_file(row, "second_file")
        trace = self._named_file(row, "pulse_trace")
        return ShotRow(
            line=row.line,
            file=file,
            path=path,
            specimen=specimen_named(table.text(row, "specimen"), self.specimens),
            stated=stated,
            sheet_line=f"line {row.line} of sheet {quoted(self.sheet)}" if self.sheet else None,
            shot=shot,
            reading=reading,
            use=table.verdict(row),
            reason=table.text(row, "reason") or None,
            note=table.text(row, "note") or None,
            second=second,
            trace=trace,
            run=table.text(row, "run").casefold() or None,
            level=table.text(row, "level").casefold() or None,
            columns=Columns(
                time=table.text(row, "time_column") or None,
                signal=table.text(row, "signal_column") or None,
                pulse=table.text(row, "pulse_column") or None,
            ),
        )

    def _named_file(self, row: Row, column: str) -> Path | None:
        name = self.table.text(row, column)
        return resolve(self.path.parent, name) if name else None


def specimen_named(name: str, specimens: Sequence[str]) -> str:
    """In any letter case. The only specimen needs no name."""
    for specimen in specimens:
        if specimen.casefold() == name.casefold() or (not name and len(specimens) == 1):
            return specimen
    raise InputError(f"unknown specimen {quoted(name)}; the campaign has {', '.join(specimens)}")
