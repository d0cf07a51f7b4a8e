"""The change of α when the specimen's temperature drifts, as a ramp over 20 half times."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from metro.contributions.contribution import Contribution, Missing, Outcome, computed, needs_the_curves, stated
from metro.contributions.worst_cases import rise
from metro.languages import Phrase
from metro.measurement.series import Series, per_drift

_TITLE = Phrase("contribution.drift")


def _uncorrected(series: Series) -> Iterator[Outcome]:
    """The stated drift; failing that, the slopes before the pulses."""
    if not (refits := series.refits):
        yield needs_the_curves("drift")
        return
    statement = series.campaign.instrument.drift
    rises = series.rises()
    per_ramp = np.array([refit.per_ramp for refit in refits])
    slopes = [refit.measured_ramp for refit in refits if refit.measured_ramp]
    if statement and rises:
        name = Phrase("term.stated_drift")
        yield stated(statement, series.carry(per_ramp / rises), name=name)
    elif len(slopes) == len(series.shots):
        ramps, errors = np.array(slopes).T
        # One signed variable: through the later steps it adds up to the bias that the slopes imply.
        yield computed(Phrase("term.baseline_slope"), series.carry(per_ramp * ramps), type="A")
        error = float(np.linalg.norm(series.influence * per_ramp * errors))
        name = Phrase("term.baseline_slope_error")
        yield computed(name, error, type="A", scope="series")
    else:
        yield Missing("[furnace] drift and [detector] sensitivity in the instrument file, or samples before the pulse")


def _after_correction(series: Series) -> Iterator[Outcome]:
    """The uncertainty of the level's drift, for which the shots have been corrected."""
    drift = series.drift
    if not (drift and series.refits):
        yield from _uncorrected(series)
        return
    change = drift.error * series.carry(per_drift(series.campaign, series.shots, drift))
    if drift.by_statement:
        yield computed(Phrase("term.blended_drift"), change, scope="all")
    else:
        yield computed(Phrase("term.measured_drift"), change, scope="level")


def _by_nmijs_rule(series: Series) -> Iterator[Outcome]:
    yield from _uncorrected(series)
    yield from rise.drift_on_a_weak_rise(series)


UNCORRECTED = Contribution("drift", _TITLE, _by_nmijs_rule)
AFTER_CORRECTION = replace(UNCORRECTED, evaluate=_after_correction)
