"""The uncertainty budget of one measurand (GUM 5 and 6)."""

import copy
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from typing import Any

from metro.errors import InputError, MetroWarning
from metro.gum.arithmetic.scales import CELSIUS_IN_A_PRODUCT, CELSIUS_SLACK
from metro.gum.budget_checks import require_a_temperature, require_resolutions, shortfall_of_k, with_harmful_rounding
from metro.gum.budget_table import subtotals_last, table_lines
from metro.gum.correlation import Pair, combined, correlation, gather
from metro.gum.coverage import (
    USUAL_PROBABILITY,
    coverage_factor,
    coverage_probability,
    dominant_pair,
    dominant_rectangle,
    effective_dof,
    trapezoid_factor,
)
from metro.gum.linear_propagation import Definition, Figures, Propagation, Row, propagation_of
from metro.gum.monte_carlo.choice import Choice, choice_for
from metro.gum.monte_carlo.linearity import has_values_nearby
from metro.gum.monte_carlo.propagation import MonteCarlo, monte_carlo
from metro.gum.quantity import (
    INPUTS,
    LARGEST_NUMBER,
    Nest,
    Operand,
    Quantity,
    as_decibels,
    as_quantity,
    dimension_error,
    dimension_of,
    in_kelvin,
    last_step_of,
    nested,
    nests_of,
    notes_of,
    scale_of,
    sensitivities_of,
    singularity_of,
    with_note,
)
from metro.gum.source import Source
from metro.gum.statements.arguments import (
    NUMBER,
    OPERAND,
    TEXT,
    WHOLE_NUMBER,
    Expected,
    is_a_list,
    require,
    require_if_given,
)
from metro.tabular import Tabular
from metro.units import DECIBEL, Unit, parse_unit, si_symbol

__all__ = ["Budget", "Propagation", "Row", "propagation_of"]

_DEEPEST = 8  # Levels of subtotals; a longer chain keeps its outer and innermost ones.
_INNERMOST_KEPT = 2  # An input and its source.
_LARGEST_K = 1000
_MOST_COVERAGE = 0.9999
_HUMIDITY = "%RH"
_MOST_CELSIUS_ZEROS = 1.5  # A temperature holds the scale's zero once, and a sum of two holds it twice.
_IS_QUIET = ContextVar("is_quiet", default=False)


class Budget(Tabular):
    """The budget of `result`, which is computed from `type_a` and `type_b` inputs.

    The result is that of first order, which `first_order` always holds. Where that fails, the result is Monte Carlo's,
    and `method` says so. The `interval` then need not be symmetric, and U reaches its farther end.

    Args:
        result: The model's result. A ufloat counts as a pure number.
        name: The measurand's name.
        unit: The unit to report in. The default is SI.
        correlations: A list of (input, input, r).
        coverage: A probability. Without it k is 2, or Student's t below 20 effective degrees of freedom.
        k: A fixed coverage factor.
        distribution: "rectangular" takes k from a dominant rectangular term, and "trapezoidal" from two.

    Returns:
        The budget, with its `value`, `standard_uncertainty`, `expanded_uncertainty` and `interval` in `unit`.

    >>> import metro
    >>> side = metro.type_b("side", "20 mm", standard="0.1 mm")
    >>> budget = metro.Budget(side**2, name="area", unit="mm^2")
    >>> round(budget.value, 6), round(budget.expanded_uncertainty, 6)
    (400.0, 8.0)
    """

    def __init__(
        self,
        result: Operand,
        *,
        name: str = "result",
        unit: str | None = None,
        correlations: Iterable[tuple[Operand, Operand, float]] = (),
        coverage: float | None = None,
        k: float | None = None,
        distribution: str | None = None,
        _definitions: tuple[Definition, ...] = (),
    ) -> None:
        require(OPERAND, "result", result)
        require(TEXT, "name", name)
        require_if_given(TEXT, unit=unit, distribution=distribution)
        require_if_given(NUMBER, coverage=coverage, k=k)
        if coverage is not None and not 0.5 <= coverage <= _MOST_COVERAGE:
            raise InputError(f"coverage is a probability from 0.5 to 0.9999, such as 0.95, and this is {coverage:g}")
        self.name = name
        result = as_quantity(result)
        if unit is None and _is_a_humidity(result):
            unit = _HUMIDITY
        if unit is not None and not dimension_of(result) and parse_unit(unit, ()).dimension == DECIBEL:
            result = as_decibels(result)
        self.unit = si_symbol(dimension_of(result)) if unit is None else unit
        reported = _reporting_unit(name, result, unit)
        for remark in reported.remarks:
            result = with_note(result, remark)
        result = with_harmful_rounding(result, reported)
        if unit == "K":
            result = in_kelvin(result)
        components = _components(name, result, reported)
        self._propagation = Propagation(
            quantity=result,
            scale=reported.scale,
            offset=reported.offset,
            components=components,
            correlations=gather(_pairs_in(correlations), nests_of(result)),
            coverage=coverage,
            probability=_probability(coverage, k),
            distribution=distribution,
            fixed_factor=k is not None or distribution is not None,
            unit_was_stated=unit is not None,
            definitions=_definitions,
        )
        singularity = singularity_of(result)
        if singularity and not has_values_nearby(result, self._propagation.correlations):
            raise InputError(f"{singularity}, and the model has no value for some likely inputs")
        value = (result.value - reported.offset) / reported.scale
        standard = combined(components, self._propagation.correlations)
        dof = effective_dof(components, self._propagation.correlations)
        factor = self._factor(k, distribution, standard, dof)
        expanded = factor * standard
        self.first_order = Figures(value, standard, dof, factor, expanded, (value - expanded, value + expanded))
        if not _IS_QUIET.get():
            for warning in self.warnings:
                warnings.warn(f"{name}: {warning}", MetroWarning, stacklevel=2)

    @cached_property
    def _choice(self) -> Choice:
        """It is made when first needed, since an intermediate result is never stated."""
        require_resolutions(self._propagation)
        return choice_for(self)

    @property
    def method(self) -> str:
        """Either "first-order", or "monte-carlo" where that fails."""
        return "monte-carlo" if self._choice.run else "first-order"

    @property
    def value(self) -> float:
        """The estimate, in `unit`."""
        return self._choice.figures.value

    @property
    def standard_uncertainty(self) -> float:
        """The combined standard uncertainty u, in `unit`."""
        return self._choice.figures.standard_uncertainty

    @property
    def dof(self) -> float:
        """The effective degrees of freedom (GUM eq. G.2b)."""
        return self._choice.figures.dof

    @property
    def coverage_factor(self) -> float:
        """k, which is U over u."""
        return self._choice.figures.coverage_factor

    @property
    def expanded_uncertainty(self) -> float:
        """U, in `unit`."""
        return self._choice.figures.expanded_uncertainty

    @property
    def interval(self) -> tuple[float, float]:
        """The coverage interval, in `unit`."""
        return self._choice.figures.interval

    @cached_property
    def result(self) -> Quantity:
        """The measurand as an input to another budget, where its rows appear under one subtotal."""
        paths = {source: _shortened((self.name, *path)) for source, path in self._propagation.paths.items()}
        quantity = self._propagation.quantity
        is_linearised = any(nest.is_linearised for nest in nests_of(quantity))
        return nested(quantity, Nest(paths, self._propagation.correlations, is_linearised))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader of the result must be told. Every export carries them."""
        found = (*notes_of(self._propagation.quantity), *self._choice.warnings)
        if not self._choice.run and (shortfall := shortfall_of_k(self)):
            return (*found, f"k = {self.coverage_factor:g} {shortfall}.")
        return found

    def monte_carlo(self, trials: int | None = None, *, seed: int | None = None) -> MonteCarlo:
        """Propagate the distributions (JCGM 101). This does not change what the budget states.

        Args:
            trials: Their number. Without it, they go on until the result is stable.
            seed: The same seed gives the same result. The default is 1.

        Returns:
            The run, with its `mean`, `standard_uncertainty`, `interval`, `validated` and `plot()`.

        >>> import metro
        >>> run = metro.Budget(metro.type_b("x", 0, half_width=1)).monte_carlo(100_000, seed=1)
        >>> [round(end, 2) for end in run.interval]
        [-0.95, 0.95]
        """
        require_if_given(NUMBER, trials=trials)
        require_if_given(WHOLE_NUMBER, seed=seed)
        (run,) = monte_carlo([self], trials, seed)
        for warning in run.warnings:
            warnings.warn(f"{self.name}: {warning}", MetroWarning, stacklevel=2)
        return run

    def correlation(self, other: "Budget") -> float | None:
        """The correlation with another measurand, through the sources that they share (GUM eq. H.9).

        Args:
            other: Its budget.

        Returns:
            The coefficient; None unless both have a first-order uncertainty.

        >>> import metro
        >>> a, b = metro.type_b("a", 1, standard=0.3), metro.type_b("b", 1, standard=0.4)
        >>> round(metro.Budget(a + b).correlation(metro.Budget(a)), 6)
        0.6
        """
        require(Expected((Budget,), "a Budget"), "other", other)
        if stated_run(self) or stated_run(other):
            return None
        correlations = gather((), nests_of(self.result) + nests_of(other.result))
        return correlation(self._propagation.components, propagation_of(other).components, correlations)

    def __repr__(self) -> str:
        return f"<Budget {self.name}: {self.value:.9g}, u = {self.standard_uncertainty:.3g} {self.unit}>"

    def _factor(self, k: float | None, distribution: str | None, standard: float, dof: float) -> float:
        propagation = self._propagation
        if distribution == "trapezoidal":
            pair = dominant_pair(propagation.components, standard, propagation.correlations)
            if k is not None or not pair:
                raise InputError(
                    f'{self.name} can be taken as "trapezoidal" only with no k, and if two independent rectangular '
                    "terms are together over 3.3 times the rest; use Monte Carlo"
                )
            first, second = (propagation.components[source] for source in pair)
            return trapezoid_factor(first, second, propagation.coverage or USUAL_PROBABILITY)
        if distribution is not None:
            dominant = dominant_rectangle(propagation.components, standard)
            if distribution != "rectangular" or k is not None or dominant is None:
                raise InputError(
                    f'{self.name} can be taken as "rectangular" only with no k, and if one rectangular term is over '
                    "3.3 times the rest; use Monte Carlo"
                )
            # A rectangle's half-width is √3 u, and the fraction p of it holds the probability p.
            return (propagation.coverage or USUAL_PROBABILITY) * math.sqrt(3)
        if k is None:
            return coverage_factor(dof, propagation.coverage)
        if not 0 < k < _LARGEST_K:
            raise InputError(f"k must be positive, and this is {k:g}")
        return float(k)

    def _table(self) -> list[dict[str, object]]:
        """A source's own numbers are in SI here, whatever unit they were stated in."""
        lines = table_lines(self, self.unit)
        records: list[dict[str, object]] = []
        for line in subtotals_last(lines):
            source = line.only_source
            records.append(
                {
                    "source": line.name,
                    "part_of": self.name if line.parent is None else lines[line.parent].name,
                    "type": line.type,
                    "distribution": source.uncertainty.distribution if source else None,
                    "standard_uncertainty": source.uncertainty.standard if source else None,
                    "unit": source.uncertainty.unit if source else None,
                    "sensitivity": self._propagation.sensitivities[source] if source else None,
                    "contribution": line.magnitude,
                    "dof": line.dof,
                    "share": line.share,
                }
            )
        records.append({"source": self.name, "contribution": self.standard_uncertainty, "dof": self.dof})
        if self.warnings:
            records[-1]["warnings"] = " ".join(self.warnings)
        return records


@contextmanager
def unannounced() -> Iterator[None]:
    """Budgets that are made in this block seek no warnings, and so run no trials, until they are asked."""
    token = _IS_QUIET.set(True)
    try:
        yield
    finally:
        _IS_QUIET.reset(token)


def stated_run(budget: Budget) -> MonteCarlo | None:
    """The run whose result the budget states; None if it states that of first order."""
    return budget._choice.run  # noqa: SLF001 (It is no part of the public interface.)


def judged_by(budget: Budget, run: MonteCarlo) -> Budget:
    """The same budget, whose stated result takes account of a run that the user asked for."""
    judged = copy.copy(budget)
    judged._choice = choice_for(budget, run)  # noqa: SLF001 (Likewise.)
    return judged


def _components(name: str, result: Quantity, unit: Unit) -> dict[Source, float]:
    """The signed cᵢuᵢ, in the reporting unit."""
    components = {}
    for source, sensitivity in sensitivities_of(result).items():
        standard = source.uncertainty.standard
        components[source] = sensitivity / unit.scale * standard if standard else 0.0
        if not abs(components[source]) < LARGEST_NUMBER:
            raise InputError(f"the sensitivity of {name} to '{source.path[0]}' is out of all range")
    return components


def _pairs_in(correlations: Iterable[Any]) -> list[Pair]:
    pairs = []
    for entry in correlations if is_a_list(correlations) else [correlations]:
        pair = tuple(entry) if is_a_list(entry) else ()
        if len(pair) != 3 or not all(isinstance(each, INPUTS) for each in pair[:2]):
            raise InputError(
                "`correlations` is a list of (input, input, r), with the inputs themselves and not their names"
            )
        first, second, r = pair
        require(NUMBER, "correlations: r", r)
        pairs.append((as_quantity(first), as_quantity(second), r))
    return pairs


def _probability(coverage: float | None, k: float | None) -> float:
    """A stated k above 2 asks for more than the usual 95 %: what it would cover of a normal distribution."""
    if k is not None and k > 2:
        return min(round(coverage_probability(math.inf, k), 4), _MOST_COVERAGE)
    return coverage or USUAL_PROBABILITY


def _shortened(path: tuple[str, ...]) -> tuple[str, ...]:
    if len(path) <= _DEEPEST:
        return path
    return path[: _DEEPEST - _INNERMOST_KEPT] + path[-_INNERMOST_KEPT:]


def _is_a_humidity(result: Quantity) -> bool:
    """Whether it is a sum of inputs in %RH, which nobody reports as a pure number."""
    if dimension_of(result) or last_step_of(result):
        return False
    units = [source.estimate[1] if source.estimate else "" for source in sensitivities_of(result)]
    return bool(units) and all(unit.replace(" ", "").upper() == _HUMIDITY for unit in units)


def _reporting_unit(name: str, result: Quantity, text: str | None) -> Unit:
    dimension = dimension_of(result)
    unit = Unit(1.0, 0.0, dimension) if text is None else parse_unit(text, dimension)
    if unit.dimension != dimension:
        raise dimension_error(
            f"{name} comes out in {si_symbol(dimension) or 'no unit'}, which cannot be reported in {text or 'no unit'}",
            result,
        )
    zeros = scale_of(result).celsius_zeros
    if zeros is not None and zeros > _MOST_CELSIUS_ZEROS:
        raise InputError(
            f"{name} adds temperatures in °C, each of which counts from absolute zero; write corrections in K"
        )
    if zeros and abs(zeros - round(zeros)) > CELSIUS_SLACK and not scale_of(result).in_kelvin:
        raise InputError(f"in {name}, {CELSIUS_IN_A_PRODUCT}")
    if zeros is not None and zeros < CELSIUS_SLACK:  # A difference.
        return replace(unit, offset=0.0)
    if unit.offset:
        require_a_temperature(name, result)
    return unit
