"""The parts of a campaign file that give density, heat capacity and conductivity."""

from typing import Any

from pydantic import Field

from metro.errors import InputError, Key, located
from metro.files.campaign.statements import Statements
from metro.files.disk.paths import resolve
from metro.files.text.heat_capacity_table import read_heat_capacities
from metro.files.text.quantities import FRACTION, HEAT_CAPACITY, HEAT_TRANSFER, Kind
from metro.files.text.toml import Section
from metro.files.text.toml_values import FileName, StatementTable, Temperature, positive
from metro.measurement.campaign import Properties
from metro.measurement.stated import StatedValue


class ValueTable(StatementTable):
    """A value with its uncertainty; or `values` at `temperatures`; or, for a heat capacity, a `table` of those."""

    value_key = "value"
    table: FileName | None = None
    value: Any = None
    values: list[Any] = Field(default=[], max_length=1000)
    temperatures: list[Temperature] = Field(default=[], max_length=1000)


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


def properties(table: PropertiesTable, reader: Statements) -> Properties:
    return Properties(
        stated_value(table.heat_transfer, reader, "properties", "heat_transfer", HEAT_TRANSFER, by_temperature=True),
        reader.optional(table.absorption, "properties", "absorption", FRACTION),
    )
