"""The uncertainty budget of one measurand (GUM 5 and 6)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from metro._errors import InputError
from metro._tabular import Tabular
from metro._units import Unit, parse_unit, si_symbol
from metro.gum._correlation import combined, gather
from metro.gum._coverage import coverage_factor, effective_dof
from metro.gum._quantity import Nest, Quantity
from metro.gum._source import Source


@dataclass(frozen=True)
class Row:
    """A source, several of one name, or a subtotal of `rows`. `contribution` is in the measurand's unit."""

    name: str
    contribution: float
    dof: float
    sources: tuple[Source, ...]
    rows: tuple["Row", ...]

    @property
    def type(self) -> str:
        return ", ".join(sorted({source.uncertainty.type for source in self.sources}))


class Budget(Tabular):
    """The budget of `result`, which is computed from `type_a` and `type_b` inputs.

    `unit` is the unit to report in (default: SI). `correlations` holds (input, input, r). `coverage` is a
    probability; without it k is 2, or Student's t below 20 effective degrees of freedom.
    """

    def __init__(
        self,
        result: Quantity,
        *,
        name: str = "result",
        unit: str | None = None,
        correlations: Iterable[tuple[Quantity, Quantity, float]] = (),
        coverage: float | None = None,
    ) -> None:
        if coverage is not None and not 0 < coverage < 1:
            raise InputError(f"{name}: coverage is a probability such as 0.95, and this is {coverage:g}")
        si_unit = si_symbol(result._dimension)
        reported = Unit(1.0, 0.0, result._dimension) if unit is None else parse_unit(unit)
        if reported.dimension != result._dimension:
            raise InputError(f"{name} comes out in {si_unit or 'no unit'}, which cannot be reported in {unit}")
        self.name = name
        self.unit = si_unit if unit is None else unit
        self.value = (result.value - reported.offset) / reported.scale
        self._quantity = result
        self._sensitivities = {source: c / reported.scale for source, c in result._sensitivities().items()}
        self._components = {source: self._component(source) for source in self._sensitivities}
        self._correlations = gather(correlations, (nest.correlations for nest in result._nests))
        self._paths = {
            source: next((nest.paths[source] for nest in result._nests if source in nest.paths), source.path)
            for source in sorted(self._components, key=lambda source: source.serial)
        }
        self._rows = self._group(list(self._paths), depth=0)
        self.standard_uncertainty = combined(self._components, self._correlations)
        self.dof = effective_dof(self._components, self._correlations)
        self.coverage_factor = coverage_factor(self.dof, coverage)
        self.expanded_uncertainty = self.coverage_factor * self.standard_uncertainty

    @property
    def result(self) -> Quantity:
        """The measurand as an input to another budget, where its rows appear under one subtotal."""
        nest = Nest({source: (self.name, *path) for source, path in self._paths.items()}, self._correlations)
        return Quantity(self._quantity._linear, self._quantity._dimension, (nest,))

    def __repr__(self) -> str:
        return f"<Budget {self.name}: {self.value:.9g}, u = {self.standard_uncertainty:.3g} {self.unit}>"

    def _component(self, source: Source) -> float:
        standard = source.uncertainty.standard
        component = self._sensitivities[source] * standard if standard else 0.0
        if not math.isfinite(component):
            raise InputError(f"{self.name} has no finite derivative with respect to '{source.path[-1]}'")
        return component

    def _group(self, sources: list[Source], depth: int) -> tuple[Row, ...]:
        named: dict[tuple[str, bool], list[Source]] = defaultdict(list)
        for source in sources:
            path = self._paths[source]
            named[path[depth], len(path) > depth + 1].append(source)
        rows = []
        for (name, is_subtotal), members in named.items():
            components = {source: self._components[source] for source in members}
            rows.append(
                Row(
                    name,
                    combined(components, self._correlations),
                    effective_dof(components, self._correlations),
                    tuple(members),
                    self._group(members, depth + 1) if is_subtotal else (),
                )
            )
        return tuple(rows)

    def _table(self) -> list[dict[str, object]]:
        total: dict[str, object] = {"source": self.name, "contribution": self.standard_uncertainty, "dof": self.dof}
        return [*self._lines(self._rows, self.name), total]

    def _lines(self, rows: tuple[Row, ...], parent: str) -> Iterator[dict[str, object]]:
        for row in rows:
            yield from self._lines(row.rows, row.name)
            single = row.sources[0] if len(row.sources) == 1 and not row.rows else None
            yield {
                "source": row.name,
                "part_of": parent,
                "type": row.type,
                "distribution": single and single.uncertainty.distribution,
                "standard_uncertainty": single and single.uncertainty.standard,
                "unit": single and single.uncertainty.unit,
                "sensitivity": single and self._sensitivities[single],
                "contribution": row.contribution,
                "dof": row.dof,
            }
