"""Whether first-order propagation is in doubt, judged on a small fixed sample unless a bound settles it."""

import math

import numpy as np

from metro.gum.arithmetic.operations import DIVIDE, MULTIPLY, POWER, SUMS
from metro.gum.monte_carlo.program import Program, first_order, linear_terms
from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.quantity import (
    Correlations,
    Quantity,
    Step,
    last_step_of,
    sensitivities_of,
    singularity_of,
    slopes_of,
    steps_behind,
)

_PROBES = 2000
_MOST_REMAINDER = 0.25  # Of u. It raises u by 3 %.
_ONLY_REMAINDER = 100  # Of u. Beside such a remainder, the first order is nothing.
_ROUNDING_ERROR = 1e-14  # Of the value: what floating-point arithmetic leaves even in a straight model.
# For errors z and z′ in units of their u, with room to spare for any probe whose distribution has no `shape`:
_FARTHEST = 8  # The largest |z|.
_PRODUCT = 3  # The root mean square of z z′. For a normal distribution it is at most √3.


def nonlinearity(result: Quantity, correlations: Correlations, uncertainty: float) -> str | None:
    """Why first order is in doubt for this result; None if it holds."""
    if singularity := singularity_of(result):
        return singularity
    if not last_step_of(result) or _remainder_bound(result) < _MOST_REMAINDER * uncertainty:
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


@np.errstate(all="ignore")
def _remainder_bound(result: Quantity) -> float:
    """What `_rms_remainder` cannot exceed, whatever the correlations; infinite or NaN where no bound is known.

    Each quantity departs from its value by at most spread × |z|, and from its first order by remainder × |z z′|.
    """
    spreads: dict[Quantity, float] = {}
    remainders: dict[Quantity, float] = {}
    for quantity, step in steps_behind([result]).items():
        spread = remainder = 0.0
        if step:
            operands = step[1]
            second_order = _second_order(step, quantity.value, spreads[operands[0]], spreads[operands[-1]])
            spread += _FARTHEST * second_order
            remainder += second_order
            for operand, slope in zip(operands, slopes_of(step, quantity.value), strict=True):
                if spreads[operand]:
                    spread += abs(slope) * spreads[operand]
                    remainder += abs(slope) * remainders[operand]
        else:
            for source, slope in sensitivities_of(quantity).items():
                spread += math.inf if source.uncertainty.shape else abs(slope) * source.uncertainty.standard
        if not spread < math.inf:
            return math.inf
        spreads[quantity] = spread
        remainders[quantity] = remainder + math.ulp(abs(quantity.value) + _FARTHEST * spread)  # Probes are rounded too.
    return _PRODUCT * remainders[result]


def _second_order(step: Step, value: float, first: float, last: float) -> float:
    """A bound on one step's own remainder (Taylor's theorem), from the spreads of its first and its last operand."""
    operation, operands = step
    x, y = abs(operands[0].value), abs(operands[-1].value)
    reach = _FARTHEST * first
    if operation in SUMS:
        return 0.0
    if operation is MULTIPLY:
        return first * last
    if operation is DIVIDE and _FARTHEST * last < y:
        return last / y * (first + abs(value) * last) / (y - _FARTHEST * last)
    if operation.name in ("sin", "cos", "atan", "tanh"):  # Their second derivatives are at most one.
        return first * first / 2
    if operation.name == "exp" and reach < 1:
        return value * math.e * first * first / 2
    if operation.name in ("ln", "log", "log10") and reach < x:
        return (first / (x - reach)) ** 2 / 2
    if operation.name == "sqrt" or (operation is POWER and not last):
        power = operands[-1].value if operation is POWER else 0.5
        if reach * (abs(power) + 2) < x / 2:  # The second derivative then changes by less than a factor of two.
            return abs(value * (power * first / x) * ((power - 1) * first / x))
    return math.inf


def _rms_remainder(result: Quantity, correlations: Correlations) -> float:
    """The root mean square of the model less its first-order approximation."""
    program = Program([result])
    sampler = Sampler(program.sources, correlations, tame=True)
    errors = sampler.draw(np.random.default_rng(0), _PROBES)
    with np.errstate(all="ignore"):
        (departures,) = program.departures(errors, _PROBES)
        remainders = departures - first_order(linear_terms(result), errors)
        return float(np.hypot.reduce(remainders)) / _PROBES**0.5
