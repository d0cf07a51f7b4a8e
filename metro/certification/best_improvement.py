"""Which single improvement would shrink U most."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from metro.certification.ledger import MEASUREMENT
from metro.certification.steps.values import Value
from metro.gum.budget import propagation_of
from metro.gum.correlation import normalised, variance_parts
from metro.gum.source import Source

_Names = tuple[str, ...]  # A row of the budget: its contribution, and its own name.


@dataclass(frozen=True)
class Improvement:
    """Halving this source takes the mean relative U over the levels from `before` to `after`."""

    contribution: str
    source: str
    before: float
    after: float


def best_improvement(values: Sequence[Value]) -> Improvement:
    before = [value.budget.expanded_uncertainty / value.diffusivity for value in values]
    remaining = [_remaining_by_row(value) for value in values]

    def mean_u(halved: _Names) -> float:
        return fmean(relative * by_row.get(halved, 1.0) for relative, by_row in zip(before, remaining, strict=True))

    rows = {names for by_row in remaining for names in by_row}
    after, names = min((mean_u(names), names) for names in rows)
    return Improvement(contribution=names[0], source=names[-1], before=fmean(before), after=after)


def _remaining_by_row(value: Value) -> dict[_Names, float]:
    """The fraction of u that remains if one row's sources are halved.

    With y the value's error and x the row's part of it, var(y − x/2) = var(y) − cov(x, y) + var(x)/4.
    """
    propagation = propagation_of(value.budget)
    correlations = propagation.correlations
    _, components = normalised(propagation.components)
    rows: dict[_Names, dict[Source, float]] = defaultdict(dict)
    for source, path in propagation.paths.items():
        names = tuple(name for name in path if name != MEASUREMENT)[:2]
        rows[names][source] = components[source]

    total = math.fsum(variance_parts(components, components, correlations).values())
    if total <= 0:
        return dict.fromkeys(rows, 1.0)
    remaining = {}
    for names, row in rows.items():
        covariance = math.fsum(variance_parts(row, components, correlations).values())
        variance = math.fsum(variance_parts(row, row, correlations).values())
        remaining[names] = math.sqrt(max(total - covariance + variance / 4, 0.0) / total)
    return remaining
