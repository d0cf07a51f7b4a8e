"""campaign.toml, with the files that it names."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, cast, get_args

from pydantic import AfterValidator, Field

from metro._errors import InputError, located
from metro.certification._campaign import (
    Analysis,
    Campaign,
    Details,
    Expansion,
    Material,
    Properties,
    Scope,
    ShotEntry,
    Specimen,
    StatedTerm,
)
from metro.certification._forms import CHOICES
from metro.files._access import Access, watched
from metro.files._budget_file import Library
from metro.files._fields import Date, Lengths, Name, PerKelvin, StatementTable, Temperature, Text, one_of
from metro.files._instrument import read_instrument
from metro.files._paths import resolve
from metro.files._production import CmcRanges, StabilityTable, StudyTable
from metro.files._properties import PropertiesTable, ValueTable, properties, stated_value
from metro.files._quantities import DENSITY, FRACTION, HEAT_CAPACITY, MASS, PER_KELVIN, TIME
from metro.files._readers import read_file
from metro.files._readers.base import Context
from metro.files._shots_table import ShotRow, read_shots
from metro.files._statements import Statements
from metro.files._studies import read_homogeneity, read_stability
from metro.files._toml import File, Section, read_toml
from metro.flash._models import MODELS, build_model
from metro.flash._point_methods import METHODS
from metro.flash._records import FREE


class _Certificate(Section):
    kind: Annotated[str, one_of("reference-material", "calibration")] = "reference-material"
    status: Annotated[str, one_of("demonstration", "draft", "issued")] = "draft"
    language: Annotated[str, one_of("en", "ja")] = "en"
    number: Name | None = None
    version: Name = "1"
    issuer: Name | None = None
    address: Text | None = None
    country: Annotated[str, Field(pattern="^[A-Za-z]{2}$"), AfterValidator(str.upper)] | None = None
    contact: Text | None = None
    approved_by: Name | None = None
    customer: Text | None = None
    place: Text | None = None
    conditions: Text | None = None
    deviations: Text | None = None
    traceability: Text | None = None
    measured: Date | None = None
    issued: Date | None = None
    valid_until: Date | None = None
    replaces: Name | None = None
    reissue_reason: Text | None = None
    cmc: CmcRanges = Field(default_factory=list)
    raw_data: bool = True
    logo: Name | None = None
    template: Name | None = None


class _Expansion(StatementTable):
    coefficient: PerKelvin
    reference: Temperature = 293.15


class _Material(Section):
    name: Name
    code: Name | None = None
    description: Text | None = None
    intended_use: Text | None = None
    homogeneity: Text | None = None
    storage: Text | None = None
    handling: Text | None = None
    precautions: Text | None = None
    minimum_sample: Text | None = None
    expansion: _Expansion | None = None


class _Analysis(Section):
    rules: Annotated[str, one_of("nmij", "measured")] = "nmij"
    model: Annotated[str, one_of(*MODELS)] | None = None
    abscissa: Annotated[str, one_of("amplitude", "energy")] = "amplitude"
    temperature_function: Annotated[str, one_of(*CHOICES)] = "auto"
    polynomial_degree: int = Field(default=2, ge=1, le=5)
    temperature_coefficient: PerKelvin | None = None
    time_unit: Name | None = None
    method: Annotated[str, one_of("fit", *METHODS)] = "fit"
    free: tuple[Annotated[str, one_of(*FREE)], ...] = ()


class _Specimen(Section):
    id: Name
    thickness: Lengths = Field(default_factory=list)
    diameter: Lengths = Field(default_factory=list)
    mass: ValueTable | None = None
    density: ValueTable | None = None
    heat_capacity: ValueTable | None = None


class _StatedTerm(StatementTable):
    title: Name | None = None
    scope: Annotated[str, one_of(*get_args(Scope))] = "all"


class _CampaignFile(File):
    instrument: Name
    shots: Name
    certificate: _Certificate = _Certificate()
    material: _Material
    analysis: _Analysis = _Analysis()
    specimens: list[_Specimen] = Field(min_length=1, max_length=200)
    properties: PropertiesTable = PropertiesTable()
    homogeneity: StudyTable | None = None
    stability: StabilityTable | None = None
    contributions: dict[str, _StatedTerm] = Field({}, max_length=100)


@dataclass(frozen=True)
class CampaignFiles:
    """A campaign whose shots are still to be read, and where its parts are on disk."""

    campaign: Campaign
    path: Path
    instrument: Path
    shots: Path
    rows: tuple[ShotRow, ...]
    context: Context
    logo: Path | None
    template: Path | None
    budgets: tuple[Path, ...]
    studies: tuple[Path, ...]
    raw_data: bool
    access: Access

    @property
    def inputs(self) -> list[Path]:
        return [*self.access.digests, *(row.path for row in self.rows)]


def read_campaign(path: Path, access: Access | None = None) -> CampaignFiles:
    with watched(access := access or Access()):
        return _read(path / "campaign.toml" if path.is_dir() else path, access)


def _read(path: Path, access: Access) -> CampaignFiles:
    file, library = read_toml(path, _CampaignFile), Library()
    reader = Statements(path.parent, library)
    with located(path):
        _check_specimens(file.specimens)
        details = _details(file.certificate)
        expansion = _expansion(file.material.expansion, reader)
        terms = tuple(
            StatedTerm(reader.read(term, "contributions", name, FRACTION), cast("Scope", term.scope), term.title)
            for name, term in file.contributions.items()
        )
        for term in terms:
            if (
                term.statement.cited or term.statement.name.casefold() in ("homogeneity", "stability")
            ) and term.scope != "all":
                raise InputError(
                    f"contributions.{term.statement.name}.scope: it bears on every disc in full; remove it"
                )
        if file.analysis.time_unit:
            with located("analysis.time_unit"):
                TIME.require(file.analysis.time_unit)
        instrument = _named_file(path.parent, "instrument", file.instrument)
        shots = _named_file(path.parent, "shots", file.shots)
        logo, template = (
            _named_file(path.parent, f"certificate.{key}", name) if name else None
            for key, name in (("logo", file.certificate.logo), ("template", file.certificate.template))
        )
        units, ages = (
            _named_file(path.parent, f"{key}.table", study.table) if study else None
            for key, study in (("homogeneity", file.homogeneity), ("stability", file.stability))
        )
        for term in terms:
            if {"homogeneity": units, "stability": ages}.get(name := term.statement.name.casefold()):
                raise InputError(f"contributions.{name}: the study under [{name}] gives this; keep one of them")
        shelf_life = file.stability.covered(details) if file.stability else 0.0
    record, context = read_instrument(instrument, library), Context(file.analysis.time_unit)
    rows = tuple(read_shots(shots, [specimen.id for specimen in file.specimens]))
    analysis, specimens = Analysis(**file.analysis.model_dump(exclude={"time_unit"})), []
    for number, stated in enumerate(file.specimens, start=1):
        with located(f"{path}: specimens[{number}]"):
            specimens.append(_specimen(stated, rows, context, reader, analysis.model))
    with located(path):
        wanted = properties(file.properties, reader)
        reference = _reference(specimens, wanted)
    campaign = Campaign(
        details,
        Material(**file.material.model_dump(exclude={"expansion"})),
        analysis,
        record,
        tuple(specimen for specimen in specimens if specimen is not reference),
        (),
        expansion,
        terms,
        tuple(f"{cited.name}: {text}" for cited, each in library.files.items() for text in each.warnings),
        wanted,
        reference,
        read_homogeneity(units) if units else None,
        read_stability(ages, shelf_life) if ages else None,
        tuple(sorted((each.up_to, each.expanded) for each in file.certificate.cmc)),
    )
    for number, specimen in enumerate(specimens, start=1):
        with located(f"{path}: specimens[{number}]"):
            build_model(analysis.model, campaign.setup(ShotEntry("", 0, specimen, math.nan)))
    named = logo, template, tuple(library.files), tuple(filter(None, (units, ages)))
    return CampaignFiles(campaign, path, instrument, shots, rows, context, *named, file.certificate.raw_data, access)


def _named_file(folder: Path, key: str, name: str) -> Path:
    with located(key):
        if not (path := resolve(folder, name)).is_file():
            raise InputError(f"the file {path} is not found; paths are relative to the campaign file")
    return path


def _check_specimens(specimens: list[_Specimen]) -> None:
    seen = set()
    for number, specimen in enumerate(specimens, start=1):
        if specimen.id.casefold() in seen:
            raise InputError(f"specimens[{number}].id: '{specimen.id}' is used twice; give each specimen its own")
        if specimen.thickness and max(specimen.thickness) > 2 * min(specimen.thickness):
            raise InputError(
                f"specimens[{number}].thickness: the readings differ by more than a factor of 2; check them"
            )
        seen.add(specimen.id.casefold())


def _specimen(
    stated: _Specimen, rows: tuple[ShotRow, ...], context: Context, reader: Statements, model: str | None
) -> Specimen:
    """A thickness or diameter that the campaign leaves out comes from the specimen's first readable file."""
    readings, diameters = tuple(stated.thickness), tuple(stated.diameter)
    for row in (row for row in rows if row.specimen == stated.id and not (readings and diameters)):
        with suppress(InputError):
            found = (row.reading or read_file(row.path, context)[0]).metadata
            readings, diameters = (
                readings or tuple(filter(None, [found.thickness])),
                diameters or tuple(filter(None, [found.diameter])),
            )
            break
    if model == "sphere":
        readings = diameters or readings
        if stated.mass or stated.density or stated.heat_capacity:
            raise InputError("density and heat capacity are evaluated for discs only")
    if not readings:
        raise InputError('thickness: it is not stated, and the files hold none; list the readings: ["2.001 mm"]')
    if stated.mass and (stated.density or not diameters):
        raise InputError("mass: it needs a diameter, and takes the place of a density")
    mass, density, capacity = (
        stated_value(getattr(stated, name), reader, "specimens", name, kind, by_temperature=kind is HEAT_CAPACITY)
        for name, kind in (("mass", MASS), ("density", DENSITY), ("heat_capacity", HEAT_CAPACITY))
    )
    specimen = Specimen(stated.id, readings, diameters, mass, density, capacity)
    if known := mass or density:
        value = known.at(None) / (math.pi / 4 * (specimen.diameter or 0) ** 2 * specimen.thickness if mass else 1)
        if not 10 < value < 25_000:
            raise InputError(f"no solid has a density of {value:.3g} kg/m³; check the units")
    return specimen


def _reference(specimens: list[Specimen], wanted: Properties) -> Specimen | None:
    references = [specimen for specimen in specimens if specimen.heat_capacity]
    if not references:
        return None
    if len(references) > 1 or len(specimens) == 1:
        raise InputError("specimens: exactly one, the reference, may state a heat_capacity, and another must not")
    if lacking := [specimen.id for specimen in specimens if not (specimen.mass or specimen.density)]:
        raise InputError(f"specimens: heat capacity needs the mass or the density of {', '.join(lacking)}")
    if not wanted.absorption:
        raise InputError(
            "properties.absorption: state how alike the reference and the specimens absorb and emit, "
            'such as { half_width = "2 %" }'
        )
    return references[0]


def _details(certificate: _Certificate) -> Details:
    dates = [(key, day) for key in ("measured", "issued", "valid_until") if (day := getattr(certificate, key))]
    for (earlier, first), (later, second) in pairwise(dates):
        if second < first:
            raise InputError(f"certificate.{later}: {second} is before {earlier} = {first}; correct one of them")
    if bool(certificate.replaces) != bool((certificate.reissue_reason or "").strip()):
        raise InputError("certificate: a reissue needs both `replaces` and `reissue_reason`")
    if certificate.replaces and certificate.replaces == certificate.number and certificate.version == "1":
        raise InputError("certificate.replaces: a reissue needs a number or a version of its own")
    return Details(**certificate.model_dump(exclude={"logo", "template", "cmc", "raw_data"}))


def _expansion(table: _Expansion | None, reader: Statements) -> Expansion | None:
    if table is None:
        return None
    if abs(table.coefficient) > 1e-3:
        raise InputError('material.expansion.coefficient: no solid expands so much; write it like "4.5e-6 1/K"')
    return Expansion(
        table.coefficient, table.reference, reader.read(table, "material", "expansion", PER_KELVIN, FRACTION)
    )
