"""Loading a campaign: the files that it names are read, and its statements are worked out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

from metro.errors import InputError, Key, located
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_keys import Campaign, CertificateTable
from metro.files.campaign.construction_keys import (
    ConstructionKeys,
    check_construction,
    of_the_material,
    overridden,
    require_one_measurand,
)
from metro.files.campaign.instrument_file import load_instrument, read_instrument
from metro.files.campaign.property_keys import properties, read_expansion
from metro.files.campaign.shots_table import ShotRow, read_shots
from metro.files.campaign.specimens import check_specimens, find_reference, read_specimen
from metro.files.campaign.statements import Statements
from metro.files.campaign.study_tables import read_homogeneity, read_stability
from metro.files.campaign.test_report.samples import check_samples, read_items, with_values_of_its_sample
from metro.files.checks.history_file import read_history
from metro.files.disk.paths import resolve
from metro.files.disk.read_log import Access, watched
from metro.files.records.reading import Columns, Context
from metro.files.text.quantities import FRACTION, TIME
from metro.files.text.toml import read_toml
from metro.flash.models import build_model, traits_of
from metro.gum.studies.check_history import CitedHistory
from metro.measurement.campaign import (
    Analysis,
    Details,
    LoadedCampaign,
    LoadedSpecimen,
    Material,
    Scope,
    ShotEntry,
    StatedTerm,
)

_STUDIES = ("homogeneity", "stability")
_YEAR = timedelta(days=366)
_MOST_PLANNED = 5 * _YEAR


@dataclass(frozen=True)
class CampaignFiles:
    """A campaign whose shots are still to be read, and where its parts are on disk."""

    campaign: LoadedCampaign
    path: Path  # For a part that is in memory, this and the next two only name it in messages.
    instrument: Path
    shots: Path
    folder: Path  # Where the campaign's names of files start from.
    rows: tuple[ShotRow, ...]
    context: Context
    logo: Path | None
    template: Path | None
    raw_data: bool
    register: Path | None  # It is no input, and is opened only to issue.
    access: Access
    keys: dict[str, Any] | None = None  # Of a campaign that has no file, for its archive.

    @property
    def inputs(self) -> list[Path]:
        return [*self.access.digests, *(row.path for row in self.rows)]


@dataclass(frozen=True)
class _NamedFiles:
    """The files that the campaign file names. All of them exist."""

    instrument: Path
    shots: Path
    logo: Path | None
    template: Path | None
    homogeneity: Path | None
    stability: Path | None
    history: Path | None


def load_campaign(path: Path, access: Access | None = None) -> CampaignFiles:
    access = access or Access()
    path = path / "campaign.toml" if path.is_dir() else path
    with watched(access):
        return load(read_toml(path, Campaign), path, path.parent, access)


def load(file: Campaign, path: Path, folder: Path, access: Access) -> CampaignFiles:
    access.code_page = file.encoding
    library = Library()
    statements = Statements(folder, library)
    with located(path):
        check_specimens(file.specimens)
        details = _details(file.certificate)
        report = read_items(file)
        expansion = read_expansion(file.material.expansion, statements)
        shared = of_the_material(file.material, statements)
        terms = _stated_terms(file, statements)
        if file.analysis.time_unit:
            with located(Key("analysis.time_unit")):
                TIME.require(file.analysis.time_unit)
        named = _named_files(file, folder)
        _refuse_terms_that_a_study_gives(terms, file)
        shelf_life = file.stability.covered(details) if file.stability else 0.0

    if isinstance(file.instrument, str):
        instrument = read_instrument(named.instrument, library)
    else:
        instrument = load_instrument(file.instrument, named.instrument, folder, library)
    rows = tuple(_rows(file, named.shots, folder))
    columns = Columns(file.analysis.time_column, file.analysis.signal_column, file.analysis.pulse_column)
    context = Context(file.analysis.time_unit, columns)
    analysis = Analysis(
        **file.analysis.model_dump(exclude={"time_unit", "time_column", "signal_column", "pulse_column"})
    )
    specimens = []
    for number, table in enumerate(file.specimens, start=1):
        with located(path, Key(f"specimens[{number}]")):
            specimen = instrument.corrected(read_specimen(table, rows, context, statements, analysis.model))
            specimen = replace(specimen, construction=overridden(shared, table, statements, ""))
        with located(path):
            specimens.append(with_values_of_its_sample(specimen, file, statements))
    with located(path):
        stated_properties = properties(file.properties, statements)
        if not report:
            require_one_measurand(tuple(specimens))
        reference = find_reference(specimens, stated_properties)

    campaign = LoadedCampaign(
        details=details,
        material=Material(**file.material.model_dump(exclude={"expansion", *ConstructionKeys.model_fields})),
        analysis=analysis,
        instrument=instrument,
        specimens=tuple(specimen for specimen in specimens if specimen is not reference),
        shots=(),
        expansion=expansion,
        stated_terms=terms,
        cited_warnings=_cited_warnings(library),
        properties=stated_properties,
        reference=reference,
        report=report,
        homogeneity=read_homogeneity(named.homogeneity) if named.homogeneity else None,
        stability=read_stability(named.stability, shelf_life) if named.stability else None,
        checks=CitedHistory(read_history(named.history), file.checks.days) if named.history and file.checks else None,
        cmc=tuple(sorted((cmc.up_to, cmc.expanded) for cmc in file.certificate.cmc)),
        format=file.format,
        as_gauged=file.material.expansion is not None and expansion is None,
        accept=file.certificate.accept,
        guessed_keys=dict(access.guessed_keys),
    )
    with located(path):
        check_samples(campaign)
    for number, specimen in enumerate(specimens, start=1):
        with located(path, Key(f"specimens[{number}]")):
            _require_a_model_for(specimen, campaign)
    return CampaignFiles(
        campaign=campaign,
        path=path,
        instrument=named.instrument,
        shots=named.shots,
        folder=folder,
        rows=rows,
        context=context,
        logo=named.logo,
        template=named.template,
        raw_data=file.certificate.raw_data,
        register=folder / register.replace("\\", "/") if (register := file.certificate.register_) else None,
        access=access,
    )


def _rows(file: Campaign, table: Path, folder: Path) -> Iterator[ShotRow]:
    ids = [specimen.id for specimen in file.specimens]
    if isinstance(file.shots, str):
        yield from read_shots(table, ids)
        return
    for number, shot in enumerate(file.shots, start=1):
        with located(Key(f"shots[{number}]")):
            row = shot.row(number, folder, ids)
        yield row


def _stated_terms(file: Campaign, statements: Statements) -> tuple[StatedTerm, ...]:
    terms = tuple(
        StatedTerm(statements.read(table, "contributions", name, FRACTION), cast("Scope", table.scope), table.title)
        for name, table in file.contributions.items()
    )
    for term in terms:
        name = term.statement.name
        # A narrower scope would let the term average down over specimens or levels.
        shared_by_all = term.statement.cited or name.casefold() in _STUDIES
        if shared_by_all and term.scope != "all":
            raise InputError("it bears on every disc in full; remove it", Key("contributions", name, "scope"))
    return terms


def _refuse_terms_that_a_study_gives(terms: tuple[StatedTerm, ...], file: Campaign) -> None:
    for term in terms:
        name = term.statement.name.casefold()
        if name in _STUDIES and getattr(file, name):
            raise InputError(f"the study of {name} gives this; keep one of them", Key("contributions", name))


def _cited_warnings(library: Library) -> tuple[str, ...]:
    return tuple(f"{path.name}: {text}" for path, cited in library.files.items() for text in cited.warnings)


def _require_a_model_for(specimen: LoadedSpecimen, campaign: LoadedCampaign) -> None:
    """A setup that the model cannot take is a fault of the campaign, and is said once and not for every shot."""
    check_construction(specimen, campaign)
    _check_optics(campaign)
    any_shot = ShotEntry(file="", line=0, specimen=specimen, temperature=math.nan)
    build_model(campaign.analysis.model, campaign.setup(any_shot))
    # The fitted amplitude and Biot number of a ring depend on an axial diffusivity that may be undetermined.
    if campaign.instrument.has_ring and specimen.heat_capacity:
        raise InputError(
            "the in-plane model gives no heat capacity by comparison; remove the reference", Key(".heat_capacity")
        )
    if campaign.instrument.has_ring and campaign.properties.heat_transfer:
        raise InputError("the in-plane model gives no conductivity hL/Y; remove it", Key("properties.heat_transfer"))
    if campaign.instrument.beam and specimen.diameter:
        campaign.instrument.beam.require_reach(specimen.diameter / 2)


def _check_optics(campaign: LoadedCampaign) -> None:
    analysis = campaign.analysis
    traits = traits_of(analysis.model)
    if not traits.participating and (analysis.emissivity_half_width, analysis.albedo_half_width) != (None, None):
        raise InputError(
            "only the participating model takes an emissivity or an albedo; remove the half-width", Key("analysis")
        )
    if not traits.fits_optics:
        return
    if analysis.method != "fit":
        raise InputError(
            f"the point methods are for opaque specimens, and not for {analysis.model}", Key("analysis.method")
        )
    # Light passes through such a specimen, and its fitted Biot number and amplitude lean on the assumed optics.
    for key, stated in (
        ("properties.heat_transfer", campaign.properties.heat_transfer),
        (".heat_capacity", campaign.reference),
    ):
        if stated:
            raise InputError(
                f"the {analysis.model} model gives no heat capacity and no conductivity; remove it", Key(key)
            )


def _named_files(file: Campaign, folder: Path) -> _NamedFiles:
    logo = file.certificate.logo
    template = file.certificate.template
    return _NamedFiles(
        instrument=_file_or_object(folder, "instrument", file.instrument),
        shots=_file_or_object(folder, "shots", file.shots),
        logo=_named_file(folder, "certificate.logo", logo) if logo else None,
        template=_named_file(folder, "certificate.template", template) if template else None,
        homogeneity=_named_file(folder, "homogeneity.table", file.homogeneity.table) if file.homogeneity else None,
        stability=_named_file(folder, "stability.table", file.stability.table) if file.stability else None,
        history=_named_file(folder, "checks.history", file.checks.history) if file.checks else None,
    )


def _file_or_object(folder: Path, key: str, given: object) -> Path:
    return _named_file(folder, key, given) if isinstance(given, str) else Path(key)


def _named_file(folder: Path, key: str, name: str) -> Path:
    with located(Key(key)):
        path = resolve(folder, name)
        if not path.is_file():
            raise InputError("the file is not found; its name starts from the campaign’s folder", path)
    return path


def _details(certificate: CertificateTable) -> Details:
    dates = [(key, day) for key in ("measured", "issued", "valid_until") if (day := getattr(certificate, key))]
    for (earlier, first), (later, second) in pairwise(dates):
        if second < first:
            raise InputError(
                f"{second} is before the day on which it was {earlier}, {first}; correct one of them",
                Key(f"certificate.{later}"),
            )
    if certificate.issued and certificate.issued > _latest_issue(certificate.measured):
        raise InputError(f"{certificate.issued} lies far in the future; correct its year", Key("certificate.issued"))
    if bool(certificate.replaces) != bool((certificate.reissue_reason or "").strip()):
        raise InputError("a reissue needs both `replaces` and `reissue_reason`", Key("certificate"))
    if certificate.replaces and certificate.replaces == certificate.number and certificate.version == "1":
        raise InputError("a reissue needs a number or a version of its own", Key("certificate.replaces"))
    return Details(**certificate.model_dump(exclude={"logo", "template", "cmc", "raw_data", "accept", "register_"}))


def _latest_issue(measured: date | None) -> date:
    """A certificate may be dated ahead, within a year of its measurement, which may itself be only planned."""
    today = date.today()
    return max(today, min(measured or today, today + _MOST_PLANNED) + _YEAR)
