"""Contributions that a campaign file states under [contributions]."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from metro.contributions.contribution import Contribution, Gap, Missing, Outcome, outcomes_of, stated
from metro.contributions.studies import batch
from metro.languages import Phrase
from metro.measurement.campaign import StatedTerm
from metro.measurement.finding import charged, note
from metro.measurement.series import Series

# A statement that takes the place of a study has the study's title, which a certificate can translate.
_STUDY_TITLES = {study.title: study.title for study in (batch.HOMOGENEITY, batch.STABILITY)}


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
    name = _STUDY_TITLES.get(statement.title, statement.title)

    def evaluate(series: Series) -> Iterator[Outcome]:
        yield stated(statement, 1.0, name=name)

    return Contribution(statement.name, term.title or name, evaluate, type=statement.uncertainty.type, scope=term.scope)


def _standing_in(contribution: Contribution, term: StatedTerm) -> Contribution:
    def evaluate(series: Series) -> Iterator[Outcome]:
        outcomes = outcomes_of(contribution, series)
        known = [outcome for outcome in outcomes if not isinstance(outcome, Missing | Gap)]
        yield from known
        if len(known) < len(outcomes):
            yield replace(stated(term.statement, 1.0, name=Phrase("term.as_stated")), scope=term.scope)
            yield charged("statement_stands_in", title=contribution.title)
        else:
            yield note("statement_not_used", title=contribution.title)

    return replace(contribution, evaluate=evaluate)
