"""Verify a certificate: is its PDF intact, and do its values follow from its archive?"""

import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from pathlib import Path

from pydantic import BaseModel

from metro.api.campaign.evaluation import evaluate
from metro.api.parallel import Progress
from metro.certification.results import Certification
from metro.errors import InputError, located
from metro.evidence.agreement import judge_results
from metro.evidence.drawing import visible_signatures
from metro.evidence.format_1 import FirstFormat
from metro.evidence.packing import software
from metro.evidence.seal import ARCHIVE, SEAL, Seal
from metro.evidence.signatures.checking import check_signatures, read_certificates, signature_faults, trust_faults
from metro.evidence.stored import RESULTS, Stored
from metro.evidence.unpacking import (
    Altered,
    Archive,
    Manifest,
    NotConfirmed,
    find_archive,
    open_archive,
    parsed,
    unpack,
)
from metro.evidence.verdict import Compared, Unchecked, Verification
from metro.files.campaign.campaign_file import load_campaign
from metro.files.campaign.in_memory import STORED, load_stored
from metro.files.disk.paths import MEBIBYTE, read_bytes
from metro.files.disk.pdf import PdfFile, parsing, read_attachment, read_pdf
from metro.files.disk.read_log import watched
from metro.files.disk.scratch import temporary_files

_LONGEST_VERSION = 40


class _Format(BaseModel):
    format: int


def verify(
    path: Path,
    data: Sequence[Path] = (),
    trusted: Sequence[Path] = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Verification:
    """`data` are archives, or folders to look in, besides the PDF's own. `trusted` are signers' certificates."""
    anchors = []
    for anchor in trusted:
        with located(anchor):
            anchors += read_certificates(read_bytes(anchor, MEBIBYTE))
    for place in data:
        if not place.exists():
            raise InputError(f"{place}: there is no such archive or folder")
    with located(path):
        pdf = read_pdf(path)
        if not {SEAL, RESULTS} & set(pdf.attachments):
            raise InputError(
                "the PDF carries no evidence: it is cut short, a printed copy, or no certificate of metro's"
            )
        with parsing():
            found = Verification(check_signatures(pdf.content, anchors) if pdf.signed else [])
        found.altered += signature_faults(found.signatures)
        found.untrusted += trust_faults(found.signatures) if trusted else ()
        try:
            evidence = _read_evidence(pdf.attachments.get(SEAL))
            stored = parsed(Stored, pdf.attachments.get(RESULTS), RESULTS)
            _check_intact(found, pdf, evidence, stored)
            if not found.altered and (archive := _archive(found, pdf, evidence, path, data)):
                judge_results(found, stored, _recompute(archive, executor, progress))
                found.archive = archive.name
                _note_the_run(found, archive)
        except Altered as fault:
            found.altered.append(f"{fault}.")
        except NotConfirmed as fault:
            found.unconfirmed.append(f"{fault}.")
    if found.made_by and not found.same_release:
        found.notes.append(f"It was made by metro {found.made_by}. Use that version to reproduce it exactly.")
    return found


def recorded_inputs(path: Path) -> set[str]:
    """The SHA-256 of each file that a certificate in its output folder rests on."""
    evidence = _read_evidence(read_attachment(path, SEAL))
    manifest = evidence if isinstance(evidence, Manifest) else open_archive(path.with_name(ARCHIVE), ARCHIVE).manifest
    return {file.sha256 for file in manifest.files}


def _read_evidence(content: bytes | None) -> Seal | FirstFormat:
    match parsed(_Format, content, SEAL).format:
        case 1:
            return parsed(FirstFormat, content, SEAL)
        case later if later > 2:
            raise InputError(f"{SEAL} has a format that this release does not know; upgrade metro")
    return parsed(Seal, content, SEAL)


def _check_intact(found: Verification, pdf: PdfFile, evidence: Seal | FirstFormat, stored: Stored) -> None:
    found.made_by = evidence.metro_version[:_LONGEST_VERSION]
    found.certificate = stored.certificate
    found.values = [Compared(value) for value in stored.values() if value.role != "function"]
    if not found.values:
        raise Altered(f"{RESULTS} states no value")
    if isinstance(evidence, FirstFormat):
        found.altered += evidence.alterations(pdf, stored)
        why = "Its release recorded no digest of them. Compare the values below with those that you see."
        found.unchecked.append(Unchecked("what the pages draw, and the other attachments", why))
        return
    found.has_digest = True
    found.altered += evidence.alterations(pdf)
    for page in dict.fromkeys(signature.page for signature in visible_signatures(pdf)):
        found.unchecked.append(Unchecked("what a visible signature shows", f"Page {page} has one."))


def _archive(
    found: Verification, pdf: PdfFile, evidence: Seal | FirstFormat, path: Path, data: Sequence[Path]
) -> Archive | None:
    if isinstance(evidence, FirstFormat):
        archive, lacking = evidence.archive(pdf, data), "its records from the issuer, and name their folder"
    else:
        archive, lacking = find_archive(evidence, pdf, path, data), f"{ARCHIVE} from the issuer, and name it"
        if archive and archive.manifest.contents_sha256 != evidence.contents.sha256:
            raise Altered("The pages or attachments are not those that the archive records")
    if not archive:
        found.notes.append(f"To recompute it, get {lacking} with --data.")
    return archive


def _recompute(archive: Archive, executor: Executor | None, progress: Progress | None) -> Certification:
    """Monte Carlo and the coverage test move no value and no U, and are not repeated."""
    with temporary_files(), tempfile.TemporaryDirectory(prefix="metro-") as name:
        folder = Path(name).resolve()
        access = unpack(archive, folder)
        try:
            with watched(access):  # It holds back the readers' warnings, which are for whoever issued it.
                path = folder / archive.manifest.campaign
                files = load_stored(path, access) if path.name == STORED else load_campaign(path, access)
                rules = archive.manifest.options.rules(files.campaign.analysis.rules)
                return evaluate(files, rules, None, progress, executor, in_spite_of_holds=True)
        except InputError as error:
            reason = str(error).replace(f"{folder}{os.sep}", "")
            raise NotConfirmed(f"Today’s rules give no result from {archive.name}: {reason}") from None


def _note_the_run(found: Verification, archive: Archive) -> None:
    manifest = archive.manifest
    found.files = len(manifest.files)
    found.notes.append(f"It was recomputed from {archive.name} ({found.files} files).")
    for own in manifest.options.contributions:
        why = f"“{own.title}” is taken as stored."
        found.unchecked.append(Unchecked("a contribution that was computed in Python", why))
    if found.same_release and (others := list(_other_libraries(manifest))):
        found.notes.append(f"It was made with other versions: {', '.join(others)}.")


def _other_libraries(manifest: Manifest) -> Iterator[str]:
    for name, version in software().items():
        if (theirs := manifest.software.get(name, "unknown")[:_LONGEST_VERSION]) != version:
            yield f"{name} {theirs}"
