"""R(5 % of the relative difference between the half-time value and the fitted value).

The loss model errs the same way in every shot, so this is one shared error.
"""

from collections.abc import Iterator
from statistics import fmean

from metro.certification._contribution import Contribution, Finding, bounded, needs_the_curves
from metro.certification._series import Series

_SHARE_OF_CORRECTION = 0.05


def _evaluate(series: Series) -> Iterator[Finding]:
    ratios = [shot.fit.parker / shot.fit.diffusivity for shot in series.shots if shot.fit.parker]
    if len(ratios) < len(series.shots):
        yield needs_the_curves("heat_loss")
    else:
        yield bounded("5 % of the loss correction", _SHARE_OF_CORRECTION * fmean(abs(ratio - 1) for ratio in ratios))


CONTRIBUTION = Contribution("heat_loss", "Heat loss", _evaluate)
