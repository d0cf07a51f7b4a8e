"""A Shewhart chart of single values, whose limits come from its own first points.

Each point is judged by the points before it alone, so a later point never changes an earlier verdict.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, stdev
from typing import Literal

WARNING = 2  # Standard deviations from the centre.
ACTION = 3
# Limits are set from ten points, once more from twenty, and then stay: limits that moved on would follow a drift.
BASELINES = (10, 20)
SAME_SIDE = 11  # In a row on one side. The centre is itself uncertain, so a shorter run comes too often by chance.
TREND = 7  # So many that all rise or all fall come by chance once in 2520 times.
_LEAST_DEVIATION = 1e-4  # Rounded results can be all alike, and limits of no width would fail every other value.

Rule = Literal["action", "two_of_three", "same_side", "trend"]


@dataclass(frozen=True)
class Limits:
    """The mean and the standard deviation of `count` points."""

    centre: float
    deviation: float
    count: int

    def score(self, value: float) -> float:
        return (value - self.centre) / self.deviation


@dataclass(frozen=True)
class Verdict:
    """`limits` are those in force for the point; None while there are too few points before it."""

    limits: Limits | None
    broken: tuple[Rule, ...] = ()
    warning: bool = False  # Whether the point is beyond a warning limit.


def judge_points(values: Sequence[float], sound: Sequence[bool]) -> list[Verdict]:
    """`values` are relative deviations. A point that is not `sound`, or that breaks a rule, sets no limit."""
    verdicts = []
    baseline: list[float] = []
    limits = None
    for index, value in enumerate(values):
        verdict = Verdict(None)
        if limits:
            recent = [limits.score(point) for point in values[max(index + 1 - SAME_SIDE, 0) : index + 1]]
            verdict = Verdict(limits, _broken_rules(recent), warning=abs(recent[-1]) > WARNING)
        verdicts.append(verdict)
        if sound[index] and not verdict.broken:
            baseline.append(value)
            if len(baseline) in BASELINES:
                limits = Limits(fmean(baseline), max(stdev(baseline), _LEAST_DEVIATION), len(baseline))
    return verdicts


def _broken_rules(scores: Sequence[float]) -> tuple[Rule, ...]:
    """The rules that the last of these points breaks. Scores are in standard deviations from the centre."""
    side = 1 if scores[-1] > 0 else -1
    outward = [side * score for score in scores]
    steps = [later - earlier for earlier, later in pairwise(scores[-TREND:])]
    broken: list[Rule] = []
    if outward[-1] > ACTION:
        broken.append("action")
    if outward[-1] > WARNING and max(outward[-3:-1]) > WARNING:
        broken.append("two_of_three")
    if min(outward[-SAME_SIDE:]) > 0:
        broken.append("same_side")
    if min(steps) > 0 or max(steps) < 0:
        broken.append("trend")
    return tuple(broken)
