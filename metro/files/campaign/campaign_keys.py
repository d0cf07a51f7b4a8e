"""A campaign, with the keys that its file, the workbench's forms and Python share."""

from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, TypeAdapter

from metro.certification.rules import RULES
from metro.certification.steps.temperature.forms import CHOICES
from metro.errors import InputError
from metro.files.campaign.construction_keys import ConstructionKeys
from metro.files.campaign.instrument_file import Instrument
from metro.files.campaign.production_keys import ChecksTable, CmcRanges, StabilityTable, StudyTable
from metro.files.campaign.property_keys import ExpansionTable, PropertiesTable, ValueTable
from metro.files.campaign.shot import Shot, rows_of_frame
from metro.files.campaign.test_report.keys import ReportTable, SampleTable
from metro.files.tables.table import MAX_ROWS
from metro.files.text.quantities import FROM_PYTHON
from metro.files.text.toml import File, PublicSection, Section, folded_keys
from metro.files.text.toml_values import (
    Column,
    Date,
    FileName,
    Lengths,
    Name,
    PerKelvin,
    StatementTable,
    Temperatures,
    Text,
    one_of,
    table_or_word,
)
from metro.flash.methods.point_methods import METHODS
from metro.flash.models import MODELS
from metro.flash.records import FREE
from metro.measurement.campaign import (
    Scope,
)

_Share = Annotated[float, Field(ge=0, le=1, strict=True)]
_AS_GAUGED = (
    "no",
    "false",
    "gauged",
    "as gauged",
    "gauged thickness",
    "not corrected",
    "uncorrected",
    "not applied",
    "なし",
)


def _by_name(table: Any) -> Any:
    """The names of findings are spelled as freely as any other key."""
    if not isinstance(table, dict):
        raise InputError('give each hold’s name with a reason: accept = { name = "reason" }')
    return folded_keys(table)


def _reason(text: Any) -> Any:
    if not (isinstance(text, str) and any(sign.isalpha() for sign in text)):
        raise InputError("give the reason in words and in quotes; the certificate prints it")
    return text


_Reasons = Annotated[dict[str, Annotated[Text, BeforeValidator(_reason)]], BeforeValidator(_by_name)]


class CertificateTable(Section):
    kind: Annotated[str, one_of("reference-material", "calibration", "test")] = "reference-material"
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
    accept: _Reasons = Field(default_factory=dict, max_length=100)
    cmc: CmcRanges = Field(default_factory=list)
    raw_data: bool = False
    register_: Name | None = Field(default=None, alias="register")  # A model has a method of that name.
    logo: FileName | None = None
    template: FileName | None = None


class _Material(ConstructionKeys):
    name: Name
    code: Name | None = None
    description: Text | None = None
    intended_use: Text | None = None
    homogeneity: Text | None = None
    stability: Text | None = None
    storage: Text | None = None
    handling: Text | None = None
    precautions: Text | None = None
    minimum_sample: Text | None = None
    transitions: Temperatures | None = None
    expansion: Annotated[ExpansionTable, table_or_word("none", *_AS_GAUGED)] | None = None


class _Analysis(Section):
    rules: Annotated[str, one_of(*RULES)] = "nmij"
    model: Annotated[str, one_of(*MODELS)] | None = None
    abscissa: Annotated[str, one_of("amplitude", "energy", "none")] = "amplitude"
    temperature_function: Annotated[str, one_of(*CHOICES)] = "auto"
    polynomial_degree: int = Field(default=2, ge=1, le=5)
    temperature_coefficient: PerKelvin | None = None
    time_unit: Name | None = None
    time_column: Column | None = None
    signal_column: Column | None = None
    pulse_column: Column | None = None
    method: Annotated[str, one_of("fit", *METHODS)] = "fit"
    free: tuple[Annotated[str, one_of(*FREE)], ...] = ()
    anisotropy: float | None = Field(default=None, gt=0)
    emissivity: _Share | None = None
    emissivity_half_width: _Share | None = None
    albedo: _Share | None = None
    albedo_half_width: _Share | None = None


class Specimen(ConstructionKeys, PublicSection):
    """One disc, with the keys of a [[specimens]] block. A number is in SI units, and a string has its unit.

    Args:
        id: By which its shots name it.
        thickness, diameter: The readings, or a single one.
        mass, density, heat_capacity: For the other properties, each with its uncertainty.
        coating, layers: Where they differ from the material's.

    Example:
        >>> import metro
        >>> metro.Specimen(id="A", diameter="10 mm", thickness=["2 mm", 1.998e-3]).thickness
        [0.002, 0.001998]
    """

    id: Name
    thickness: Lengths = Field(default_factory=list)
    diameter: Lengths = Field(default_factory=list)
    mass: ValueTable | None = None


class _StatedTerm(StatementTable):
    title: Name | None = None
    scope: Annotated[str, one_of(*get_args(Scope))] = "all"


_FILE_NAME = TypeAdapter(FileName)
_SHOTS = TypeAdapter(Annotated[list[Shot], Field(min_length=1, max_length=MAX_ROWS)], config={"defer_build": True})


def _instrument(given: Any) -> str | Instrument:
    if not FROM_PYTHON.get() or isinstance(given, str):
        return _FILE_NAME.validate_python(given)
    return Instrument.model_validate({"format": Instrument.newest_format} | given if isinstance(given, dict) else given)


def _shots(given: Any) -> str | tuple[Shot, ...]:
    if not FROM_PYTHON.get() or isinstance(given, str):
        return _FILE_NAME.validate_python(given)
    shots = tuple(_SHOTS.validate_python(rows_of_frame(given) if hasattr(given, "itertuples") else given))
    if len(set(shots)) < len(shots):
        raise InputError("one shot is listed twice, and would count twice; list it once")
    return shots


class Campaign(File, PublicSection):
    """All that is measured of one material, with the keys of campaign.toml. It is checked when it is made.

    A number is in SI units, and a string has its unit. An input from `metro.type_b` or `uncertainties` may stand for a
    statement. The name of a file starts from the current folder.

    Args:
        instrument: A `metro.Instrument`, or the name of its file.
        specimens: A list of `metro.Specimen`.
        shots: A list of `metro.Shot`, a data frame whose columns are their keys, or the name of a shots table.
        material: A dictionary with at least its `name`.
        certificate, analysis, contributions, properties, homogeneity, stability, checks, test, samples: The other
            tables of the file, as dictionaries.

    Example:
        >>> import metro
        >>> campaign = metro.Campaign(
        ...     instrument=metro.Instrument(name="Rig 2"),
        ...     specimens=[metro.Specimen(id="A", thickness="2 mm")],
        ...     shots=[metro.Shot(temperature=300.0, diffusivity=value) for value in (101.3e-6, 100.8e-6)],
        ...     material={"name": "Graphite"},
        ... )
        >>> campaign.replace(certificate={"number": "C-17"}).certificate.number
        'C-17'
    """

    newest_format = 2
    _as_read: Any = None  # For one from `read_campaign`: its keys as they were then, and its files.
    instrument: Annotated[str | Instrument, PlainValidator(_instrument)]
    shots: Annotated[str | tuple[Shot, ...], PlainValidator(_shots)]
    certificate: CertificateTable = CertificateTable()
    material: _Material
    analysis: _Analysis = _Analysis()
    specimens: list[Specimen] = Field(min_length=1, max_length=200)
    test: ReportTable | None = None
    samples: list[SampleTable] = Field(default_factory=list, max_length=200)
    properties: PropertiesTable = PropertiesTable()
    homogeneity: StudyTable | None = None
    stability: StabilityTable | None = None
    checks: ChecksTable | None = None
    contributions: dict[str, _StatedTerm] = Field({}, max_length=100)
