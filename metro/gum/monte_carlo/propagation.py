"""Propagation of distributions (JCGM 101, 7), and the validation of the linear result (JCGM 101, 8)."""

import math
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from typing import Any, Protocol

import numpy as np

from metro.errors import InputError
from metro.gum.correlation import components_of, gather
from metro.gum.coverage import coverage_factor
from metro.gum.monte_carlo.program import Program
from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.monte_carlo.tally import Tally
from metro.gum.quantity import Quantity, nests_of, sensitivities_of
from metro.gum.rounding import significant
from metro.gum.source import Source
from metro.tabular import Tabular

MIN_TRIALS, MAX_TRIALS = 1000, 10**9
DEFAULT_SEED = 1
_ADAPTIVE = (500_000, 10_000_000)
_BATCH = 25_000
_HELD = 1 << 22  # Numbers in memory at a time.
_MOST_UNDEFINED = 0.01


class Linear(Protocol):
    """What Monte Carlo needs of a budget."""

    name: str
    value: float
    standard_uncertainty: float
    dof: float
    _propagation: Any

    @property
    def result(self) -> Quantity: ...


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

    @property
    def verdict(self) -> str:
        if self.validated:
            return "Monte Carlo confirms the linear result: the two coverage intervals agree to the digits quoted."
        if self.validated is None:
            return "There are too few trials to confirm or reject the linear result."
        own, linear = (high - low for low, high in (self.interval, self.linear_interval))
        opening = "Monte Carlo does not confirm the linear result, whose interval"
        if self.covered and own:
            return f"{opening} is {100 * (linear / own - 1):.1f} % wider. The linear result is the more cautious."
        how = "is far too narrow" if own > 3 * linear else "is misplaced"
        if 1.005 * linear < own <= 3 * linear:
            how = f"is {100 * (1 - linear / own):.1f} % too narrow"
        return f"{opening} {how}. Quote the Monte Carlo interval."

    @property
    def covered(self) -> bool:
        """Whether the linear interval holds the Monte Carlo one."""
        (low, high), (first, last) = self.interval, self.linear_interval
        return first - self.tolerance <= low and high <= last + self.tolerance

    def _table(self) -> list[dict[str, object]]:
        ends = dict(
            zip(("low", "high", "shortest_low", "shortest_high"), self.interval + self.shortest_interval, strict=True)
        )
        return [
            {
                "mean": self.mean,
                "standard_uncertainty": self.standard_uncertainty,
                **ends,
                "coverage": self.coverage,
                "trials": self.trials,
                "validated": self.validated,
            }
        ]


def monte_carlo(budgets: Sequence[Linear], trials: int | None = None, seed: int | None = None) -> list[MonteCarlo]:
    """All budgets from the same draws. With no number of trials, until every result is stable (7.9)."""
    seed = DEFAULT_SEED if seed is None else seed
    if trials is not None and not MIN_TRIALS <= trials <= MAX_TRIALS:
        raise InputError(f"the number of trials must be from {MIN_TRIALS:,} to {MAX_TRIALS:,}, and is {trials:,}")
    if seed < 0:
        raise InputError("the seed must not be negative")
    results = [budget.result for budget in budgets]
    program = Program(results)
    sampler = Sampler(program.sources, gather((), (nest for result in results for nest in nests_of(result))))
    runs, generator = [_Run(budget) for budget in budgets], np.random.default_rng(seed)
    most, done = int(trials or _ADAPTIVE[1]), 0
    batches = max(math.ceil(most / _BATCH), 10)
    sizes = np.diff(np.arange(batches + 1) * most // batches).tolist()
    blocks = math.ceil(max(sizes) * program.width / _HELD)
    counts = [np.diff(np.arange(blocks + 1) * size // blocks).tolist() for size in sizes]
    with closing(_drawn_ahead(sampler, generator, chain.from_iterable(counts))) as draws:
        for batch in counts:
            parts = [program.departures(next(draws), count) for count in batch]
            for run, pieces in zip(runs, zip(*parts, strict=True), strict=True):
                run.add(np.concatenate(pieces))
            done += sum(batch)
            if trials is None and done >= _ADAPTIVE[0] and all(run.settled() for run in runs):
                break
    return [run.result(done, seed, sampler.warnings, adaptive=trials is None) for run in runs]


def _drawn_ahead(
    sampler: Sampler, generator: np.random.Generator, counts: Iterator[int]
) -> Generator[dict[Source, np.ndarray], None, None]:
    """One thread draws the next block while the last is evaluated. The numbers are those of drawing in turn."""
    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(sampler.draw, generator, next(counts))
        for count in counts:
            ready, coming = coming, thread.submit(sampler.draw, generator, count)
            yield ready.result()
        yield coming.result()


class _Run:
    """One measurand's trials, as departures from its estimate."""

    def __init__(self, budget: Linear) -> None:
        self.budget, self.probability = budget, budget._propagation.coverage or 0.95
        self.tally = Tally(self.probability)
        self.reach = coverage_factor(budget.dof, self.probability) * budget.standard_uncertainty
        # With 2 degrees of freedom or fewer, t has no variance; a million samples scatter by about 4u or 1000u.
        self.wild = [
            source.path[-1]
            for source, part in components_of(budget.result).items()
            if source.uncertainty.distribution == "t"
            and source.uncertainty.dof <= 2
            and abs(part) * (4 if source.uncertainty.dof == 2 else 1000)
            > 0.2 * budget.standard_uncertainty * budget._propagation.scale
        ]

    def add(self, departures: np.ndarray) -> None:
        tally = self.tally
        tally.add(departures / self.budget._propagation.scale)
        if (share := tally.undefined / (tally.undefined + tally.count)) > _MOST_UNDEFINED:
            raise InputError(
                f"{self.budget.name}: the model has no real value in {100 * share:.1f} % of the trials; an input's "
                "distribution reaches outside what the model allows"
            )

    def tolerance(self) -> float:
        """7.9.2: half a unit in the second digit of the standard uncertainty."""
        size = self.budget.standard_uncertainty or float(np.ptp(self.tally.symmetric())) / 4
        return 0.5 * 10.0 ** (significant(size).adjusted() - 1) if size else 0.0

    def validated(self) -> bool | None:
        """8.2, with the trials' own error kept out of the verdict until it is below a fifth of the tolerance."""
        misses = np.abs(self.tally.symmetric() - [-self.reach, self.reach])
        doubt, tolerance = 2 * self.tally.errors()[2:], self.tolerance()
        if (doubt <= tolerance / 5).all() or (misses + doubt <= tolerance).all():
            return bool((misses <= tolerance).all())
        return False if (misses - 1.5 * doubt > tolerance).any() else None

    def stable(self) -> bool:
        # The Monte Carlo spread can be far above the linear one; its own second digit is then what counts.
        tolerance = max(self.tolerance(), float(np.ptp(self.tally.symmetric())) / 800)
        return bool((2 * self.tally.errors()[2 if self.wild else 0 :] <= tolerance).all())

    def settled(self) -> bool:
        return self.stable() and self.validated() is not None

    def result(self, trials: int, seed: int, warnings: list[str], adaptive: bool) -> MonteCarlo:
        tally, value, notes = self.tally, self.budget.value, list(warnings)
        if self.wild:
            notes.append(
                f"With two or fewer degrees of freedom ({', '.join(dict.fromkeys(self.wild[:5]))}), a t distribution "
                "has no standard deviation. Rely on the interval, not on the Monte Carlo mean or standard uncertainty."
            )
        stated = (source.uncertainty for source in sensitivities_of(self.budget.result))
        if self.budget.dof < 50 and any(each.dof < 50 and each.distribution != "t" for each in stated):
            notes.append('Monte Carlo does not allow for an input’s `dof` unless its distribution is "t".')
        if tally.undefined:
            notes.append(f"The model has no real value in {tally.undefined:,} trials, which are left out.")
        if not self.stable():
            notes.append(
                f"The Monte Carlo results are not stable to two digits after {trials:,} trials"
                + ("." if adaptive else "; run more.")
            )
        (low, high), (first, last) = (value + tally.symmetric()).tolist(), (value + tally.shortest()).tolist()
        linear = (value - self.reach, value + self.reach)
        return MonteCarlo(
            value + tally.mean,
            tally.deviation,
            (low, high),
            (first, last),
            self.probability,
            trials,
            seed,
            linear,
            self.tolerance(),
            self.validated(),
            tuple(notes),
        )
