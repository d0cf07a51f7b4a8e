"""A campaign's specimens, from their tables and from what their records say."""

import math
from contextlib import suppress

from metro.certification.campaign import (
    Properties,
    Specimen,
)
from metro.errors import InputError
from metro.files.campaign.campaign_keys import SpecimenTable
from metro.files.campaign.property_keys import stated_value
from metro.files.campaign.shots_table import ShotRow
from metro.files.campaign.statements import Statements
from metro.files.records.layouts import read_file
from metro.files.records.reading import Context
from metro.files.text.quantities import DENSITY, HEAT_CAPACITY, MASS


def check_specimens(specimens: list[SpecimenTable]) -> None:
    seen = set()
    for number, specimen in enumerate(specimens, start=1):
        if specimen.id.casefold() in seen:
            raise InputError(f"specimens[{number}].id: '{specimen.id}' is used twice; give each specimen its own")
        if specimen.thickness and max(specimen.thickness) > 2 * min(specimen.thickness):
            raise InputError(
                f"specimens[{number}].thickness: the readings differ by more than a factor of 2; check them"
            )
        seen.add(specimen.id.casefold())


def read_specimen(
    stated: SpecimenTable, rows: tuple[ShotRow, ...], context: Context, reader: Statements, model: str | None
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


def find_reference(specimens: list[Specimen], wanted: Properties) -> Specimen | None:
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
