"""The loss model, which errs the same way in every shot, and so is one shared error."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from metro.contributions.contribution import Contribution, Outcome, bounded, computed, needs_the_curves, stated
from metro.contributions.worst_cases import diameter
from metro.languages import Phrase
from metro.measurement.model_sensitivity import change_under, loss_correction, radial_leverage
from metro.measurement.series import Series

_TITLE = Phrase("contribution.heat_loss")
_SHARE_OF_CORRECTION = 0.05  # Akoshima and Baba's.
_RIM_STEP = 0.1  # By which the rim's loss is changed, to find the sensitivity to it.


def _share_of_correction(series: Series) -> Iterator[Outcome]:
    """R(5 % of the relative difference between the half-time value and the fitted value)."""
    if not (series.refits and series.traits):
        yield needs_the_curves("heat_loss")
        return
    if series.traits.half_time_formula:
        correction = fmean(abs((shot.fit.parker or 0.0) / shot.fit.diffusivity - 1) for shot in series.shots)
    else:
        correction = abs(loss_correction(series)) * radial_leverage(series)
    yield bounded(Phrase("term.loss_correction"), _SHARE_OF_CORRECTION * correction)
    if series.traits.in_plane:  # The rim's loss can move a radial diffusivity and leave the half time as it is.
        yield from _spread_of_models(series)


def _spread_of_models(series: Series) -> Iterator[Outcome]:
    """The spread of defensible models, which differ in how much the rim loses. That needs a model of the disc."""
    traits = series.traits
    if not (
        series.refits and series.specimen.diameter and traits and traits.flat and (traits.opaque or traits.radial_flow)
    ):
        yield from _share_of_correction(series)
        return
    as_disc = change_under(series) if traits.one_dimensional else 0.0
    per_rim = (change_under(series, rim_ratio=1 + _RIM_STEP) - as_disc) / _RIM_STEP
    yield stated(series.campaign.instrument.rim_statement, per_rim, name=Phrase("term.rim_loss"))
    if traits.one_dimensional:
        yield computed(Phrase("term.slab_for_disc"), as_disc)


def _by_nmijs_rule(series: Series) -> Iterator[Outcome]:
    yield from _share_of_correction(series)
    yield from diameter.unknown_rim(series)


def _as_measured(series: Series) -> Iterator[Outcome]:
    yield from _spread_of_models(series)
    yield from diameter.unknown_rim(series)


SHARE_OF_CORRECTION = Contribution("heat_loss", _TITLE, _by_nmijs_rule)
SPREAD_OF_MODELS = replace(SHARE_OF_CORRECTION, evaluate=_as_measured)
