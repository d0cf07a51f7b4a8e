"""What verification finds."""

from dataclasses import dataclass, field

from metro.evidence.signatures.checking import Signature
from metro.evidence.stored import Value
from metro.version import __version__

# Of U. Another machine moves the last digits, but by far less. It is below the rounding of U to two digits.
AGREEMENT = 0.02
_LEAST_U = 1e-6  # Relative. It stands in for a U of zero.


@dataclass(frozen=True)
class Unchecked:
    """Something about the file that could not be checked. `what` is a few words for the verdict's first line."""

    what: str
    why: str


@dataclass(frozen=True)
class Compared:
    """A value of the certificate, and what its archive gives today, if anything."""

    stated: Value
    today: Value | None = None

    @property
    def difference(self) -> float | None:
        """Of the value or of U, whichever is larger, over the certificate's U."""
        if self.today is None:
            return None
        stated, today = self.stated, self.today
        largest = max(abs(today.value - stated.value), abs(today.expanded_uncertainty - stated.expanded_uncertainty))
        return largest and largest / max(stated.expanded_uncertainty, _LEAST_U * abs(stated.value), _LEAST_U * largest)


@dataclass
class Verification:
    """Anything that is `altered`, `untrusted` or `unconfirmed` fails it."""

    signatures: list[Signature]
    certificate: dict[str, str | None] = field(default_factory=dict)  # Its number, issuer, status and so on.
    made_by: str = ""  # The version of metro.
    has_digest: bool = False  # Of what the pages draw.
    archive: str | None = None  # From which the values were recomputed.
    files: int | None = None  # In that archive.
    values: list[Compared] = field(default_factory=list)
    altered: list[str] = field(default_factory=list)
    untrusted: list[str] = field(default_factory=list)
    unconfirmed: list[str] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)  # Where today's rules are stricter.
    notes: list[str] = field(default_factory=list)

    @property
    def same_release(self) -> bool:
        return self.made_by == __version__

    @property
    def differences(self) -> list[str]:
        return [*self.altered, *self.untrusted, *self.unconfirmed]

    @property
    def largest_difference(self) -> float | None:
        return max((pair.difference for pair in self.values if pair.difference is not None), default=None)

    def passes(self, strict: bool) -> bool:
        return not (self.differences or (strict and (self.unchecked or not self.archive)))
