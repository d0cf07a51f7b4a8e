"""A slab or disc that absorbs the pulse as exp(−x/δ), and is perhaps seen to a depth as well (McMasters et al.).

The fitted parameter is the square of d = δ/L, in which a shallow penetration is linear. Heat that starts below the face
is also spared a first loss, which multiplies the whole curve by 1 + Yd. That factor is not smooth in d², and the record
cannot tell it from the amplitude, so it is left to the amplitude.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import exprel

from metro.errors import InputError, Key
from metro.flash.arrays import Array
from metro.flash.models.curve import Curve, time_scale
from metro.flash.models.disc import Disc, radial_roots
from metro.flash.models.laplace import Complex, laplace_curve, with_slopes
from metro.flash.models.layered_flow import radial_mode_count
from metro.flash.models.protocol import LEAST_BIOT, PARKER_CONSTANT, BaseModel, Fitted, Traits
from metro.flash.records import Flag, Pulse, Setup, per_cent
from metro.languages import Phrase

_LEAST_DEPTH = 1e-9  # Of the thickness. A depth of zero is computed as this.
_START = 0.05**2
_SQUARE = 2  # The place of d² in a fit's covariance, after the diffusivity and the Biot number.
_LEAST_SIGMAS = 2.0  # Nearer to zero than this, d² often stops at its bound, and the fit is not linear.


@dataclass(frozen=True)
class Penetration(BaseModel):
    """`view_share` is the part of d² that is the depth of the detector's view. The rest is the pulse's."""

    disc: Disc | None = None  # The beam, the spot and the rim; None for one-dimensional flow.
    view_share: float = 0.0
    name = "penetration"
    traits = Traits(
        Phrase("model.penetration"),
        conducts_as=name,
        radial_model=name,
        measured_beam=True,
        half_time_formula=False,
        fits_optics=True,
        comparison_rank=4,
    )
    parameters = ("biot", "relative_depth_squared")
    length = 1.0
    half_fourier = PARKER_CONSTANT

    @classmethod
    def of(cls, setup: Setup) -> "Penetration":
        if "time_zero" in setup.free:
            raise InputError(
                "the penetration model cannot free time_zero, because a record cannot tell an earlier pulse "
                "from a deeper one; fix time zero, or free it with the slab or disc model",
                Key("free"),
            )
        if setup.diameter is None and not setup.beam:
            return cls(None, setup.view_share)
        return _PenetratedDisc(Disc.of(setup), setup.view_share)

    def start(self, rate: float, biot: float) -> tuple[float, ...]:
        if self.disc:
            biot /= 1 + self.disc.aspect
        return rate, biot, _START

    def curve(self, rate: float, parameters: Array, pulse: Pulse, lag: float) -> Curve:
        conducted = with_slopes(self._conducted, rate, parameters)
        prompt = with_slopes(self._prompt, rate, parameters)
        return laplace_curve(conducted, pulse, lag, time_scale(rate, pulse, lag), prompt)

    def derived(self, fit: Fitted) -> dict[str, float]:
        """The error is half the span of depths whose squares lie within one standard error."""
        square, error = _square_and_error(fit)
        span = math.sqrt(square + error) - math.sqrt(max(square - error, 0.0))
        return {
            "penetration_depth_m": math.sqrt(square) * fit.thickness,
            "penetration_depth_error_m": span / 2 * fit.thickness,
        }

    def cautions(self, fit: Fitted) -> tuple[Flag, ...]:
        square, error = _square_and_error(fit)
        if square >= _LEAST_SIGMAS * error:
            return ()
        deepest = math.sqrt(square + _LEAST_SIGMAS * error)
        message = Phrase("flag.depth_unresolved", share=per_cent(deepest))
        return (Flag("depth_unresolved", message, deepest, remedy="use the slab or disc model"),)

    def _depths(self, square: float) -> tuple[float, float]:
        """The pulse's and the view's."""
        of_pulse = math.sqrt(square * (1 - self.view_share))
        of_view = math.sqrt(square * self.view_share)
        return max(of_pulse, _LEAST_DEPTH), max(of_view, _LEAST_DEPTH)

    @cached_property
    def _radial_modes(self) -> int:
        return radial_mode_count(self.disc) if self.disc else 1

    def _conducted(self, p: Complex, rate: float, parameters: Array) -> Complex:
        biot, square = parameters.tolist()
        depth, view = self._depths(square)
        if self.disc:
            roots = radial_roots(max(self.disc.rim_ratio * biot / self.disc.aspect, LEAST_BIOT), self._radial_modes)
            modes = _transform(np.add.outer((roots * self.disc.aspect) ** 2, p / rate), biot, depth, view)
            whole = self.disc.radial_weights(roots) @ modes
        else:
            whole = _transform(p / rate, biot, depth, view)
        spared = (1 + biot * depth) * (1 + biot * view)
        return whole / (rate * spared) - self._prompt(p, rate, parameters)

    def _prompt(self, p: Complex, _rate: float, parameters: Array) -> Complex:
        """The step by which the signal starts."""
        depth, view = self._depths(parameters.item(-1))
        return _seen_of_pulse(depth, view) / (depth * -math.expm1(-1 / depth)) / p


class _PenetratedDisc(Penetration):
    traits = replace(Penetration.traits, radial_flow=True)


def _square_and_error(fit: Fitted) -> tuple[float, float]:
    return max(fit.parameters["relative_depth_squared"], 0.0), math.sqrt(abs(fit.covariance[_SQUARE, _SQUARE]))


def _transform(s: Complex, biot: float, depth: float, view: float) -> Complex:
    """The detector's mean of θ̄ = source × d exp(−x/d) + front × exp(−qx) + rear × exp(−q(1 − x)), with q = √s."""
    q = np.sqrt(s)
    across = np.exp(-q)
    unabsorbed = math.exp(-1 / depth)
    source = 1 / ((s * depth**2 - 1) * (1 - unabsorbed))
    # What the first term leaves of each face's condition ∓θ′ + Yθ = 0, for the other two to make up.
    at_front = source * (1 + biot * depth)
    at_rear = source * unabsorbed * (biot * depth - 1)
    near = q + biot
    far = (biot - q) * across
    front = (far * at_rear - near * at_front) / (near**2 - far**2)
    rear = (far * at_front - near * at_rear) / (near**2 - far**2)
    # The detector weighs the depth by exp(−(1 − x)/view).
    unseen = math.exp(-1 / view)
    seen_of_front = (across - unseen) / ((1 - q * view) * (1 - unseen))
    seen_of_rear = (1 - across * unseen) / ((1 + q * view) * (1 - unseen))
    return np.asarray(source * depth * _seen_of_pulse(depth, view) + front * seen_of_front + rear * seen_of_rear)


def _seen_of_pulse(depth: float, view: float) -> float:
    """The detector's weighted mean of exp(−x/d), in a form that also holds where the two depths are equal."""
    overlap = math.exp(-1 / max(depth, view)) * float(exprel(-abs(1 / depth - 1 / view)))
    return overlap / (view * -math.expm1(-1 / view))
