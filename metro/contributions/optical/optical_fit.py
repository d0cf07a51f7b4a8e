"""What every fit of the optics is charged with, and the evidence that it needs."""

import math
from collections.abc import Iterator
from statistics import fmean

from metro.contributions.terms import Missing, Outcome, computed
from metro.languages import Phrase
from metro.measurement.series import Series

# A parameter whose true value is zero stops there in half of the shots. That moves their mean α by up to this share of
# one shot's standard error, which no number of shots reduces.
_BIAS_AT_A_BOUND = 1 / math.sqrt(2 * math.pi)


def of_any_optical_fit(series: Series, unresolved: str) -> Iterator[Outcome]:
    """`unresolved` says what is needed where the model cautions against a shot."""
    error = fmean(shot.relative_error for shot in series.shots)
    yield computed(Phrase("term.fit_bias"), _BIAS_AT_A_BOUND * error)
    if any(shot.fit.cautioned for shot in series.shots):
        yield Missing(unresolved)
    if not series.specimen.diameter:
        # An ignored rim moves such a fit two to seven times as far as a slab's.
        yield Missing("the specimen’s diameter, for the loss from its rim")
