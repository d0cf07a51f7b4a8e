"""The loss model, which errs the same way in every shot, and so is one shared error.

NMIJ: R(5 % of the relative difference between the half-time value and the fitted value).
Measured: the spread of defensible models, which differ in how much the rim loses.
"""

from collections.abc import Iterator
from statistics import fmean

from metro.certification.contribution import Contribution, Finding, bounded, computed, needs_the_curves, stated
from metro.certification.contributions.alternatives import change_under
from metro.certification.series import Series

_SHARE_OF_CORRECTION = 0.05
_STEP = 0.1


def _evaluate(series: Series) -> Iterator[Finding]:
    ratios = [shot.fit.parker / shot.fit.diffusivity for shot in series.shots if shot.fit.parker]
    model = series.shots[0].fit.model
    if len(ratios) < len(series.shots):
        yield needs_the_curves("heat_loss")
    elif series.measured and series.specimen.diameter and model in ("disc", "slab"):
        as_disc = change_under(series, "disc") if model == "slab" else 0.0
        per_rim = (change_under(series, "disc", rim_ratio=1 + _STEP) - as_disc) / _STEP
        yield stated(series.campaign.instrument.rim_statement, per_rim, name="Loss from the rim")
        if model == "slab":
            yield computed("A slab fitted to a disc", as_disc)
    else:
        yield bounded("5 % of the loss correction", _SHARE_OF_CORRECTION * fmean(abs(ratio - 1) for ratio in ratios))


CONTRIBUTION = Contribution("heat_loss", "Heat loss", _evaluate)
