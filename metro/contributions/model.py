"""What the rival explanations of a misfit, or of a trend with thickness, would do to the value.

No value is corrected by one of them, since the data do not say which is true.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from metro.contributions import fit_window
from metro.contributions.contribution import Contribution, Term, bounded, computed
from metro.contributions.examination.explanation import MOST_NAMED, Explanation
from metro.contributions.worst_cases import names
from metro.gum.quantity import Quantity, restricted
from metro.languages import Phrase

MISFIT = Phrase("term.rivals_of_misfit")
TREND = Phrase("term.rivals_of_trend")

# No single series shows this: its terms come from examining them all.
CONTRIBUTION = Contribution("model", Phrase("contribution.model"), lambda series: ())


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
    allowed += budget.get(fit_window.WHOLE_SPREAD.id, 0.0) ** 2
    return math.sqrt(max(bias**2 - allowed, 0.0))


def without_excuses(error: Quantity, *titles: str) -> Quantity:
    """The error by which to judge whether a fault shows, less the contributions of these titles too.

    A fault makes every curve misfit, so the misfit must not excuse it. Nor may a worst case, or leaving evidence out
    would hide faults.
    """
    left_out = {fit_window.TITLE, CONTRIBUTION.title, *names.ALL, *titles}
    return restricted(error, lambda source: left_out.isdisjoint(source.path))


def odd_level(departure: float) -> Term:
    """The departure counts against the level's own value here."""
    name = Phrase("term.odd_level")
    return replace(bounded(name, abs(departure / (1 + departure))), scope="level")


def term(name: Phrase, relative: float) -> Term:
    """One error in every shot, so that no number of specimens or levels reduces it."""
    return computed(name, relative, scope="all")
