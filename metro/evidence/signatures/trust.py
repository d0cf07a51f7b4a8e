"""Whether a signer's X.509 certificate is trusted, and why not. Nothing is fetched, so revocation is not checked."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

_SIGNING_USAGES = {"digital_signature", "non_repudiation"}  # RFC 5280, 4.2.1.3. Authorities set either, or both.
_CLOCK_ERROR = timedelta(minutes=5)  # A new certificate must not fail because two computers' clocks differ.
_LONGEST_NAME = 300


@dataclass(frozen=True)
class Signer:
    certificate: Any
    chain: Sequence[Any]  # The other certificates that the signature carries.
    claimed_time: datetime | None  # By the signer's own clock, so it can tell against a signature, but not for it.
    weak_algorithm: bool


@dataclass(frozen=True)
class Trust:
    trusted: bool
    note: str = ""  # Why not, or what qualifies the trust.


def printable_name(name: Any) -> str:
    """Anybody can choose a name, so it must not be able to begin a line of the verdict."""
    text = name.human_friendly[:_LONGEST_NAME]
    return "".join(character if character.isprintable() else " " for character in text)


def usage_fault(certificate: Any) -> str:
    usage = certificate.key_usage_value
    if usage is None or usage.native & _SIGNING_USAGES:
        return ""
    allowed = ", ".join(sorted(str(name).replace("_", " ") for name in usage.native)) or "none"
    return f"its certificate's key usage ({allowed}) does not allow signing"


def validity_fault(certificate: Any, moment: datetime) -> str:
    if moment > certificate.not_valid_after:
        return f"its certificate expired on {certificate.not_valid_after:%Y-%m-%d}"
    if moment + _CLOCK_ERROR < certificate.not_valid_before:
        return f"its certificate is not valid until {certificate.not_valid_before:%Y-%m-%d %H:%M} UTC"
    return ""


def judge_signer(signer: Signer, anchors: Sequence[Any], proven_times: Sequence[datetime] = ()) -> Trust:
    """`proven_times` are those of trusted time stamps, at each of which the signature existed."""
    certificate = signer.certificate
    now = datetime.now(UTC)
    if not anchors:
        return Trust(False)
    if signer.weak_algorithm:
        return Trust(False, "it was made with a key or a digest that is too weak to rule out forgery")
    if fault := usage_fault(certificate):
        return Trust(False, fault)
    expired = now > certificate.not_valid_after
    if not expired and (fault := validity_fault(certificate, now)):
        return Trust(False, fault)
    if signer.claimed_time and (fault := validity_fault(certificate, signer.claimed_time)):
        return Trust(False, f"it is dated {signer.claimed_time:%Y-%m-%d}, but {fault}")
    if any(anchor.sha256 == certificate.sha256 for anchor in anchors):
        if expired:
            return Trust(True, f"{validity_fault(certificate, now)}, but is the very one that you named")
        return Trust(True)
    return _judge_chain(signer, anchors, now, proven_times)


def _judge_chain(signer: Signer, anchors: Sequence[Any], now: datetime, proven_times: Sequence[datetime]) -> Trust:
    from pyhanko_certvalidator import errors

    error = _chain_error(signer, anchors, now)
    if error is None:
        return Trust(True)
    if isinstance(error, errors.ExpiredError):
        whose = "its certificate" if error.is_ee_cert else "the certificate of an authority above it"
        expiry = f"{whose} expired on {error.expired_dt:%Y-%m-%d}"
        for moment in proven_times:
            if _chain_error(signer, anchors, moment) is None:
                return Trust(True, f"{expiry}, but a time stamp that you trust shows it signed by {moment:%Y-%m-%d}")
        return Trust(
            False,
            f"trust cannot be established, because {expiry} and no time stamp that you trust shows that it signed "
            "before then. That is no sign of forgery: get the signer's own certificate from the issuer, "
            "and name it with --trust",
        )
    if isinstance(error, errors.NotYetValidError):
        return Trust(False, f"the certificate of an authority above it is not valid until {error.valid_from:%Y-%m-%d}")
    if isinstance(error, errors.DisallowedAlgorithmError):
        return Trust(False, "its certificate was issued with a key or a digest that is too weak to rule out forgery")
    if signer.certificate.self_issued:
        return Trust(False, "its certificate is self-signed, and is not one that you named with --trust")
    issuer = printable_name(signer.certificate.issuer)
    if isinstance(error, errors.PathBuildingError):
        return Trust(False, f"its certificate has another issuer ({issuer}), with no chain to an authority you trust")
    return Trust(False, f"the chain from its certificate to its issuer ({issuer}) is not valid: {str(error)[:300]!r}")


def _chain_error(signer: Signer, anchors: Sequence[Any], moment: datetime) -> Exception | None:
    """RFC 5280's validation of the path from the signer to an anchor, at that moment."""
    from pyhanko_certvalidator import CertificateValidator, ValidationContext

    # The library lets any anchor issue certificates, even one that says it is no authority.
    authorities = [anchor for anchor in anchors if anchor.ca or anchor.basic_constraints_value is None]
    context = ValidationContext(
        trust_roots=authorities, allow_fetching=False, moment=moment, time_tolerance=_CLOCK_ERROR
    )
    try:
        asyncio.run(CertificateValidator(signer.certificate, signer.chain, context).async_validate_path())
    except Exception as error:  # A damaged certificate can make the parser raise anything.
        return error
    return None
