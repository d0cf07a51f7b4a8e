"""Budgets as CSV: unrounded, with all columns of both layouts. `metro audit` reads it."""

import math
from collections.abc import Iterator, Sequence

from metro.gum.budget_table import TableLine
from metro.report.budget.sheet import COMBINED, EXPANDED, Sheet
from metro.report.budget.text_table import result_of
from metro.report.typesetting.csv_text import write_csv

_TITLES = (
    "measurand",
    "source",
    "type",
    "estimate",
    "estimate unit",
    "value",
    "unit",
    "distribution",
    "divisor",
    "standard uncertainty",
    "sensitivity",
    "contribution",
    "dof",
    "share/%",
    "part of",
    "note",
)


def csv_text(sheets: Sequence[Sheet]) -> bytes:
    rows: list[Sequence[object]] = [_TITLES]
    for sheet in sheets:
        for record in _records(sheet):
            record["measurand"] = sheet.name
            rows.append([record.get(title, "") for title in _TITLES])
    return write_csv(rows)


def dof_cell(dof: float) -> float | str:
    return "infinite" if math.isinf(dof) else dof


def _records(sheet: Sheet) -> Iterator[dict[str, object]]:
    for line in sheet.lines:
        yield _record_of(line, sheet)
    for parent in dict.fromkeys(link.parent for link in sheet.links):
        yield {
            "source": "Correlation",
            "contribution": sheet.covariance(parent),
            "part of": sheet.subtotal_name(parent),
            "note": "its square, with its sign, adds to the variance",
        }
    estimate = {"estimate": sheet.value, "estimate unit": sheet.unit}
    yield {
        "source": COMBINED,
        **estimate,
        "contribution": sheet.combined,
        "dof": dof_cell(sheet.budget.dof),
        "part of": EXPANDED,
    }
    interval = [f"{result_of(sheet)}."] if sheet.is_sampled else []
    yield {
        "source": EXPANDED,
        **estimate,
        "divisor": sheet.budget.coverage_factor,
        "contribution": sheet.expanded,
        "note": " ".join([*interval, *sheet.notes, *sheet.warnings]),
    }


def _record_of(line: TableLine, sheet: Sheet) -> dict[str, object]:
    record: dict[str, object] = {
        "source": line.name,
        "type": line.type,
        "contribution": line.contribution,
        "dof": dof_cell(line.dof),
        "share/%": 100 * line.share,
        "part of": sheet.subtotal_name(line.parent),
    }
    if line.estimate:
        record["estimate"], record["estimate unit"] = line.estimate
    if term := line.term:
        record["value"] = term.stated
        record["unit"] = term.unit
        record["distribution"] = term.distribution
        record["divisor"] = term.divisor
        record["standard uncertainty"] = term.standard
        record["sensitivity"] = term.sensitivity
    return record
