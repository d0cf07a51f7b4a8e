"""Budget files, their tables, and the audit of printed ones."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from metro.errors import MetroWarning, located
from metro.files.budgets.audit.reader import read_audit_table
from metro.files.budgets.budget_file import Library
from metro.files.disk.output import publish_named
from metro.files.text.toml import top_level_keys
from metro.gum.budget import Budget
from metro.gum.studies.audit import Audit, audit
from metro.report.budget.export import export, known_layout
from metro.report.budget.sheet import Sheet, sheet_of
from metro.report.budget.summary_page import Summary


def read_budgets(path: str | os.PathLike[str]) -> dict[str, Budget]:
    """Read a budget file.

    Args:
        path: The TOML file.

    Returns:
        The `metro.Budget` of each measurand, by name.

    Example:
        >>> import metro
        >>> round(metro.read_budgets("budgets/gum-h1.toml")["l"].standard_uncertainty)
        32
    """
    library = Library()
    file = library.read(Path(path))
    for warning in library.warnings():
        warnings.warn(warning, MetroWarning, stacklevel=2)
    return file.budgets


def write_budgets(
    budgets: Budget | Iterable[Budget] | Mapping[str, Budget],
    path: str | os.PathLike[str],
    *,
    layout: str = "ea",
    title: str = "Uncertainty budget",
) -> None:
    """Write budget tables, or a chart of their shares.

    Args:
        budgets: One `metro.Budget`, or several.
        path: It ends in .csv, .md, .tex, .docx, .html, .pdf, .xlsx or .json, or for a chart in .png or .svg.
        layout: "ea" for that of EA-4/02, or "nmij".
        title: It stands above the tables.

    Returns:
        Nothing. The file appears whole or not at all.

    Example:
        >>> import metro
        >>> metro.write_budgets(metro.read_budgets("budgets/gum-h1.toml"), "gauge-block.md")
    """
    if isinstance(budgets, Budget):
        budgets = [budgets]
    elif isinstance(budgets, Mapping):
        budgets = budgets.values()
    sheets = [sheet_of(budget) for budget in budgets]
    write_sheets(title, sheets, known_layout(layout), [Path(path)], inputs=())


def write_sheets(
    title: str,
    sheets: Sequence[Sheet],
    layout: str,
    paths: Sequence[Path],
    inputs: Iterable[Path],
    summary: Summary | None = None,
) -> None:
    """All are rendered before any is written, and none replaces one of the `inputs`."""
    contents = {}
    for path in paths:
        with located(path):
            contents[path] = export(title, sheets, layout, path.suffix, summary)
    publish_named(contents, inputs)


def is_campaign(path: Path) -> bool:
    """A campaign's folder or file, as against a budget file."""
    if path.is_dir():
        return True
    keys = top_level_keys(path)
    return "measurands" not in keys and bool(keys & {"shots", "specimens", "instrument"})


def audit_table(path: Path, columns: Mapping[str, str] | None = None) -> Audit:
    """`columns` says what a column holds, by its title or number."""
    found = read_audit_table(path, columns or {})
    return audit(found.entries, found.notes, found.readings)
