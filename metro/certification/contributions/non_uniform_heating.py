"""The beam. It is one error in every shot, so no number of shots or specimens reduces it.

NMIJ: as stated. Measured: the fit models the beam's profile, and what is charged is the profile's own
uncertainty, as a tilt of the flux from the centre to the rim.
"""

from collections.abc import Iterator

from metro.certification.contribution import Contribution, Finding, Missing, Remark, computed, stated
from metro.certification.contributions.alternatives import change_under
from metro.certification.series import Series

_STEP = 0.02


def _evaluate(series: Series) -> Iterator[Finding]:
    instrument = series.campaign.instrument
    if series.measured and instrument.beam and series.refits:
        yield stated(
            instrument.tilt_statement, change_under(series, "disc", beam_tilt=_STEP) / _STEP, name="Measured profile"
        )
        if not instrument.profile_uncertainty:
            yield Remark("The beam’s profile is taken as known within 5 %: [beam] profile_uncertainty is not stated.")
    elif instrument.non_uniformity:
        yield stated(instrument.non_uniformity, 1.0, name="Beam profile")
    else:
        yield Missing("[beam] non_uniformity in the instrument file, or a profile with the measured rules")
    model = series.shots[0].fit.model
    if model in ("slab", "transparent") and instrument.beam_diameter and not series.specimen.diameter:
        yield Remark(
            "Without the specimen’s diameter, the beam is taken to light its whole face. "
            "If it does not, the value is biased beyond U."
        )
    # Under the measured rules, heat loss already holds all that a slab gets wrong of a disc.
    ignored = model == "transparent" or (model == "slab" and not series.measured)
    if ignored and series.refits and series.campaign.setup(series.shots[0].entry).partly_lit:
        change = change_under(series, "disc") - change_under(series, "disc", beam_diameter=None)
        yield computed("A partly lit face, fitted as wholly lit", change)


CONTRIBUTION = Contribution("non_uniform_heating", "Non-uniform heating", _evaluate)
