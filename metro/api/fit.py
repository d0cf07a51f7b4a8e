"""Fit one shot from arrays or from a file."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from metro.errors import InputError, Key, MetroWarning, located
from metro.files.records.layouts.pulse_trace import under_pulse
from metro.files.records.one_record import column_name
from metro.files.records.reading import Columns, Metadata
from metro.files.records.stack_options import coat_of, layers_of
from metro.files.text.quantities import ANGLE, LENGTH, SENSITIVITY, TEMPERATURE, TIME, VOLUMETRIC_HEAT_CAPACITY, Kind
from metro.flash.arrays import Array, Mask, samples_of
from metro.flash.checks.checked_fit import CheckedFit
from metro.flash.methods.point_methods import METHODS, VARIANTS, apply_methods
from metro.flash.models import traits_of
from metro.flash.planck import PhotonDetector, band_of
from metro.flash.pulses.photodiode import find_pulse
from metro.flash.records import BIASING_FLAGS, Flag, Pulse, Setup, Thermogram
from metro.flash.shot.linearised import fit_linearised
from metro.flash.shot.trace import trace_of_fit
from metro.flash.shot.two_records import fit_records, joint_fit
from metro.tabular import Tabular

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Fit(Tabular):
    """One shot's apparent diffusivity, in SI units; amplitude and baseline are in the signal's unit.

    `parameters` holds what else was fitted. `residuals` and `kept` have one entry per sample of the record.
    `half_time` is that of the fitted curve, from the pulse's centroid.
    """

    model: str
    thickness: float
    diffusivity: float
    biot: float
    amplitude: float
    baseline: float
    half_time: float
    residuals: Array = field(repr=False)
    kept: Mask = field(repr=False)
    parameters: dict[str, float]
    _inside: CheckedFit = field(repr=False)
    _drawn: CheckedFit = field(repr=False)  # Of a sphere's two records, the last.
    _unit: str = field(repr=False)  # Of the signal, if a file gave it.
    _conflicts: tuple[Flag, ...] = field(repr=False)  # Between the arguments and the file.

    @property
    def flags(self) -> tuple[Flag, ...]:
        """Those that only inform cost as much as the fit, and are found when they are first asked for."""
        return (*self._inside.flags, *self._conflicts)

    @property
    def covariance(self) -> Array:
        """Of diffusivity, biot, the `parameters`, amplitude and baseline."""
        return self._inside.covariance

    @property
    def standard_error(self) -> float:
        """Of the diffusivity, from this record's noise alone. It is not the measurement's uncertainty."""
        return self._inside.standard_error

    @property
    def derived(self) -> dict[str, float]:
        """What follows from the fitted values, such as a contact resistance. A name ends in its SI unit, if any."""
        return self._inside.derived

    @property
    def usable(self) -> bool:
        return self._inside.usable

    def plot(self) -> "Figure":
        """The record, the fitted curve and the residuals, as a Matplotlib figure."""
        from metro.report.shots.fit_plot import fit_figure

        return fit_figure(trace_of_fit(self._drawn, self._unit), self._drawn.amplitude)

    def _table(self) -> list[dict[str, object]]:
        return [
            {
                "model": self.model,
                "diffusivity_m2_s": self.diffusivity,
                "standard_error_m2_s": self.standard_error,
                "biot": self.biot,
                "half_time_s": self.half_time,
                "amplitude": self.amplitude,
                "baseline": self.baseline,
                **self.parameters,
                **self.derived,
                "flags": ", ".join(flag.name for flag in self.flags),
            }
        ]


def fit(
    time_s: ArrayLike | str | os.PathLike[str],
    signal: ArrayLike | None = None,
    thickness: float | str | None = None,
    *,
    model: str | None = None,
    diameter: float | str | None = None,
    pulse_width: float | str | None = None,
    pulse_shape: str | None = None,
    pulse_rise: float | str | None = None,
    pulse_fall: float | str | None = None,
    pulse_trace: tuple[ArrayLike, ArrayLike] | None = None,
    detector_lag: float | str = 0.0,
    beam_diameter: float | str | None = None,
    spot_diameter: float | str | None = None,
    ring_inner_diameter: float | str | None = None,
    ring_outer_diameter: float | str | None = None,
    anisotropy: float | None = None,
    beam_half_angle: float | str | None = None,
    beam_profile: str = "uniform",
    polar_angles: Iterable[float | str] = Setup.polar_angles,
    free: Iterable[str] = (),
    coating: Mapping[str, float | str] | None = None,
    volumetric_heat_capacity: float | str | None = None,
    layers: Iterable[Mapping[str, float | str]] = (),
    emissivity: float | None = None,
    albedo: float | None = None,
    band: tuple[float | str, float | str] | None = None,
    temperature: float | str | None = None,
    sensitivity: float | str | None = None,
    time_unit: str | None = None,
    time_column: str | int | None = None,
    signal_column: str | int | None = None,
    pulse_column: str | int | None = None,
) -> Fit:
    """Fit one thermogram. A number is in SI units, and a string has its unit.

    Time zero is the onset of the pulse, unless its trace is given.
    A record that gives no diffusivity raises InputError. A saturated or clipped one warns, and its fit is not `usable`.

    Args:
        time_s, signal: The record. Or `time_s` is a file, which is read as `metro fit` reads it, and which supplies the
            thickness, diameter, pulse and temperature that are not given.
        thickness, diameter: The specimen's. A sphere takes its diameter, and a row of signal for each polar angle.
        model: One of docs/models.md. The default is the disc where a diameter is given, and else the slab.
        pulse_width, pulse_shape, pulse_rise, pulse_fall: The pulse. Or `pulse_trace` has its times and powers.
        detector_lag: The detector's response time.
        beam_diameter, spot_diameter: Of the lit and of the viewed area.
        ring_inner_diameter, ring_outer_diameter, anisotropy: With a ring, the diffusivity is the radial one.
        beam_half_angle, beam_profile, polar_angles: For a sphere.
        free: The names of further parameters to fit.
        coating, layers: With the keys of a campaign file. A coat needs the specimen's `volumetric_heat_capacity`.
        emissivity, albedo: For the participating medium.
        band, temperature, sensitivity: They linearise a photon detector. The last is the signal per kelvin.
        time_unit, time_column, signal_column, pulse_column: For a file.

    Returns:
        The fit, with its `diffusivity`, `standard_error`, `biot`, `flags` and `plot()`.

    Example:
        >>> import metro
        >>> round(metro.fit("shots/A300_0.csv", thickness="2 mm").diffusivity, 5)
        0.0001
    """
    columns = Columns(column_name(time_column), column_name(signal_column), column_name(pulse_column))
    conflicts: list[Flag] = []
    cautions: list[Flag] = []
    unit = ""
    try:
        stated = Metadata(
            thickness=_in_si("thickness", thickness, LENGTH),
            diameter=_in_si("diameter", diameter, LENGTH),
            temperature=_in_si("temperature", temperature, TEMPERATURE),
            pulse_width=_in_si("pulse_width", pulse_width, TIME),
        )
        edges = None if band is None else band_of([_in_si("band", edge, LENGTH) for edge in band])
        slope = _in_si("sensitivity", sensitivity, SENSITIVITY)
        settings: dict[str, Any] = {
            "detector_lag": _in_si("detector_lag", detector_lag, TIME),
            "beam_diameter": _in_si("beam_diameter", beam_diameter, LENGTH),
            "spot_diameter": _in_si("spot_diameter", spot_diameter, LENGTH),
            "ring_inner_diameter": _in_si("ring_inner_diameter", ring_inner_diameter, LENGTH),
            "ring_outer_diameter": _in_si("ring_outer_diameter", ring_outer_diameter, LENGTH),
            "anisotropy": anisotropy,
            "pulse_shape": pulse_shape,
            "pulse_rise": _in_si("pulse_rise", pulse_rise, TIME),
            "pulse_fall": _in_si("pulse_fall", pulse_fall, TIME),
            "free": (free,) if isinstance(free, str) else tuple(free),
            "beam_half_angle": _in_si("beam_half_angle", beam_half_angle, ANGLE),
            "beam_profile": beam_profile,
            "polar_angles": tuple(_in_si("polar_angles", angle, ANGLE) for angle in polar_angles),
            "coating": None if coating is None else coat_of(coating),
            "volumetric_heat_capacity": _in_si(
                "volumetric_heat_capacity", volumetric_heat_capacity, VOLUMETRIC_HEAT_CAPACITY
            ),
            "layers": layers_of(layers),
            "emissivity": None if emissivity is None else float(emissivity),
            "albedo": None if albedo is None else float(albedo),
        }
        if isinstance(time_s, str | os.PathLike):
            from metro.api.single_shots import Options, read_shot

            if signal is not None:
                raise InputError("a file holds its own signal; name the other arguments, as in thickness=2e-3")
            options = Options(stated, settings, model, time_unit, band=edges, sensitivity=slope, columns=columns)
            with located(time_s):
                records, setup, conflicts = read_shot(Path(time_s), options, _pulse(pulse_trace))
            unit = records[-1].unit
            cautions = [*(flag for record in records for flag in record.flags), *conflicts]
        else:
            if signal is None:
                raise InputError("metro.fit takes a file, or times and a signal")
            if time_unit or columns != Columns():
                raise InputError("time_unit and the columns are for a file; arrays are in SI units")
            size = stated.diameter if stated.diameter and not traits_of(model).flat else stated.thickness
            if size is None:
                raise InputError("metro.fit needs the thickness, or the diameter of a sphere")
            records = _records(time_s, signal, pulse_trace)
            detector = _photon_detector(edges, stated.temperature, slope)
            width = 0.0 if stated.pulse_width is None else stated.pulse_width
            setup = Setup(size, stated.diameter, pulse_width=width, photon_detector=detector, **settings)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"metro.fit takes numbers in SI units, or strings with their units: {error}") from None
    if traits_of(model).records > 1 and len(records) != len(setup.polar_angles):
        raise InputError("a sphere needs a row of signal for each polar angle")
    setup.require_pulse(records[0])
    fits = fit_linearised(records, setup, lambda signals: fit_records(signals, setup, model)).fits
    checked = fits[0] if len(fits) == 1 else joint_fit(fits)
    if biasing := [flag for flag in (*conflicts, *checked.urgent_flags) if flag.name in BIASING_FLAGS]:
        raise InputError(str(biasing[0]))
    for flag in checked.urgent_flags:
        if flag.excludes or flag in checked.heat_flow.cautions(checked):
            cautions.append(flag)
    for caution in dict.fromkeys(map(str, cautions)):
        warnings.warn(caution, MetroWarning, stacklevel=2)
    return _public(checked, fits[-1], unit, tuple(conflicts))


def point_methods(fit: Fit) -> dict[str, float | None]:
    """The classical methods' diffusivities for a fit's record.

    Args:
        fit: What `metro.fit` returns.

    Returns:
        A diffusivity by each method's name, or None where the method does not apply.

    Example:
        >>> import metro
        >>> fit = metro.fit("shots/A300_0.csv", thickness=2e-3)
        >>> metro.point_methods(fit)["parker"] > fit.diffusivity  # The half time alone ignores the heat loss.
        True
    """
    inside = fit._inside  # noqa: SLF001 (Fit belongs to this module, and hides its inside from users only.)
    outcomes = apply_methods(inside, METHODS | VARIANTS)
    return {name: None if isinstance(outcome, str) else outcome for name, outcome in outcomes.items()}


def _in_si(name: str, value: Any, kind: Kind) -> Any:
    if not isinstance(value, str):
        return value
    with located(Key(name)):
        return kind.parse(value)


def _photon_detector(
    band: tuple[float, float] | None, temperature: float | None, sensitivity: float | None
) -> PhotonDetector | None:
    if band is None and temperature is None and sensitivity is None:
        return None
    if band is None or temperature is None or sensitivity is None:
        raise InputError("to linearise the signal, metro.fit needs all of band, temperature and sensitivity")
    return PhotonDetector(band, temperature, sensitivity)


def _records(time_s: ArrayLike, signal: ArrayLike, pulse_trace: tuple[ArrayLike, ArrayLike] | None) -> list[Thermogram]:
    """One record, or two where the signal has two rows. They count as volts, the unit that a sensitivity scales."""
    with located("time_s"):
        time = samples_of(time_s)
    with located("signal"):
        signals = samples_of(signal)
    if signals.ndim == 2 and len(signals) == 2:
        records = [Thermogram(time, row, "V") for row in signals]
    else:
        records = [Thermogram(time, signals, "V")]
    if pulse_trace is None:
        return records
    onset_and_pulse = _pulse(pulse_trace)
    return [under_pulse(record, onset_and_pulse) for record in records]


def _pulse(pulse_trace: tuple[ArrayLike, ArrayLike] | None) -> tuple[float, Pulse] | None:
    if pulse_trace is None:
        return None
    trace = Thermogram(*(samples_of(column) for column in pulse_trace[:2]))  # type: ignore[arg-type]
    return find_pulse(trace.time, trace.signal)


def _public(checked: CheckedFit, drawn: CheckedFit, unit: str, conflicts: tuple[Flag, ...]) -> Fit:
    return Fit(
        model=checked.model,
        thickness=checked.thickness,
        diffusivity=checked.diffusivity,
        biot=checked.biot,
        amplitude=checked.amplitude,
        baseline=checked.baseline,
        half_time=checked.half_time,
        residuals=checked.residuals,
        kept=checked.kept,
        parameters=checked.parameters,
        _inside=checked,
        _drawn=drawn,
        _unit=unit,
        _conflicts=conflicts,
    )
