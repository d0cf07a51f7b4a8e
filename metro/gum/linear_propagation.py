"""The inside of a budget: each source's component, and the rows that they form (GUM 5)."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from metro.gum.correlation import combined
from metro.gum.coverage import effective_dof
from metro.gum.quantity import Correlations, Quantity, paths_of, sensitivities_of, singularity_of
from metro.gum.source import Source, types_of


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
        return types_of(self.sources)


@dataclass(frozen=True)
class Definition:
    """What a name in a model stands for, as its author wrote it."""

    name: str
    equation: str | None  # The right-hand side. An input has none.
    description: str | None
    exact_value: str | None = None  # Of an input with no uncertainty.


@dataclass(frozen=True, eq=False)
class Propagation:
    """The inside of a budget, from which its tables are made. It is no part of the public interface."""

    quantity: Quantity
    scale: float  # The size of the reporting unit, in SI.
    offset: float  # The zero of the reporting unit, in SI. Only a temperature scale has one.
    components: dict[Source, float]  # The signed cᵢuᵢ.
    correlations: Correlations
    coverage: float | None  # The probability that was asked for.
    probability: float  # That of Monte Carlo's intervals.
    distribution: str | None  # "rectangular" or "trapezoidal", if k is that of dominant rectangular terms.
    fixed_factor: bool  # Whether k is independent of the degrees of freedom.
    unit_was_stated: bool
    definitions: tuple[Definition, ...]  # The measurand's first. Only a budget from a file has them.

    @property
    def factor_was_stated(self) -> bool:
        """Whether k was given as a number, and so stands for no known probability."""
        return self.fixed_factor and not self.distribution

    @property
    def is_singular(self) -> bool:
        """Whether the model has no derivative at the estimates, so that only Monte Carlo gives an uncertainty."""
        return singularity_of(self.quantity) is not None

    @cached_property
    def sensitivities(self) -> dict[Source, float]:
        """The cᵢ, in the reporting unit over the source's SI unit."""
        return {source: slope / self.scale for source, slope in sensitivities_of(self.quantity).items()}

    @cached_property
    def paths(self) -> dict[Source, tuple[str, ...]]:
        """The names above each source, from the outermost subtotal to its own row; in the order of the rows."""
        inherited = paths_of(self.quantity)
        ordered = sorted(self.components, key=lambda source: source.serial)
        return {source: inherited.get(source, source.path) for source in ordered}

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return self._rows_at(0, list(self.paths))

    def _rows_at(self, depth: int, sources: list[Source]) -> tuple[Row, ...]:
        """Sources whose paths have the same name at this depth make one row."""
        by_name: dict[tuple[str, bool], list[Source]] = defaultdict(list)
        for source in sources:
            path = self.paths[source]
            is_subtotal = len(path) > depth + 1
            by_name[path[depth], is_subtotal].append(source)
        rows = []
        for (name, is_subtotal), members in by_name.items():
            components = {source: self.components[source] for source in members}
            contribution = combined(components, self.correlations)
            dof = effective_dof(components, self.correlations)
            inner_rows = self._rows_at(depth + 1, members) if is_subtotal else ()
            rows.append(Row(name, contribution, dof, tuple(members), inner_rows))
        return tuple(rows)


class Figures(NamedTuple):
    """A result in the measurand's unit, by first order or by Monte Carlo."""

    value: float
    standard_uncertainty: float
    dof: float
    coverage_factor: float
    expanded_uncertainty: float
    interval: tuple[float, float]


class Linear(Protocol):
    """A budget, as the modules that `Budget` itself imports know it."""

    name: str
    unit: str
    first_order: Figures
    _propagation: Propagation

    @property
    def standard_uncertainty(self) -> float: ...

    @property
    def result(self) -> Quantity: ...


def propagation_of(budget: Linear) -> Propagation:
    # The one way into a budget, which keeps its inside from users.
    return budget._propagation  # noqa: SLF001
