import json
import os
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

from metro import InputError, MetroWarning
from metro.files.disk import lock, output
from metro.files.disk.output import publish, publish_named
from metro.files.disk.written import RECORD


@pytest.fixture(params=["this system", "simulated Windows"])
def system(request, monkeypatch):
    if request.param == "simulated Windows":
        monkeypatch.setattr(sys, "platform", "win32")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != RECORD}


def certificate_set(status, content=b"content"):
    results = json.dumps({"certificate": {"status": status}}).encode()
    return dict.fromkeys(("certificate.pdf", "certificate.xml", "evidence.zip"), content) | {"results.json": results}


def test_a_failed_move_is_undone(tmp_path, monkeypatch, system):
    publish(tmp_path, {"a": b"old", "c": b"old", "gone": b"old"})
    (tmp_path / "mine").write_bytes(b"mine")
    record = (tmp_path / RECORD).read_bytes()
    replace = Path.replace

    def locked(path, target):
        if path.name == "c":
            raise PermissionError(13, "Permission denied", str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Earlier output is unchanged"):
        publish(tmp_path, {"gone": None, "mine": b"new"} | dict.fromkeys("abc", b"new"))
    assert contents(tmp_path) == {"a": b"old", "c": b"old", "gone": b"old", "mine": b"mine"}
    assert (tmp_path / RECORD).read_bytes() == record


def test_an_input_is_never_replaced(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="an input would be overwritten"):
        publish(tmp_path, {"a": b"new"}, [tmp_path / "a"])
    assert (tmp_path / "a").read_text() == "mine"


def test_a_users_file_and_an_edited_one_are_kept(tmp_path, system):
    (tmp_path / "budget.xlsx").write_bytes(b"mine")
    with pytest.warns(MetroWarning, match=r"kept as budget\.kept-1\.xlsx"):
        publish(tmp_path, {"budget.xlsx": b"1", "report.html": b"1"})
    (tmp_path / "budget.xlsx").write_bytes(b"edited")
    with pytest.warns(MetroWarning, match=r"kept as budget\.kept-2\.xlsx"):
        publish(tmp_path, {"budget.xlsx": b"2", "report.html": b"2"})
    kept = {"budget.kept-1.xlsx": b"mine", "budget.kept-2.xlsx": b"edited"}
    assert contents(tmp_path) == {"budget.xlsx": b"2", "report.html": b"2", **kept}


def test_untouched_output_of_several_commands_is_replaced_in_silence(tmp_path, system):
    with warnings.catch_warnings(action="error"):
        for content in (b"1", b"2", b"3"):
            publish(tmp_path / "out", {"a": content, "b": content})
            publish(tmp_path / "out", {"c": content})
    assert contents(tmp_path / "out") == dict.fromkeys("abc", b"3")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


@pytest.mark.parametrize("record", [b"", b"[]", b'{"sha256": 1}', b"\xff"])
def test_with_a_damaged_record_all_that_would_be_lost_is_kept(tmp_path, record):
    publish(tmp_path, {"a": b"old", "b": b"same"})
    (tmp_path / RECORD).write_bytes(record)
    publish(tmp_path, {"a": b"new", "b": b"same"})
    assert contents(tmp_path) == {"a": b"new", "a.kept-1": b"old", "b": b"same"}


def test_a_file_that_was_not_made_takes_the_earlier_one_away(tmp_path, system):
    publish(tmp_path, {"a": b"old", "b": b"old"})
    (tmp_path / "c").write_bytes(b"mine")
    assert publish(tmp_path, {"a": None, "b": b"new", "c": None}) == [tmp_path / "b"]
    assert contents(tmp_path) == {"b": b"new", "c.kept-1": b"mine"}


def test_what_an_earlier_run_left_of_the_family_is_taken_away_and_an_edited_file_is_kept(tmp_path):
    publish(tmp_path, {"part-1": b"old", "part-2": b"old", "part-3": b"old", "other": b"old"})
    (tmp_path / "part-3").write_bytes(b"edited")
    (tmp_path / "part-4").write_bytes(b"mine")
    publish(tmp_path, {"part-1": b"new"}, family=r"part-\d")
    assert contents(tmp_path) == {
        "part-1": b"new",
        "part-3.kept-1": b"edited",
        "part-4.kept-1": b"mine",
        "other": b"old",
    }


def test_a_folder_in_the_way_is_not_replaced(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/mine").write_bytes(b"mine")
    with pytest.raises(InputError, match="a: cannot be written"):
        publish(tmp_path, {"a": b"new", "b": b"new"})
    assert (tmp_path / "a/mine").read_bytes() == b"mine"


def test_a_named_file_is_replaced_unless_it_has_the_name_of_a_certificates_file(tmp_path):
    for name in ("table.csv", "budget.xlsx"):
        (tmp_path / name).write_bytes(b"mine")
    publish_named({tmp_path / "table.csv": b"new"}, ())
    assert not (tmp_path / RECORD).exists()
    publish_named({tmp_path / "budget.xlsx": b"new"}, ())
    assert contents(tmp_path) == {"table.csv": b"new", "budget.xlsx": b"new", "budget.kept-1.xlsx": b"mine"}


@pytest.mark.parametrize("exists", [True, False])
def test_a_certificate_that_is_issued_while_a_run_waits_is_not_replaced(tmp_path, monkeypatch, system, exists):
    folder = tmp_path / "out"
    if exists:
        folder.mkdir()

    @contextmanager
    def locked_after_another_run(path):
        monkeypatch.setattr(output, "locked", lock.locked)
        publish(folder, certificate_set("issued"))
        with lock.locked(path):
            yield

    monkeypatch.setattr(output, "locked", locked_after_another_run)
    with pytest.raises(InputError, match="never overwritten"):
        publish(folder, certificate_set("draft", b"draft"))
    assert contents(folder) == certificate_set("issued")


def test_of_several_runs_at_once_only_one_issues(tmp_path, system):
    sets = [certificate_set("issued", bytes([number])) for number in range(4)]
    with ThreadPoolExecutor(len(sets)) as threads:
        runs = [threads.submit(publish, tmp_path / "out", files) for files in sets]
    done = [files for files, run in zip(sets, runs, strict=True) if not run.exception()]
    assert done == [contents(tmp_path / "out")]
    assert all("never overwritten" in str(run.exception()) for run in runs if run.exception())


def test_a_lock_file_that_stays_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(lock, "_PAUSE", 0)
    (tmp_path / lock.LOCK_FILE).touch()
    with pytest.raises(InputError, match="metro-lock: another run is writing"):
        publish(tmp_path, {"a": b"new"})
    assert not (tmp_path / "a").exists()


def test_no_output_passes_through_an_owner_only_folder(tmp_path, monkeypatch, system):
    """Windows gives such a folder's access list to its files, and they keep it when they are moved."""
    modes, mkdir = [], os.mkdir

    def noted(path, mode=0o777):
        modes.append(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", noted)
    for content in (b"first", b"second"):
        publish(tmp_path / "out", {"a": content, "b": content})
    assert set(modes) == {0o777}
