"""The columns of a table of results that hold no result: what their titles say, and how their cells compare."""

from metro.errors import InputError
from metro.files.tables.titles import Title
from metro.files.text.numbers import Numbers, is_number
from metro.gum.studies.comparison import Cell, ColumnRole
from metro.units import normalise, parse_unit, split_quantity

_KEY_DIGITS = 12  # Cells that agree this far differ only by the conversion of their units.
_LONGEST_CELL = 100


def role_of(title: Title) -> ColumnRole:
    if title.is_a("measurand"):
        return "measurand"
    return "remark" if title.is_a("about_a_result") or title.is_a("sigma") else "unknown"


def cell_of(text: str, title: Title, numbers: Numbers) -> Cell:
    """10, 10.0 and 10,0 are one point, as are 10 bar and 1 MPa. Letter case counts, since Co is not CO."""
    text = " ".join(text[:_LONGEST_CELL].split())
    try:
        number, unit_text = (numbers.parse(text), title.unit) if is_number(text) else split_quantity(text)
    except InputError:
        return Cell(text, normalise(text))
    try:
        unit = parse_unit(unit_text)
    except InputError:
        return Cell(text, (number, unit_text))
    if unit.remarks:  # The "a" of a sample 1a is no year.
        return Cell(text, (number, unit_text))
    size = float(f"{number * unit.scale + unit.offset:.{_KEY_DIGITS}g}")
    return Cell(text, (size, unit.dimension), is_bare_number=not unit_text)
