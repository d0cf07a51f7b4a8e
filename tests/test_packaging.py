import zipfile

from hatchling.builders.wheel import WheelBuilder
from support import ROOT

import metro


def test_the_wheel_holds_all_of_the_package(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    files = [path for path in (ROOT / "metro").rglob("*") if path.is_file() and path.suffix != ".pyc"]
    assert {path.relative_to(ROOT).as_posix() for path in files} <= set(zipfile.ZipFile(wheel).namelist())


def test_every_public_name_loads():
    assert all(getattr(metro, name) for name in metro.__all__)
