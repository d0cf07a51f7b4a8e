"""The budget of a flash measurement, which wraps the fit."""

import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from metro.api.campaign.evaluation import evaluate
from metro.api.campaign.result import Result, with_cautions
from metro.api.campaign.shots import judge_campaign
from metro.arguments import checked
from metro.certification.certify import Sampling, certified_values
from metro.certification.own_contribution import OwnContribution
from metro.certification.rules import CORE, RULES, Rules
from metro.contributions.contribution import Contribution, is_rule
from metro.errors import InputError, Key, MetroWarning, quoted, suggest
from metro.files.campaign.campaign_keys import Campaign
from metro.files.campaign.in_memory import files_of, read_campaign
from metro.files.campaign.shot import Shot
from metro.gum.budget import Budget
from metro.report.findings import gravest_first, line

_MOST_CONTRIBUTIONS = 100
_Contributions = Annotated[list[Contribution], Field(max_length=_MOST_CONTRIBUTIONS)]


class FlashBudget(Rules):
    """The contributions to a diffusivity by the flash method. It cannot be changed: its methods give a new one.

    Args:
        contributions: Of `metro.contributions`, or your own. One of NMIJ's ten that is lacking is shown as "not
            evaluated", which holds the certificate. metro's others, such as that for coats, are always added.

    Example:
        >>> import metro
        >>> from metro import contributions
        >>> budget = metro.FlashBudget.nmij().replace(contributions.HeatLoss(share=0.10))
        >>> budget.name, budget["heat_loss"]
        ('nmij-modified', HeatLoss(share=0.1, measured=False))
    """

    @checked
    def __init__(self, contributions: _Contributions) -> None:
        super().__init__(contributions)
        # A user's contribution may have the id of one that only some campaigns need. The ledger tells those apart.
        own = [OwnContribution.of(each).id for each in contributions if not is_rule(type(each))]
        rules = [each.id for each in contributions if is_rule(type(each))]
        for ids in (rules, [*own, *(id_ for id_ in rules if id_ in CORE)]):
            if twice := [id_ for id_ in ids if ids.count(id_) > 1]:
                raise InputError(
                    f"there is already a contribution with the id '{twice[0]}'; "
                    "choose another, or put yours in its place with FlashBudget's `replace`"
                )

    @classmethod
    def nmij(cls) -> "FlashBudget":
        """The ten contributions as Akoshima and Baba evaluate them.

        Returns:
            A `FlashBudget`.

        Example:
            >>> import metro
            >>> [contribution.id for contribution in metro.FlashBudget.nmij()][:3]
            ['thickness', 'time_base', 'detector_response']
        """
        return cls(list(RULES["nmij"].contributions))

    @classmethod
    def measured(cls) -> "FlashBudget":
        """The ten contributions, each evaluated from the campaign's own evidence.

        Returns:
            A `FlashBudget`.

        Example:
            >>> import metro
            >>> metro.FlashBudget.measured()["fit_window"]
            FitWindow(measured=True)
        """
        return cls(list(RULES["measured"].contributions))

    def __iter__(self) -> Iterator[Contribution]:
        return iter(self.contributions)

    def __len__(self) -> int:
        return len(self.contributions)

    def __contains__(self, wanted: object) -> bool:
        return any(wanted in (each, each.id) for each in self.contributions)

    def __getitem__(self, id_: str) -> Contribution:
        by_id = {each.id: each for each in self.contributions}
        if not isinstance(id_, str) or id_ not in by_id:
            raise InputError(f"the budget has no contribution {quoted(id_)}; {suggest(str(id_), by_id)}")
        return by_id[id_]

    def __repr__(self) -> str:
        others = [each for each in self.contributions if each not in RULES[self.basis].contributions]
        return f"<FlashBudget {self.name}{''.join(f', {each!r}' for each in others)}>"

    @checked
    def add(self, contribution: Contribution) -> "FlashBudget":
        """This budget with one more contribution.

        Args:
            contribution: Its id must be new.

        Returns:
            A `FlashBudget`.

        Example:
            >>> import metro
            >>> metro.FlashBudget.nmij().add(metro.Contribution("holder", "Holder", 0.002))
            <FlashBudget nmij, Contribution('holder', 'Holder', type='B', scope='all')>
        """
        return FlashBudget([*self.contributions, contribution])

    @checked
    def replace(self, contribution: Contribution) -> "FlashBudget":
        """This budget with another contribution in place of the one with the same id. The certificate says so.

        Args:
            contribution: The new one.

        Returns:
            A `FlashBudget`.

        Example:
            >>> import metro
            >>> metro.FlashBudget.nmij().replace(metro.Contribution("drift", "Drift, by our study", 0.001)).name
            'nmij-modified'
        """
        old = self[contribution.id]
        return FlashBudget([contribution if each is old else each for each in self.contributions])

    @checked
    def evaluate(
        self,
        campaign: Campaign,
        *,
        monte_carlo: bool = False,
        trials: int | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
    ) -> Result:
        """Fit the shots, extrapolate them to zero pulse energy, and combine the specimens and the temperatures.

        Each finding is also raised as a `MetroWarning`. An issued campaign with an open hold raises `InputError`.

        Args:
            campaign: A `metro.Campaign`. This budget is used, whatever `rules` the campaign names.
            monte_carlo, trials, seed: The first two also propagate the distributions to the certified values.
            executor: It fits the shots, and its workers must be able to read their files. No result depends on it.

        Returns:
            A `metro.Result`.

        Example:
            >>> import metro
            >>> result = metro.FlashBudget.measured().evaluate(metro.read_campaign("campaign.toml"))
            >>> [round(level.diffusivity * 1e6) for level in result.certified]
            [100, 50]
        """
        files = files_of(campaign)
        rules = self._for(campaign)
        sampling = Sampling(trials, seed) if monte_carlo or trials is not None else None
        certification = evaluate(files, rules, sampling, executor=executor)
        for contribution in rules.contributions:
            if isinstance(contribution, OwnContribution):
                contribution.source = None
        if excluded := sum(not shot.used for shot in certification.shots):
            count = len(certification.shots)
            warnings.warn(f"{excluded} of {count} shots are excluded; see .shots", MetroWarning, stacklevel=3)
        for finding in gravest_first(certification):
            if finding.name != "missing_item":  # A calculation needs no number and no signatory.
                warnings.warn(line(finding), MetroWarning, stacklevel=3)
        return Result(certification, files, sampling)

    @checked
    def fit(self, shot: Shot, campaign: Campaign) -> Budget:
        """One shot alone, with the campaign's specimen and instrument. It is not extrapolated to zero energy.

        Args:
            shot: A `metro.Shot`. It need not be one of the campaign's.
            campaign: A `metro.Campaign`.

        Returns:
            The diffusivity's `metro.Budget`. Its `warnings` have the shot's flags, and what one shot cannot evaluate.

        Example:
            >>> import metro
            >>> campaign = metro.read_campaign("campaign.toml")
            >>> round(metro.FlashBudget.nmij().fit(campaign.shots[0], campaign).value * 1e6)
            99
        """
        files = files_of(_with_first_shots(campaign))
        row = shot.row(1, Path.cwd(), [specimen.id for specimen in files.campaign.specimens])
        alone, shots = judge_campaign(replace(files, rows=(row,)), None, None)
        if len(shots) > 1:
            raise InputError(f"its file holds {len(shots)} shots; choose one with its key `shot`", Key("shot"))
        (value,) = certified_values(alone, shots, self._for(campaign))
        findings = [line(finding) for finding in value.combination.errors.findings if finding.effect == "hold"]
        cautions = [*map(str, shots[0].flags), *findings]
        return Budget(with_cautions(value.budget, value.shares, cautions), name=value.budget.name)

    def _for(self, campaign: Campaign) -> Rules:
        applying = [each for each in self.contributions if _applies(each, campaign)]
        return Rules(each if is_rule(type(each)) else OwnContribution.of(each) for each in applying)


def _applies(contribution: Contribution, campaign: Campaign) -> bool:
    """A method that forgets its `return` must not take a contribution out of the budget."""
    answer = contribution.applies(campaign)
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"{contribution.id}: `applies` must return True or False, not {answer!r}")
    return bool(answer)


def _with_first_shots(campaign: Campaign) -> Campaign:
    """A specimen may take its size from its first file. The other shots would only take time to load."""
    if isinstance(campaign.shots, str):
        return campaign
    return campaign.replace(shots=list({shot.specimen: shot for shot in reversed(campaign.shots)}.values()))


@checked
def certify(
    path: Path,
    out: Path | None = None,
    *,
    contributions: _Contributions | None = None,
    monte_carlo: bool = False,
    trials: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
) -> Result:
    """Evaluate a campaign's file by the rules that it names, as `metro certify` does.

    Args:
        path: campaign.toml, or its folder.
        out: The folder for the documents. Without it, nothing is written.
        contributions: They are added to the budget.
        monte_carlo, trials, seed, executor: As for `FlashBudget.evaluate`.

    Returns:
        A `metro.Result`.

    Example:
        >>> import metro
        >>> [level.temperature for level in metro.certify("campaign.toml").certified]
        [300.0, 600.0]
    """
    campaign = read_campaign(path)
    budget = FlashBudget([*RULES[campaign.analysis.rules].contributions, *(contributions or ())])
    result = budget.evaluate(campaign, monte_carlo=monte_carlo, trials=trials, seed=seed, executor=executor)
    if out is not None:
        result.write(out)
    return result
