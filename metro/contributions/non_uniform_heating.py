"""Non-uniform heating."""

from collections.abc import Iterator

from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination import ordinary
from metro.contributions.terms import Gap, Missing, Outcome, bounded, computed, stated
from metro.flash.shot.distortions import USUAL_DIAMETER
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_under, leverage, radial_leverage
from metro.measurement.series import Series

_TILT_STEP = 0.02  # By which the profile is tilted, to find the sensitivity to that.


@rule
class NonUniformHeating(Contribution):
    """The beam. It is one error in every shot, so no number of shots or specimens reduces it.

    NMIJ's rule (Akoshima and Baba): the instrument's stated `non_uniformity`.

    The measured rule: the fit models the beam's measured profile, whose own uncertainty is charged as a tilt from the
    centre to the rim.

    A model that ignores a narrow beam is also charged its bias. Where the disc's diameter is unknown, that is R(the
    bias on a disc of the usual size).

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["non_uniform_heating"]
        NonUniformHeating(measured=True)
    """

    id = "non_uniform_heating"
    title = Phrase("contribution.non_uniform_heating")

    measured: bool = False

    def terms(self, series: Series) -> Iterator[Outcome]:
        if self.measured and series.campaign.instrument.beam and series.refits:
            yield from _from_the_profile(series)
        else:
            yield _stated_figure(series)
        # For an opaque specimen, the measured rule for heat loss holds all that one dimension gets wrong of a disc.
        if series.traits and series.traits.one_dimensional and not (series.traits.opaque and series.rim_is_modelled):
            yield from _partly_lit_face(series)
        yield from _unknown_lit_share(series)


def _stated_figure(series: Series) -> Outcome:
    if statement := series.campaign.instrument.non_uniformity:
        sensitivity = leverage(series) * radial_leverage(series)
        return stated(statement, sensitivity, name=Phrase("term.beam_profile"))
    return Missing(Phrase("need.non_uniformity"))


def _partly_lit_face(series: Series) -> Iterator[Outcome]:
    if series.refits and series.campaign.setup(series.shots[0].entry).partly_lit:
        change = change_under(series) - change_under(series, beam_diameter=None)
        yield computed(Phrase("term.partly_lit"), change)


def _from_the_profile(series: Series) -> Iterator[Outcome]:
    instrument = series.campaign.instrument
    per_tilt = change_under(series, beam_tilt=_TILT_STEP) / _TILT_STEP
    yield stated(instrument.tilt_statement, per_tilt, name=Phrase("term.measured_profile"))
    if not instrument.profile_uncertainty:
        yield charged("profile_uncertainty_assumed")


def _unknown_lit_share(series: Series) -> Iterator[Outcome]:
    beam = series.campaign.instrument.beam_diameter
    diameter = max(USUAL_DIAMETER, ordinary.LEAST_ASPECT * series.thickness)
    if beam and beam < diameter and ordinary.rim_could_matter(series, diameter):
        bias = change_under(series, diameter=diameter) - change_under(series, diameter=diameter, beam_diameter=None)
        term = bounded(Phrase("worst_case.lit_share"), bias)
        yield Gap(charged("lit_share_assumed", diameter=diameter), (term,))
