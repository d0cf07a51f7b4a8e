"""The systematic errors of simulated campaigns, each drawn once per campaign from its statement."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from metro.gum.correlation import gather
from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.quantity import nests_of, sensitivities_of
from metro.gum.source import Source
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.stated import Statement
from metro.simulation.design import Design

_Terms = list[tuple[Source, float]]  # An error is the sum of these sources' draws, each times its weight.


@dataclass(frozen=True)
class Errors:
    """One campaign's. The default is a perfect instrument."""

    thickness: float = 0.0  # m
    relative_thickness: float = 0.0
    expansion: float = 0.0  # In the unit of its statement.
    clock: float = 0.0
    delay: float = 0.0  # s
    lag: float = 0.0  # s
    nonlinearity: float = 0.0  # 1/K
    temperature: float = 0.0  # K
    drift: float = 0.0  # K
    tilt: float = 0.0
    rim: float = 0.0
    # Errors that no physics here gives are put on α itself, for each specimen and level.
    direct: dict[tuple[str, float], float] = field(default_factory=dict)


def draw_errors(design: Design, actual: LoadedCampaign, runs: int, seed: int) -> list[Errors]:
    """From the statements of `actual`. Each error's runs are spread evenly over its distribution."""
    sources = _Sources()
    physical = _physical_terms(actual, sources)
    direct = _direct_terms(design, actual, sources)
    nests = (nest for statement in actual.statements if statement.cited for nest in nests_of(statement.cited.result))
    sampler = Sampler(sources.used(), gather((), nests))
    drawn = sampler.draw(np.random.default_rng([seed, 0]), runs, stratified=True)

    def total(terms: _Terms, run: int) -> float:
        return float(sum(weight * drawn[source][run] for source, weight in terms))

    return [
        Errors(
            **{name: total(terms, run) for name, terms in physical.items()},
            direct={series: total(terms, run) for series, terms in direct.items()},
        )
        for run in range(runs)
    ]


class _Sources:
    """Gives a statement the same sources whenever it is met for one owner, so that its error is shared."""

    def __init__(self) -> None:
        self._terms: dict[tuple[Statement, Hashable], _Terms] = {}

    def terms(self, *statements: Statement | None, owner: Hashable = None) -> _Terms:
        terms: _Terms = []
        for statement in statements:
            if statement is None:
                continue
            if (statement, owner) not in self._terms:
                self._terms[statement, owner] = _terms_of(statement)
            terms += self._terms[statement, owner]
        return terms

    def used(self) -> set[Source]:
        return {source for terms in self._terms.values() for source, _ in terms}


def _terms_of(statement: Statement) -> _Terms:
    if statement.cited:
        return list(sensitivities_of(statement.cited.result).items())
    return [(Source((statement.name,), statement.uncertainty), 1.0)]


def _physical_terms(actual: LoadedCampaign, sources: _Sources) -> dict[str, _Terms]:
    """By the fields of `Errors`."""
    instrument = actual.instrument
    return {
        "thickness": sources.terms(*_absolute(instrument.thickness)),
        "relative_thickness": sources.terms(*_relative(instrument.thickness)),
        "expansion": sources.terms(actual.expansion.statement) if actual.expansion else [],
        "clock": sources.terms(*_relative(instrument.time_base)),
        "delay": sources.terms(*_absolute(instrument.time_base), instrument.origin),
        "lag": sources.terms(instrument.lag_statement),
        "nonlinearity": sources.terms(instrument.nonlinearity),
        "temperature": sources.terms(*instrument.temperature),
        "drift": sources.terms(instrument.drift),
        "tilt": sources.terms(instrument.tilt_statement) if instrument.beam else [],
        "rim": sources.terms(instrument.rim_statement),
    }


def _absolute(statements: tuple[Statement, ...]) -> list[Statement]:
    return [statement for statement in statements if not statement.relative]


def _relative(statements: tuple[Statement, ...]) -> list[Statement]:
    return [statement for statement in statements if statement.relative]


def _direct_terms(design: Design, actual: LoadedCampaign, sources: _Sources) -> dict[tuple[str, float], _Terms]:
    """For each specimen and level: the stated contributions, and the non-uniformity of a beam with no profile."""
    direct = {}
    for specimen, level in dict.fromkeys((shot.entry.specimen.id, shot.truth.temperature) for shot in design.shots):
        owners = {"all": None, "specimen": specimen, "level": level, "series": (specimen, level)}
        terms: _Terms = []
        for stated in actual.stated_terms:
            terms += sources.terms(stated.statement, owner=owners[stated.scope])
        if not actual.instrument.beam:
            terms += sources.terms(actual.instrument.non_uniformity)
        direct[specimen, level] = terms
    return direct
