"""What the record asks for when time zero, a drift or a negative Biot number is allowed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from metro.flash.fitting.least_squares import inverted, normal_matrix
from metro.flash.fitting.problem import BIOT
from metro.flash.fitting.record_fit import ZERO_BIOT, RecordFit
from metro.flash.fitting.refits import unit_ramp
from metro.flash.noise import slow_variance
from metro.flash.records import Flag, per_cent

# A large effect is worth a flag on weaker evidence than a small one. A delay is a share of the half time, and a
# drift of the rise.
_SMALL_EFFECT = 0.005
_STRONG_EVIDENCE = 4.5  # Standard errors. Noise passes it 7 times in a million.
_LARGE_EFFECT = 0.03
_WEAK_EVIDENCE = 3.5  # Noise passes it 5 times in ten thousand.

_LEAST_BIOT = -0.002  # A smaller gain of heat is of no consequence, however significant.


class _Step(NamedTuple):
    """How far a value moves once it is free."""

    size: float
    sigmas: float

    @property
    def matters(self) -> bool:
        if abs(self.size) > _SMALL_EFFECT and self.sigmas > _STRONG_EVIDENCE:
            return True
        return abs(self.size) > _LARGE_EFFECT and self.sigmas > _WEAK_EVIDENCE


class _WiderFit:
    """The linearised fit with no bounds, and with two more values that may be freed: at `delay` and at `drift`."""

    def __init__(self, fit: RecordFit) -> None:
        window = fit.window
        self.fit = fit
        self.delay = fit.value_count
        self.drift = fit.value_count + 1
        by_delay = window.delay_response * fit.half_time
        by_drift = unit_ramp(fit) * window.peak
        self.jacobian = np.vstack([window.jacobian, by_delay, by_drift])
        self.normal = normal_matrix(self.jacobian, window.kept)
        self.gradient = self.jacobian @ (window.residuals * window.kept)

    def steps(self, *freed: int) -> dict[int, _Step]:
        """One Gauss-Newton step in the fitted values and the freed ones, by their places."""
        window = self.fit.window
        places = [*range(self.fit.value_count), *freed]
        inverse = inverted(self.normal[np.ix_(places, places)])
        step = inverse @ self.gradient[places]
        residuals = (window.residuals - step @ self.jacobian[places])[window.kept]
        variance = slow_variance(residuals, self.fit.samples_per_half_time, len(places))
        sigmas = np.abs(step) / np.sqrt(np.abs(inverse.diagonal()) * variance + 1e-100)
        return dict(zip(places, map(_Step, step.tolist(), sigmas.tolist()), strict=True))


def freed_parameters(fit: RecordFit) -> Iterator[Flag]:
    wider = _WiderFit(fit)
    wanted = _wanted_steps(wider)
    if wider.delay in wanted:
        yield _time_zero(wanted[wider.delay].size, fit.half_time)
    if wider.drift in wanted:
        drift = wanted[wider.drift].size
        yield Flag("drift", f"the baseline drifts by {per_cent(drift)} of the rise over 20 half times", drift)
    if fit.biot > fit.heat_flow.traits.plausible_biot:
        message = f"the Biot number is {fit.biot:.2g}, more than radiation usually gives"
        yield Flag("implausible_biot", message, fit.biot)
    elif fit.biot < ZERO_BIOT:
        biot = wider.steps()[BIOT]
        if biot.size < _LEAST_BIOT and biot.sigmas > _STRONG_EVIDENCE:
            message = f"the signal keeps rising, as if the Biot number were {biot.size:.2g}"
            yield Flag("implausible_biot", message, biot.size)


def _wanted_steps(wider: _WiderFit) -> dict[int, _Step]:
    """Those of the delay and the drift that matter, unless they were fitted already."""
    alone = {}
    for name, place in (("time_zero", wider.delay), ("baseline_slope", wider.drift)):
        if name not in wider.fit.parameters:
            step = wider.steps(place)[place]
            if step.matters:
                alone[place] = step
    if not (wider.delay in alone and wider.drift in alone):
        return alone
    # Either can mimic the other. Freed together, one of them may not be needed.
    together = wider.steps(wider.delay, wider.drift)
    still_needed = {place: together[place] for place in alone if together[place].matters}
    if still_needed:
        return still_needed
    strongest = max(step.sigmas for step in alone.values())
    return {place: step for place, step in alone.items() if step.sigmas == strongest}


def _time_zero(delay: float, half_time: float) -> Flag:
    """`delay` is in half times."""
    direction = "later" if delay > 0 else "earlier"
    message = (
        f"the record puts time zero {abs(delay) * half_time * 1e3:.3g} ms {direction}, "
        f"which is {per_cent(abs(delay))} of the half time"
    )
    return Flag("time_zero", message, delay * half_time, remedy="check the trigger and the pulse width")
