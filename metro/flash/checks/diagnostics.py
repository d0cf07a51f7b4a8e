"""Judge a fitted shot."""

from metro.flash.checks import conditions, misfit, saturation
from metro.flash.checks.hum import mains_hum
from metro.flash.fitting.fit import Fit
from metro.flash.records import Flag, Setup

_CHECKS = (
    conditions.flash_spike,
    conditions.outliers,
    mains_hum,
    conditions.short_record,
    conditions.coarse_sampling,
    conditions.low_signal_to_noise,
    conditions.coarse_quantisation,
    conditions.slow_pulse,
    conditions.slow_detector,
    misfit.structured_residuals,
)


def damage(fit: Fit, setup: Setup) -> tuple[Flag, ...]:
    """The flags that no caller may miss."""
    flags = [saturation.saturation(fit), saturation.clipping(fit)]
    if not any(flags):
        flags = [misfit.gross_misfit(fit)]
    return tuple(filter(None, [*flags, conditions.beam_ignored(fit, setup)]))


def diagnose(fit: Fit) -> tuple[Flag, ...]:
    """The others. A signal that left its range also spoils the residuals, so the finer checks are then not made."""
    flags = []
    if not any(flag.name in ("saturated", "clipped") for flag in fit._found):
        flags = [*(check(fit) for check in _CHECKS), *misfit.freed_parameters(fit)]
    return tuple(filter(None, [*flags, conditions.inverted_polarity(fit)]))
