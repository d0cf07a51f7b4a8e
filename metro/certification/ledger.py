"""The campaign's errors, each made once, so that what is shared stays correlated."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from metro.certification.campaign import Scope
from metro.certification.contribution import Contribution, Missing, Remark, Term
from metro.certification.series import Series
from metro.certification.steps.levels import Level
from metro.errors import InputError
from metro.gum.budget import Budget, propagation_of
from metro.gum.quantity import Nest, Quantity, bare_error, error_of, restricted, weighted_sum
from metro.gum.source import Source

MEASUREMENT = "Diffusivity measurement"
OUTSIDE_MEASUREMENT = ("temperature", "between_specimens", "homogeneity", "stability")
_DIFFUSIVITY = (("m", 2.0), ("s", -1.0))
_LEAST_UNCERTAINTY = 1e-7  # Keeps weights finite where simulated records have no noise.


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
    remarks: tuple[str, ...] = ()


class Ledger:
    def __init__(self, contributions: Sequence[Contribution]) -> None:
        for attribute in ("id", "title"):
            names = [getattr(contribution, attribute) for contribution in contributions]
            if twice := next((name for name in names if names.count(name) > 1 or name == MEASUREMENT), None):
                raise InputError(f"there is already a contribution with the {attribute} '{twice}'; choose another")
        self.contributions = sorted(contributions, key=lambda each: each.id in OUTSIDE_MEASUREMENT)
        self._errors: dict[Hashable, Quantity] = {}
        self._scopes: dict[Source, Scope] = {}

    def error(self, contribution: Contribution, term: Term, level: Level, specimen: str = "") -> Quantity:
        scope = term.scope or contribution.scope
        owner = {"all": None, "specimen": specimen, "level": level, "series": (level, specimen)}[scope]
        key = (contribution.id, term.name, term.uncertainty, owner)
        if (key, term.variant) not in self._errors:
            group = (
                ()
                if contribution.id.startswith("property: ") or contribution.id in OUTSIDE_MEASUREMENT
                else (MEASUREMENT,)
            )
            path = (*group, contribution.title, term.name)
            if term.cited:
                self._errors[key, term.variant] = _cited_error(term.cited, path)
            else:
                source = Source(path, term.uncertainty, ensemble=key)
                self._errors[key, term.variant], self._scopes[source] = error_of(source), scope
        return self._errors[key, term.variant] * term.sensitivity

    def evaluate(self, series: Series) -> Errors:
        sums = {False: Quantity(0.0), True: Quantity(0.0)}
        missing, remarks = [], []
        for contribution in self.contributions:
            for finding in contribution._findings(series):
                if isinstance(finding, Missing):
                    missing.append((contribution.id, finding.needs))
                elif isinstance(finding, Remark):
                    remarks.append(finding.text)
                else:
                    sums[finding.direct] += self.error(contribution, finding, series.level, series.specimen_id)
        return Errors(sums[False], sums[True], tuple(missing), tuple(remarks))

    def part(self, error: Quantity, *scopes: Scope) -> Quantity:
        """What sources of these scopes make of an error."""
        return restricted(error, lambda source: self._scopes.get(source, "all") in scopes)

    def uncertainty(self, error: Quantity, *scopes: Scope) -> float:
        return max(Budget(self.part(error, *scopes)).standard_uncertainty, _LEAST_UNCERTAINTY)

    def assess(self, diffusivity: float, errors: Errors) -> tuple[Budget, tuple[Share, ...]]:
        """The budget of a value, and each contribution's share in it."""
        result = (1 + errors.carried + errors.direct) * Quantity(diffusivity, _DIFFUSIVITY)
        budget = Budget(result, name="Thermal diffusivity")
        rows = {
            row.name: row
            for top in propagation_of(budget).rows
            for row in (top.rows if top.name == MEASUREMENT else [top])
        }
        shares = []
        for contribution in self.contributions:
            needs = tuple(dict.fromkeys(need for id_, need in errors.missing if id_ == contribution.id))
            if (row := rows.get(contribution.title)) or needs:
                included = row.contribution / diffusivity if row else 0.0
                shares.append(
                    Share(contribution.id, contribution.title, row.type if row else contribution.type, included, needs)
                )
        return budget, tuple(shares)


def _cited_error(budget: Budget, path: tuple[str, ...]) -> Quantity:
    """The budget's own sources, so that two statements that rest on one standard stay correlated."""
    nest = Nest(
        {source: path + inner for source, inner in propagation_of(budget).paths.items()},
        propagation_of(budget).correlations,
    )
    return bare_error(budget.result, nest)


def weighted_errors(weights: Sequence[float], errors: Sequence[Errors]) -> Errors:
    return Errors(
        weighted_sum(weights, (each.carried for each in errors)),
        weighted_sum(weights, (each.direct for each in errors)),
        tuple(item for each in errors for item in each.missing),
        tuple(dict.fromkeys(text for each in errors for text in each.remarks)),
    )
