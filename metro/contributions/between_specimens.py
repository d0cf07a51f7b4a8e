"""The spread between specimens that their own uncertainties do not explain.

The certified value stands for any one disc of the set, so the spread is charged in full, not over √n.
"""

from metro.contributions.contribution import Contribution, Term, computed
from metro.languages import Phrase

_TITLE = Phrase("contribution.between_specimens")


def excess_spread(relative: float, specimens: int) -> Term:
    return computed(Phrase("term.excess_spread"), relative, type="A", dof=specimens - 1, scope="level")


# No single series shows this spread: its terms come from combining them.
CONTRIBUTION = Contribution("between_specimens", _TITLE, lambda series: (), type="A")
