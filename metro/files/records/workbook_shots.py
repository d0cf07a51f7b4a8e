"""The shots of a workbook with several sheets. Each sheet is read as a file of its own would be."""

from collections.abc import Callable
from dataclasses import replace

from metro.errors import InputError, quoted
from metro.files.records.layouts.result_table import RESULTS
from metro.files.records.other_texts import time_titles
from metro.files.records.reading import Companion, NoTimeUnit, OtherTable, Reading, Source
from metro.files.tables.lines import best_line
from metro.files.tables.sheets import on_sheet, read_sheets, warn_unread
from metro.files.tables.workbook import Sheet
from metro.flash.records import MIN_SAMPLES, Thermogram

_CURVE_ROWS = 100  # A sheet of more rows is taken for a curve even with no titles. Settings and notes are shorter.
_OTHER_KIND = "neither a curve nor a result table is found"


def read_workbook(source: Source, read: Callable[[Source], list[Reading]]) -> list[Reading]:
    """A damaged sheet is a shot that cannot be read. A sheet of another kind is named in a warning."""
    errors: dict[Sheet, InputError] = {}

    def read_sheet(sheet: Sheet) -> list[Reading]:
        sheet_source = source.only(sheet)
        try:
            readings = read(sheet_source)
        except (Companion, OtherTable):
            raise
        except InputError as error:
            if not _is_meant_as_shots(sheet_source):
                raise InputError(_OTHER_KIND) from None
            errors[sheet] = error
            return [Reading(str(error))]
        if _is_curve(readings) and _rows(sheet) < MIN_SAMPLES and not _is_meant_as_shots(sheet_source):
            raise InputError(_OTHER_KIND)
        return readings

    accepted = read_sheets(source.sheets, source.path, read_sheet)
    if len(errors) == len(accepted):  # The unit of time first, since an option can supply it.
        sheet = min(errors, key=lambda sheet: not isinstance(errors[sheet], NoTimeUnit))
        with on_sheet(sheet, among=source.sheets):
            raise errors[sheet]
    if any(_is_curve(readings) for _, readings in accepted):
        tables = [sheet for sheet, readings in accepted if readings[0].number is not None]
        warn_unread(source.path, tables, "results beside curves may be of the same shots, and the curves are used")
        accepted = [(sheet, readings) for sheet, readings in accepted if sheet not in tables]
    if len(accepted) == 1:
        sheet, readings = accepted[0]
        return [replace(reading, sheet=sheet.name) for reading in readings]
    return [_named_by_sheet(reading, sheet) for sheet, readings in accepted for reading in readings]


def named_shots(readings: list[Reading], name: str) -> list[Reading]:
    """The shot of that number, or all shots of the sheet of that name; or else one that says it is missing."""
    name = name.removeprefix("'")
    named = [reading for reading in readings if reading.number == name]
    named = named or [reading for reading in readings if reading.sheet and reading.sheet.casefold() == name.casefold()]
    holder = "workbook has no sheet or" if readings[0].sheet else "result table has no"
    return named or [Reading(f"the {holder} shot {quoted(name)}", number=name)]


def _named_by_sheet(reading: Reading, sheet: Sheet) -> Reading:
    """No sheet's name holds a slash."""
    number = f"{sheet.name}/{reading.number}" if reading.number else sheet.name
    return replace(reading, number=number, sheet=sheet.name)


def _is_curve(readings: list[Reading]) -> bool:
    return isinstance(readings[0].content, Thermogram)


def _rows(sheet: Sheet) -> int:
    return sheet.text.strip().count("\n") + 1


def _is_meant_as_shots(source: Source) -> bool:
    return bool(time_titles(source) or best_line(source.prose, RESULTS.score)) or _rows(source.sheet) > _CURVE_ROWS
