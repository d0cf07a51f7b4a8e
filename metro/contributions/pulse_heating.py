"""What the rise leaves in a mean of shots, and a line to zero energy would have taken out. `Extrapolation` charges it.

While a shot lasts, the specimen is 1.6 adiabatic rises above the furnace, and the shot gives the diffusivity there.

| The rise | dα/dT | What is done |
|---|---|---|
| Known | Known, and smooth | Each shot is corrected, and R(half of the correction) is charged |
| Otherwise | | R(the bias at the highest rise and the steepest slope) is charged |

The detector's nonlinearity is charged as stated, or else as that of an InSb detector at its worst.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from metro.contributions.examination import ordinary
from metro.contributions.stack.temperature_slope import slope_through_inputs
from metro.contributions.terms import Gap, Missing, Outcome, Term, bounded, stated
from metro.languages import Phrase
from metro.measurement.finding import charged
from metro.measurement.model_sensitivity import change_by_nonlinearity
from metro.measurement.series import EFFECTIVE_RISE, Series

# Of the correction. The factor 1.6 is an estimate, and a sensitivity or a stated rise changes from level to level.
_DOUBT = 0.5


def is_corrected(series: Series) -> bool:
    has_lit_face = not (series.traits and series.traits.in_plane)  # The effective rise is that of a wholly lit face.
    is_known = series.mean_rise is not None and series.slope is not None and series.slope_is_smooth
    return has_lit_face and is_known and not series.line


def corrected(series: Series) -> Series:
    """Each shot is referred to the furnace's temperature along a power of T."""
    if not is_corrected(series):
        return series
    rises = np.array(series.rises() or series.mean_rise)
    kelvin = series.temperature
    apparent = series.apparent / (1 + EFFECTIVE_RISE * rises / kelvin) ** (_slope(series) * kelvin)
    intercept = (1 - series.doubted_lift) * series.diffusivity
    lift = series.doubted_lift and 1 - intercept / float(apparent.mean())
    return replace(series, apparent=apparent, doubted_lift=lift)


def bias(series: Series, rise: float) -> float:
    return _slope(series) * EFFECTIVE_RISE * rise


def left_in_a_mean(series: Series) -> Iterator[Outcome]:
    if series.traits and series.traits.in_plane:
        yield Missing("shots at several pulse energies, since the lit spot grows far hotter than the ring")
        return
    heating = _of_a_known_rise(series)
    if heating is None or series.mean_rise is None:
        yield _of_an_unknown_rise(series)
        return
    yield heating
    if not (nonlinearity := _nonlinearity(series, series.mean_rise)):
        return
    if series.campaign.instrument.nonlinearity:
        yield nonlinearity
    elif not (series.traits and series.shots[0].fit.unit == "K"):  # A curve in kelvin is a thermometer's, and linear.
        yield Gap(charged("linearity_assumed"), (nonlinearity,))


def _of_a_known_rise(series: Series) -> Term | Gap | None:
    """None if the rise is not known."""
    if (rise := series.mean_rise) is None:
        return None
    if series.slope is None:
        return Gap(charged("slope_assumed"), (_worst_heating(series, rise),))
    if is_corrected(series):
        name = Phrase("term.heating_correction")
        return replace(bounded(name, _DOUBT * bias(series, rise)), scope="all")
    return replace(bounded(Phrase("term.heating"), bias(series, rise)), scope="all")


def _of_an_unknown_rise(series: Series) -> Gap:
    """The heating and the nonlinearity that a mean of shots would have at the worst ordinary rise."""
    rise = ordinary.highest_rise(series)
    terms = [_worst_heating(series, rise), *filter(None, [_nonlinearity(series, rise)])]
    if series.campaign.report and series.campaign.report.stated_rise:
        finding = charged("rise_assumed/as_stated", rise=rise)
    else:
        finding = (
            charged("rise_assumed", rise=rise) if rise == ordinary.MOST_RISE else charged("rise_assumed/by_energy")
        )
    return Gap(finding, tuple(terms))


def _worst_heating(series: Series, rise: float) -> Term:
    return replace(bounded(Phrase("worst_case.heating"), bias(series, rise)), scope="all")


def _nonlinearity(series: Series, rise: float) -> Term | None:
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
    return replace(bounded(Phrase("worst_case.nonlinearity"), bias), scope="all")


def per_nonlinearity(series: Series) -> float:
    if series.refits and series.traits and series.traits.flat:
        return change_by_nonlinearity(series)
    return ordinary.BIAS_BY_NONLINEARITY


def uncertainty_left(series: Series) -> float:
    """What a known heating leaves in a mean, and would not in a line."""
    term = None if series.line else _of_a_known_rise(series)
    return term.size if isinstance(term, Term) else 0.0


def _slope(series: Series) -> float:
    slope = -ordinary.steepest_slope(series.temperature) if series.slope is None else series.slope
    return slope + slope_through_inputs(series)
