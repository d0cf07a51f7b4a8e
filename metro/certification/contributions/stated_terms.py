"""Contributions that a campaign file states under [contributions]."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from metro.certification.campaign import StatedTerm
from metro.certification.contribution import Contribution, Finding, Gap, Missing, Remark, stated
from metro.certification.series import Series


def with_stated(built_in: Sequence[Contribution], terms: Sequence[StatedTerm]) -> list[Contribution]:
    """A term with a built-in contribution's id stands in for its missing evidence. Any other is added."""
    contributions = {contribution.id: contribution for contribution in built_in}
    added = []
    for term in terms:
        if (id_ := term.statement.name.casefold()) in contributions:
            contributions[id_] = _standing_in(contributions[id_], term)
        else:
            added.append(_of_its_own(term))
    return [*contributions.values(), *added]


def _of_its_own(term: StatedTerm) -> Contribution:
    statement = term.statement
    title, type_ = term.title or statement.title, statement.uncertainty.type
    return Contribution(statement.name, title, lambda series: [stated(statement, 1.0)], type=type_, scope=term.scope)


def _standing_in(contribution: Contribution, term: StatedTerm) -> Contribution:
    def evaluate(series: Series) -> Iterator[Finding]:
        findings = contribution._findings(series)
        known = [finding for finding in findings if not isinstance(finding, Missing | Gap)]
        yield from known
        if len(known) < len(findings):
            yield replace(stated(term.statement, 1.0, name="As stated"), scope=term.scope)
            yield Remark(f"{contribution.title}: the laboratory’s statement stands in for missing evidence.")
        else:
            yield Remark(f"Where the records give {contribution.title.lower()}, the stated value is not used.")

    return replace(contribution, evaluate=evaluate)
