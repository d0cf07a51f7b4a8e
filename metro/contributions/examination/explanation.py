"""One way to explain what the data show, and the rivals that do so about equally well."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from metro.flash.arrays import Array
from metro.languages import Phrase

MOST_NAMED = 3  # A longer list tells the operator nothing about where to look.
_EQUALLY_WELL = 9.0  # In χ²: three standard errors.
# Of the best one's gain in χ². Each cause is a first-order sketch of a real fault, which it fits only so well.
_SKETCHINESS = 0.1


@dataclass(frozen=True, eq=False)
class Explanation:
    """`biases` are the relative errors of the series' values if it is the true one, in the order of the series."""

    cause: Phrase
    budgeted: tuple[str, ...]  # The contributions that already allow for this cause.
    score: float  # By how much it lowers χ², less what chance could give.
    biases: Array
    place: int | None = None  # In CAUSES.
    sizes: Array | None = None  # The cause's size in each series.
    unseen: Array | None = None  # Further biases that come with the cause, and leave no trace of their own.

    @property
    def all_biases(self) -> Array:
        return self.biases if self.unseen is None else self.biases + self.unseen


def rivals_among(explanations: Sequence[Explanation]) -> list[Explanation]:
    """Best first: the best explanation by each cause, if the data cannot tell it from the best of all."""
    best_by_cause: dict[str, Explanation] = {}
    for explanation in sorted(explanations, key=lambda explanation: -explanation.score):
        best_by_cause.setdefault(explanation.cause, explanation)
    ranked = list(best_by_cause.values())
    if not ranked:
        return []
    least = ranked[0].score - max(_EQUALLY_WELL, _SKETCHINESS * ranked[0].score)
    return [explanation for explanation in ranked if explanation.score >= least]


def named(rivals: Iterable[Explanation]) -> tuple[Phrase, ...]:
    return tuple(dict.fromkeys(rival.cause for rival in rivals))[:MOST_NAMED]
