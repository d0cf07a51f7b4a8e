"""PAdES signatures, by pyHanko. Nothing is fetched: there is no time stamp, and no check of revocation."""

import io
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from metro.errors import InputError


@dataclass(frozen=True)
class Signature:
    signer: str
    fingerprint: str  # The SHA-256 of the signer's X.509 certificate.
    intact: bool
    covers_whole_file: bool
    trusted: bool


@contextmanager
def _pyhanko() -> Iterator[None]:
    """Its faults come back as values, so its log would only repeat them, with tracebacks."""
    disabled = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ImportError:
        raise InputError('signatures need pyHanko; install it with: python -m pip install "pyhanko>=0.38"') from None
    finally:
        logging.disable(disabled)


def signer(key: bytes, passphrase: Callable[[], str]) -> Callable[[Path], None]:
    """What signs a PDF with a PKCS #12 key. The passphrase is asked for only if the key needs one."""
    with _pyhanko():
        from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
        from pyhanko.sign import fields, signers

        def opened(secret: bytes | None) -> Any:
            try:
                return signers.SimpleSigner.load_pkcs12_data(key, [], secret)
            except (ValueError, TypeError, AttributeError):
                return None

        if not (identity := opened(None) or opened(passphrase().encode())):
            raise InputError("the passphrase is wrong, or this is no PKCS #12 file with a key and its certificate")

    def sign(pdf: Path) -> None:
        about = signers.PdfSignatureMetadata("Issuer", md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES)
        with _pyhanko(), pdf.open("r+b") as stream:
            signers.sign_pdf(IncrementalPdfFileWriter(stream), about, identity, in_place=True)

    return sign


def read_certificates(content: bytes) -> list[Any]:
    with _pyhanko():
        from pyhanko.keys import load_certs_from_pemder_data

        try:
            return [each for each in load_certs_from_pemder_data(content) if each.subject.native]
        except (ValueError, TypeError):
            raise InputError("this is no X.509 certificate in PEM or DER form") from None


def check_signatures(pdf: bytes, trusted: Sequence[Any]) -> list[Signature]:
    """A signer is trusted whose own certificate is among `trusted`, or has a chain to one that is valid today."""
    with _pyhanko():
        from pyhanko.pdf_utils.reader import PdfFileReader
        from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
        from pyhanko_certvalidator import ValidationContext

        def checked(embedded: Any) -> Signature:
            context = ValidationContext(trust_roots=list(trusted), allow_fetching=False)
            status = validate_pdf_signature(embedded, context, context, skip_diff=True)
            own, intact = status.signing_cert, status.intact and status.valid
            return Signature(
                own.subject.human_friendly[:300],
                own.sha256.hex(),
                intact,
                status.coverage == SignatureCoverageLevel.ENTIRE_FILE,
                intact and (status.trusted or any(each.sha256 == own.sha256 for each in trusted)),
            )

        try:
            return [*map(checked, PdfFileReader(io.BytesIO(pdf), strict=False).embedded_regular_signatures[:20])]
        except Exception:  # A damaged file can make the parser raise anything.
            return [Signature("unknown", "", intact=False, covers_whole_file=False, trusted=False)]


def signature_faults(signatures: Sequence[Signature], wanted: bool) -> Iterator[str]:
    if any(not each.intact for each in signatures):
        yield "A signature is broken: the file was changed after it was signed."
    elif signatures and not any(each.covers_whole_file for each in signatures):
        yield "Something was added to the file after it was signed."
    elif wanted and not any(each.trusted and each.covers_whole_file for each in signatures):
        yield "The file has no signature of a signer that you trust."


def signature_lines(signatures: Sequence[Signature]) -> list[str]:
    """What `metro verify` prints of them."""
    if not signatures:
        return ["The file is not signed."]
    return [
        f"Signed by {each.signer}, SHA-256 {each.fingerprint}"
        + (", whom you trust." if each.trusted else ". Check that fingerprint with the issuer, or use --trust.")
        for each in signatures
        if each.intact
    ]
