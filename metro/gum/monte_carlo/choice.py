"""Which result a budget states: that of first order, or Monte Carlo's where first order fails.

A quick look at the model and the inputs finds the budgets in doubt. Only for these are trials run, and they decide.
"""

import math
from typing import NamedTuple

from metro.gum.coverage import coverage_factor
from metro.gum.linear_propagation import Figures, Linear, propagation_of
from metro.gum.monte_carlo.linearity import nonlinearity
from metro.gum.monte_carlo.propagation import (
    FEWEST_ADAPTIVE_TRIALS,
    MOST_MISS,
    MonteCarlo,
    figures_of,
    monte_carlo,
    reach_beyond_linear,
)
from metro.gum.quantity import nests_of
from metro.gum.source import MOST_NAMED

_DECIDING_TRIALS = 100_000  # They give an interval's ends to about 1 % of U.
_ROUNDING_ERROR = 1e-6  # Of the largest component: what the trials leave where correlated ones cancel.
# Each of these moves the ends of a 95 % interval by about u/10.
_MOST_SHIFT = 0.1  # Of u.
_MOST_SKEWNESS = 0.2


class Choice(NamedTuple):
    """The stated `figures`, with the `run` that they come from if first order fails, and what is to be said of them."""

    figures: Figures
    run: MonteCarlo | None = None
    warnings: tuple[str, ...] = ()


def choice_for(budget: Linear, asked: MonteCarlo | None = None) -> Choice:
    """A run that was `asked` for may find a failure that the quick look misses. If it is long enough, it is stated."""
    is_long = asked is not None and asked.trials >= FEWEST_ADAPTIVE_TRIALS
    doubt = curvature_of(budget) or _asymmetry(budget)
    if not doubt and not (asked and _is_missed(budget, asked, either_way=False)):
        return Choice(budget.first_order)

    run = asked if asked and is_long else monte_carlo([budget], _DECIDING_TRIALS)[0]
    if not propagation_of(budget).is_singular and not _is_missed(budget, run, either_way=bool(doubt)):
        confirmed = f"Monte Carlo confirms the linear interval within {100 * MOST_MISS:g} % of U, although {doubt}."
        return Choice(budget.first_order, warnings=(confirmed,) if doubt else ())

    if not is_long:
        (run,) = monte_carlo([budget], seed=asked.seed if asked else None)
    figures = figures_of(run)
    cause = doubt or "its interval is too narrow or misplaced"
    warnings = [f"First-order (linear) propagation fails here: {cause}. The result is that of Monte Carlo."]
    if figures.standard_uncertainty != run.standard_uncertainty:
        warnings.append(
            "The trials have no stable mean or standard deviation. The value is their median, "
            "and the standard uncertainty is half the width of their central 68 %."
        )
    return Choice(figures, run, (*warnings, *run.warnings))


def curvature_of(budget: Linear) -> str | None:
    """Why the model's first-order standard uncertainty is in doubt; None if it holds."""
    propagation = propagation_of(budget)
    uncertainty = budget.first_order.standard_uncertainty * propagation.scale
    return nonlinearity(propagation.quantity, propagation.correlations, uncertainty)


def _is_missed(budget: Linear, run: MonteCarlo, *, either_way: bool) -> bool:
    """Whether the linear interval falls short at an end, or with `either_way` overshoots it (JCGM 101, 8.2).

    What few degrees of freedom add to the linear interval is caution, and does not count as overshooting.
    """
    linear = budget.first_order
    miss = reach_beyond_linear(run)
    if either_way:
        reach = coverage_factor(math.inf, run.coverage) * linear.standard_uncertainty
        miss = max(miss, run.interval[0] - (linear.value - reach), linear.value + reach - run.interval[1])
    low, high = run.linear_interval
    largest = max(map(abs, propagation_of(budget).components.values()), default=0.0)
    return miss > MOST_MISS * (high - low) / 2 + _ROUNDING_ERROR * largest


def _asymmetry(budget: Linear) -> str | None:
    """Whether inputs that are not symmetric shift or skew the result. Expectations add, and so do third moments."""
    propagation = propagation_of(budget)
    total = budget.first_order.standard_uncertainty
    shifts = {}
    skews = {}
    for source, component in propagation.components.items():
        shape = source.uncertainty.shape
        if shape and total and component and (shape.mean or shape.skewness):
            shifts[source] = shape.mean * component / total
            skews[source] = shape.skewness * (component / total) ** 3
    if not shifts or any(nest.is_linearised for nest in nests_of(propagation.quantity)):
        return None
    shift = math.fsum(shifts.values())
    if abs(shift) > _MOST_SHIFT:
        side = "above" if shift > 0 else "below"
        effect = f"the expectation lies {side} the linear value by {abs(shift):.2g} times its standard uncertainty"
    elif abs(math.fsum(skews.values())) > _MOST_SKEWNESS:
        effect = "the result’s distribution is skewed"
    else:
        return None
    largest_first = sorted(shifts, key=lambda source: (-abs(shifts[source]) - abs(skews[source]), source.serial))
    names = ", ".join(dict.fromkeys(source.path[0] for source in largest_first[:MOST_NAMED]))
    return f"not all inputs are symmetric ({names}), and {effect}"
