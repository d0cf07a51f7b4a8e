"""How α changes when a fit is repeated on altered data.

Each refit is one Gauss-Newton step from the finished fit, which is exact to first order in the change.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metro.flash.arrays import Array, Mask
from metro.flash.fitting.fit import Fit

RAMP_HALF_TIMES = 20.0
_RISE_PARTS = ((0.5, 1.5), (0.8, 1.2), (0.6, 1.3), (1.0, 2.0))
_DECAY_PARTS = ((6.0, 8.0), (7.0, 11.0), (9.0, 12.0))
_LENGTHS = (5.0, 8.0, 12.0)
_LEAST_BASELINE = 8


@dataclass(frozen=True)
class Refits:
    """Changes of one fitted value. A ramp is a drift over 20 half times, as a fraction of the amplitude."""

    per_second_of_origin: float
    per_ramp: float
    windows: tuple[float, ...] | None  # None where the record has too few samples for them.
    measured_ramp: tuple[float, float] | None  # From before the pulse, with its standard error.
    # For α only: its changes over shorter records, and what noise alone gives the windows and then those.
    lengths: tuple[float, ...] = ()
    noise: tuple[float, ...] = ()
    unbounded: float = 0.0  # For α only: its change if the Biot number might be negative.


def refit(fit: Fit) -> tuple[Refits, Refits, Refits]:
    """For α, the Biot number and the amplitude. The Biot number's changes are absolute, the others' relative."""
    window, rows = fit._window, [0, 1, -2]
    jacobian = window.jacobian * window.kept
    ramp = window.time / (RAMP_HALF_TIMES * fit.half_time)
    inverse = window.inverse[rows]
    origins, ramps = (inverse @ (jacobian @ change) for change in (-window.delay_response, ramp))
    before = window.kept & (window.time < 0)
    found, measured = _windows(fit, before), _slope(ramp[before], window.residuals[before])
    count = len(_RISE_PARTS) * len(_DECAY_PARTS)
    first, second, third = (
        Refits(
            float(origin), float(per_ramp), None if found is None else tuple(found[0][:count, row].tolist()), measured
        )
        for origin, per_ramp, row in zip(origins, ramps, rows, strict=True)
    )
    if fit.biot < 1e-6 and len(fit._model.parameters) == 1:
        first = replace(first, unbounded=float(inverse[0] @ (jacobian @ window.residuals)))
    if found is not None:
        # A part's estimate differs from the whole's by the root of the difference of their variances.
        noise = fit.standard_error / fit.diffusivity * np.sqrt((found[1] / inverse[0, 0] - 1).clip(0))
        first = replace(first, lengths=tuple(found[0][count:, 0].tolist()), noise=tuple(noise.tolist()))
    return first, second, third


def blended(parts: Sequence[tuple[float, Refits]]) -> Refits:
    """Of a weighted sum of fitted values."""
    weights, windows = np.array([weight for weight, _ in parts]), [each.windows for _, each in parts if each.windows]
    return Refits(
        float(weights @ [each.per_second_of_origin for _, each in parts]),
        float(weights @ [each.per_ramp for _, each in parts]),
        tuple((weights @ windows).tolist()) if len(windows) == len(parts) else None,
        parts[-1][1].measured_ramp,
    )


def _slope(x: Array, y: Array) -> tuple[float, float] | None:
    if len(x) < _LEAST_BASELINE or x[0] == x[-1]:
        return None
    x, y = x - x.mean(), y - y.mean()
    slope = x @ y / (x @ x)
    return float(slope), float(np.sqrt(np.sum((y - slope * x) ** 2) / (len(x) - 2) / (x @ x)))


def _windows(fit: Fit, before: Mask) -> tuple[Array, Array] | None:
    """The steps, and α's entry of (JᵀJ)⁻¹, for NMIJ's choices and then for shorter records.

    NMIJ take the baseline, one part of the rise and one of the decay.
    """
    window = fit._window
    age = (window.time - window.centroid) / fit.half_time
    # In a short record the decay parts move up in proportion, but stay behind the rise parts.
    shrink = min((age[-1] - 2) / 10, 1.0)
    baseline = before if np.count_nonzero(before) >= _LEAST_BASELINE else window.kept & (age < 0.4)
    rises = [window.kept & (age >= start) & (age <= stop) for start, stop in _RISE_PARTS]
    decays = [
        window.kept & (age >= 2 + (start - 2) * shrink) & (age <= 2 + (stop - 2) * shrink)
        for start, stop in _DECAY_PARTS
    ]
    if min(np.count_nonzero(part) for part in (baseline, *rises, *decays)) < 2:
        return None

    def sums(part: Mask) -> Array:
        jacobian = window.jacobian[:, part]
        return np.column_stack([jacobian @ jacobian.T, jacobian @ window.residuals[part]])

    parts = sums(baseline) + np.array([*map(sums, rises)])[:, None] + np.array([*map(sums, decays)])
    shorter = [sums(window.kept & (age <= min(length, max(age[-1] * length / 15, 3)))) for length in _LENGTHS]
    parts = np.concatenate([parts.reshape(-1, *parts.shape[2:]), shorter])
    inverses = np.linalg.pinv(parts[..., :-1], hermitian=True)
    return (inverses @ parts[..., -1:])[..., 0], inverses[:, 0, 0]
