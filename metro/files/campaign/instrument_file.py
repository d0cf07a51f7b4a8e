"""instrument.toml: the calibration records of one apparatus."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from metro.errors import InputError, Key, located
from metro.files.budgets.budget_file import Library
from metro.files.campaign.beam_profile import read_beam
from metro.files.campaign.statements import Statements
from metro.files.disk.paths import resolve
from metro.files.records.layouts.pulse_trace import read_pulse
from metro.files.text.quantities import FRACTION, LENGTH, PER_KELVIN, TEMPERATURE, TIME, Kind, numbers_in_si
from metro.files.text.toml import File, PublicSection, Section, read_toml
from metro.files.text.toml_values import (
    Angle,
    Duration,
    FileName,
    Length,
    Name,
    NamedFile,
    Sensitivity,
    Spot,
    StatementTable,
    one_of,
)
from metro.flash.planck import band_of
from metro.flash.records import BEAM_PROFILES, PULSE_SHAPES, Setup
from metro.measurement.campaign import LoadedInstrument
from metro.measurement.stated import Statement


class _Detector(Section):
    response_time: Duration | None = None
    spot_diameter: Spot | None = None
    ring_inner_diameter: Spot | None = None
    ring_outer_diameter: Length | None = None
    ring_uncertainty: StatementTable | None = None
    sensitivity: Sensitivity | None = None
    band: list[Length] | None = None
    response_uncertainty: StatementTable | None = None
    nonlinearity: StatementTable | None = None
    polar_angles: list[Angle] = Field(default=list(Setup.polar_angles), min_length=2, max_length=2)


class _Pulse(Section):
    shape: (
        Annotated[str, one_of(*PULSE_SHAPES, rectangle="rectangular", triangle="triangular", trapezoid="trapezoidal")]
        | None
    ) = None
    rise: Duration | None = None
    fall: Duration | None = None
    trace: FileName | None = None
    width: Duration | None = None
    origin: StatementTable | None = None


def _word_or_file(profile: str) -> str:
    return profile if profile.casefold() in BEAM_PROFILES else NamedFile(profile)


class _Beam(Section):
    diameter: Length | None = None
    diameter_uncertainty: StatementTable | None = None
    non_uniformity: StatementTable | None = None
    half_angle: Angle | None = None
    profile: Annotated[Name, AfterValidator(_word_or_file)] = "uniform"
    pixel_size: Length | None = None
    profile_uncertainty: StatementTable | None = None


class _Furnace(Section):
    drift: StatementTable | None = None
    rim_loss: StatementTable | None = None


class Instrument(File, PublicSection):
    """The calibration records of one apparatus, with the keys of instrument.toml.

    A number is in SI units, and a string has its unit. An uncertainty is a dictionary, such as
    `{"expanded": "2 um", "k": 2}`, or an input of value zero from `metro.type_b` or `uncertainties`. A contribution
    whose evidence is lacking is not evaluated.

    Args:
        name: As the certificate prints it.
        thickness, diameter, time_base, temperature: The uncertainties of the gauges, the clock and the thermometer,
            each under a name of your choice.
        detector, pulse, beam, furnace: Dictionaries with the keys of those tables.

    Example:
        >>> import metro
        >>> gauge = metro.type_b("gauge", "0 mm", half_width="2 um")
        >>> rig = metro.Instrument(name="Rig 2", thickness={"gauge": gauge}, detector={"response_time": "2 ms"})
        >>> rig.detector.response_time
        0.002
    """

    newest_format = 2  # The same as 1, so that it may say what its campaign file says.
    name: Name | None = None
    thickness: dict[str, StatementTable] = Field({}, max_length=100)
    diameter: dict[str, StatementTable] = Field({}, max_length=100)
    time_base: dict[str, StatementTable] = Field({}, max_length=100)
    temperature: dict[str, StatementTable] = Field({}, max_length=100)
    detector: _Detector = _Detector()
    pulse: _Pulse = _Pulse()
    beam: _Beam = _Beam()
    furnace: _Furnace = _Furnace()


def read_instrument(path: Path, library: Library) -> LoadedInstrument:
    with numbers_in_si(False):
        return load_instrument(read_toml(path, Instrument), path, path.parent, library)


def load_instrument(file: Instrument, path: Path, folder: Path, library: Library) -> LoadedInstrument:
    """`path` is for messages. The names of files start from `folder`."""
    reader = Statements(folder, library)
    detector = file.detector
    pulse = file.pulse
    beam = file.beam
    named = not isinstance(beam.profile, NamedFile)
    with located(path):
        if pulse.shape == "instantaneous" and pulse.width:
            raise InputError(
                'an instantaneous pulse has none; remove it, or set shape = "rectangular"', Key("pulse.width")
            )
        with located(Key("detector.band")):
            band = None if detector.band is None else band_of(detector.band)
        return LoadedInstrument(
            name=file.name,
            thickness=_statements(reader, "thickness", file.thickness, LENGTH, FRACTION),
            time_base=_statements(reader, "time_base", file.time_base, TIME, FRACTION),
            temperature=_statements(reader, "temperature", file.temperature, TEMPERATURE),
            response_time=detector.response_time,
            spot_diameter=detector.spot_diameter,
            sensitivity=detector.sensitivity,
            band=band,
            pulse_shape=pulse.shape,
            pulse_width=pulse.width,
            origin=reader.optional(pulse.origin, "pulse", "origin", TIME),
            beam_diameter=beam.diameter,
            non_uniformity=reader.optional(beam.non_uniformity, "beam", "non_uniformity", FRACTION),
            drift=reader.optional(file.furnace.drift, "furnace", "drift", TEMPERATURE),
            diameter=_statements(reader, "diameter", file.diameter, LENGTH, FRACTION),
            pulse_rise=pulse.rise,
            pulse_fall=pulse.fall,
            trace=read_pulse(resolve(folder, pulse.trace)) if pulse.trace else None,
            beam_half_angle=beam.half_angle,
            beam_profile=beam.profile.casefold() if named else "uniform",
            beam=None if named else read_beam(resolve(folder, beam.profile), beam.pixel_size, beam.diameter),
            profile_uncertainty=reader.optional(beam.profile_uncertainty, "beam", "profile_uncertainty", FRACTION),
            response_uncertainty=reader.optional(
                detector.response_uncertainty, "detector", "response_uncertainty", TIME
            ),
            nonlinearity=reader.optional(detector.nonlinearity, "detector", "nonlinearity", PER_KELVIN),
            rim_loss=reader.optional(file.furnace.rim_loss, "furnace", "rim_loss", FRACTION),
            polar_angles=tuple(detector.polar_angles),
            ring_inner_diameter=detector.ring_inner_diameter,
            ring_outer_diameter=detector.ring_outer_diameter,
            ring_uncertainty=reader.optional(
                detector.ring_uncertainty, "detector", "ring_uncertainty", LENGTH, FRACTION
            ),
            beam_diameter_uncertainty=reader.optional(
                beam.diameter_uncertainty, "beam", "diameter_uncertainty", LENGTH, FRACTION
            ),
        )


def _statements(
    reader: Statements, table: str, entries: dict[str, StatementTable], *kinds: Kind
) -> tuple[Statement, ...]:
    statements = tuple(reader.read(entry, table, name, *kinds) for name, entry in entries.items())
    if len({statement.title for statement in statements}) < len(statements):
        raise InputError("two statements have the same name but for its spelling; rename one", Key(table))
    return statements
