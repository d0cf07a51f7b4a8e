"""A budget file, with the files that it takes inputs from."""

import math
import os
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

from pydantic import Field

from metro.errors import InputError, located, suggest
from metro.files.disk.paths import resolve
from metro.files.text.toml import File, Section, read_toml
from metro.files.text.toml_values import Name, StatementTable, Text, one_of
from metro.gum.budget import Budget
from metro.gum.correlation import Pair, correlated
from metro.gum.expression import canonical, parse
from metro.gum.quantity import Quantity, as_quantity, celsius_zeros_in, dimension_of, error_of, number_and_unit
from metro.gum.source import Source, Uncertainty
from metro.gum.type_a import Observed, StraightLine, mean_correlations, straight_line
from metro.units import si_symbol

MAX_CHAIN, MAX_FILES, MAX_SOURCES, MAX_MODELS, MAX_STEPS = 20, 100, 2000, 200, 20_000
_Readings = Annotated[list[Any], Field(max_length=10_000)]


class _Input(StatementTable):
    value: Any = None
    unit: Text | None = None
    description: Text | None = None
    sources: dict[str, StatementTable] = Field(default={}, max_length=100)


class _Intermediate(Section):
    model: Text
    unit: Text | None = None
    description: Text | None = None


class _Measurand(_Intermediate):
    coverage: float | None = None
    k: float | None = None
    distribution: Annotated[str, one_of("rectangular")] | None = None


class _Line(Section):
    x: _Readings
    y: _Readings
    x_unit: Text | None = None
    y_unit: Text | None = None
    origin: Any = None


class _Correlation(Section):
    between: list[Name] = Field(min_length=2, max_length=100)
    r: float


class _Together(Section):
    inputs: list[Name] = Field(min_length=2, max_length=100)


class _BudgetFile(File):
    title: Text | None = None
    coverage: float | None = None
    measurands: dict[str, _Measurand] = Field(min_length=1)
    intermediates: dict[str, _Intermediate] = Field(default={})
    inputs: dict[str, _Input] = Field(default={})
    lines: dict[str, _Line] = Field(default={}, max_length=100)
    correlations: list[_Correlation] = Field(default=[], max_length=5000)
    read_together: list[_Together] = Field(default=[], max_length=100)


@dataclass(frozen=True)
class BudgetFile:
    """`quantities` are all that another file may take: measurands, intermediate results and inputs."""

    title: str
    budgets: dict[str, Budget]
    quantities: dict[str, Quantity]
    warnings: list[str]

    def pick(self, name: str | None, default: str) -> Quantity:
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
    _used: dict[str, int] = field(default_factory=dict)

    def read(self, path: Path) -> BudgetFile:
        key = Path(os.path.realpath(path))
        if key in self._open:
            raise InputError(
                f"the files cite each other in a circle: {' → '.join(each.name for each in [*self._open, key])}"
            )
        if key not in self.files:
            if len(self._open) >= MAX_CHAIN:
                raise InputError(f"budget files cite each other deeper than the limit of {MAX_CHAIN}")
            self.count("budget files", 1, MAX_FILES)
            file = read_toml(path, _BudgetFile)
            self._open.append(key)
            try:
                with located(path):
                    self.files[key] = _Builder(file, path, self).build()
            finally:
                self._open.pop()
        return self.files[key]

    def count(self, what: str, more: int, limit: int) -> None:
        self._used[what] = self._used.get(what, 0) + more
        if self._used[what] > limit:
            raise InputError(f"there are more {what} than the limit of {limit:,}")

    def warnings(self) -> list[str]:
        """Those of the last file read, which cites the others; and theirs, with their names."""
        *cited, (_, own) = self.files.items()
        return own.warnings + [f"{path.name}: {text}" for path, file in cited for text in file.warnings]


class _Builder:
    def __init__(self, file: _BudgetFile, path: Path, library: Library) -> None:
        self.file, self.path, self.library = file, path, library
        self.known: dict[str, Quantity] = {}
        self.lines: dict[str, StraightLine] = {}
        self.observed: dict[str, tuple[Observed, Quantity]] = {}
        self.ensembles = {
            canonical(name): group for group in map(_ByIdentity, file.read_together) for name in group.inputs
        }

    def build(self) -> BudgetFile:
        file = self.file
        self._check()
        for name, entry in file.inputs.items():
            with located(f"inputs.{name}"):
                self.known[canonical(name)] = self._input(name, entry)
        self.known = dict(zip(self.known, correlated(list(self.known.values()), self._pairs()), strict=True))
        for name, line in file.lines.items():
            with located("lines"):
                fitted = straight_line(
                    name, _with_unit(line.x, line.x_unit), _with_unit(line.y, line.y_unit), origin=line.origin
                )
            self.lines[name := canonical(name)] = fitted
            self.known |= {f"{name}_intercept": fitted.intercept, f"{name}_slope": fitted.slope}
        budgets, used = self._models()
        warnings = [f"{name}: {text}" for name in file.measurands for text in budgets[name].warnings]
        if unused := [name for name in (*file.inputs, *file.intermediates) if canonical(name) not in used]:
            warnings.append(f"No model uses {', '.join(unused[:10])}, so that uncertainty is in no result.")
        if zeros := [
            name
            for name in file.inputs
            if celsius_zeros_in(each := self.known[canonical(name)]) and each.value == 273.15
        ]:
            warnings.append(f"0 °C is taken as 273.15 K for {', '.join(zeros[:10])}. Write a correction in K.")
        title = file.title or self.path.stem
        return BudgetFile(title, {name: budgets[name] for name in file.measurands}, self.known, warnings)

    def _check(self) -> None:
        file, count = self.file, self.library.count
        count(
            "sources", sum(1 + len(entry.sources) for entry in file.inputs.values()) + 2 * len(file.lines), MAX_SOURCES
        )
        count("measurands and intermediate results", len(file.measurands) + len(file.intermediates), MAX_MODELS)
        parameters = (f"{name}_{part}" for name in file.lines for part in ("intercept", "slope"))
        seen = set()
        for name in map(canonical, (*file.inputs, *file.lines, *parameters, *file.intermediates, *file.measurands)):
            if name in seen:
                raise InputError(f"the name '{name}' is defined twice; rename one")
            seen.add(name)
        if len(self.ensembles) < sum(len(group.inputs) for group in file.read_together):
            raise InputError("read_together: an input is listed twice")

    def _input(self, name: str, entry: _Input) -> Quantity:
        """Its value comes from `value`, another file, or the mean of its readings."""
        own = any(getattr(entry, form) is not None for form in ("standard", "expanded", "half_width", "readings"))
        if not own and (stray := entry.model_fields_set & {"k", "dof", "distribution", "beta"}):
            raise InputError(f"`{min(stray)}` is given, but no uncertainty for it to describe")
        statements = ({"": entry} if own else {}) | dict(entry.sources)
        readings = {
            key: Observed.of(_with_unit(each.readings, entry.unit))
            for key, each in statements.items()
            if each.readings is not None
        }
        if entry.budget:
            if entry.value is not None:
                raise InputError("the value comes from the other file; remove `value`")
            quantity = self.library.read(resolve(self.path.parent, entry.budget)).pick(entry.measurand, name)
            estimate = quantity.value, si_symbol(dimension_of(quantity))
        elif entry.value is not None:
            (value,) = _with_unit([entry.value], entry.unit)
            quantity, estimate = as_quantity(value), number_and_unit(value)
        elif len(readings) == 1:
            (observed,) = readings.values()
            quantity, estimate = observed.exact(mean := fmean(observed.values)), observed.estimate(mean)
        else:
            raise InputError("give `value`, one set of `readings`, or `budget`")
        exact = quantity
        for key, statement in statements.items():
            with located(f"sources.{key}" if key else "its uncertainty"):
                uncertainty = self._uncertainty(statement, readings.get(key), exact, estimate[1], entry.unit)
            path = (
                (name, key or ("readings" if readings.get(key) else "own"))
                if entry.sources or entry.budget
                else (name,)
            )
            ensemble = self.ensembles.get(canonical(name)) if key in readings else None
            error = error_of(Source(path, uncertainty, ensemble, estimate), dimension_of(exact))
            if key in readings and len(readings) == 1:
                self.observed[canonical(name)] = readings[key], error
            quantity += error
        return quantity

    @staticmethod
    def _uncertainty(
        entry: StatementTable, readings: Observed | None, exact: Quantity, value_unit: str, unit: str | None
    ) -> Uncertainty:
        if entry.budget and not isinstance(entry, _Input):
            raise InputError("a source cannot cite a file; make it an input of its own")
        if readings is None:
            stated = entry.stated()
            return entry.amended(stated.of(_with_unit([getattr(entry, stated.form)], unit)[0], exact, value_unit))
        entry.form()
        if readings.unit.dimension != dimension_of(exact):
            raise InputError("the readings need a unit of the same dimension as the value")
        return entry.amended(readings.of_the_mean())

    def _pairs(self) -> list[Pair]:
        pairs: list[Pair] = []
        for number, group in enumerate(self.file.read_together, start=1):
            names = list(map(canonical, group.inputs))
            with located(f"read_together[{number}]"):
                if lacking := [name for name in names if name not in self.observed]:
                    raise InputError(f"'{lacking[0]}' is not an input with one set of readings")
                found = mean_correlations({name: self.observed[name][0] for name in names})
            pairs += [(self.observed[a][1], self.observed[b][1], r) for a, b, r in found]
        for number, stated in enumerate(self.file.correlations, start=1):
            names = list(map(canonical, stated.between))
            if unknown := [name for name in names if name not in self.known]:
                raise InputError(
                    f"correlations[{number}]: '{unknown[0]}' is not an input; {suggest(unknown[0], self.known)}"
                )
            self.library.count("correlations", math.comb(len(names), 2), 10_000)
            pairs += [(self.known[a], self.known[b], stated.r) for at, a in enumerate(names) for b in names[:at]]
        return pairs

    def _models(self) -> tuple[dict[str, Budget], set[str]]:
        """Each model's budget, in the order that they depend on each other; and the names that they use."""
        tables = (("intermediates", self.file.intermediates), ("measurands", self.file.measurands))
        models = {
            canonical(name): (f"{table}.{name}", name, entry)
            for table, entries in tables
            for name, entry in entries.items()
        }
        expressions = {}
        for key, (place, _, entry) in models.items():
            with located(f"{place}.model"):
                expressions[key] = parse(entry.model)
                self.library.count("terms in the models", len(expressions[key].steps), MAX_STEPS)
        try:
            order = list(
                TopologicalSorter(
                    {key: sorted(each.names & models.keys()) for key, each in expressions.items()}
                ).static_order()
            )
        except CycleError as error:
            raise InputError(f"the models depend on each other in a circle: {' → '.join(error.args[1])}") from None
        budgets = {}
        for key in order:
            place, name, entry = models[key]
            with located(f"{place}.model"):
                result = expressions[key].evaluate(self.known, self.lines)
            options = entry.model_dump(include={"unit", "coverage", "k", "distribution"}, exclude_none=True)
            with located(place):
                if {"k", "coverage"} <= options.keys():
                    raise InputError("give `k` or `coverage`, not both")
                budgets[name] = Budget(
                    result, name=name, **{"coverage": self.file.coverage, **options}, _announce=False
                )
            self.known[key] = budgets[name].result
        return budgets, {name for each in expressions.values() for name in each.names}


class _ByIdentity:
    """A group of readings as an ensemble, which no other group equals."""

    def __init__(self, group: _Together) -> None:
        self.inputs = group.inputs


def _with_unit(values: list[Any], unit: str | None) -> list[Any]:
    """Bare numbers take the input's `unit`."""
    return [f"{pair[0]!r} {unit}" if unit and not (pair := number_and_unit(value))[1] else value for value in values]
