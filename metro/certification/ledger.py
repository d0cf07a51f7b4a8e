"""The campaign's errors, each made once, so that what is shared stays correlated."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from metro.contributions.contribution import Contribution
from metro.contributions.studies.stated_terms import standing_in
from metro.contributions.terms import Missing, Term, opened
from metro.errors import InputError
from metro.gum.budget import Budget, propagation_of
from metro.gum.correlation import combined
from metro.gum.quantity import Nest, Quantity, bare_error, error_of, linear_combination, restricted, weighted_sum
from metro.gum.source import Source, types_of
from metro.languages import Phrase
from metro.measurement.campaign import Scope, StatedTerm
from metro.measurement.finding import Finding
from metro.measurement.series import LEAST_UNCERTAINTY, Level, Series

# NMIJ's table has a subtotal for the measurement itself. These contributions stand outside it.
MEASUREMENT = Phrase("budget.measurement")
OF_A_PROPERTY = "property: "  # Starts the id of a contribution to another property than the diffusivity.
OUTSIDE_MEASUREMENT = ("temperature", "between_specimens", "homogeneity", "stability")
_DIFFUSIVITY = (("m", 2.0), ("s", -1.0))


@dataclass(frozen=True)
class Share:
    """One contribution to one value, as a relative standard uncertainty.

    While evidence is missing, `relative` is None, and `included` is the part that is in the total.
    """

    id: str
    title: str
    type: str
    included: float
    needs: tuple[str, ...]

    @property
    def relative(self) -> float | None:
        return None if self.needs else self.included


@dataclass(frozen=True)
class Errors:
    """Relative errors of α: those that the temperature function carries, and those that bypass it."""

    carried: Quantity
    direct: Quantity
    missing: tuple[tuple[str, str], ...] = ()  # (contribution id, what it needs)
    findings: tuple[Finding, ...] = ()


class Ledger:
    """`statements` stand in for what evidence the contributions of those ids lack."""

    def __init__(self, contributions: Sequence[Contribution], statements: Mapping[str, StatedTerm]) -> None:
        _require_distinct("id", [contribution.id for contribution in contributions])
        _require_distinct("title", [contribution.title for contribution in contributions])
        self.contributions = sorted(contributions, key=lambda contribution: contribution.id in OUTSIDE_MEASUREMENT)
        self._statements = statements
        self._errors: dict[Hashable, Quantity] = {}
        self._scopes: dict[Source, Scope] = {}

    def contribution(self, id_: str) -> Contribution:
        return next(contribution for contribution in self.contributions if contribution.id == id_)

    def error(self, contribution: Contribution, term: Term, level: Level, specimen: str = "") -> Quantity:
        """The relative error that a term gives α. Within the term's scope, it is the same variable every time."""
        return self._variable(contribution, term, level, specimen) * term.sensitivity

    def _variable(self, contribution: Contribution, term: Term, level: Level, specimen: str) -> Quantity:
        scope = term.scope or cast("Scope", contribution.scope)
        owner = {"all": None, "specimen": specimen, "level": level, "series": (level, specimen)}[scope]
        ensemble = (contribution.id, term.name, term.uncertainty, owner)
        key = (ensemble, term.variant)
        if key not in self._errors:
            path = _path_of(contribution, term)
            if term.cited:
                self._errors[key] = _cited_error(term.cited, path)
            else:
                source = Source(path, term.uncertainty, ensemble=ensemble)
                self._errors[key] = error_of(source)
                self._scopes[source] = scope
        return self._errors[key]

    def evaluate(self, series: Series) -> Errors:
        """Every contribution, for one series."""
        carried: list[tuple[float, Quantity]] = []
        direct: list[tuple[float, Quantity]] = []
        missing = []
        findings = []
        for contribution in self.contributions:
            outcomes = contribution.terms(series)
            if statement := self._statements.get(contribution.id):
                outcomes = standing_in(statement, contribution, list(outcomes))
            for outcome in opened(outcomes):
                if isinstance(outcome, Missing):
                    missing.append((contribution.id, outcome.needs))
                elif isinstance(outcome, Finding):
                    findings.append(outcome)
                else:
                    variable = self._variable(contribution, outcome, series.level, series.specimen_id)
                    terms = direct if outcome.direct else carried
                    terms.append((outcome.sensitivity, variable))
        return Errors(linear_combination(carried), linear_combination(direct), tuple(missing), tuple(findings))

    def part(self, error: Quantity, *scopes: Scope) -> Quantity:
        """What sources of these scopes make of an error."""
        return restricted(error, lambda source: self._scopes.get(source, "all") in scopes)

    def uncertainty(self, error: Quantity, *scopes: Scope) -> float:
        return max(Budget(self.part(error, *scopes)).standard_uncertainty, LEAST_UNCERTAINTY)

    def assess(self, diffusivity: float, errors: Errors) -> tuple[Budget, tuple[Share, ...]]:
        """The budget of a value, and each contribution's share in it."""
        budget = budget_of(diffusivity, errors)
        by_title = components_by_title(budget)
        shares = []
        for contribution in self.contributions:
            needs = tuple(dict.fromkeys(need for id_, need in errors.missing if id_ == contribution.id))
            if components := by_title.get(contribution.title):
                relative = combined(components, propagation_of(budget).correlations) / diffusivity
                shares.append(Share(contribution.id, contribution.title, types_of(components), relative, needs))
            elif needs:
                shares.append(Share(contribution.id, contribution.title, contribution.type, 0.0, needs))
        return budget, tuple(shares)


def budget_of(diffusivity: float, errors: Errors) -> Budget:
    result = (1 + errors.carried + errors.direct) * Quantity(diffusivity, _DIFFUSIVITY)
    return Budget(result, name="Thermal diffusivity")


def components_by_title(budget: Budget) -> dict[str, dict[Source, float]]:
    """Each contribution's sources, with their signed cᵢuᵢ."""
    propagation = propagation_of(budget)
    by_title: dict[str, dict[Source, float]] = defaultdict(dict)
    for source, path in propagation.paths.items():
        title = path[1] if path[0] == MEASUREMENT else path[0]
        by_title[title][source] = propagation.components[source]
    return by_title


def _require_distinct(attribute: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1 or name == MEASUREMENT:
            raise InputError(
                f"there is already a contribution with the {attribute} '{name}'; replace that one, or choose another"
            )


def _path_of(contribution: Contribution, term: Term) -> tuple[str, ...]:
    """The term's place in a budget table."""
    if contribution.id.startswith(OF_A_PROPERTY) or contribution.id in OUTSIDE_MEASUREMENT:
        return contribution.title, term.name
    return MEASUREMENT, contribution.title, term.name


def _cited_error(budget: Budget, path: tuple[str, ...]) -> Quantity:
    """The budget's own sources, so that two statements that rest on one standard stay correlated."""
    nest = Nest(
        {source: path + inner for source, inner in propagation_of(budget).paths.items()},
        propagation_of(budget).correlations,
    )
    return bare_error(budget.result, nest)


def weighted_errors(weights: Sequence[float], errors: Sequence[Errors]) -> Errors:
    """The errors of a weighted sum of values."""
    return Errors(
        carried=weighted_sum(weights, (addend.carried for addend in errors)),
        direct=weighted_sum(weights, (addend.direct for addend in errors)),
        missing=tuple(dict.fromkeys(item for addend in errors for item in addend.missing)),
        findings=tuple(dict.fromkeys(finding for addend in errors for finding in addend.findings)),
    )
