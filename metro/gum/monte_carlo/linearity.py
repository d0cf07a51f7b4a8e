"""Whether first-order propagation is in doubt, judged on a small fixed sample. Every curved model is tested."""

import numpy as np

from metro.gum.monte_carlo.program import Program, first_order, linear_terms
from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.quantity import Correlations, Quantity, last_step_of, singularity_of

_PROBES = 2000
_MOST_REMAINDER = 0.25  # Of u. It raises u by 3 %.
_ONLY_REMAINDER = 100  # Of u. Beside such a remainder, the first order is nothing.
_ROUNDING_ERROR = 1e-14  # Of the value: what floating-point arithmetic leaves even in a straight model.


def nonlinearity(result: Quantity, correlations: Correlations, uncertainty: float) -> str | None:
    """Why first order is in doubt for this result; None if it holds."""
    if singularity := singularity_of(result):
        return singularity
    if not last_step_of(result):
        return None
    remainder = _rms_remainder(result, correlations)
    if not np.isfinite(remainder):
        return "the model has no value for some likely inputs"
    if remainder <= _MOST_REMAINDER * uncertainty + _ROUNDING_ERROR * abs(result.value):
        return None
    if remainder > _ONLY_REMAINDER * uncertainty:
        return "the sensitivities vanish at the estimates, and all the uncertainty is of higher order"
    return f"terms of higher order are {100 * (remainder / uncertainty):.0f} % of the standard uncertainty"


def has_values_nearby(result: Quantity, correlations: Correlations) -> bool:
    """Whether the model has a value for all likely inputs, as |x| has about zero and √x has not."""
    return bool(np.isfinite(_rms_remainder(result, correlations)))


def _rms_remainder(result: Quantity, correlations: Correlations) -> float:
    """The root mean square of the model less its first-order approximation."""
    program = Program([result])
    sampler = Sampler(program.sources, correlations, tame=True)
    errors = sampler.draw(np.random.default_rng(0), _PROBES)
    with np.errstate(all="ignore"):
        (departures,) = program.departures(errors, _PROBES)
        remainders = departures - first_order(linear_terms(result), errors)
        return float(np.hypot.reduce(remainders)) / _PROBES**0.5
