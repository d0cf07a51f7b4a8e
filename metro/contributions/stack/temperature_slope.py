"""A wrong temperature also makes the stated properties of coats and layers wrong."""

import math

from metro.contributions.stack import coating, layers
from metro.measurement.series import Series

_SPAN = 1.0  # K on either side of the level, over which a stated property's slope is taken.


def slope_through_inputs(series: Series) -> float:
    """What that adds to d ln α/dT: the relative error of α for each kelvin by which the specimen is hotter."""
    if not any(len(value.temperatures) > 1 for value in series.specimen.construction.values):
        return 0.0
    slope = 0.0
    for known in (*coating.inputs_of(series), *layers.inputs_of(series)):
        if len(stated := known.value.temperatures) > 1:
            middle = min(max(series.temperature, stated[0]), stated[-1])
            cold = max(middle - _SPAN, stated[0])
            hot = min(middle + _SPAN, stated[-1])
            if hot > cold:
                slope -= known.power * math.log(known.value.at(hot) / known.value.at(cold)) / (hot - cold)
    return slope
