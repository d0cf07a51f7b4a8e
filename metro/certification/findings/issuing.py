"""Holds that concern the paperwork: a draft lists each of them, and the status `issued` is refused."""

from collections import defaultdict
from collections.abc import Iterator

from metro.certification.results import Certification
from metro.errors import Key
from metro.measurement.finding import Finding, hold

_ALWAYS = ("number", "issuer", "address", "approved_by", "measured", "issued")
# ISO 33401 and ISO/IEC 17025 §7.8: the keys that each kind of certificate needs.
_CERTIFICATE_KEYS = {
    "reference-material": (*_ALWAYS, "valid_until"),
    "calibration": (*_ALWAYS, "customer", "conditions"),
    "test": (*_ALWAYS, "customer"),
}
_MATERIAL_KEYS = {
    "reference-material": ("description", "intended_use", "storage", "handling"),
    "calibration": (),
    "test": (),
}
_TEST_KEYS = ("received", "sampling", "standard", "atmosphere", "direction")
_TRACEABLE = {"thickness", "time_base", "temperature"}  # A cited certificate for each of these states the traceability.


def contributions_not_evaluated(result: Certification) -> Iterator[Finding]:
    levels: dict[tuple[str, str], list[float]] = defaultdict(list)
    for value in result.certified:
        for share in value.shares:
            for need in share.needs:
                levels[share.title, need].append(value.temperature)
    for (title, need), temperatures in levels.items():
        if len(temperatures) == len(result.certified):
            yield hold("not_evaluated", title=title, need=need)
        else:
            yield hold("not_evaluated_at_levels", temperatures, title=title, need=need)


def lapsed_calibrations(result: Certification) -> Iterator[Finding]:
    measured = result.campaign.details.measured
    for statement in result.campaign.statements:
        if measured and statement.valid_until and statement.valid_until < measured:
            key = Key(statement.table, statement.name)
            yield hold(
                "lapsed_calibration", title=statement.title, key=key, lapsed=statement.valid_until, measured=measured
            )


def missing_items(result: Certification) -> Iterator[Finding]:
    """The keys that an issued certificate of this kind needs, and the campaign lacks."""
    campaign = result.campaign
    details = campaign.details
    for key in _CERTIFICATE_KEYS[details.kind]:
        if not getattr(details, key):
            yield hold("missing_item", key=Key("certificate", key))
    for key in _MATERIAL_KEYS[details.kind]:
        if not getattr(campaign.material, key):
            yield hold("missing_item", key=Key("material", key))
    for key in _TEST_KEYS if campaign.report else ():
        if not getattr(campaign.report, key):
            yield hold("missing_item", key=Key("test", key))
    cited = {statement.table for statement in campaign.statements if statement.certificate}
    if not (details.traceability or cited >= _TRACEABLE):
        yield hold("missing_item", key=Key("certificate.traceability"))
