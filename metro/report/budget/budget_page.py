"""A budget as a worksheet. Every derived number is a formula that an assessor can follow."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from xlsxwriter.utility import xl_col_to_name

from metro.gum.budget import propagation_of
from metro.gum.budget_table import TableLine, Term
from metro.gum.coverage import AS_GOOD_AS_INFINITE, FEW_DEGREES_OF_FREEDOM, TWO_SIGMA, USUAL_PROBABILITY, dominant_pair
from metro.report.budget.page import BOLD, INPUT, PLAIN, TITLE, Look, Page
from metro.report.budget.sheet import COMBINED, EXPANDED, Sheet
from metro.report.budget.text_table import model_of, notes_under, result_of
from metro.report.typesetting.numbers import pretty

# Rows are counted from one, as formulas count them.
_VALUE_ROW = 2
_TITLES_ROW = 5
_FIRST_LINE_ROW = 6
_LONGEST_SHEET_NAME = 24  # Excel allows 31 characters, and a number may have to be added.
_RESERVED_SHEET_NAMES = ("", "history", "summary")
_MOST_ARGUMENTS = 200  # Excel allows a function 255.
_DEEPEST_INDENT = 9
_INDENTED = Look(indent=1)
_DEFAULT_PAPER = 0
# Each column's title and width.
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
    "sensitivity_unit": ("Its unit", 17),
    "contribution": ("Contribution", 13),
    "relative": ("Percent of the value", 11),
    "dof": ("Degrees of freedom", 11),
    "share": ("Share / %", 9),
    "parent": ("Part of", 30),
    "variance": ("Variance with covariances", 13),
    "group": ("dof group", 7),
    "inverse": ("Variance term for dof", 13),
}
# These serve the formulas of the shares and of the degrees of freedom, and say little to a reader.
_HIDDEN = ("variance", "group", "inverse")
# The table of correlations stands below the budget, and borrows these of its columns.
_LINK_FIRST = "type"
_LINK_SECOND = "unit"
_LINK_R = "sensitivity"
_LINK_COVARIANCE = "variance"
_LINK_SUBTOTAL = "group"


def budget_pages(title: str, sheets: Sequence[Sheet], layout: str) -> "list[BudgetPage]":
    return [BudgetPage(name, title, sheet, layout) for sheet, name in zip(sheets, _sheet_names(sheets), strict=True)]


def _sheet_names(sheets: Sequence[Sheet]) -> list[str]:
    """Names that Excel accepts, no two alike."""
    names: list[str] = []
    for number, sheet in enumerate(sheets, start=1):
        name = re.sub(r"[^\w .=+%-]", "", sheet.tab or sheet.name)[:_LONGEST_SHEET_NAME].strip()
        if name.casefold() in (*_RESERVED_SHEET_NAMES, *map(str.casefold, names)):
            name = f"{name} ({number})"
        names.append(name)
    return names


def _number_format(value: str | float) -> str:
    """Four significant digits are shown. The cell keeps them all."""
    if isinstance(value, str) or value == 0:
        return "General"
    if not 1e-3 <= abs(value) < 1e6:
        return "0.000E+00"
    if value == float(f"{value:.4g}"):
        return "General"
    decimals = max(3 - math.floor(math.log10(abs(value))), 1)
    return "0." + "0" * decimals


def _divisor_formula(divisor: float) -> str | None:
    """SQRT(3) says more than 1.732."""
    square = round(divisor**2)
    is_root = abs(divisor**2 - square) < 1e-9 and not float(divisor).is_integer()
    return f"SQRT({square})" if is_root else None


def _sensitivity_unit(result_unit: str, source_unit: str) -> str:
    if result_unit == source_unit:
        return "1"
    if not source_unit:
        return pretty(result_unit)
    return f"{pretty(result_unit) or 1} per {pretty(source_unit)}"


def _runs(rows: list[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive rows."""
    firsts = [row for row in rows if row - 1 not in rows]
    lasts = [row for row in rows if row + 1 not in rows]
    return list(zip(firsts, lasts, strict=True))


class BudgetPage:
    """Columns are called by their keys in `_COLUMNS`."""

    def __init__(self, name: str, title: str, sheet: Sheet, layout: str) -> None:
        self.page = Page(name, heights={_TITLES_ROW: 45}, frozen=(_TITLES_ROW, 1), paper=_DEFAULT_PAPER)
        self.sheet = sheet
        keys = list(_COLUMNS)
        if layout == "nmij":
            keys.remove("estimate")
        if layout != "nmij" or not sheet.has_relative:
            keys.remove("relative")
        self.columns = {key: at for at, key in enumerate(keys)}
        self.combined_row = _FIRST_LINE_ROW + len(sheet.lines) + 1
        self.dof_row = self.combined_row + 1
        self.factor_row = self.combined_row + 2
        self.expanded_row = self.combined_row + 3
        self.first_link_row = self.expanded_row + 3  # After an empty row and the titles.
        self.last_link_row = self.first_link_row + len(sheet.links) - 1
        self.group_shares: dict[int, float] = defaultdict(float)
        for line in sheet.lines:
            if line.term:
                self.group_shares[line.term.group] += line.share

        self.write_heading(title)
        for line in sheet.lines:
            self.write_line(line)
        self.write_totals()
        if sheet.links:
            self.write_correlations()
        self.notes_row = (self.last_link_row if sheet.links else self.expanded_row) + 2
        for note in [*([result_of(sheet)] if sheet.is_sampled else []), *notes_under(sheet)]:
            self.add_note(note)

    def add_note(self, note: str) -> None:
        self.put("name", self.notes_row, note)
        self.notes_row += 1

    def total(self, what: str) -> tuple[float, str]:
        """For another page: the number, and the formula that points to it."""
        if what == "percent":
            return self.percent(self.expanded_row)
        if what == "value":
            return self.pointer("stated", _VALUE_ROW)
        return self.pointer("contribution", self.factor_row if what == "factor" else self.expanded_row)

    def percent(self, row: int) -> tuple[float, str]:
        """Likewise, for a row's contribution in per cent of the value."""
        amount, cell = self.pointer("contribution", row)
        return 100 * amount / self.sheet.value, f"100*{cell}/{self.cell('stated', _VALUE_ROW)}"

    def pointer(self, key: str, row: int) -> tuple[float, str]:
        value, _, _ = self.page.cells[row, self.columns[key]]
        return float(value), self.cell(key, row)

    def take_value_from(self, address: str) -> None:
        self.put("stated", _VALUE_ROW, self.sheet.value, address)

    def take_percent_from(self, line: TableLine, address: str) -> None:
        """For a line that is stated as its own contribution, with a divisor and a sensitivity of one."""
        self.put("stated", self.row_of(line.number), line.magnitude, f"{address}/100*{self.cell('stated', _VALUE_ROW)}")

    def write_heading(self, title: str) -> None:
        self.put("name", 1, title, look=BOLD)
        self.put("name", _VALUE_ROW, self.sheet.name)
        self.put("stated", _VALUE_ROW, self.sheet.value, look=INPUT)
        self.put("unit", _VALUE_ROW, pretty(self.sheet.unit))
        self.put("name", 3, "Blue numbers are inputs. The sensitivities are the model's derivatives at the estimates.")
        if model := model_of(self.sheet):
            self.put("name", 4, model)
        for key, at in self.columns.items():
            column_title, width = _COLUMNS[key]
            self.page.widths[at] = width
            self.put(key, _TITLES_ROW, column_title, look=TITLE)
        self.page.hidden_columns = {self.columns[key] for key in _HIDDEN}

    def write_line(self, line: TableLine) -> None:
        row = self.row_of(line.number)
        self.put("name", row, line.name, look=Look(bold=not line.term, indent=min(line.depth, _DEEPEST_INDENT)))
        self.put("parent", row, self.sheet.subtotal_name(line.parent), look=_INDENTED)
        if line.estimate:
            value, unit = line.estimate
            self.put("estimate", row, f"{value:.12g} {pretty(unit)}".strip())
        if line.term:
            self.write_term(row, line, line.term)
            self.write_variance(row, line, line.term)
        else:
            self.put_contribution(row, line.contribution, self.root_sum(line.number), BOLD)

    def write_term(self, row: int, line: TableLine, term: Term) -> None:
        self.put("type", row, line.type)
        self.put("unit", row, pretty(term.unit), look=_INDENTED)
        self.put("distribution", row, term.distribution)
        self.put("stated", row, term.stated, look=INPUT)
        self.put("sensitivity", row, term.sensitivity, look=INPUT)
        self.put("sensitivity_unit", row, _sensitivity_unit(self.sheet.unit, term.unit), look=_INDENTED)
        self.put("dof", row, "∞" if math.isinf(line.dof) else line.dof, look=INPUT)
        self.put("group", row, term.group)
        self.put("divisor", row, term.divisor, _divisor_formula(term.divisor), INPUT)
        self.put("standard", row, term.standard, f"{self.cell('stated', row)}/{self.cell('divisor', row)}")
        self.put_contribution(row, line.contribution, f"{self.cell('standard', row)}*{self.cell('sensitivity', row)}")

    def write_variance(self, row: int, line: TableLine, term: Term) -> None:
        """A source's term of GUM eq. 16, its share, and its term of the Welch-Satterthwaite sum."""
        variance = f"{self.cell('contribution', row)}^2"
        if any(line.number in (link.first, link.second) for link in self.sheet.links):
            variance += f"+{self.covariances(_LINK_FIRST, row)}+{self.covariances(_LINK_SECOND, row)}"
        self.put("variance", row, line.share * self.sheet.combined * self.sheet.combined, variance)

        combined = self.cell("contribution", self.combined_row)
        share = f"IF({combined}>0,100*{self.cell('variance', row)}/{combined}^2,0)"
        self.put("share", row, 100 * line.share, share, Look("0.0"))

        dof = self.cell("dof", row)
        group_share = f"SUMIF({self.column('group')},{self.cell('group', row)},{self.column('share')})"
        inverse = f"IF(ISNUMBER({dof}),{self.cell('share', row)}*{group_share}/10000/{dof},0)"
        self.put("inverse", row, line.share * self.group_shares[term.group] / line.dof, inverse)

    def write_totals(self) -> None:
        budget = self.sheet.budget
        self.put("name", self.combined_row, COMBINED, look=BOLD)
        self.put("name", self.dof_row, "Effective degrees of freedom", look=BOLD)
        self.put("name", self.factor_row, "Coverage factor", look=BOLD)
        self.put("name", self.expanded_row, EXPANDED, look=BOLD)
        inverse = f"SUM({self.column('inverse')})"
        formulas = (self.root_sum(None), f"IF({inverse}>1E-9,MAX(1/{inverse},1),1E9)", self.factor_formula())
        combined, dof, factor = (None, None, None) if self.sheet.is_sampled else formulas
        self.put_contribution(self.combined_row, self.sheet.combined, combined, BOLD)
        self.put("contribution", self.dof_row, min(budget.dof, AS_GOOD_AS_INFINITE), dof)
        self.put("contribution", self.factor_row, budget.coverage_factor, factor)
        product = f"{self.cell('contribution', self.combined_row)}*{self.cell('contribution', self.factor_row)}"
        self.put_contribution(self.expanded_row, self.sheet.expanded, product, BOLD)

    def write_correlations(self) -> None:
        titles = {
            "name": "Correlated sources",
            _LINK_FIRST: "Row",
            _LINK_SECOND: "Row",
            _LINK_R: "r",
            _LINK_COVARIANCE: "Covariance",
            _LINK_SUBTOTAL: "In row",
        }
        for key, title in titles.items():
            self.put(key, self.first_link_row - 1, title, look=TITLE)
        lines = self.sheet.lines
        for row, link in enumerate(self.sheet.links, start=self.first_link_row):
            first_row = self.row_of(link.first)
            second_row = self.row_of(link.second)
            self.put("name", row, self.sheet.link_name(link))
            self.put(_LINK_FIRST, row, first_row)
            self.put(_LINK_SECOND, row, second_row)
            self.put(_LINK_R, row, link.r, look=INPUT)
            self.put(_LINK_SUBTOTAL, row, self.row_of(link.parent))
            covariance = link.r * lines[link.first].contribution * lines[link.second].contribution
            pair = f"{self.cell('contribution', first_row)}*{self.cell('contribution', second_row)}"
            self.put(_LINK_COVARIANCE, row, covariance, f"{self.cell(_LINK_R, row)}*{pair}")

    def factor_formula(self) -> str | None:
        """The rule of `coverage_factor`, unless k is fixed."""
        propagation = propagation_of(self.sheet.budget)
        if propagation.distribution == "trapezoidal":
            return self.trapezoid_formula()
        if propagation.fixed_factor:
            return None
        dof = self.cell("contribution", self.dof_row)
        student = f"TINV(1-{propagation.coverage or TWO_SIGMA!r},INT({dof}+1E-9))"
        if propagation.coverage:
            return f"IF({dof}<1E6,{student},NORMSINV((1+{propagation.coverage!r})/2))"
        return f"IF({dof}+1E-9<{FEW_DEGREES_OF_FREEDOM},{student},2)"

    def trapezoid_formula(self) -> str | None:
        """The rule of `trapezoid_factor`, unless one of the two terms shares its row with another source."""
        budget = self.sheet.budget
        propagation = propagation_of(budget)
        pair = dominant_pair(propagation.components, budget.first_order.standard_uncertainty, propagation.correlations)
        rows = [self.row_of(line.number) for line in self.sheet.lines if line.only_source in pair]
        if len(rows) < len(pair):
            return None
        first, second = (f"ABS({self.cell('contribution', row)})" for row in rows)
        beta = f"(ABS({first}-{second})/({first}+{second}))"
        p = propagation.coverage or USUAL_PROBABILITY
        reach = f"IF({beta}>{p!r}/(2-{p!r}),{p!r}*(1+{beta})/2,1-SQRT((1-{p!r})*(1-{beta}^2)))"
        return f"{reach}/SQRT((1+{beta}^2)/6)"

    def root_sum(self, subtotal: int | None) -> str:
        """GUM eq. 16 for a subtotal's lines."""
        rows = [self.row_of(line.number) for line in self.sheet.lines if line.parent == subtotal]
        ranges = [
            self.page.address(self.columns["contribution"], first, last - first + 1) for first, last in _runs(rows)
        ]
        calls = [
            f"SUMSQ({','.join(ranges[start : start + _MOST_ARGUMENTS])})"
            for start in range(0, len(ranges), _MOST_ARGUMENTS)
        ]
        squares = "+".join(calls) or "0"
        if any(link.parent == subtotal for link in self.sheet.links):
            return f"SQRT(MAX({squares}+2*{self.covariances(_LINK_SUBTOTAL, self.row_of(subtotal))},0))"
        return f"SQRT({squares})"

    def covariances(self, key: str, row: int) -> str:
        """The sum of the covariances whose column `key` names this row."""
        named_rows = self.cells(key, self.first_link_row, self.last_link_row)
        terms = self.cells(_LINK_COVARIANCE, self.first_link_row, self.last_link_row)
        return f"SUMIF({named_rows},{row},{terms})"

    def row_of(self, line_number: int | None) -> int:
        """None is the parent of the outermost lines: the combined uncertainty."""
        return self.combined_row if line_number is None else _FIRST_LINE_ROW + line_number

    def cell(self, key: str, row: int) -> str:
        return self.page.address(self.columns[key], row)

    def cells(self, key: str, first_row: int, last_row: int) -> str:
        return f"{self.cell(key, first_row)}:{self.cell(key, last_row)}"

    def column(self, key: str) -> str:
        letter = xl_col_to_name(self.columns[key])
        return f"${letter}${_FIRST_LINE_ROW}:${letter}${self.combined_row - 1}"

    def put_contribution(self, row: int, value: float, formula: str | None, look: Look = PLAIN) -> None:
        self.put("contribution", row, value, formula, look)
        if self.sheet.has_relative:
            relative = f"100*ABS({self.cell('contribution', row)}/{self.cell('stated', _VALUE_ROW)})"
            self.put("relative", row, 100 * abs(value / self.sheet.value), relative, look)

    def put(self, key: str, row: int, value: str | float, formula: str | None = None, look: Look = PLAIN) -> None:
        """A column that the layout lacks is passed over."""
        if key in self.columns:
            if row >= _FIRST_LINE_ROW and not look.num_format:
                look = look._replace(num_format=_number_format(value))
            self.page.put(row, self.columns[key], value, formula, look)
