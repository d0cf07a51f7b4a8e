"""A printed uncertainty budget, as laboratories lay it out, to the rows of an audit."""

import re
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from metro.errors import InputError, located
from metro.files.budgets.audit_cells import Column, column_roles, distribution_in, printed_number, unit_factor
from metro.files.budgets.audit_structure import kinds_of, link
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.text.table import Row, Table, find_table, table_text
from metro.files.text.workbook import is_workbook, sheet_texts
from metro.gum.studies.audit import DISAGREES, Entry, Printed, judge

MAX_ROWS = 2000
_SHARES_ROUNDING = 2  # Rounded shares may miss 100 % by so many points.
_NUMBERS = ("value", "standard", "contribution", "combined")
_FACTOR = re.compile(r"\bk\w{0,2}\s*=\s*(\d+(?:[.,]\d+)?)", re.IGNORECASE)


def read_audit_table(path: Path) -> tuple[list[Entry], list[Entry], list[str]]:
    """The rows with their sums linked, read in two ways, and notes on what had to be assumed.

    Spreadsheets drop the zero of 1.0. The first reading puts it back, and the second takes 1 as it stands.
    """
    entries: list[Entry] = []
    literally: list[Entry] = []
    notes: list[str] = []
    with located(path):
        content = read_bytes(path, 16 * MEBIBYTE)
        sheets = sheet_texts(content, formatted=True) if is_workbook(content) else {"": table_text(content)}
        for name, text in sheets.items():
            with located(f"sheet '{name}'") if len(sheets) > 1 else nullcontext():
                if table := find_table(text, _score, MAX_ROWS):
                    entries += _Reader(table, notes, pad=True).entries()
                    literally += _Reader(table, [], pad=False).entries()
                elif text.strip() and len(sheets) > 1:
                    notes.append(f"The sheet '{name}' has no titles of a budget, and is not audited.")
        if not entries:
            raise InputError(
                "no row of titles is found, or no rows below it; a budget needs a column for the source, and one "
                "for its value, standard uncertainty or contribution"
            )
        checked = {entry.kind for entry in entries if judge(entry).checked}
        if not checked:
            raise InputError("the table has nothing to recompute: no row gives a result with what it comes from")
    if not checked & {"sum", "expanded"}:
        notes.append("No total is checked. Name its row 'Combined standard uncertainty'.")
    return entries, literally, list(dict.fromkeys(notes))


def _score(cells: list[str]) -> float:
    roles = column_roles(cells).keys()
    return len(roles) ** 2 / len(cells) if roles & set(_NUMBERS) and len(roles) > 1 else 0


class _Reader:
    def __init__(self, table: Table, notes: list[str], *, pad: bool) -> None:
        self.table = table
        self.notes = notes
        self.columns = column_roles(table.header.cells)
        if "source" not in self.columns:
            taken = {column.at for column in self.columns.values()}
            first_free = next(at for at in range(len(taken) + 1) if at not in taken)
            self.columns["source"] = Column(first_free, unit="")
        used = {column.at for column in self.columns.values()}
        if unused := [title for at, title in enumerate(table.header.cells) if title and at not in used]:
            self.notes.append(f"These columns are not used: {', '.join(unused)}.")
        # In these columns a single digit is read as having lost a decimal zero.
        self.decimal_columns = {role for role in _NUMBERS if pad and self._has_decimals(role)}

    def _has_decimals(self, role: str) -> bool:
        return any(re.search(r"\d[.,]\d", self.text(row, role)) for row in self.table.rows)

    def title(self, role: str) -> str:
        return self.table.header[self.columns[role].at]

    def text(self, row: Row, role: str) -> str:
        return row[self.columns[role].at] if role in self.columns else ""

    def number(self, row: Row, role: str, default_unit: str = "") -> Printed | None:
        if role not in self.columns:
            return None
        at, title_unit = self.columns[role]
        with located(f"line {row.line}: column '{self.table.header[at]}'"):
            printed = printed_number(row[at], self.table.numbers, exact=role in ("divisor", "sensitivity"))
        if printed is None:
            return None
        is_single_digit = printed.step == 1 and 0 < abs(printed.value) < 10
        if is_single_digit and role in self.decimal_columns:
            printed = replace(printed, step=0.1)
        return replace(printed, unit=printed.unit or title_unit or default_unit)

    def entries(self) -> list[Entry]:
        measurands: dict[str, list[Row]] = defaultdict(list)
        for row in self.table.rows:
            if row.cells != self.table.header.cells:
                measurands[self.text(row, "measurand")].append(row)
        return [entry for rows in measurands.values() for entry in self._budget(rows)]

    def _budget(self, rows: list[Row]) -> list[Entry]:
        entries: list[Entry] = []
        parents: dict[Entry, str] = {}
        factor = None
        names = [self._name(row) for row in rows]
        inputs = [self._has_cells_of_a_source(row) for row in rows]
        for row, name, kind in zip(rows, names, kinds_of(names, inputs), strict=True):
            if kind == "factor":
                factor = self._factor(row, name) or self._any_number(row)
            elif kind != "skip" and (entry := self._entry(row, name, kind)):
                entries.append(entry)
                parents[entry] = self.text(row, "part_of")
                entry.type = self.text(row, "type").upper().removeprefix("TYPE").strip()
        self._settle_share_column(entries)
        self._settle_value_column(entries)
        link(entries, parents, self.notes)
        for entry in entries:
            if entry.kind == "expanded" and not (entry.divisor or factor):
                self.notes.append("No coverage factor is given, so k = 2 is assumed.")
            elif entry.kind == "expanded":
                entry.divisor = entry.divisor or factor
        return entries

    def _name(self, row: Row) -> str:
        """A total's name often stands in another column than the sources'."""
        words = (cell for cell in row.cells if re.match(r"[^\W\d]", cell))
        return self.text(row, "source") or next(words, "")

    def _has_cells_of_a_source(self, row: Row) -> bool:
        return bool(self.text(row, "sensitivity") or (self.text(row, "value") and self.text(row, "contribution")))

    def _factor(self, row: Row, name: str) -> Printed | None:
        """The row's divisor, or else a "k = 2" anywhere in it."""
        return self.number(row, "divisor") or self._k_in(" ".join([name, self.text(row, "distribution"), *row.cells]))

    def _k_in(self, text: str) -> Printed | None:
        stated = _FACTOR.search(text)
        return printed_number(stated[1], self.table.numbers, exact=True) if stated else None

    def _any_number(self, row: Row) -> Printed | None:
        cells = (cell for cell in reversed(row.cells) if re.fullmatch(r"\d+(?:[.,]\d+)?", cell))
        return printed_number(next(cells, ""), self.table.numbers, exact=True)

    def _entry(self, row: Row, name: str, kind: str) -> Entry | None:
        unit = self.text(row, "unit")
        if not any(re.search(r"\d", self.text(row, role)) for role in _NUMBERS):
            if name and sum(map(bool, row.cells)) > 1:
                self.notes.append(f"Line {row.line}, {name[:60]}, has no number, and is not counted.")
            return Entry(name, row.line, "heading") if name and kind == "source" else None
        value = self.number(row, "value", unit)
        standard = self.number(row, "standard", unit)
        contribution = self.number(row, "contribution")
        combined = self.number(row, "combined")
        if kind != "source":
            if contribution and contribution.value == 100 and standard:
                contribution = None  # It is the sum of a column of shares.
            total = combined or contribution or standard or value
            return Entry(name, row.line, kind, divisor=self._factor(row, name), contribution=total)
        with located(f"line {row.line}"):
            distribution = distribution_in(self.text(row, "distribution"))
            divisor = self._factor(row, "")
            if divisor and divisor.span.low <= 0:
                raise InputError("the divisor is zero")
        entry = Entry(
            name=name,
            line=row.line,
            kind=kind,
            value=value,
            distribution=distribution,
            divisor=divisor,
            standard=standard,
            sensitivity=self.number(row, "sensitivity"),
            contribution=contribution or combined,
            named_divisor=self._k_in(self.text(row, "distribution")),
            half_width="value" in self.columns and bool(re.search("half|semi|±", self.title("value").casefold())),
        )
        if value and standard:
            entry.to_standard = unit_factor(value.unit, standard.unit) or 1.0
        if uncertainty := standard or value:
            entry.to_contribution = _contribution_factors(uncertainty.unit, entry.sensitivity, entry.contribution)
        return entry

    def _settle_share_column(self, entries: list[Entry]) -> None:
        """A column "Contribution (%)" may hold the shares of the variance."""
        sources = [entry for entry in entries if entry.kind == "source"]
        shares = [
            entry.contribution.value for entry in sources if entry.contribution and entry.contribution.unit == "%"
        ]
        make_a_whole = len(shares) == len(sources) > 1 and abs(sum(shares) - 100) < _SHARES_ROUNDING
        if make_a_whole and all(entry.standard for entry in sources):
            self.notes.append("The contributions sum to 100 %, so they are read as shares, and are not checked.")
            for entry in sources:
                entry.contribution = None
                entry.to_contribution = (1.0,)

    def _settle_value_column(self, entries: list[Entry]) -> None:
        """In EA-4/02's layout a column titled "value" holds the estimates, which are no uncertainties."""
        both = [entry for entry in entries if entry.value and entry.standard]
        findings = [judge(replace(entry, contribution=None)) for entry in both]
        unexplained = sum(finding.verdict == DISAGREES and "divi" not in finding.cause for finding in findings)
        plain_title = "value" in self.columns and re.fullmatch(
            r"value\W*(x_?i|[\[(/].*)?", self.title("value").casefold()
        )
        mostly_unexplained = len(both) > 1 and unexplained > len(both) / 2
        if plain_title and "divisor" not in self.columns and mostly_unexplained:
            self.notes.append("The column of values is read as the inputs' estimates, and is not checked.")
            for entry in entries:
                entry.value = None


def _contribution_factors(unit: str, sensitivity: Printed | None, contribution: Printed | None) -> tuple[float, ...]:
    """A sensitivity with no unit, to an input in %, may be per percent or per unit; either reading passes."""
    if not (contribution and contribution.unit):
        return (1.0,)
    if sensitivity and sensitivity.unit:
        product = f"({unit})*({sensitivity.unit})" if unit else sensitivity.unit
        return (unit_factor(product, contribution.unit) or 1.0,)
    if factor := unit_factor(unit, contribution.unit):
        return (factor,)
    return (0.01, 1.0) if unit == "%" else (1.0,)
