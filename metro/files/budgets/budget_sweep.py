"""A budget file, evaluated again at other values of one input."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from metro.errors import InputError, Key, located, quoted, suggest
from metro.files.budgets.budget_file import BudgetFile, Library
from metro.files.budgets.budget_inputs import Cite, read_inputs
from metro.files.budgets.budget_keys import BudgetKeys, InputTable, SweepTable
from metro.files.budgets.size_limits import Tally
from metro.gum.budget import Budget, propagation_of
from metro.gum.expression import canonical, parse
from metro.gum.quantity import Quantity, as_quantity, dimension_of, error_of, number_and_unit, sensitivities_of
from metro.gum.source import Source, Uncertainty
from metro.gum.sweeps.formula import known_forms
from metro.gum.sweeps.on_arrays import samples_on_arrays
from metro.gum.sweeps.samples import Array, Evaluate, Samples
from metro.gum.sweeps.span import Span, converted, span_of
from metro.gum.sweeps.sweep import NEARLY_ZERO, Swept, swept
from metro.units import parse_unit, si_symbol
from metro.units.own import own_units

_SHARE_OF_AN_AMOUNT = re.compile(r"(?:%|‰|pp[mb]|/\w+) *of +[-−.\d]", re.IGNORECASE)
_NEARLY_EQUAL = 0.1  # A standard and the instrument that is compared with it differ by less.
_MOST_WORK = 1_000_000  # Points times the file's sources and terms.
_LEAST_POINTS = 1000  # About so many are evaluated for the formula, however short the table is.


def sweep_file(library: Library, path: Path, keys: BudgetKeys, sweep: SweepTable) -> Swept:
    """`library` has read the file, whose `keys` these are."""
    file = library.read(path)
    with located(path), located(Key("sweep")), own_units(*keys.units):
        name = _one_of(sweep.input, list(keys.inputs), "input")
        measurand = _one_of(sweep.measurand, list(keys.measurands), "measurand")
        definitions = propagation_of(file.budgets[measurand]).definitions
        if name not in [definition.name for definition in definitions]:
            raise InputError(f"the model of {measurand} does not use {name}")
        table = keys.inputs[name]
        if table.budget:
            raise InputError(f"the value of {name} comes from another file, so it cannot be swept")
        if any(source.distribution == "poisson" for source in (table, *table.sources.values())):
            raise InputError(f"{name} is a Poisson count, which has only whole values, so it cannot be swept")
        span = span_of(name, table.unit or "", **sweep.model_dump(exclude={"input", "measurand", "formula"}))
        _require_bounded_work(span, keys, file)
        variants = _Variants(library, path, keys, measurand, span)
        result = swept(span, variants.budget_at, known_forms(sweep.formula), variants.on_arrays())
        staying = list(_shares_that_stay(file, keys, measurand, name, library.cite_from(path)))
    return replace(result, warnings=(*staying, *result.warnings))


def _shares_that_stay(file: BudgetFile, keys: BudgetKeys, measurand: str, name: str, cite: Cite) -> Iterator[str]:
    """A share such as "0.003 % of 8 V" is most likely of the reading that the sweep changes.

    So is a share of another input with nearly the same value, such as the standard that the reading is compared with.
    """
    swept_input = file.quantities[canonical(name)]
    unit = si_symbol(dimension_of(swept_input))
    alike = [source for source in propagation_of(file.budgets[measurand]).paths if source.uncertainty.unit == unit]
    of_amounts = [source.path[0] for source in alike if _SHARE_OF_AN_AMOUNT.search(source.uncertainty.basis or "")]
    for other in dict.fromkeys(of_amounts):
        if other != name or not _follows_its_value(name, keys.inputs[name], swept_input, cite):
            yield (
                f"The specification of {other} is a share of a fixed amount, so it does not follow {name}. "
                f'If that amount is the reading, state it under {name}, with "of reading".'
            )
    for other in dict.fromkeys(source.path[0] for source in alike):
        if other == name or other not in keys.inputs:
            continue
        quantity = file.quantities[canonical(other)]
        is_near = quantity.value and math.isclose(abs(quantity.value), abs(swept_input.value), rel_tol=_NEARLY_EQUAL)
        if is_near and _follows_its_value(other, keys.inputs[other], quantity, cite):
            yield (
                f"The uncertainty of {other} is a share of its own value, which does not follow {name}. "
                f"If both grow with the range, state that share under {name}."
            )


def _follows_its_value(name: str, table: InputTable, quantity: Quantity, cite: Cite) -> bool:
    """Whether any of the input's uncertainties is a share of its value."""
    estimates = [source.estimate for source in _sources_of(quantity) if source.estimate]
    if table.budget or not estimates:
        return False
    number, unit = estimates[0]
    doubled = table.model_copy(update={"value": f"{2 * number or 1.0!r} {unit}".rstrip()})
    try:
        return _standards_of(_alone(name, doubled, cite)) != _standards_of(quantity)
    except InputError:  # Only a share can hold at one value and be refused at another.
        return True


def _alone(name: str, table: InputTable, cite: Cite) -> Quantity:
    """An input with no correlation."""
    (quantity,) = read_inputs(BudgetKeys.model_construct(measurands={}, inputs={name: table}), cite, Tally()).values()
    return quantity


def _one_of(wanted: str | None, names: list[str], key: str) -> str:
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None:
        raise InputError(f"set `{key}`; {suggest('', names)}")
    for name in names:
        if canonical(name) == canonical(wanted):
            return name
    raise InputError(f"the file has no {key} {quoted(wanted)}; {suggest(wanted, names)}")


def _require_bounded_work(span: Span, keys: BudgetKeys, file: BudgetFile) -> None:
    sources = {source for quantity in file.quantities.values() for source in sensitivities_of(quantity)}
    terms = sum(len(parse(table.model).steps) for table in (*keys.measurands.values(), *keys.intermediates.values()))
    if max(len(span.points), _LEAST_POINTS) * (len(sources) + terms) > _MOST_WORK:
        raise InputError(
            f"the file's {len(sources) + terms:,} sources and terms, times the points (counted as at least "
            f"{_LEAST_POINTS:,}), are more than the limit of {_MOST_WORK:,}"
        )


class _Variants:
    """The input's statements are read anew at each point, so that a share of the value follows the value."""

    def __init__(self, library: Library, path: Path, keys: BudgetKeys, measurand: str, span: Span) -> None:
        self.library = library
        self.path = path
        self.keys = keys
        self.measurand = measurand
        self.span = span
        self.table = keys.inputs[span.name]
        # How a percentage is read depends on the value's unit, so each point is written in the file's own.
        self.unit = _unit_of(self.table, span)
        self._require_one_meaning()

    def budget_at(self, x: float) -> Budget:
        return self._file_at(self._in_own_unit(x), None).budgets[self.measurand]

    def on_arrays(self) -> Evaluate | None:
        """It takes each of the input's uncertainties for a constant plus a share of the value.

        None if a point changes more than these, as it may a curve's scatter, a correlation or the rule for k.
        """
        if self.keys.lines or self.keys.measurands[self.measurand].distribution:
            return None
        low, high = map(self._in_own_unit, self.span.ends)
        nearest, farthest = min(max(low, 0.0), high), max(low, high, key=abs)  # From zero.
        mark = Source(("sweep",), Uncertainty(0.0))
        try:
            file = self._file_at(nearest, mark)
            at_the_farthest = _standards_of(self._input(self._with_value(farthest)))
        except InputError:  # As for an exponent, which must be exact.
            return None
        budget = file.budgets[self.measurand]
        own = [source for source in _sources_of(file.quantities[canonical(self.span.name)]) if source is not mark]
        if any(source in propagation_of(budget).correlations for source in own):
            return None

        def evaluate(x: Array) -> Samples:
            numbers = np.array([self._in_own_unit(each) for each in x.tolist()])
            standards = {
                source: np.interp(np.abs(numbers), np.abs([nearest, farthest]), [source.uncertainty.standard, far])
                for source, far in zip(own, at_the_farthest, strict=True)
            }
            return samples_on_arrays(budget, mark, x, (numbers - nearest) * parse_unit(self.unit).scale, standards)

        return evaluate

    def _in_own_unit(self, x: float) -> float:
        return converted(x, self.span.unit, self.unit)

    def _with_value(self, number: float) -> InputTable:
        return self.table.model_copy(update={"value": f"{number!r} {self.unit}".rstrip()})

    def _file_at(self, number: float, mark: Source | None) -> BudgetFile:
        """A percentage of zero is refused, or read as a difference. So there the input is read just beside zero."""
        unit = parse_unit(self.unit)
        table = self._with_value(number or max(NEARLY_ZERO, math.ulp(unit.offset) / unit.scale))
        value = as_quantity(table.value)
        addend = Quantity(0.0 if number else unit.offset - value.value, dimension_of(value))
        if mark:
            addend += error_of(mark, dimension_of(value))
        keys = self.keys.model_copy(update={"inputs": self.keys.inputs | {self.span.name: table}})
        return self.library.variant(self.path, keys, {canonical(self.span.name): addend})

    def _input(self, table: InputTable) -> Quantity:
        return _alone(self.span.name, table, self.library.cite_from(self.path))

    def _require_one_meaning(self) -> None:
        """Beside a pure number of zero, "1 %" is a difference. Beside any other value it is a share."""
        stated = self._input(self.table)
        if stated.value == 0 and not np.allclose(
            _standards_of(stated), _standards_of(self._input(self._with_value(NEARLY_ZERO))), atol=NEARLY_ZERO**0.5
        ):
            raise InputError(f'the uncertainty of {self.span.name} changes its meaning away from 0; add "abs" or "rel"')


def _unit_of(table: InputTable, span: Span) -> str:
    """That of the input's value. The mean of readings takes the unit of the range, unless it has a `unit`."""
    if table.value is None:
        return table.unit or span.unit
    return number_and_unit(table.value)[1] or table.unit or ""


def _sources_of(quantity: Quantity) -> list[Source]:
    return sorted(sensitivities_of(quantity), key=lambda source: source.serial)


def _standards_of(quantity: Quantity) -> list[float]:
    return [source.uncertainty.standard for source in _sources_of(quantity)]
