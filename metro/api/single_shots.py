"""Shots outside any campaign, as `metro fit` takes them."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from metro.api.shots import judge_reading, label, only_shot, second_record, with_trace
from metro.certification.steps.shots import JudgedShot
from metro.errors import InputError, MetroWarning, located
from metro.files.campaign.drafting.folder_survey import walk
from metro.files.disk.output import publish_named
from metro.files.records.conflicts import reconcile
from metro.files.records.layouts import read_file
from metro.files.records.layouts.pulse_trace import read_pulse
from metro.files.records.reading import Columns, Companion, Context, Metadata, Reading
from metro.flash.models import record_count
from metro.flash.planck import Band, PhotonDetector
from metro.flash.records import BIASING_FLAGS, Flag, Pulse, Setup, Thermogram


@dataclass(frozen=True)
class Options:
    """`settings` are the Setup's fields that no file holds."""

    stated: Metadata
    settings: dict[str, Any] = field(default_factory=dict)
    model: str | None = None
    time_unit: str | None = None
    pulse_trace: Path | None = None
    compare: bool = False
    band: Band | None = None
    sensitivity: float | None = None  # V/K at a gain of one.
    columns: Columns = field(default_factory=Columns)


def judge_files(paths: Sequence[Path], options: Options) -> Iterator[tuple[JudgedShot, Metadata]]:
    """A sphere's two records are two columns of one file, or else two files in a row."""
    paired = record_count(options.model) == 2
    columns = replace(options.columns, paired=paired)
    context = Context(options.time_unit, columns.beside_a_trace() if options.pulse_trace else columns)
    trace = read_pulse(options.pulse_trace, options.time_unit) if options.pulse_trace else None
    files = (
        file for each in paths for file in (walk(each) if each.is_dir() else [each]) if file != options.pulse_trace
    )
    stated = replace(options.stated, spot_diameter=options.settings.get("spot_diameter"))
    companion, anything = None, False
    for path in files:
        try:
            readings = read_file(path, context)
            if paired:
                readings = [second_record(only_shot(readings), path, context, lambda: next(files, None))]
        except Companion as error:
            companion = companion or f"{path}: {error}"
            continue
        except InputError as error:
            readings = [Reading(str(error))]
        for reading in (with_trace(each, trace) for each in readings):
            about, flags = reconcile(stated, reading)
            anything = True
            with located(path):
                setup = _setup(about, reading, options, paired)
                shot = judge_reading(
                    label(str(path), reading),
                    reading,
                    setup,
                    options.model,
                    flags,
                    "compare" if options.compare else "all",
                )
            yield _unless_biased(shot).overruled(reading.use, reading.reason or reading.note), about
    if not anything:
        raise InputError(companion or f"{paths[0]}: the folder holds no files")


def _unless_biased(shot: JudgedShot) -> JudgedShot:
    flags = tuple(replace(flag, excludes=True) if flag.name in BIASING_FLAGS else flag for flag in shot.flags)
    return shot if flags == shot.flags else replace(shot, used=False, flags=flags, comparison=None)


def read_shot(
    path: Path, options: Options, trace: tuple[float, Pulse] | None
) -> tuple[list[Thermogram], Setup, list[Flag]]:
    """One file's records and conditions, as `judge_files` takes them, and where the file contradicts the user."""
    paired = record_count(options.model) == 2
    columns = replace(options.columns, paired=paired)
    context = Context(options.time_unit, columns.beside_a_trace() if trace else columns)
    readings = read_file(path, context)
    reading = readings[0]
    if not isinstance(reading.content, Thermogram):
        is_fault = isinstance(reading.content, str)
        raise InputError(str(reading.content) if is_fault else "this is a result table, and holds no curve to fit")
    if paired:
        reading = second_record(only_shot(readings), path, context, lambda: None)
    elif len(readings) > 1:
        raise InputError(f"the file holds {len(readings)} shots, and metro.fit takes one; choose it with signal_column")
    reading = with_trace(reading, trace)
    about, flags = reconcile(replace(options.stated, spot_diameter=options.settings.get("spot_diameter")), reading)
    if about.thickness is None and not (paired and about.diameter):
        key = "diameter" if paired else "thickness"
        raise InputError(f"the file holds no {key}; give it in metres, such as {key}=2e-3")
    setup = _setup(about, reading, options, paired)
    if about.layered and not (setup.layers or setup.coating):
        raise InputError("the file is of a layered specimen; state its layers")
    return [record for record in (reading.content, reading.second) if isinstance(record, Thermogram)], setup, flags


def write_means(
    shots: Sequence[tuple[JudgedShot, Metadata]], paths: Sequence[Path], inputs: Sequence[Path], warned: Sequence[str]
) -> list[Path]:
    """The table of `metro fit --out`. It replaces none of the `inputs`, nor a record in a folder among them.

    `warned` are the warnings from reading the files.
    """
    from metro.report.shots.means import Measured, means_file, means_of

    readable = [(shot, about) for shot, about in shots if all(flag.name != "unreadable" for flag in shot.flags)]
    if not any(shot.used for shot, _ in readable):
        return []
    means = means_of([Measured(shot, about.specimen, about.thickness, about.temperature) for shot, about in readable])
    used = [about for shot, about in readable if shot.used]
    notes = []
    if sum(not about.specimen for about in used) > 1:
        notes.append("Shots that name no sample are averaged if their thickness is the same.")
    if sum(not about.temperature for about in used) > 1:
        notes.append("Shots that state no temperature are averaged as if they had the same.")
    if unread := len(shots) - len(readable):
        notes.append(f"Files or rows that cannot be read, and are not counted: {unread}.")
    for note in notes:
        warnings.warn(note, MetroWarning, 2)
    radial = any(shot.fit and shot.fit.traits and shot.fit.traits.in_plane for shot, _ in readable)
    contents = {path: means_file(means, path.suffix, [*notes, *warned], radial=radial) for path in paths}
    in_folders = [file for folder in inputs if folder.is_dir() for file in walk(folder)]
    return publish_named(contents, [*inputs, *in_folders])


def _setup(about: Metadata, reading: Reading, options: Options, sphere: bool) -> Setup:
    thickness = about.diameter if sphere and about.diameter else about.thickness
    if thickness is None and isinstance(reading.content, Thermogram):
        key = "diameter" if sphere else "thickness"
        raise InputError(f'the file holds no {key}; give it, such as --{key} "2 mm"')
    # A table's values need no thickness.
    setup = Setup(
        1e-3 if thickness is None else thickness, about.diameter, about.pulse_width or 0.0, **options.settings
    )
    if isinstance(reading.content, Thermogram):
        setup.require_pulse(reading.content)
        if not setup.has_ring:
            setup = replace(setup, spot_diameter=about.spot_diameter)
        setup = replace(setup, photon_detector=_photon_detector(about, reading.content, options))
    return setup


def _photon_detector(about: Metadata, record: Thermogram, options: Options) -> PhotonDetector | None:
    """A single shot has no budget to charge, so a band that cannot be applied is refused."""
    if not options.band:
        if options.sensitivity is not None:
            raise InputError("--sensitivity serves only to linearise the signal; give --band too")
        return None
    if about.temperature is None:
        raise InputError(
            '--band needs the temperature, and the file holds none; give it, such as --temperature "25 °C"'
        )
    sensitivity = options.sensitivity and options.sensitivity * (about.gain or 1.0)
    detector = PhotonDetector(options.band, about.temperature, sensitivity)
    if not detector.per_kelvin(record.unit):
        raise InputError("--band needs the rise in kelvin: a signal in K, or one in V with --sensitivity")
    return detector
