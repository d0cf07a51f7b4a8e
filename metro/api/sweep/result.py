"""A sweep as Python's users get it, and its files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from metro.errors import located
from metro.files.disk.output import publish_named
from metro.gum.sweeps.sweep import Swept
from metro.report.sweep.export import export_sweep
from metro.report.sweep.table import records_of, statement_of
from metro.tabular import Tabular, for_notebooks

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep(Tabular):
    """`x` is in `input_unit`. `value`, the uncertainties and what `formula` gives are in `unit`."""

    def __init__(self, result: Swept, title: str, inputs: Sequence[Path]) -> None:
        self._swept = result
        self._title = title
        self._inputs = inputs
        table = result.table
        self.input_unit = result.span.unit
        self.unit = result.budget.unit
        self.x = table.x
        self.value = table.value
        self.standard_uncertainty = table.standard
        self.dof = table.dof
        self.coverage_factor = table.factor
        self.expanded_uncertainty = table.expanded
        self.formula = result.formula
        self.statement = statement_of(result)
        self.warnings = result.warnings

    def plot(self) -> "Figure":
        """The expanded uncertainty and the formula over the range."""
        from metro.report.sweep.plot import sweep_figure

        return for_notebooks(sweep_figure(self._swept))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table as .csv, .md, .tex, .docx, .html, .pdf, .xlsx or .json, or the plot as .png or .svg."""
        write_sweep(self._title, self._swept, [Path(path)], self._inputs)

    def __repr__(self) -> str:
        return f"<Sweep: {self.statement}>"

    def _table(self) -> list[dict[str, object]]:
        records = records_of(self._swept)
        if self.warnings:
            records[0]["warnings"] = " ".join(self.warnings)
        return records


def write_sweep(title: str, result: Swept, paths: Sequence[Path], inputs: Iterable[Path]) -> None:
    """All are rendered before any is written, and none replaces one of the `inputs`."""
    contents = {}
    for path in paths:
        with located(path):
            contents[path] = export_sweep(title, result, path.suffix)
    publish_named(contents, inputs)
