"""Where the rise in kelvin, or the detector's linearity, is not known."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from metro.contributions import pulse_heating
from metro.contributions.contribution import Gap, Outcome, Term, bounded, stated
from metro.contributions.examination import ordinary
from metro.contributions.worst_cases import names
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_by_nonlinearity
from metro.measurement.series import Series


def left_by_an_unknown_rise(series: Series) -> Gap:
    """The heating and the nonlinearity that a mean of shots would have at the worst ordinary rise."""
    rise = ordinary.highest_rise(series)
    terms = [pulse_heating.worst_case(series, rise), *filter(None, [nonlinearity(series, rise)])]
    if series.campaign.report and series.campaign.report.stated_rise:
        finding = charged("rise_assumed/as_stated", rise=rise)
    else:
        finding = (
            charged("rise_assumed", rise=rise) if rise == ordinary.MOST_RISE else charged("rise_assumed/by_energy")
        )
    return Gap(finding, tuple(terms))


def nonlinearity(series: Series, rise: float) -> Term | None:
    """The stated one; else R(the bias of an InSb detector), since a detector may be anything from linear to that.

    A stated band has a contribution of its own.
    """
    instrument = series.campaign.instrument
    if instrument.nonlinearity:
        name = Phrase("term.nonlinearity")
        return replace(stated(instrument.nonlinearity, rise * per_nonlinearity(series), name=name), scope="all")
    if instrument.band:
        return None
    bias = ordinary.nonlinearity(series.temperature) * rise * per_nonlinearity(series)
    return replace(bounded(names.NONLINEARITY, bias), scope="all")


def drift_on_a_weak_rise(series: Series) -> Iterator[Outcome]:
    """A drift that is stated in kelvin matters most where the rise is least."""
    statement = series.campaign.instrument.drift
    if statement and series.refits and not series.rises():
        heights = np.array([shot.height for shot in series.shots])
        rises = ordinary.LEAST_RISE * heights / heights.min()
        per_kelvin = series.carry(np.array([refit.per_ramp for refit in series.refits]) / rises)
        yield stated(statement, per_kelvin, name=names.DRIFT_ON_WEAK_RISE)


def per_nonlinearity(series: Series) -> float:
    if series.refits and series.traits and series.traits.flat:
        return change_by_nonlinearity(series)
    return ordinary.BIAS_BY_NONLINEARITY
