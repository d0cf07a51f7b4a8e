"""What verification finds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from metro.evidence.signatures.checking import Signature

_MOST_LISTED = 20  # Differences from one check.


@dataclass(frozen=True)
class Difference:
    """The file is not what its evidence gives."""

    text: str


@dataclass(frozen=True)
class Unchecked:
    """Something about the file that could not be checked. `what` is a few words for the verdict's first line."""

    what: str
    why: str


Outcome = Difference | Unchecked


@dataclass
class Verification:
    signatures: list[Signature]
    files: int
    differences: list[str] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    second_opinion: list[str] = field(default_factory=list)  # What today's rules say, where they are stricter.
    largest_difference: float | None = None  # Of a certified value or its U from the recomputed one, over U.

    def add(self, outcomes: Iterable[Outcome]) -> None:
        differences = []
        for outcome in outcomes:
            if isinstance(outcome, Difference):
                differences.append(outcome.text)
            elif outcome not in self.unchecked:
                self.unchecked.append(outcome)
        self.differences += differences[:_MOST_LISTED]
        if len(differences) > _MOST_LISTED:
            self.differences.append(f"And {len(differences) - _MOST_LISTED} more like these.")

    def headline(self, strict: bool) -> str:
        not_checked = "; ".join(dict.fromkeys(item.what for item in self.unchecked))
        if self.differences:
            return (
                f"Not verified, for the reasons below. Not checked: {not_checked}." if not_checked else "Not verified:"
            )
        agreement = f"{self.files} files give the stored results and the printed values"
        if not not_checked:
            return f"Verified: {agreement}."
        if strict:
            return f"Not verified in full: {agreement}. Not checked: {not_checked}."
        return f"Verified: {agreement}. Not checked: {not_checked}."

    def passes(self, strict: bool) -> bool:
        return not (self.differences or (strict and self.unchecked))
