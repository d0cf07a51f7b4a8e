"""Contributions that a campaign states under [contributions]."""

from collections.abc import Iterator
from dataclasses import replace

from metro.contributions.contribution import Contribution
from metro.contributions.studies.batch import Homogeneity, Stability
from metro.contributions.terms import Gap, Missing, Outcome, stated
from metro.languages import Phrase
from metro.measurement.campaign import StatedTerm
from metro.measurement.finding import charged, note
from metro.measurement.series import Series

# A statement that takes the place of a study has the study's title, which a certificate can translate.
_STUDY_TITLES: dict[str, str] = {study.title: study.title for study in (Homogeneity, Stability)}


class Stated(Contribution):
    """A statement that is a contribution of its own."""

    def __init__(self, term: StatedTerm) -> None:
        self.statement = term.statement
        self.name = _STUDY_TITLES.get(term.statement.title, term.statement.title)
        self.id = term.statement.name
        self.title = term.title or self.name
        self.type = term.statement.uncertainty.type
        self.scope = term.scope

    def terms(self, series: Series) -> Iterator[Outcome]:
        yield stated(self.statement, 1.0, name=self.name)


def standing_in(term: StatedTerm, contribution: Contribution, outcomes: list[Outcome]) -> Iterator[Outcome]:
    """A statement with a contribution's id takes the place of whatever evidence that lacks."""
    known = [outcome for outcome in outcomes if not isinstance(outcome, Missing | Gap)]
    yield from known
    if len(known) < len(outcomes):
        yield replace(stated(term.statement, 1.0, name=Phrase("term.as_stated")), scope=term.scope)
        yield charged("statement_stands_in", title=contribution.title)
    else:
        yield note("statement_not_used", title=contribution.title)
