"""The change of α when the specimen's temperature drifts, as a ramp over 20 half times.

NMIJ: as stated. Measured: the shots are corrected for the level's drift, and its uncertainty is charged.
"""

from collections.abc import Iterator

import numpy as np

from metro.certification.contribution import Contribution, Finding, Missing, computed, needs_the_curves, stated
from metro.certification.series import Series, per_drift


def _evaluate(series: Series) -> Iterator[Finding]:
    if not (refits := series.refits):
        yield needs_the_curves("drift")
        return
    statement, rises = series.campaign.instrument.drift, series.rises()
    per_ramp = np.array([each.per_ramp for each in refits])
    measured = [each.measured_ramp for each in refits if each.measured_ramp]
    if drift := series.drift:
        change = drift.error * series.carry(per_drift(series.campaign, series.shots, drift))
        yield computed(
            "Drift, as stated and measured" if drift.by_statement else "Drift, as measured",
            change,
            scope="all" if drift.by_statement else "level",
        )
    elif statement and rises:
        yield stated(statement, series.carry(per_ramp / rises), name="Drift over 20 half times")
    elif len(measured) == len(series.shots):
        ramps, errors = np.array(measured).T
        # One signed variable: through the later steps it adds up to the bias that the slopes imply.
        yield computed("Slope before the pulse", series.carry(per_ramp * ramps), type="A")
        error = float(np.linalg.norm(series.influence * per_ramp * errors))
        yield computed("Standard error of that slope", error, type="A", scope="series")
    else:
        yield Missing("[furnace] drift and [detector] sensitivity in the instrument file, or samples before the pulse")


CONTRIBUTION = Contribution("drift", "Temperature drift", _evaluate)
