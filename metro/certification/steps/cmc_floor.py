"""The laboratory's calibration and measurement capability, as a floor under U (ILAC P14)."""

import math
from dataclasses import replace

import numpy as np

from metro.certification.steps.values import Band, CertifiedValue
from metro.errors import InputError, Key
from metro.gum.rounding import round_result, tenths
from metro.gum.studies.comparison import PRINTED
from metro.measurement.campaign import Cmc

_REACH = 3.0  # K by which a level may miss the end of the last range.


def relative_cmc(cmc: Cmc, kelvin: float) -> float:
    last_limit, _ = cmc[-1]
    for up_to, relative in cmc:
        if kelvin <= up_to + (_REACH if up_to == last_limit else PRINTED):
            return relative
    raise InputError(f"no range reaches the level at {tenths(kelvin)} K; add one", Key("certificate.cmc"))


def floored(value: CertifiedValue, cmc: Cmc) -> CertifiedValue:
    """The floor is rounded up to two digits, so that not even the printed U is below it."""
    if not cmc:
        return value
    least = relative_cmc(cmc, value.temperature) * value.diffusivity
    _, printed = round_result(value.diffusivity, value.expanded_uncertainty)
    if min(value.expanded_uncertainty, float(printed)) >= least:
        return value
    step = 10.0 ** (math.floor(math.log10(least)) - 1)
    return replace(value, floor=math.ceil(least / step - 1e-9) * step)


def floored_band(band: Band | None, cmc: Cmc) -> Band | None:
    if not (band and cmc):
        return band
    least = band.diffusivity * [relative_cmc(cmc, kelvin) for kelvin in band.temperature]
    return replace(band, expanded_uncertainty=np.maximum(band.expanded_uncertainty, least))
