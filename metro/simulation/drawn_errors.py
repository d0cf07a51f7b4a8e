"""The systematic errors of simulated campaigns, each drawn once per campaign from its statement."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

import numpy as np

from metro.certification.campaign import Campaign, Statement
from metro.gum.correlation import gather
from metro.gum.monte_carlo.sampling import Sampler
from metro.gum.quantity import nests_of, sensitivities_of
from metro.gum.source import Source
from metro.simulation.design import Design

_Terms = list[tuple[Source, float]]


@dataclass(frozen=True)
class Errors:
    """One campaign's. The default is a perfect instrument."""

    thickness: float = 0.0  # m
    relative_thickness: float = 0.0
    expansion: float = 0.0  # 1/K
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


def draw_errors(design: Design, actual: Campaign, runs: int, seed: int) -> list[Errors]:
    """From the statements of `actual`. Each error's runs are spread evenly over its distribution."""
    instrument, expansion = actual.instrument, actual.expansion
    made: dict[Hashable, _Terms] = {}

    def terms(statements: Iterable[Statement | None], owner: Hashable = None) -> _Terms:
        for each in (present := [statement for statement in statements if statement]):
            if (each, owner) not in made:
                own = [(Source((each.name,), each.uncertainty), 1.0)]
                made[each, owner] = list(sensitivities_of(each.cited.result).items()) if each.cited else own
        return [term for each in present for term in made[each, owner]]

    def split(statements: Iterable[Statement], keep: Callable[[Statement], bool]) -> _Terms:
        return terms(each for each in statements if keep(each))

    coefficient = expansion.coefficient if expansion and expansion.statement.relative else 1.0
    named = {
        "thickness": split(instrument.thickness, lambda each: not each.relative),
        "relative_thickness": split(instrument.thickness, lambda each: each.relative),
        "expansion": [
            (source, weight * coefficient) for source, weight in terms([expansion.statement if expansion else None])
        ],
        "clock": split(instrument.time_base, lambda each: each.relative),
        "delay": split(instrument.time_base, lambda each: not each.relative) + terms([instrument.origin]),
        "lag": terms([instrument.lag_statement]),
        "nonlinearity": terms([instrument.nonlinearity]),
        "temperature": terms(instrument.temperature),
        "drift": terms([instrument.drift]),
        "tilt": terms([instrument.tilt_statement if instrument.beam else None]),
        "rim": terms([instrument.rim_statement]),
    }
    direct = {}
    for specimen, level in dict.fromkeys((shot.entry.specimen.id, shot.truth.temperature) for shot in design.shots):
        owners = {"all": None, "specimen": specimen, "level": level, "series": (specimen, level)}
        stated = [term for each in actual.stated_terms for term in terms([each.statement], owners[each.scope])]
        direct[specimen, level] = stated + terms([None if instrument.beam else instrument.non_uniformity])
    nests = (nest for each in actual.statements if each.cited for nest in nests_of(each.cited.result))
    sampler = Sampler({source for each in made.values() for source, _ in each}, gather((), nests))
    drawn = sampler.draw(np.random.default_rng([seed, 0]), runs, stratified=True)

    def total(each: _Terms, run: int) -> float:
        return float(sum(weight * drawn[source][run] for source, weight in each))

    return [
        Errors(
            **{name: total(each, run) for name, each in named.items()},
            direct={key: total(each, run) for key, each in direct.items()},
        )
        for run in range(runs)
    ]
