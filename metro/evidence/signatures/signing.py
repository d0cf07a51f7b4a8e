"""Add an invisible PAdES signature. Nothing is fetched, so it has no time stamp."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from metro.errors import InputError, quoted
from metro.evidence.signatures.pyhanko_guard import using_pyhanko
from metro.evidence.signatures.trust import usage_fault, validity_fault

_LEAST_RSA_BITS = 2048  # pyHanko trusts no signature by a shorter key.


def signer(key: bytes, passphrase: Callable[[], str]) -> Callable[[Path], None]:
    """What signs a PDF with a PKCS #12 key. The passphrase is asked for only if the key needs one."""
    with using_pyhanko():
        from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
        from pyhanko.sign import fields, signers

        identity = _opened(key, None) or _opened(key, passphrase().encode())
        if not identity:
            raise InputError("the passphrase is wrong, or this is no PKCS #12 file with a key and its certificate")
        if fault := _key_fault(identity.signing_cert):
            raise InputError(f"nobody could trust a signature by this key: {fault}; sign with another key")
        digest = _digest_algorithm(identity)

    def sign(pdf: Path) -> None:
        about = signers.PdfSignatureMetadata("Issuer", md_algorithm=digest, subfilter=fields.SigSeedSubFilter.PADES)
        with using_pyhanko(), pdf.open("r+b") as stream:
            signers.sign_pdf(IncrementalPdfFileWriter(stream), about, identity, in_place=True)

    return sign


def _opened(key: bytes, secret: bytes | None) -> Any:
    from pyhanko.sign.signers import SimpleSigner

    try:
        return SimpleSigner.load_pkcs12_data(key, [], secret)
    except (ValueError, TypeError, AttributeError):
        return None


def _key_fault(certificate: Any) -> str:
    public_key = certificate.public_key
    if public_key.algorithm == "rsa" and public_key.bit_size < _LEAST_RSA_BITS:
        return f"it has {public_key.bit_size} bits, and an RSA key needs {_LEAST_RSA_BITS}"
    return usage_fault(certificate) or validity_fault(certificate, datetime.now(UTC))


def _digest_algorithm(identity: Any) -> str:
    """The digest that suits the key: Ed25519 and Ed448 allow only one each. A trial shows that the key can sign."""
    from pyhanko.sign.signers.pdf_cms import select_suitable_signing_md

    public_key = identity.signing_cert.public_key
    try:
        digest = select_suitable_signing_md(public_key)
        identity.sign_raw(b"trial", digest)
    except Exception:  # Each kind of key fails in its own way.
        kind = quoted(public_key.algorithm)
        raise InputError(f"metro cannot sign with this {kind} key; use plain RSA, EC, Ed25519 or Ed448") from None
    return digest
