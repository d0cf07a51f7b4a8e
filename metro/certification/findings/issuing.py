"""What must hold before a certificate has the status `issued`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from metro.certification.campaign import Campaign
from metro.certification.results import Certification, CertifiedValue
from metro.errors import InputError
from metro.gum.rounding import tenths

_BOTH = ("number", "issuer", "address", "approved_by", "measured", "issued")
# ISO 33401 and ISO/IEC 17025 §7.8: the keys of [certificate], then those of [material].
_REQUIRED = {
    "reference-material": ((*_BOTH, "valid_until"), ("description", "intended_use", "storage", "handling")),
    "calibration": ((*_BOTH, "customer", "conditions"), ()),
}


def at_levels(values: Iterable[CertifiedValue]) -> str:
    return "at " + ", ".join(f"{tenths(value.temperature)} K" for value in values)


def not_evaluated(result: Certification) -> Iterator[str]:
    levels: dict[tuple[str, str], list[CertifiedValue]] = defaultdict(list)
    for value in result.certified:
        for share in value.shares:
            for need in share.needs:
                levels[share.title, need].append(value)
    for (title, need), values in levels.items():
        where = "" if len(values) == len(result.certified) else " " + at_levels(values)
        yield f"{title} is not evaluated{where}, so the uncertainty is understated. It needs {need}."


def lapsed_calibrations(campaign: Campaign) -> Iterator[str]:
    measured = campaign.details.measured
    for statement in campaign.statements:
        if measured and statement.valid_until and statement.valid_until < measured:
            yield (
                f"The calibration of [{statement.table}] {statement.name} lapsed on {statement.valid_until}, "
                f"before the measurement on {measured}."
            )


def outlived_study(campaign: Campaign) -> Iterator[str]:
    if campaign.stability and campaign.details.lifetime > 1.01 * campaign.stability.shelf_life:
        yield "Counted from the measurement, the validity is longer than the shelf life that the stability term covers."


def missing_items(campaign: Campaign) -> list[str]:
    """The keys that an issued certificate of this kind needs, and the campaign lacks."""
    details = campaign.details
    certificate, material = _REQUIRED[details.kind]
    missing = [f"[certificate] {key}" for key in certificate if not getattr(details, key)]
    missing += [f"[material] {key}" for key in material if not getattr(campaign.material, key)]
    cited = {statement.table for statement in campaign.statements if statement.certificate}
    if not (details.traceability or cited >= {"thickness", "time_base", "temperature"}):
        missing.append("[certificate] traceability")
    return missing


def check_issue(result: Certification) -> None:
    campaign = result.campaign
    if campaign.details.status != "issued":
        return
    faults = [*not_evaluated(result), *lapsed_calibrations(campaign), *outlived_study(campaign)]
    faults += [f"{key} is missing." for key in missing_items(campaign)]
    if faults:
        listed = "".join(f"\n  {fault}" for fault in faults)
        raise InputError(f'[certificate] status: it cannot be "issued" until these are put right:{listed}')
