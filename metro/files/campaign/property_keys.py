"""The parts of a campaign file that give expansion, density, heat capacity and conductivity."""

from typing import Any

from pydantic import Field

from metro.errors import InputError, Key, located
from metro.files.campaign.property_tables import read_heat_capacities, read_strains
from metro.files.campaign.statements import Statements
from metro.files.disk.paths import resolve
from metro.files.text.quantities import FRACTION, HEAT_CAPACITY, HEAT_TRANSFER, PER_KELVIN, Kind
from metro.files.text.toml import Section
from metro.files.text.toml_values import FileName, PerKelvin, StatementTable, Temperature, positive
from metro.measurement.campaign import Properties
from metro.measurement.expansion import Expansion
from metro.measurement.stated import StatedValue

_LARGEST_EXPANSION = 1e-3  # 1/K. Several times a polymer's, so a larger coefficient is a slip of the unit.


class ValueTable(StatementTable):
    """A value with its uncertainty; or `values` at `temperatures`; or, for a heat capacity, a `table` of those."""

    value_key = "value"
    table: FileName | None = None
    value: Any = None
    values: list[Any] = Field(default=[], max_length=1000)
    temperatures: list[Temperature] = Field(default=[], max_length=1000)


class ExpansionTable(StatementTable):
    """A mean `coefficient`, or a dilatometer's `table`. With no key, the values refer to the gauged thickness."""

    value_key = "coefficient"
    coefficient: PerKelvin | None = None
    table: FileName | None = None
    reference: Temperature = 293.15


class PropertiesTable(Section):
    heat_transfer: ValueTable | None = None
    absorption: StatementTable | None = None


def stated_value(
    table: ValueTable | None, reader: Statements, place: str, name: str, kind: Kind, *, by_temperature: bool
) -> StatedValue | None:
    if table is None:
        return None
    statement = reader.read(table, place, name, kind, FRACTION)
    with located(Key(place.removeprefix("specimens"), name)):
        if table.table:
            if kind is not HEAT_CAPACITY:
                raise InputError("only a heat capacity can come from a `table`")
            if table.value is not None or table.values or table.temperatures:
                raise InputError("the `table` gives the temperatures and the values; remove those that stand here")
            temperatures, capacities = zip(*read_heat_capacities(resolve(reader.folder, table.table)), strict=True)
            return StatedValue(temperatures, capacities, statement)
        if by_temperature and (
            table.value is not None or not table.values or len(table.values) != len(table.temperatures)
        ):
            raise InputError("it depends on temperature; give lists of temperatures and values, of one length")
        if not by_temperature and (table.value is None or table.values or table.temperatures):
            raise InputError("give one `value`")
        values = [positive(kind)(value) for value in table.values or [table.value]]
    points = sorted(zip(table.temperatures, values, strict=False))
    return StatedValue(
        tuple(kelvin for kelvin, _ in points), tuple(value for _, value in points) or tuple(values), statement
    )


def read_expansion(table: ExpansionTable | None, reader: Statements) -> Expansion | None:
    if table is None or not table.model_fields_set:
        return None
    statement = reader.read(table, "material", "expansion", PER_KELVIN, FRACTION)
    with located(Key("material.expansion", "table" if table.table else "coefficient")):
        if table.table and table.coefficient is not None:
            raise InputError("it takes the place of the coefficient; keep one of them")
        if table.table:
            strains = read_strains(resolve(reader.folder, table.table))
            expansion = Expansion.of_table(strains, table.reference, statement)
        elif table.coefficient is None:
            raise InputError("this key is required, unless a dilatometer’s table is named")
        else:
            expansion = Expansion(table.coefficient, table.reference, statement)
        if abs(expansion.coefficient) > _LARGEST_EXPANSION:
            raise InputError('no solid expands so much; check the unit, as in "4.5e-6 1/K" or dL/L0 (%)')
    return expansion


def properties(table: PropertiesTable, reader: Statements) -> Properties:
    return Properties(
        stated_value(table.heat_transfer, reader, "properties", "heat_transfer", HEAT_TRANSFER, by_temperature=True),
        reader.optional(table.absorption, "properties", "absorption", FRACTION),
    )
