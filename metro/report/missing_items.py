"""What a draft still lacks, in the words that its page prints. The operator is told the keys."""

from metro.certification.results import Certification
from metro.languages import Phrase


def missing_items(result: Certification) -> tuple[Phrase, ...]:
    keys = [finding.figures["key"] for finding in result.findings if finding.id == "missing_item"]
    return tuple(Phrase(f"item.{key.parts[-1]}") for key in keys)
