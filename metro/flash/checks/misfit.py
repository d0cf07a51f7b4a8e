"""How well the model describes the record."""

import math
from collections.abc import Iterator

import numpy as np

from metro.flash.arrays import Array
from metro.flash.fitting.fit import Fit
from metro.flash.fitting.least_squares import inverted, normal_matrix
from metro.flash.fitting.refits import RAMP_HALF_TIMES
from metro.flash.noise import chance_limit, sample_noise, slow_variance
from metro.flash.records import Flag, per_cent
from metro.phrase import Phrase

_MOST_MISFIT = 0.08
_MOST_BIOT = 2.0
_SIGMAS = 4.5


def misfit_and_noise(fit: Fit) -> tuple[float, float]:
    """The RMS residual, overall or on the rise if that is larger, and the sample noise; both over the peak."""
    window = fit._window
    return _misfit(fit), max(sample_noise(window.kept_residuals), window.quantum / 3, 1e-5) / window.peak


def _misfit(fit: Fit) -> float:
    window, span = fit._window, fit._rise
    rise = window.residuals[span][window.kept[span]]
    return max(window.scatter, math.sqrt(rise @ rise / max(len(rise), 1))) / window.peak


def gross_misfit(fit: Fit) -> Flag | None:
    if (misfit := _misfit(fit)) <= _MOST_MISFIT or misfit <= 3 * misfit_and_noise(fit)[1]:
        return None
    message = Phrase("flag.misfit", "the model misses the record by {share} of its rise", share=per_cent(misfit))
    return Flag("misfit", message, misfit, excludes=True)


def structured_residuals(fit: Fit) -> Flag | None:
    """An analysis of variance: means over half a half time, against the scatter of their four quarters."""
    window, span = fit._window, fit._span(0.0, math.inf)
    residuals = window.residuals[span][window.kept[span]]
    quarter = max(int(len(residuals) / (8 * fit._length)), 3)
    if (blocks := len(residuals) // (4 * quarter)) < 6:
        return None
    quarters = residuals[: blocks * 4 * quarter].reshape(blocks, 4, quarter).mean(axis=2)
    means = quarters.mean(axis=1)
    between = float(means @ means) / (blocks - 3)
    within = float(quarters.var(axis=1, ddof=1).mean()) / 4
    size = math.sqrt(max(between - within, 0)) / window.peak
    if between <= within * chance_limit(blocks - 3, 7.0) or size < 3e-4:
        return None
    message = f"the residuals have a structure of {per_cent(size)} of the rise, which the model does not explain"
    return Flag("structured_residuals", message, size)


def freed_parameters(fit: Fit) -> Iterator[Flag]:
    """What the record asks for when time zero, a drift or a negative Biot number is allowed."""
    window, size = fit._window, len(fit.covariance)
    ramp = window.time / (RAMP_HALF_TIMES * fit.half_time) * window.peak
    jacobian = np.vstack([window.jacobian, window.delay_response * fit.half_time, ramp])
    normal, gradient = normal_matrix(jacobian, window.kept), jacobian @ (window.residuals * window.kept)

    def freed(*extra: int) -> tuple[Array, Array]:
        """The step in every value, and its size in standard errors."""
        rows = [*range(size), *(size + each for each in extra)]
        inverse = inverted(normal[np.ix_(rows, rows)])
        step = inverse @ gradient[rows]
        rest = (window.residuals - step @ jacobian[rows])[window.kept]
        variance = slow_variance(rest, window.samples_within(fit.half_time), len(rows))
        return step, np.abs(step) / np.sqrt(np.abs(inverse.diagonal()) * variance + 1e-100)

    steps, scores = np.array([[part[-1] for part in freed(extra)] for extra in (0, 1)]).T
    scores *= ["time_zero" not in fit.parameters, "baseline_slope" not in fit.parameters]
    found = [_matters(step, score) for step, score in zip(steps, scores, strict=True)]
    if all(found):  # Either can mimic the other. Freed together, one of them may not be needed.
        together, joint_scores = (part[-2:] for part in freed(0, 1))
        if any(found := [_matters(step, score) for step, score in zip(together, joint_scores, strict=True)]):
            steps = together
        else:
            found = list(scores == scores.max())
    delay, drift = steps.tolist()
    if found[0]:
        message = (
            f"the record puts time zero {abs(delay) * fit.half_time * 1e3:.3g} ms {'later' if delay > 0 else 'earlier'}"
            f", which is {per_cent(abs(delay))} of the half time"
        )
        yield Flag("time_zero", message, delay * fit.half_time, remedy="check the trigger and the pulse width")
    if found[1]:
        yield Flag("drift", f"the baseline drifts by {per_cent(drift)} of the rise over 20 half times", drift)
    if fit.biot > _MOST_BIOT:
        yield Flag(
            "implausible_biot", f"the Biot number is {fit.biot:.2g}, more than radiation usually gives", fit.biot
        )
    elif fit.biot < 1e-6:
        wanted, score = (float(part[1]) for part in freed())
        if wanted < -0.002 and score > _SIGMAS:
            yield Flag("implausible_biot", f"the signal keeps rising, as if the Biot number were {wanted:.2g}", wanted)


def _matters(fraction: float, sigmas: float) -> bool:
    """A large effect is worth a flag on weaker evidence than a small one."""
    return (abs(fraction) > 0.005 and sigmas > _SIGMAS) or (abs(fraction) > 0.03 and sigmas > 3.5)
