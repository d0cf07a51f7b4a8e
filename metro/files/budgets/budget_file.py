"""A budget file, with the files that it takes inputs from."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from metro.errors import InputError, Key, located, suggest
from metro.files.budgets.budget_inputs import Cite, fit_line, read_inputs
from metro.files.budgets.budget_keys import BudgetKeys, InputTable, ModelTable
from metro.files.budgets.budget_lines import (
    coefficient_names,
    functions_of,
    line_definitions,
    require_scatter_of_readings,
)
from metro.files.budgets.size_limits import FILES, MAX_CHAIN, MODELS, SOURCES, TERMS, Tally
from metro.files.disk.paths import resolve
from metro.files.text.toml import read_toml
from metro.gum.budget import Budget, unannounced
from metro.gum.expression import Expression, canonical, parse
from metro.gum.linear_propagation import Definition
from metro.gum.monte_carlo.choice import curvature_of
from metro.gum.quantity import Quantity, number_and_unit, scale_of, sensitivities_of, with_note
from metro.units import UnknownUnit
from metro.units.own import own_units

_ZERO_CELSIUS = 273.15  # K
_MOST_NAMED = 10  # In one warning.


@dataclass(frozen=True)
class BudgetFile:
    """`quantities` are all that another file may take: measurands, intermediate results and inputs."""

    title: str
    budgets: dict[str, Budget]
    quantities: dict[str, Quantity]

    @property
    def warnings(self) -> list[str]:
        return [f"{name}: {text}" for name, budget in self.budgets.items() for text in budget.warnings]

    @unannounced()
    def pick(self, name: str | None, default: str) -> Quantity:
        """For a campaign, which takes only the first-order error."""
        quantity = self.quantity(name, default)
        if cause := curvature_of(Budget(quantity)):
            raise InputError(
                f"a campaign takes a cited budget to first order, which does not hold for this one: {cause}; "
                "evaluate it with metro budget, and state Monte Carlo's standard uncertainty here"
            )
        return quantity

    def quantity(self, name: str | None, default: str) -> Quantity:
        if name is None and canonical(default) not in self.quantities and len(self.budgets) == 1:
            return next(iter(self.budgets.values())).result
        if (wanted := canonical(name or default)) not in self.quantities:
            raise InputError(f"the file has no '{wanted}'; set `measurand`: {suggest(wanted, self.budgets)}")
        return self.quantities[wanted]


@dataclass
class Library:
    """Reads each file once, so that all who cite it share its sources and stay correlated."""

    files: dict[Path, BudgetFile] = field(default_factory=dict)
    _open: list[Path] = field(default_factory=list)
    _tally: Tally = field(default_factory=Tally)

    def read(self, path: Path) -> BudgetFile:
        real_path = Path(os.path.realpath(path))
        if real_path in self._open:
            circle = " → ".join(file.name for file in [*self._open, real_path])
            raise InputError(f"the files cite each other in a circle: {circle}")
        if real_path in self.files:
            return self.files[real_path]
        if len(self._open) >= MAX_CHAIN:
            raise InputError(f"budget files cite each other deeper than the limit of {MAX_CHAIN}")

        self._tally.add(FILES, 1)
        keys = read_toml(path, BudgetKeys)
        self._open.append(real_path)
        try:
            with located(path), _with_units_of(keys):
                budget_file = _evaluate(keys, keys.title or path.stem, self.cite_from(path), self._tally, {})
                _ = budget_file.warnings  # This settles each result, so that a refusal names the file.
                self.files[real_path] = budget_file
        finally:
            self._open.pop()
        return self.files[real_path]

    def variant(self, path: Path, keys: BudgetKeys, addends: dict[str, Quantity]) -> BudgetFile:
        """A file that has been read, evaluated again with other keys, and with something added to inputs."""
        return _evaluate(keys, keys.title or path.stem, self.cite_from(path), Tally(), addends)

    def cite_from(self, path: Path) -> Cite:
        def cite(file_name: str, measurand: str | None, input_name: str) -> Quantity:
            return self.read(resolve(path.parent, file_name)).quantity(measurand, input_name)

        return cite

    def warnings(self) -> list[str]:
        """Those of the last file read, which cites the others; and theirs, with their names."""
        *cited, (_, citing) = self.files.items()
        return citing.warnings + [f"{path.name}: {text}" for path, file in cited for text in file.warnings]


@contextmanager
def _with_units_of(file: BudgetKeys) -> Iterator[None]:
    try:
        with own_units(*file.units):
            yield
    except UnknownUnit as error:
        raise InputError(f'{error}, or declare a unit of your own at the top of the file: units = ["HRC"]') from None


class _Model(NamedTuple):
    """A measurand or an intermediate result. `place` is where it stands in the file."""

    name: str
    place: str
    table: ModelTable
    expression: Expression


def _evaluate(file: BudgetKeys, title: str, cite: Cite, tally: Tally, addends: dict[str, Quantity]) -> BudgetFile:
    """Inputs, then fitted lines, then each model after those that it uses."""
    input_sources = sum(1 + len(table.sources) for table in file.inputs.values())
    tally.add(SOURCES, input_sources + sum(line.degree + 1 for line in file.lines.values()))
    tally.add(MODELS, len(file.measurands) + len(file.intermediates))
    _require_distinct_names(file)

    quantities = read_inputs(file, cite, tally)
    for name, addend in addends.items():
        quantities[name] += addend
    for name in map(canonical, file.inputs):
        if name not in addends and _is_an_uncertain_zero_celsius(quantities[name]):
            note = f"0 °C is taken as 273.15 K for {name}. Write a correction in K."
            quantities[name] = with_note(quantities[name], note)
    curves = {}
    lines: dict[str, Callable[[Quantity], Quantity]] = {}
    for name, table in file.lines.items():
        with located(Key("lines")):
            line = curves[name] = fit_line(name, table)
        lines = functions_of(name, line) | lines
        lines[canonical(name)] = line  # A line's own name hides another line's inverse.
        quantities.update(zip(coefficient_names(name, table), line.coefficients, strict=True))

    models = _in_order_of_use(_parse_models(file, tally))
    used = {name for model in models for name in model.expression.names}
    unused = [name for name in (*file.inputs, *file.intermediates) if canonical(name) not in used][:_MOST_NAMED]
    budgets = {}
    arguments: dict[Expression, Quantity] = {}
    for model in models:
        with located(Key(f"{model.place}.model")):
            result = model.expression.evaluate(quantities, lines, arguments)
        if unused and model.name in file.measurands:
            result = with_note(result, f"No model uses {', '.join(unused)}, so that uncertainty is in no result.")
        with located(Key(model.place)):
            budgets[model.name] = _budget(model, result, file.coverage, _definitions(model, models, file))
        quantities[canonical(model.name)] = budgets[model.name].result

    expressions = {canonical(model.name): model.expression for model in models}
    for name, curve in curves.items():
        require_scatter_of_readings(name, curve, expressions, quantities)
    return BudgetFile(title, {name: budgets[name] for name in file.measurands}, quantities)


def _require_distinct_names(file: BudgetKeys) -> None:
    parameters = (name for line, table in file.lines.items() for name in coefficient_names(line, table))
    seen = set()
    for name in map(canonical, (*file.inputs, *file.lines, *parameters, *file.intermediates, *file.measurands)):
        if name in seen:
            raise InputError(f"the name '{name}' is defined twice; rename one")
        seen.add(name)


def _parse_models(file: BudgetKeys, tally: Tally) -> dict[str, _Model]:
    models = {}
    for section, tables in (("intermediates", file.intermediates), ("measurands", file.measurands)):
        for name, table in tables.items():
            place = f"{section}.{name}"
            with located(Key(f"{place}.model")):
                expression = parse(table.model)
                tally.add(TERMS, len(expression.steps))
            models[canonical(name)] = _Model(name, place, table, expression)
    return models


def _in_order_of_use(models: dict[str, _Model]) -> list[_Model]:
    needs = {name: sorted(model.expression.names & models.keys()) for name, model in models.items()}
    try:
        return [models[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        raise InputError(f"the models depend on each other in a circle: {' → '.join(error.args[1])}") from None


def _definitions(model: _Model, models: list[_Model], file: BudgetKeys) -> tuple[Definition, ...]:
    """The model itself, then the models and the inputs that it rests on. `models` are in their order of use."""
    needed = {canonical(model.name)}
    definitions = []
    for earlier in reversed(models):
        if canonical(earlier.name) in needed:
            needed |= earlier.expression.names
            definitions.append(Definition(earlier.name, earlier.table.model, earlier.table.description))
    for name, table in file.inputs.items():
        if canonical(name) in needed:
            definitions.append(Definition(name, None, table.description, _exact_value(table)))
    return (*definitions, *line_definitions(file.lines, needed))


def _exact_value(table: InputTable) -> str | None:
    """A constant has no row in the budget, so its value must be given with the model."""
    if table.sources or table.has_form or table.resolution is not None or table.budget is not None:
        return None
    _, own_unit = number_and_unit(table.value)
    return f"{table.value} {table.unit}" if table.unit and not own_unit else str(table.value)


@unannounced()
def _budget(
    model: _Model, result: Quantity, default_coverage: float | None, definitions: tuple[Definition, ...]
) -> Budget:
    options = model.table.model_dump(include={"unit", "coverage", "k", "distribution"}, exclude_none=True)
    if "k" in options and "coverage" in options:
        raise InputError("give `k` or `coverage`, not both")
    options.setdefault("coverage", default_coverage)
    return Budget(result, name=model.name, **options, _definitions=definitions)


def _is_an_uncertain_zero_celsius(quantity: Quantity) -> bool:
    """An exact one is the scale's zero. One with an uncertainty may be meant as a correction."""
    return bool(scale_of(quantity).celsius_zeros and sensitivities_of(quantity)) and quantity.value == _ZERO_CELSIUS
