"""What is kept of a shot once its record is let go. Its size does not depend on the record's."""

from dataclasses import dataclass, field, replace

from metro.flash.arrays import Array
from metro.flash.fitting.problem import AMPLITUDE, BIOT
from metro.flash.fitting.record_fit import RecordFit
from metro.flash.fitting.refits import Refits, refit, unit_ramp
from metro.flash.methods.point_methods import METHODS, apply_methods
from metro.flash.models.coated import MOST_FIRST_ORDER, first_order_terms, specimen_capacity
from metro.flash.models.protocol import PARKER_CONSTANT, Traits
from metro.flash.records import Setup, UnusableRecord
from metro.flash.shot.acquisition import Acquisition, acquisition_of
from metro.flash.shot.residual_shape import ResidualShape
from metro.languages import Phrase

_PROBE = 1e-3  # The delay in half times, and the ramp, by which a point method's sensitivities are found.


@dataclass(frozen=True)
class Reported:
    """A diffusivity that other software evaluated. It may be the mean of `repeats` shots."""

    diffusivity: float
    resolution: float  # The last printed digit.
    half_time: float | None = None
    amplitude: float | None = None
    repeats: int = 1
    deviation: float | None = None
    unit: str = ""  # Of the amplitude: "K", "V", or any other.


@dataclass(frozen=True, slots=True)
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
    traits: Traits | None = None  # What the fitted model can do.
    derived: dict[str, float] = field(default_factory=dict)
    held: float | None = None  # As in the fit, and so is
    profile_error: float = 0.0  # this part of the relative standard error.
    linearisation: float | None = None  # The relative error of α that linearising the signal took out, if it was.
    cautioned: bool = False  # The model has raised a flag of its own.
    centroid: float = 0.0  # Of the pulse that was fitted, in seconds.
    pulse_recorded: bool = False  # Then the fit took the pulse as it was, and no stated shape.
    time_rounding: float = 0.0  # The most by which a rounded sampling interval scales the time axis.
    shape: ResidualShape | None = None


def summarise(fit: RecordFit, unit: str) -> Summary:
    refits = refit(fit)
    return Summary(
        diffusivity=fit.diffusivity,
        standard_error=fit.standard_error,
        half_time=fit.half_time,
        amplitude=fit.amplitude,
        unit=unit,
        model=fit.model,
        biot=fit.biot,
        parker=fit.half_time_diffusivity,
        refits=refits.diffusivity,
        biot_refits=refits.biot,
        amplitude_refits=refits.amplitude,
        biot_error=float(fit.covariance[BIOT, BIOT]) ** 0.5,
        amplitude_error=float(fit.covariance[AMPLITUDE, AMPLITUDE]) ** 0.5 / abs(fit.amplitude),
        parameters=fit.parameters,
        length=fit.heat_flow.length,
        traits=fit.heat_flow.traits,
        derived=fit.derived,
        held=fit.held,
        profile_error=fit.profile_error,
        cautioned=bool(fit.heat_flow.cautions(fit)),
        sampling=acquisition_of(fit),
        centroid=fit.window.centroid,
    )


def by_method(summary: Summary, fit: RecordFit, method: str) -> Summary:
    """With a point method's value in place of the fit's. The method's bias joins the windows' spread."""
    delay = _PROBE * fit.half_time
    value = _method_value(fit, method)
    delayed = _method_value(fit, method, delay=delay)
    ramped = _method_value(fit, method, added=_PROBE * unit_ramp(fit))
    assert summary.refits
    windows = summary.refits.windows
    if windows:
        windows = tuple((1 + change) * fit.diffusivity / value - 1 for change in windows)
    refits = Refits(
        per_second_of_origin=(delayed / value - 1) / delay,
        per_ramp=(ramped / value - 1) / _PROBE,
        windows=windows,
        measured_ramp=summary.refits.measured_ramp,
    )
    return replace(summary, diffusivity=value, refits=refits)


def _method_value(fit: RecordFit, method: str, delay: float = 0.0, added: Array | float = 0.0) -> float:
    outcome = apply_methods(fit, {method: METHODS[method]}, delay, added)[method]
    if isinstance(outcome, str):
        message = Phrase("flag.method_not_applicable", method=method, reason=outcome)
        raise UnusableRecord("method_not_applicable", message, "choose another method")
    return float(outcome)


def summarise_reported(reported: Reported, thickness: float, evaluated_with: float | None) -> Summary:
    """The value is referred to `thickness`, since α is proportional to the square of the one it was given."""
    scale = (thickness / (evaluated_with or thickness)) ** 2
    diffusivity = scale * reported.diffusivity
    return Summary(
        diffusivity,
        scale * reported.resolution / 12**0.5,
        reported.half_time or PARKER_CONSTANT * thickness**2 / diffusivity,
        reported.amplitude,
        reported.unit,
        repeats=reported.repeats,
        deviation=reported.deviation and scale * reported.deviation,
    )


def for_the_bare_specimen(summary: Summary, setup: Setup) -> Summary:
    """A reported value, which ignored the coats, with their first-order correction."""
    if setup.layers:
        message = Phrase("flag.layers_need_curves")
        raise UnusableRecord("undetermined", message, "give the curves, or leave the layers out")
    if not setup.coating:
        return summary
    added, delay = first_order_terms(setup.coating, setup.thickness, specimen_capacity(setup), summary.diffusivity)
    # α = α_fit (1 + added + delay × α/α_fit), since the delay counts against the true time, and not the apparent one.
    if 1 + added > (1 + MOST_FIRST_ORDER) * (1 - delay):
        message = Phrase("flag.coats_need_curves")
        raise UnusableRecord("undetermined", message, "give the curves, or check the coating’s thickness")
    factor = (1 + added) / (1 - delay)
    slope = factor / (1 - delay)
    return replace(
        summary,
        diffusivity=factor * summary.diffusivity,
        standard_error=slope * summary.standard_error,
        deviation=summary.deviation and slope * summary.deviation,
    )
