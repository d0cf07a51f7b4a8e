"""The rows of one budget, read with one choice of columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from metro.errors import InputError
from metro.files.budgets.audit.cells import (
    distribution_in,
    is_nothing,
    is_unit,
    looks_numeric,
    number_in_label,
    printed_number,
    stated_factor,
    unit_factor,
    with_unit,
)
from metro.files.budgets.audit.columns import AMOUNTS, Layout
from metro.files.budgets.audit.documents.page import Line
from metro.files.budgets.audit.sums import Placed, kinds_of
from metro.files.budgets.audit.words import kind_of_name, says, type_in
from metro.files.text.numbers import Numbers
from metro.gum.studies.audit import Entry, Printed

# How budget-levels.csv gives the part that is known of a contribution that is not evaluated.
_KNOWN_PART = re.compile(r"the total includes (\S+ %) for its known part")
_ENDS_IN_A_FIGURE = re.compile(r"^[^=]*\s(?:0[.,]\d+ ?\S{0,4}|\d+[.,]\d+ ?%)(?<!\.)$")  # Not a sentence.


class RowReader:
    """With `stands_alone` no other budget shares the rows, so a total is taken from whatever cell it is in."""

    def __init__(
        self, header: Line, rows: Sequence[Line], layout: Layout, numbers: Numbers, *, stands_alone: bool
    ) -> None:
        self.header = header
        self.rows = rows
        self.layout = layout
        self.numbers = numbers
        self.stands_alone = stands_alone
        self.notes: list[str] = []
        self.doubt = ""  # Why the sums may have terms that were not read.
        self.factor: Printed | None = None  # From a row of its own.
        self.amounts = [role for role in AMOUNTS if role in layout]
        self.decimal_columns = {
            role for role in self.amounts if any(re.search(r"\d[.,]\d", self.text(row, role)) for row in rows)
        }

    def read(self, statements: Sequence[Line]) -> list[Placed]:
        """`statements` are the lines outside the table that give a total or a coverage factor."""
        names = [self._name(row) for row in self.rows] + [line.filled[0] for line in statements]
        inputs = [self._has_cells_of_a_source(row) for row in self.rows] + [False] * len(statements)
        kinds = kinds_of(names, inputs)
        for at, row in enumerate(self.rows):  # A table may give its total in the measurand's row, and nowhere else.
            has_a_term = self.amounts[-1] != "value" and looks_numeric(self.text(row, self.amounts[-1]))
            if has_a_term and says("result", names[at]) and kinds[at] == "skip" and "sum" not in kinds:
                kinds[at] = "sum"
            if has_a_term and kinds[at] == "factor" and (k := stated_factor(names[at])):  # As in "k = 2, 1.0".
                printed = self._factor_of_row(row)
                kinds[at] = "factor" if printed and printed.span.meets(k.span) else "expanded"
        placed = []
        lines = [*self.rows, *statements]
        for at, (row, name, kind) in enumerate(zip(lines, names, kinds, strict=True)):
            is_outside = at >= len(self.rows)
            if kind == "factor":
                self.factor = self._factor_of_row(row) or self.factor
            elif kind == "requirement":
                self.notes.append(f"Line {row.number}, {name[:60]}, follows the totals, and is not counted.")
            elif is_outside and kind in ("sum", "subtotal", "expanded"):
                placed.append(Placed(self._total(row, name, kind, self._stray_number(row, name))))
            elif not is_outside and kind != "skip":
                parent = self.text(row, "part_of")
                placed += [Placed(entry, parent, row.depth) for entry in self._entries(row, name, kind)]
        return placed

    def text(self, row: Line, role: str) -> str:
        """A name that is merged over the columns of numbers is not in them."""
        cell = row[self.layout[role].at] if role in self.layout else ""
        if role == "sensitivity" and cell and says("note", self.layout[role].title) and not looks_numeric(cell):
            return ""  # Under a title such as "Sensitivity / notes".
        if role != "source" and cell and cell == row.filled[0] and not looks_numeric(cell) and role != "type":
            return cell if role == "part_of" else ""
        return cell

    def _name(self, row: Line) -> str:
        """A total's name often stands in another column than the sources'."""
        words = (cell for cell in row.cells if re.match(r"[^\W\d]", cell))
        name = self.text(row, "source") or next(words, "")
        symbol = self.text(row, self.amounts[-1]).partition("=")[0].strip()  # As in "u_c = 0.5 %".
        is_total = "=" in self.text(row, self.amounts[-1]) and kind_of_name(symbol) in ("sum", "expanded")
        return f"{symbol} ({name})" if is_total and kind_of_name(name) in ("source", "skip") else name

    def _has_cells_of_a_source(self, row: Line) -> bool:
        if not is_nothing(self.text(row, "sensitivity")) and looks_numeric(self.text(row, "sensitivity")):
            return any(self.text(row, role) for role in self.amounts)
        has_distribution = not is_nothing(self.text(row, "distribution"))
        return has_distribution and all(looks_numeric(self.text(row, role)) for role in ("value", "contribution"))

    def _number(self, row: Line, role: str, entry: Entry, field: str = "") -> Printed | None:
        """A cell that cannot be read is noted on the entry, under the name of the `field` that it is for."""
        if role not in self.layout:
            return None
        column = self.layout[role]
        try:
            printed = printed_number(self.text(row, role), self.numbers, exact=role in ("divisor", "sensitivity"))
        except InputError as error:
            entry.unreadable[field or role] = f"column '{column.title}': {error}"
            return None
        if printed is None:
            return None
        if printed.step == 1 and 0 < abs(printed.value) < 10 and role in self.decimal_columns:
            printed = replace(printed, lost_zero=True)
        return with_unit(printed, column.unit or self._unit_of_row(row, role, entry))

    def _unit_of_row(self, row: Line, role: str, entry: Entry) -> str:
        """The unit column speaks of the input, or on a total's row of the total."""
        unit = self.text(row, "unit")
        is_input = role in ("value", "standard", "type_a", "type_b", "relative_to")
        return unit if not is_nothing(unit) and (is_input or (entry.kind != "source" and role in AMOUNTS)) else ""

    def _factor_of_row(self, row: Line) -> Printed | None:
        own_cells = [self.text(row, role) for role in (*reversed(self.amounts), "divisor")]
        for cell in own_cells + row.cells[::-1]:
            if re.fullmatch(r"\d+([.,]\d+)?([eE][+-]?\d+)?", cell):
                factor = self._lenient(cell)
                return factor if factor and factor.value else None
        return stated_factor(row.text) or number_in_label(row.text, self.numbers)

    def _lenient(self, cell: str) -> Printed | None:
        """A whole number is exact."""
        try:
            return printed_number(cell, self.numbers, exact=bool(re.fullmatch(r"\d+([.,]0)?", cell)))
        except InputError:
            return None

    def _entries(self, row: Line, name: str, kind: str) -> Iterator[Entry]:
        if kind != "source":
            yield from self._totals(row, name, kind)
        elif all(is_nothing(self.text(row, role)) for role in self.amounts):
            yield from self._without_numbers(row, name)
        elif "type_a" in self.layout or "type_b" in self.layout:
            yield from self._sources_by_type(row, name)
        else:
            yield self._source(row, name)

    def _without_numbers(self, row: Line, name: str) -> Iterator[Entry]:
        if known_part := _KNOWN_PART.search(row.text):
            yield self._known_part(row, name, known_part[1])
            return
        untitled = (cell for at, cell in enumerate(row.cells) if at and not self.header[at] and cell != name)
        if any(map(looks_numeric, untitled)) or (len(row.filled) == 1 and _ENDS_IN_A_FIGURE.search(name)):
            yield Entry(name, row.number, unreadable={"contribution": "its figure stands under none of the titles"})
            return
        if re.match(r"\d+[.,]\d", name):
            self.doubt = f"line {row.number} has a number where a name should be"
        if name and len(row.filled) > 1:
            self.notes.append(f"Line {row.number}, {name[:60]}, has no number, and is not counted.")
        if name:
            yield Entry(name, row.number, "heading")

    def _known_part(self, row: Line, name: str, percent: str) -> Entry:
        """In the column of absolute uncertainties, it is so many percent of the estimate."""
        entry = Entry(name, row.number, contribution=self._lenient(percent))
        estimate = self._number(row, "estimate", entry)
        relative = entry.contribution
        if relative and estimate and self.layout[self.amounts[-1]].unit != "%":
            scale = abs(estimate.value) / 100
            entry.contribution = Printed(percent, relative.value * scale, relative.step * scale, estimate.unit)
        return entry

    def _sources_by_type(self, row: Line, name: str) -> Iterator[Entry]:
        """One source for each type, and their root sum of squares if the row gives it."""
        sources = []
        for role, letter in (("type_a", "A"), ("type_b", "B")):
            if not is_nothing(self.text(row, role)):
                source = Entry(f"{name} (Type {letter})", row.number, type=letter)
                source.standard = self._number(row, role, source, "standard")
                source.sensitivity = self._number(row, "sensitivity", source)
                sources.append(source)
        yield from sources
        both = Entry(name, row.number, "sum" if sources else "source", parts=sources)
        both.contribution = self._result(row, both, ("combined", "contribution", "standard", "value"))
        if both.contribution or both.unreadable:
            yield both

    def _source(self, row: Line, name: str) -> Entry:
        entry = Entry(name, row.number, type=type_in(self.text(row, "type")))
        entry.value = self._number(row, "value", entry)
        entry.standard = self._number(row, "standard", entry)
        entry.sensitivity = self._number(row, "sensitivity", entry)
        entry.contribution = self._result(row, entry, ("contribution", "combined"))
        if "relative_to" in self.layout and entry.standard:
            estimate = self._number(row, "relative_to", entry, "sensitivity")
            entry.relative_to = estimate if estimate and estimate.value else None
        self._read_divisor(row, entry)
        if entry.value and entry.standard and entry.value.unit and entry.standard.unit:
            entry.to_standard = unit_factor(entry.value.unit, entry.standard.unit)
            if entry.to_standard is None:
                entry.unreadable["value"] = (
                    f"its value in {entry.value.unit} cannot be converted to {entry.standard.unit}"
                )
        entry.to_contribution = self._contribution_factors(entry)
        return entry

    def _read_divisor(self, row: Line, entry: Entry) -> None:
        distribution = self.text(row, "distribution")
        entry.divisor = self._number(row, "divisor", entry)
        if entry.divisor and entry.divisor.span.low <= 0:
            entry.divisor = None
            entry.unreadable["divisor"] = "the divisor is zero"
        entry.named_divisor = stated_factor(distribution) or stated_factor(self.text(row, "value"))
        if "value" in self.layout:
            title = self.layout["value"].title
            entry.half_width = says("half_width", title)
            if not entry.divisor and not entry.named_divisor and is_nothing(distribution):
                entry.named_divisor = stated_factor(title) or stated_factor(row.text)
        try:
            entry.distribution = distribution_in(distribution)
        except InputError as error:
            if entry.value and not (entry.divisor or entry.named_divisor):
                entry.unreadable["divisor"] = f"{error}, and no divisor is given"
        if entry.distribution == "normal" and entry.value and not (entry.divisor or entry.named_divisor):
            entry.named_divisor = stated_factor(row.text) or stated_factor(self.layout["value"].title)

    def _contribution_factors(self, entry: Entry) -> tuple[float, ...]:
        """What the units leave possible between the uncertainty times the sensitivity, and the contribution."""
        uncertainty = entry.standard or entry.value
        if not (uncertainty and entry.contribution):
            return (1.0,)
        unit = uncertainty.unit
        wanted = entry.contribution.unit
        if entry.relative_to:
            ratio = unit_factor(unit, entry.relative_to.unit) or 1.0
            return (ratio * (unit_factor("m/m", wanted) or 1.0),)
        if not wanted:
            return (1.0,)
        if entry.sensitivity and entry.sensitivity.unit:
            product = f"({unit})*({entry.sensitivity.unit})" if unit else entry.sensitivity.unit
            return (unit_factor(product, wanted) or 1.0,)
        if factor := unit_factor(unit, wanted):
            # Under a title that gives the unit, a sensitivity other than 1 may hold the conversion.
            has_unit_in_title = "contribution" in self.layout and self.layout["contribution"].unit
            may_convert = has_unit_in_title and entry.sensitivity and abs(entry.sensitivity.value) != 1
            return (factor, 1.0) if may_convert else (factor,)
        if unit and not entry.sensitivity:
            return ()
        return (0.01, 1.0) if unit == "%" else (1.0,)  # The sensitivity may be per percent or per unit.

    def _result(self, row: Line, entry: Entry, roles: Sequence[str]) -> Printed | None:
        """The number in the first of these columns whose cell is filled."""
        filled = (role for role in roles if not is_nothing(self.text(row, role)))
        return self._number(row, next(filled, ""), entry, "contribution")

    def _totals(self, row: Line, name: str, kind: str) -> Iterator[Entry]:
        by_type = {role: self.text(row, role) for role in ("type_a", "type_b") if looks_numeric(self.text(row, role))}
        roles = [role for role in reversed(self.amounts) if re.search(r"\d|#", self.text(row, role))]
        if len(set(by_type.values())) == 2:
            for role, letter in (("type_a", "A"), ("type_b", "B")):
                total = self._total(row, f"{name} (Type {letter})", kind, None)
                total.contribution = self._result(row, total, [role])
                total.type = letter
                yield total
            roles = [role for role in roles if role not in by_type]
            if not roles:
                return
        total = self._total(row, name, kind, None)
        total.contribution = self._result(row, total, roles)
        if not roles and self.stands_alone:
            total.contribution = self._stray_number(row, name)
        if not (total.contribution or total.unreadable):
            if not self.stands_alone or all(map(is_nothing, row.filled[1:])):
                yield Entry(name, row.number, "heading")
                return
            total.unreadable["contribution"] = "no number of this total is found"
        self._compare_other_figure(row, total, roles)
        yield total
        if kind == "sum" and "value" in roles[1:] and says("expanded", title := self.layout["value"].title):
            expanded = Entry(title, row.number, "expanded", divisor=stated_factor(title))
            expanded.contribution = self._result(row, expanded, ["value"])
            yield expanded

    def _compare_other_figure(self, row: Line, total: Entry, roles: list[str]) -> None:
        """A total may stand under both u(x) and the contributions. In one unit, the two must be the same."""
        if "standard" not in roles[1:] or "relative_to" in self.layout or not total.contribution:
            return
        if not (other := self._number(row, "standard", total)):
            return
        same_unit = other.unit == total.contribution.unit and not says("relative", self.layout[roles[0]].title)
        if same_unit and not other.span.meets(total.contribution.span):
            total.unreadable["standard"] = f"it is given both as {other.text} and as {total.contribution.text}"

    def _total(self, row: Line, name: str, kind: str, number: Printed | None) -> Entry:
        total = Entry(name, row.number, kind, contribution=number, type=type_in(name))
        notes = {cell for cell in row.cells if cell != name and len(cell.split()) > 3}  # These may speak of U.
        total.divisor = stated_factor(" ".join(cell for cell in row.filled if kind == "expanded" or cell not in notes))
        if kind == "expanded" and not row.is_prose and row in self.rows:
            total.divisor = self._lenient(self.text(row, "divisor")) or total.divisor
        if kind in ("sum", "subtotal") and total.divisor and total.divisor.value > 1:
            total.kind = "expanded"  # As in "Total uncertainty (k = 2)".
        return total

    def _stray_number(self, row: Line, name: str) -> Printed | None:
        """A total's number in its label, or the only one in its row. A unit may stand in the next cell or the label."""
        numeric = [at for at, cell in enumerate(row.cells) if looks_numeric(cell) and cell != name]
        if len(numeric) != 1:
            return number_in_label(row.text, self.numbers)
        try:
            number = printed_number(row[numeric[0]], self.numbers, exact=False)
        except InputError:
            return None
        in_label = re.search(r"[(\[]([^()\[\]]+)[)\]]:?$", name)
        units = (unit for unit in (row[numeric[0] + 1], in_label[1] if in_label else "") if is_unit(unit))
        return number and with_unit(number, next(units, ""))
