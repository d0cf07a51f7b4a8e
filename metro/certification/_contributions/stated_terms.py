"""Contributions that a campaign file states under [contributions]."""

from metro.certification._campaign import StatedTerm
from metro.certification._contribution import Contribution, stated


def from_statement(term: StatedTerm) -> Contribution:
    statement = term.statement
    return Contribution(
        statement.name,
        term.title or statement.title,
        lambda series: [stated(statement, 1.0)],
        type=statement.uncertainty.type,
        scope=term.scope,
    )
