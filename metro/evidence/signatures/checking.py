"""Check a PDF's signatures and time stamps. Each is judged by its own bytes, by what changed after it, and by trust."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from metro.errors import InputError
from metro.evidence.signatures.pyhanko_guard import using_pyhanko
from metro.evidence.signatures.trust import Signer, judge_signer, printable_name

if TYPE_CHECKING:
    from metro.evidence.signatures.signed_revisions import SignedRevisions

# Every signature is compared with every later revision, so the work grows with the product of these.
MOST_SIGNATURES = 20
MOST_REVISIONS = 64  # Three for each signature: its field, its value and its validation data.

_BROKEN = "A signature is broken: the file was changed after it was signed."
_UNREADABLE = "A signature cannot be checked: it is damaged, or of a kind that metro does not know."


@dataclass(frozen=True)
class Signature:
    signer: str
    fingerprint: str  # The SHA-256 of the signer's X.509 certificate.
    intact: bool  # The bytes that it covers are as they were signed.
    covers_whole_file: bool  # Nothing follows it, not even a countersignature.
    trusted: bool  # It vouches for the document, and its signer is trusted.
    vouches: bool = False  # It is intact, and nothing was changed after it.
    time_stamp: bool = False  # It tells when the file existed, and not who issued it.
    changes: tuple[str, ...] = ()
    fault: str = ""  # Why it does not vouch.
    trust_note: str = ""  # Why its signer is not trusted, or what qualifies the trust.


@dataclass(frozen=True)
class _Reading:
    """A signature before trust is judged, which needs the time stamps that follow it."""

    signature: Signature
    signer: Signer | None = None
    signed_length: int = 0
    stamper: Signer | None = None  # Of this time stamp, or of one inside this signature.


def read_certificates(content: bytes) -> list[Any]:
    with using_pyhanko():
        from pyhanko.keys import load_certs_from_pemder_data

        try:
            certificates = list(load_certs_from_pemder_data(content))
            # The parser is lazy, and damage must show here, where the file has a name.
            if certificates and all(certificate.native for certificate in certificates):
                return certificates
        except (ValueError, TypeError, KeyError):
            pass
        raise InputError("this is no X.509 certificate in PEM or DER form")


def check_signatures(pdf: bytes, trusted: Sequence[Any]) -> list[Signature]:
    """Oldest first. `trusted` are the certificates of signers, or of authorities above them."""
    with using_pyhanko():
        from metro.evidence.signatures.signed_revisions import SignedRevisions

        try:
            revisions = SignedRevisions(pdf)
            if revisions.count > MOST_REVISIONS:
                return [
                    _unchecked(f"No signature was checked: the file passes the limit of {MOST_REVISIONS} revisions.")
                ]
            fields = revisions.signature_fields()
        except Exception:  # A damaged file can make the parser raise anything.
            return [_unchecked("No signature can be checked: the file was damaged or changed after it was signed.")]
        if len(fields) > MOST_SIGNATURES:
            return [
                _unchecked(f"No signature was checked: the file has {len(fields)}, and the limit is {MOST_SIGNATURES}.")
            ]
        readings = [_read(revisions, field) for field in fields]
        return [_with_trust(reading, readings, trusted) for reading in readings]


def _unchecked(fault: str) -> Signature:
    return Signature("unknown", "", intact=False, covers_whole_file=False, trusted=False, fault=fault)


def _read(revisions: "SignedRevisions", field: Any) -> _Reading:
    try:
        embedded = revisions.signature(field)
        time_stamp = embedded.sig_object_type == "/DocTimeStamp"
        signed_length = revisions.signed_length(embedded)
        status = _status(embedded, time_stamp)
        certificate = status.signing_cert
        signature = Signature(
            printable_name(certificate.subject),
            certificate.sha256.hex(),
            intact=False,
            covers_whole_file=signed_length == len(revisions.pdf),
            trusted=False,
            time_stamp=time_stamp,
        )
        if signed_length is None or not (status.intact and status.valid):
            return _Reading(replace(signature, fault=_BROKEN))
        if changes := revisions.changes_after(embedded, signed_length):
            fault = f"Something was changed or added to the file after it was signed: {'; '.join(changes)}."
            return _Reading(replace(signature, intact=True, changes=tuple(changes), fault=fault))
        signature = replace(signature, intact=True, vouches=True)
        if time_stamp:
            stamper = _signer(status, embedded.other_embedded_certs, status.timestamp)
            return _Reading(signature, None, signed_length, stamper)
        signer = _signer(status, embedded.other_embedded_certs, status.signer_reported_dt)
        return _Reading(signature, signer, signed_length, _inner_stamper(embedded, status.timestamp_validity))
    except Exception:  # A damaged signature can make the parser raise anything.
        return _Reading(_unchecked(_UNREADABLE))


def _status(embedded: Any, time_stamp: bool) -> Any:
    """pyHanko's check of the digest and the signature's value. Trust and later changes are judged apart."""
    from pyhanko.sign.validation import validate_pdf_signature, validate_pdf_timestamp
    from pyhanko_certvalidator import ValidationContext

    context = ValidationContext(trust_roots=[], allow_fetching=False)
    if time_stamp:
        return validate_pdf_timestamp(embedded, context, skip_diff=True)
    return validate_pdf_signature(embedded, context, context, skip_diff=True)


def _signer(status: Any, chain: Sequence[Any], claimed_time: datetime | None) -> Signer:
    from pyhanko.sign.ades.report import AdESIndeterminate

    if claimed_time and claimed_time.tzinfo is None:
        claimed_time = claimed_time.replace(tzinfo=UTC)
    weak = status.trust_problem_indic in (
        AdESIndeterminate.CRYPTO_CONSTRAINTS_FAILURE,
        AdESIndeterminate.CRYPTO_CONSTRAINTS_FAILURE_NO_POE,
    )
    return Signer(status.signing_cert, chain, claimed_time, weak)


def _inner_stamper(embedded: Any, stamp_status: Any) -> Signer | None:
    from pyhanko.sign.validation.generic_cms import extract_certs_for_validation, extract_tst_data_iter

    if not (stamp_status and stamp_status.intact and stamp_status.valid):
        return None
    *_, token = extract_tst_data_iter(embedded.signer_info, signed=False)  # The status is that of the last one.
    return _signer(stamp_status, extract_certs_for_validation(token).other_certs, stamp_status.timestamp)


def _with_trust(reading: _Reading, readings: Sequence[_Reading], anchors: Sequence[Any]) -> Signature:
    if reading.signer is None:
        return reading.signature
    stampers = [reading.stamper]
    for later in readings:
        if later.signature.time_stamp and later.signed_length > reading.signed_length:
            stampers.append(later.stamper)
    try:
        times = [time for stamper in stampers if stamper and (time := _proven_time(stamper, anchors))]
        trust = judge_signer(reading.signer, anchors, times)
    except Exception:  # A damaged certificate can make the parser raise anything.
        return replace(reading.signature, trust_note="its certificate is damaged")
    return replace(reading.signature, trusted=trust.trusted, trust_note=trust.note)


def _proven_time(stamper: Signer, anchors: Sequence[Any]) -> datetime | None:
    """RFC 3161, 2.3: only a key that was issued for time stamps proves a time. Else a signer could stamp for itself."""
    purposes = stamper.certificate.extended_key_usage_value
    if purposes and "time_stamping" in purposes.native and judge_signer(stamper, anchors).trusted:
        return stamper.claimed_time
    return None


def signature_faults(signatures: Sequence[Signature]) -> list[str]:
    return list(dict.fromkeys(signature.fault or _BROKEN for signature in signatures if not signature.vouches))


def trust_faults(signatures: Sequence[Signature]) -> Iterator[str]:
    """For a reader who requires a trusted signature."""
    if not any(signature.trusted for signature in signatures):
        yield "The file has no signature of a signer that you trust."
        for signature in signatures:
            if signature.trust_note:
                yield f"The signature of {signature.signer} is not trusted: {signature.trust_note}."


def signature_lines(signatures: Sequence[Signature]) -> list[str]:
    """What `metro verify` prints of them."""
    lines = [_line(signature) for signature in signatures if signature.intact]
    if all(signature.time_stamp for signature in signatures):
        return ["The file is not signed.", *lines]
    return lines


def _line(signature: Signature) -> str:
    if not signature.vouches:  # With no name or fingerprint, which a reader could take for an endorsement.
        return "A signature was made for an earlier state of the file, and does not vouch for this one."
    if signature.time_stamp:
        return f"Time-stamped by {signature.signer}, which does not show who issued the file."
    signed = f"Signed by {signature.signer}, SHA-256 {signature.fingerprint}"
    if signature.trusted and signature.trust_note:
        return f"{signed}, whom you trust: {signature.trust_note}."
    if signature.trusted:
        return f"{signed}, whom you trust."
    if signature.trust_note:
        return f"{signed}. Not trusted: {signature.trust_note}."
    return f"{signed}. Check that fingerprint with the issuer, or use --trust."
