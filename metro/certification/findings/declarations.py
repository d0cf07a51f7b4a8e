"""What no record can show, and the laboratory must therefore declare.

A coat, the specimen's expansion or a transition between two levels moves the value and leaves a perfect fit.
A campaign of format 2 is held until it declares them. One of format 1 is issued, and states what is assumed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from metro.certification.results import Certification
from metro.errors import Key
from metro.measurement.finding import Finding, hold, note

_DECLARING_FORMAT = 2


@dataclass(frozen=True)
class _Lacking:
    hold: Finding
    assumption: Finding


def not_declared(result: Certification) -> Iterator[Finding]:
    lacking = list(_lacking(result))
    if result.campaign.format >= _DECLARING_FORMAT:
        yield from (declaration.hold for declaration in lacking)
    elif lacking:
        yield note("assumed", assumptions=tuple(declaration.assumption for declaration in lacking))


def missing_country(result: Certification) -> Iterator[Finding]:
    """Without it, certificate.xml fails PTB's rules. Nothing is assumed in its place."""
    if result.campaign.format >= _DECLARING_FORMAT and not result.campaign.details.country:
        yield hold("missing_item", key=Key("certificate.country"))


def _lacking(result: Certification) -> Iterator[_Lacking]:
    """A contribution of that name declares a thing too, whether a study, a statement or Python gives it."""
    campaign = result.campaign
    material = campaign.material
    in_budget = _in_budget(result)

    silent = tuple(specimen.id for specimen in campaign.specimens if not specimen.construction.declares_coating)
    # The term of one specimen's stated coat says nothing of the other specimens.
    any_coated = any(specimen.construction.coating for specimen in campaign.specimens)
    if silent and (any_coated or "coating" not in in_budget):
        if len(silent) == len(campaign.specimens):
            yield _Lacking(hold("not_declared/coating"), note("assumed/uncoated"))
        else:
            yield _Lacking(
                hold("not_declared/coating_of_some", specimens=silent), note("assumed/some_uncoated", specimens=silent)
            )
    if not (campaign.expansion or campaign.as_gauged or "expansion" in in_budget):
        yield _Lacking(hold("not_declared/expansion"), note("assumed/as_gauged"))
    if result.function and material.transitions is None:
        yield _Lacking(hold("not_declared/transitions"), note("assumed/no_transition"))


def undeclared_corrections(result: Certification) -> Iterator[Finding]:
    """Nothing is assumed here in any format, since either assumption may be wrong by the whole correction."""
    for statement in result.campaign.statements:
        if statement.correction and statement.is_applied is None:
            yield hold("not_declared/correction", title=statement.title, key=Key(statement.table, statement.name))


def batch_not_studied(result: Certification) -> Iterator[Finding]:
    """Words put nothing into U, so a reference material with neither a study nor a term must say what it lacks."""
    campaign = result.campaign
    if campaign.details.kind != "reference-material":
        return
    in_budget = _in_budget(result)
    must_declare = campaign.format >= _DECLARING_FORMAT
    if "homogeneity" not in in_budget:
        yield note("no_allowance/homogeneity")
        if must_declare and not campaign.material.homogeneity:
            yield hold("not_declared/homogeneity")
    if "stability" not in in_budget:
        yield note("no_allowance/stability")
        if must_declare and not campaign.material.stability:
            yield hold("not_declared/stability")


def _in_budget(result: Certification) -> set[str]:
    return {share.id.casefold() for value in result.certified for share in value.shares}
