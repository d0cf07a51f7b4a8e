"""Previewing, issuing and verifying, by the calls that `metro certify` and `metro verify` make."""

import io
import re
import tempfile
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pypdfium2

from metro.api.campaign.documents import Run, read_key, usual_folder, write_documents
from metro.api.campaign.evaluation import evaluate
from metro.api.verify import recorded_inputs, verify
from metro.api.written import Written
from metro.errors import InputError
from metro.evidence.verdict import Verification
from metro.files.campaign.campaign_file import CampaignFiles, load_campaign
from metro.files.disk.confinement import OutsideFolders, confined, require_inside
from metro.files.disk.issued import refuse_issued
from metro.files.disk.pdf import is_issued
from metro.files.disk.register import read_register
from metro.files.editing.text_file import ChangedOutside, TextFile, save_together
from metro.workbench.campaign.evaluation import Evaluation
from metro.workbench.campaign.setting_edits import Changes, put
from metro.workbench.campaign.texts import Texts

PDF = "certificate.pdf"
_MOST_PAGES = 24
_SCALE = 1.6  # Pixels to a point.


@dataclass(frozen=True)
class Preview:
    """The first pages as PNG, and how many there are."""

    pages: list[bytes]
    count: int


def output_folder(files: CampaignFiles) -> Path:
    """Where `metro certify` writes when it is run in the campaign's folder."""
    return files.path.parent / usual_folder(files)


def issued_pdf(files: CampaignFiles) -> Path | None:
    pdf = require_inside(output_folder(files) / PDF)
    return pdf if is_issued(pdf) else None


def changed_since_issue(files: CampaignFiles) -> tuple[str, ...]:
    """The names of the files that were read, and that the issued PDF does not rest on as they now are."""
    with suppress(InputError, OutsideFolders, OSError):  # The screen Issue says what is wrong with the PDF.
        if pdf := issued_pdf(files):
            issued = recorded_inputs(pdf)
            return tuple(path.name for path, digest in files.access.digests.items() if digest not in issued)
    return ()


def require_register(files: CampaignFiles) -> None:
    """A laboratory's register often lies in the folder above."""
    if files.register:
        read_register(files.register)


def preview(evaluation: Evaluation, folders: Sequence[Path]) -> Preview:
    """Of the issued PDF if there is one. Otherwise the documents are made in a temporary folder, and take no number."""
    assert evaluation.files and evaluation.result
    if evaluation.texts.status == "issued" and (pdf := issued_pdf(evaluation.files)):
        return _pages(pdf)
    with tempfile.TemporaryDirectory(prefix="metro-") as scratch, confined([*folders, Path(scratch)]):
        unregistered = replace(evaluation.files, register=None)
        write_documents(unregistered, evaluation.result, Path(scratch), Run(is_preview=True)).require_pdf()
        return _pages(Path(scratch, PDF))


def _pages(pdf: Path) -> Preview:
    pages = []
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        for number in range(min(len(document), _MOST_PAGES)):
            picture = io.BytesIO()
            document[number].render(scale=_SCALE).to_pil().save(picture, "png", compress_level=1)
            pages.append(picture.getvalue())
        return Preview(pages, len(document))


def _certify(texts: Texts, seen: Evaluation, key: Path | None = None, passphrase: str = "") -> Written:
    """As `metro certify`: every shot is fitted anew. Nothing is written unless the files are those that were `seen`."""
    files = load_campaign(texts.path)
    out = require_inside(output_folder(files))
    refuse_issued(out)
    sign = read_key(key, lambda: passphrase) if key else None
    result = evaluate(files)
    for path, digest in files.access.digests.items():
        if path != texts.path and seen.access.digests.get(path) != digest:
            raise ChangedOutside(f"{path.name} has just been changed; look at the results again")
    return write_documents(files, result, out, Run(sign=sign))


def _as_seen(texts: Texts, seen: Evaluation) -> TextFile:
    if not texts.campaign or texts.campaign != seen.texts.campaign:
        raise ChangedOutside(f"{texts.path.name} has just been changed; look at the results again")
    return texts.campaign.file


def write_unissued(texts: Texts, seen: Evaluation) -> Written:
    texts.require_unissued()
    _as_seen(texts, seen)
    return _certify(texts, seen)


def issue(texts: Texts, seen: Evaluation, key: Path | None = None, passphrase: str = "") -> Written:
    """The status is set back if the documents cannot be written."""
    draft = _as_seen(texts, seen)
    changes: Changes = {}
    put(changes, texts, ("certificate", "status"), "issued")
    issued = draft.save(draft.encoded(changes[draft]))
    try:
        return _certify(texts, seen, key, passphrase)
    except BaseException:
        issued.save(draft.content)
        raise


def make_draft(texts: Texts) -> None:
    changes: Changes = {}
    put(changes, texts, ("certificate", "status"), "draft")
    save_together(changes)


def start_new_version(texts: Texts, reason: str) -> None:
    """The issued documents stay as they are. The new version needs a date of issue of its own."""
    if not any(sign.isalpha() for sign in reason):
        raise InputError("give the reason in words; the new version prints it")
    number = str(texts.value("certificate", "number"))
    version = str(texts.value("certificate", "version") or "1")
    counted = re.fullmatch(r"(.*?)(\d+)", version)
    values = {
        "status": "draft",
        "version": f"{counted[1]}{int(counted[2]) + 1}" if counted else f"{version}2",
        "replaces": number,
        "reissue_reason": reason.strip(),
        "issued": None,
    }
    changes: Changes = {}
    for key, value in values.items():
        put(changes, texts, ("certificate", key), value)
    save_together(changes)


def verified(files: CampaignFiles, folders: Sequence[Path]) -> Verification:
    pdf = require_inside(output_folder(files) / PDF)
    with confined(None):  # Verification unpacks into a temporary folder, and sets a fence of its own around that.
        return verify(pdf, folders)
