from pathlib import Path

import pytest

from metro import InputError
from metro.files.disk.output import publish


def test_a_failed_move_is_undone(tmp_path, monkeypatch):
    publish(tmp_path, {"a": b"old", "c": b"old"})
    replace = Path.replace

    def locked(path, target):
        if target.name == "c":
            raise PermissionError(13, "Permission denied", str(target))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Earlier output is unchanged"):
        publish(tmp_path, dict.fromkeys("abc", b"new"))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old", "c": b"old"}


def test_an_input_is_never_replaced(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="an input would be overwritten"):
        publish(tmp_path, {"a": b"new"}, [tmp_path / "a"])
    assert (tmp_path / "a").read_text() == "mine"
