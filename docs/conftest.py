"""The examples of python.md write documents, which do not belong in the checkout."""

import pytest


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(request, tmp_path, monkeypatch):
    if request.node.path.name == "python.md":
        monkeypatch.chdir(tmp_path)
