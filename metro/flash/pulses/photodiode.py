"""The pulse and its onset, from a photodiode's trace."""

from dataclasses import dataclass

import numpy as np

from metro.errors import InputError
from metro.flash.arrays import Array
from metro.flash.noise import robust_deviation
from metro.flash.pulses.power import LinearPulse

_MOST_KNOTS = 48
_LEAST_GAP = 20  # Samples. A laser's own spikes are nearer to each other than this; interference is not.


@dataclass(frozen=True, eq=False)
class RecordedPulse(LinearPulse):
    trace: tuple[Array, Array]  # The samples around it, with time from its onset.


def find_pulse(time: Array, trace: Array) -> tuple[float, RecordedPulse]:
    """The time of the onset, and the pulse from there on."""
    if len(trace) < 5:
        raise InputError("the pulse trace has fewer than five samples")
    rest = trace[-max(len(trace) // 10, 2) :]
    power = trace - np.median(rest)
    noise = robust_deviation(rest - np.median(rest))
    top = int(np.abs(power).argmax())
    power *= np.sign(power[top])
    if not power[top] > 10 * noise:
        raise InputError("no pulse stands out from the noise of the pulse trace")
    # A trace that ends with the pulse still on looks like an inverted pulse that was on from the start.
    if power[0] > 0.5 * power[top] and trace[top] < trace[-1]:
        raise InputError("the pulse trace ends before the pulse does")
    strong = np.flatnonzero(power > max(0.1 * power[top], 5 * noise))
    bursts = np.split(strong, np.flatnonzero(np.diff(strong) > max(_LEAST_GAP, len(strong) // 2)) + 1)
    burst = max(bursts, key=lambda each: float(power[each].sum()))
    dark = np.flatnonzero(power <= max(0.002 * power[top], 3 * noise))
    first = int(dark[dark < burst[0]].max(initial=0))
    last = int(dark[dark > burst[-1]].min(initial=len(power) - 1))
    # Noise hides a tail from one sample, but not from their sum: it lasts while that still grows.
    tail = power[last : last + 2 * (last - first)].clip(max=3 * noise) - max(0.002 * power[top], noise / 4)
    last += int(tail.cumsum().argmax())
    around = slice(max(first - (last - first) // 2, 0), 2 * last - first, (last - first) // 1000 + 1)
    samples = time[around] - time[first], power[around].copy()
    time, power = time[first : last + 1], power[first : last + 1].clip(-3 * noise)
    if not np.trapezoid(power, time) > 0:
        raise InputError("the pulse trace has no extent in time")
    pulse = LinearPulse.through(*_thinned(time, power))
    return float(time[0]), RecordedPulse(pulse.knots, pulse.power, samples)


def _thinned(time: Array, power: Array) -> tuple[Array, Array]:
    """Fewer knots, each taking the energy near it, which keeps the area and the centroid."""
    if len(time) <= _MOST_KNOTS:
        return time, power
    knots = np.linspace(time[0], time[-1], _MOST_KNOTS)
    middles, energy = (time[1:] + time[:-1]) / 2, np.diff(time) * (power[1:] + power[:-1]) / 2
    whole, part = np.divmod((middles - time[0]) / (knots[1] - knots[0]), 1)
    index = whole.astype(np.intp)
    shares = np.bincount(index, energy * (1 - part), _MOST_KNOTS + 1) + np.bincount(
        index + 1, energy * part, _MOST_KNOTS + 1
    )
    thinned = np.asarray(shares[:_MOST_KNOTS], float)
    thinned[[0, -1]] *= 2  # The end knots stand for half an interval.
    return knots, thinned
