"""Render a certification's documents, and put them in place."""

import hashlib
import re
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from metro.api.parallel import Here
from metro.api.written import Written, publish_with_pdf, try_layout
from metro.certification.certify import Sampling, values_under
from metro.certification.results import Certification
from metro.certification.rules import RULES
from metro.certification.steps.values import CertifiedValue
from metro.errors import located
from metro.files.campaign.campaign_file import CampaignFiles
from metro.files.campaign.in_memory import STORED, stored_files
from metro.files.disk.issued import CERTIFICATE_FILES
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.read_log import watched
from metro.files.disk.register import Entry, registered
from metro.files.disk.replacement import Outputs
from metro.files.disk.scratch import temporary_files
from metro.files.text.encoding import decode

if TYPE_CHECKING:
    from metro.report.certificate.plots import Figures
    from metro.simulation.coverage_test import Validation

REPORTS = "reports"


@dataclass(frozen=True)
class Run:
    """How a result was got, besides from its files. `helper` is a process of this machine that prints the PDF."""

    sampling: Sampling | None = None
    validation: "Validation | None" = None
    sign: Callable[[Path], None] | None = None
    helper: Executor = field(default_factory=Here)
    is_preview: bool = False  # Then the PDF’s companions are spared.


def usual_folder(files: CampaignFiles) -> Path:
    """Where the documents go unless the user says otherwise."""
    details = files.campaign.details
    name = details.number or files.path.resolve().parent.name
    if details.version != "1":
        name += f"-v{details.version}"
    return Path(REPORTS, re.sub(r"[^\w-]+", "-", name)[:100])


def write_documents(files: CampaignFiles, result: Certification, out: Path, run: Run) -> Written:
    """Everything is rendered before anything is written. The inputs pass through files, and not through memory."""
    from metro.evidence.packing import list_digest, pack_inputs, write_sealed_pdf
    from metro.evidence.seal import ARCHIVE

    logo, template = _read_style(files)
    with temporary_files(), tempfile.TemporaryDirectory(prefix="metro-") as scratch:
        home = files.folder / (files.path.name if files.keys is None else STORED)
        packing = run.helper.submit(
            pack_inputs, home, files.access, stored_files(files), _options(result, run), Path(scratch, ARCHIVE)
        )
        # These take long to load, and a calculation without documents needs none of them.
        from metro.report.certificate.dcc import certificate_xml
        from metro.report.certificate.pages import Enclosures, Style, certificate_html
        from metro.report.certificate.plots import draw_figures
        from metro.report.certificate.results_json import printed_json, results_json
        from metro.report.test_report.pages import report_html

        figures = None if result.campaign.report else draw_figures(result)
        pdf = Path(scratch, "certificate.pdf")
        details = result.campaign.details
        results = results_json(result, run.validation)
        xml = certificate_xml(result)
        packed = packing.result()
        inputs_digest = list_digest(packed.digests)
        with located(files.path):
            enclosures = Enclosures(len(packed.digests), inputs_digest, files.raw_data)
            if figures:
                html = certificate_html(result, figures, Style(logo, template), run.validation, enclosures)
            else:
                html = report_html(result, Style(logo), enclosures)
            data = {"results.json": printed_json(result), "certificate.xml": xml}
            day = details.issued or details.measured
            printing = run.helper.submit(
                try_layout, write_sealed_pdf, html, pdf, data, packed, results, day, files.raw_data
            )
            others = {} if run.is_preview else _for_the_laboratory(result, figures, Path(scratch))
            no_pdf = printing.result()
        if run.sign and not no_pdf:
            run.sign(pdf)
        companions = {ARCHIVE: packed.path, "results.json": results, "certificate.xml": xml, **others}
        with _in_the_register(files, result, inputs_digest.encode() + results):
            return publish_with_pdf(out, pdf.name, no_pdf or pdf, companions, files.inputs, CERTIFICATE_FILES)


def attached_inputs(files: CampaignFiles) -> list[str]:
    """The laboratory's files that the PDF carries to the customer, once the shots have been read."""
    from metro.evidence.packing import places_of

    if not files.raw_data:
        return []
    return places_of(files.path, filter(None, (*files.access.digests, files.logo, files.template)))


def _for_the_laboratory(result: Certification, figures: "Figures | None", scratch: Path) -> Outputs:
    """The review page and the budgets. Each of several samples has its own."""
    from metro.report.certificate.budget_csv import level_budgets, specimen_budgets
    from metro.report.certificate.budget_workbook import campaign_workbook
    from metro.report.certificate.plots import draw_figures
    from metro.report.review.report_page import write_report

    outputs: dict[str, bytes | Path] = {}
    for number, sample in enumerate(result.samples or (result,), start=1):
        prefix = f"sample-{number}-" if len(result.samples) > 1 else ""
        report = scratch / f"{prefix}report.html"
        write_report(report, sample, figures or draw_figures(sample), _by_rules(sample))
        outputs |= {
            report.name: report,
            f"{prefix}budget.xlsx": campaign_workbook(sample),
            f"{prefix}budget-levels.csv": level_budgets(sample),
            f"{prefix}budget-specimens.csv": specimen_budgets(sample),
        }
    return outputs


def load_writers() -> None:
    """For a process that would else be idle. These two bring Matplotlib and Jinja with them."""
    import_module("metro.report.certificate.pages")
    import_module("metro.report.review.report_page")


def _in_the_register(files: CampaignFiles, result: Certification, content: bytes) -> AbstractContextManager[None]:
    details = result.campaign.details
    if details.status != "issued" or not files.register:
        return nullcontext()
    digest = hashlib.sha256(content).hexdigest()
    entry = Entry(str(details.number), details.version, str(details.issued), result.campaign.material.name, digest)
    return registered(files.register, entry, details.replaces)


def _by_rules(result: Certification) -> dict[str, Sequence[CertifiedValue]]:
    """The values under each set of rules, the campaign's own first."""
    values: dict[str, Sequence[CertifiedValue]] = {result.rules.name: result.certified}
    for name, rules in RULES.items():
        if name not in values:
            values[name] = values_under(result, result.rules.as_by(rules))
    return values


def read_key(path: Path, passphrase: Callable[[], str]) -> Callable[[Path], None]:
    """What signs a PDF. The key is no part of the evidence."""
    from metro.evidence.signatures.signing import signer

    with located(path):
        return signer(read_bytes(path, MEBIBYTE), passphrase)


def _read_style(files: CampaignFiles) -> tuple[bytes | None, str | None]:
    """The logo, and the text of the laboratory's template."""
    logo = template = None
    with watched(files.access):
        if files.logo:
            with located(files.logo):
                logo = read_bytes(files.logo, 10 * MEBIBYTE)
        if files.template:
            with located(files.template):
                template = decode(read_bytes(files.template, MEBIBYTE)).content
    return logo, template


def _options(result: Certification, run: Run) -> dict[str, object]:
    """What is needed, besides the files, to get the same results again."""
    from metro.evidence.stored_rules import StoredRules

    sampled = result.certified[0].monte_carlo
    return {
        "monte_carlo": run.sampling and sampled and (run.sampling.trials, sampled.seed),
        "validation": run.validation and (run.validation.runs, run.validation.seed),
        **StoredRules.of(result.rules).model_dump(),
    }
