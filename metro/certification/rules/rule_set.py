"""What a set of rules is."""

from dataclasses import dataclass

from metro.certification.steps.rule_choices import Choices
from metro.contributions.contribution import Contribution


@dataclass(frozen=True, kw_only=True)
class Rules:
    name: str  # As a campaign file names it.
    contributions: tuple[Contribution, ...]
    choices: Choices
    as_published: (
        bool  # Whether the contributions are evaluated as Akoshima and Baba describe. The certificate says so.
    )
    rough: "Rules | None" = None  # Simpler rules for the passes that only settle dα/dT; None for these themselves.

    def settle_like(self, other: "Rules") -> bool:
        """Whether both find the same dα/dT at the levels."""
        return (self.rough or self) is (other.rough or other)

    def contribution(self, id_: str) -> Contribution:
        return next(contribution for contribution in self.contributions if contribution.id == id_)
