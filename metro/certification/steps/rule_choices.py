"""Where sets of rules take the steps differently. `certification/rules` makes these choices."""

from collections.abc import Callable
from dataclasses import dataclass

from metro.contributions.contribution import Term
from metro.contributions.temperature import Departure


@dataclass(frozen=True, kw_only=True)
class Choices:
    weigh_shots: bool  # The line to zero energy weighs each shot by its standard error.
    lift_biot_bound: bool  # A shot counts with the α that it would give if its Biot number might be negative.
    correct_drift: bool  # The shots are corrected for their level's drift.
    correct_timing: bool  # One timing offset is fitted to all thicknesses, and corrected.
    compare_with_covariance: bool  # The test of the specimens' agreement allows for errors that they share unequally.
    departure_term: Callable[[Departure], Term]  # What a level's departure from the temperature function costs.
