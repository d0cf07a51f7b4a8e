"""Sets of contributions: NMIJ's, the measured rules, and a laboratory's own."""

from collections.abc import Iterable, Iterator
from typing import Any

from metro import contributions as built_in
from metro.certification.ledger import Ledger
from metro.contributions.contribution import Contribution
from metro.contributions.studies.stated_terms import Stated
from metro.contributions.terms import Missing, Outcome
from metro.measurement.campaign import LoadedCampaign
from metro.measurement.series import Series

CLASSES: dict[str, type[Contribution]] = {name: getattr(built_in, name) for name in built_in.__all__}
_IDS = [cls.id for cls in CLASSES.values()]
TEN = _IDS[:10]
CORE = [*TEN, built_in.BetweenSpecimens.id]  # Every campaign needs these, and the sets of rules differ only in them.
# In a budget, a campaign's statements stand before the studies, and a user's contributions after them.
_PLACES = {id_: float(place) for place, id_ in enumerate(_IDS)}
_PLACE_OF_STATED = _PLACES[built_in.Homogeneity.id] - 0.5
_PLACE_OF_OWN = _PLACES[built_in.Model.id] - 0.5


class Rules:
    """Those of metro's contributions beyond the ten that are not given are added, so that none is lost unseen."""

    def __init__(self, contributions: Iterable[Contribution]) -> None:
        self.contributions = tuple(contributions)
        ids = {*TEN, *(contribution.id for contribution in self.contributions)}
        self.contributions += tuple(each for each in _standard(self.basis) if each.id not in ids)

    @property
    def basis(self) -> str:
        """The name of the set of rules that these are nearest to."""
        of_the_ten = [each.measured for each in self.contributions if each.id in TEN]
        return "measured" if 2 * sum(of_the_ten) > len(of_the_ten) else "nmij"

    @property
    def modified(self) -> list[str]:
        """The ids of that set's contributions that are changed, replaced or lacking here."""
        return [each.id for each in RULES[self.basis].contributions if each not in self.contributions]

    @property
    def name(self) -> str:
        """It is "nmij" or "measured", with "-modified" if a contribution of that set is replaced or lacking."""
        return f"{self.basis}-modified" if self.modified else self.basis

    def as_by(self, other: "Rules") -> "Rules":
        """With the other's ten contributions, and all else as here."""
        core = [each for each in other.contributions if each.id in CORE]
        return Rules([*core, *(each for each in self.contributions if each.id not in CORE)])

    def ledger(self, campaign: LoadedCampaign) -> Ledger:
        """Of the contributions that the campaign needs, and those that it states."""
        needed = [each for each in self.contributions if each.is_needed(campaign)]
        ids = {each.id for each in needed}
        needed += [_Lacking(cls) for cls in CLASSES.values() if cls.id in TEN and cls.id not in ids]
        fillable = {each.id for each in needed if _place(each) < _PLACE_OF_STATED}
        standing_in = {}
        for term in campaign.stated_terms:
            if (id_ := term.statement.name.casefold()) in fillable:
                standing_in[id_] = term
            else:
                needed.append(Stated(term))
        # A laboratory may have a term of its own by this name. The examination's charges then join it.
        if sum(each.id == built_in.Model.id for each in needed) > 1:
            needed = [each for each in needed if type(each) is not built_in.Model]
        return Ledger(sorted(needed, key=_place), standing_in)


class _Lacking(Contribution):
    """One of the ten that the budget does not have."""

    def __init__(self, cls: type[Contribution]) -> None:
        self.id, self.title, self.type, self.scope = cls.id, cls.title, cls.type, cls.scope
        self.name = cls.__name__

    def terms(self, series: Series) -> Iterator[Outcome]:
        yield Missing(f"a place in the budget: add contributions.{self.name}()")


def _place(contribution: Contribution) -> float:
    return _PLACE_OF_STATED if isinstance(contribution, Stated) else _PLACES.get(contribution.id, _PLACE_OF_OWN)


def _standard(name: str) -> list[Contribution]:
    choices: dict[str, Any] = {"measured": name == "measured"}
    return [cls(**choices) if "measured" in vars(cls) else cls() for cls in CLASSES.values()]


RULES = {name: Rules(_standard(name)) for name in ("nmij", "measured")}
