"""A budget as unrounded lines. The data frame, every export and the certificate's annex are made from these."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from metro.gum.correlation import NO_VARIANCE, normalised, variance_parts
from metro.gum.coverage import dof_groups
from metro.gum.linear_propagation import Linear, Propagation, Row, propagation_of
from metro.gum.quantity import Correlations
from metro.gum.source import UNBOUNDED, Source, half_width_divisor

BEYOND_FIRST_ORDER = "Beyond first order"


@dataclass(frozen=True)
class Term:
    """A source's own numbers: stated over divisor, times sensitivity, is its contribution."""

    stated: float
    unit: str
    distribution: str
    divisor: float
    sensitivity: float
    group: int  # Terms of one group count as one in the degrees of freedom.

    @property
    def standard(self) -> float:
        return self.stated / self.divisor


@dataclass(frozen=True)
class TableLine:
    """A source or several of one name; or, with no `term`, the subtotal of the lines whose `parent` it is."""

    number: int  # Its place in the table, from zero.
    parent: int | None  # The number of the subtotal that it is part of.
    depth: int
    name: str
    type: str
    sources: tuple[Source, ...]
    estimate: tuple[float, str] | None
    term: Term | None
    magnitude: float  # The standard uncertainty that it gives the measurand.
    share: float  # Of the variance, with half of its covariances.
    dof: float

    @property
    def contribution(self) -> float:
        """The magnitude, with the sign of the sensitivity if it has one."""
        return self.term.standard * self.term.sensitivity if self.term else self.magnitude

    @property
    def only_source(self) -> Source | None:
        return self.sources[0] if self.term and len(self.sources) == 1 else None


@dataclass(frozen=True)
class Link:
    """The correlation of two lines, and the smallest subtotal that holds both, all by their numbers."""

    first: int
    second: int
    r: float
    parent: int | None


def table_lines(budget: Linear, unit: str, scale: float = 1.0, *, correlated_apart: bool = False) -> list[TableLine]:
    """Each subtotal stands before its parts. Amounts are in `unit`, of which `scale` make the budget's own.

    Sources of one name share a line. With `correlated_apart`, correlated ones get a line each, so that a table
    can state their coefficients and be recomputed from what it shows.
    """
    propagation = propagation_of(budget)
    walk = _Walk(propagation, unit, scale, correlated_apart)
    walk.add(propagation.rows, depth=0, parent=None)
    linear, stated = budget.first_order.standard_uncertainty, budget.standard_uncertainty
    if linear == stated or not stated:
        return walk.lines
    return _with_remainder(walk.lines, (linear / stated) ** 2, stated * scale, unit)


def _with_remainder(lines: list[TableLine], linear_share: float, standard: float, unit: str) -> list[TableLine]:
    """A last line holds the part of Monte Carlo's variance that first order does not account for."""
    lines = [replace(line, share=line.share * linear_share) for line in lines]
    if linear_share >= 1:
        return lines
    share = 1 - linear_share
    size = standard * math.sqrt(share)
    term = Term(size, unit, distribution="", divisor=1.0, sensitivity=1.0, group=0)
    return [*lines, TableLine(len(lines), None, 0, BEYOND_FIRST_ORDER, "", (), None, term, size, share, math.inf)]


class _Walk:
    def __init__(self, propagation: Propagation, unit: str, scale: float, correlated_apart: bool) -> None:
        self.propagation = propagation
        self.unit = unit
        self.scale = scale
        self.correlated_apart = correlated_apart
        self.lines: list[TableLine] = []
        _, scaled = normalised(propagation.components)
        self.variances = variance_parts(scaled, scaled, propagation.correlations)
        self.total_variance = math.fsum(self.variances.values())
        groups = dof_groups(propagation.components, propagation.correlations)
        self.group_of = {source: number for number, group in enumerate(groups, start=1) for source in group}

    def add(self, rows: Sequence[Row], depth: int, parent: int | None) -> None:
        for row in rows:
            if self.correlated_apart and self.merges_correlated_sources(row):
                self.add(self.row_per_source(row), depth, parent)
                continue
            first_source = row.sources[0]
            names_the_input = row.name == first_source.path[0]
            line = TableLine(
                number=len(self.lines),
                parent=parent,
                depth=depth,
                name=row.name,
                type=row.type,
                sources=row.sources,
                estimate=first_source.estimate if names_the_input else None,
                term=None if row.rows else self.term(row),
                magnitude=row.contribution * self.scale,
                share=self.share(row),
                dof=row.dof,
            )
            self.lines.append(line)
            self.add(row.rows, depth + 1, line.number)

    def merges_correlated_sources(self, row: Row) -> bool:
        if row.rows or len(row.sources) == 1:
            return False
        return any(source in self.propagation.correlations for source in row.sources)

    def row_per_source(self, row: Row) -> list[Row]:
        components = self.propagation.components
        return [Row(row.name, abs(components[source]), source.uncertainty.dof, (source,), ()) for source in row.sources]

    def share(self, row: Row) -> float:
        if self.total_variance <= NO_VARIANCE:
            return 0.0
        return math.fsum(self.variances[source] for source in row.sources) / self.total_variance

    def term(self, row: Row) -> Term:
        source = row.sources[0]
        uncertainty = source.uncertainty
        distribution = uncertainty.distribution
        group = self.group_of[source]
        if distribution in UNBOUNDED or uncertainty.shape:
            divisor = uncertainty.divisor
        else:
            divisor = half_width_divisor(distribution, uncertainty.beta)

        if len(row.sources) > 1 or not (uncertainty.unit or uncertainty.shown):
            # Its size is known only by its effect on the measurand.
            stated = row.contribution * self.scale * divisor
            return Term(stated, self.unit, distribution, divisor, sensitivity=1.0, group=group)

        if uncertainty.shown:
            unit, unit_size = uncertainty.shown
        elif uncertainty.unit == "1":
            unit, unit_size = "%", 0.01
        else:
            unit, unit_size = uncertainty.unit, 1.0
        stated = uncertainty.standard * divisor / unit_size
        sensitivity = self.propagation.sensitivities[source] * self.scale * unit_size
        return Term(stated, unit, distribution, divisor, sensitivity, group)


def parts_of(subtotal: TableLine, lines: Sequence[TableLine]) -> list[TableLine]:
    return [line for line in lines if line.parent == subtotal.number]


def subtotals_last(lines: Sequence[TableLine]) -> Iterator[TableLine]:
    """The same lines, with each subtotal after its parts."""
    waiting: list[TableLine] = []
    for line in lines:
        while waiting and waiting[-1].depth >= line.depth:
            yield waiting.pop()
        waiting.append(line)
    yield from reversed(waiting)


def links_between(lines: Sequence[TableLine], correlations: Correlations) -> list[Link]:
    """Each correlated pair of lines, once."""
    # A source's own line comes after its subtotals, so that is the one which stays.
    line_of = {source: line.number for line in lines for source in line.sources}
    links = []
    for source, first in line_of.items():
        for partner, r in correlations.get(source, {}).items():
            second = line_of.get(partner)
            if r and second is not None and second > first:
                links.append(Link(first, second, r, _common_subtotal(first, second, lines)))
    return links


def _common_subtotal(first: int, second: int, lines: Sequence[TableLine]) -> int | None:
    above_second = set(_subtotals_above(second, lines))
    return next((number for number in _subtotals_above(first, lines) if number in above_second), None)


def _subtotals_above(number: int, lines: Sequence[TableLine]) -> Iterator[int]:
    """The innermost first."""
    parent = lines[number].parent
    while parent is not None:
        yield parent
        parent = lines[parent].parent
