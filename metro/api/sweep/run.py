"""A budget over a range, from a budget file or a function."""

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from metro.api.sweep.result import Sweep
from metro.errors import InputError, MetroWarning
from metro.files.budgets.budget_file import Library
from metro.files.budgets.budget_keys import BudgetKeys, SweepTable
from metro.files.budgets.budget_sweep import sweep_file
from metro.files.text.toml import read_toml
from metro.gum.budget import Budget, unannounced
from metro.gum.sweeps.formula import known_forms
from metro.gum.sweeps.span import span_of
from metro.gum.sweeps.sweep import Swept, swept

_USUAL_TITLE = "Uncertainty over a range"


def sweep(
    budget: str | os.PathLike[str] | Callable[[Any], Budget],
    *,
    input: str | None = None,
    start: float | str | None = None,
    stop: float | str | None = None,
    points: int | None = None,
    spacing: str | None = None,
    values: Iterable[float | str] | None = None,
    formula: str | None = None,
    measurand: str | None = None,
) -> Sweep:
    """Evaluate a budget over the range of one input, and find a CMC formula that is nowhere below it.

    Args:
        budget: A budget file, whose [sweep] table gives what is not given here. Or a function that takes a value such
            as "2.5 mm", and returns a `metro.Budget`.
        input: The name of the input. For a function, it only names that value.
        start, stop, points, spacing: The range. Or `values` lists its points.
        formula: The form of the CMC.
        measurand: Which one, where the file has several.

    Returns:
        The sweep, with the arrays `x` and `expanded_uncertainty`, the `formula` and its `statement`.

    Example:
        >>> import metro
        >>> def gauge_block(length):
        ...     standard = metro.type_b("standard", length, standard="0.6 ppm")
        ...     return metro.Budget(standard + metro.type_b("reading", "0 nm", standard="15 nm"), name="l", unit="nm")
        >>> metro.sweep(gauge_block, input="L", start="1 mm", stop="100 mm").statement
        'U(l) = √(30² + (1.2 × L)²) nm, for L in mm from 1 to 100'
    """
    range_: dict[str, Any] = {"start": start, "stop": stop, "points": points, "spacing": spacing}
    range_["values"] = values if values is None or isinstance(values, str) else list(values)
    if callable(budget):
        if measurand is not None:
            raise InputError("`measurand` is for a budget file")
        title, result, inputs = _USUAL_TITLE, _of_a_function(budget, input or "x", formula, range_), list[Path]()
    else:
        title, result, inputs = read_sweep(Path(budget), input=input, formula=formula, measurand=measurand, **range_)
    for warning in result.warnings:
        warnings.warn(warning, MetroWarning, stacklevel=2)
    return Sweep(result, title, inputs)


def read_sweep(path: Path, **given: Any) -> tuple[str, Swept, list[Path]]:
    """The title, the result and the files that it rests on. What is `given` takes the place of the file's keys."""
    library = Library()
    file = library.read(path)
    keys = read_toml(path, BudgetKeys)
    given = {key: value for key, value in given.items() if value is not None}
    if keys.sweep is None and not given.keys() & {"start", "stop", "values"}:
        raise InputError("add a [sweep] table with `input`, `start` and `stop`", path)
    stated = dict(keys.sweep or ())
    if "values" in given:
        stated |= dict.fromkeys(("start", "stop", "points"))
    elif given.keys() & {"start", "stop"}:
        stated["values"] = None
    result = sweep_file(library, path, keys, SweepTable.model_construct(**stated | given))
    return file.title, result, list(library.files)


def _of_a_function(function: Callable[[Any], Budget], name: str, form: str | None, range_: dict[str, Any]) -> Swept:
    span = span_of(name, **range_)

    def budget_at(x: float) -> Budget:
        budget = function(f"{x!r} {span.unit}" if span.unit else x)
        if not isinstance(budget, Budget):
            raise InputError("the function must return a Budget")
        return budget

    with unannounced():  # The sweep gives each kind once.
        return swept(span, budget_at, known_forms(form), None)
