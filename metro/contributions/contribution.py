"""What a contribution to the budget is, and what it can find."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import cast, get_args

import numpy as np

from metro.errors import InputError, suggest
from metro.gum.budget import Budget
from metro.gum.source import Uncertainty, half_width_divisor
from metro.measurement.campaign import Scope
from metro.measurement.finding import Finding
from metro.measurement.series import Series
from metro.measurement.stated import StatedValue, Statement


@dataclass(frozen=True)
class Term:
    """One error in one series: α changes, relatively, by `sensitivity` times that error.

    Terms of one name and `variant` are the same error throughout their scope, and must then have one
    `uncertainty`. The variants of a name share a row and their degrees of freedom. A `direct` term belongs
    to the level's certified value in full: the temperature function does not smooth it.
    """

    name: str
    uncertainty: Uncertainty
    sensitivity: float
    scope: Scope | None = None  # None: the contribution's.
    variant: int | None = None
    direct: bool = False
    cited: Budget | None = None  # Then the error is that budget's, with all its sources.


@dataclass(frozen=True)
class Missing:
    """Evidence without which the contribution is not evaluated, in words that name the key to supply."""

    needs: str


@dataclass(frozen=True)
class Gap:
    """A part whose evidence is lacking. It is left out, or its `worst_case` is charged. A stated term can fill it."""

    finding: Finding
    worst_case: tuple[Term, ...] = ()


# What the evaluation of a contribution can give. A finding is a limit that the certificate must state.
Outcome = Term | Missing | Gap | Finding


@dataclass(frozen=True)
class Contribution:
    """A contribution to the budget of every certified value.

    `evaluate` takes the evidence of one specimen at one level, and returns a relative standard uncertainty
    of α, or None for "not evaluated". `scope` says what shares the error: "all", "specimen", "level" or
    "series" (one specimen at one level). What is shared does not average down.
    """

    id: str
    title: str
    evaluate: Callable[[Series], float | Iterable[Outcome] | None]
    _: KW_ONLY
    type: str = "B"
    scope: Scope = "all"

    def __post_init__(self) -> None:
        if self.scope not in get_args(Scope):
            raise InputError(f"{self.id}: unknown scope '{self.scope}'; {suggest(self.scope, get_args(Scope))}")
        if self.type not in ("A", "B"):
            raise InputError(f'{self.id}: the type is "A" or "B", not {self.type!r}')


def outcomes_of(contribution: Contribution, series: Series) -> list[Outcome]:
    """metro's own contributions return outcomes. A user's returns a number or None, which is checked here."""
    returned = contribution.evaluate(series)
    if returned is None:
        return [Missing("a value from its function")]
    if isinstance(returned, Iterable) and not isinstance(returned, str | np.ndarray):
        outcomes = list(returned)
        if all(isinstance(outcome, Outcome) for outcome in outcomes):
            return outcomes
    elif np.ndim(cast("float", returned)) == 0 and not isinstance(returned, str):
        relative = float(returned)
        if 0 <= relative < 1:
            return [computed(contribution.title, relative, type=contribution.type)]
    raise InputError(f"{contribution.id}: its function must return a fraction from 0 to 1, or None, not {returned!r}")


def opened(outcomes: Iterable[Outcome]) -> Iterator[Term | Missing | Finding]:
    """With the finding and the worst case of each gap in its place."""
    for outcome in outcomes:
        if isinstance(outcome, Gap):
            yield outcome.finding
            yield from outcome.worst_case
        else:
            yield outcome


def relative_uncertainty(contribution: Contribution, series: Series) -> float | None:
    """The root sum of squares of its terms; None if it has none."""
    terms = [outcome for outcome in opened(outcomes_of(contribution, series)) if isinstance(outcome, Term)]
    if not terms:
        return None
    return math.hypot(*(term.sensitivity * term.uncertainty.standard for term in terms))


def needs_the_curves(id_: str) -> Missing:
    return Missing(f"the shots’ curves, or a statement for {id_} under [contributions] in the campaign file")


def stated(statement: Statement, sensitivity: float, *, name: str | None = None, direct: bool = False) -> Term:
    return Term(name or statement.title, statement.uncertainty, sensitivity, direct=direct, cited=statement.cited)


def stated_input(name: str, value: StatedValue, kelvin: float, power: float) -> Term:
    """An input of the model, of which α goes as this power."""
    return stated(value.statement, power if value.statement.relative else power / value.at(kelvin), name=name)


def computed(
    name: str,
    relative: float,
    *,
    type: str = "B",
    dof: float = math.inf,
    scope: Scope | None = None,
    variant: int | None = None,
    direct: bool = False,
) -> Term:
    """A relative standard uncertainty that comes from the data. Its sign matters where it is shared."""
    unit_error = Uncertainty(1.0, distribution="t" if dof < math.inf else "normal", type=type, dof=dof)
    return Term(name, unit_error, relative, scope, variant, direct)


def bounded(name: str, half_width: float) -> Term:
    """R(a): a relative rectangular half-width that comes from the data."""
    return Term(name, Uncertainty(1.0, half_width_divisor("rectangular"), distribution="rectangular"), half_width)
