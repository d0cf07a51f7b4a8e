"""The register refuses a second, different certificate under one number and version."""

import json

import pytest
from support import DATA, campaign, certify, edit

from metro import InputError
from metro.files.disk.register import Entry, register_text, registered

FIRST = Entry("T-1", "1", "2026-04-01", "Simulated solid", "a" * 64)


def numbers(path):
    return [(row["number"], row["version"]) for row in json.loads(path.read_text("utf-8"))["certificates"]]


@pytest.mark.slow
def test_a_number_is_issued_once(tmp_path, run):
    assert run("init", tmp_path / "laboratory").status == 0
    register = tmp_path / "laboratory" / "register.json"
    path = campaign(tmp_path / "job", thicknesses=(2.0,), points=200)
    edit(path, "[certificate]", '[certificate]\nregister = "../laboratory/register.json"')
    certify(path, tmp_path / "draft")
    assert numbers(register) == []
    edit(path, '"draft"', '"issued"')
    certify(path, tmp_path / "first")
    certify(path, tmp_path / "copy")
    assert numbers(register) == [("T-1", "1")]
    edit(path, '"Discs."', '"Other discs."')
    with pytest.raises(InputError, match="T-1, version 1, was issued on 2026-04-01 with other content"):
        certify(path, tmp_path / "second")
    assert not (tmp_path / "second").exists()
    register.unlink()
    assert run("verify", tmp_path / "first" / "certificate.pdf").status == 0


@pytest.mark.parametrize("kind", ["reference-material", "test"])
def test_new_campaigns_share_the_register_in_the_folder_above(tmp_path, run, kind):
    assert "guards this campaign only" in run("init", tmp_path / "first", "--kind", kind).out
    (tmp_path / "first/register.json").rename(tmp_path / "register.json")
    assert run("init", tmp_path / "second", "--kind", kind).status == 0
    assert 'register = "../register.json"' in (tmp_path / "second/campaign.toml").read_text("utf-8")
    assert not (tmp_path / "second/register.json").exists()


@pytest.mark.parametrize(("number", "version"), [("T-1", "2"), ("T-2", "1")])
def test_nothing_is_issued_before_what_it_replaces(tmp_path, number, version):
    (path := tmp_path / "register.json").write_bytes(register_text([FIRST]))
    with (
        pytest.raises(InputError, match="is before that of certificate T-1, version 1"),
        registered(path, Entry(number, version, "2026-03-31", "", "b"), "T-1"),
    ):
        pass
    with registered(path, Entry("T-3", "1", "2026-03-31", "", "b")):
        assert numbers(path) == [("T-1", "1"), ("T-3", "1")]


def test_a_register_of_format_1_is_read_and_spelling_makes_no_new_number(tmp_path):
    (path := tmp_path / "register.json").write_bytes((DATA / "register-format-1.json").read_bytes())
    with pytest.raises(InputError, match="other content"), registered(path, Entry("t - 1", "1", "", "", "b")):
        pass
    with registered(path, Entry("T-1", "2", "2026-04-01", "", "b")):
        assert numbers(path) == [("T-1", "1"), ("T-1", "2")]


def test_the_number_is_given_back_if_the_writing_fails(tmp_path):
    (path := tmp_path / "register.json").write_bytes(register_text([]))
    with pytest.raises(OSError, match="full"), registered(path, FIRST):
        raise OSError("full")
    assert numbers(path) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "not there"), (b"", "damaged"), (register_text([FIRST])[:-30], "damaged"), (b'{"format": 2}', "format")],
)
def test_a_register_that_cannot_be_trusted_stops_the_issue(tmp_path, content, cause):
    path = tmp_path / "register.json"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=cause), registered(path, FIRST):
        pass
    assert (path.read_bytes() if path.exists() else None) == content
