"""The coverage test: does the stated interval hold the true value as often as it claims?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtr, betaincinv

from metro.certification.certify import certified_values
from metro.certification.rules import RULES, Rules
from metro.certification.steps.shots import JudgedShot, fitted_shot
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.records import Setup, Thermogram
from metro.measurement.campaign import LoadedCampaign, ShotEntry
from metro.simulation.design import Truth
from metro.simulation.drawn_errors import Errors
from metro.simulation.rig import Rig

CLAIMED = 0.95
_FALSE_ALARM = 0.005


@dataclass(frozen=True)
class LevelCoverage:
    """`interval` is Clopper and Pearson's, at 95 %. Bias and U are relative means. A run with no value is a miss."""

    temperature: float
    coverage: float
    interval: tuple[float, float]
    bias: float
    rms_error_over_u: float
    expanded_uncertainty: float
    under_covered: bool


@dataclass(frozen=True)
class Coverage:
    rules: str
    levels: tuple[LevelCoverage, ...]
    coverage: float
    rms_error_over_u: float

    @property
    def under_covered(self) -> bool:
        return any(level.under_covered for level in self.levels)


@dataclass(frozen=True)
class Validation:
    """`results` start with the campaign's own rules. `limits` say what was assumed, or not simulated."""

    runs: int
    seed: int
    omitted: tuple[str, ...]
    results: tuple[Coverage, ...]
    limits: tuple[str, ...]

    @property
    def least_passing(self) -> float:
        """The lowest coverage at a level that so many runs do not reject."""
        return _least_held(self.runs) / self.runs


def _least_held(runs: int) -> int:
    return int(np.searchsorted(bdtr(np.arange(runs + 1), runs, CLAIMED), _FALSE_ALARM))


def run_campaigns(rig: Rig, seed: int, omitted: Sequence[str], runs: Sequence[tuple[int, Errors]]) -> list[Array]:
    """For each run, by rules and level: the relative error, u and U. Its number alone seeds its noise."""
    all_rules = RULES.values()
    truths = rig.design.truths
    outcomes = []
    for number, errors in runs:
        campaign, records = rig.fire(errors, np.random.default_rng([seed, 1, number]))
        shots = fitted_shots(campaign, records)
        outcome = np.full((len(all_rules), len(truths), 3), math.nan)
        for row, rules in zip(outcome, all_rules, strict=True):
            try:
                values = certified_values(campaign, shots, rules)
            except InputError:
                continue
            row[:] = against_truths(values, truths, omitted)
        outcomes.append(outcome)
    return outcomes


def against_truths(values: Sequence[CertifiedValue], truths: Sequence[Truth], omitted: Sequence[str] = ()) -> Array:
    """A row for each truth: the relative error, u and U of the nearest value, or NaN."""
    rows = np.full((len(truths), 3), math.nan)
    for value in values:
        at = min(range(len(truths)), key=lambda at: abs(truths[at].temperature - value.temperature))
        rows[at] = _judged(value, truths[at], omitted)
    return rows


def fitted_shots(campaign: LoadedCampaign, records: Sequence[Thermogram]) -> list[JudgedShot]:
    return [fitted_as_simulated(campaign, entry, record) for entry, record in zip(campaign.shots, records, strict=True)]


def fitted_as_simulated(campaign: LoadedCampaign, entry: ShotEntry, record: Thermogram) -> JudgedShot:
    analysis = campaign.analysis
    return fitted_shot(entry.file, [record], _as_simulated(campaign.setup(entry)), analysis.model, analysis.method)


def _judged(value: CertifiedValue, truth: Truth, omitted: Sequence[str]) -> tuple[float, float, float]:
    true = truth.at(value.temperature)
    left_out = sum(share.included**2 for share in value.shares if share.id in omitted)
    standard = (
        math.sqrt(max((value.standard_uncertainty / value.diffusivity) ** 2 - left_out, 1e-16))
        * value.diffusivity
        / true
    )
    return value.diffusivity / true - 1, standard, value.coverage_factor * standard


def tally(outcomes: Sequence[Array], truths: Sequence[Truth], own: Rules) -> tuple[Coverage, ...]:
    results = []
    for rules, (error, standard, expanded) in zip(RULES, np.transpose(outcomes, (1, 3, 2, 0)), strict=True):
        if np.isnan(error).all(axis=1).any():
            raise InputError("no simulated campaign gave a value at some level; the records are too poor to simulate")
        held, squares = np.abs(error) <= expanded, (error / standard) ** 2
        levels = tuple(
            _level(
                truth,
                int(held[at].sum()),
                len(outcomes),
                *(float(np.nanmean(each[at])) for each in (error, squares, expanded)),
            )
            for at, truth in enumerate(truths)
        )
        results.append(Coverage(rules, levels, float(held.mean()), math.sqrt(np.nanmean(squares))))
    return tuple(sorted(results, key=lambda result: result.rules != own.name))


def _level(truth: Truth, held: int, runs: int, bias: float, square: float, expanded: float) -> LevelCoverage:
    upper = float(betaincinv(held + 1, runs - held, 0.975)) if held < runs else 1.0
    lower = float(betaincinv(held, runs - held + 1, 0.025)) if held else 0.0
    return LevelCoverage(
        truth.temperature,
        held / runs,
        (lower, upper),
        bias,
        math.sqrt(square),
        expanded,
        held < _least_held(runs),
    )


def _as_simulated(setup: Setup) -> Setup:
    """A pulse that each record brought is simulated as the rectangle with its centroid."""
    return replace(setup, pulse_shape=None) if setup.pulse_shape in ("lamp", "trace") else setup
