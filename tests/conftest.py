import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings
from support import SHARED

from metro.cli.app import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the third-party data in ../shared/data are absent")
    return SHARED


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys):
    """The `metro` command, in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["metro", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code or 0, *capsys.readouterr())

    return run
