import json
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock

import pytest

from metro import InputError, MetroWarning
from metro.files.disk import lock, output
from metro.files.disk.output import publish, publish_named
from metro.files.disk.written import RECORD
from metro.files.editing.text_file import TextFile


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != RECORD}


def certificate_set(status, content=b"content"):
    results = json.dumps({"certificate": {"status": status}}).encode()
    return dict.fromkeys(("certificate.pdf", "certificate.xml", "evidence.zip"), content) | {"results.json": results}


def test_a_failed_move_is_undone(tmp_path, monkeypatch):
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


def test_a_users_file_and_an_edited_one_are_kept(tmp_path):
    (tmp_path / "budget.xlsx").write_bytes(b"mine")
    with pytest.warns(MetroWarning, match=r"kept as budget\.kept-1\.xlsx"):
        publish(tmp_path, {"budget.xlsx": b"1", "report.html": b"1"})
    (tmp_path / "budget.xlsx").write_bytes(b"edited")
    with pytest.warns(MetroWarning, match=r"kept as budget\.kept-2\.xlsx"):
        publish(tmp_path, {"budget.xlsx": b"2", "report.html": b"2"})
    kept = {"budget.kept-1.xlsx": b"mine", "budget.kept-2.xlsx": b"edited"}
    assert contents(tmp_path) == {"budget.xlsx": b"2", "report.html": b"2", **kept}


def test_untouched_output_of_several_commands_is_replaced_in_silence(tmp_path):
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


def test_a_file_that_was_not_made_takes_the_earlier_one_away(tmp_path):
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
def test_a_certificate_that_is_issued_while_a_run_waits_is_not_replaced(tmp_path, monkeypatch, exists):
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


def test_of_several_runs_at_once_only_one_issues(tmp_path):
    sets = [certificate_set("issued", bytes([number])) for number in range(4)]
    with ThreadPoolExecutor(len(sets)) as threads:
        runs = [threads.submit(publish, tmp_path / "out", files) for files in sets]
    done = [files for files, run in zip(sets, runs, strict=True) if not run.exception()]
    assert done == [contents(tmp_path / "out")]
    assert all("never overwritten" in str(run.exception()) for run in runs if run.exception())


def test_a_run_waits_for_the_lock_but_not_for_a_file_that_a_killed_run_left(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_PATIENCE", 0.1)
    with ThreadPoolExecutor() as threads, lock.locked(tmp_path):
        assert "another run is writing" in str(threads.submit(publish, tmp_path, {"a": b"new"}).exception())
    assert not (tmp_path / "a").exists()
    (tmp_path / lock.LOCK_FILE).touch()
    publish(tmp_path, {"a": b"new"})
    assert contents(tmp_path) == {"a": b"new"}


def test_the_lock_excludes_although_its_file_comes_and_goes(tmp_path):
    (counter := tmp_path / "count").write_text("0")

    def count(_):
        with lock.locked(tmp_path):
            counter.write_text(str(int(counter.read_text()) + 1))

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(count, range(400)))
    assert counter.read_text() == "400"


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() != 0, reason="only root can make another's file")
@pytest.mark.parametrize("way", ["edit", "edit by a colleague", "output"])
def test_a_save_keeps_owner_group_and_mode(tmp_path, monkeypatch, way):
    (path := tmp_path / "a.toml").write_text("old")
    os.chown(path, 1234, 4321)
    path.chmod(0o640)
    if way == "edit by a colleague":
        monkeypatch.setattr(os, "chown", Mock(side_effect=PermissionError))
    if way == "output":
        publish(tmp_path, {path.name: b"new"}, keep=False)
    else:
        TextFile.read(path).save(b"new")
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 4321, 0o640)
    assert contents(tmp_path) == {path.name: b"new"}


def test_no_output_passes_through_an_owner_only_folder(tmp_path, monkeypatch):
    """Windows gives such a folder's access list to its files, and they keep it when they are moved."""
    modes, mkdir = [], os.mkdir

    def noted(path, mode=0o777):
        modes.append(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", noted)
    for content in (b"first", b"second"):
        publish(tmp_path / "out", {"a": content, "b": content})
    assert set(modes) == {0o777}
