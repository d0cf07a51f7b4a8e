"""A table of specific heat capacity against temperature, such as a DSC exports."""

import re
from itertools import pairwise
from pathlib import Path

from metro.errors import InputError, located
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.text.named_columns import Cells, column_title
from metro.files.text.quantities import HEAT_CAPACITY, TEMPERATURE
from metro.files.text.table import MAX_ROWS, Table, find_table
from metro.files.text.workbooks.sheets import read_one_sheet, sheets_of
from metro.files.text.workbooks.workbook import Sheet

_CAPACITY = re.compile(r"c|c_?p|(?:specific_)?heat_capacity|specific_heat|比熱|比熱容量")
_EXAMPLE = "temperature/°C,heat_capacity/(J/(kg K))"


def read_heat_capacities(path: Path) -> list[tuple[float, float]]:
    """Temperatures in K with their values in J/(kg K), coldest first."""
    with located(path):
        table = read_one_sheet(sheets_of(read_bytes(path, 16 * MEBIBYTE)), path, _table_on)
        cells = Cells(table, {})
        names = [title.name for title in cells.titles if _CAPACITY.fullmatch(title.name)]
        if len(names) > 1:
            raise InputError("there are two columns for the heat capacity; keep one")
        if not cells.titles[cells.columns[names[0]]].unit:
            raise InputError(f"the heat capacity has no unit; title the columns like {_EXAMPLE}")
        points = []
        for row in cells.rows:
            with located(row=row.line):
                cells.require_width(row)
                kelvin = cells.number(row, "temperature", TEMPERATURE)
                capacity = cells.number(row, names[0], HEAT_CAPACITY)
                if not (kelvin and capacity):
                    raise InputError("the row needs a temperature and a heat capacity")
            points.append((kelvin, capacity))
        if len(points) < 2:
            raise InputError("the table needs at least two rows")
        steps = [later - earlier for (earlier, _), (later, _) in pairwise(points)]
        if not (min(steps) > 0 or max(steps) < 0):
            raise InputError("the temperatures must rise, or fall, from row to row; keep one run of the DSC")
    return sorted(points)


def _score(titles: list[str]) -> float:
    names = [column_title(title).name for title in titles[:100]]
    return 1 / len(titles) if "temperature" in names and any(map(_CAPACITY.fullmatch, names)) else 0


def _table_on(sheet: Sheet) -> Table:
    if table := find_table(sheet.text, _score, MAX_ROWS):
        return table
    raise InputError(f"no row of titles is found; start the table with: {_EXAMPLE}")
