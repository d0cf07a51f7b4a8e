"""Propagation of distributions (JCGM 101, 7): running the trials, and their result."""

import math
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from metro.errors import InputError
from metro.gum.correlation import gather
from metro.gum.linear_propagation import Figures, Linear, propagation_of
from metro.gum.monte_carlo.histogram import Histogram
from metro.gum.monte_carlo.program import Program
from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.monte_carlo.validation import Trials
from metro.gum.quantity import nests_of
from metro.gum.source import Source
from metro.tabular import Tabular

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MIN_TRIALS = 1000
MAX_TRIALS = 10**9
DEFAULT_SEED = 1
FEWEST_ADAPTIVE_TRIALS = 500_000
_MOST_ADAPTIVE_TRIALS = 10_000_000
_BATCH = 25_000
_FEWEST_BATCHES = 10  # The results' standard errors come from the scatter of the batches.
_MOST_HELD = 1 << 22  # Numbers in memory at a time.
# The width of the Monte Carlo interval over that of the linear one.
_NOTICEABLY_WIDER = 1.005  # Below this, the intervals differ in their place rather than their width.
_FAR_WIDER = 3  # Above this, a percentage says little.
MOST_MISS = 0.05  # Of U. Rounding it may lower it by as much (EA-4/02, 6.3).


@dataclass(frozen=True)
class MonteCarlo(Tabular):
    """In the measurand's unit. `interval` is probabilistically symmetric; both have the probability `coverage`.

    `validated` says whether the linear interval's ends are within `tolerance` of it; None if that is undecided.
    """

    mean: float
    standard_uncertainty: float
    interval: tuple[float, float]
    shortest_interval: tuple[float, float]
    coverage: float
    trials: int
    seed: int
    linear_interval: tuple[float, float]
    tolerance: float
    validated: bool | None
    warnings: tuple[str, ...]
    _histogram: Histogram = field(repr=False, compare=False)
    _figures: Figures = field(repr=False, compare=False)

    def plot(self) -> "Figure":
        """The distribution of the trials, beside the linear one, with their intervals, as a Matplotlib figure."""
        return self._histogram.figure()

    @property
    def verdict(self) -> str:
        if self.validated:
            return "Monte Carlo confirms the linear result: the two coverage intervals agree to the digits quoted."
        if self.validated is None:
            return "There are too few trials to confirm or reject the linear result."
        sampled = _width(self.interval)
        linear = _width(self.linear_interval)
        opening = "Monte Carlo does not confirm the linear result, whose interval"
        if sampled and linear_covers(self):
            return f"{opening} is {100 * (linear / sampled - 1):.1f} % wider. The linear result is the more cautious."
        if sampled > _FAR_WIDER * linear:
            fault = "is far too narrow"
        elif sampled > _NOTICEABLY_WIDER * linear:
            fault = f"is {100 * (1 - linear / sampled):.1f} % too narrow"
        else:
            fault = "is misplaced"
        if reach_beyond_linear(self) <= MOST_MISS * linear / 2:
            return f"{opening} {fault}. Its ends fall short by less than {100 * MOST_MISS:g} % of U."
        return f"{opening} {fault}. Quote the Monte Carlo interval."

    def _table(self) -> list[dict[str, object]]:
        low, high = self.interval
        shortest_low, shortest_high = self.shortest_interval
        return [
            {
                "mean": self.mean,
                "standard_uncertainty": self.standard_uncertainty,
                "low": low,
                "high": high,
                "shortest_low": shortest_low,
                "shortest_high": shortest_high,
                "coverage": self.coverage,
                "trials": self.trials,
                "validated": self.validated,
            }
        ]


def histogram_of(run: MonteCarlo) -> Histogram:
    return run._histogram  # noqa: SLF001 (The one way to it, since it is no part of the public result.)


def figures_of(run: MonteCarlo) -> Figures:
    return run._figures  # noqa: SLF001 (Likewise.)


def reach_beyond_linear(run: MonteCarlo) -> float:
    """How far the Monte Carlo interval reaches beyond the linear one, at its worse end."""
    low, high = run.interval
    linear_low, linear_high = run.linear_interval
    return max(linear_low - low, high - linear_high)


def linear_covers(run: MonteCarlo) -> bool:
    """Whether the linear interval holds the Monte Carlo one, within the tolerance."""
    return reach_beyond_linear(run) <= run.tolerance


def _width(interval: tuple[float, float]) -> float:
    low, high = interval
    return high - low


def monte_carlo(budgets: Sequence[Linear], trials: int | None = None, seed: int | None = None) -> list[MonteCarlo]:
    """All budgets from the same draws. With no number of trials, until every result is stable (7.9)."""
    if seed is None:
        seed = DEFAULT_SEED
    if trials is not None and not MIN_TRIALS <= trials <= MAX_TRIALS:
        raise InputError(f"the number of trials must be from {MIN_TRIALS:,} to {MAX_TRIALS:,}, and is {trials:,}")
    if seed < 0:
        raise InputError("the seed must not be negative")
    adaptive = trials is None
    results = [budget.result for budget in budgets]
    program = Program(results)
    correlations = gather((), (nest for result in results for nest in nests_of(result)))
    sampler = Sampler(program.sources, correlations)
    measurands = [Trials(budget) for budget in budgets]
    batches = _batches(int(trials or _MOST_ADAPTIVE_TRIALS), program.width)
    done = 0
    with closing(_drawn_ahead(sampler, np.random.default_rng(seed), chain.from_iterable(batches))) as draws:
        for batch in batches:
            by_block = [program.departures(next(draws), count) for count in batch]
            by_measurand = zip(*by_block, strict=True)
            for measurand, blocks in zip(measurands, by_measurand, strict=True):
                measurand.add(np.concatenate(blocks))
            done += sum(batch)
            if adaptive and done >= FEWEST_ADAPTIVE_TRIALS and all(measurand.settled() for measurand in measurands):
                break
    return [
        _result(measurand, done, seed, (*sampler.warnings, *measurand.warnings(done, adaptive)))
        for measurand in measurands
    ]


def _batches(trials: int, arrays: int) -> list[list[int]]:
    """For each batch, the sizes of the blocks in which it is drawn. So many `arrays` of a block fit in memory."""
    batch_count = max(math.ceil(trials / _BATCH), _FEWEST_BATCHES)
    batch_sizes = _split_evenly(trials, batch_count)
    block_count = math.ceil(max(batch_sizes) * arrays / _MOST_HELD)
    return [_split_evenly(size, block_count) for size in batch_sizes]


def _split_evenly(total: int, pieces: int) -> list[int]:
    return np.diff(np.arange(pieces + 1) * total // pieces).tolist()


def _drawn_ahead(
    sampler: Sampler, generator: np.random.Generator, counts: Iterator[int]
) -> Generator[dict[Source, np.ndarray], None, None]:
    """One thread draws the next block while the last is evaluated. The numbers are those of drawing in turn."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(sampler.draw, generator, next(counts))
        for count in counts:
            ready = coming
            coming = thread.submit(sampler.draw, generator, count)
            yield ready.result()
        yield coming.result()


def _result(measurand: Trials, trials: int, seed: int, warnings: tuple[str, ...]) -> MonteCarlo:
    tally = measurand.tally
    estimate = measurand.budget.first_order.value
    low, high = (estimate + tally.symmetric()).tolist()
    shortest_low, shortest_high = (estimate + tally.shortest()).tolist()
    edges, fractions = tally.histogram()
    budget = measurand.budget
    linear_interval = (estimate - measurand.linear_half_width, estimate + measurand.linear_half_width)
    has_linear_result = not propagation_of(budget).is_singular
    histogram = Histogram(
        name=budget.name,
        unit=budget.unit,
        edges=tuple((estimate + edges).tolist()),
        fractions=tuple(fractions.tolist()),
        coverage=measurand.probability,
        symmetric=(low, high),
        shortest=(shortest_low, shortest_high),
        linear=linear_interval if has_linear_result else (estimate, estimate),
        estimate=estimate,
        standard=budget.first_order.standard_uncertainty if has_linear_result else 0.0,
        dof=budget.first_order.dof,
    )
    return MonteCarlo(
        mean=estimate + tally.mean,
        standard_uncertainty=tally.deviation,
        interval=(low, high),
        shortest_interval=(shortest_low, shortest_high),
        coverage=measurand.probability,
        trials=trials,
        seed=seed,
        linear_interval=linear_interval,
        tolerance=measurand.tolerance(),
        validated=measurand.validated(),
        warnings=warnings,
        _histogram=histogram,
        _figures=_figures(measurand, (low, high)),
    )


def _figures(measurand: Trials, interval: tuple[float, float]) -> Figures:
    """U reaches the interval's farther end, so that the value ± U holds all of it."""
    tally = measurand.tally
    departure, standard = (tally.mean, tally.deviation) if measurand.has_moments() else tally.median_and_spread()
    value = measurand.budget.first_order.value + departure
    expanded = max(abs(end - value) for end in interval)
    return Figures(value, standard, math.inf, expanded / standard if standard else 0.0, expanded, interval)
