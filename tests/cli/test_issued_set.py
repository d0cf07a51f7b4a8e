"""No command replaces a part of an issued set."""

import shutil

import pytest
from sample_reports import report
from support import ROOT, campaign, certify, edit, read

import metro

BUDGET = ROOT / "budgets/gum-h1.toml"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = campaign(tmp_path_factory.mktemp("original"))
    edit(path, '"draft"', '"issued"')
    certify(path, path.parent / "issued")
    return path.parent


@pytest.fixture
def issued(original, tmp_path, monkeypatch):
    shutil.copytree(original, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "issued"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("absent", [None, "certificate.pdf", "results.json", "budget.xlsx"])
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_every_way_in_is_refused(issued, run, absent, case):
    if absent:
        (issued / absent).unlink()
    for path in list(issued.iterdir()):
        path.rename(path.with_name(case(path.name)))
    before = contents(issued)
    for command in (
        ("budget", BUDGET, "--out", "first.csv", "--out", "issued/budget.xlsx"),
        ("budget", BUDGET, "--out", "issued/Budget-Levels.CSV"),
        ("budget", BUDGET, "--out", "issued/results.json"),
        ("budget", BUDGET, "--out", "issued/sample-2-budget.xlsx"),
        ("fit", "shots/A300_0.csv", "--thickness", "2 mm", "--plot", "issued/report.html"),
        ("certify", "campaign.toml", "--out", "issued"),
        ("demo", "--out", "issued"),
    ):
        done = run(*command)
        assert done.status == 2 and "never overwritten" in done.err, command
    with pytest.raises(metro.InputError, match="never overwritten"):
        metro.write_budgets(read(BUDGET), issued / "budget-specimens.csv")
    assert contents(issued) == before
    assert not (issued.parent / "first.csv").exists()


@pytest.mark.slow
def test_a_second_run_leaves_no_file_of_the_first(tmp_path):
    """A draft of four samples, then of one, and then an issued report of two."""
    for name, scales in (("four", (1, 2, 3, 4)), ("one", (1,)), ("two", (1, 2))):
        path = report(tmp_path / name, scales, levels=(301, 399))
        if name != "two":
            edit(path, '"issued"', '"draft"')
        certify(path, tmp_path / "out")
        certify(path, tmp_path / name / "alone")
        assert contents(tmp_path / "out").keys() == contents(tmp_path / name / "alone").keys()


def test_a_smaller_simulation_leaves_no_shot_of_the_larger(run, tmp_path):
    for shots in (2, 1):
        assert run("simulate", "--material", "copper", "--shots", shots, "--out", tmp_path).status == 0
    listed = (tmp_path / "shots.csv").read_text()
    assert all(f"shots/{path.name}," in listed for path in (tmp_path / "shots").iterdir())


def test_other_files_may_join_the_set(issued, run):
    before = contents(issued)
    del before[".written-by-metro"]
    assert run("compare", "issued/results.json", "--lower", "1 mm2/s", "--out", "issued").status == 0
    assert run("budget", BUDGET, "--out", "issued/gauge.csv").status == 0
    assert before.items() < contents(issued).items()


def test_an_issued_pdf_is_protected_under_any_name(issued, run):
    shutil.copy(issued / "certificate.pdf", "comparison.pdf")
    assert "never overwritten" in run("compare", "issued/results.json", "--lower", "1 mm2/s", "--out", ".").err
