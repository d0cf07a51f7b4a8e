"""A table of results with their uncertainties, as anybody types it."""

import math
import re
from collections.abc import Collection
from itertools import pairwise

from metro.errors import InputError, located, quoted
from metro.files.comparisons.other_columns import cell_of, role_of
from metro.files.tables.lines import Row
from metro.files.tables.table import MOST_COLUMNS, VERDICTS, Table, Wanted
from metro.files.tables.titles import STATED_K, Title
from metro.files.tables.vocabulary import CELLS
from metro.files.text.quantities import DIFFUSIVITY, FRACTION, TEMPERATURE
from metro.gum.coverage import FEW_DEGREES_OF_FREEDOM, coverage_factor
from metro.gum.studies.comparison import Column, ColumnRole, Result, Results, implied_dof
from metro.units import Unit, normalise, parse_unit
from metro.units.relative import RELATIVE_UNITS, reading_of

MAX_RESULTS = 2000
TYPED_RESULTS = Wanted(
    needed=("value", "uncertainty|sigma"),
    optional=("k", "dof", "laboratory", "label", "temperature", *VERDICTS),
    example="laboratory,value/mm,U/mm,k (a column titled value, result or diffusivity, and one titled U, u or sigma)",
    most_rows=MAX_RESULTS,
)
_MOST_ROUNDING = 0.05  # Of u. More could change the last digit that is printed.
_EXPANDED_BY = "and U as twice it, or as Student’s t times it for few degrees of freedom"


class TypedResults:
    """Of several columns of uncertainty, the first expanded one is read.

    A column of σ is the uncertainty only where no other is, since it may be the scatter of single readings.
    """

    def __init__(self, table: Table, named: Collection[str] = ()) -> None:
        self.table = table
        self.notes: list[str] = []
        names = [title.name for title in table.titles]
        if {("expanded", "uncertainty"), ("standard", "uncertainty")} & set(pairwise(names)):
            raise InputError("spaces separate both the columns and a title's words; use commas or tabs")
        if len(table.places["value"]) > 1:
            raise InputError("there are two columns of values; keep one")
        table.require_single_columns()
        uncertainties = table.places.get("uncertainty") or table.places["sigma"]
        expanded_first = sorted(
            uncertainties, key=lambda at: not re.match(r"U\b|(?i:.*expanded)", table.titles[at].text)
        )
        self.at = table.columns | {"uncertainty": expanded_first[0]}
        self.label = self.at.get("laboratory", self.at.get("label"))
        figures = [*uncertainties, *(at for name in ("value", "k", "dof") for at in table.places.get(name, ()))]
        self.columns = self._other_columns(figures)
        self.unused = self._unused(figures, named)
        value_title = table.title("value")
        self.in_plane = value_title.is_a("in_plane")
        self.value_unit = value_title.unit  # As it is written.
        self.shows_percent = any(row[self.at["value"]].endswith("%") for row in table.rows)
        if self.shows_percent and not value_title.unit:
            self.value_unit = "%"
        self.unit = self.value_unit
        self.scale = 1.0
        if conversion := DIFFUSIVITY.conversion(value_title.unit):
            self.unit = DIFFUSIVITY.si
            self.scale, _ = conversion
        elif value_title.name.endswith("diffusivity"):
            DIFFUSIVITY.require(value_title.unit)

    def _other_columns(self, figures: list[int]) -> dict[int, Column]:
        """By their places. These may tell measurands apart."""
        columns: dict[int, Column] = {}
        for at, title in enumerate(self.table.titles[:MOST_COLUMNS]):
            if at in figures or title.name in ("", "temperature"):
                continue
            role: ColumnRole = "label" if at == self.label else role_of(title)
            name = title.name
            if any(column.name == name for column in columns.values()):
                name = f"{name}_{at + 1}"
            columns[at] = Column(name, title.text, role)
        return columns

    def _unused(self, figures: list[int], named: Collection[str]) -> list[str]:
        """Remarks on the columns that are surely not used. Whether the others are depends on the command."""
        read = {*figures, *self.table.places.get("laboratory", ()), *self.table.places.get("label", ())}
        read |= {at for at, column in self.columns.items() if column.role == "measurand" or column.name in named}
        undecided = {at for at, column in self.columns.items() if column.role == "unknown"}
        list(self.table.unused_columns(read))  # This refuses a temperature under an unknown title.
        return list(self.table.unused_columns(read | undecided))

    def results(self, name: str, digest: str) -> Results:
        results = []
        expanded, factor = self._kind(name)
        rows = self.table.counted_rows([self.at["value"]])
        self.notes += [f"In {name}, {remark}." for remark in (*self.unused, *self.table.remarks)]
        for row in rows:
            with located(row=row.line):
                results.append(self._result(row, expanded, factor))
        if not results:
            raise InputError("the table has no rows")
        if any(math.ulp(result.value) / 2 > _MOST_ROUNDING * result.standard for result in results):
            raise InputError(
                "the values need more than the 16 digits of the arithmetic; give their differences from a nominal value"
            )
        notes = tuple(dict.fromkeys(self.notes))
        columns = tuple(self.columns.values())
        return Results(name, digest, self.unit, tuple(results), notes=notes, columns=columns, in_plane=self.in_plane)

    def _kind(self, name: str) -> tuple[bool, float | None]:
        """Whether the uncertainties are expanded, and the k that their title states."""
        title = self.table.titles[self.at["uncertainty"]]
        written = title.text
        stated = STATED_K.search(written)
        has_k = bool(stated) or "k" in self.at
        symbol = written.lstrip("#% ")[:1]
        shouted = "".join(self.table.header.cells).isupper()  # Then U may stand for u.
        if re.search(r"95 *%", written) or ("%" in written and not title.unit):
            raise InputError(f"the % in {quoted(written)} may be the unit or not; title it like U/% or U/(mm^2/s)")
        if stated and "standard" in title.name and float(stated["k"]) != 1:
            raise InputError(f"the column {quoted(written)} is either standard or expanded; say which")
        if title.is_a("sigma"):
            if "k" in self.at:
                raise InputError(f"{quoted(written)} beside a column for k may be standard or expanded; say which")
            multiple = float(title.name[0]) if title.name[0].isdigit() else 1.0
            factor = float(stated["k"]) if stated else multiple
            if factor == 1:
                self.notes.append(f"In {name}, {quoted(written)} is taken as a standard uncertainty, {_EXPANDED_BY}.")
                return False, None
            return True, factor
        if "expanded" in title.name or "standard" in title.name or title.name in ("u95", "uc", "u_c"):
            expanded = "expanded" in title.name or title.name == "u95"
        elif stated or (title.name in ("u", "u_rel") and symbol == "U" and (has_k or not shouted)):
            expanded = True
        elif title.name in ("u", "u_rel") and symbol == "u" and not has_k:
            expanded = False
            self.notes.append(f"In {name}, u is taken as a standard uncertainty, {_EXPANDED_BY}.")
        elif "uncertainty" in title.name and has_k:
            expanded = True
        else:
            raise InputError(f'title the column {quoted(written)} "standard uncertainty" or "expanded uncertainty"')
        if expanded and not has_k:
            self.notes.append(f"{name} states no k, which is taken as 2.")
        return expanded, float(stated["k"]) if stated else None

    def _result(self, row: Row, expanded: bool, factor: float | None) -> Result:
        table = self.table
        title = self.table.titles[self.at["uncertainty"]]
        if len(table.rows) > 1:
            table.refuse_a_summary(row, self.label)
        amount = normalise(table.text(row, self.at["uncertainty"])).lstrip("± ")
        unit = "%" if amount.endswith("%") and "%" not in title.unit else title.unit
        if not (table.text(row, "value") and amount):
            raise InputError("the row needs a value and its uncertainty")
        value = self._value(row[self.at["value"]], unit)
        number = table.numbers.parse(amount.removesuffix("%"))
        uncertainty = number * self._scale_of(number, unit, title, value)
        factor = table.numbers.parse(row[self.at["k"]]) if "k" in self.at else factor
        if not (1e-30 < uncertainty < 1e30 and abs(value) < 1e30 and (factor is None or 1 <= factor <= 20)):
            raise InputError("the uncertainty must be positive, and k from 1 to 20")
        if self.unit == DIFFUSIVITY.si and not (1e-9 < value < 1e-1 and uncertainty < value):
            raise InputError("no solid has this diffusivity and uncertainty; check the columns' units")
        kelvin = table.number(row, "temperature", TEMPERATURE)
        if kelvin is None and "temperature" in table.columns:
            raise InputError("the temperature is missing")
        dof = self._dof(row) or implied_dof(factor or 2.0)
        if expanded and not factor and dof < FEW_DEGREES_OF_FREEDOM:
            raise InputError("with so few degrees of freedom, U may be for k = 2 or for Student’s t; add a column k")
        standard = uncertainty / (factor or 2.0) if expanded else uncertainty
        if factor == 1:
            self.notes.append(f"An uncertainty with k = 1 is taken as a standard one, {_EXPANDED_BY}.")
        if factor is None or factor == 1:  # En and guard bands need about 95 %.
            factor = coverage_factor(dof)
        other_cells = {
            column.name: cell_of(row[at], table.titles[at], table.numbers) for at, column in self.columns.items()
        }
        return Result(row[self.label][:100], kelvin, value, standard, factor * standard, dof, other_cells)

    def _dof(self, row: Row) -> float | None:
        """None where the row states none."""
        cell = row[self.at.get("dof")].lstrip(">≥ ")  # Of a lower bound, the bound is taken.
        if not cell:
            return None
        dof = math.inf if cell.casefold() in (*CELLS["infinite"], "large") else self.table.numbers.parse(cell)
        if dof < 1:
            raise InputError("the degrees of freedom must be 1 or more, or inf")
        return dof

    def _value(self, cell: str, uncertainty_unit: str) -> float:
        """A cell that shows 45.2 % holds 0.452, so a bare number near it may be on either scale."""
        if not self.shows_percent:
            return self.table.numbers.parse(cell) * self.scale
        if "%" not in self.value_unit:
            raise InputError(f"the column of values shows percentages, and its title says {quoted(self.value_unit)}")
        if not cell.endswith("%"):
            raise InputError(f"other values are shown in %, and {quoted(cell)} is not; show all of them alike")
        if not uncertainty_unit:
            raise InputError(
                "the value is shown in %, and its uncertainty is not; show both in %, or title it U/(% abs)"
            )
        return self.table.numbers.parse(cell.removesuffix("%").strip())

    def _scale_of(self, number: float, unit: str, title: Title, value: float) -> float:
        """What an uncertainty of `number` in `unit` is multiplied by, to be in the unit of the results."""
        relative = FRACTION.usual(unit)
        if "rel" in title.name:
            if not relative:
                raise InputError(f"the column {quoted(title.text)} needs its unit, such as %")
            return relative[0] * abs(value)
        if not unit or (unit == self.value_unit and unit not in RELATIVE_UNITS):
            return self.scale
        if self.unit == DIFFUSIVITY.si and (conversion := DIFFUSIVITY.conversion(unit)):
            return conversion[0]
        of_values = self._known_unit(self.unit)
        is_a_fraction = self.unit and of_values and not of_values.dimension
        if relative and not is_a_fraction:
            return relative[0] * abs(value)
        if of_values:
            reading = reading_of(number, unit, value * of_values.scale, self.unit)
            if reading.remark:
                self.notes.append(reading.remark)
            of_amounts = self._known_unit(reading.unit)
            if of_amounts and reading.is_relative:
                return of_amounts.scale * abs(value)
            if of_amounts and self.unit and of_amounts.dimension == of_values.dimension:
                return of_amounts.scale / of_values.scale
        raise InputError(f"the column {quoted(title.text)} needs the values' unit, or %")

    def _known_unit(self, text: str) -> Unit | None:
        """None for a unit such as HRC, which serves as long as nothing is converted."""
        try:
            unit = parse_unit(text)
        except InputError:
            return None
        self.notes += unit.remarks
        return unit
