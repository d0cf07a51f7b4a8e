"""Budgets as a workbook. Every derived number is a formula that an assessor can follow."""

import io
import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from metro.gum.budget import propagation_of
from metro.gum.coverage import FEW_DEGREES_OF_FREEDOM, TWO_SIGMA
from metro.report.budget.sheet import Line, Sheet
from metro.report.budget.text_table import text_table
from metro.report.typesetting.numbers import pretty

_FIRST = 6  # The row of the first line, counted from one.
_COLUMNS = {
    "name": ("Source", 40),
    "type": ("Type", 6),
    "estimate": ("Estimate", 16),
    "stated": ("Value", 12),
    "unit": ("Unit", 9),
    "distribution": ("Distribution", 12),
    "divisor": ("Divisor", 9),
    "standard": ("Standard uncertainty", 12),
    "sensitivity": ("Sensitivity", 12),
    "contribution": ("Contribution", 13),
    "relative": ("Percent of the value", 11),
    "dof": ("Degrees of freedom", 11),
    "share": ("Share / %", 9),
    "parent": ("Part of", 30),
    "variance": ("Variance with covariances", 13),
    "group": ("dof group", 7),
    "inverse": ("Variance term for dof", 13),
}
_STYLES: dict[str, dict[str, Any]] = {
    "bold": {"bold": True},
    "title": {"bold": True, "text_wrap": True, "bottom": 1},
    "input": {"font_color": "#1f4e9c"},
    "tenths": {"num_format": "0.0"},
}
_COMBINED = "Combined standard uncertainty"


def workbook(title: str, sheets: Sequence[Sheet], layout: str) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({"title": title[:200], "created": datetime(2000, 1, 1)})  # The same input, the same bytes.

        @cache
        def styles(name: str, digits: str) -> Any:
            kind, _, depth = name.partition(" ")
            return book.add_format({"num_format": digits, "indent": int(depth or 0), **_STYLES.get(kind, {})})

        names: list[str] = []
        for number, sheet in enumerate(sheets, start=1):
            name = re.sub(r"[^\w .=+%-]", "", sheet.name)[:24].strip()
            names.append(
                f"{name} ({number})" if name.casefold() in ("", "history", *map(str.casefold, names)) else name
            )
            _Writer(book.add_worksheet(names[-1]), styles, sheet, layout).write(title)
    return stream.getvalue()


def _digits(value: str | float) -> str:
    """Four significant digits are shown. The cell keeps them all."""
    if isinstance(value, str) or (
        abs(value) < 1e6 and value == float(f"{value:.4g}") and (value == 0 or abs(value) >= 1e-3)
    ):
        return "General"
    return "0." + "0" * max(3 - math.floor(math.log10(abs(value))), 1) if 1e-3 <= abs(value) < 1e6 else "0.000E+00"


class _Writer:
    def __init__(self, page: Any, styles: Callable[[str, str], Any], sheet: Sheet, layout: str) -> None:
        self.page, self.styles, self.sheet, self.layout = page, styles, sheet, layout
        left_out = {"estimate"} if layout == "nmij" else set()
        left_out |= set() if layout == "nmij" and sheet.has_relative else {"relative"}
        self.columns = {key: at for at, key in enumerate(key for key in _COLUMNS if key not in left_out)}
        self.total = _FIRST + len(sheet.lines) + 1
        self.first_link = self.total + 6

    def cell(self, key: str, row: int) -> str:
        return f"{xl_col_to_name(self.columns[key])}{row}"

    def column(self, key: str) -> str:
        letter = xl_col_to_name(self.columns[key])
        return f"${letter}${_FIRST}:${letter}${self.total - 1}"

    def put(self, key: str, row: int, value: str | float, formula: str | None = None, style: str | None = None) -> None:
        """Text is written as a string, whatever it looks like."""
        if key not in self.columns:
            return
        place, look = (
            (row - 1, self.columns[key]),
            self.styles(style or "", _digits(value) if row > _FIRST - 1 else "General"),
        )
        if formula:
            self.page.write_formula(*place, "=" + formula, look, value)
        elif isinstance(value, str):
            self.page.write_string(*place, value, look)
        else:
            self.page.write_number(*place, value, look)

    def write(self, title: str) -> None:
        sheet = self.sheet
        self.put("name", 1, title, style="bold")
        self.put("name", 2, sheet.name)
        self.put("stated", 2, sheet.value, style="input")
        self.put("unit", 2, pretty(sheet.unit))
        self.put("name", 3, "Blue numbers are inputs. The sensitivities are the model's derivatives at the estimates.")
        for key, at in self.columns.items():
            self.page.set_column(at, at, _COLUMNS[key][1])
            self.put(key, _FIRST - 1, _COLUMNS[key][0], style="title")
        self.page.set_row(_FIRST - 2, 45)
        self.page.freeze_panes(_FIRST - 1, 1)
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)
        groups: dict[int, float] = {}
        for line in sheet.lines:
            if line.term:
                groups[line.term.group] = groups.get(line.term.group, 0.0) + line.share
        for at, line in enumerate(sheet.lines):
            self.line(at, line, groups)
        self.totals()
        end = self.correlations()
        for row, note in enumerate(text_table(sheet, self.layout).notes, start=end + 1):
            self.put("name", row, note)

    def links(self, key: str, match: int) -> str:
        """The sum of the covariance terms whose column `key` holds a row number."""
        first, last = self.first_link, self.first_link + len(self.sheet.links) - 1
        keys, terms = (f"{self.cell(each, first)}:{self.cell(each, last)}" for each in (key, "variance"))
        return f"SUMIF({keys},{match},{terms})"

    def root_sum(self, parent: int | None) -> str:
        rows = [_FIRST + at for at, line in enumerate(self.sheet.lines) if line.parent == parent]
        runs = zip(
            (row for row in rows if row - 1 not in rows), (row for row in rows if row + 1 not in rows), strict=True
        )
        cells = [self.cell("contribution", a) + (f":{self.cell('contribution', b)}" if b > a else "") for a, b in runs]
        squares = "+".join(f"SUMSQ({','.join(cells[at : at + 200])})" for at in range(0, len(cells), 200)) or "0"
        if any(link.parent == parent for link in self.sheet.links):
            return f"SQRT(MAX({squares}+2*{self.links('group', self.total if parent is None else _FIRST + parent)},0))"
        return f"SQRT({squares})"

    def amount(self, row: int, value: float, formula: str, style: str | None) -> None:
        self.put("contribution", row, value, formula, style)
        if self.sheet.has_relative:
            share = f"100*ABS({self.cell('contribution', row)}/{self.cell('stated', 2)})"
            self.put("relative", row, 100 * abs(value / self.sheet.value), share, style)

    def line(self, at: int, line: Line, groups: dict[int, float]) -> None:
        row, sheet, term = _FIRST + at, self.sheet, line.term

        def here(key: str) -> str:
            return self.cell(key, row)

        self.put("name", row, line.name, style=f"{'indent' if term else 'bold'} {min(line.depth, 9)}")
        self.put("parent", row, _COMBINED if line.parent is None else sheet.lines[line.parent].name, style="indent 1")
        if line.estimate:
            self.put("estimate", row, f"{line.estimate[0]:.12g} {pretty(line.estimate[1])}".strip())
        if not term:
            self.amount(row, line.contribution, self.root_sum(at), "bold")
            return
        for key, text in (("type", line.type), ("unit", pretty(term.unit)), ("distribution", term.distribution)):
            self.put(key, row, text, style="indent 1" if key == "unit" else None)
        self.put("stated", row, term.stated, style="input")
        self.put("sensitivity", row, term.sensitivity, style="input")
        self.put("dof", row, "∞" if math.isinf(line.dof) else line.dof, style="input")
        self.put("group", row, term.group)
        square = round(term.divisor**2)
        is_root = abs(term.divisor**2 - square) < 1e-9 and not term.divisor.is_integer()
        self.put("divisor", row, term.divisor, f"SQRT({square})" if is_root else None, "input")
        self.put("standard", row, term.standard, f"{here('stated')}/{here('divisor')}")
        self.amount(row, line.contribution, f"{here('standard')}*{here('sensitivity')}", None)
        linked = any(at in (link.first, link.second) for link in sheet.links)
        variance = f"{here('contribution')}^2" + (
            f"+{self.links('type', row)}+{self.links('unit', row)}" if linked else ""
        )
        self.put("variance", row, line.share * sheet.combined * sheet.combined, variance)
        combined = self.cell("contribution", self.total)
        self.put("share", row, 100 * line.share, f"IF({combined}>0,100*{here('variance')}/{combined}^2,0)", "tenths")
        of_group = f"SUMIF({self.column('group')},{here('group')},{self.column('share')})"
        inverse = f"{here('share')}*{of_group}/10000/{here('dof')}"
        self.put("inverse", row, line.share * groups[term.group] / line.dof, f"IF(ISNUMBER({here('dof')}),{inverse},0)")

    def totals(self) -> None:
        sheet, budget, row = self.sheet, self.sheet.budget, self.total
        for offset, name in enumerate(
            (_COMBINED, "Effective degrees of freedom", "Coverage factor", "Expanded uncertainty")
        ):
            self.put("name", row + offset, name, style="bold")
        self.amount(row, sheet.combined, self.root_sum(None), "bold")
        inverse, dof = f"SUM({self.column('inverse')})", self.cell("contribution", row + 1)
        self.put("contribution", row + 1, min(budget.dof, 1e9), f"IF({inverse}>1E-9,MAX(1/{inverse},1),1E9)")
        student = f"TINV(1-{propagation_of(budget).coverage or TWO_SIGMA!r},INT({dof}+1E-9))"
        formula = student if propagation_of(budget).coverage else f"IF({dof}+1E-9<{FEW_DEGREES_OF_FREEDOM},{student},2)"
        if propagation_of(budget).coverage:
            formula = f"IF({dof}<1E6,{student},NORMSINV((1+{propagation_of(budget).coverage!r})/2))"
        self.put(
            "contribution", row + 2, budget.coverage_factor, None if propagation_of(budget).fixed_factor else formula
        )
        product = f"{self.cell('contribution', row)}*{self.cell('contribution', row + 2)}"
        self.amount(row + 3, sheet.expanded, product, "bold")

    def correlations(self) -> int:
        """Returns the next free row."""
        lines = self.sheet.lines
        if not self.sheet.links:
            return self.total + 4
        titles = {
            "name": "Correlated sources",
            "type": "Row",
            "unit": "Row",
            "sensitivity": "r",
            "variance": "Covariance",
            "group": "In row",
        }
        for key, title in titles.items():
            self.put(key, self.first_link - 1, title, style="title")
        for row, link in enumerate(self.sheet.links, start=self.first_link):
            first, second = _FIRST + link.first, _FIRST + link.second
            self.put("name", row, f"r({lines[link.first].name}, {lines[link.second].name})")
            self.put("type", row, first)
            self.put("unit", row, second)
            self.put("sensitivity", row, link.r, style="input")
            self.put("group", row, self.total if link.parent is None else _FIRST + link.parent)
            product = "*".join(
                [self.cell("sensitivity", row), *(self.cell("contribution", at) for at in (first, second))]
            )
            self.put(
                "variance", row, link.r * lines[link.first].contribution * lines[link.second].contribution, product
            )
        return self.first_link + len(self.sheet.links)
