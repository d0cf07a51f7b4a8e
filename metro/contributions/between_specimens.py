"""The spread between specimens."""

from collections.abc import Iterable

from metro.contributions.contribution import Contribution, rule
from metro.contributions.terms import Outcome, Term, computed
from metro.languages import Phrase
from metro.measurement.series import Series


@rule
class BetweenSpecimens(Contribution):
    """Beyond NMIJ's ten: the spread between specimens that their own uncertainties do not explain.

    The certified value stands for any one disc of the set, so the spread is charged in full, not over √n. Under the
    measured rule, the test of their agreement also allows for errors that they share unequally.

    Args:
        measured: Whether to use the measured rule.

    Example:
        >>> import metro
        >>> metro.FlashBudget.measured()["between_specimens"]
        BetweenSpecimens(measured=True)
    """

    id = "between_specimens"
    title = Phrase("contribution.between_specimens")
    type = "A"

    measured: bool = False

    def terms(self, series: Series) -> Iterable[Outcome]:
        return ()  # No single series shows it. `excess_spread` comes from combining them.


def excess_spread(relative: float, specimens: int) -> Term:
    return computed(Phrase("term.excess_spread"), relative, type="A", dof=specimens - 1, scope="level")
