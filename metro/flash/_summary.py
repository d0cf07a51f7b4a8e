"""What is kept of a shot once its record is let go. Its size does not depend on the record's."""

from dataclasses import dataclass

from metro.flash._fit import PARKER_CONSTANT, Fit
from metro.flash._refits import Refits, refit


@dataclass(frozen=True)
class Reported:
    """A diffusivity that other software evaluated. It may be the mean of `repeats` shots."""

    diffusivity: float
    resolution: float  # The last printed digit.
    half_time: float | None = None
    amplitude: float | None = None
    repeats: int = 1
    deviation: float | None = None


@dataclass(frozen=True)
class Summary:
    """A reported value has no model, and none of what only the curve can give."""

    diffusivity: float
    standard_error: float
    half_time: float
    amplitude: float | None
    unit: str = ""
    model: str | None = None
    biot: float | None = None
    parker: float | None = None
    refits: Refits | None = None
    repeats: int = 1
    deviation: float | None = None


def summarise(fit: Fit, unit: str) -> Summary:
    return Summary(
        fit.diffusivity,
        fit.standard_error,
        fit.half_time,
        fit.amplitude,
        unit,
        fit.model,
        fit.biot,
        fit._parker,
        refit(fit),
    )


def summarise_reported(reported: Reported, thickness: float, evaluated_with: float | None) -> Summary:
    """The value is referred to `thickness`, since α is proportional to the square of the one it was given."""
    scale = (thickness / (evaluated_with or thickness)) ** 2
    diffusivity = scale * reported.diffusivity
    return Summary(
        diffusivity,
        scale * reported.resolution / 12**0.5,
        reported.half_time or PARKER_CONSTANT * thickness**2 / diffusivity,
        reported.amplitude,
        repeats=reported.repeats,
        deviation=reported.deviation and scale * reported.deviation,
    )
