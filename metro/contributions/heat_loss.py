"""Heat loss."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination import ordinary
from metro.contributions.terms import Gap, Outcome, bounded, computed, fraction, needs_the_curves, stated
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_under, loss_correction, radial_leverage
from metro.measurement.series import Series

_RIM_STEP = 0.1  # By which the rim's loss is changed, to find the sensitivity to it.


@rule
class HeatLoss(Contribution):
    """The fit corrects for heat loss. Its model errs alike in every shot, so this is one shared error.

    NMIJ's rule (Akoshima and Baba): R(`share` of the correction), which is the relative difference between the
    half-time value and the fitted value. An in-plane fit is charged the spread of models below as well.

    The measured rule: the spread of defensible models, which differ in how much the rim loses, by the instrument's
    `rim_loss`. A slab that is fitted to a disc is also charged its whole bias. This needs the disc's diameter. Near a
    Biot number of zero noise can only lower α, so each shot counts with the α that it would give without that bound.

    Under both, a disc of unknown diameter is also charged R(the largest bias by the rim among ordinary discs).
    Without curves, heat loss is not evaluated.

    Args:
        share: Of the correction, for NMIJ's rule.
        measured: Whether to use the measured rule.

    Example:
        >>> from metro.contributions import HeatLoss
        >>> HeatLoss(share="10 %")
        HeatLoss(share=0.1, measured=False)
    """

    id = "heat_loss"
    title = Phrase("contribution.heat_loss")

    share: Annotated[float, BeforeValidator(fraction), Field(gt=0, le=1)] = 0.05
    measured: bool = False

    def correct_shots(self, level: list[Series]) -> list[Series]:
        return list(map(_as_measured, level)) if self.measured else level

    def terms(self, series: Series) -> Iterator[Outcome]:
        if not (series.refits and series.traits):
            yield needs_the_curves(self.id)
            return
        if self.measured and _has_a_disc_model(series):
            yield from _spread_of_models(series)
        else:
            name = Phrase("term.loss_correction", share=f"{100 * self.share:g}")
            yield bounded(name, self.share * _correction_for_loss(series))
            if series.traits.in_plane:  # The rim can move a radial diffusivity and leave the half time as it is.
                yield from _spread_of_models(series)
        yield from _unknown_rim(series)


def _as_measured(series: Series) -> Series:
    """Each shot counts as if its Biot number might be negative."""
    changes = [shot.fit.refits.unbounded if shot.fit.refits else 0.0 for shot in series.shots]
    return replace(series, apparent=series.apparent * np.exp(changes), rim_is_modelled=True)


def _correction_for_loss(series: Series) -> float:
    assert series.traits
    if series.traits.half_time_formula:
        return fmean(abs((shot.fit.parker or 0.0) / shot.fit.diffusivity - 1) for shot in series.shots)
    return abs(loss_correction(series)) * radial_leverage(series)


def _has_a_disc_model(series: Series) -> bool:
    traits = series.traits
    return bool(series.specimen.diameter and traits and traits.flat and (traits.opaque or traits.radial_flow))


def _spread_of_models(series: Series) -> Iterator[Outcome]:
    """`change_under` gives the relative error of α if the truth is a disc, with the changes that are named."""
    assert series.traits
    as_disc = change_under(series) if series.traits.one_dimensional else 0.0
    per_rim = (change_under(series, rim_ratio=1 + _RIM_STEP) - as_disc) / _RIM_STEP
    yield stated(series.campaign.instrument.rim_statement, per_rim, name=Phrase("term.rim_loss"))
    if series.traits.one_dimensional:
        yield computed(Phrase("term.slab_for_disc"), as_disc)


def _unknown_rim(series: Series) -> Iterator[Outcome]:
    """The bias changes sign with the disc's proportions, so each ordinary diameter is tried."""
    least = max(series.campaign.instrument.spot_diameter or 0.0, ordinary.LEAST_ASPECT * series.thickness)
    diameters = {max(diameter, least) for diameter in ordinary.DIAMETERS}
    if diameters := {diameter for diameter in diameters if ordinary.rim_could_matter(series, diameter)}:
        bias = max(abs(change_under(series, diameter=diameter, beam_diameter=None)) for diameter in diameters)
        yield Gap(charged("diameter_assumed"), (bounded(Phrase("worst_case.rim"), bias),))
