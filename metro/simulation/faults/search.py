"""The size from which a fault is noticed, by bisection over its round sizes.

A faulty campaign is compared with the same campaign, with the same noise, without the fault. The instrument has none
of its stated errors, and what the noise does is taken off, so an error of α is the fault's own.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro.certification.certify import certify_shots
from metro.certification.rules import Rules
from metro.certification.steps.shots import JudgedShot
from metro.errors import InputError
from metro.flash.records import Thermogram
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.finding import Finding, hold
from metro.simulation.coverage_test import fitted_as_simulated
from metro.simulation.drawn_errors import Errors
from metro.simulation.faults.fault import Fault, FaultKind
from metro.simulation.faults.kinds import kind_named
from metro.simulation.rig import Rig

REFUSED = "no_value"  # Stands for a hold where the shots cannot be certified at all.
# A charge that the faultless campaign has too is new if U has grown by this factor, which rounding cannot hide.
_GROWN = 1.25
_WIDEST_GAP = 4  # Rungs between the sizes that are tried above the threshold: a factor of 6.3.


@dataclass(frozen=True)
class LevelOutcome:
    """`error` and `expanded_uncertainty` are relative to the true value."""

    temperature: float
    error: float
    expanded_uncertainty: float

    @property
    def stated_uncertainty(self) -> float:
        """U over the certified value."""
        return self.expanded_uncertainty / (1 + self.error)


@dataclass(frozen=True)
class Outcome:
    """One simulated campaign. Its `findings` are the charges and holds that the fault has brought."""

    levels: tuple[LevelOutcome, ...]
    findings: tuple[Finding, ...]

    @property
    def noticed(self) -> bool:
        return bool(self.findings)

    @property
    def held(self) -> bool:
        return any(finding.effect == "hold" for finding in self.findings)

    @property
    def wrong(self) -> bool:
        """It could be issued, and the truth lies outside U at some level."""
        return not self.held and any(abs(level.error) > level.expanded_uncertainty for level in self.levels)

    @property
    def largest_error(self) -> float:
        return max((level.error for level in self.levels), key=abs, default=0.0)


@dataclass(frozen=True)
class Trial:
    """The runs at one size. What it says, most of them say."""

    size: float
    outcomes: tuple[Outcome, ...]

    @property
    def noticed(self) -> bool:
        return 2 * sum(outcome.noticed for outcome in self.outcomes) > len(self.outcomes)

    @property
    def wrong(self) -> bool:
        return 2 * sum(outcome.wrong for outcome in self.outcomes) > len(self.outcomes)

    @property
    def typical(self) -> Outcome:
        """The first run that is noticed if most are, and unnoticed if not."""
        return next(outcome for outcome in self.outcomes if outcome.noticed == self.noticed)


@dataclass(frozen=True)
class Detection:
    """`trials` are the sizes that were tried, smallest first."""

    kind: str
    trials: tuple[Trial, ...]

    @property
    def unnoticed(self) -> Trial | None:
        """The largest size that is not noticed."""
        return next((trial for trial in reversed(self.trials) if not trial.noticed), None)

    @property
    def noticed_from(self) -> Trial | None:
        unnoticed = self.unnoticed
        return next((trial for trial in self.trials if not unnoticed or trial.size > unnoticed.size), None)

    @property
    def unnoticed_error(self) -> float | None:
        errors = [trial.typical.largest_error for trial in self.trials if not trial.noticed]
        return max(errors, key=abs, default=None)

    @property
    def wrong_from(self) -> Trial | None:
        """The smallest size that leaves the truth outside U, with no hold."""
        return next((trial for trial in self.trials if trial.wrong), None)


@dataclass(frozen=True)
class FaultTest:
    """`faultless` is the first run without a fault, with all its charges and holds."""

    rules: str
    runs: int
    seed: int
    faultless: Outcome
    detections: tuple[Detection, ...]
    limits: tuple[str, ...]


class Search:
    def __init__(self, rig: Rig, rules: Rules, runs: int, seed: int) -> None:
        self.rig = rig
        self._rules = rules
        self.runs = runs
        self.seed = seed
        self._faultless_fits: dict[tuple[int, int], tuple[Thermogram, JudgedShot]] = {}  # By run and shot.
        self.faultless = [self._certified(run, ()) for run in range(runs)]
        if not all(outcome.levels for outcome in self.faultless):
            raise InputError("a simulated campaign gave no value without a fault; the records are too poor to simulate")

    def detect(self, names: Sequence[str]) -> list[Detection]:
        """A worker is given the kinds by name, since their functions cannot be sent to it."""
        return [self._detect(kind_named(name)) for name in names]

    def _detect(self, kind: FaultKind) -> Detection:
        ladder = _Ladder(self, kind)
        threshold = ladder.find_the_threshold()
        ladder.try_larger_sizes(threshold)
        ladder.find_where_the_truth_leaves_u()
        return Detection(kind.id, ladder.trials())

    def outcome(self, fault: Fault, run: int) -> Outcome:
        faultless = self.faultless[run]
        faulty = self._certified(run, (fault,))
        known = {(finding.name, finding.effect) for finding in faultless.findings}
        new = [finding for finding in faulty.findings if (finding.name, finding.effect) not in known]
        if not new and _has_grown(faulty, faultless):
            new = [finding for finding in faulty.findings if finding.effect == "charged"]
        by_noise = {level.temperature: level.error for level in faultless.levels}
        levels = [replace(level, error=level.error - by_noise.get(level.temperature, 0.0)) for level in faulty.levels]
        return Outcome(tuple(levels), tuple(new))

    def _certified(self, run: int, faults: Sequence[Fault]) -> Outcome:
        campaign, records = self.rig.fire(Errors(), np.random.default_rng([self.seed, 2, run]), faults)
        try:
            result = certify_shots(campaign, self._fitted(run, campaign, records), self._rules)
        except InputError:
            return Outcome((), (hold(REFUSED),))
        truths = self.rig.design.truths
        levels = []
        for value in result.certified:
            truth = min(truths, key=lambda truth: abs(truth.temperature - value.temperature))
            true = truth.at(value.temperature)
            levels.append(
                LevelOutcome(truth.temperature, value.diffusivity / true - 1, value.expanded_uncertainty / true)
            )
        findings = [finding for finding in result.findings if finding.effect != "note"]
        return Outcome(tuple(levels), tuple(findings))

    def _fitted(self, run: int, campaign: LoadedCampaign, records: Sequence[Thermogram]) -> list[JudgedShot]:
        """A record that the fault has left alone keeps its fit from the faultless campaign, which comes first."""
        shots = []
        for at, (entry, record) in enumerate(zip(campaign.shots, records, strict=True)):
            known = self._faultless_fits.get((run, at))
            if known and np.array_equal(known[0].signal, record.signal):
                shots.append(known[1])
            else:
                shots.append(fitted_as_simulated(campaign, entry, record))
                self._faultless_fits.setdefault((run, at), (record, shots[-1]))
        return shots


class _Ladder:
    """The sizes of one kind, and the runs that have been made at each. A rung is the index of a size."""

    def __init__(self, search: Search, kind: FaultKind) -> None:
        self._search = search
        self._faults = [Fault(kind, size) for size in kind.sizes(search.rig.scales)]
        self._outcomes: dict[int, list[Outcome]] = defaultdict(list)

    def trials(self) -> tuple[Trial, ...]:
        return tuple(Trial(self._faults[rung].size, tuple(self._outcomes[rung])) for rung in sorted(self._outcomes))

    def find_the_threshold(self) -> int:
        """One run for each size finds it roughly. Only the sizes on either side of it need a majority."""
        count = len(self._faults)
        threshold = bisect_left(range(count), True, key=lambda rung: self._first_run(rung).noticed)
        while threshold < count and not self._mostly_noticed(threshold):
            threshold += 1
        while threshold > 0 and self._mostly_noticed(threshold - 1):
            threshold -= 1
        return threshold

    def try_larger_sizes(self, threshold: int) -> None:
        """A fault that is noticed may be charged too little, or missed again, until it is so large that it is held."""
        last_tried = threshold
        for rung in range(threshold, len(self._faults)):
            if rung in self._outcomes or rung - last_tried >= _WIDEST_GAP:
                last_tried = rung
                if self._first_run(rung).held:
                    return

    def find_where_the_truth_leaves_u(self) -> None:
        if wrong := [rung for rung in self._outcomes if self._first_run(rung).wrong]:
            covered = max((rung for rung in self._outcomes if rung < min(wrong)), default=-1)
            bisect_left(range(covered + 1, min(wrong)), True, key=lambda rung: self._first_run(rung).wrong)

    def _first_run(self, rung: int) -> Outcome:
        if not self._outcomes[rung]:
            self._add_a_run(rung)
        return self._outcomes[rung][0]

    def _mostly_noticed(self, rung: int) -> bool:
        """Runs are added until the rest could not change the majority."""
        outcomes = self._outcomes[rung]
        while True:
            noticed = sum(outcome.noticed for outcome in outcomes)
            if 2 * noticed > self._search.runs:
                return True
            if 2 * (len(outcomes) - noticed) >= self._search.runs:
                return False
            self._add_a_run(rung)

    def _add_a_run(self, rung: int) -> None:
        outcomes = self._outcomes[rung]
        outcomes.append(self._search.outcome(self._faults[rung], run=len(outcomes)))


def _has_grown(faulty: Outcome, faultless: Outcome) -> bool:
    before = {level.temperature: level.stated_uncertainty for level in faultless.levels}
    return any(level.stated_uncertainty > _GROWN * before.get(level.temperature, np.inf) for level in faulty.levels)
