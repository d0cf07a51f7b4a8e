import pytest


@pytest.fixture
def verdict(run, tmp_path):
    """On a PDF that has no archive beside it."""

    def verdict(content, *options):
        (tmp_path / "received.pdf").write_bytes(content)
        return run("verify", tmp_path / "received.pdf", *options)

    return verdict
