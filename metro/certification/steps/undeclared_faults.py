"""Between steps 3 and 4: examine all series for faults that nobody declared, and charge what they could do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from metro.certification.ledger import Ledger, budget_of
from metro.certification.steps.thickness_set import Combination, Evaluated, covariance_of
from metro.contributions import model
from metro.contributions.examination.causes import ODD_LEVEL, TIME_ZERO
from metro.contributions.examination.discs import Discs, odd_discs, trend_rivals
from metro.contributions.examination.explanation import MOST_NAMED, Explanation, named
from metro.contributions.examination.misfit import Misfit
from metro.contributions.examination.odd_level import LEAST_LEVELS, odd_level
from metro.contributions.examination.picture import StackPicture, picture_of
from metro.contributions.examination.remainder import unexplained
from metro.flash.arrays import Array
from metro.languages import Phrase
from metro.measurement.finding import charged

_NEGLIGIBLE = 0.2  # Of a series' u, and so a tenth of its U.
_MOST_COMPARED = 400
_ADDS_MUCH = 1.5  # A second cause that raises the charge so many times gets two of the three names.


@dataclass(frozen=True)
class Suspicion:
    """`charge` is the largest relative standard uncertainty that it costs, at any of these `temperatures`."""

    causes: tuple[Phrase, ...] = ()
    charge: float = 0.0
    temperatures: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Examination:
    misfit: Suspicion
    trend: Suspicion
    disagreement: tuple[Phrase, ...]  # What would explain any between the discs.
    odd_disc: float  # How far off one disc lies, where nothing but that explains it.
    picture: StackPicture | None
    delay: float  # In seconds, where that is among the explanations of the residuals.


def examine(
    ledger: Ledger, levels: list[list[Evaluated]], misfit: Misfit | None
) -> tuple[list[list[Evaluated]], Examination]:
    """The `misfit` is that of the series before any correction for timing."""
    everything = [evaluated for level in levels for evaluated in level]
    corrected = np.zeros(len(everything))
    pricing = _Pricing(ledger, everything)
    rivals = misfit.rivals if misfit else []
    stacks = misfit.stacks if misfit else None
    causes: tuple[Phrase, ...] = ()
    of_misfit = np.zeros(len(everything))
    if misfit:
        pairs = zip(misfit.stacks.all_series, everything, strict=True)
        corrected = np.log([before.diffusivity / after.series.diffusivity for before, after in pairs])
        corrected += misfit.stacks.freed
        causes, of_misfit = _charge_misfit(pricing, misfit, corrected)

    discs = _discs(levels)
    also_of_discs = [rival for rival in rivals if discs.is_explained_by(rival.all_biases - corrected)]
    of_discs = [] if also_of_discs else trend_rivals(discs, stacks)
    # One fault may show both ways, so the trend adds only what the misfit has not charged.
    of_trend = pricing.material(np.sqrt((pricing.of(of_discs, 0 * corrected) ** 2 - of_misfit**2).clip(0)))
    odd = [] if also_of_discs else odd_discs(discs)
    by_pattern = sorted([*of_discs, *odd], key=lambda explanation: -explanation.score)

    with_charges = iter(
        _with_charges(ledger, evaluated, {model.MISFIT: by_misfit, model.TREND: by_trend})
        for evaluated, by_misfit, by_trend in zip(everything, of_misfit.tolist(), of_trend.tolist(), strict=True)
    )
    examination = Examination(
        misfit=_suspicion(causes, of_misfit, everything),
        trend=_suspicion(named(by_pattern) if of_discs else (), of_trend, everything),
        disagreement=named(also_of_discs or by_pattern),
        odd_disc=float(np.abs(odd[0].biases).max()) if odd and not of_discs else 0.0,
        picture=picture_of(stacks, rivals) if stacks else None,
        delay=stacks.size_of(TIME_ZERO)[0] if stacks and TIME_ZERO.name in named(rivals) else 0.0,
    )
    return [[next(with_charges) for _ in level] for level in levels], examination


def with_odd_level(ledger: Ledger, levels: list[Combination], transitions: Sequence[float]) -> list[Combination]:
    """R(its departure), since the level may be wrong or the material may really do so."""
    if len(levels) < LEAST_LEVELS:
        return levels
    kelvin = np.array([combination.level.temperature for combination in levels])
    values = np.array([combination.diffusivity for combination in levels])
    expanded = np.array([budget_of(1.0, combination.errors).expanded_uncertainty for combination in levels])
    if not (odd := odd_level(kelvin, values, expanded, transitions)):
        return levels
    place, departure = odd
    level, errors = levels[place].level, levels[place].errors
    error = ledger.error(ledger.contribution(model.Model.id), model.odd_level(departure), level)
    finding = charged("odd_level", [level.temperature], change=abs(departure), rivals=ODD_LEVEL)
    errors = replace(errors, direct=errors.direct + error, findings=(*errors.findings, finding))
    return [*levels[:place], replace(levels[place], errors=errors), *levels[place + 1 :]]


class _Pricing:
    """What explanations cost each series, given what its budget holds already."""

    def __init__(self, ledger: Ledger, everything: Sequence[Evaluated]) -> None:
        self._ledger = ledger
        self._everything = everything
        self._budget = cache(self._budget_of)

    def of(self, rivals: Sequence[Explanation], corrected: Array) -> Array:
        charges = np.zeros(len(corrected))
        for index in range(len(charges)) if rivals else ():
            charges[index] = model.charge(rivals, index, corrected.item(index), self._budget(index))
        return self.material(charges)

    def material(self, charges: Array) -> Array:
        """They are dropped if they could move no value by a tenth of its U."""
        for index in np.flatnonzero(charges).tolist():
            if charges[index] > _NEGLIGIBLE * math.hypot(*self._budget(index).values()):
                return charges
        return np.zeros(len(charges))

    def _budget_of(self, index: int) -> dict[str, float]:
        _, shares = self._ledger.assess(1.0, self._everything[index].errors)
        return {share.id: share.included for share in shares}


def _charge_misfit(pricing: _Pricing, misfit: Misfit, corrected: Array) -> tuple[tuple[Phrase, ...], Array]:
    """The causes to name, and each series' charge."""
    causes = named(misfit.rivals)
    if misfit.is_declared:
        return causes, np.zeros(len(corrected))
    charges = pricing.of(misfit.rivals, corrected)
    if misfit.needs_two_causes or not charges.any():  # A harmless cause may hide another.
        of_both = pricing.of(misfit.seconds, corrected)
        if of_both.sum() > _ADDS_MUCH * charges.sum():
            causes = tuple(dict.fromkeys([*causes[:1], *named(misfit.seconds)]))[:MOST_NAMED]
        elif misfit.needs_two_causes:
            causes = tuple(dict.fromkeys([*causes[: MOST_NAMED - 1], *named(misfit.seconds)]))[:MOST_NAMED]
        charges = np.maximum(charges, of_both)
    if remainder := unexplained(misfit.stacks, misfit.left):
        charges = np.maximum(charges, pricing.of([remainder], np.zeros(len(charges))))
        causes = (*causes[: MOST_NAMED - 1], remainder.cause)
    return causes, charges


def _discs(levels: list[list[Evaluated]]) -> Discs:
    everything = [evaluated for level in levels for evaluated in level]
    # Of a very large campaign only some levels are compared, since the cost grows as the cube of the series.
    stride = math.ceil(len(everything) / _MOST_COMPARED)
    chosen = {level[0].series.level for level in sorted(levels, key=len, reverse=True)[::stride]}
    compared = [place for place, (series, _) in enumerate(everything) if series.level in chosen]
    return Discs(
        all_series=[series for series, _ in everything],
        logarithms=np.array([math.log(series.diffusivity) for series, _ in everything]),
        compared=compared,
        covariance=covariance_of([model.for_detection(everything[place].errors.carried) for place in compared]),
    )


def _with_charges(ledger: Ledger, evaluated: Evaluated, charges: dict[Phrase, float]) -> Evaluated:
    series, errors = evaluated
    for name, charge in charges.items():
        if charge:
            error = ledger.error(ledger.contribution(model.Model.id), model.term(name, charge), series.level)
            errors = replace(errors, carried=errors.carried + error)
    return Evaluated(series, errors)


def _suspicion(causes: tuple[Phrase, ...], charges: Array, everything: Sequence[Evaluated]) -> Suspicion:
    temperatures = [series.temperature for (series, _), charge in zip(everything, charges, strict=True) if charge]
    return Suspicion(causes, float(charges.max()), tuple(dict.fromkeys(temperatures)))
