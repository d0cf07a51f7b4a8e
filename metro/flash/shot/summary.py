"""What is kept of a shot once its record is let go. Its size does not depend on the record's."""

from dataclasses import dataclass, field, replace

from metro.flash.fitting.fit import Fit
from metro.flash.fitting.refits import RAMP_HALF_TIMES, Refits, refit
from metro.flash.methods.point_methods import METHODS, apply_methods
from metro.flash.models import TRAITS
from metro.flash.models.protocol import PARKER_CONSTANT, Traits
from metro.flash.records import UnusableRecord
from metro.flash.shot.acquisition import Acquisition, acquisition_of
from metro.phrase import Phrase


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
    biot_refits: Refits | None = None
    amplitude_refits: Refits | None = None
    biot_error: float = 0.0
    amplitude_error: float = 0.0  # Relative.
    parameters: dict[str, float] = field(default_factory=dict)
    length: float = 1.0  # The length in the Biot number, over the thickness.
    sampling: Acquisition | None = None
    methods: dict[str, float | str] = field(default_factory=dict)  # A value, or why there is none.
    repeats: int = 1
    deviation: float | None = None

    @property
    def traits(self) -> Traits | None:
        """What the fitted model can do; None for a reported value."""
        return TRAITS[self.model] if self.model else None


def summarise(fit: Fit, unit: str) -> Summary:
    biot_error, amplitude_error = (float(fit.covariance[at, at]) ** 0.5 for at in (1, -2))
    return Summary(
        *(fit.diffusivity, fit.standard_error, fit.half_time, fit.amplitude, unit, fit.model, fit.biot, fit._parker),
        *refit(fit),
        biot_error,
        amplitude_error / abs(fit.amplitude),
        fit.parameters,
        fit._model.length,
        acquisition_of(fit),
    )


def by_method(summary: Summary, fit: Fit, method: str) -> Summary:
    """With a point method's value in place of the fit's. The method's bias joins the windows' spread."""
    ramp, delay = fit._window.time / (RAMP_HALF_TIMES * fit.half_time), 1e-3 * fit.half_time
    found = [
        apply_methods(fit, {method: METHODS[method]}, *change)[method]
        for change in ((0, 0), (delay, 0), (0, 1e-3 * ramp))
    ]
    if reason := next((each for each in found if isinstance(each, str)), None):
        message = Phrase(
            "flag.method_not_applicable", "{method} does not apply: {reason}", method=method, reason=reason
        )
        raise UnusableRecord("method_not_applicable", message, "choose another method")
    value, delayed, ramped = map(float, found)
    assert summary.refits
    windows = summary.refits.windows and tuple(
        (1 + each) * fit.diffusivity / value - 1 for each in summary.refits.windows
    )
    refits = Refits((delayed / value - 1) / delay, (ramped / value - 1) / 1e-3, windows, summary.refits.measured_ramp)
    return replace(summary, diffusivity=value, refits=refits)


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
