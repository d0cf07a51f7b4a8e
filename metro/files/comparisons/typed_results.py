"""A table of results with their uncertainties, as anybody types it."""

import re
from itertools import pairwise

from metro.errors import InputError, located, quoted
from metro.files.text.named_columns import Cells, column_title
from metro.files.text.quantities import DIFFUSIVITY, FRACTION, TEMPERATURE
from metro.files.text.result_rows import counted_rows, unused_columns
from metro.files.text.table import Row, Title, find_table
from metro.gum.studies.comparison import Result, Results
from metro.units import normalise

MAX_RESULTS = 2000
_ROLES = {
    "value": r"(?:certified_|measured_|reference_)?(?:value|result|(?:thermal_)?diffusivity)|mean|x",
    "uncertainty": r"(?:relative_|rel_)?(?:expanded(?:_uncertainty)?|(?:combined_)?standard(?:_uncertainty)?"
    r"|uncertainty|u|uc|u_c|u_rel|u95)",
    "k": r"k|coverage_factor",
    "laboratory": r"laboratory|lab|participant",
    "label": r"name|label|specimen|id",
}
# In brackets of its own, or beside the unit.
_STATED_K = re.compile(r"[,;]? *(?:([(\[]) *)?\bk *= *(?P<k>\d+(?:\.\d+)?)(?(1) *[)\]]|(?:[,;] *)?)", re.IGNORECASE)


def _role(title: Title) -> str | None:
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, title.name)), None)


class TypedResults:
    """Of several columns of uncertainty, the first expanded one is read."""

    def __init__(self, text: str) -> None:
        def score(titles: list[str]) -> float:
            roles = [_role(column_title(_STATED_K.sub("", title))) for title in titles[:100]]
            return sum(map(bool, roles)) / len(titles) if {"value", "uncertainty"} <= set(roles) else 0

        if (table := find_table(text, score, MAX_RESULTS)) is None:
            raise InputError(
                "no row of titles is found; start the table with: "
                "temperature/K,diffusivity/(mm^2/s),expanded uncertainty/(mm^2/s),k"
            )
        self.written = table.header.cells.copy()
        table.header.cells[:] = [_STATED_K.sub("", title) for title in self.written]
        self.cells = Cells(table, {})
        self.notes: list[str] = []
        roles = [_role(title) for title in self.cells.titles]
        names = [title.name for title in self.cells.titles]
        if {("expanded", "uncertainty"), ("standard", "uncertainty")} & set(pairwise(names)):
            raise InputError("spaces separate both the columns and a title's words; use commas or tabs")
        if roles.count("value") > 1:
            raise InputError("there are two columns of values; keep one")
        self.at = {role: roles.index(role) for role in roles if role}
        self.label = self.at.get("laboratory", self.at.get("label"))
        self.unused = list(unused_columns(self.cells, [at for at, role in enumerate(roles) if role]))
        columns = (at for at, role in enumerate(roles) if role == "uncertainty")
        self.at["uncertainty"] = min(columns, key=lambda at: not re.match(r"U\b|(?i:.*expanded)", self.written[at]))
        value_title = self.cells.titles[self.at["value"]]
        self.unit = value_title.unit
        self.scale = 1.0
        if conversion := DIFFUSIVITY.conversion(value_title.unit):
            self.unit = DIFFUSIVITY.si
            self.scale, _ = conversion
        elif value_title.name.endswith("diffusivity"):
            DIFFUSIVITY.require(value_title.unit)

    def results(self, name: str, digest: str) -> Results:
        results = []
        expanded, factor = self._kind(name)
        rows, remarks = counted_rows(self.cells, self.written, [self.at["value"]])
        self.notes += [f"In {name}, {remark}." for remark in (*self.unused, *remarks)]
        for row in rows:
            with located(f"line {row.line}"):
                results.append(self._result(row, expanded, factor))
        if not results:
            raise InputError("the table has no rows")
        return Results(name, digest, self.unit, tuple(results), notes=tuple(dict.fromkeys(self.notes)))

    def _kind(self, name: str) -> tuple[bool, float]:
        """Whether the uncertainties are expanded, and the k of a table with no column for it."""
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
        if "expanded" in title.name or "standard" in title.name or title.name in ("u95", "uc", "u_c"):
            expanded = "expanded" in title.name or title.name == "u95"
        elif stated or (title.name in ("u", "u_rel") and symbol == "U" and (has_k or not shouted)):
            expanded = True
        elif title.name in ("u", "u_rel") and symbol == "u" and not has_k:
            expanded = False
            self.notes.append(f"In {name}, u is taken as a standard uncertainty, and U as 2u.")
        elif "uncertainty" in title.name and has_k:
            expanded = True
        else:
            raise InputError(f'title the column {quoted(written)} "standard uncertainty" or "expanded uncertainty"')
        if expanded and not has_k:
            self.notes.append(f"{name} states no k, which is taken as 2.")
        return expanded, float(stated["k"]) if stated else 2.0

    def _result(self, row: Row, expanded: bool, factor: float) -> Result:
        cells = self.cells
        title = self.cells.titles[self.at["uncertainty"]]
        if len(cells.rows) > 1:
            cells.refuse_a_summary(row, self.label)
        amount = normalise(row[self.at["uncertainty"]]).lstrip("± ")
        unit = "%" if amount.endswith("%") else title.unit
        if not (row[self.at["value"]] and amount):
            raise InputError("the row needs a value and its uncertainty")
        value = cells.table.numbers.parse(row[self.at["value"]]) * self.scale
        uncertainty = cells.table.numbers.parse(amount.removesuffix("%")) * self._scale_of(unit, title, value)
        factor = cells.table.numbers.parse(row[self.at["k"]]) if "k" in self.at else factor
        if not (1e-30 < uncertainty < 1e30 and abs(value) < 1e30 and 1 <= factor <= 20):
            raise InputError("the uncertainty must be positive, and k from 1 to 20")
        if self.unit == DIFFUSIVITY.si and not (1e-9 < value < 1e-1 and uncertainty < value):
            raise InputError("no solid has this diffusivity and uncertainty; check the columns' units")
        kelvin = cells.number(row, "temperature", TEMPERATURE)
        if kelvin is None and "temperature" in cells.columns:
            raise InputError("the temperature is missing")
        standard = uncertainty / factor if expanded else uncertainty
        if factor == 1:  # En and guard bands need about 95 %.
            factor = 2.0
            self.notes.append("An uncertainty with k = 1 is a standard one, and U is taken as twice it.")
        return Result(row[self.label][:100], kelvin, value, standard, factor * standard)

    def _scale_of(self, unit: str, title: Title, value: float) -> float:
        if unit == self.cells.titles[self.at["value"]].unit or not unit:
            if "rel" in title.name:
                raise InputError(f"the column {quoted(title.text)} needs its unit, such as %")
            return self.scale
        if relative := FRACTION.usual(unit):
            return relative[0] * abs(value)
        if self.unit != DIFFUSIVITY.si:
            raise InputError(f"the column {quoted(title.text)} needs the values' unit, or %")
        return DIFFUSIVITY.require(unit)[0]
