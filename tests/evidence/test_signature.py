import io
import random
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pytest
from asn1crypto import keys
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from forging import bounds_of
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers, timestamps
from pyhanko.sign.validation import DocumentSecurityStore
from pypdf import PdfWriter
from support import campaign, certify, key_files

from metro.errors import InputError
from metro.evidence.signatures import checking
from metro.evidence.signatures.checking import (
    check_signatures,
    read_certificates,
    signature_faults,
    signature_lines,
    trust_faults,
)
from metro.evidence.signatures.signing import signer

RELEASED = Path(__file__).parents[1] / "data/certificates/0.1.0"
UNSIGNED = (RELEASED / "nmij.pdf").read_bytes()
SIGNED = (RELEASED / "signed.pdf").read_bytes()
[ISSUER] = read_certificates((RELEASED / "signer.pem").read_bytes())
CORNER = (400, 5, 590, 25)
IN_2021 = datetime(2021, 6, 1, tzinfo=UTC)
USAGES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment", "key_agreement"),
    *("key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


@dataclass
class Key:
    private: object
    certificate: x509.Certificate
    chain: list

    @property
    def p12(self):
        unlocked = serialization.NoEncryption()
        return pkcs12.serialize_key_and_certificates(b"key", self.private, self.certificate, self.chain, unlocked)

    @property
    def pem(self):
        return self.certificate.public_bytes(serialization.Encoding.PEM)

    @property
    def anchor(self):
        return read_certificates(self.pem)[0]


def new_key(name, issuer=None, private=None, years=(2020, 2099), usage=None, extension=None):
    private = private or ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    above = issuer.certificate.subject if issuer else subject
    start, end = (datetime(year, 1, 1) for year in years)
    builder = x509.CertificateBuilder(above, subject, private.public_key(), x509.random_serial_number(), start, end)
    if usage:
        builder = builder.add_extension(x509.KeyUsage(**{name: name == usage for name in USAGES}), critical=True)
    if extension:
        builder = builder.add_extension(extension, critical=True)
    certificate = builder.sign(issuer.private if issuer else private, hashes.SHA256())
    return Key(private, certificate, [issuer.certificate] if issuer else [])


IS_AUTHORITY = x509.BasicConstraints(ca=True, path_length=None)
AUTHORITY = new_key("Authority", extension=IS_AUTHORITY)
SECOND = new_key("Second")
STAMPS = new_key(
    "Stamps",
    private=rsa.generate_private_key(65537, 2048),
    extension=x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]),
)


def writer_of(pdf):
    return IncrementalPdfFileWriter(io.BytesIO(pdf), strict=False)


def countersigned(pdf, key=SECOND, box=None, when=None, stamper=None, name=None, digest=None):
    name = name or f"Signature {len(pdf)}"
    about = signers.PdfSignatureMetadata(name, md_algorithm=digest, subfilter=fields.SigSeedSubFilter.PADES)
    identity = signers.SimpleSigner.load_pkcs12_data(key.p12, [])
    field = fields.SigFieldSpec(name, box=box) if box else None
    with pytest.MonkeyPatch.context() as patch:
        if when:
            clock = type("Clock", (datetime,), {"now": staticmethod(lambda tz=None: when)})
            patch.setattr("pyhanko.sign.signers.pdf_signer.datetime", clock)
        return signers.sign_pdf(writer_of(pdf), about, identity, stamper, field).getvalue()


def stamper(when=None, key=STAMPS):
    encoding, layout = serialization.Encoding.DER, serialization.PrivateFormat.PKCS8
    private = keys.PrivateKeyInfo.load(key.private.private_bytes(encoding, layout, serialization.NoEncryption()))
    return timestamps.DummyTimeStamper(key.anchor, private, fixed_dt=when)


def stamped(pdf, when=None, key=STAMPS):
    return signers.PdfTimeStamper(stamper(when, key)).timestamp_pdf(writer_of(pdf), "sha256").getvalue()


def with_validation_data(pdf):
    stream = io.BytesIO(pdf)
    DocumentSecurityStore.add_dss(stream, str(len(pdf)).encode(), certs=[STAMPS.anchor, SECOND.anchor])
    return stream.getvalue()


def updated(pdf, edit):
    writer = writer_of(pdf)
    edit(writer)
    writer.write(stream := io.BytesIO())
    return stream.getvalue()


def verdict(pdf, *anchors):
    signatures = check_signatures(pdf, anchors)
    return signatures, " ".join([*signature_faults(signatures), *(trust_faults(signatures) if anchors else ())])


def pdf_object(text):
    return generic.read_object(io.BytesIO(text.encode() + b" "), generic.TrailerReference(None))


def first_page(writer):
    page = writer.find_page_for_modification(0)[0]
    writer.mark_update(page)
    return page.get_object()


def overwrite(writer, reference, data):
    writer.objects[reference.generation, reference.idnum] = generic.StreamObject(stream_data=data)


def replace_content(writer):
    overwrite(writer, first_page(writer).raw_get("/Contents"), b"0 0 99 99 re f")


def replace_font(writer):
    font = next(iter(first_page(writer)["/Resources"]["/Font"].values())).get_object()
    overwrite(writer, font.raw_get("/ToUnicode"), b"")


def replace_resources(writer):
    first_page(writer)["/Resources"] = pdf_object("<< >>")


def crop_page(writer):
    first_page(writer)["/CropBox"] = pdf_object("[0 0 300 300]")


def drop_page(writer):
    tree = writer.root["/Pages"]
    tree["/Kids"].pop()
    tree["/Count"] = generic.NumberObject(tree["/Count"] - 1)
    writer.update_container(tree)


def replace_attachment(writer):
    attachment = writer.root["/Names"]["/EmbeddedFiles"]["/Names"][1]
    overwrite(writer, attachment["/EF"].raw_get("/F"), b"other")


def add_annotation(writer):
    note = pdf_object("<< /Subtype /FreeText /Rect [0 0 99 99] /Contents (99) >>")
    writer.register_annotation(writer.find_page_for_modification(0)[0], writer.add_object(note))


def add_field(writer, field):
    form = writer.root["/AcroForm"]
    form["/Fields"].append(writer.add_object(field))
    writer.update_container(form["/Fields"])


def add_text_field(writer):
    add_field(writer, pdf_object("<< /FT /Tx /T (Value) /V (99) >>"))


def add_empty_signature_field(writer):
    fields.append_signature_field(writer, fields.SigFieldSpec("Empty", box=CORNER))


def show_signature_elsewhere(writer):
    field = pdf_object("<< /FT /Sig /T (Copy) /Subtype /Widget /Rect [0 0 99 99] >>")
    field["/V"] = writer.root["/AcroForm"]["/Fields"][0].raw_get("/V")
    add_field(writer, field)


def drop_signatures(writer):
    listed = writer.root["/AcroForm"]["/Fields"]
    listed.clear()
    writer.update_container(listed)


def add_script(writer):
    writer.root["/OpenAction"] = pdf_object("<< /S /JavaScript /JS (1) >>")
    writer.update_root()


def retitle(writer):
    writer.set_info(pdf_object("<< /Title (Another) >>"))


EDITS = {
    replace_content: "the pages",
    replace_font: "the pages",
    replace_resources: "the pages",
    crop_page: "the pages",
    drop_page: "the pages",
    replace_attachment: "the attachments",
    add_annotation: "the annotations",
    add_text_field: "the form fields",
    add_empty_signature_field: "the form fields",
    show_signature_elsewhere: "the form fields",
    drop_signatures: "the form fields",
    add_script: "the document's catalogue",
    retitle: "the title, author or subject",
}


@pytest.mark.slow
def test_a_signature_is_made_and_checked(run, tmp_path, monkeypatch):
    (key, own), (_, namesake) = key_files(tmp_path, "own"), key_files(tmp_path, "namesake")
    monkeypatch.setenv("METRO_PASSPHRASE", "open sesame")
    assert run("certify", campaign(tmp_path, (2.0,), (300,)), "--out", tmp_path / "out", "--sign", key).status == 0
    pdf = tmp_path / "out/certificate.pdf"
    content = pdf.read_bytes()
    assert b"/ETSI.CAdES.detached" in content
    found = run("verify", pdf, "--trust", own)
    assert found.status == 0 and "Test Laboratory" in found.out and "whom you trust" in found.out
    assert "no signature of a signer that you trust" in run("verify", pdf, "--trust", namesake).out
    pdf.write_bytes(content.replace(b"%PDF-1.7", b"%PDF-1.6"))
    assert "signature is broken" in run("verify", pdf).out
    later = PdfWriter(io.BytesIO(content), incremental=True)
    later.add_attachment("more.txt", b"more")
    later.write(pdf)
    found = run("verify", pdf)
    assert found.status == 1 and "added to the file after it was signed" in found.out


@pytest.mark.parametrize(("passphrase", "cause"), [("wrong", "passphrase is wrong"), (None, "set METRO_PASSPHRASE")])
def test_nothing_is_written_without_the_passphrase(run, tmp_path, monkeypatch, passphrase, cause):
    monkeypatch.setenv("METRO_PASSPHRASE", passphrase) if passphrase else monkeypatch.delenv("METRO_PASSPHRASE", False)
    found = run("certify", campaign(tmp_path), "--out", tmp_path / "out", "--sign", key_files(tmp_path, "own")[0])
    assert found.status == 2 and cause in found.err and not (tmp_path / "out").exists()


def test_the_signature_of_release_0_1_0_is_trusted():
    [signature], faults = verdict(SIGNED, ISSUER)
    assert not faults and signature.trusted and signature.covers_whole_file


@pytest.mark.slow
@pytest.mark.parametrize("edit", EDITS)
def test_a_second_signature_does_not_cover_up_a_change(edit):
    forged = countersigned(updated(SIGNED, edit))
    for anchors in ([], [ISSUER], [SECOND.anchor]):
        signatures, faults = verdict(forged, *anchors)
        first = signatures[0]
        assert EDITS[edit] in faults
        assert first.intact and not first.vouches and not first.trusted
        assert first.fingerprint not in " ".join(signature_lines(signatures))


@pytest.mark.parametrize("edit", EDITS)
def test_a_change_after_the_last_signature_counts_against_all(edit):
    signatures, faults = verdict(with_validation_data(updated(countersigned(SIGNED), edit)), ISSUER)
    assert EDITS[edit] in faults and not any(signature.vouches for signature in signatures)


def test_a_change_before_the_first_signature_is_what_was_signed():
    [signature], faults = verdict(countersigned(updated(UNSIGNED, crop_page)), SECOND.anchor)
    assert not faults and signature.trusted


def test_a_change_that_was_undone_still_counts():
    def uncrop(writer):
        del first_page(writer)["/CropBox"]

    assert "objects that belong to no" in verdict(countersigned(updated(updated(SIGNED, crop_page), uncrop)))[1]


def test_the_command_fails_replaced_attachments_under_either_key(run, tmp_path):
    later = PdfWriter(io.BytesIO(SIGNED), incremental=True)
    later.add_attachment("more.txt", b"more")
    later.write(stream := io.BytesIO())
    (pdf := tmp_path / "forged.pdf").write_bytes(countersigned(stream.getvalue()))
    (second := tmp_path / "second.pem").write_bytes(SECOND.pem)
    for anchor in (RELEASED / "signer.pem", second):
        outcome = run("verify", pdf, "--trust", anchor)
        assert outcome.status == 1 and "after it was signed: the attachments" in outcome.out
        assert ISSUER.sha256.hex() not in outcome.out


ADDITIONS = {
    "invisible": countersigned,
    "visible": lambda pdf: countersigned(pdf, box=CORNER),
    "prepared field": lambda pdf: countersigned(countersigned(updated(pdf, add_empty_signature_field)), name="Empty"),
    "time stamp": stamped,
    "validation data": with_validation_data,
    "archived": lambda pdf: with_validation_data(stamped(with_validation_data(countersigned(pdf, box=CORNER)))),
}


@pytest.mark.parametrize("addition", ADDITIONS)
def test_countersignatures_and_time_stamps_are_no_change(addition):
    signatures, faults = verdict(ADDITIONS[addition](SIGNED), ISSUER)
    assert not faults and signatures[0].trusted and not signatures[0].covers_whole_file
    assert "whom you trust" in signature_lines(signatures)[0]


@pytest.mark.parametrize("name", ["japanese", "measured", "colours", "own-template"])
def test_every_kind_of_certificate_can_be_countersigned(name):
    pdf = countersigned(countersigned((RELEASED / f"{name}.pdf").read_bytes()), AUTHORITY, box=CORNER)
    signatures, faults = verdict(pdf, SECOND.anchor)
    assert not faults and signatures[0].trusted


@pytest.fixture(scope="module")
def todays(tmp_path_factory):
    """The folder of a certificate of this release, and its PDF."""
    folder = tmp_path_factory.mktemp("todays")
    certify(campaign(folder, (2.0,), points=150), folder / "out")
    return folder / "out", (folder / "out/certificate.pdf").read_bytes()


@pytest.fixture
def verified(todays, run, tmp_path):
    def verified(change, *options):
        folder, pdf = todays
        (tmp_path / "returned.pdf").write_bytes(change(pdf))
        return run("verify", tmp_path / "returned.pdf", "--data", folder, *options)

    return verified


@pytest.mark.parametrize("addition", ADDITIONS)
def test_a_countersignature_leaves_the_digest_of_the_pages_as_it_is(verified, addition):
    found = verified(lambda pdf: ADDITIONS[addition](countersigned(pdf, AUTHORITY)))
    assert found.status == 0 and found.out.startswith("Verified"), found.out


def test_a_visible_signature_is_not_vouched_for(verified):
    found = verified(lambda pdf: countersigned(pdf, box=CORNER), "--strict")
    assert found.status == 1 and "Not checked: what a visible signature shows" in found.out.splitlines()[0]


def test_a_visible_signature_cannot_add_a_digit_to_a_value(verified, todays):
    left, bottom, _, top = bounds_of(todays[1], "99.9")
    found = verified(lambda pdf: countersigned(pdf, box=(left - 30, bottom - 5, left - 1, top + 5)))
    assert found.status == 1 and "over or beside printed figures" in found.out


@pytest.mark.parametrize(
    "edit", [replace_content, replace_font, replace_resources, crop_page, drop_page, add_annotation, add_script]
)
def test_signing_an_altered_page_does_not_make_it_intact(verified, edit):
    found = verified(lambda pdf: countersigned(updated(pdf, edit)))
    assert found.status == 1 and "altered" in found.out


@pytest.mark.parametrize("edit", [add_text_field, add_empty_signature_field])
def test_only_a_signed_field_is_left_out_of_the_digest(verified, edit):
    found = verified(lambda pdf: updated(countersigned(pdf), edit))
    assert found.status == 1 and "What is drawn on" in found.out


def test_a_long_document_with_bookmarks_can_be_countersigned():
    document = PdfWriter()
    for page in range(600):
        document.add_blank_page(595, 842)
        document.add_outline_item(title=f"Level {page}", page_number=page)
    document.write(stream := io.BytesIO())
    signatures, faults = verdict(stamped(countersigned(stream.getvalue())), SECOND.anchor)
    assert not faults and signatures[0].trusted


def test_an_object_that_was_freed_is_a_change():
    content = first_page(writer := writer_of(SIGNED)).raw_get("/Contents").idnum
    trailer = f"/Size {writer.trailer['/Size']} /Root {writer.root_ref.idnum} 0 R /Prev {writer.prev.last_startxref}"
    trailer += f" /Info {writer.trailer.raw_get('/Info').idnum} 0 R"
    update = f"xref\n{content} 1\n0000000000 00001 f \ntrailer\n<< {trailer} >>\nstartxref\n{len(SIGNED)}\n%%EOF\n"
    signatures, faults = verdict(with_validation_data(SIGNED + update.encode()), ISSUER)
    assert "after it was signed" in faults and not signatures[0].vouches


def test_a_time_stamp_is_no_signature():
    signatures, faults = verdict(stamped(UNSIGNED), STAMPS.anchor)
    assert "no signature of a signer that you trust" in faults
    assert signature_lines(signatures)[0] == "The file is not signed."


@pytest.mark.parametrize("addition", [bytes, countersigned, with_validation_data])
def test_appended_bytes_are_a_change(addition):
    pdf = addition(SIGNED)
    for extra in (b"\n\n\n", b"% more", b"9 0 obj null endobj\n" + pdf[pdf.rindex(b"startxref") :]):
        signatures, faults = verdict(pdf + extra, ISSUER)
        assert "after it was signed" in faults and not signatures[0].trusted


def test_objects_that_nothing_uses_are_a_change():
    unlisted = SIGNED + b"9 0 obj null endobj\n"
    unused = updated(SIGNED, lambda writer: writer.add_object(pdf_object("(more)")))
    for pdf in (countersigned(unlisted), unused):
        assert "bytes that belong to no signature" in verdict(pdf)[1]


def test_a_signature_whose_value_is_replaced_in_an_update_is_broken():
    def pad(writer):
        value = writer.root["/AcroForm"]["/Fields"][0]["/V"]
        value["/Contents"] = generic.ByteStringObject(value["/Contents"].original_bytes + bytes(500))
        writer.update_container(value)

    [signature], faults = verdict(updated(SIGNED, pad), ISSUER)
    assert "signature is broken" in faults and not signature.trusted


def test_a_signature_of_an_unknown_kind_is_not_passed_over():
    pdf = countersigned(SIGNED)
    pdf = SIGNED + pdf[len(SIGNED) :].replace(b"CAdES", b"Other")
    assert "cannot be checked" in verdict(pdf, ISSUER)[1]


@pytest.mark.parametrize("limit", ["MOST_SIGNATURES", "MOST_REVISIONS"])
def test_a_file_beyond_the_limits_fails(monkeypatch, limit):
    monkeypatch.setattr(checking, limit, 2)
    signatures, faults = verdict(countersigned(countersigned(SIGNED)))
    assert "No signature was checked" in faults and "limit" in faults and not signature_lines(signatures)


def test_a_damaged_file_gets_a_verdict():
    pdf = countersigned(SIGNED)
    chance = random.Random(1)
    for _ in range(20):
        place = chance.randrange(len(SIGNED) - 8000, len(pdf) - 20)
        assert verdict(pdf[:place] + b"((" + pdf[place + 2 :], ISSUER)[1]
    for damaged in (b"", pdf[:-200], pdf[:5000]):
        assert verdict(damaged, ISSUER)[1]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"usage": "key_encipherment"}, "key usage (key encipherment) does not allow signing"),
        ({"years": (2020, 2022)}, "but its certificate expired on 2022-01-01"),
        ({"years": (2098, 2099)}, "not valid until 2098-01-01"),
        ({"private": rsa.generate_private_key(65537, 1024)}, "too weak"),
    ],
)
def test_an_unfit_key_is_refused_and_its_signature_is_not_trusted(options, reason):
    key = new_key("Laboratory", AUTHORITY, **options)
    with pytest.raises(InputError, match="nobody could trust a signature by this key"):
        signer(key.p12, str)
    for anchor in (key.anchor, AUTHORITY.anchor):
        assert reason in verdict(countersigned(UNSIGNED, key), anchor)[1]


@pytest.mark.parametrize("usage", [None, "digital_signature", "content_commitment"])
def test_a_signer_is_trusted_through_its_authorities(usage):
    key = new_key("Laboratory", new_key("Branch", AUTHORITY, extension=IS_AUTHORITY), usage=usage)
    pdf = countersigned(UNSIGNED, key)
    assert not verdict(pdf, AUTHORITY.anchor)[1]
    assert "another issuer (Common Name: Branch)" in verdict(pdf, SECOND.anchor)[1]


def test_a_namesake_of_the_authority_and_a_mere_signer_issue_nothing():
    namesake = new_key("Authority", extension=IS_AUTHORITY)
    assert "is not valid" in verdict(countersigned(UNSIGNED, new_key("Laboratory", namesake)), AUTHORITY.anchor)[1]
    mere = new_key("Signer", extension=x509.BasicConstraints(ca=False, path_length=None))
    assert "another issuer" in verdict(countersigned(UNSIGNED, new_key("Laboratory", mere)), mere.anchor)[1]
    assert "self-signed" in verdict(SIGNED, SECOND.anchor)[1]


def test_a_signature_outlives_its_certificate():
    key = new_key("Laboratory", AUTHORITY, years=(2020, 2022))
    pdf = countersigned(UNSIGNED, key, when=IN_2021)
    assert not verdict(pdf)[1]
    signatures, faults = verdict(pdf, key.anchor)
    assert not faults and "expired on 2022-01-01" in signature_lines(signatures)[0]
    assert "trust cannot be established, because its certificate expired on 2022" in verdict(pdf, AUTHORITY.anchor)[1]


def test_only_a_trusted_time_stamp_from_before_the_expiry_keeps_a_chain_trusted():
    key = new_key("Laboratory", AUTHORITY, years=(2020, 2022))
    pdf = countersigned(UNSIGNED, key, when=IN_2021)
    for timely in (stamped(pdf, IN_2021), countersigned(UNSIGNED, key, when=IN_2021, stamper=stamper(IN_2021))):
        assert not verdict(timely, AUTHORITY.anchor, STAMPS.anchor)[1]
        assert "cannot be established" in verdict(timely, AUTHORITY.anchor)[1]
    late = stamped(pdf)
    before_signing = countersigned(stamped(UNSIGNED, IN_2021), key, when=IN_2021)
    by_no_stamper = stamped(pdf, IN_2021, new_key("Colleague", AUTHORITY, STAMPS.private))
    for unproven in (late, before_signing, by_no_stamper):
        assert "cannot be established" in verdict(unproven, AUTHORITY.anchor, STAMPS.anchor)[1]


@pytest.mark.parametrize(
    "private",
    [
        STAMPS.private,
        ec.generate_private_key(ec.SECP256R1()),
        ec.generate_private_key(ec.SECP521R1()),
        ed25519.Ed25519PrivateKey.generate(),
        ed448.Ed448PrivateKey.generate(),
    ],
    ids=["RSA", "P-256", "P-521", "Ed25519", "Ed448"],
)
def test_each_kind_of_key_signs(tmp_path, private):
    key = new_key("Laboratory", AUTHORITY, private)
    (pdf := tmp_path / "certificate.pdf").write_bytes(UNSIGNED)
    signer(key.p12, str)(pdf)
    for anchor in (key.anchor, AUTHORITY.anchor):
        [signature], faults = verdict(pdf.read_bytes(), anchor)
        assert not faults and signature.trusted


def test_a_name_cannot_begin_a_line_of_the_verdict():
    signatures, _ = verdict(countersigned(UNSIGNED, new_key("Nobody\nVerified")))
    assert "Nobody Verified" in signature_lines(signatures)[0]


@pytest.mark.parametrize("content", [b"", b"text", SECOND.anchor.dump()[:-40]], ids=["empty", "text", "cut"])
def test_what_is_no_certificate_is_refused(content):
    with pytest.raises(InputError, match=r"no X\.509 certificate"):
        read_certificates(content)
