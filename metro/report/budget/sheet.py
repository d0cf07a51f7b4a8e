"""A budget as the lines of a table, from which every export is written."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from metro.gum.budget import Budget, Row, propagation_of
from metro.gum.correlation import normalised, variance_parts
from metro.gum.coverage import dof_groups
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.gum.source import UNBOUNDED, Source, half_width_divisor

LAYOUTS = ("ea", "nmij")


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
class Line:
    """A source, or with no `term` the subtotal of the lines that name it as their `parent`."""

    name: str
    depth: int
    parent: int | None
    type: str
    estimate: tuple[float, str] | None
    term: Term | None
    contribution: float
    share: float
    dof: float


@dataclass(frozen=True)
class Link:
    """The correlation of two lines, and the smallest subtotal that holds both."""

    first: int
    second: int
    r: float
    parent: int | None


@dataclass(frozen=True)
class Sheet:
    """Numbers are in `unit`, except for the Monte Carlo result, which has the budget's own."""

    name: str
    unit: str
    budget: Budget
    scale: float
    lines: list[Line]
    links: list[Link]
    notes: tuple[str, ...]
    monte_carlo: MonteCarlo | None

    @property
    def value(self) -> float:
        return self.budget.value * self.scale

    @property
    def combined(self) -> float:
        return self.budget.standard_uncertainty * self.scale

    @property
    def expanded(self) -> float:
        return self.budget.expanded_uncertainty * self.scale

    @property
    def has_relative(self) -> bool:
        """Whether percentages of the value mean anything."""
        return self.value != 0 and not propagation_of(self.budget).offset

    def covariance(self, parent: int | None) -> float:
        """What correlation adds to a subtotal's variance, as a root that keeps its sign."""
        largest = max((abs(line.contribution) for line in self.lines), default=0.0) or 1.0
        parts = [line.contribution / largest for line in self.lines]
        added = math.fsum(
            2 * link.r * parts[link.first] * parts[link.second] for link in self.links if link.parent == parent
        )
        return math.copysign(largest * math.sqrt(abs(added)), added)


def sheet_of(
    budget: Budget,
    monte_carlo: MonteCarlo | None = None,
    *,
    name: str | None = None,
    unit: tuple[str, float] | None = None,
    notes: tuple[str, ...] = (),
) -> Sheet:
    """`unit` is another unit to show, with how many of it make the budget's."""
    text, scale = unit or (budget.unit, 1.0)
    builder = _Builder(budget, text, scale)
    builder.add(propagation_of(budget).rows, 0, None)
    notes += budget.warnings + ((monte_carlo.verdict, *monte_carlo.warnings) if monte_carlo else ())
    return Sheet(name or budget.name, text, budget, scale, builder.lines, list(builder.links()), notes, monte_carlo)


class _Builder:
    def __init__(self, budget: Budget, unit: str, scale: float) -> None:
        self.budget, self.unit, self.scale = budget, unit, scale
        self.lines: list[Line] = []
        self.places: dict[Source, int] = {}
        scaled = normalised(propagation_of(budget).components)[1]
        self.variances = variance_parts(scaled, scaled, propagation_of(budget).correlations)
        self.total = math.fsum(self.variances.values())
        groups = dof_groups(propagation_of(budget).components, propagation_of(budget).correlations)
        self.groups = {source: number for number, group in enumerate(groups, start=1) for source in group}

    def add(self, rows: tuple[Row, ...], depth: int, parent: int | None) -> None:
        for row in rows:
            if (
                not row.rows
                and len(row.sources) > 1
                and any(each in propagation_of(self.budget).correlations for each in row.sources)
            ):
                components = propagation_of(
                    self.budget
                ).components  # Correlated sources of one name each need their own line.
                apart = (
                    Row(row.name, abs(components[each]), each.uncertainty.dof, (each,), ()) for each in row.sources
                )
                self.add(tuple(apart), depth, parent)
                continue
            first, term = row.sources[0], None if row.rows else self.term(row)
            share = math.fsum(self.variances[each] for each in row.sources) / self.total if self.total > 1e-15 else 0.0
            contribution = term.standard * term.sensitivity if term else row.contribution * self.scale
            estimate = first.estimate if row.name == first.path[0] else None
            self.lines.append(Line(row.name, depth, parent, row.type, estimate, term, contribution, share, row.dof))
            self.places |= dict.fromkeys(row.sources, len(self.lines) - 1)
            self.add(row.rows, depth + 1, len(self.lines) - 1)

    def term(self, row: Row) -> Term:
        source = row.sources[0]
        uncertainty, group = source.uncertainty, self.groups[source]
        name, divisor = uncertainty.distribution, uncertainty.divisor
        if name not in UNBOUNDED:
            divisor = half_width_divisor(name, uncertainty.beta)
        if len(row.sources) > 1 or not (uncertainty.unit or uncertainty.shown):
            # Its size is known only by its effect on the measurand.
            return Term(row.contribution * self.scale * divisor, self.unit, name, divisor, 1.0, group)
        unit, size = uncertainty.shown or (("%", 0.01) if uncertainty.unit == "1" else (uncertainty.unit, 1.0))
        sensitivity = propagation_of(self.budget).sensitivities[source] * self.scale * size
        return Term(uncertainty.standard * divisor / size, unit, name, divisor, sensitivity, group)

    def links(self) -> Iterator[Link]:
        for source, first in self.places.items():
            for other, r in propagation_of(self.budget).correlations.get(source, {}).items():
                if r and self.places.get(other, -1) > first:
                    theirs = set(self.ancestors(second := self.places[other]))
                    yield Link(first, second, r, next((at for at in self.ancestors(first) if at in theirs), None))

    def ancestors(self, at: int) -> Iterator[int]:
        while (parent := self.lines[at].parent) is not None:
            yield (at := parent)
