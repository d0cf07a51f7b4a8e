"""The adequacy of the model."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from metro.contributions.contribution import Contribution, rule
from metro.contributions.examination.explanation import MOST_NAMED, Explanation
from metro.contributions.fit_window import FitWindow
from metro.contributions.terms import Outcome, Term, bounded, computed, is_worst_case
from metro.gum.quantity import Quantity, restricted
from metro.languages import Phrase
from metro.measurement.series import Series

MISFIT = Phrase("term.rivals_of_misfit")
TREND = Phrase("term.rivals_of_trend")


@rule
class Model(Contribution):
    """What the rival explanations of a misfit, or of a trend with thickness, would do to the value.

    No value is corrected by one of them, since the data do not say which is true. docs/soundness.md has the method.

    Example:
        >>> import metro
        >>> metro.FlashBudget.nmij()["model"]
        Model()
    """

    id = "model"
    title = Phrase("contribution.model")

    def terms(self, series: Series) -> Iterable[Outcome]:
        return ()  # No single series shows it. Its terms come from examining them all.


def charge(rivals: Sequence[Explanation], index: int, corrected: float, budget: Mapping[str, float]) -> float:
    """For the series of this index: the root mean square of the named rivals' biases.

    It is at least the best one's bias, and R(the worst).

    `corrected` is the part of the bias that has been taken out. `budget` has the other contributions, by id.
    """
    biases = [_uncovered(rival, index, corrected, budget) for rival in rivals]
    if not biases:
        return 0.0
    of_named = biases[:MOST_NAMED]
    return max(math.hypot(*of_named) / math.sqrt(len(of_named)), biases[0], max(biases) / math.sqrt(3))


def _uncovered(rival: Explanation, index: int, corrected: float, budget: Mapping[str, float]) -> float:
    """What leaves no trace counts only where the trace itself is more than the budget allows for."""
    bias = float(rival.biases[index])
    if rival.unseen is not None and _beyond_budget(rival, bias, budget):
        bias += float(rival.unseen[index])
    return _beyond_budget(rival, bias - corrected, budget)


def _beyond_budget(rival: Explanation, bias: float, budget: Mapping[str, float]) -> float:
    """Nothing is charged twice. A contribution u allows for its own cause up to its limit, which is √3 u."""
    allowed = 3 * sum(budget.get(id_, 0.0) ** 2 for id_ in dict.fromkeys(rival.budgeted))
    allowed += budget.get(FitWindow.id, 0.0) ** 2
    return math.sqrt(max(bias**2 - allowed, 0.0))


def for_detection(error: Quantity, *titles: str) -> Quantity:
    """The error by which to judge whether a fault shows, less the contributions of these titles too.

    A fault makes every curve misfit, so the misfit must not excuse it. Nor may a worst case, or leaving evidence out
    would hide faults.
    """
    left_out = {FitWindow.title, Model.title, *titles}
    return restricted(error, lambda source: left_out.isdisjoint(source.path) and not is_worst_case(source))


def odd_level(departure: float) -> Term:
    """The departure counts against the level's own value here."""
    name = Phrase("term.odd_level")
    return replace(bounded(name, abs(departure / (1 + departure))), scope="level")


def term(name: Phrase, relative: float) -> Term:
    """One error in every shot, so that no number of specimens or levels reduces it."""
    return computed(name, relative, scope="all")
