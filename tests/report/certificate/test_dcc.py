import subprocess
import sys

import pytest
from lxml import etree
from support import campaign, certify, edit, pages

from metro.files.disk.pdf import read_pdf


def texts(folder, tag):
    return [each.text for each in etree.parse(folder / "certificate.xml").iterfind(f".//{{*}}{tag}")]


def assert_valid(shared, folder):
    command = [sys.executable, shared.parent / "tools/validate_dcc.py", folder / "certificate.xml"]
    found = subprocess.run(command, capture_output=True, text=True, check=False)
    assert found.returncode == 0, found.stdout


def assert_as_printed(folder):
    (kelvin, values), (expanded,) = texts(folder, "valueXMLList"), texts(folder, "valueExpandedMUXMLList")
    printed = " ".join(pages(folder / "certificate.pdf")).split()
    rows = {(printed[at], *printed[at + 2 : at + 4]) for at in range(len(printed))}
    assert set(zip(kelvin.split(), values.split(), expanded.split(), strict=True)) <= rows
    assert (
        read_pdf(folder / "certificate.pdf").attachments["certificate.xml"] == (folder / "certificate.xml").read_bytes()
    )


@pytest.fixture(scope="module")
def sparse(tmp_path_factory):
    path = campaign(folder := tmp_path_factory.mktemp("dcc"), levels=(300,))
    edit(path, "measured = 2026-03-01", 'country = "jp"\nreplaces = " T-0 "\nreissue_reason = "a <b> & ]]>"')
    edit(path, 'issuer = "Test Laboratory"', "")
    certify(path, folder / "out")
    return folder / "out"


def test_text_stays_text_and_the_limits_are_stated(sparse):
    assert_as_printed(sparse)
    assert {"a <b> & ]]>", "Draft: not issued."} <= set(texts(sparse, "content"))
    assert any("the uncertainty is understated" in text for text in texts(sparse, "content"))
    assert texts(sparse, "countryCodeISO3166_1") == ["JP"]


def test_a_sparse_campaign_meets_the_schema(shared, sparse):
    assert_valid(shared, sparse)


@pytest.mark.parametrize("name", ["simulated-graphite", "tungsten"])
def test_the_shared_campaigns_meet_the_schema_and_verify(shared, run, tmp_path, name):
    certify(shared / name, tmp_path)
    assert_valid(shared, tmp_path)
    assert_as_printed(tmp_path)
    assert run("verify", tmp_path / "certificate.pdf").status == 0
