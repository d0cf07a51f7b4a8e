"""The JSON of `metro budget`, in each measurand's own unit."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import combinations
from typing import Any

from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.report.budget.sheet import Sheet
from metro.report.typesetting.json_text import dump, finite

_MOST_CORRELATED = 30  # Measurands. The number of their pairs grows as the square.


def monte_carlo_json(run: MonteCarlo) -> dict[str, Any]:
    public = {field.name: getattr(run, field.name) for field in fields(run) if not field.name.startswith("_")}
    return public | {"verdict": run.verdict}


def budgets_json(title: str, sheets: Sequence[Sheet], warnings: Sequence[str]) -> str:
    pairs = combinations([sheet.budget for sheet in sheets[:_MOST_CORRELATED]], 2)
    correlations = [{"between": [a.name, b.name], "r": a.correlation(b)} for a, b in pairs]
    results = [result_json(sheet) | _further_keys(sheet) for sheet in sheets]
    return dump({"title": title, "results": results, "correlations": correlations, "warnings": warnings})


def _further_keys(sheet: Sheet) -> dict[str, Any]:
    """Those that a campaign's results.json does not have."""
    return {
        "method": sheet.budget.method,
        "interval": [sheet.scale * end for end in sheet.budget.interval],
        "correlated_rows": _correlated_rows(sheet),
        "notes": sheet.notes,
    }


def _correlated_rows(sheet: Sheet) -> list[dict[str, Any]]:
    """Without these, the totals could not be recomputed. Rows are counted from zero."""
    return [{"rows": [link.first, link.second], "r": link.r} for link in sheet.links]


def result_json(sheet: Sheet) -> dict[str, Any]:
    budget = sheet.budget
    rows = [
        {
            "source": line.name,
            "part_of": None if line.parent is None else sheet.lines[line.parent].name,
            "subtotal": line.term is None,
            "type": line.type,
            "distribution": line.term.distribution if line.term else None,
            "standard_uncertainty": line.term.standard if line.term else None,
            "unit": line.term.unit if line.term else None,
            "sensitivity": line.term.sensitivity if line.term else None,
            "contribution": line.contribution,
            "dof": finite(line.dof),
            "share": line.share,
            "basis": line.only_source.uncertainty.basis if line.only_source else None,
        }
        for line in sheet.lines
    ]
    result: dict[str, Any] = {
        "name": sheet.name,
        "unit": sheet.unit,
        "value": sheet.value,
        "standard_uncertainty": sheet.combined,
        "dof": finite(budget.dof),
        "coverage_factor": budget.coverage_factor,
        "expanded_uncertainty": sheet.expanded,
        "budget": rows,
        "warnings": sheet.warnings,
    }
    if sheet.monte_carlo:
        result["monte_carlo"] = monte_carlo_json(sheet.monte_carlo)
    return result
