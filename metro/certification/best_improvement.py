"""Which single improvement would shrink U most."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from metro.certification.ledger import MEASUREMENT
from metro.certification.steps.values import Value
from metro.gum.budget import propagation_of
from metro.gum.correlation import combined
from metro.gum.source import Source


@dataclass(frozen=True)
class Improvement:
    """Halving this source takes the mean relative U over the levels from `before` to `after`."""

    contribution: str
    source: str
    before: float
    after: float


def best_improvement(values: Sequence[Value]) -> Improvement:
    rows: dict[tuple[str, ...], set[Source]] = defaultdict(set)
    for value in values:
        for source, path in propagation_of(value.budget).paths.items():
            rows[tuple(name for name in path if name != MEASUREMENT)[:2]].add(source)

    def mean_u(halved: set[Source]) -> float:
        return fmean(_relative_u(value, halved) for value in values)

    after, names = min((mean_u(sources), names) for names, sources in rows.items())
    return Improvement(contribution=names[0], source=names[-1], before=mean_u(set()), after=after)


def _relative_u(value: Value, halved: set[Source]) -> float:
    propagation = propagation_of(value.budget)
    components = {
        source: component / 2 if source in halved else component for source, component in propagation.components.items()
    }
    return value.coverage_factor / value.diffusivity * combined(components, propagation.correlations)
