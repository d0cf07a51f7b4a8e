"""A table of results with their uncertainties, as anybody types it."""

import math
import re
from collections.abc import Collection
from itertools import pairwise

from metro.errors import InputError, located, quoted
from metro.files.comparisons.other_columns import cell_of, role_of
from metro.files.text.named_columns import Cells, column_title
from metro.files.text.quantities import DIFFUSIVITY, FRACTION, TEMPERATURE
from metro.files.text.result_rows import counted_rows, unused_columns
from metro.files.text.table import Row, Title, find_table
from metro.gum.coverage import FEW_DEGREES_OF_FREEDOM, coverage_factor
from metro.gum.studies.comparison import Column, ColumnRole, Result, Results, implied_dof
from metro.units import Unit, normalise, parse_unit
from metro.units.relative import RELATIVE_UNITS, reading_of

MAX_RESULTS = 2000
_MOST_COLUMNS = 100
_MOST_ROUNDING = 0.05  # Of u. More could change the last digit that is printed.
_IN_PLANE = r"(?:in.plane|radial)_"
_ROLES = {
    "value": rf"(?:certified_|measured_|reference_|{_IN_PLANE})?(?:value|result|(?:thermal_)?diffusivity)|mean|x",
    "uncertainty": r"(?:relative_|rel_)?(?:expanded(?:_uncertainty)?|(?:combined_)?standard(?:_uncertainty)?"
    r"|uncertainty|u|uc|u_c|u_rel|u95)",
    "sigma": r"[123]?_?(?:sigma|σ)",
    "k": r"k|coverage_factor",
    "dof": r"(?:effective_)?(?:dof|df|degrees_of_freedom)|(?:ν|nu|v)_?eff|ν",
    "laboratory": r"laboratory|lab|participant",
    "label": r"name|label|specimen|id",
}
_INFINITE = ("inf", "infinite", "infinity", "∞", "large")
_EXPANDED_BY = "and U as twice it, or as Student’s t times it for few degrees of freedom"
# In brackets of its own, or beside the unit.
_STATED_K = re.compile(r"[,;]? *(?:([(\[]) *)?\bk *= *(?P<k>\d+(?:\.\d+)?)(?(1) *[)\]]|(?:[,;] *)?)", re.IGNORECASE)


def _role(title: Title) -> str | None:
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, title.name)), None)


def _roles(titles: list[Title]) -> list[str | None]:
    """A column of σ is the uncertainty only where no other is, since it may be the scatter of single readings."""
    roles = [_role(title) for title in titles]
    for_sigma = None if "uncertainty" in roles else "uncertainty"
    return [for_sigma if role == "sigma" else role for role in roles]


class TypedResults:
    """Of several columns of uncertainty, the first expanded one is read."""

    def __init__(self, text: str, named: Collection[str] = ()) -> None:
        def score(titles: list[str]) -> float:
            roles = _roles([column_title(_STATED_K.sub("", title)) for title in titles[:_MOST_COLUMNS]])
            return sum(map(bool, roles)) / len(titles) if {"value", "uncertainty"} <= set(roles) else 0

        if (table := find_table(text, score, MAX_RESULTS)) is None:
            raise InputError(
                "no row of titles is found; a table needs a column titled value, result or diffusivity, and one "
                "titled U, u or sigma, as in: laboratory,value/mm,U/mm,k"
            )
        self.written = table.header.cells.copy()
        table.header.cells[:] = [_STATED_K.sub("", title) for title in self.written]
        self.cells = Cells(table, {})
        self.notes: list[str] = []
        roles = _roles(self.cells.titles)
        names = [title.name for title in self.cells.titles]
        if {("expanded", "uncertainty"), ("standard", "uncertainty")} & set(pairwise(names)):
            raise InputError("spaces separate both the columns and a title's words; use commas or tabs")
        if roles.count("value") > 1:
            raise InputError("there are two columns of values; keep one")
        self.at = {role: roles.index(role) for role in roles if role}
        self.label = self.at.get("laboratory", self.at.get("label"))
        self.columns = self._other_columns(roles)
        self.unused = self._unused(roles, named)
        columns = (at for at, role in enumerate(roles) if role == "uncertainty")
        self.at["uncertainty"] = min(columns, key=lambda at: not re.match(r"U\b|(?i:.*expanded)", self.written[at]))
        value_title = self.cells.titles[self.at["value"]]
        self.in_plane = bool(re.match(_IN_PLANE, value_title.name))
        self.value_unit = value_title.unit  # As it is written.
        self.shows_percent = any(row[self.at["value"]].endswith("%") for row in self.cells.rows)
        if self.shows_percent and not value_title.unit:
            self.value_unit = "%"
        self.unit = self.value_unit
        self.scale = 1.0
        if conversion := DIFFUSIVITY.conversion(value_title.unit):
            self.unit = DIFFUSIVITY.si
            self.scale, _ = conversion
        elif value_title.name.endswith("diffusivity"):
            DIFFUSIVITY.require(value_title.unit)

    def _other_columns(self, roles: list[str | None]) -> dict[int, Column]:
        """By their places. These may tell measurands apart."""
        columns: dict[int, Column] = {}
        for at, title in enumerate(self.cells.titles[:_MOST_COLUMNS]):
            if roles[at] in ("value", "uncertainty", "k", "dof") or title.name in ("", "temperature"):
                continue
            role: ColumnRole = "label" if at == self.label else role_of(title)
            if _role(title) == "sigma":
                role = "remark"
            name = title.name
            if any(column.name == name for column in columns.values()):
                name = f"{name}_{at + 1}"
            columns[at] = Column(name, title.text, role)
        return columns

    def _unused(self, roles: list[str | None], named: Collection[str]) -> list[str]:
        """Remarks on the columns that are surely not used. Whether the others are depends on the command."""
        read = {at for at, role in enumerate(roles) if role}
        read |= {at for at, column in self.columns.items() if column.role == "measurand" or column.name in named}
        undecided = {at for at, column in self.columns.items() if column.role == "unknown"}
        list(unused_columns(self.cells, read))  # This refuses a temperature under an unknown title.
        return list(unused_columns(self.cells, read | undecided))

    def results(self, name: str, digest: str) -> Results:
        results = []
        expanded, factor = self._kind(name)
        rows, remarks = counted_rows(self.cells, self.written, [self.at["value"]])
        self.notes += [f"In {name}, {remark}." for remark in (*self.unused, *remarks)]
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
        title = self.cells.titles[self.at["uncertainty"]]
        written = self.written[self.at["uncertainty"]]
        stated = _STATED_K.search(written)
        has_k = bool(stated) or "k" in self.at
        symbol = written.lstrip("#% ")[:1]
        shouted = "".join(self.written).isupper()  # Then U may stand for u.
        if re.search(r"95 *%", written) or ("%" in written and not title.unit):
            raise InputError(f"the % in {quoted(written)} may be the unit or not; title it like U/% or U/(mm^2/s)")
        if stated and "standard" in title.name and float(stated["k"]) != 1:
            raise InputError(f"the column {quoted(written)} is either standard or expanded; say which")
        if _role(title) == "sigma":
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
        cells = self.cells
        title = self.cells.titles[self.at["uncertainty"]]
        if len(cells.rows) > 1:
            cells.refuse_a_summary(row, self.label)
        amount = normalise(row[self.at["uncertainty"]]).lstrip("± ")
        unit = "%" if amount.endswith("%") and "%" not in title.unit else title.unit
        if not (row[self.at["value"]] and amount):
            raise InputError("the row needs a value and its uncertainty")
        value = self._value(row[self.at["value"]], unit)
        number = cells.table.numbers.parse(amount.removesuffix("%"))
        uncertainty = number * self._scale_of(number, unit, title, value)
        factor = cells.table.numbers.parse(row[self.at["k"]]) if "k" in self.at else factor
        if not (1e-30 < uncertainty < 1e30 and abs(value) < 1e30 and (factor is None or 1 <= factor <= 20)):
            raise InputError("the uncertainty must be positive, and k from 1 to 20")
        if self.unit == DIFFUSIVITY.si and not (1e-9 < value < 1e-1 and uncertainty < value):
            raise InputError("no solid has this diffusivity and uncertainty; check the columns' units")
        kelvin = cells.number(row, "temperature", TEMPERATURE)
        if kelvin is None and "temperature" in cells.columns:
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
            column.name: cell_of(row[at], cells.titles[at], cells.table.numbers) for at, column in self.columns.items()
        }
        return Result(row[self.label][:100], kelvin, value, standard, factor * standard, dof, other_cells)

    def _dof(self, row: Row) -> float | None:
        """None where the row states none."""
        cell = row[self.at.get("dof")].lstrip(">≥ ")  # Of a lower bound, the bound is taken.
        if not cell:
            return None
        dof = math.inf if cell.casefold() in _INFINITE else self.cells.table.numbers.parse(cell)
        if dof < 1:
            raise InputError("the degrees of freedom must be 1 or more, or inf")
        return dof

    def _value(self, cell: str, uncertainty_unit: str) -> float:
        """A cell that shows 45.2 % holds 0.452, so a bare number near it may be on either scale."""
        if not self.shows_percent:
            return self.cells.table.numbers.parse(cell) * self.scale
        if "%" not in self.value_unit:
            raise InputError(f"the column of values shows percentages, and its title says {quoted(self.value_unit)}")
        if not cell.endswith("%"):
            raise InputError(f"other values are shown in %, and {quoted(cell)} is not; show all of them alike")
        if not uncertainty_unit:
            raise InputError(
                "the value is shown in %, and its uncertainty is not; show both in %, or title it U/(% abs)"
            )
        return self.cells.table.numbers.parse(cell.removesuffix("%").strip())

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
