"""The response of any model whose Laplace transform is known, behind any pulse and the detector's lag.

The transform is inverted along a hyperbola: θ(t) = Re Σ wⱼ θ̄(pⱼ) exp(pⱼt). Each term is then a mode with a complex
rate, which a pulse excites as it does any other. In units of the longest time, the nodes are the same for every record
and model. So the exponentials are tabulated once, at ages even in their logarithm, and a curve is interpolated.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from metro.flash.arrays import Array
from metro.flash.models.curve import BY_TIME_ZERO, RISE, Curve
from metro.flash.records import Pulse

Complex = NDArray[np.complex128]
# θ̄ at each p (in 1/s), for a rate α/length² and a model's parameters.
Transform = Callable[[Complex, float, Array], Complex]
# At each p, the rows θ̄, ∂θ̄/∂ln(rate) and ∂θ̄/∂(each parameter).
Rows = Callable[[Complex], Complex]

_RANGE = 1e5  # The longest time over the shortest that is inverted to 1e-9. Earlier ones are extrapolated.
_NODES = 88
_REACH = 6.0  # The hyperbola's size times the longest time, and
_OPENING = 0.7  # its angle: together they balance the errors of the step and of cutting the sum off.
_AGES = 1000  # Cubic interpolation between so many is good to 2e-8.
_LEAST_SCALES = 4  # The longest time is at least so many time scales, so that the landmarks share the record's nodes.
_STEP = 1e-7  # Of ln(rate), and of a parameter over (itself + 0.1), for a derivative by differences.
_BLOCK = 2000  # Samples inside the pulse that are evaluated at a time, which bounds the memory.


def with_slopes(transform: Transform, rate: float, parameters: Array) -> Rows:
    """A transform with its derivatives, by forward differences."""

    def rows(p: Complex) -> Complex:
        value = transform(p, rate, parameters)
        slopes = [(transform(p, rate * math.exp(_STEP), parameters) - value) / _STEP]
        for unit, parameter in zip(np.eye(len(parameters)), parameters.tolist(), strict=True):
            step = _STEP * (parameter + 0.1)
            slopes.append((transform(p, rate, parameters + step * unit) - value) / step)
        return np.array([value, *slopes])

    return rows


def laplace_curve(conducted: Rows, pulse: Pulse, lag: float, time_scale: float, prompt: Rows | None = None) -> Curve:
    """`prompt` is a part that reaches the detector without being conducted. It does not count for the half time."""
    return Curve(
        _Inversion(conducted, pulse, lag, time_scale),
        _Inversion(prompt, pulse, lag, time_scale) if prompt else None,
        pulse.centroid,
        time_scale,
    )


@cache
def _contour() -> tuple[Complex, Complex, Array]:
    """For a longest time of one: the nodes, their weights, and exp(pt) at the tabulated ages, real over imaginary."""
    step = math.log(16 * _RANGE) / _NODES
    angles = 1j * step * (np.arange(_NODES) + 0.5) - _OPENING
    nodes = _REACH * (1 + np.sin(angles))
    exponentials = np.exp(np.outer(nodes, np.geomspace(1 / _RANGE, 1, _AGES)))
    weights = np.asarray(_REACH * step / math.pi * np.cos(angles), complex)
    return nodes, weights, np.vstack([exponentials.real, -exponentials.imag])


class _Inversion:
    def __init__(self, rows: Rows, pulse: Pulse, lag: float, time_scale: float) -> None:
        self._rows = rows
        self._pulse = pulse
        self._lag = lag
        self._time_scale = time_scale
        self._prepared: dict[float, tuple[Complex, Complex, Array]] = {}

    def __call__(self, time: Array) -> Array:
        latest = max(time.item(-1) if len(time) else 0.0, _LEAST_SCALES * self._time_scale)
        longest = 2.0 ** math.ceil(math.log2(latest))
        if longest not in self._prepared:
            self._prepared[longest] = self._prepare(longest)
        nodes, terms, table = self._prepared[longest]
        rows = np.zeros((len(terms), len(time)))
        onset = int(time.searchsorted(0.0, side="right"))
        end = max(int(time.searchsorted(self._pulse.width)), onset)
        for start in range(onset, end, _BLOCK):
            block = slice(start, min(start + _BLOCK, end))
            rows[:, block] = self._during_pulse(nodes, terms, time[block])
        rows[:, end:] = _interpolated(table, time[end:] - self._pulse.width, longest)
        return rows

    def _prepare(self, longest: float) -> tuple[Complex, Complex, Array]:
        """The nodes, each row's term at each, and the rows at the tabulated ages after the pulse's end."""
        unit_nodes, weights, exponentials = _contour()
        nodes = unit_nodes / longest
        shape = self._rows(nodes) * (weights / longest / (1 + nodes * self._lag))
        terms = np.vstack([shape, -nodes * shape[RISE]])
        excited = terms * self._excited(nodes, np.array([self._pulse.width]))[:, 0]
        return nodes, terms, np.hstack([excited.real, excited.imag]) @ exponentials

    def _excited(self, nodes: Complex, time: Array) -> Complex:
        return self._pulse.excite(-nodes, time)[0]  # type: ignore[arg-type, return-value]

    def _during_pulse(self, nodes: Complex, terms: Complex, time: Array) -> Array:
        rows = (terms @ self._excited(nodes, time)).real
        # A response that starts with a jump follows the pulse's own power, which a very fast mode measures.
        instant = np.array([1e12 / self._pulse.width])
        power = instant * self._pulse.excite(instant, time)[0][0]
        rows[BY_TIME_ZERO] -= terms[RISE].sum().real * power
        return rows


def _interpolated(table: Array, ages: Array, longest: float) -> Array:
    """By Lagrange's cubic through the four nearest ages."""
    shortest = longest / _RANGE
    place = np.log(np.maximum(ages, shortest) / shortest) * ((_AGES - 1) / math.log(_RANGE))
    second = place.astype(np.intp).clip(1, _AGES - 3)
    x = place - second
    rows = table.take(second - 1, axis=1) * (-x * (x - 1) * (x - 2) / 6)
    rows += table.take(second, axis=1) * ((x + 1) * (x - 1) * (x - 2) / 2)
    rows += table.take(second + 1, axis=1) * (-(x + 1) * x * (x - 2) / 2)
    rows += table.take(second + 2, axis=1) * ((x + 1) * x * (x - 1) / 6)
    early = slice(0, int(ages.searchsorted(shortest)))
    rows[RISE, early] += (shortest - ages[early]) * rows[BY_TIME_ZERO, early]
    return rows
