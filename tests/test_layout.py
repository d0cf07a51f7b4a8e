"""The layout that docs/development.md describes."""

import re

from support import ROOT

MODULES = sorted((ROOT / "metro").rglob("*.py"))


def test_a_folder_fits_one_glance():
    folders = {module.parent for module in MODULES}
    assert not [folder for folder in folders if len(list(folder.glob("*.py"))) > 16]


def test_the_development_page_names_only_files_that_exist():
    page = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    names = re.findall(r"`([\w/]+/\w+\.(?:py|toml|html))`", page)
    assert len(names) > 20
    assert not [name for name in names if not ((ROOT / "metro" / name).exists() or (ROOT / name).exists())]
