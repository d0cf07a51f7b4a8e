"""A check's shots as a campaign, so that its value and U are evaluated as those of a certificate are."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

from metro.errors import InputError
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_file import CampaignFiles, load_campaign
from metro.files.campaign.drafting.folder_survey import FoundShot, survey_folder
from metro.files.campaign.instrument_file import read_instrument
from metro.files.campaign.shots_table import ShotRow
from metro.files.disk.read_log import Access, warn
from metro.files.records.layouts import read_file
from metro.files.records.reading import Context, Metadata
from metro.flash.records import Thermogram
from metro.measurement.campaign import Analysis, Details, LoadedCampaign, LoadedInstrument, LoadedSpecimen, Material

_SPECIMEN = "reference"
_FINGERPRINT_DIGITS = 16  # 64 bits: no two of a laboratory's shots will share them by chance.


@dataclass(frozen=True)
class Conditions:
    """What the command line says of a folder's shots."""

    stated: Metadata
    instrument: Path | None = None
    time_unit: str | None = None


def campaign_of(source: Path, conditions: Conditions) -> CampaignFiles:
    """`source` is a folder of one disc's shots, a result table, or a campaign."""
    if source.suffix.casefold() != ".toml" and not (source / "campaign.toml").is_file():
        return _of_folder(source, conditions)
    if conditions != Conditions(Metadata()):
        raise InputError("a campaign names its instrument and describes its shots; remove those options", source)
    files = load_campaign(source)
    campaign = files.campaign
    if campaign.instrument.has_ring:
        raise InputError("a check compares the diffusivity through the thickness, and this is in-plane", source)
    # Each level stands alone, and a bias that earlier checks found must not widen the U that judges this one.
    campaign = replace(
        campaign,
        details=replace(campaign.details, status="draft"),
        analysis=replace(campaign.analysis, temperature_function="none"),
        checks=None,
    )
    return replace(files, campaign=campaign)


def _of_folder(source: Path, conditions: Conditions) -> CampaignFiles:
    survey = survey_folder(source)
    for reason in survey.skipped:
        warn(f"left out: {reason}")
    stated = conditions.stated
    instrument = read_instrument(conditions.instrument, Library()) if conditions.instrument else LoadedInstrument()
    _require_conditions(source, survey.shots, conditions)
    thickness = stated.thickness or survey.shots[0].metadata.thickness
    if not thickness:
        raise InputError(f'{source}: the files hold no thickness; give it, such as --thickness "2 mm"')
    diameter = stated.diameter or survey.shots[0].metadata.diameter
    folder = source if source.is_dir() else source.parent
    rows = [
        ShotRow(
            line=line,
            file=shot.path.relative_to(folder).as_posix(),
            path=shot.path,
            specimen=_SPECIMEN,
            stated=Metadata(temperature=stated.temperature, pulse_width=stated.pulse_width),
            shot=shot.number,
        )
        for line, shot in enumerate(survey.shots, start=1)
    ]
    campaign = LoadedCampaign(
        details=Details(kind="calibration"),
        material=Material(""),
        analysis=Analysis(temperature_function="none"),
        instrument=instrument,
        specimens=(instrument.corrected(LoadedSpecimen(_SPECIMEN, (thickness,), (diameter,) if diameter else ())),),
        shots=(),
    )
    return CampaignFiles(
        campaign=campaign,
        path=source,
        instrument=conditions.instrument or source,
        shots=source,
        folder=folder,
        rows=tuple(rows),
        context=Context(conditions.time_unit),
        logo=None,
        template=None,
        register=None,
        raw_data=False,
        access=Access(),
    )


def _require_conditions(source: Path, shots: list[FoundShot], conditions: Conditions) -> None:
    in_a_campaign = "or describe the shots in a campaign, which `metro init --from` drafts"
    if len({shot.metadata.thickness for shot in shots} - {None}) > 1:
        raise InputError(f"the files state several thicknesses; keep one disc's shots, {in_a_campaign}", source)
    for shot in shots:
        if shot.lacks_time_unit and not conditions.time_unit:
            raise InputError("the file states no unit of time; give it, such as --time-unit ms", shot.path)
        if not (shot.metadata.temperature or conditions.stated.temperature):
            raise InputError(
                f'{shot.path}: the file holds no temperature; give it, such as --temperature "25 °C", {in_a_campaign}'
            )


def fingerprints(files: CampaignFiles) -> tuple[str, ...]:
    """A curve is known by its signal, under any name and heading. A table of results is known by its text."""
    wanted: dict[Path, set[str | None]] = {}
    for row in files.rows:
        path = files.shots if row.reading else row.path
        if row.use is not False and path.is_file():
            wanted.setdefault(path, set()).add(row.shot)
    contents = []
    for path, numbers in wanted.items():
        contents += _signals(path, numbers, files.context) or [b" ".join(path.read_bytes().split())]
    return tuple(sorted({hashlib.sha256(content).hexdigest()[:_FINGERPRINT_DIGITS] for content in contents}))


def _signals(path: Path, numbers: set[str | None], context: Context) -> list[bytes]:
    try:
        readings = read_file(path, context)
    except InputError:
        return []
    named = [reading for reading in readings if reading.number in numbers]
    records = [reading.content for reading in named or readings]
    return [record.signal.astype("<f4").tobytes() for record in records if isinstance(record, Thermogram)]
