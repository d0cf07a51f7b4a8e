"""The uncertainty budget of one measurand (GUM 5 and 6)."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from metro.errors import InputError, MetroWarning
from metro.gum.correlation import Pair, combined, correlation, gather, normalised, variance_parts
from metro.gum.coverage import coverage_factor, dominant_rectangle, effective_dof
from metro.gum.monte_carlo.program import nonlinearity
from metro.gum.monte_carlo.propagation import MonteCarlo, monte_carlo
from metro.gum.quantity import (
    Correlations,
    Nest,
    Operand,
    Quantity,
    as_quantity,
    celsius_zeros_in,
    dimension_of,
    last_step_of,
    nested,
    nests_of,
    notes_of,
    sensitivities_of,
)
from metro.gum.source import Source
from metro.tabular import Tabular
from metro.units import Unit, parse_unit, si_symbol

_DEEPEST = 8  # Levels of subtotals; a longer chain keeps its outer and innermost ones.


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


@dataclass(frozen=True, eq=False)
class Propagation:
    """The inside of a budget, from which its tables are made. It is no part of the public interface."""

    quantity: Quantity
    scale: float  # The size of the reporting unit, in SI.
    offset: float
    sensitivities: dict[Source, float]
    components: dict[Source, float]  # The signed cᵢuᵢ.
    correlations: Correlations
    paths: dict[Source, tuple[str, ...]]
    coverage: float | None
    rectangular: bool
    fixed_factor: bool

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return self._group(list(self.paths), depth=0)

    def _group(self, sources: list[Source], depth: int) -> tuple[Row, ...]:
        named: dict[tuple[str, bool], list[Source]] = defaultdict(list)
        for source in sources:
            path = self.paths[source]
            named[path[depth], len(path) > depth + 1].append(source)
        rows = []
        for (name, is_subtotal), members in named.items():
            components = {source: self.components[source] for source in members}
            rows.append(
                Row(
                    name,
                    combined(components, self.correlations),
                    effective_dof(components, self.correlations),
                    tuple(members),
                    self._group(members, depth + 1) if is_subtotal else (),
                )
            )
        return tuple(rows)


class Budget(Tabular):
    """The budget of `result`, which is computed from `type_a` and `type_b` inputs.

    `unit` is the unit to report in (default: SI). `correlations` holds (input, input, r). `coverage` is a
    probability; without it k is 2, or Student's t below 20 effective degrees of freedom. `k` fixes the
    coverage factor, and `distribution="rectangular"` takes it from a dominant rectangular term.
    """

    def __init__(
        self,
        result: Operand,
        *,
        name: str = "result",
        unit: str | None = None,
        correlations: Iterable[Pair] = (),
        coverage: float | None = None,
        k: float | None = None,
        distribution: str | None = None,
        _announce: bool = True,
    ) -> None:
        if coverage is not None and not 0.5 <= coverage <= 0.9999:
            raise InputError(f"coverage is a probability from 0.5 to 0.9999, such as 0.95, and this is {coverage:g}")
        self.name = name
        result = as_quantity(result)
        self.unit = si_symbol(dimension_of(result)) if unit is None else unit
        reported = _reporting_unit(name, result, unit)
        self.value = (result.value - reported.offset) / reported.scale
        sensitivities = {source: c / reported.scale for source, c in sensitivities_of(result).items()}
        components = {source: self._component(source, each) for source, each in sensitivities.items()}
        paths = {source: path for nest in reversed(nests_of(result)) for source, path in nest.paths.items()}
        ordered = sorted(components, key=lambda source: source.serial)
        self._propagation = Propagation(
            quantity=result,
            scale=reported.scale,
            offset=reported.offset,
            sensitivities=sensitivities,
            components=components,
            correlations=gather(list(correlations), nests_of(result)),
            paths={source: paths.get(source, source.path) for source in ordered},
            coverage=coverage,
            rectangular=distribution is not None,
            fixed_factor=k is not None or distribution is not None,
        )
        self.standard_uncertainty = combined(components, self._propagation.correlations)
        self.dof = effective_dof(components, self._propagation.correlations)
        self.coverage_factor = self._factor(k, distribution)
        self.expanded_uncertainty = self.coverage_factor * self.standard_uncertainty
        for warning in self.warnings if _announce else ():
            warnings.warn(f"{name}: {warning}", MetroWarning, stacklevel=2)

    @cached_property
    def result(self) -> Quantity:
        """The measurand as an input to another budget, where its rows appear under one subtotal."""
        paths = {source: (self.name, *path) for source, path in self._propagation.paths.items()}
        short = {
            source: path if len(path) <= _DEEPEST else path[: _DEEPEST - 2] + path[-2:]
            for source, path in paths.items()
        }
        return nested(self._propagation.quantity, Nest(short, self._propagation.correlations))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to rely on this first-order result."""
        found = sorted(notes_of(self._propagation.quantity))
        kelvin, count = self._propagation.quantity.value, celsius_zeros_in(self._propagation.quantity)
        # Only a sum that holds one Celsius temperature is surely a temperature, and not a difference.
        if self._propagation.offset and (
            kelvin < 50
            or (count is None and (kelvin < 200 or last_step_of(self._propagation.quantity)))
            or abs((count or 1) - 1) > 1e-9
        ):
            found.append(
                f"The result, {kelvin:.6g} K, is reported as a temperature. If it is a difference, report it in K."
            )
        if same := [
            each.path[0]
            for each in self._propagation.paths
            if each.uncertainty.type == "A" and not each.uncertainty.stated and each.estimate
        ]:
            found.append(
                f"The readings of {', '.join(same[:5])} are all the same; see that their resolution is in the budget."
            )
        if cause := nonlinearity(
            self._propagation.quantity,
            self._propagation.correlations,
            self.standard_uncertainty * self._propagation.scale,
        ):
            found.append(f"First-order (linear) propagation fails here: {cause}. Use Monte Carlo.")
        if (
            self._propagation.fixed_factor
            and not self._propagation.rectangular
            and self.coverage_factor == 2
            and self.dof < 10
        ):
            found.append(f"With {self.dof:.1f} degrees of freedom, k = 2 covers less than 95 %.")
        return tuple(found)

    def monte_carlo(self, trials: int | None = None, *, seed: int | None = None) -> MonteCarlo:
        """Propagate the distributions (JCGM 101). With no number of trials, until the result is stable."""
        (run,) = monte_carlo([self], trials, seed)
        for warning in run.warnings:
            warnings.warn(f"{self.name}: {warning}", MetroWarning, stacklevel=2)
        return run

    def correlation(self, other: "Budget") -> float | None:
        """The correlation coefficient with another measurand; None if either has no uncertainty."""
        return correlation(
            self._propagation.components,
            other._propagation.components,
            gather((), nests_of(self.result) + nests_of(other.result)),
        )

    def __repr__(self) -> str:
        return f"<Budget {self.name}: {self.value:.9g}, u = {self.standard_uncertainty:.3g} {self.unit}>"

    def _factor(self, k: float | None, distribution: str | None) -> float:
        if distribution is None:
            if k is not None and not 0 < k < 1000:
                raise InputError(f"k must be positive, and this is {k:g}")
            return coverage_factor(self.dof, self._propagation.coverage) if k is None else float(k)
        if (
            distribution != "rectangular"
            or k is not None
            or not dominant_rectangle(self._propagation.components, self.standard_uncertainty)
        ):
            raise InputError(
                f'{self.name} can be taken as "rectangular" only with no k, and if one rectangular term is over '
                "3.3 times the rest; use Monte Carlo"
            )
        return (self._propagation.coverage or 0.95) * math.sqrt(3)

    def _component(self, source: Source, sensitivity: float) -> float:
        standard = source.uncertainty.standard
        component = sensitivity * standard if standard else 0.0
        if not abs(component) < 1e300:
            raise InputError(f"the sensitivity of {self.name} to '{source.path[0]}' is out of all range")
        return component

    def _table(self) -> list[dict[str, object]]:
        total: dict[str, object] = {"source": self.name, "contribution": self.standard_uncertainty, "dof": self.dof}
        scaled = normalised(self._propagation.components)[1]
        parts = variance_parts(scaled, scaled, self._propagation.correlations)
        variance = math.fsum(parts.values()) or math.inf
        shares = {source: part / variance for source, part in parts.items()}
        return [*self._lines(self._propagation.rows, self.name, shares), total]

    def _lines(self, rows: tuple[Row, ...], parent: str, shares: dict[Source, float]) -> Iterator[dict[str, object]]:
        for row in rows:
            yield from self._lines(row.rows, row.name, shares)
            single = row.sources[0] if len(row.sources) == 1 and not row.rows else None
            yield {
                "source": row.name,
                "part_of": parent,
                "type": row.type,
                "distribution": single and single.uncertainty.distribution,
                "standard_uncertainty": single and single.uncertainty.standard,
                "unit": single and single.uncertainty.unit,
                "sensitivity": single and self._propagation.sensitivities[single],
                "contribution": row.contribution,
                "dof": row.dof,
                "share": math.fsum(shares[source] for source in row.sources),
            }


def propagation_of(budget: Budget) -> Propagation:
    return budget._propagation


def _reporting_unit(name: str, result: Quantity, text: str | None) -> Unit:
    unit = Unit(1.0, 0.0, dimension_of(result)) if text is None else parse_unit(text)
    if unit.dimension != dimension_of(result):
        raise InputError(
            f"{name} comes out in {si_symbol(dimension_of(result)) or 'no unit'}, "
            f"which cannot be reported in {text or 'no unit'}"
        )
    if (celsius_zeros_in(result) or 0) > 1.5:
        raise InputError(
            f"{name} adds temperatures in °C, each of which counts from absolute zero; write corrections in K"
        )
    zeros = celsius_zeros_in(result)
    is_difference = zeros is not None and zeros < 1e-9
    return Unit(unit.scale, 0.0, unit.dimension) if is_difference else unit
