"""Judge a fitted shot."""

from metro.flash import _conditions, _misfit, _range
from metro.flash._fit import Fit
from metro.flash._hum import mains_hum
from metro.flash._records import Flag, Setup

_CHECKS = (
    _conditions.flash_spike,
    _conditions.outliers,
    mains_hum,
    _conditions.short_record,
    _conditions.coarse_sampling,
    _conditions.low_signal_to_noise,
    _conditions.coarse_quantisation,
    _conditions.slow_pulse,
    _conditions.slow_detector,
    _misfit.structured_residuals,
)


def damage(fit: Fit, setup: Setup) -> tuple[Flag, ...]:
    """The flags that no caller may miss."""
    flags = [_range.saturation(fit), _range.clipping(fit)]
    if not any(flags):
        flags = [_misfit.gross_misfit(fit)]
    return tuple(filter(None, [*flags, _conditions.beam_ignored(fit, setup)]))


def diagnose(fit: Fit) -> tuple[Flag, ...]:
    """The others. A signal that left its range also spoils the residuals, so the finer checks are then not made."""
    flags = []
    if not any(flag.name in ("saturated", "clipped") for flag in fit._found):
        flags = [*(check(fit) for check in _CHECKS), *_misfit.freed_parameters(fit)]
    return tuple(filter(None, [*flags, _conditions.inverted_polarity(fit)]))
