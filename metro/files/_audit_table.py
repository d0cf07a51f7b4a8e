"""A printed uncertainty budget, as laboratories lay it out, to the rows of an audit."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from metro._errors import InputError, located
from metro.files._audit_cells import column_roles, distribution_in, printed_number, unit_factor
from metro.files._audit_structure import link
from metro.files._paths import MEBIBYTE, read_bytes
from metro.files._table import Row, Table, find_table, table_text
from metro.gum._audit import DISAGREES, Entry, Printed, judge

MAX_ROWS = 2000
_NUMBERS = ("value", "standard", "contribution", "combined")
_FACTOR = re.compile(r"\bk\w{0,2}\s*=\s*(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_KINDS = (
    (
        "skip",
        r"degrees? of freedom|^[νv]_? ?eff|^dof\b|coverage probability|confidence|^(result|estimate|notes?|remarks?)\b",
    ),
    ("expanded", r"expanded|erweitert|élargie|拡張|扩展|^(?-i:U)(?![a-z])"),
    ("factor", r"^coverage factor|^k\b|erweiterungsfaktor|包含"),
    ("correlation", r"^(correlation|covariance)"),
    ("subtotal", r"sub-? ?total|zwischensumme|小計"),
    ("sum", r"combined|^u_?c\b|^u\(y\)|^rss\b|root.sum|^total\b|kombiniert|composée|合成"),
)


def read_audit_table(path: Path) -> tuple[list[Entry], list[Entry], list[str]]:
    """The rows with their sums linked, read in two ways, and notes on what had to be assumed.

    Spreadsheets drop the zero of 1.0. The first reading puts it back, and the second takes 1 as it stands.
    """
    with located(path):
        table = find_table(table_text(read_bytes(path, 16 * MEBIBYTE)), _score, MAX_ROWS)
        if table is None:
            raise InputError(
                "no row of titles is found; a budget needs a column for the source, and one for its value, "
                "standard uncertainty or contribution"
            )
        reader, literal = _Reader(table), _Reader(table)
        literal.decimal_columns = set()
        measurands: dict[str, list[Row]] = defaultdict(list)
        for row in table.rows:
            if row.cells != table.header.cells:
                measurands[reader.text(row, "measurand")].append(row)
        entries, literally = (
            [entry for rows in measurands.values() for entry in each.budget(rows)] for each in (reader, literal)
        )
        if not any(judge(entry).checked for entry in entries):
            raise InputError(
                "the table has nothing to recompute: no row gives a result together with what it comes from"
            )
        return entries, literally, list(dict.fromkeys(reader.notes))


def _score(cells: list[str]) -> float:
    roles = column_roles(cells).keys()
    return len(roles) ** 2 / len(cells) if roles & set(_NUMBERS) and len(roles) > 1 else 0


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table, self.columns, self.notes = table, column_roles(table.header.cells), list[str]()
        if "source" not in self.columns:
            taken = {at for at, _ in self.columns.values()}
            self.columns["source"] = next(at for at in range(len(taken) + 1) if at not in taken), ""
        used = {at for at, _ in self.columns.values()}
        if unused := [title for at, title in enumerate(table.header.cells) if title and at not in used]:
            self.notes.append(f"These columns are not used: {', '.join(unused)}.")
        self.decimal_columns = {
            role for role in _NUMBERS if any(re.search(r"\d[.,]\d", self.text(row, role)) for row in table.rows)
        }

    def title(self, role: str) -> str:
        return self.table.header[self.columns[role][0]]

    def text(self, row: Row, role: str) -> str:
        return row[self.columns[role][0]] if role in self.columns else ""

    def number(self, row: Row, role: str, default_unit: str = "") -> Printed | None:
        if role not in self.columns:
            return None
        at, title_unit = self.columns[role]
        with located(f"line {row.line}: column '{self.table.header[at]}'"):
            printed = printed_number(row[at], self.table.numbers, exact=role in ("divisor", "sensitivity"))
        if printed and role in self.decimal_columns and printed.step == 1 and 0 < abs(printed.value) < 10:
            printed = replace(printed, step=0.1)
        return printed and replace(printed, unit=printed.unit or title_unit or default_unit)

    def budget(self, rows: list[Row]) -> list[Entry]:
        entries: list[Entry] = []
        parents: dict[Entry, str] = {}
        factor = None
        for row in rows:
            name = self.text(row, "source") or next((cell for cell in row.cells if re.match(r"[^\W\d]", cell)), "")
            kind = next((kind for kind, pattern in _KINDS if re.search(pattern, name, re.IGNORECASE)), "source")
            if kind != "source" and (self.text(row, "distribution") and self.text(row, "sensitivity")):
                kind = "source"  # Such as an input named U or k, or "Combined errors of the meter".
            if kind == "factor":
                factor = self._factor(row, name) or self._any_number(row)
            elif kind != "skip" and (entry := self._entry(row, name, kind)):
                entries.append(entry)
                parents[entry] = self.text(row, "part_of")
        self._settle_value_column(entries)
        link(entries, parents, self.notes)
        for entry in entries:
            if entry.kind == "expanded" and not (entry.divisor or factor):
                self.notes.append("No coverage factor is given, so k = 2 is assumed.")
            elif entry.kind == "expanded":
                entry.divisor = entry.divisor or factor
        return entries

    def _factor(self, row: Row, name: str) -> Printed | None:
        stated = _FACTOR.search(" ".join([name, self.text(row, "distribution"), *row.cells]))
        return self.number(row, "divisor") or (
            printed_number(stated[1], self.table.numbers, exact=True) if stated else None
        )

    def _any_number(self, row: Row) -> Printed | None:
        cells = (cell for cell in reversed(row.cells) if re.fullmatch(r"\d+(?:[.,]\d+)?", cell))
        return printed_number(next(cells, ""), self.table.numbers, exact=True)

    def _entry(self, row: Row, name: str, kind: str) -> Entry | None:
        unit = self.text(row, "unit")
        if not any(re.search(r"\d", self.text(row, role)) for role in _NUMBERS):
            return Entry(name, row.line, "heading") if name and kind == "source" else None
        value, standard = self.number(row, "value", unit), self.number(row, "standard", unit)
        contribution, combined = self.number(row, "contribution"), self.number(row, "combined")
        if kind != "source":
            total = combined or contribution or standard or value
            return Entry(name, row.line, kind, divisor=self._factor(row, name), contribution=total)
        with located(f"line {row.line}"):
            distribution = distribution_in(self.text(row, "distribution"))
            divisor = self._factor(row, "")
            if divisor and divisor.span.low <= 0:
                raise InputError("the divisor is zero")
        sensitivity, contribution = self.number(row, "sensitivity"), contribution or combined
        entry = Entry(name, row.line, kind, value, distribution, divisor, standard, sensitivity, contribution)
        if value and standard:
            entry.to_standard = unit_factor(value.unit, standard.unit) or 1.0
        if own := standard or value:
            entry.to_contribution = _contribution_factors(own.unit, sensitivity, contribution)
        return entry

    def _settle_value_column(self, entries: list[Entry]) -> None:
        """In EA-4/02's layout a column titled "value" holds the estimates, which are no uncertainties."""
        both = [entry for entry in entries if entry.value and entry.standard]
        findings = [judge(replace(entry, contribution=None)) for entry in both]
        unexplained = sum(finding.verdict == DISAGREES and "divi" not in finding.cause for finding in findings)
        plain_title = "value" in self.columns and re.fullmatch(
            r"value\W*(x_?i|[\[(/].*)?", self.title("value").casefold()
        )
        if plain_title and "divisor" not in self.columns and len(both) > 1 and 2 * unexplained > len(both):
            self.notes.append("The column of values is read as the inputs' estimates, and is not checked.")
            for entry in entries:
                entry.value = None


def _contribution_factors(unit: str, sensitivity: Printed | None, contribution: Printed | None) -> tuple[float, ...]:
    """A sensitivity with no unit may be per printed unit, or per SI unit; either reading passes."""
    if not (contribution and contribution.unit):
        return (1.0,)
    if sensitivity and sensitivity.unit:
        return (unit_factor(f"({unit})*({sensitivity.unit})" if unit else sensitivity.unit, contribution.unit) or 1.0,)
    factor = unit_factor(unit, contribution.unit) or (0.01 if unit == "%" else 1.0)
    return (factor,) if not sensitivity or abs(sensitivity.value) == 1 else tuple(dict.fromkeys((factor, 1.0)))
