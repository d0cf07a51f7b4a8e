"""Heating by the pulse, in a mean of shots. A line to zero energy would have taken it out.

While a shot lasts, the specimen is 1.6 adiabatic rises above the furnace, and the shot gives the diffusivity there.

| The rise | dα/dT | What is done |
|---|---|---|
| Known | Known, and smooth | Each shot is corrected, and R(half of the correction) is charged |
| Otherwise | | R(the bias at the highest rise and the steepest slope) is charged |
"""

from dataclasses import replace

import numpy as np

from metro.contributions.contribution import Gap, Term, bounded
from metro.contributions.examination import ordinary
from metro.contributions.stack.temperature_slope import slope_through_inputs
from metro.contributions.worst_cases import names
from metro.languages import Phrase
from metro.measurement.finding import charged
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


def term_of_a_known_rise(series: Series) -> Term | Gap | None:
    """None if the rise is not known."""
    if (rise := series.mean_rise) is None:
        return None
    if series.slope is None:
        return Gap(charged("slope_assumed"), (worst_case(series, rise),))
    if is_corrected(series):
        name = Phrase("term.heating_correction")
        return replace(bounded(name, _DOUBT * bias(series, rise)), scope="all")
    return replace(bounded(Phrase("term.heating"), bias(series, rise)), scope="all")


def worst_case(series: Series, rise: float) -> Term:
    return replace(bounded(names.HEATING, bias(series, rise)), scope="all")


def uncertainty_left(series: Series) -> float:
    """What a known heating leaves in a mean, and would not in a line."""
    term = None if series.line else term_of_a_known_rise(series)
    return abs(term.sensitivity) * term.uncertainty.standard if isinstance(term, Term) else 0.0


def _slope(series: Series) -> float:
    slope = -ordinary.steepest_slope(series.temperature) if series.slope is None else series.slope
    return slope + slope_through_inputs(series)
