"""Texts that are no record, so that a refusal says what they are and offers no option that would make them one."""

import re
from collections.abc import Iterator
from itertools import islice

from metro.errors import InputError, quoted
from metro.files.records.curve_table import NoRows, NoTimeUnit
from metro.files.records.reading import Source
from metro.files.text.everyday_titles import holds_diffusivity, holds_temperature
from metro.files.text.named_columns import column_title
from metro.files.text.numbers import is_number
from metro.files.text.quantities import TIME
from metro.files.text.table import DELIMITERS, HEADER_LINES, Line, Title, lines, split
from metro.flash.records import MIN_SAMPLES

_TITLE_LINES = 100  # Titles are looked for within so many lines.
_TIME = re.compile(r"(?:elapsed_)?(?:times?|zeit|temps|tiempo|tempo|時間|时间|시간|время)")
_OTHER_PROPERTY = re.compile(r"conductiv|wärmeleit|heat_capacity|specific_heat|^c_?p$|density|expansion|熱伝導|比熱")
_ANALYSER = re.compile(r"^#MTYPE\W+(DSC|STA|TG|DTA|DIL|TMA|DMA)", re.MULTILINE)
_PROTEUS_SECTION = re.compile(r"^\W?##\s*General_information", re.MULTILINE | re.IGNORECASE)
_STRUCTURED = (
    (r"(?i)<(?:!doctype html|html|table)", "this is a web page, whatever its name; save its table as xlsx or CSV"),
    (r"<[?\w]", "this is an XML file; export the data as a table of text"),
    (r'\{\s*"|\[\s*[\[{]', "this is a JSON file; export the data as a table of text"),
    (r"(?:[#;].*\n\s*)*(?:\[.+\]\s*\n\s*)?(?:[\w .-]+=.*\n\s*){2}", "this is a file of settings, and no record"),
)
_STAMPED_MESSAGE = re.compile(r"\W?(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?:\d\d:\d\d).*[^\W\d]{3}")


class OtherTable(InputError):
    """A table whose titles show that it is neither a curve nor a whole result table."""


def refuse_other_tables(source: Source) -> None:
    """Tables that the curve reader would take for a curve, once it was given a unit of time."""
    if analyser := _ANALYSER.search(source.prose):
        raise InputError(f"this is an export of a NETZSCH {analyser[1]} analyser, and no flash record")
    if has_time_titles(source):
        return
    if _PROTEUS_SECTION.search(source.prose):
        raise InputError(
            "this NETZSCH export has neither a detector's curve nor columns of temperature and diffusivity"
        )
    for line, titles in _rows_of_titles(source):
        if _stands_over_numbers(line, source) and (reason := _other_table(titles)):
            raise OtherTable(f"line {line.number}: {reason}")


def _other_table(titles: list[Title]) -> str | None:
    names = {title.name for title in titles}
    if "file" in names and names & {"specimen", "temperature", "energy", "shot"}:
        return "this is a table of shots, which names records; a campaign takes it as `shots`"
    has_temperature = any(title.name == "temperature" or holds_temperature(title) for title in titles)
    if any(title.unit and holds_diffusivity(title) for title in titles) and not has_temperature:
        return "this table of diffusivities has no column of temperature; add one, titled like temperature/K"
    # With no time among the titles, a temperature in the first column is what the rest is tabulated against.
    against_temperature = bool(titles[0].unit) and holds_temperature(titles[0])
    lists_other_results = "shot" in names or any(_OTHER_PROPERTY.search(name) for name in names)
    if against_temperature or (has_temperature and lists_other_results):
        listed = ", ".join(quoted(title.text) for title in titles[:6] if title.text)
        return (
            f"this table of {listed} has no time, and no column that is known as a diffusivity; "
            "a result table needs one titled like diffusivity/(mm^2/s)"
        )
    return None


def true_reason(source: Source, complaint: InputError) -> InputError:
    """Why a text that the curve reader refused is no record. If it was meant as a curve, the complaint stands."""
    has_no_rows = isinstance(complaint, NoRows)
    if has_time_titles(source) and not has_no_rows:
        return complaint
    start = source.text[: 1 << 12].lstrip()
    head = source.head(HEADER_LINES + MIN_SAMPLES)
    numeric = sum(map(_is_row_of_numbers, head))
    for pattern, reason in _STRUCTURED:
        if re.match(pattern, start) and (numeric < MIN_SAMPLES or start.startswith(("<", "{"))):
            return InputError(reason)
    if numeric < MIN_SAMPLES and 2 * sum(bool(_STAMPED_MESSAGE.match(line.text)) for line in head) > len(head):
        return InputError("this is a log of messages, and no record of a shot")
    if has_no_rows and not numeric and (why := _why_no_rows(source, head)):
        return InputError(why)
    if numeric < MIN_SAMPLES and isinstance(complaint, NoTimeUnit) and len(head) < MIN_SAMPLES:
        return InputError(
            f"the table has {len(head)} lines, too few for a curve; if it holds results, title its columns like "
            "temperature/K and diffusivity/(mm^2/s)"
        )
    return complaint


def _why_no_rows(source: Source, head: list[Line]) -> str | None:
    if not head:
        return "the file is empty"
    for line, titles in _rows_of_titles(source):
        if any(map(_is_time, titles)) and (reason := _missing_under(line, titles, head)):
            return f"line {line.number}: {reason}"
    if 2 * sum(is_number(line.text.strip('\t,;" ')) for line in head) > len(head):
        return "the table has one column of numbers; a curve and a result table each need two"
    is_whole_text = len(head) < HEADER_LINES  # A longer heading may stand above rows.
    if is_whole_text and not any(re.match(r"\W{0,3}\d", line.text) for line in head):
        return "this is text with no rows of numbers, and neither a record nor a result table"
    return None


def _missing_under(title_line: Line, titles: list[Title], head: list[Line]) -> str | None:
    """What a curve's table lacks below its titles: all its rows, or all of a column."""
    rows = [split(line.text, _delimiter(title_line)) for line in head if line.number > title_line.number]
    if not rows:
        return "no rows follow these titles; the table is empty, or the file is cut short"
    filled = {at for cells in rows for at, cell in enumerate(cells) if cell}
    empty = [title for at, title in enumerate(titles) if title.text and at not in filled]
    if empty and any(is_number(cell) for cells in rows for cell in cells):
        return f"the column {quoted(empty[0].text)} is empty; a curve needs both its times and its signal"
    return None


def _delimiter(line: Line) -> str:
    return next((mark for mark in DELIMITERS if mark in line.text), " ")


def has_time_titles(source: Source) -> bool:
    return any(_is_time(title) for _, titles in _rows_of_titles(source) for title in titles)


def _is_time(title: Title) -> bool:
    """A time in minutes is a result table's or a furnace's, and no curve's."""
    if title.unit == "min" or "half" in title.name or title.name == "pulse_width":
        return False
    if not title.unit:
        return bool(_TIME.fullmatch(title.name) or TIME.usual(title.name)) or title.text == "t"
    return bool(TIME.usual(title.unit))


def _rows_of_titles(source: Source) -> Iterator[tuple[Line, list[Title]]]:
    for line in islice(lines(source.text), _TITLE_LINES):
        if re.match(r"\s*[-+.\d]", line.text):
            continue
        cells = split(line.text, _delimiter(line))[:100]
        # A cell that starts with a number marks a line of metadata, such as "Temperature,25 °C".
        if sum(map(bool, cells)) > 1 and not any(re.match(r"[-+.]?\d", cell) for cell in cells):
            yield line, [column_title(cell) for cell in cells]


def _stands_over_numbers(titles: Line, source: Source) -> bool:
    """As titles do, and prose does not: the next row but one has a cell under each."""
    delimiter = _delimiter(titles)
    below = [split(line.text, delimiter) for line in source.head(_TITLE_LINES + 2) if line.number > titles.number][:2]
    width = len(split(titles.text, delimiter))
    fits = [len(cells) == width or (delimiter != " " and 1 < len(cells) < width) for cells in below]
    return any(fits) and any(is_number(cell) for cells in below for cell in cells)


def _is_row_of_numbers(line: Line) -> bool:
    cells = re.findall(r'[^\s,;|"]+', line.text[:1000])
    return 2 * sum(map(is_number, cells)) > len(cells) > 1
