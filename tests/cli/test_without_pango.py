"""What the commands do where Pango is not installed, which a failing import of WeasyPrint simulates."""

import builtins
import json
import shutil
from contextlib import contextmanager

import pytest
from support import ROOT, campaign, certify, edit, key_files

import metro
from metro.api.parallel import Here


@pytest.fixture
def no_pango(monkeypatch):
    real_import = builtins.__import__

    def failing_import(name, *arguments, **named):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real_import(name, *arguments, **named)

    @contextmanager
    def without():
        with monkeypatch.context() as patch:
            patch.setattr(builtins, "__import__", failing_import)
            patch.setattr("metro.api.parallel.ProcessPoolExecutor", lambda *_, **__: Here())
            yield

    return without


def test_certify_writes_all_else_and_the_next_run_completes_the_set(tmp_path, run, no_pango, monkeypatch):
    path, out = campaign(tmp_path), tmp_path / "out"
    certify(path, out)
    whole_set = sorted(out.iterdir())
    edit(path, '"draft"', '"issued"')
    monkeypatch.setenv("METRO_PASSPHRASE", "open sesame")
    with no_pango():
        done = run("certify", path, "--out", out, "--sign", key_files(tmp_path, "key")[0])
    assert done.status == 2 and "16 of 16 shots used" in done.out and done.out.count("Wrote") == 7
    assert "certificate.pdf is missing" in done.err and "install them with" in done.err.splitlines()[-1]
    assert sorted(out.iterdir()) == [file for file in whole_set if file.name != "certificate.pdf"]
    assert "never overwritten" in run("budget", ROOT / "budgets/gum-h1.toml", "--out", out / "budget.xlsx").err
    assert run("certify", path, "--out", out).status == 0
    assert sorted(out.iterdir()) == whole_set
    (out / "certificate.pdf").unlink()
    assert "never overwritten" in run("certify", path, "--out", out).err


def test_the_python_call_raises_after_it_has_written(tmp_path, no_pango):
    path = campaign(tmp_path)
    with no_pango():
        assert len(certify(path).certified) == 2
        with pytest.raises(metro.InputError, match=r"certificate\.pdf is missing"):
            certify(path, tmp_path / "out")
    assert len(json.loads((tmp_path / "out/results.json").read_text())["certified"]) == 2


def test_selftest_writes_its_json_and_a_difference_outranks_the_missing_pdf(tmp_path, run, no_pango, monkeypatch):
    shutil.copytree(ROOT / "budgets", tmp_path / "budgets")
    monkeypatch.setattr("metro.api.selftest.examples_folder", lambda: tmp_path / "budgets")
    with no_pango():
        passing = run("selftest", "--out", tmp_path)
        assert json.loads((tmp_path / "software-validation.json").read_text())["passed"]
        edit(tmp_path / "budgets/gum-h1.toml", '"75 nm"', '"76 nm"')
        failing = run("selftest", "--out", tmp_path)
    assert (passing.status, failing.status) == (2, 1)
    assert "install them with" in passing.err and "install them with" in failing.err
