"""A campaign's specimens, from their tables and from what their records say."""

import math
from contextlib import suppress
from dataclasses import replace

from metro.errors import InputError, Key
from metro.files.campaign.campaign_keys import Specimen
from metro.files.campaign.property_keys import stated_value
from metro.files.campaign.shots_table import ShotRow
from metro.files.campaign.statements import Statements
from metro.files.records.layouts import read_file
from metro.files.records.reading import Context, Metadata
from metro.files.records.workbook_shots import named_shots
from metro.files.text.quantities import DENSITY, HEAT_CAPACITY, MASS
from metro.flash.models import TRAITS
from metro.measurement.campaign import LoadedSpecimen, Properties

# kg/m³, from an aerogel to beyond osmium. A density outside these is a slip of the unit.
_LOWEST_DENSITY = 10
_HIGHEST_DENSITY = 25_000


def check_specimens(specimens: list[Specimen]) -> None:
    seen = set()
    for number, specimen in enumerate(specimens, start=1):
        if specimen.id.casefold() in seen:
            raise InputError(
                f"'{specimen.id}' is used twice; give each specimen its own", Key(f"specimens[{number}].id")
            )
        if specimen.thickness and max(specimen.thickness) > 2 * min(specimen.thickness):
            raise InputError(
                "the readings differ by more than a factor of 2; check them", Key(f"specimens[{number}].thickness")
            )
        seen.add(specimen.id.casefold())


def read_specimen(
    stated: Specimen, rows: tuple[ShotRow, ...], context: Context, reader: Statements, model: str | None
) -> LoadedSpecimen:
    """A thickness or diameter that the campaign leaves out comes from the specimen's first readable file."""
    readings = tuple(stated.thickness)
    diameters = tuple(stated.diameter)
    if not (readings and diameters):
        recorded = _first_metadata(stated.id, rows, context)
        if not readings and recorded.thickness:
            readings = (recorded.thickness,)
        if not diameters and recorded.diameter:
            diameters = (recorded.diameter,)
    if model and not TRAITS[model].flat:
        readings = diameters or readings
        if stated.mass or stated.density or stated.heat_capacity:
            raise InputError("density and heat capacity are evaluated for discs only")
    if not readings:
        raise InputError(
            'it is not stated, and the files hold none; list the readings, such as "2.001 mm"', Key(".thickness")
        )
    if stated.mass and (stated.density or not diameters):
        raise InputError("it needs a diameter, and takes the place of a density", Key(".mass"))
    specimen = LoadedSpecimen(
        id=stated.id,
        readings=readings,
        diameters=diameters,
        mass=stated_value(stated.mass, reader, "specimens", "mass", MASS, by_temperature=False),
        density=stated_value(stated.density, reader, "specimens", "density", DENSITY, by_temperature=False),
        heat_capacity=stated_value(
            stated.heat_capacity, reader, "specimens", "heat_capacity", HEAT_CAPACITY, by_temperature=True
        ),
    )
    _require_a_solids_density(specimen)
    return specimen


def _first_metadata(specimen_id: str, rows: tuple[ShotRow, ...], context: Context) -> Metadata:
    for row in rows:
        if row.specimen == specimen_id:
            with suppress(InputError):  # An unreadable file is reported with its shot.
                row_context = replace(context, columns=row.columns.over(context.columns))
                readings = [row.reading] if row.reading else read_file(row.path, row_context)
                if readings[0].sheet and row.shot:  # Another sheet may be of another specimen.
                    readings = named_shots(readings, row.shot)
                return readings[0].metadata
    return Metadata()


def _require_a_solids_density(specimen: LoadedSpecimen) -> None:
    if specimen.mass:
        volume = math.pi / 4 * (specimen.diameter or 0) ** 2 * specimen.thickness
        density = specimen.mass.at(None) / volume
    elif specimen.density:
        density = specimen.density.at(None)
    else:
        return
    require_plausible_density(density)


def require_plausible_density(density: float) -> None:
    if not _LOWEST_DENSITY < density < _HIGHEST_DENSITY:
        raise InputError(f"no solid has a density of {density:.3g} kg/m³; check the units")


def find_reference(specimens: list[LoadedSpecimen], properties: Properties) -> LoadedSpecimen | None:
    references = [specimen for specimen in specimens if specimen.heat_capacity]
    if not references:
        return None
    if len(references) > 1 or len(specimens) == 1:
        raise InputError(
            "exactly one, the reference, may state a heat_capacity, and another must not", Key("specimens")
        )
    if lacking := [specimen.id for specimen in specimens if not (specimen.mass or specimen.density)]:
        raise InputError(f"heat capacity needs the mass or the density of {', '.join(lacking)}", Key("specimens"))
    if not properties.absorption:
        raise InputError(
            'state how alike the reference and the specimens absorb and emit, such as { half_width = "2 %" }',
            Key("properties.absorption"),
        )
    return references[0]
