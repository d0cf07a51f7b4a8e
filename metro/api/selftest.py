"""Replay published examples, and write the record of it."""

import platform
import tomllib
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from metro.api.budget import audit_table
from metro.api.fit import fit
from metro.api.written import Written, publish_with_pdf, try_layout
from metro.files.budgets.budget_file import Library
from metro.flash.models.slab import axial_roots
from metro.gum.monte_carlo.propagation import monte_carlo
from metro.report.typesetting.json_text import dump
from metro.report.typesetting.pdf import render_pdf
from metro.report.typesetting.templates import render
from metro.version import __version__

_TRIALS = 1_000_000
_LIBRARIES = ("numpy", "scipy", "uncertainties", "pint", "pydantic")


@dataclass(frozen=True)
class Check:
    example: str
    result: str
    published: float
    computed: float
    tolerance: float

    @property
    def passed(self) -> bool:
        return abs(self.computed - self.published) <= self.tolerance


def examples_folder() -> Path:
    """A wheel carries the repository's budgets/ inside the package."""
    package = Path(__file__).parents[1]
    return package / "examples" if (package / "examples").is_dir() else package.parent / "budgets"


def run_checks() -> list[Check]:
    folder = examples_folder()
    examples = tomllib.loads((folder / "published-results.toml").read_text(encoding="utf-8"))["examples"]
    return [*(check for example in examples for check in _budget_checks(folder, example)), *_other_checks(folder)]


def _budget_checks(folder: Path, example: dict[str, Any]) -> Iterator[Check]:
    """Each key is a measurand and one of its results, such as "l u" or "R r X"."""
    budgets = Library().read(folder / example["file"]).budgets
    sampled = any(" mc " in key for key in example["results"])
    runs = dict(zip(budgets, monte_carlo(list(budgets.values()), _TRIALS), strict=True)) if sampled else {}
    for key, (published, tolerance) in example["results"].items():
        name, what = key.split(" ", 1)
        budget = budgets[name]
        linear = budget.first_order
        found = {
            "value": ("value", linear.value),
            "u": ("standard uncertainty", linear.standard_uncertainty),
            "dof": ("degrees of freedom", linear.dof),
            "k": ("coverage factor", linear.coverage_factor),
            "U": ("expanded uncertainty", linear.expanded_uncertainty),
            **{
                f"r {other}": (f"correlation with {other}", budget.correlation(each) or 0.0)
                for other, each in budgets.items()
            },
        }
        if run := runs.get(name):
            found |= {
                "mc mean": ("Monte Carlo mean", run.mean),
                "mc u": ("Monte Carlo standard uncertainty", run.standard_uncertainty),
                "mc low": ("symmetric interval, low end", run.interval[0]),
                "mc high": ("symmetric interval, high end", run.interval[1]),
                "mc shortest low": ("shortest interval, low end", run.shortest_interval[0]),
                "mc shortest high": ("shortest interval, high end", run.shortest_interval[1]),
                "mc validated": ("linear result validated (1 or 0)", float(run.validated is not False)),
            }
        yield Check(example["name"], f"{name}: {found[what][0]}", published, found[what][1], tolerance)


def _other_checks(folder: Path) -> Iterator[Check]:
    for biot, root in ((0.05, 3.1731049), (0.5, 3.4310143), (1.0, 3.6731944), (1.5, 3.8794820)):
        yield Check(
            "Blumm and Opfermann, Table 1",
            f"second root at Biot number {biot:g}",
            root,
            float(axial_roots(biot)[1]),
            1e-7,
        )
    fourier, orders = np.linspace(0.005, 2, 1000), np.arange(1, 60)[:, None]
    parker = fit(fourier, 1 + 2 * ((-1.0) ** orders * np.exp(-((orders * np.pi) ** 2) * fourier)).sum(axis=0), 1e-3)
    yield Check("Parker’s curve, fitted", "diffusivity in mm²/s", 1.0, parker.diffusivity * 1e6, 1e-6)
    yield Check("Parker’s curve, fitted", "Fourier number at half rise", 0.138785, parker.half_time, 1e-6)
    verdicts = [row.verdict for row in audit_table(folder / "nmij-table-1.csv").rows]
    yield Check("Akoshima and Baba, Table 1", "audit: rows that disagree", 0, verdicts.count("disagrees"), 0)


def write_record(checks: list[Check], out: Path) -> Written:
    environment = {"metro": __version__, "Python": platform.python_version(), "system": platform.platform()}
    record = {
        "date": date.today(),
        "passed": all(check.passed for check in checks),
        "environment": environment | {name: version(name) for name in _LIBRARIES},
        "checks": [asdict(check) | {"passed": check.passed} for check in checks],
    }
    pdf = try_layout(render_pdf, render("selftest.html", record))
    return publish_with_pdf(out, "software-validation.pdf", pdf, {"software-validation.json": dump(record).encode()})
