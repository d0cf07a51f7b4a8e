"""Judge a fitted shot."""

from metro.flash._fit import Fit
from metro.flash._misfit import gross_misfit
from metro.flash._range import clipping, saturation
from metro.flash._records import Flag

_CHECKS = (saturation, clipping, gross_misfit)


def diagnose(fit: Fit) -> tuple[Flag, ...]:
    return tuple(flag for check in _CHECKS if (flag := check(fit)))
