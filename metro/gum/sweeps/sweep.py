"""A budget over a range, with its formula and its warnings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from metro.errors import InputError, located
from metro.gum.budget import Budget, propagation_of, stated_run
from metro.gum.sweeps.formula import Formula, closest_formula
from metro.gum.sweeps.samples import Array, Evaluate, Samples, merged, samples_of
from metro.gum.sweeps.search import covering_formula
from metro.gum.sweeps.span import Span

_WHOLE_BUDGETS = 5  # Spread over the grid. They give the warnings, and check a quicker evaluation.
_MOST_SAMPLED = 101  # Points of the table, where first order fails.
_SAMPLED_BETWEEN = 20  # Further ones at which the formula is then checked.
_AGREEMENT = 1e-9
_LOOSEST = 2.0  # A formula so many times the budget describes it badly.
NEARLY_ZERO = 1e-100  # It stands in for zero where an uncertainty is relative to the value.
_AS_GOOD_AS_ZERO = 1e-80


@dataclass(frozen=True, eq=False)
class Swept:
    """`checked` has all points at which the formula was checked. `budget` is that at the range's upper end."""

    span: Span
    budget: Budget
    checked: Samples
    formula: Formula
    warnings: tuple[str, ...]

    @property
    def table(self) -> Samples:
        return self.checked.at(self.span.points)

    @property
    def largest_ratio(self) -> float:
        return self.formula.largest_ratio(self.checked.x, self.checked.expanded)


def swept(span: Span, budget_at: Callable[[float], Budget], forms: Sequence[str], quick: Evaluate | None) -> Swept:
    """`quick` evaluates many points at once. It is used only if it agrees with the whole budgets."""
    budget_at = lru_cache(2 * _WHOLE_BUDGETS)(budget_at)
    whole = _WholeBudgets(span, budget_at)
    grid = span.grid()
    spread = np.union1d(grid[np.linspace(0, len(grid) - 1, _WHOLE_BUDGETS, dtype=int)], grid[grid == 0])
    expected = whole.first_order(spread[::-1])
    if quick and not _agree(quick(expected.x), expected):
        quick = None

    def evaluate(x: Array) -> Samples:
        samples = whole.first_order(x) if quick is None else quick(x)
        is_finite = np.isfinite(samples.value) & np.isfinite(samples.standard)
        # A whole budget says what is wrong with the other points.
        samples = merged([samples.chosen(is_finite), whole.first_order(x[~is_finite])])
        return samples._replace(standard=np.where(samples.standard < _AS_GOOD_AS_ZERO, 0.0, samples.standard))

    formula, checked = covering_formula(evaluate, span, forms)
    extremes = checked.x[[checked.expanded.argmin(), checked.expanded.argmax()]]  # First order fails there first.
    examined = np.union1d(spread, extremes)
    whole.stated(examined)
    if whole.has_monte_carlo:
        checked = whole.stated(_points_for_monte_carlo(span, examined))
        formula = closest_formula(checked.x, checked.expanded, forms)
    warnings = list(whole.warnings.values())
    if whole.has_monte_carlo:
        warnings.append("Where the result is that of Monte Carlo, U reaches the farther end of its interval.")
    if (ratio := formula.largest_ratio(checked.x, checked.expanded)) > _LOOSEST:
        warnings.append(f"The formula is up to {ratio:.3g} times the budget. For a closer one, split the range.")
    return Swept(span, budget_at(span.ends[1]), checked, formula, tuple(warnings))


def _points_for_monte_carlo(span: Span, examined: Array) -> Array:
    """Each needs a run of its own, so they are few."""
    if len(span.points) > _MOST_SAMPLED:
        raise InputError(
            f"first-order propagation fails in this range, so each point needs Monte Carlo; "
            f"give at most {_MOST_SAMPLED} points, or narrow the range"
        )
    grid = span.grid()
    return np.unique([*span.points, *examined, *grid[:: len(grid) // _SAMPLED_BETWEEN]])


def _agree(first: Samples, second: Samples) -> bool:
    values_agree = np.allclose(first.value, second.value, rtol=0, atol=_AGREEMENT * np.abs(second.value).max())
    return values_agree and np.allclose(first.expanded, second.expanded, rtol=_AGREEMENT, atol=_AS_GOOD_AS_ZERO)


class _WholeBudgets:
    """It keeps the first warning of each kind."""

    def __init__(self, span: Span, budget_at: Callable[[float], Budget]) -> None:
        self.span = span
        self.budget_at = budget_at
        self.unit: str | None = None
        self.warnings: dict[str, str] = {}
        self.has_monte_carlo = False

    def first_order(self, x: Array) -> Samples:
        return samples_of(x, (self._budget(each).first_order for each in x.tolist()))

    def stated(self, x: Array) -> Samples:
        """What the budgets state, which is Monte Carlo's result where first order fails."""
        return samples_of(x, map(self._examined, x.tolist()))

    def _examined(self, x: float) -> Budget:
        budget = self._budget(x)
        with located(f"at {self.span.place(x)}"):
            self.has_monte_carlo |= stated_run(budget) is not None
        for warning in budget.warnings:
            kind = re.sub(r"[-+]?\d[\d.e+-]*", "", warning)
            self.warnings.setdefault(kind, f"At {self.span.place(x)}: {warning}")
        return budget

    def _budget(self, x: float) -> Budget:
        with located(f"at {self.span.place(x)}"):
            budget = self.budget_at(x)
            if propagation_of(budget).is_singular:
                raise InputError("the model has no derivative, so no first-order budget exists; narrow the range")
            if self.unit not in (None, budget.unit):
                raise InputError(f"the result is in {budget.unit}, and elsewhere in {self.unit}; keep to one unit")
        self.unit = budget.unit
        return budget
