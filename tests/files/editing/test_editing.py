"""Edits change what is meant, and leave every other byte of a user's file as it was."""

import os
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metro.errors import InputError
from metro.files.campaign.drafting.starter_files import packaged
from metro.files.campaign.shots_table import read_shots
from metro.files.editing.shots_edit import ShotsText
from metro.files.editing.text_file import ChangedOutside, TextFile, save_together
from metro.files.editing.toml_edit import with_value

STARTER = packaged("test-report.toml").decode()


def is_within(lines, others):
    remaining = iter(others)
    return all(line in remaining for line in lines)


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        (("certificate", "number"), "7"),
        (("certificate", "accept", "odd_level"), "Seen."),
        (("material", "density"), {"value": "2 g/cm³", "half_width": "1 %"}),
        (("material", "transitions"), []),
        (("contributions", "my term"), {"half_width": "1 %"}),
        (("checks",), {"history": "checks.json"}),
        (("specimens", 1), {"id": "B", "thickness": []}),
        (("samples",), [{"name": "Batch", "specimens": ["A"]}]),
    ],
)
def test_a_new_key_only_adds_lines(keys, value):
    edited = with_value(STARTER, keys, value)
    found = tomllib.loads(edited)
    for key in keys:
        found = found[key]
    assert found == value
    assert is_within(filter(None, STARTER.splitlines()), edited.splitlines())


def test_a_changed_key_keeps_its_place_spelling_and_comment():
    text = '[Pulse]\nWidth = "1 ms"  # by photodiode\norigin = { half_width = "2 us", note = "x" }\n'
    assert with_value(text, ("pulse", "width"), "2 ms") == text.replace("1 ms", "2 ms")
    assert with_value(text, ("pulse", "origin"), {"half_width": "3 us", "note": "x"}) == text.replace("2 us", "3 us")
    assert "# by photodiode" in with_value(text, ("pulse", "width"), None)


@given(st.text(st.characters(exclude_categories=["Cs", "Cc"]) | st.sampled_from('"\\\n#[]='), max_size=30))
def test_any_text_stays_text(text):
    expected = tomllib.loads(STARTER)
    expected["certificate"]["customer"] = text
    assert tomllib.loads(with_value(STARTER, ("certificate", "customer"), text)) == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_german_table_keeps_its_encoding_line_ends_and_comments(tmp_path, encoding):
    text = '# Meßreihe\r\nfile;temperature/°C;note\r\na.csv;25,5;\r\nb.csv;100;"so; gewollt"\r\n'
    path = tmp_path / "shots.csv"
    path.write_bytes(text.encode(encoding))
    file = TextFile.read(path)
    table = ShotsText(file.text)
    table.set(3, "temperature", table.checked("temperature", "26.25"))
    save_together({file: table.text})
    assert path.read_bytes() == text.replace("25,5", "26,25").encode(encoding)
    assert read_shots(path, ["A"])[0].stated.temperature == pytest.approx(299.4)


@pytest.mark.parametrize(
    ("column", "typed", "cause"),
    [
        ("temperature", "-3", "absolute zero"),
        ("temperature", "3 kg", "not a unit of temperature"),
        ("temperature", "1,200", "1,200"),
        ("note", "=1+1", "spreadsheet"),
    ],
)
def test_a_bad_cell_is_refused(column, typed, cause):
    with pytest.raises(InputError, match=cause):
        ShotsText("file,temperature/K\na.csv,300.5\n").checked(column, typed)


def test_a_change_at_the_last_moment_is_not_overwritten_and_undoes_the_rest(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text("old\n")
    files = [TextFile.read(tmp_path / name) for name in "ab"]
    (tmp_path / "b").write_text("outside\n")
    with pytest.raises(ChangedOutside):
        save_together(dict.fromkeys(files, "new\n"))
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old\n", "b": "outside\n"}


def test_a_full_disk_leaves_the_file_whole(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old\n")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space"):
        TextFile.read(tmp_path / "a").save(b"new\n")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old\n"}
