"""From each shot's refits to the rows of the Fit window in the budgets.

Which rule was followed is told from those rows. If the formulas do not arrive at the figure of each, as when a
laboratory evaluates the contribution in its own way, there are no such sheets.
"""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from metro.certification.steps.values import CertifiedValue
from metro.contributions.fit_window import NOISE_FACTOR
from metro.flash.fitting.refits import Refits
from metro.gum.budget_table import TableLine
from metro.gum.correlation import components_of
from metro.languages import Phrase
from metro.measurement.series import Series, UsedShot
from metro.report.budget.budget_page import BudgetPage
from metro.report.budget.page import Page
from metro.report.budget.summary_page import Number, TablePage
from metro.report.budget.trace.table import Cells, Table, agree, derived, runs_of, trace_page
from metro.report.budget.trace.values import Values, series_labels, shots_table

# In the order of `Refits.windows` and `Refits.lengths`.
WINDOWS = [
    f"Rise {rise},\ndecay {decay} t½"
    for rise in ("0.5–1.5", "0.8–1.2", "0.6–1.3", "1–2")
    for decay in ("6–8", "7–11", "9–12")
]
LENGTHS = [f"Record cut at {length} t½" for length in (5, 8, 12)]
# The rows that each rule gives a budget, and the refits that each row is made of.
_SPREAD: dict[str, list[str]] = {Phrase("term.window_spread", count=len(WINDOWS)): WINDOWS}
_MISFIT: dict[str, list[str]] = {Phrase("term.window_misfit"): WINDOWS, Phrase("term.length_misfit"): LENGTHS}

_REFITS = (
    "The change of α, in per cent, when only a part of the record is fitted. A window is the baseline, a part of the "
    "rise and a part of the decay, in half times t½ from the pulse. In a short record the decay’s parts and the cuts "
    "move up in proportion."
)
_MEANS = "The plain mean over a specimen’s shots. It is zero for a specimen without refits."
_NOISE = "The standard deviation that the records’ noise alone gives it, by the covariances of the fits."
_BEYOND_NOISE = f"The root of mean² − ({NOISE_FACTOR} × noise)², with the mean’s sign; zero if noise explains it all."
_SLOPES = "The change of a specimen’s α if time zero is taken later."
_OFFSETS = (
    "One timing offset is fitted to all specimens and levels, and corrected. A refit’s changes would move that "
    "correction by this many µs. These figures are metro’s own: the weights of that joint fit are not retraced."
)
_TIMED = "The change less the specimen’s sensitivity to time zero × that shift."
_LEVELS = "The sum of the specimens’ changes, each times the weight of its errors on the sheet '{sheet}'."
_ON_FUNCTION = "The sum of the levels’ changes, each times its weight in the stated value on the sheet '{sheet}'."
_ROWS = (
    "Each row is the root mean square of its refits’ changes, and the budget’s sheet takes it from here. The last "
    "column points back to that sheet’s subtotal, which the certificate prints; it also holds any stated term."
)


def window_pages(values: Values, budgets: Sequence[BudgetPage], prefix: str) -> list[Page]:
    """`budgets` are those of the stated values. Their rows are pointed to the new pages."""
    lines = [{line.name: line for line in budget.sheet.lines if line.name in _SPREAD | _MISFIT} for budget in budgets]
    any_line = {name: line for of_one in lines for name, line in of_one.items()}
    rule = _MISFIT if any_line.keys() >= _MISFIT.keys() else _SPREAD
    if any(name not in any_line or len(any_line[name].sources) != len(refits) for name, refits in rule.items()):
        return []
    refits_page = trace_page(f"{prefix}Refits", "the shots’ refits for the Fit window")
    page = trace_page(f"{prefix}Fit window", "from the refits to the Fit window of each budget")
    changes = _of_specimens(values, refits_page, page, beyond_noise=rule is _MISFIT)
    if values.result.timing:
        changes = _after_timing(values, page, changes, [any_line[name] for name in rule])
    changes = _of_stated_values(values, page, changes)

    table = Table(page, "The rows of the budgets / %", _ROWS, values.stated_labels, first_column=2)
    ties = []
    for name, refits in rule.items():
        columns = [changes[refit] for refit in refits]
        cells = table.add(name, [_root_mean_square([column[row] for column in columns]) for row in range(len(lines))])
        ties += [(budgets[row], of_one[name], cells[row]) for row, of_one in enumerate(lines) if name in of_one]
    if not all(agree(cell.value, budget.percent(budget.row_of(line.number))[0]) for budget, line, cell in ties):
        return []
    for budget, line, cell in ties:
        budget.take_percent_from(line, str(cell))
        budget.add_note(f"The row '{line.name}' comes from the sheet '{page.name}'.")
    table.add("Fit window", map(_subtotal, values.stated, budgets, lines))
    return [refits_page, page]


def _subtotal(value: CertifiedValue, budget: BudgetPage, lines: dict[str, TableLine]) -> str | Number:
    if value.contributions.get("fit_window") is None:
        return "not evaluated"
    return next((derived(*budget.percent(budget.row_of(line.parent))) for line in lines.values()), "as stated")


def _of_specimens(values: Values, refits_page: TablePage, page: TablePage, beyond_noise: bool) -> dict[str, Cells]:
    """By refit, the change of each specimen at each level."""
    all_series = values.result.series
    shots = [_refitted(series, beyond_noise) for series in all_series]
    runs = runs_of(map(len, shots))
    all_refits = [refits for of_one in shots for _, refits in of_one]
    owners = [(series, shot) for series, of_one in zip(all_series, shots, strict=True) for shot, _ in of_one]
    of_shots = shots_table(refits_page, _REFITS, owners)
    names = WINDOWS + LENGTHS if beyond_noise else WINDOWS
    labels = series_labels(all_series)

    table = Table(page, "Mean change of each specimen / %", _MEANS, labels)
    changes = [(refits.windows or ()) + refits.lengths for refits in all_refits]
    means = {}
    for at, name in enumerate(names):
        column = of_shots.add(name, [100 * of_shot[at] for of_shot in changes])
        means[name] = table.add(name, [_mean(column.part(rows)) for rows in runs])
    if not beyond_noise:
        return means

    of_noise = Table(page, "Noise of that mean / %", _NOISE, labels)
    table = Table(page, "Change beyond the noise / %", _BEYOND_NOISE, labels)
    misfits = {}
    for at, name in enumerate(names):
        noise = of_noise.add(name, [_noise_of_mean([refits.noise[at] for refits in all_refits[rows]]) for rows in runs])
        misfits[name] = table.add(name, [_beyond(means[name][row], noise[row]) for row in range(len(runs))])
    return misfits


def _refitted(series: Series, with_noise: bool) -> list[tuple[UsedShot, Refits]]:
    pairs = zip(series.shots, series.refits, strict=True) if series.refits else ()
    return [(shot, refits) for shot, refits in pairs if (refits.noise if with_noise else refits.windows)]


def _after_timing(
    values: Values, page: TablePage, changes: dict[str, Cells], lines: list[TableLine]
) -> dict[str, Cells]:
    """The correction takes sensitivity × shift from every specimen, so the most sensitive one shows the shift."""
    all_series = values.result.series
    per_microsecond = [100 * series.per_second * 1e-6 for series in all_series]
    most = int(np.argmax(np.abs(per_microsecond)))
    errors = [errors for level in values.levels for errors in level.series_errors][most]
    components = components_of(errors.carried)
    corrected = [
        100 * components.get(source, 0.0) * math.sqrt(len(line.sources)) for line in lines for source in line.sources
    ]

    labels = series_labels(all_series)
    slopes = Table(page, "Sensitivity to time zero", _SLOPES, labels).add("% per µs", per_microsecond, "0.000E+00")
    of_shifts = Table(
        page, "Shift of the timing correction / µs", _OFFSETS, {"Level / K": ["all"], "Specimen": ["all"]}
    )
    table = Table(page, "Change after the timing correction / %", _TIMED, labels)
    timed = {}
    for (name, column), after in zip(changes.items(), corrected, strict=True):
        shift = of_shifts.add(name, [(column[most].value - after) / per_microsecond[most]])
        timed[name] = table.add(name, [_less(column[row], slopes[row], shift) for row in range(len(all_series))])
    return timed


def _of_stated_values(values: Values, page: TablePage, changes: dict[str, Cells]) -> dict[str, Cells]:
    sheet = values.page.name
    table = Table(page, "Change of each level / %", _LEVELS.format(sheet=sheet), values.level_labels, first_column=2)
    of_levels = {name: table.add(name, values.to_levels(column)) for name, column in changes.items()}
    explanation = _ON_FUNCTION.format(sheet=sheet) if values.result.function else "That of its own level."
    table = Table(page, "Change of each stated value / %", explanation, values.stated_labels, first_column=2)
    return {name: table.add(name, values.to_stated(column)) for name, column in of_levels.items()}


def _mean(shots: Cells) -> float | Number:
    return derived(fmean(shots.values), f"AVERAGE({shots})") if shots.values else 0.0


def _noise_of_mean(shots: list[float]) -> float:
    return 100 * math.hypot(*shots) / len(shots) if shots else 0.0


def _beyond(mean: Cells, noise: Cells) -> Number:
    value = math.copysign(math.sqrt(max(mean.value**2 - (NOISE_FACTOR * noise.value) ** 2, 0)), mean.value)
    return derived(value + 0.0, f"SIGN({mean})*SQRT(MAX({mean}^2-({NOISE_FACTOR}*{noise})^2,0))")


def _less(change: Cells, slope: Cells, shift: Cells) -> Number:
    return derived(change.value - slope.value * shift.value, f"{change}-{slope}*{shift}")


def _root_mean_square(changes: list[Cells]) -> Number:
    """They stand side by side."""
    value = math.sqrt(fmean(change.value**2 for change in changes))
    return derived(value, f"SQRT(SUMSQ({changes[0]}:{changes[-1]})/{len(changes)})")
