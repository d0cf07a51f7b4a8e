"""What the evaluation of a contribution gives: its terms, and what it lacks."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from metro.errors import InputError, Key
from metro.gum.budget import Budget
from metro.gum.quantity import as_quantity, dimension_of
from metro.gum.source import Source, Uncertainty, half_width_divisor
from metro.languages import Phrase
from metro.measurement.campaign import Scope
from metro.measurement.finding import Finding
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

    @property
    def size(self) -> float:
        """The relative standard uncertainty that it gives α."""
        return abs(self.sensitivity) * self.uncertainty.standard


@dataclass(frozen=True)
class Missing:
    """Evidence without which the contribution is not evaluated, in words that name the key to supply."""

    needs: str


@dataclass(frozen=True)
class Gap:
    """A part whose evidence is lacking. It is left out, or its `worst_case` is charged. A stated term can fill it.

    Leaving evidence out must never make U smaller. `examination/ordinary.py` states the worst ordinary cases.
    """

    finding: Finding
    worst_case: tuple[Term, ...] = ()


# What the evaluation of a contribution can give. A finding is a limit that the certificate must state.
Outcome = Term | Missing | Gap | Finding


def opened(outcomes: Iterable[Outcome]) -> Iterator[Term | Missing | Finding]:
    """With the finding and the worst case of each gap in its place."""
    for outcome in outcomes:
        if isinstance(outcome, Gap):
            yield outcome.finding
            yield from outcome.worst_case
        else:
            yield outcome


def is_worst_case(source: Source) -> bool:
    return any(isinstance(name, Phrase) and name.id.startswith("worst_case.") for name in source.path)


def fraction(amount: object) -> float:
    """Of a number, or of a string such as "5 %"."""
    quantity = as_quantity(cast("str", amount))
    if dimension_of(quantity):
        raise InputError('give a fraction, such as 0.05 or "5 %"')
    return quantity.value


def needs_the_curves(id_: str) -> Missing:
    return Missing(Phrase("need.curves", name=id_, key=Key("contributions", id_)))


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
