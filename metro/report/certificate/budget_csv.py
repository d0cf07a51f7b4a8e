"""The budgets per level and per specimen as CSV: a row for each contribution and total, unrounded."""

from collections.abc import Iterator

from metro.certification.results import Certification
from metro.certification.steps.values import Value
from metro.report.budget.csv_table import dof_cell
from metro.report.budget.sheet import COMBINED, EXPANDED
from metro.report.findings import qualifications
from metro.report.typesetting.csv_text import write_csv

_TITLES = (
    "temperature/K",
    "diffusivity/(m^2/s)",
    "id",
    "source",
    "type",
    "relative/%",
    "absolute/(m^2/s)",
    "dof",
    "k",
    "note",
    "remarks",
)


def level_budgets(result: Certification) -> bytes:
    return write_csv([_TITLES, *(row for value in result.stated for row in _rows(value, result))])


def specimen_budgets(result: Certification) -> bytes:
    values = [value for level in result.certified for value in level.specimens]
    rows = ((each.series.specimen_id, each.series.thickness, *row) for each in values for row in _rows(each, result))
    return write_csv([("specimen", "thickness/m", *_TITLES), *rows])


def _rows(value: Value, result: Certification) -> Iterator[tuple[object, ...]]:
    alpha = value.diffusivity
    where = (value.temperature, alpha)
    for share in value.shares:
        amounts = ("", "") if share.relative is None else (100 * share.relative, alpha * share.relative)
        note = "not evaluated: needs " + "; ".join(share.needs) if share.needs else ""
        if share.needs and share.included:
            note += f" (the total includes {100 * share.included:.3g} % for its known part)"
        yield *where, share.id, share.title, share.type, *amounts, "", "", note, ""
    note = "" if value.complete else "incomplete"
    remarks = " ".join(qualifications(result, value.temperature))
    dof = dof_cell(value.budget.dof)
    for id_, title, amount, k in (
        ("combined", COMBINED, value.standard_uncertainty, 1.0),
        ("expanded", EXPANDED, value.budget.expanded_uncertainty, value.coverage_factor),
    ):
        yield *where, id_, title, "", 100 * amount / alpha, amount, dof, k, note, remarks
