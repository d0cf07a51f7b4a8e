"""The types of value that the TOML files share."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from metro.errors import InputError, quoted, suggest
from metro.files.text.dates import parse_date
from metro.files.text.quantities import ANGLE, FROM_PYTHON, LENGTH, PER_KELVIN, SENSITIVITY, TEMPERATURE, TIME, Kind
from metro.files.text.toml import Section
from metro.gum.budget import Budget, propagation_of, unannounced
from metro.gum.quantity import INPUTS
from metro.gum.source import DISTRIBUTIONS, UNBOUNDED, Uncertainty, half_width_divisor, types_of
from metro.gum.type_b import Stated, the_one_form
from metro.units import normalise


def positive(kind: Kind, *, or_zero: bool = False) -> Callable[[object], float]:
    def parse(text: object) -> float:
        value = kind.parse(text)
        if value < 0 or (value == 0 and not or_zero):
            raise InputError(f"this must be positive, and {quoted(text)} is {'negative' if value else 'zero'}")
        return value

    return parse


@dataclass(frozen=True)
class OneOf(BeforeValidator):
    """It shows its choices, so that a form can offer them."""

    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableOrWord(BeforeValidator):
    word: str = ""


def one_of(*choices: str, **aliases: str) -> BeforeValidator:
    """A word from a list, in any letter case."""

    def parse(text: object) -> str:
        word = "-".join(normalise(str(text)).casefold().replace("_", " ").split())
        for choice in choices:
            if aliases.get(word, word) == choice.casefold().replace("_", "-"):
                return choice
        raise InputError(f"{quoted(text)} is not known; {suggest(word, choices)}")

    return OneOf(parse, choices=choices)


def table_or_word(word: str, *synonyms: str) -> BeforeValidator:
    """The key takes a table, or a word that is read as an empty table. `false` counts as the word "false"."""
    words = (word, *synonyms)

    def validate(value: Any) -> Any:
        spelled = re.sub(r"[\s_-]+", " ", str(value).casefold()).strip()
        if isinstance(value, str | bool) and spelled in words:
            return {}
        may_be_a_table = isinstance(value, dict) or (FROM_PYTHON.get() and not isinstance(value, str | bool))
        if not may_be_a_table or value == {}:
            raise InputError(f'give a table with its keys, or "{word}"')
        return value

    return TableOrWord(validate, word=word)


def _text(value: object) -> object:
    """A certificate number or specimen id may be typed without quotes."""
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _listed(value: Any) -> object:
    return list(value) if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0 else [value]


def _numbered(column: object) -> object:
    return f"column {column}" if type(column) is int else column


class NamedFile(str):
    """A key's value that is the name of a file."""


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(sorted(set(values)))


Text = Annotated[str, BeforeValidator(_text), Field(max_length=10_000)]
Name = Annotated[str, BeforeValidator(_text), Field(min_length=1, max_length=300)]
FileName = Annotated[Name, AfterValidator(NamedFile)]
Column = Annotated[Name, BeforeValidator(_numbered)]
Date = Annotated[date, BeforeValidator(parse_date)]
Length = Annotated[float, BeforeValidator(positive(LENGTH))]
Lengths = Annotated[list[Length], BeforeValidator(_listed), Field(max_length=1000)]
Spot = Annotated[float, BeforeValidator(positive(LENGTH, or_zero=True))]
Duration = Annotated[float, BeforeValidator(positive(TIME, or_zero=True))]
Temperature = Annotated[float, BeforeValidator(positive(TEMPERATURE))]
Temperatures = Annotated[
    tuple[Temperature, ...], BeforeValidator(_listed), Field(max_length=100), AfterValidator(_rising)
]
Sensitivity = Annotated[float, BeforeValidator(positive(SENSITIVITY))]
Angle = Annotated[float, BeforeValidator(positive(ANGLE))]
PerKelvin = Annotated[float, BeforeValidator(PER_KELVIN.parse)]


NEGLIGIBLE_CORRECTION = 0.1  # Of its own standard uncertainty. Left out, it costs 0.1 % of the coverage.
DISTRIBUTION_NAMES = {"uniform": "rectangular", "gaussian": "normal", "student": "t", "u-shaped": "arcsine"}


class StatementTable(Section):
    """An uncertainty, stated the same way everywhere. In Python, an uncertain input may stand for it."""

    value_key: ClassVar[str | None] = None  # Which takes such an input's value.
    _made_from: Budget | None = None

    standard: Any = None
    expanded: Any = None
    k: float | None = None
    half_width: Any = None
    readings: list[Any] | None = Field(default=None, max_length=10_000)
    distribution: Annotated[str, one_of(*DISTRIBUTIONS, **DISTRIBUTION_NAMES)] | None = None
    beta: float | None = None
    dof: float | None = None
    type: Annotated[str, one_of("A", "B")] | None = None
    budget: FileName | None = None
    measurand: Name | None = None
    correction: Annotated[str, one_of("applied", "not-applied")] | None = None
    certificate: Name | None = None
    valid_until: Date | None = None
    note: Text | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _from_an_input(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if not FROM_PYTHON.get() or isinstance(given, dict | Section):
            return validate(given)
        if not isinstance(given, INPUTS):
            raise InputError('give a dictionary such as {"standard": ...}, or an input of metro.type_b or a ufloat')
        with unannounced():
            budget = Budget(given)
        table = validate(_keys_of_input(budget, cls.value_key))
        table._made_from = budget  # noqa: SLF001 (It is of this class.)
        return table

    @property
    def made_from(self) -> Budget | None:
        return self._made_from

    def form(self) -> str:
        form = the_one_form(
            standard=self.standard, expanded=self.expanded, half_width=self.half_width, readings=self.readings
        )
        if form == "readings" and self.model_fields_set & {"k", "distribution", "beta"}:
            raise InputError("`readings` take no `k` and no `distribution`")
        return form

    def stated(self) -> Stated:
        return Stated(self.form(), self.k, self.distribution, math.inf if self.dof is None else self.dof, self.beta)

    def amended(self, uncertainty: Uncertainty) -> Uncertainty:
        return replace(
            uncertainty, type=self.type or uncertainty.type, dof=uncertainty.dof if self.dof is None else self.dof
        )


def _keys_of_input(budget: Budget, value_key: str | None) -> dict[str, Any]:
    """An input without a dimension is in the key's SI unit, as a float is, unless it was written in % or ppm."""
    sources = list(propagation_of(budget).components)
    has_a_unit = any(source.uncertainty.shown and source.uncertainty.shown[0] for source in sources)
    is_relative = has_a_unit and not budget.unit

    def amount(number: float) -> float | str:
        if is_relative:
            return f"{100 * number!r} %"
        return f"{number!r} {budget.unit}" if budget.unit else number

    standard = budget.standard_uncertainty
    keys: dict[str, Any] = {"standard": amount(standard)}
    if len(sources) == 1 and budget.method == "first-order":
        shape = sources[0].uncertainty
        if shape.distribution in DISTRIBUTIONS and shape.distribution not in UNBOUNDED and not shape.shape:
            half_width = standard * half_width_divisor(shape.distribution, shape.beta)
            keys = {"half_width": amount(half_width), "distribution": shape.distribution, "beta": shape.beta}
        elif shape.distribution == "normal" and shape.divisor != 1:
            keys = {"expanded": amount(standard * shape.divisor), "k": shape.divisor}
    if budget.dof < math.inf:
        keys["dof"] = budget.dof
    if types_of(sources) == "A":
        keys["type"] = "A"
    if value_key:
        keys[value_key] = amount(budget.value)
    elif abs(budget.value) > NEGLIGIBLE_CORRECTION * standard:
        raise InputError("an input that states an error has the value zero; apply any correction to the readings")
    return keys
