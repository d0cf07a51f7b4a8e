"""campaign.toml, with the files that it names."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import cast

from metro.certification.campaign import (
    Analysis,
    Campaign,
    Details,
    Expansion,
    Material,
    Scope,
    ShotEntry,
    StatedTerm,
)
from metro.errors import InputError, located
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_keys import CampaignFile, CertificateTable, ExpansionTable
from metro.files.campaign.instrument_file import read_instrument
from metro.files.campaign.property_keys import properties
from metro.files.campaign.shots_table import ShotRow, read_shots
from metro.files.campaign.specimens import check_specimens, find_reference, read_specimen
from metro.files.campaign.statements import Statements
from metro.files.campaign.study_tables import read_homogeneity, read_stability
from metro.files.disk.paths import resolve
from metro.files.disk.read_log import Access, watched
from metro.files.records.reading import Context
from metro.files.text.quantities import FRACTION, PER_KELVIN, TIME
from metro.files.text.toml import read_toml
from metro.flash.models import build_model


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
    file, library = read_toml(path, CampaignFile), Library()
    reader = Statements(path.parent, library)
    with located(path):
        check_specimens(file.specimens)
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
            specimens.append(read_specimen(stated, rows, context, reader, analysis.model))
    with located(path):
        wanted = properties(file.properties, reader)
        reference = find_reference(specimens, wanted)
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
            if record.beam and specimen.diameter:
                record.beam.require_reach(specimen.diameter / 2)
    named = logo, template, tuple(library.files), tuple(filter(None, (units, ages)))
    return CampaignFiles(campaign, path, instrument, shots, rows, context, *named, file.certificate.raw_data, access)


def _named_file(folder: Path, key: str, name: str) -> Path:
    with located(key):
        if not (path := resolve(folder, name)).is_file():
            raise InputError(f"the file {path} is not found; paths are relative to the campaign file")
    return path


def _details(certificate: CertificateTable) -> Details:
    dates = [(key, day) for key in ("measured", "issued", "valid_until") if (day := getattr(certificate, key))]
    for (earlier, first), (later, second) in pairwise(dates):
        if second < first:
            raise InputError(f"certificate.{later}: {second} is before {earlier} = {first}; correct one of them")
    if bool(certificate.replaces) != bool((certificate.reissue_reason or "").strip()):
        raise InputError("certificate: a reissue needs both `replaces` and `reissue_reason`")
    if certificate.replaces and certificate.replaces == certificate.number and certificate.version == "1":
        raise InputError("certificate.replaces: a reissue needs a number or a version of its own")
    return Details(**certificate.model_dump(exclude={"logo", "template", "cmc", "raw_data"}))


def _expansion(table: ExpansionTable | None, reader: Statements) -> Expansion | None:
    if table is None:
        return None
    if abs(table.coefficient) > 1e-3:
        raise InputError('material.expansion.coefficient: no solid expands so much; write it like "4.5e-6 1/K"')
    return Expansion(
        table.coefficient, table.reference, reader.read(table, "material", "expansion", PER_KELVIN, FRACTION)
    )
