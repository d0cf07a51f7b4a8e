"""The base of all contributions."""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Annotated, Any, Literal, TypeVar, dataclass_transform

from pydantic import Field

from metro.arguments import checked
from metro.contributions.terms import Missing, Outcome, Term, opened
from metro.errors import InputError
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import Series

Sharing = Literal["shot", "series", "specimen", "level", "all"]
Name = Annotated[str, Field(min_length=1, max_length=300, pattern=r"\S")]
_Figure = Annotated[float, Field(strict=True)] | Callable[[Series], Any]
_Rule = TypeVar("_Rule", bound="Contribution")


class Contribution:
    """A correction of the diffusivity, with its uncertainty. The correction is often zero.

    Make one from a function or a number. Or subclass this class or one of `metro.contributions`: set `id` and `title`,
    perhaps `type` and `scope`, and override `evaluate`, and perhaps `correction` and `applies`.

    Args:
        id: Its key in the results, such as "holder".
        title: Its row in the certificate.
        evaluate: The relative standard uncertainty of α, or a function that gives it as the method `evaluate` does.
        correction: The relative correction of α, or a function that gives it as the method `correction` does.
        type: "A" or "B".
        scope: What shares the error, and so does not average it down: "all", "level", "specimen", "series" (one
            specimen at one level) or "shot".

    Example:
        >>> import metro
        >>> holder = metro.Contribution("holder", "Holder", lambda series: 4e-6 / series.thickness, correction=0.001)
        >>> metro.FlashBudget.nmij().add(holder)["holder"]
        Contribution('holder', 'Holder', type='B', scope='all')
    """

    id: str = ""
    title: str = ""
    type: str = "B"
    scope: Sharing = "all"
    measured: bool = False  # Whether it is evaluated as the measured rules do, and not as NMIJ's.
    _uncertainty: _Figure | None = None
    _correction: _Figure = 0.0

    @checked
    def __init__(
        self,
        id: Name | None = None,
        title: Name | None = None,
        evaluate: _Figure | None = None,
        *,
        correction: _Figure | None = None,
        type: Literal["A", "B"] | None = None,
        scope: Sharing | None = None,
    ) -> None:
        for name, figure in (("evaluate", evaluate), ("correction", correction)):
            if callable(figure):
                require_one_argument(name, figure)
        self.id = id or self.id
        self.title = title or self.title
        self.type = type or self.type
        self.scope = scope or self.scope
        self._uncertainty = evaluate
        self._correction = correction or 0.0

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.id!r}, {self.title!r}, type={self.type!r}, scope={self.scope!r})"

    def applies(self, campaign: Any) -> bool:
        """Whether it belongs in the budget of this `metro.Campaign`. By default it does."""
        return True

    def evaluate(self, series: Series) -> float | None:
        """The relative standard uncertainty of α for one specimen at one level, or None for "not evaluated".

        `series` has `specimen_id`, `thickness`, `temperature`, `diffusivity`, `half_time`, `biot` and `energy`, in SI
        units. With the scope "shot" it is one shot. A subclass of one of metro's rules gets that rule's figure from
        `super().evaluate(series)`, and its own figure is shared among shots and specimens as the rule's is.
        """
        if self._uncertainty is not None:
            return self._uncertainty(series) if callable(self._uncertainty) else self._uncertainty
        if not self.is_needed(series.campaign):
            return None
        outcomes = list(opened(self.terms(series)))
        if any(isinstance(outcome, Missing) for outcome in outcomes):
            return None
        return math.hypot(*(outcome.size for outcome in outcomes if isinstance(outcome, Term)))

    def correction(self, series: Series) -> float:
        """The relative correction c, by which α becomes α (1 + c). `series` is as for `evaluate`, but uncorrected.

        With the scope "shot", each shot is corrected before the extrapolation to zero energy.
        """
        return self._correction(series) if callable(self._correction) else self._correction

    # The steps of the certification call the rest, which metro's own rules override.

    def is_needed(self, campaign: LoadedCampaign) -> bool:
        return True

    def correct_shots(self, level: list[Series]) -> list[Series]:
        """Before the lines to zero energy are fitted."""
        return level

    def series_correction(self, series: Series) -> float:
        """Relative, after the line is fitted."""
        return 0.0

    def terms(self, series: Series) -> Iterable[Outcome]:
        """Its separate errors, what evidence it lacks, and what the certificate must say of it."""
        return [Missing("a value from its function")]


@dataclass_transform(frozen_default=True, kw_only_default=True)
def rule(cls: type[_Rule]) -> type[_Rule]:
    """Makes one of metro's own contributions: a frozen class whose fields are its choices."""
    frozen: Any = dataclass(frozen=True, kw_only=True)(cls)
    initialise = checked(frozen.__init__)

    @wraps(initialise)
    def with_defaults_of_the_class(self: _Rule, *positional: object, **choices: object) -> None:
        """A subclass may set a choice as it sets its `id`."""
        initialise(self, *positional, **choices_of(type(self), frozen) | choices)

    frozen.__init__ = with_defaults_of_the_class
    frozen.is_a_rule = True
    return frozen


def is_rule(cls: type) -> bool:
    """A user's subclass of a rule is none."""
    return "is_a_rule" in vars(cls)


def choices_of(contribution: Contribution | type[Contribution], cls: Any) -> dict[str, Any]:
    """Its values of the fields of that rule."""
    return {choice.name: getattr(contribution, choice.name) for choice in fields(cls)}


def require_one_argument(name: str, function: Any) -> None:
    try:
        inspect.signature(function).bind("one")
    except (TypeError, ValueError):
        raise InputError(f"{name}: this must be a function of one argument") from None
