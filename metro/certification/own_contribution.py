"""A user's contribution, as the steps see it.

Each figure that the user's code gives is recorded, and is not asked for again. The record is all that the archive
and a pickle keep, so verifying a certificate runs nobody's code.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, is_dataclass, replace
from numbers import Real
from typing import Any, get_args

import numpy as np

from metro.contributions.contribution import Contribution, Sharing, choices_of, is_rule, require_one_argument
from metro.contributions.terms import Missing, Outcome, Term, computed, opened
from metro.errors import InputError, located, quoted, suggest
from metro.languages import Phrase
from metro.measurement.finding import Finding
from metro.measurement.series import Series

_LARGEST_CORRECTION = 0.5  # The budget is linear in its errors. More is also likely a factor given for a fraction.

# By a specimen's id or a shot's place, and then by temperature.
Record = dict[str, dict[float, float | None]]


@dataclass(eq=False)
class OwnContribution(Contribution):
    """`rule` is the one of metro's that the user's class derives from. `source` is None once the record is made."""

    id: str = field()
    title: str = field()
    type: str = field()
    sharing: Sharing = "all"
    rule: Contribution | None = None
    uncertainties: Record = field(default_factory=dict)
    corrections: Record = field(default_factory=dict)
    source: Contribution | None = None

    def __post_init__(self) -> None:
        self.scope = "series" if self.sharing == "shot" else self.sharing
        self.measured = bool(self.rule and self.rule.measured)

    @classmethod
    def of(cls, source: Contribution) -> "OwnContribution":
        with located(source.id or type(source).__name__):
            _require_a_contribution(source)
            base = next(filter(is_rule, type(source).__mro__), None)
            rule = base(**choices_of(source, base)) if base else None
        return cls(source.id, source.title, source.type, source.scope, rule, source=source)

    @property
    def largest_correction(self) -> float:
        return max((abs(each or 0.0) for row in self.corrections.values() for each in row.values()), default=0.0)

    def correct_shots(self, level: list[Series]) -> list[Series]:
        level = self.rule.correct_shots(level) if self.rule else level
        if self.sharing != "shot":
            return level
        return [
            replace(series, apparent=series.apparent * [1 + self.correction(shot) for shot in series.each_shot()])
            for series in level
        ]

    def series_correction(self, series: Series) -> float:
        return 0.0 if self.sharing == "shot" else self.correction(series)

    def correction(self, series: Series) -> float:
        return self._recorded(self.corrections, series, self._ask_correction) or 0.0

    def evaluate(self, series: Series) -> float | None:
        """The shots' errors are independent, and each counts by its share in the value at zero energy."""
        if self.sharing != "shot":
            return self._recorded(self.uncertainties, series, self._ask_uncertainty)
        of_shots = [self._recorded(self.uncertainties, shot, self._ask_uncertainty) for shot in series.each_shot()]
        return None if None in of_shots else float(np.linalg.norm(series.influence * np.array(of_shots)))

    def terms(self, series: Series) -> Iterable[Outcome]:
        """The user's figure sets the size. A rule's terms keep their scopes and their degrees of freedom."""
        relative = self.evaluate(series)
        by_rule = list(self.rule.terms(series)) if self.rule and self.rule.is_needed(series.campaign) else []
        lacks_evidence = any(isinstance(outcome, Missing) for outcome in by_rule)
        if relative is None:
            return by_rule if lacks_evidence else [Missing("a value from its function")]
        findings = [outcome for outcome in opened(by_rule) if isinstance(outcome, Finding)]
        terms = [outcome for outcome in opened(by_rule) if isinstance(outcome, Term)]
        size = math.hypot(*(term.size for term in terms))
        if self.sharing == "shot" or not size:
            return [computed(self.title, relative, type=self.type), *findings]
        if math.isclose(size, relative) and not lacks_evidence:
            return by_rule
        return [*(_rescaled(term, relative / size) for term in terms), *findings]

    def _recorded(self, record: Record, series: Series, ask: Callable[[Series], float | None]) -> float | None:
        """A later release may place a level a little differently, or use a shot that this one did not."""
        entry = series.shots[0].entry
        whose = f"{entry.line}: {entry.file}" if self.sharing == "shot" else series.specimen_id
        if self.source and series.temperature not in record.setdefault(whose, {}):
            record[whose][series.temperature] = ask(series)
        by_temperature = record.get(whose) or next(iter(record.values()), {})
        if not by_temperature:
            return None
        return by_temperature[min(by_temperature, key=lambda kelvin: abs(kelvin - series.temperature))]

    def _ask_uncertainty(self, series: Series) -> float | None:
        assert self.source
        returned = _unwrapped(self.source.evaluate(series))
        if returned is None or (_is_a_number(returned) and 0 <= returned < 1):
            return returned and float(returned)
        raise InputError(f"{self.id}: its function must return a fraction from 0 to 1, or None, not {returned!r}")

    def _ask_correction(self, series: Series) -> float:
        assert self.source
        returned = _unwrapped(self.source.correction(series))
        if _is_a_number(returned) and abs(returned) < _LARGEST_CORRECTION:
            return float(returned)
        raise InputError(
            f"{self.id}: its correction must be a fraction of α within ±{_LARGEST_CORRECTION}, such as 0.01 for "
            f"+1 %, not {returned!r}"
        )


def _require_a_contribution(source: Any) -> None:
    """A subclass's attributes and methods have passed no check yet."""
    for attribute in ("id", "title"):
        if not (isinstance(text := getattr(source, attribute), str) and text.strip()):
            raise InputError(f"a contribution needs its `{attribute}`, in words")
    if source.scope not in get_args(Sharing):
        raise InputError(f"unknown scope {quoted(source.scope)}; {suggest(str(source.scope), get_args(Sharing))}")
    if source.type not in ("A", "B"):
        raise InputError(f'the type is "A" or "B", not {source.type!r}')
    for method in ("evaluate", "correction", "applies"):
        require_one_argument(method, getattr(source, method))
    has_own_init = is_dataclass(source) and "__init__" in vars(type(source))
    for choice in fields(source) if has_own_init else ():
        if getattr(type(source), choice.name, choice.default) != choice.default:
            raise InputError(f"a dataclass ignores `{choice.name}` unless it is annotated with its type")


def _unwrapped(returned: Any) -> Any:
    """NumPy's functions may give a number as an array of no dimensions."""
    return returned.item() if isinstance(returned, np.ndarray) and not returned.ndim else returned


def _is_a_number(returned: Any) -> bool:
    return isinstance(returned, Real) and not isinstance(returned, bool)


def _rescaled(term: Term, factor: float) -> Term:
    return replace(term, name=Phrase("term.rescaled", term=term.name), sensitivity=factor * term.sensitivity)
