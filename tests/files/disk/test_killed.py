import os
import sys

import pytest

from metro.files.disk.output import publish
from metro.files.disk.written import RECORD

NAMES = ("certificate.pdf", "results.json", "new.xml")


def killed_at(call, folder):
    """Whether a process that publishes was ended, with no clean-up, before its so-manieth call to the system."""
    if not (child := os.fork()):
        calls = iter(range(1, 10_000))
        sys.addaudithook(lambda event, _: event.startswith(("os.", "open")) and next(calls) == call and os._exit(9))
        try:
            publish(folder, dict.fromkeys(NAMES, b"new"))
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("earlier", [True, False])
def test_a_kill_leaves_the_earlier_output_or_the_new(tmp_path, earlier):
    old, seen = (b"old", b"old", None) if earlier else (None,) * 3, set()
    for call in range(1, 200):
        folder = tmp_path / str(call) / "out"
        if earlier:
            publish(folder, dict.fromkeys(NAMES[:2], b"old"))
        killed = killed_at(call, folder)
        seen.add(tuple((folder / name).read_bytes() if (folder / name).exists() else None for name in NAMES))
        publish(folder, dict.fromkeys(NAMES, b"next"))
        assert sorted(path.name for path in folder.iterdir() if not path.is_symlink()) == sorted([RECORD, *NAMES])
        if not killed:
            break
    assert not killed and seen == {old, (b"new",) * 3}
