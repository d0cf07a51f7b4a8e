"""Print and seal a certificate's PDF. A process of its own may do this, and loads no numerical library for it."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from metro.api.written import NoPdf, try_layout
from metro.evidence.packing import Packed, close_archive, seal_pdf


def print_sealed(
    html: str, pdf: Path, data: Mapping[str, bytes], packed: Packed, results: bytes, day: date | None, *, raw_data: bool
) -> NoPdf | None:
    """`data` are the customer's attachments, and `results` the laboratory's. The archive is closed in any case."""
    from metro.report.typesetting.pdf import write_archival_pdf

    if no_pdf := try_layout(write_archival_pdf, html, pdf):
        close_archive(packed, results)
        return no_pdf
    seal_pdf(pdf, data, packed, results, day, raw_data=raw_data)
    return None
