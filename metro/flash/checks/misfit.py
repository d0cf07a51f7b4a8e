"""How well the model describes the record."""

import math

from metro.flash.fitting.record_fit import RecordFit
from metro.flash.noise import chance_limit
from metro.flash.records import Flag, per_cent
from metro.languages import Phrase

# A shot is excluded if its misfit is both large and more than its noise explains.
_MOST_MISFIT = 0.08  # Of the peak.
_MOST_MISFIT_OVER_NOISE = 3

_BLOCKS_PER_HALF_TIME = 2  # A wrong model leaves residuals that change over about this time.
_QUARTERS = 4
_LEAST_QUARTER = 3  # Samples.
_LEAST_BLOCKS = 6  # Twice as many as the fit absorbs.
_ABSORBED_BLOCKS = 3  # The degrees of freedom that α, the Biot number and the amplitude take.
_SIGMAS = 7.0  # Wide, because the scatter within blocks is itself an estimate.
_LEAST_STRUCTURE = 3e-4  # Of the peak. Less is of no consequence, however significant.


def gross_misfit(fit: RecordFit) -> Flag | None:
    misfit = fit.misfit
    if misfit <= _MOST_MISFIT or misfit <= _MOST_MISFIT_OVER_NOISE * fit.noise:
        return None
    message = Phrase("flag.misfit", share=per_cent(misfit))
    return Flag("misfit", message, misfit, excludes=True)


def structured_residuals(fit: RecordFit) -> Flag | None:
    """An analysis of variance: means over half a half time, against the scatter of their four quarters."""
    window = fit.window
    after_pulse = fit.between(0.0, math.inf)
    residuals = window.residuals[after_pulse][window.kept[after_pulse]]
    quarters_in_record = _QUARTERS * _BLOCKS_PER_HALF_TIME * fit.length_in_half_times
    quarter = max(int(len(residuals) / quarters_in_record), _LEAST_QUARTER)
    blocks = len(residuals) // (_QUARTERS * quarter)
    if blocks < _LEAST_BLOCKS:
        return None
    quarter_means = residuals[: blocks * _QUARTERS * quarter].reshape(blocks, _QUARTERS, quarter).mean(axis=2)
    block_means = quarter_means.mean(axis=1)
    dof = blocks - _ABSORBED_BLOCKS
    between = float(block_means @ block_means) / dof
    within = float(quarter_means.var(axis=1, ddof=1).mean()) / _QUARTERS
    size = math.sqrt(max(between - within, 0)) / window.peak
    if between <= within * chance_limit(dof, _SIGMAS) or size < _LEAST_STRUCTURE:
        return None
    message = f"the residuals have a structure of {per_cent(size)} of the rise, which the model does not explain"
    return Flag("structured_residuals", message, size)
