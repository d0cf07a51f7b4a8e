"""The uncertainty budget of one measurand (GUM 5 and 6)."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from metro._errors import InputError, MetroWarning
from metro._tabular import Tabular
from metro._units import Unit, parse_unit, si_symbol
from metro.gum._correlation import Pair, combined, correlation, gather, normalised, variance_parts
from metro.gum._coverage import coverage_factor, dominant_rectangle, effective_dof
from metro.gum._monte_carlo import MonteCarlo, monte_carlo
from metro.gum._program import nonlinearity
from metro.gum._quantity import Nest, Operand, Quantity, as_quantity
from metro.gum._source import Source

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
        self.name, self._coverage = name, coverage
        self._quantity = result = as_quantity(result)
        self.unit = si_symbol(result._dimension) if unit is None else unit
        reported = _reporting_unit(name, result, unit)
        self._scale, self._offset = reported.scale, reported.offset
        self.value = (result.value - reported.offset) / reported.scale
        self._sensitivities = {source: c / reported.scale for source, c in result._sensitivities().items()}
        self._components = {source: self._component(source) for source in self._sensitivities}
        self._correlations = gather(list(correlations), result._nests)
        paths = {source: path for nest in reversed(result._nests) for source, path in nest.paths.items()}
        ordered = sorted(self._components, key=lambda source: source.serial)
        self._paths = {source: paths.get(source, source.path) for source in ordered}
        self.standard_uncertainty = combined(self._components, self._correlations)
        self.dof = effective_dof(self._components, self._correlations)
        self._rectangular, self._fixed_factor = distribution is not None, k is not None or distribution is not None
        self.coverage_factor = self._factor(k, distribution)
        self.expanded_uncertainty = self.coverage_factor * self.standard_uncertainty
        for warning in self.warnings if _announce else ():
            warnings.warn(f"{name}: {warning}", MetroWarning, stacklevel=2)

    @cached_property
    def result(self) -> Quantity:
        """The measurand as an input to another budget, where its rows appear under one subtotal."""
        paths = {source: (self.name, *path) for source, path in self._paths.items()}
        short = {
            source: path if len(path) <= _DEEPEST else path[: _DEEPEST - 2] + path[-2:]
            for source, path in paths.items()
        }
        return self._quantity._nested(Nest(short, self._correlations))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to rely on this first-order result."""
        found = sorted(self._quantity._notes)
        kelvin, count = self._quantity.value, self._quantity._celsius
        # Only a sum that holds one Celsius temperature is surely a temperature, and not a difference.
        if self._offset and (
            kelvin < 50 or (count is None and (kelvin < 200 or self._quantity._step)) or abs((count or 1) - 1) > 1e-9
        ):
            found.append(
                f"The result, {kelvin:.6g} K, is reported as a temperature. If it is a difference, report it in K."
            )
        if same := [
            each.path[0]
            for each in self._paths
            if each.uncertainty.type == "A" and not each.uncertainty.stated and each.estimate
        ]:
            found.append(
                f"The readings of {', '.join(same[:5])} are all the same; see that their resolution is in the budget."
            )
        if cause := nonlinearity(self._quantity, self._correlations, self.standard_uncertainty * self._scale):
            found.append(f"First-order (linear) propagation fails here: {cause}. Use Monte Carlo.")
        if self._fixed_factor and not self._rectangular and self.coverage_factor == 2 and self.dof < 10:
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
        return correlation(self._components, other._components, gather((), self.result._nests + other.result._nests))

    def __repr__(self) -> str:
        return f"<Budget {self.name}: {self.value:.9g}, u = {self.standard_uncertainty:.3g} {self.unit}>"

    @cached_property
    def _rows(self) -> tuple[Row, ...]:
        return self._group(list(self._paths), depth=0)

    def _factor(self, k: float | None, distribution: str | None) -> float:
        if distribution is None:
            if k is not None and not 0 < k < 1000:
                raise InputError(f"k must be positive, and this is {k:g}")
            return coverage_factor(self.dof, self._coverage) if k is None else float(k)
        if (
            distribution != "rectangular"
            or k is not None
            or not dominant_rectangle(self._components, self.standard_uncertainty)
        ):
            raise InputError(
                f'{self.name} can be taken as "rectangular" only with no k, and if one rectangular term is over '
                "3.3 times the rest; use Monte Carlo"
            )
        return (self._coverage or 0.95) * math.sqrt(3)

    def _component(self, source: Source) -> float:
        standard = source.uncertainty.standard
        component = self._sensitivities[source] * standard if standard else 0.0
        if not abs(component) < 1e300:
            raise InputError(f"the sensitivity of {self.name} to '{source.path[0]}' is out of all range")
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
        scaled = normalised(self._components)[1]
        parts = variance_parts(scaled, scaled, self._correlations)
        variance = math.fsum(parts.values()) or math.inf
        shares = {source: part / variance for source, part in parts.items()}
        return [*self._lines(self._rows, self.name, shares), total]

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
                "sensitivity": single and self._sensitivities[single],
                "contribution": row.contribution,
                "dof": row.dof,
                "share": math.fsum(shares[source] for source in row.sources),
            }


def _reporting_unit(name: str, result: Quantity, text: str | None) -> Unit:
    unit = Unit(1.0, 0.0, result._dimension) if text is None else parse_unit(text)
    if unit.dimension != result._dimension:
        raise InputError(
            f"{name} comes out in {si_symbol(result._dimension) or 'no unit'}, "
            f"which cannot be reported in {text or 'no unit'}"
        )
    if (result._celsius or 0) > 1.5:
        raise InputError(
            f"{name} adds temperatures in °C, each of which counts from absolute zero; write corrections in K"
        )
    is_difference = result._celsius is not None and result._celsius < 1e-9
    return Unit(unit.scale, 0.0, unit.dimension) if is_difference else unit
