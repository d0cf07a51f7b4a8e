"""A budget's lines with its totals, correlations and notes, from which every export is written."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from metro.gum.budget import Budget, propagation_of, stated_run
from metro.gum.budget_table import Link, TableLine, links_between, table_lines
from metro.gum.linear_propagation import Definition
from metro.gum.monte_carlo.propagation import MonteCarlo
from metro.report.typesetting.numbers import MM2_S, pretty

LAYOUTS = ("ea", "nmij")
COMBINED = "Combined standard uncertainty"
EXPANDED = "Expanded uncertainty"
_SI_DIFFUSIVITY = "m^2 s^-1"  # As a budget with no stated unit spells it.


@dataclass(frozen=True)
class Sheet:
    """Numbers are in `unit`, except for the Monte Carlo result, which has the budget's own."""

    name: str
    unit: str
    budget: Budget
    scale: float
    lines: list[TableLine]
    links: list[Link]
    notes: tuple[str, ...]
    monte_carlo: MonteCarlo | None
    definitions: tuple[Definition, ...]
    tab: str | None = None  # A shorter name, for a workbook.
    findings: tuple[str, ...] = ()  # Those of the campaign that the budget belongs to.

    @property
    def warnings(self) -> tuple[str, ...]:
        of_the_run = self.monte_carlo.warnings if self.monte_carlo else ()
        return tuple(dict.fromkeys((*self.budget.warnings, *of_the_run, *self.findings)))

    @property
    def is_sampled(self) -> bool:
        """Whether the totals are Monte Carlo's, and so do not follow from the lines."""
        return stated_run(self.budget) is not None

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
        is_near_zero = self.is_sampled and self.expanded > abs(self.value)
        return self.value != 0 and not is_near_zero and not propagation_of(self.budget).offset

    def subtotal_name(self, parent: int | None) -> str:
        return COMBINED if parent is None else self.lines[parent].name

    def link_name(self, link: Link) -> str:
        return f"r({self.distinct_name(link.first)}, {self.distinct_name(link.second)})"

    def distinct_name(self, number: int) -> str:
        """A line's name, after that of its subtotal if another line has the same."""
        line = self.lines[number]
        if line.parent is None or self._name_counts[line.name] == 1:
            return line.name
        return f"{self.lines[line.parent].name}: {line.name}"

    @cached_property
    def _name_counts(self) -> Counter[str]:
        return Counter(line.name for line in self.lines)

    def covariance(self, parent: int | None) -> float:
        """What correlation adds to a subtotal's variance, as a root that keeps its sign."""
        largest = max((abs(line.contribution) for line in self.lines), default=0.0) or 1.0
        scaled = [line.contribution / largest for line in self.lines]  # So that no product overflows or vanishes.
        links = [link for link in self.links if link.parent == parent]
        added = math.fsum(2 * link.r * scaled[link.first] * scaled[link.second] for link in links)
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
    unit_text, scale = unit or (budget.unit, 1.0)
    lines = table_lines(budget, unit_text, scale, correlated_apart=True)
    links = links_between(lines, propagation_of(budget).correlations)
    notes += tuple(_bases(budget))
    if monte_carlo and not stated_run(budget):
        notes += (monte_carlo.verdict,)
    monte_carlo = monte_carlo or stated_run(budget)
    definitions = propagation_of(budget).definitions
    return Sheet(name or budget.name, unit_text, budget, scale, lines, links, notes, monte_carlo, definitions)


def _bases(budget: Budget) -> Iterator[str]:
    """What an assessor needs to retrace an uncertainty that was worked out and not stated."""
    for source in propagation_of(budget).paths:
        if basis := source.uncertainty.basis:
            name, *row = source.path
            yield f"Basis of {name}{f' ({row[-1]})' if row else ''}: {pretty(basis)}."


def for_print(sheet: Sheet) -> Sheet:
    """A diffusivity is printed in mm²/s, unless a unit was asked for."""
    if sheet.unit != _SI_DIFFUSIVITY or propagation_of(sheet.budget).unit_was_stated:
        return sheet
    converted = sheet_of(sheet.budget, unit=("mm^2/s", MM2_S))
    return replace(sheet, unit=converted.unit, scale=converted.scale, lines=converted.lines)
