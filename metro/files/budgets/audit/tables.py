"""The tables on a page, each with its titles and with the totals that are stated around it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from metro.files.budgets.audit.cells import is_unit, looks_numeric, number_in_label
from metro.files.budgets.audit.columns import count_titles, holds_numbers, is_total
from metro.files.budgets.audit.documents.page import Line, Page, check_span, row
from metro.files.budgets.audit.words import kind_of_name, role_of_title, says
from metro.files.text.numbers import Numbers

_CORRELATION_TITLES = ["Correlated sources", "Row", "r"]  # As in metro's own workbook.
_UNDER_THE_VALUE = "Blue numbers are inputs."  # Likewise. The line above gives the measurand, whose name may be U.
_STATED_U = re.compile(r"(?<!\w)U\w{0,3}(?: ?\([^()]{0,30}\))? ?= ?±? ?\d")
_LONGEST_STATEMENT = 300
_CLOSING_ROWS = 3  # A finished table has a total among so many last rows.
_LONGEST_LABEL = 60  # A longer run of words before a number is a sentence, not the name of a total.


@dataclass
class Table:
    """`remarks` is the text below it, and `statements` are the totals and factors that stand outside it."""

    header: Line
    rows: list[Line]
    above: list[Line] = field(default_factory=list)
    remarks: list[Line] = field(default_factory=list)
    statements: list[Line] = field(default_factory=list)
    correlations: list[Line] = field(default_factory=list)


def find_tables(page: Page) -> tuple[list[Table], list[Line]]:
    """The budgets, and the first row of each table that is none."""
    tables: list[Table] = []
    others: list[Line] = []
    outside: list[Line] = []
    for block in _blocks([part for line in page.lines for part in _one_total_each(line)]):
        starts = _header_positions(block)
        outside += block[: starts[0]] if starts else block
        if not starts and not block[0].is_prose:
            others.append(next(filter(is_total, block), block[0]))
        for start, end in zip(starts, [*starts[1:], len(block)], strict=False):
            table = _table(block[start:end])
            if tables and _continues(table, tables[-1]):
                tables[-1].rows += table.rows
                continue
            table.above = outside
            if tables:
                tables[-1].remarks = outside
            outside = []
            tables.append(table)
    if tables:
        tables[-1].remarks = outside
    _share_out_statements(tables)
    stated = [line for table in tables for line in table.statements]
    return [_upright(table) for table in tables], [line for line in others if line not in stated]


def _one_total_each(line: Line) -> list[Line]:
    """A line that gives the combined uncertainty may go on to the expanded one, in the same cell or in a note.

    A row that gives the result as "12.3 ± 1.0" gives the expanded one.
    """
    stated = next((cell for cell in line.cells[1:] if re.match(r"\(?[-\d][\d., ]*± ?\d", cell)), None)
    if stated and says("result", line.filled[0]):
        return [replace(line, cells=["U = " + re.sub(r"^([\d., ]*)\)", r"\1", stated.partition("±")[2])])]
    for at, cell in enumerate(line.cells):
        if "=" in cell and (expanded := _STATED_U.search(cell[:_LONGEST_STATEMENT])):
            before = re.sub(
                r"(?:[,;/ ]|\band\b|\bexpanded\b|\buncertainty\b)+$", "", cell[: expanded.start()], flags=re.I
            )
            rest = replace(line, cells=[*line.cells[:at], before, *line.cells[at + 1 :]])
            is_a_sum = any(kind_of_name(other.partition("=")[0].strip()) == "sum" for other in rest.filled)
            if is_a_sum and any(looks_numeric(other) or number_in_label(other, Numbers(".,")) for other in rest.filled):
                return [rest, replace(line, cells=[cell[expanded.start() :]])]
    return [line]


def _blocks(lines: Sequence[Line]) -> list[list[Line]]:
    """Runs of rows, and runs of paragraphs."""
    blocks: list[list[Line]] = []
    for line in lines:
        if not line.cells:
            continue
        if not blocks or blocks[-1][0].is_prose != line.is_prose:
            blocks.append([])
        blocks[-1].append(line)
    return blocks


def _header_positions(block: list[Line]) -> list[int]:
    """Lines of known titles. Above the first of them, also a line that only names the column of sources."""
    if block[0].is_prose:
        return []
    positions = [at for at, line in enumerate(block) if count_titles(line)]
    top = block[: positions[0]] if positions else block
    last_total = max((at for at, line in enumerate(top) if is_total(line)), default=0)
    wide = [at for at, line in enumerate(top) if len(line.cells) > 1 and not is_total(line)]
    named = [at for at in wide if role_of_title(top[at][0]) == "source"]
    if not positions:
        turned = [at for at in wide if _is_turned(block[at])]
        over_numbers = [at for at in wide if at < last_total and _stands_over_numbers(top[at], top[at + 1])]
        return ([at for at in named if at < last_total] or turned or over_numbers)[:1]
    if named and (named[-1] + 1 < last_total or (named[-1] == len(top) - 1 and not block[len(top)][0])):
        positions.insert(0, named[-1])
    starts: list[int] = []
    for at in positions:
        if starts and at == starts[-1] + 1 and not _is_second_line(block[at - 1], block[at]):
            starts.pop()  # The line above was a caption.
        elif starts and at == starts[-1] + 1:
            continue
        starts.append(at)
    return starts


def _stands_over_numbers(line: Line, below: Line) -> bool:
    is_words = not any(re.fullmatch(r"[\d.,]+ ?%?", cell) for cell in line.cells)
    return is_words and any(map(looks_numeric, below.cells))


def _is_second_line(header: Line, line: Line) -> bool:
    """Of units or of titles under titles. The sources' column has no name in it."""
    has_no_name = line[0] in ("", header[0]) or role_of_title(line[0]) == "unit" or line[0] in ("Xi", "X_i")
    is_data = any(re.fullmatch(r"[±<]? ?\d+[.,]\d+.*|\d{1,2}", cell) for cell in line.cells)
    return has_no_name and not is_data and not (is_total(line) and not count_titles(line))


def _table(lines: list[Line]) -> Table:
    header, *rows = lines
    if rows and _is_second_line(header, rows[0]):
        header = _joined_titles(header, rows.pop(0))
    ends = [at for at, line in enumerate(rows) if line.filled[:3] == _CORRELATION_TITLES]
    correlations = rows[ends[0] :] if ends else []
    rows = rows[: len(rows) - len(correlations)]
    width = max(len(line.cells) for line in (header, *rows))
    check_span(width)
    return Table(replace(header, cells=[header[at] for at in range(width)]), rows, correlations=correlations)


def _joined_titles(upper: Line, lower: Line) -> Line:
    """An upper title reaches over the empty cells to its right."""
    titles = []
    spanning = ""
    for at in range(max(len(upper.cells), len(lower.cells))):
        spanning = upper[at] or (spanning if at > 1 else "")
        below = lower[at].strip("()[]/ ")
        if at == 0 or lower[at] in ("", upper[at]):
            titles.append(upper[at])
        elif _is_only_a_unit(below):
            titles.append(f"{spanning} [{below}]")
        elif not upper[at] and role_of_title(below) not in ("unknown", "type_a", "type_b"):
            titles.append(lower[at])
        else:
            name, bracket, unit = spanning.partition(" (")
            titles.append(f"{name} {lower[at]}{bracket}{unit}".strip())
    return replace(upper, cells=titles)


def _is_only_a_unit(text: str) -> bool:
    """K is the kelvin, though k is the title of a coverage factor."""
    return (text == "K" or role_of_title(text) == "unknown") and is_unit(text)


def _continues(table: Table, previous: Table) -> bool:
    """Titles are repeated on a new page, or for the sources of Type B."""
    is_open = not any(map(is_total, previous.rows[-_CLOSING_ROWS:]))
    awaits_expanded = bool(table.rows) and is_total(table.rows[0])
    return table.header.cells == previous.header.cells and (is_open or awaits_expanded) and not previous.correlations


def _statement_kind(line: Line) -> str:
    """ "sum", "expanded" or "factor" for a line outside a table that gives such a number."""
    if not line.filled:
        return ""
    label = re.split(r"[:=≈]|\bis\b", line.filled[0])[0]
    kind = kind_of_name(label.strip())
    if kind not in ("sum", "expanded", "factor") or len(label) > _LONGEST_LABEL:
        return ""
    has_number = any(map(looks_numeric, line.filled[1:])) or number_in_label(line.text, Numbers(".,"))
    return kind if has_number or kind == "factor" else ""


def _share_out_statements(tables: list[Table]) -> None:
    """Between two tables, a total belongs to the upper one, unless the page states its totals above its tables."""
    stated_above = bool(tables) and any(_statement_kind(line) == "sum" for line in tables[0].above)
    for table in tables:
        lines = table.above if stated_above or table is tables[0] else []
        if not stated_above or table is tables[-1]:
            lines = lines + table.remarks
        values = [line for line, below in pairwise(lines) if below.text.startswith(_UNDER_THE_VALUE)]
        statements = [line for line in lines if _statement_kind(line) and line not in values]
        table.statements = sorted(statements, key=lambda line: _statement_kind(line) != "sum")


def _is_turned(header: Line) -> bool:
    """Whether the sources are the titles, and a combined uncertainty follows them."""
    kinds = [kind_of_name(title) for title in header.cells[1:]]
    sources = header.cells[1 : 1 + kinds.index("sum")] if "sum" in kinds else []
    return sum(role_of_title(title) in ("unknown", "other", "group") for title in sources) > 1


def _upright(table: Table) -> Table:
    """A table with a row for each temperature and a column for each source is turned round."""
    header = table.header
    numeric = [at for at in range(1, len(header.cells)) if holds_numbers(at, table.rows)]
    if not _is_turned(header) or any(map(is_total, table.rows)) or len(numeric) < len(header.cells) - 1:
        return table
    check_span(len(table.rows))
    titles = ["Source", *(f"line {line.number}: {line[0]}" for line in table.rows)]
    rows = [row(header.number, [header[at], *(line[at] for line in table.rows)]) for at in numeric]
    return replace(table, header=replace(header, cells=titles), rows=rows)
