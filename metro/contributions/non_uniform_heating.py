"""The beam. It is one error in every shot, so no number of shots or specimens reduces it."""

from collections.abc import Iterator
from dataclasses import replace

from metro.contributions.contribution import Contribution, Missing, Outcome, computed, stated
from metro.contributions.worst_cases import diameter
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_under, leverage, radial_leverage
from metro.measurement.series import Series

_TITLE = Phrase("contribution.non_uniform_heating")
_TILT_STEP = 0.02  # By which the profile is tilted, to find the sensitivity to that.


def _as_stated(series: Series) -> Iterator[Outcome]:
    """The instrument record's figure, and the bias of a model that ignores a narrow beam."""
    yield _stated_figure(series)
    if series.traits and series.traits.one_dimensional:
        yield from _partly_lit_face(series)
    yield from diameter.unknown_lit_share(series)


def _from_the_profile(series: Series) -> Iterator[Outcome]:
    """The fit models the measured profile. Its own uncertainty is charged, as a tilt from the centre to the rim."""
    instrument = series.campaign.instrument
    if instrument.beam and series.refits:
        per_tilt = change_under(series, beam_tilt=_TILT_STEP) / _TILT_STEP
        yield stated(instrument.tilt_statement, per_tilt, name=Phrase("term.measured_profile"))
        if not instrument.profile_uncertainty:
            yield charged("profile_uncertainty_assumed")
    else:
        yield _stated_figure(series)
    # For an opaque specimen, the spread of the loss models holds all that one dimension gets wrong of a disc.
    if series.traits and series.traits.one_dimensional and not series.traits.opaque:
        yield from _partly_lit_face(series)
    yield from diameter.unknown_lit_share(series)


def _stated_figure(series: Series) -> Outcome:
    if statement := series.campaign.instrument.non_uniformity:
        sensitivity = leverage(series) * radial_leverage(series)
        return stated(statement, sensitivity, name=Phrase("term.beam_profile"))
    return Missing("[beam] non_uniformity in the instrument file, or a profile with the measured rules")


def _partly_lit_face(series: Series) -> Iterator[Outcome]:
    if series.refits and series.campaign.setup(series.shots[0].entry).partly_lit:
        change = change_under(series) - change_under(series, beam_diameter=None)
        yield computed(Phrase("term.partly_lit"), change)


AS_STATED = Contribution("non_uniform_heating", _TITLE, _as_stated)
FROM_THE_PROFILE = replace(AS_STATED, evaluate=_from_the_profile)
