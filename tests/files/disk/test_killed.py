import os
import sys

import pytest

from metro.files.disk.output import publish
from metro.files.disk.written import RECORD

NAMES = ("certificate.pdf", "results.json", "new.xml")
NEW = dict.fromkeys(NAMES, b'{"certificate": {"status": "issued"}}')


def killed_at(call, folder):
    """Whether a process that publishes was ended, with no clean-up, before its so-manieth call to the system."""
    if not (child := os.fork()):
        calls = iter(range(1, 10_000))
        sys.addaudithook(lambda event, _: event.startswith(("os.", "open")) and next(calls) == call and os._exit(9))
        try:
            publish(folder, NEW)
        finally:
            os._exit(0)
    return os.waitpid(child, 0)[1] != 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("earlier", [True, False])
def test_a_kill_leaves_no_link_no_mixture_and_no_pdf_without_its_set(tmp_path, earlier):
    old = dict.fromkeys(NAMES[:2], b"old") if earlier else {}
    for call in range(1, 200):
        folder = tmp_path / str(call) / "out"
        if earlier:
            publish(folder, old)
        killed = killed_at(call, folder)
        assert not [path for path in folder.parent.rglob("*") if path.is_symlink()]
        left = {name: (folder / name).read_bytes() for name in NAMES if (folder / name).exists()}
        assert left.items() <= old.items() or left.items() <= NEW.items()
        assert "certificate.pdf" not in left or left in (old, NEW)
        if left != NEW:  # The issue did not happen, and the next run makes it.
            publish(folder, NEW)
            assert sorted(path.name for path in folder.iterdir()) == sorted([RECORD, *NAMES])
        if not killed:
            break
    assert call > 10 and not killed and left == NEW
