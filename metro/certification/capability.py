"""The calibration and measurement capability that a good campaign shows (ILAC P14)."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from metro.certification.results import Certification
from metro.certification.steps.values import CertifiedValue
from metro.errors import InputError
from metro.gum.budget import Budget, propagation_of
from metro.gum.quantity import restricted

# They belong to a batch of material, and not to the laboratory's measurement of the specimens before it.
_OF_THE_BATCH = ("homogeneity", "stability")
# Holds that concern only the certificate as a document. Every other hold is taken to bear on the values.
PAPERWORK = frozenset({"missing_item", "template_text", "outlived_study"})
_HOLDS_OF_THE_BATCH = {f"{hold}/{term}" for hold in ("not_declared", "study_disagrees") for term in _OF_THE_BATCH}
_ROUNDING_ERROR = 1e-9


@dataclass(frozen=True)
class Range:
    """Temperatures, and the relative expanded uncertainty that is claimed between them."""

    lowest: float
    highest: float
    relative: float


@dataclass(frozen=True)
class Capability:
    budgets: dict[float, Budget]  # By temperature, coldest first.
    ranges: tuple[Range, ...]
    thicknesses: tuple[float, float]  # The least and the greatest.


def capability_of(result: Certification) -> Capability:
    """A CMC that the campaign itself states plays no part."""
    lacking = [
        f"{share.title} needs {need}"
        for value in result.certified
        for share in value.shares
        for need in share.needs
        if share.id not in _OF_THE_BATCH
    ]
    if lacking:
        raise InputError(f"a CMC needs a budget with every contribution evaluated: {'; '.join(dict.fromkeys(lacking))}")
    holds = [finding for finding in result.findings if finding.blocks and finding.id not in _HOLDS_OF_THE_BATCH]
    if names := sorted({finding.name for finding in holds} - PAPERWORK):
        raise InputError(
            f"a CMC cannot rest on a campaign with open holds: {', '.join(names)}; "
            "put them right, or choose another campaign"
        )
    budgets = {value.temperature: _without_the_batch(value) for value in result.certified}
    thicknesses = [specimen.thickness for specimen in result.campaign.specimens]
    return Capability(budgets, _ranges(budgets), (min(thicknesses), max(thicknesses)))


def _without_the_batch(value: CertifiedValue) -> Budget:
    titles = {share.title for share in value.shares if share.id in _OF_THE_BATCH}
    if not titles:
        return value.budget
    propagation = propagation_of(value.budget)
    kept = {source for source, path in propagation.paths.items() if path[0] not in titles}
    return Budget(restricted(propagation.quantity, kept.__contains__), name=value.budget.name)


def _ranges(budgets: dict[float, Budget]) -> tuple[Range, ...]:
    """Between two levels the larger U holds. Neighbouring ranges of one U are joined."""
    relative = {kelvin: _rounded_up(budget.expanded_uncertainty / budget.value) for kelvin, budget in budgets.items()}
    neighbours = list(pairwise(budgets)) or [(kelvin, kelvin) for kelvin in budgets]
    ranges: list[Range] = []
    for lower, upper in neighbours:
        larger = max(relative[lower], relative[upper])
        if ranges and math.isclose(ranges[-1].relative, larger):
            ranges[-1] = replace(ranges[-1], highest=upper)
        else:
            ranges.append(Range(lower, upper, larger))
    return tuple(ranges)


def _rounded_up(number: float) -> float:
    """To two significant digits, so that no more is claimed than was shown."""
    step = 10.0 ** (math.floor(math.log10(number)) - 1)
    return math.ceil(number / step - _ROUNDING_ERROR) * step
