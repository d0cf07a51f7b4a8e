"""The commands in the docs run as written, and the links lead somewhere."""

import json
import re
import shlex
import shutil
import tomllib

import pytest
from ring_records import Ring, noisy
from support import ROOT, campaign, curve_text, key_files, shot, sphere_shot

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(.*?)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(text):
    return [shlex.split(line, comments=True)[1:] for line in text.splitlines() if line.startswith("metro ")]


@pytest.mark.slow
def test_the_tutorial(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for heading, text in blocks(ROOT / "docs/tutorial.md"):
        _, *file = heading.split()
        if file:
            with (tmp_path / file[0]).open("a" if "+" in file else "w", encoding="utf-8") as stream:
                stream.write(text)
        for command in commands(text):
            done = run(*command)
            assert done.status == 0, done.err
    results = json.loads((tmp_path / "issued/results.json").read_text())
    truths = [float(row.split(",")[1]) * 1e-6 for row in (tmp_path / "exports/truth.csv").read_text().splitlines()[2:]]
    assert results["certificate"]["status"] == "issued"
    for value, truth in zip(results["certified"], truths, strict=True):
        assert value["diffusivity_m2_s"] == pytest.approx(truth, rel=0.006)


@pytest.fixture
def examples(tmp_path, monkeypatch):
    """The files that the pages take for granted."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("METRO_PASSPHRASE", "open sesame")
    for name in ("budgets", "calibration"):
        shutil.copytree(ROOT / name, name)
    campaign(tmp_path / "graphite", thicknesses=(2.0,))
    (tmp_path / "shot.csv").write_text(curve_text(*shot()))
    time, rise = Ring(thickness=50e-6, axial=1e-4, loss=2e-5).record()
    (tmp_path / "foil.csv").write_text(curve_text(time, noisy(rise, 0.002)))
    time, *signals = sphere_shot(0.1)
    for name, signal in zip(("side.csv", "rear.csv"), signals, strict=True):
        (tmp_path / name).write_text(curve_text(time, signal))
    titles = "lab,T/K,diffusivity/(mm2/s),U/%\n"
    (tmp_path / "ours.csv").write_text(titles + "A,300,100,1\n")
    (tmp_path / "producer.csv").write_text(titles + "P,300,100,2\n")
    (tmp_path / "laboratories.csv").write_text(titles + "A,300,100,1\nB,300,101,2\n")
    key_files(tmp_path, "laboratory")[1].rename("issuer.pem")


@pytest.mark.slow
@pytest.mark.parametrize("name", [page.relative_to(ROOT).as_posix() for page in PAGES if page.stem != "tutorial"])
def test_the_pages_examples(name, run, request):
    found = blocks(ROOT / name)
    assert all(tomllib.loads(text) for heading, text in found if heading == "toml")
    # The demo, init and open have tests of their own; the simulations are made smaller.
    script = "".join(text for heading, text in found if heading == "sh").replace("runs 200", "runs 10")
    if not (lines := [each for each in commands(script) if each[0] not in ("demo", "init", "open")]):
        return
    request.getfixturevalue("examples")
    if " certificate.pdf" in script:
        assert run("certify", "graphite", "--out", ".", "--sign", "laboratory.p12").status == 0
    for line in lines:
        done = run(*line, *(["--shots", 1] if line[0] == "simulate" else []))
        assert done.status in ((0, 1) if "--omit" in line else (0,)), (line, done.err)


def test_the_readmes_python(tmp_path, monkeypatch):
    monkeypatch.chdir(campaign(tmp_path, thicknesses=(2.0,), levels=(300,), rises=(1,)).parent)
    (program,) = [text for heading, text in blocks(ROOT / "README.md") if heading == "python"]
    names = {
        "records": [(kelvin, *shot(0.03 / kelvin, biot=0.01, seed=seed)) for kelvin in (400, 600) for seed in range(3)]
    }
    exec(program, names)
    assert (tmp_path / "reports/graphite/certificate.pdf").is_file()
    assert names["result"].diffusivity(500.0).value == pytest.approx(60e-6, rel=0.02)


def test_the_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            if target.endswith(".png"):
                assert (page.parent / target).is_file()
                continue
            headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text("utf-8"), re.MULTILINE)
            assert not anchor or anchor in {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}
