"""The keys of campaign.toml."""

from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from metro.certification.rules import RULES
from metro.certification.steps.temperature.forms import CHOICES
from metro.errors import InputError
from metro.files.campaign.construction_keys import ConstructionKeys
from metro.files.campaign.production_keys import ChecksTable, CmcRanges, StabilityTable, StudyTable
from metro.files.campaign.property_keys import PropertiesTable, ValueTable
from metro.files.campaign.test_report.keys import ReportTable, SampleTable
from metro.files.text.toml import File, Section, folded_keys
from metro.files.text.toml_values import (
    Date,
    Lengths,
    Name,
    PerKelvin,
    StatementTable,
    Temperature,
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
    logo: Name | None = None
    template: Name | None = None


class ExpansionTable(StatementTable):
    """With no key at all, it declares that the values refer to the gauged thickness."""

    coefficient: PerKelvin | None = None
    reference: Temperature = 293.15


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


def _numbered(column: object) -> object:
    return f"column {column}" if type(column) is int else column


_Column = Annotated[Name, BeforeValidator(_numbered)]


class _Analysis(Section):
    rules: Annotated[str, one_of(*RULES)] = "nmij"
    model: Annotated[str, one_of(*MODELS)] | None = None
    abscissa: Annotated[str, one_of("amplitude", "energy", "none")] = "amplitude"
    temperature_function: Annotated[str, one_of(*CHOICES)] = "auto"
    polynomial_degree: int = Field(default=2, ge=1, le=5)
    temperature_coefficient: PerKelvin | None = None
    time_unit: Name | None = None
    time_column: _Column | None = None
    signal_column: _Column | None = None
    pulse_column: _Column | None = None
    method: Annotated[str, one_of("fit", *METHODS)] = "fit"
    free: tuple[Annotated[str, one_of(*FREE)], ...] = ()
    anisotropy: float | None = Field(default=None, gt=0)
    emissivity: _Share | None = None
    emissivity_half_width: _Share | None = None
    albedo: _Share | None = None
    albedo_half_width: _Share | None = None


class SpecimenTable(ConstructionKeys):
    id: Name
    thickness: Lengths = Field(default_factory=list)
    diameter: Lengths = Field(default_factory=list)
    mass: ValueTable | None = None


class _StatedTerm(StatementTable):
    title: Name | None = None
    scope: Annotated[str, one_of(*get_args(Scope))] = "all"


class CampaignFile(File):
    newest_format = 2
    instrument: Name
    shots: Name
    certificate: CertificateTable = CertificateTable()
    material: _Material
    analysis: _Analysis = _Analysis()
    specimens: list[SpecimenTable] = Field(min_length=1, max_length=200)
    test: ReportTable | None = None
    samples: list[SampleTable] = Field(default_factory=list, max_length=200)
    properties: PropertiesTable = PropertiesTable()
    homogeneity: StudyTable | None = None
    stability: StabilityTable | None = None
    checks: ChecksTable | None = None
    contributions: dict[str, _StatedTerm] = Field({}, max_length=100)
