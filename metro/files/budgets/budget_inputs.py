"""A budget file's inputs and fitted lines, as quantities with their sources of uncertainty and their correlations."""

import math
from collections.abc import Callable
from typing import Any

from metro.errors import InputError, Key, located, suggest
from metro.files.budgets.budget_keys import BudgetKeys, InputTable, LineTable
from metro.files.budgets.size_limits import CORRELATIONS, Tally
from metro.files.budgets.source_keys import SourceTable
from metro.gum.correlation import Pair, correlated
from metro.gum.curves.curve import Curve
from metro.gum.curves.fitting import calibration_curve
from metro.gum.expression import canonical
from metro.gum.quantity import Quantity, as_quantity, dimension_of, error_of, number_and_unit
from metro.gum.source import Source, Uncertainty
from metro.gum.statements.spellings import is_signed_or_bracketed, without_sign
from metro.gum.studies.groups import grouped
from metro.gum.type_a import Observed, mean_correlations
from metro.gum.type_b import Written
from metro.units import si_symbol
from metro.units.relative import RELATIVE_UNITS

# Takes a quantity from another file, given that file's name, the stated measurand and the input's own name.
Cite = Callable[[str, str | None, str], Quantity]
_Estimate = tuple[float, str]  # A number and its unit, as a table shows them.


def read_inputs(file: BudgetKeys, cite: Cite, tally: Tally) -> dict[str, Quantity]:
    """The inputs by their canonical names."""
    return _InputReader(file, cite, tally).read()


def fit_line(name: str, line: LineTable) -> Curve:
    x = [_with_unit(value, line.x_unit) for value in line.x]
    y = [_with_unit(value, line.y_unit) for value in line.y]
    with located(name):
        x_standard = _amounts_with_unit(line.x_standard, line.x_unit)
        y_standard = _amounts_with_unit(line.y_standard, line.y_unit)
        origin = None if line.origin is None else _with_unit(line.origin, line.x_unit)
    return calibration_curve(
        name,
        x,
        y,
        degree=line.degree,
        x_standard=x_standard,
        y_standard=y_standard,
        weights=line.weights,
        origin=origin,
    )


def _amounts_with_unit(amounts: Any, unit: str | None) -> Any:
    """The uncertainties of a line's points: none, one for all, or a list."""
    if isinstance(amounts, list):
        return [_amount_with_unit(amount, unit, unit or "") for amount in amounts]
    return None if amounts is None else _amount_with_unit(amounts, unit, unit or "")


class _InputReader:
    def __init__(self, file: BudgetKeys, cite: Cite, tally: Tally) -> None:
        self.file = file
        self.cite = cite
        self.tally = tally
        self.inputs: dict[str, Quantity] = {}
        self.sources: dict[str, Quantity] = {}  # Each source's error, under a name such as "a.scale".
        # Of each input with one set of readings: the readings, and the error of their mean.
        self.readings: dict[str, Observed] = {}
        self.errors_of_means: dict[str, Quantity] = {}
        # Inputs that were read together share one token, which equals no other group's.
        self.ensembles: dict[str, object] = {}
        for group in file.read_together:
            self.ensembles |= dict.fromkeys(map(canonical, group.inputs), object())

    def read(self) -> dict[str, Quantity]:
        if len(self.ensembles) < sum(len(group.inputs) for group in self.file.read_together):
            raise InputError("an input is listed twice", Key("read_together"))
        for name, table in self.file.inputs.items():
            with located(Key("inputs", name)):
                self.inputs[canonical(name)] = self._input(name, table)
        pairs = self._observed_correlations() + self._stated_correlations()
        quantities = correlated(list(self.inputs.values()), pairs)
        return dict(zip(self.inputs, quantities, strict=True))

    def _input(self, name: str, table: InputTable) -> Quantity:
        """Its value, plus one error for each statement of uncertainty."""
        statements = _statements(table)
        readings = {
            key: _observed(statement, table.unit)
            for key, statement in statements.items()
            if statement.readings is not None or statement.groups is not None
        }
        value, estimate = self._value(name, table, readings)
        _, value_unit = estimate
        quantity = value
        for key, statement in statements.items():
            observed = readings.get(key)
            with located(Key(".sources", key) if key else "its uncertainty"):
                uncertainty = _uncertainty(statement, observed, value, value_unit, table.unit)
            row_name = key or ("readings" if observed else "own")
            path = (name, row_name) if table.sources or table.budget or len(statements) > 1 else (name,)
            ensemble = self.ensembles.get(canonical(name)) if observed else None
            error = error_of(Source(path, uncertainty, ensemble, estimate), dimension_of(value))
            self.sources[canonical(f"{name}.{row_name}")] = error
            if observed and len(readings) == 1 and statement.groups is None:
                self.readings[canonical(name)] = observed
                self.errors_of_means[canonical(name)] = error
            quantity += error
        return quantity

    def _value(self, name: str, table: InputTable, readings: dict[str, Observed]) -> tuple[Quantity, _Estimate]:
        """It comes from another file, from `value`, or from the mean of the readings."""
        if table.budget:
            if table.value is not None:
                raise InputError("the value comes from the other file; remove `value`")
            cited = self.cite(table.budget, table.measurand, name)
            return cited, (cited.value, si_symbol(dimension_of(cited)))
        if table.value is not None:
            value = _with_unit(table.value, table.unit)
            return as_quantity(value), number_and_unit(value)
        if len(readings) == 1:
            (observed,) = readings.values()
            mean = observed.average
            return observed.exact(mean), observed.estimate(mean)
        raise InputError("give `value`, one set of `readings`, or `budget`")

    def _observed_correlations(self) -> list[Pair]:
        pairs: list[Pair] = []
        for number, group in enumerate(self.file.read_together, start=1):
            names = list(map(canonical, group.inputs))
            with located(Key(f"read_together[{number}]")):
                if lacking := [name for name in names if name not in self.readings]:
                    raise InputError(f"'{lacking[0]}' is not an input with one set of readings")
                correlations = mean_correlations({name: self.readings[name] for name in names})
            for first, second, r in correlations:
                pairs.append((self.errors_of_means[first], self.errors_of_means[second], r))
        return pairs

    def _stated_correlations(self) -> list[Pair]:
        pairs: list[Pair] = []
        known = self.sources | self.inputs
        for number, stated in enumerate(self.file.correlations, start=1):
            names = list(map(canonical, stated.between))
            if unknown := [name for name in names if name not in known]:
                what, choices = ("an input's source", self.sources) if "." in unknown[0] else ("an input", self.inputs)
                raise InputError(
                    f"'{unknown[0]}' is not {what}; {suggest(unknown[0], choices)}", Key(f"correlations[{number}]")
                )
            self.tally.add(CORRELATIONS, math.comb(len(names), 2))
            for at, name in enumerate(names):
                pairs += [(known[name], known[earlier], stated.r) for earlier in names[:at]]
        return pairs


def _statements(table: InputTable) -> dict[str, SourceTable]:
    """One for each row. That beside the value has the empty name, and comes before those under `sources`."""
    table.require_keys_that_fit()
    rows: list[tuple[str, SourceTable]] = [("", table)] if table.has_form else []
    if table.resolution is not None:
        rows.append(("resolution", SourceTable(resolution=table.resolution)))
    for key, source in table.sources.items():
        with located(Key(".sources", key)):
            source.require_keys_that_fit()
        if source.has_form and source.resolution is None:  # Its digits are those of the input's display.
            rows.append((key, source.model_copy(update={"resolution": table.resolution})))
            continue
        rows.append((key, source))
        if source.has_form:
            rows.append((f"{key} resolution", SourceTable(resolution=source.resolution)))
    statements = dict(rows)
    if len(statements) < len(rows):
        raise InputError("a source has the name of the row that `resolution` adds; rename or remove one")
    return statements


def _observed(statement: SourceTable, default_unit: str | None) -> Observed:
    if statement.readings is None:
        return grouped(statement.groups, pooled=statement.pooled, unit=default_unit)
    return Observed.repeated([_with_unit(reading, default_unit) for reading in statement.readings])


def _uncertainty(
    statement: SourceTable, readings: Observed | None, value: Quantity, value_unit: str, default_unit: str | None
) -> Uncertainty:
    if statement.budget and not isinstance(statement, InputTable):
        raise InputError("a source cannot cite a file; make it an input of its own")
    if readings is None:
        return statement.amended(_written(statement, default_unit, value_unit).uncertainty(value, value_unit))
    if readings.unit.dimension != dimension_of(value):
        raise InputError("the readings need a unit of the same dimension as the value")
    return statement.amended(readings.of_the_mean())


def _written(statement: SourceTable, default_unit: str | None, value_unit: str) -> Written:
    if not statement.has_form and statement.resolution is None:
        statement.form()  # This refuses it, and names the usual forms.
    amounts = ("standard", "expanded", "half_width", "plus", "minus", "inexact_by")
    return Written(
        **{key: _amount_with_unit(getattr(statement, key), default_unit, value_unit) for key in amounts},
        range=None if statement.range is None else _with_unit(statement.range, default_unit),
        resolution=None if statement.resolution is None else _with_unit(statement.resolution, default_unit),
        k=statement.k,
        distribution=statement.distribution,
        dof=math.inf if statement.dof is None else statement.dof,
        beta=statement.beta,
    )


def _amount_with_unit(amount: Any, default_unit: str | None, value_unit: str) -> Any:
    """A bare uncertainty is a difference in the input's `unit`, also where that is % or ppm."""
    if isinstance(amount, str):
        amount = without_sign(amount)
    if amount is None or is_signed_or_bracketed(amount):
        return amount
    if default_unit == value_unit and value_unit in RELATIVE_UNITS:
        return _with_unit(amount, f"{default_unit} abs")
    return _with_unit(amount, default_unit)


def _with_unit(value: Any, default_unit: str | None) -> Any:
    """A bare number takes the input's `unit`."""
    if not default_unit:
        return value
    number, unit = number_and_unit(value)
    return value if unit else f"{number!r} {default_unit}"
