"""R(5 % of the relative difference between the half-time value and the fitted value).

The loss model errs the same way in every shot, so this is one shared error.
"""

from collections.abc import Iterator
from statistics import fmean

from metro.certification._contribution import Contribution, Finding, bounded
from metro.certification._series import Series

_SHARE_OF_CORRECTION = 0.05


def _evaluate(series: Series) -> Iterator[Finding]:
    correction = fmean(abs(shot.fit.parker / shot.fit.diffusivity - 1) for shot in series.shots)
    yield bounded("5 % of the loss correction", _SHARE_OF_CORRECTION * correction)


CONTRIBUTION = Contribution("heat_loss", "Heat loss", _evaluate)
