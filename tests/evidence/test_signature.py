import io

import pytest
from pypdf import PdfWriter
from support import campaign, key_files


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
