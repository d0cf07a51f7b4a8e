"""Recompute a certificate from what its PDF carries."""

import io
import json
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from metro.api.certify import evaluate
from metro.api.documents import read_style
from metro.api.parallel import Progress
from metro.certification.certify import Sampling
from metro.certification.contribution import Contribution
from metro.certification.series import Series
from metro.errors import InputError, located
from metro.evidence.differences import printed_differences, stored_differences, unprinted_values, xml_difference
from metro.evidence.packing import list_digest, software
from metro.evidence.signature import Signature, check_signatures, read_certificates, signature_faults
from metro.evidence.unpacking import Manifest, OwnContribution, read_manifest, unpack
from metro.files.campaign.campaign_file import CampaignFiles, read_campaign
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.pdf import PdfFile, read_pdf
from metro.report.certificate.dcc import certificate_xml
from metro.report.certificate.pages import Enclosures, Style, certificate_html
from metro.report.certificate.plots import draw_figures
from metro.report.certificate.results_json import results_json
from metro.report.typesetting.pdf import write_archival_pdf

_MOST_LISTED = 20  # Of each kind of difference.


@dataclass
class Verification:
    """`notes` say what could not be checked."""

    signatures: list[Signature]
    files: int
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, differences: Iterator[str]) -> None:
        self.differences += islice(differences, _MOST_LISTED)
        if more := sum(1 for _ in differences):
            self.differences.append(f"And {more} more like these.")


def verify(
    path: Path,
    data: Path | None = None,
    trusted: Sequence[Path] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification:
    """`data` holds the raw files, for a certificate without them. `trusted` are signers' certificates."""
    anchors = []
    for each in trusted:
        with located(each):
            anchors += read_certificates(read_bytes(each, MEBIBYTE))
    with located(path):
        pdf = read_pdf(path)
        manifest = read_manifest(pdf.attachments)
        if not (manifest.raw_data or data):
            raise InputError(
                "the raw data are not attached; get them from the issuer, and name their folder with --data"
            )
        found = Verification(check_signatures(pdf.content, anchors) if pdf.signed else [], len(manifest.files))
        found.add(signature_faults(found.signatures, bool(trusted)))
        found.add(f"Page {page} has an annotation laid over it." for page in pdf.annotated_pages)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name).resolve()
            access, changed = unpack(manifest, pdf.attachments, folder, data)
            found.add(iter(changed))
            try:
                _recompute(pdf, manifest, read_campaign(folder / manifest.campaign, access), found, executor, progress)
            except InputError as error:
                if not found.differences and "install" in str(error):  # The fault is this machine's.
                    raise
                found.differences.append(f"The evidence gives no result: {str(error).replace(f'{folder}/', '')}")
    return found


def _recompute(
    pdf: PdfFile,
    manifest: Manifest,
    files: CampaignFiles,
    found: Verification,
    executor: Executor | None,
    progress: Progress | None,
) -> None:
    options, validation = manifest.options, None
    sampling = Sampling(*options.monte_carlo) if options.monte_carlo else None
    result = evaluate(files, [*map(_replayed, options.contributions)], sampling, progress, executor)
    found.notes += [f"“{each.title}” was computed in Python, and is taken as stored." for each in options.contributions]
    if options.validation:
        from metro.api.simulate import validate, with_verdict

        validation = validate(result, *options.validation, executor=executor, progress=progress)
        result = with_verdict(result, validation)
    here = software()
    if others := [f"{name} {text[:20]}" for name in here if (text := manifest.software.get(name, "?")) != here[name]]:
        found.notes.append(f"The certificate was made with other versions: {', '.join(others)}.")
    same_metro = manifest.software.get("metro") == here["metro"]
    try:
        stored = json.loads(pdf.attachments["results.json"])
    except (ValueError, RecursionError):
        found.differences.append("results.json is damaged.")
    else:
        found.add(stored_differences(stored, json.loads(results_json(result, validation)), same_metro))
    found.add(unprinted_values(pdf.pages, result, files.template is not None))
    digest = list_digest({each.path: each.sha256 for each in manifest.files})
    if not files.template and digest not in "".join("".join(pdf.pages).split()):
        found.differences.append("The list of files is not the one whose SHA-256 is printed.")
    if same_metro:
        found.add(xml_difference(pdf.attachments.get("certificate.xml", b""), certificate_xml(result)))
    if files.template or not same_metro:
        why = "An attached template is never run" if files.template else "Another version lays the pages out otherwise"
        found.notes.append(f"{why}, so only the certified values were looked for on the pages.")
        return
    enclosures = Enclosures(len(manifest.files), digest, manifest.raw_data)
    html = certificate_html(result, draw_figures(result), Style(*read_style(files)), validation, enclosures)
    write_archival_pdf(html, {}, None, stream := io.BytesIO())
    again = PdfFile(stream.getvalue())
    found.add(printed_differences(pdf.pages, again.pages))
    if not found.differences and pdf.drawings != again.drawings:
        found.notes.append("The pages have the right text, but are drawn otherwise than here: other fonts, or an edit.")


def _replayed(own: OwnContribution) -> Contribution:
    def value(series: Series) -> float | None:
        rows = [row for row in own.values if row[0] == series.specimen_id] or own.values
        return min(rows, key=lambda row: abs(row[1] - series.level.temperature))[2]

    return Contribution(own.id, own.title, value, type=own.type, scope=own.scope)
