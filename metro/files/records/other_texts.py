"""Texts that are no record, so that a refusal says what they are and offers no option that would make them one."""

import re

from metro.errors import InputError, quoted
from metro.files.records.channels.other_measurements import refuse_other_titles, speaks_of_a_flash
from metro.files.records.reading import NoTimeUnit, OtherTable, Source
from metro.files.tables.lines import DELIMITERS, HEADER_LINES, Line, best_line, ends_within_quotes, split
from metro.files.tables.samples import NoRows, Samples
from metro.files.tables.titles import Title, title_of
from metro.files.text.numbers import is_number
from metro.files.text.quantities import TIME
from metro.flash.records import MIN_SAMPLES

_ANALYSER = re.compile(r"^#MTYPE\W+(DSC|STA|TG|DTA|DIL|TMA|DMA)", re.MULTILINE)
_PROTEUS_SECTION = re.compile(r"^\W?##\s*General_information", re.MULTILINE | re.IGNORECASE)
_STRUCTURED = (
    (r"(?i)<(?:!doctype html|html|table)", "this is a web page, whatever its name; save its table as xlsx or CSV"),
    (r"<[?\w]", "this is an XML file; export the data as a table of text"),
    (r'\{\s*"|\[\s*[\[{]', "this is a JSON file; export the data as a table of text"),
    (r"(?:[#;].*\n\s*)*(?:\[.+\]\s*\n\s*)?(?:[\w .-]+=.*\n\s*){2}", "this is a file of settings, and no record"),
)
_STAMPED_MESSAGE = re.compile(r"\W?(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?:\d\d:\d\d).*[^\W\d]{3}")
_SHOTS_TABLE = "this is a table of shots, which names records; a campaign takes it as `shots`"


def refuse_other_tables(source: Source, table: Samples) -> None:
    """Tables that would be taken for a curve, at least once they were given a unit of time."""
    if analyser := _ANALYSER.search(source.prose):
        raise OtherTable(f"this is an export of a NETZSCH {analyser[1]} analyser, and no flash record")
    titles = table.titles
    if not any(map(_is_time, titles)):
        if _PROTEUS_SECTION.search(source.prose):
            raise InputError(
                "this NETZSCH export has neither a detector's curve nor columns of temperature and diffusivity"
            )
        if titles and (reason := _other_table(titles)):
            raise OtherTable(reason, row=table.heading.number)
    are_loose_words = table.delimiter == " " and len(titles) > max(
        (len(row.cells) for row in table.first_rows(1)), default=0
    )
    if are_loose_words and not (source.context.columns.signal or speaks_of_a_flash(titles)):  # Over no one column.
        refuse_other_titles(titles)


def _other_table(titles: list[Title]) -> str | None:
    if _lists_shots(titles):
        return _SHOTS_TABLE
    has_temperature = any(title.may_hold("temperature") for title in titles)
    if any(title.unit and title.may_hold("diffusivity") for title in titles) and not has_temperature:
        return "this table of diffusivities has no column of temperature; add one, titled like temperature/K"
    # With no time among the titles, a temperature in the first column is what the rest is tabulated against.
    against_temperature = titles[0].unit and titles[0].may_hold("temperature")
    lists_other_results = any(title.name == "shot" or title.is_a("other_property") for title in titles)
    if against_temperature or (has_temperature and lists_other_results):
        listed = ", ".join(quoted(title.text) for title in titles[:6] if title.text)
        return (
            f"this table of {listed} has no time, and no column that is known as a diffusivity, so it is no flash "
            "record; a result table needs one titled like diffusivity/(mm^2/s)"
        )
    return None


def _lists_shots(titles: list[Title]) -> bool:
    names = {title.name for title in titles}
    return "file" in names and bool(names & {"specimen", "temperature", "energy", "shot"})


def true_reason(source: Source, complaint: InputError) -> InputError:
    """Why a text that was refused as a curve is no record. If it was meant as one, the complaint stands."""
    head = source.head(HEADER_LINES + MIN_SAMPLES)
    for line in head:
        if any(ends_within_quotes(line.text, mark) for mark in DELIMITERS[:3]):  # It tears its row in two.
            return InputError("a cell in quotation marks runs over the line's end; join the lines", row=line.number)
    has_no_rows = isinstance(complaint, NoRows)
    if isinstance(complaint, OtherTable) or (time_titles(source) and not has_no_rows):
        return complaint
    start = source.text[: 1 << 12].lstrip()
    numeric = sum(map(_is_row_of_numbers, head))
    for pattern, reason in _STRUCTURED:
        if re.match(pattern, start) and (numeric < MIN_SAMPLES or start.startswith(("<", "{"))):
            return InputError(reason)
    if numeric < MIN_SAMPLES and 2 * sum(bool(_STAMPED_MESSAGE.match(line.text)) for line in head) > len(head):
        return InputError("this is a log of messages, and no record of a shot")
    if has_no_rows and best_line(source.prose, lambda cells: _lists_shots([title_of(cell) for cell in cells[:20]])):
        return OtherTable(_SHOTS_TABLE)
    if has_no_rows and not numeric:
        return _why_no_rows(source, head) or complaint
    if isinstance(complaint, NoTimeUnit) and len(head) < MIN_SAMPLES:
        return InputError(
            f"the table has {len(head)} lines, too few for a curve; if it holds results, title its columns like "
            "temperature/K and diffusivity/(mm^2/s)"
        )
    return complaint


def _why_no_rows(source: Source, head: list[Line]) -> InputError | None:
    if not head:
        return InputError("the file is empty")
    if found := time_titles(source):
        titles, delimiter = found
        rows = [split(line.text, delimiter) for line in head if line.number > titles.number]
        if not rows:
            cause = "no rows follow these titles; the table is empty, or the file is cut short"
            return InputError(cause, row=titles.number)
        filled = {at for cells in rows for at, cell in enumerate(cells) if cell}
        empty = [title for at, title in enumerate(split(titles.text, delimiter)) if title and at not in filled]
        if empty and any(is_number(cell) for cells in rows for cell in cells):
            cause = f"the column {quoted(empty[0])} is empty; a curve needs both its times and its signal"
            return InputError(cause, row=titles.number)
    if 2 * sum(is_number(line.text.strip('\t,;" ')) for line in head) > len(head):
        return InputError("the table has one column of numbers; a curve and a result table each need two")
    is_whole_text = len(head) < HEADER_LINES  # A longer heading may stand above rows.
    if is_whole_text and not any(re.match(r"\W{0,3}\d", line.text) for line in head):
        return InputError("this is text with no rows of numbers, and neither a record nor a result table")
    return None


def time_titles(source: Source) -> tuple[Line, str] | None:
    """A line of titles with a curve's time among them. One with a number, such as "Time,10:00", is metadata."""

    def are_titles(cells: list[str]) -> bool:
        are_words = len(cells) > 1 and not any(re.match(r"[-+.]?\d", cell) for cell in cells)
        return are_words and any(_is_time(title_of(cell)) for cell in cells[:100])

    return best_line(source.prose, are_titles)


def _is_time(title: Title) -> bool:
    """A time in minutes is a result table's or a furnace's, and no curve's."""
    if title.unit == "min" or "half" in title.words or title.name == "pulse_width":
        return False
    if not title.unit:
        return (title.is_a("time") and title.text != "T") or bool(TIME.usual(title.label))
    return bool(TIME.usual(title.unit))


def _is_row_of_numbers(line: Line) -> bool:
    cells = re.findall(r'[^\s,;|"]+', line.text[:1000])
    return 2 * sum(map(is_number, cells)) > len(cells) > 1
