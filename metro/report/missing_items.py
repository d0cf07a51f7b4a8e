"""What a draft still lacks, in the words that its page prints. The operator is told the keys."""

from metro.certification.results import Certification
from metro.languages import Phrase

_WORDS = {
    "[certificate] number": Phrase("item.number"),
    "[certificate] issuer": Phrase("item.issuer"),
    "[certificate] address": Phrase("item.address"),
    "[certificate] country": Phrase("item.country"),
    "[certificate] approved_by": Phrase("item.approved_by"),
    "[certificate] measured": Phrase("item.measured"),
    "[certificate] issued": Phrase("item.issued"),
    "[certificate] valid_until": Phrase("item.valid_until"),
    "[certificate] customer": Phrase("item.customer"),
    "[certificate] conditions": Phrase("item.conditions"),
    "[certificate] traceability": Phrase("item.traceability"),
    "[material] description": Phrase("item.description"),
    "[material] intended_use": Phrase("item.intended_use"),
    "[material] storage": Phrase("item.storage"),
    "[material] handling": Phrase("item.handling"),
    "[test] received": Phrase("item.received"),
    "[test] sampling": Phrase("item.sampling"),
    "[test] standard": Phrase("item.standard"),
    "[test] atmosphere": Phrase("item.atmosphere"),
    "[test] direction": Phrase("item.direction"),
    "[diameter] in the instrument file": Phrase("item.diameter"),
}


def missing_items(result: Certification) -> tuple[Phrase, ...]:
    return tuple(_WORDS[finding.figures["key"]] for finding in result.findings if finding.id == "missing_item")
