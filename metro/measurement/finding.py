"""A finding: something about a campaign that whoever signs or uses its certificate must know.

A finding holds no words. `languages` has them, under the finding's id.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

# A note informs. What is charged is in U. A hold stops the certificate from being issued.
Effect = Literal["note", "charged", "hold"]


@dataclass(frozen=True)
class Finding:
    """`temperatures` are those of the levels that it concerns, if not all. `figures` are unrounded, in SI units."""

    id: str
    effect: Effect
    temperatures: tuple[float, ...] = ()
    figures: Mapping[str, Any] = field(default_factory=dict)
    accepted: str | None = None  # The signatory's reason to issue in spite of this hold.
    samples: tuple[str, ...] = ()  # Those of a test report that it concerns, if not all.

    @property
    def blocks(self) -> bool:
        return self.effect == "hold" and not self.accepted

    @property
    def name(self) -> str:
        """As users know it. A finding that is worded in several ways has an id for each: its name, a slash and more."""
        return self.id.partition("/")[0]

    def __hash__(self) -> int:
        return hash((self.id, self.temperatures, *self.figures.values()))


def note(id: str, temperatures: Iterable[float] = (), **figures: Any) -> Finding:
    return Finding(id, "note", tuple(temperatures), figures)


def charged(id: str, temperatures: Iterable[float] = (), **figures: Any) -> Finding:
    return Finding(id, "charged", tuple(temperatures), figures)


def hold(id: str, temperatures: Iterable[float] = (), **figures: Any) -> Finding:
    return Finding(id, "hold", tuple(temperatures), figures)
