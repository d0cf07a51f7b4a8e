"""A sweep as a workbook, in which U, the CMC and their ratio are formulas."""

from metro.gum.sweeps.sweep import Swept
from metro.report.budget.csv_table import dof_cell
from metro.report.budget.page import BOLD, Look, Page, xlsx
from metro.report.sweep.table import notes_of, statement_of, titles_of

# Rows are counted from one, as formulas count them. The coefficients stand in B3 and B4.
_TITLES_ROW = 6
_CMC = {"quadrature": "SQRT($B$3^2+($B$4*A{row})^2)", "linear": "$B$3+$B$4*ABS(A{row})"}
_COLUMN_WIDTH = 19


def sweep_workbook(title: str, swept: Swept) -> bytes:
    page = Page("Sweep", frozen=(_TITLES_ROW, 0))
    page.put(1, 0, title, look=BOLD)
    page.put(2, 0, statement_of(swept))
    for row, name, coefficient in ((3, "Constant term", swept.formula.a), (4, "Factor of the input", swept.formula.b)):
        page.put(row, 0, name)
        page.put(row, 1, coefficient)
    for column, text in enumerate([*titles_of(swept), "U / CMC"]):
        page.put(_TITLES_ROW, column, text, look=Look(bold=True, align="right"))
        page.widths[column] = _COLUMN_WIDTH

    for row, (x, value, standard, dof, k) in enumerate(zip(*swept.table, strict=True), start=_TITLES_ROW + 1):
        cmc = float(swept.formula(x))
        for column, number in enumerate([x, value, standard, dof_cell(dof), k]):
            page.put(row, column, number)
        page.put(row, 5, k * standard, f"E{row}*C{row}")
        page.put(row, 6, cmc, _CMC[swept.formula.form].format(row=row))
        page.put(row, 7, k * standard / cmc if cmc else "", f'IF(G{row}>0,F{row}/G{row},"")')
    for at, note in enumerate([*notes_of(swept), *swept.warnings], start=row + 2):
        page.put(at, 0, note)
    return xlsx([page])
