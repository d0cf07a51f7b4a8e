"""metro check, on simulated shots and on the measured Pyroceram. Every certified value here is invented."""

import json
import math
import shlex
import shutil
from datetime import date
from pathlib import Path

import pytest
from support import DATA, INSTRUMENT, ROOT, campaign, certify, curve_text, edit, pages, shot, stored_results

from metro.files.checks.history_file import read_history
from metro.files.comparisons.reference_material import read_reference_material
from metro.gum.studies.check_history import charts_of
from metro.gum.studies.comparison import Reference

HISTORY = Path("check-history.json")
NAMES = ("--laboratory", "Test Laboratory", "--material", "Simulated solid")
POLYNOMIAL = """format = 1
coefficients = [110, -0.5]
unit = "mm^2/s"
temperature_unit = "°C"
range = ["0 °C", "100 °C"]
expanded = "2 %"
k = 2
"""


@pytest.fixture
def check(run, tmp_path, monkeypatch):
    """Checks the folder of a week, which is simulated if it is not there. Only `sheet` lays out a real PDF."""
    monkeypatch.chdir(tmp_path)
    Path("instrument.toml").write_text(INSTRUMENT)
    Path("certified.csv").write_text("T/K,diffusivity/(mm2/s),U/%,k\n250,120,2,2\n300,100,2,2\n400,75,2,2\n")

    def check(week, *options, diffusivity=1e-4, thickness="2 mm", names=NAMES, sheet=False):
        folder = Path(f"week-{week}")
        if not folder.exists():
            folder.mkdir()
            for number in range(3):
                (folder / f"{number}.csv").write_text(
                    curve_text(*shot(diffusivity, points=400, seed=3 * week + number))
                )
        conditions = ("--instrument", "instrument.toml", "--thickness", thickness, "--temperature", "300 K")
        with monkeypatch.context() as patch:
            if not sheet:
                patch.setattr("metro.api.check.run.sheet_pdf", lambda outcome: b"%PDF")
            return run("check", folder, "certified.csv", *conditions, *names, *options)

    return check


def test_a_check_gives_en_and_a_sheet_with_its_names(check):
    done = check(1, "--date", "2024-01-08", "--json")
    assert done.status == 0, done.err
    (level,) = json.loads(done.out)["levels"]
    assert level["complete"]
    assert level["diffusivity_m2_s"] == pytest.approx(1e-4, rel=0.005)
    assert level["en"] == pytest.approx(
        (level["diffusivity_m2_s"] - 1e-4) / math.hypot(level["expanded_uncertainty_m2_s"], 2e-6)
    )
    done = check(2, "--date", "2024-01-15", diffusivity=1.1e-4, names=(), sheet=True)
    assert done.status == 1
    (page,) = pages(Path("reports/check-002-2024-01-15.pdf"))
    for text in ("Test Laboratory", "Simulated rig", "Simulated solid", "2024-01-15", "The check FAILED"):
        assert text in page


def test_a_pass_that_rests_on_interpolation_says_so(check):
    assert "interpolated" not in check(1, "--trial", "--json").out
    Path("certified.csv").write_text("T/K,diffusivity/(mm2/s),U/%,k\n200,150,2,2\n400,75,2,2\n")
    done = check(2, "--trial", "--json", diffusivity=1.1e-4)
    (remark,) = [remark for remark in json.loads(done.out)["remarks"] if "interpolated" in remark]
    assert done.status == 0
    # The straight line gives 112.5 mm²/s where 1/T gives 100, and 2 × 12.5/√3 is 14.
    assert "widens its U from 2.0 % to 15 %. Without that, En would be +2." in remark


def test_the_same_shots_are_entered_once(check):
    check(1, "--date", "2024-01-08")
    stored = HISTORY.read_bytes()
    assert "not entered again" in check(1).out
    Path("week-2").mkdir()
    for path in Path("week-1").iterdir():
        Path("week-2", f"copy-{path.name}").write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert "another date or result" in check(2, "--date", "2024-01-15").err
    Path("week-2/copy-0.csv").write_text(curve_text(*shot(points=400, seed=99)))
    assert "some of these shots are in check 1" in check(2).err
    assert HISTORY.read_bytes() == stored


def test_a_correction_replaces_a_check_and_keeps_the_old_one(check):
    assert check(1, "--date", "2024-01-08", thickness="2.2 mm").status == 1
    assert "--correct" in check(1).err
    done = check(1, "--correct", "The thickness was mistyped.")
    assert done.status == 0
    assert "The thickness was mistyped." in done.out
    history = read_history(HISTORY)
    assert [entered.day for entered in history.checks] == [date(2024, 1, 8)]
    assert not history.corrections[0].replaced.values[0].agrees


def test_what_is_refused_leaves_the_history_alone(check):
    assert "--laboratory, --material" in check(1, names=()).err
    assert check(1, "--trial", names=()).status == 0
    assert not HISTORY.exists()
    check(1, "--date", "2024-01-08")
    stored = HISTORY.read_bytes()
    for options, message in (
        (("--date", "2024-01-01"), "in order of date"),
        (("--date", "2099-01-01"), "in the future"),
        (("--material", "Copper"), "history of the material"),
        (("--temperature", "500 K"), "not extrapolated"),
        (("--correct", "No reason."), "none to correct"),
    ):
        done = check(2, *options)
        assert (done.status, message in done.err) == (2, True), done.err
    assert HISTORY.read_bytes() == stored


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: text.replace('"shots": 3', '"shots": 4'), "checksum"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "upgrade metro"),
        (lambda text: "[]", "no history of checks"),
    ],
)
def test_a_damaged_history_gets_a_clear_error(check, damage, message):
    damaged = damage((DATA / "check-history-1.json").read_text())
    HISTORY.write_text(damaged)
    done = check(1)
    assert done.status == 2
    assert done.err.startswith("Error: check-history.json: ")
    assert message in done.err
    assert HISTORY.read_text() == damaged


def test_a_write_that_fails_leaves_the_history_whole(check, monkeypatch):
    def fill_the_disk(path, content):
        path.write_bytes(content[:100])
        raise OSError(28, "No space left on device")

    shutil.copy(DATA / "check-history-1.json", HISTORY)
    monkeypatch.setattr("metro.files.disk.replacement.write_whole", fill_the_disk)
    assert "the check is not entered" in check(1).err
    assert HISTORY.read_bytes() == (DATA / "check-history-1.json").read_bytes()
    assert not list(Path().glob(".*.new"))


def test_a_history_of_format_1_is_read_with_the_same_verdicts():
    history = read_history(DATA / "check-history-1.json")
    (chart,) = charts_of(history.checks)
    assert [point.verdict.broken for point in chart.points] == [()] * 11 + [("action",)]
    assert chart.points[-1].checked.agrees
    assert len(history.corrections) == 1


@pytest.mark.parametrize(
    ("old", "new", "value", "expanded"),
    [
        ("", "", 85, 1.7),
        ('"2 %"', '"3 mm^2/s"', 85, 3),
        ("[110, -0.5]", "[0.01, 0.0002]\nreciprocal = true", 50, 1),
        (
            '-0.5]\nunit = "mm^2/s"\ntemperature_unit = "°C"',
            '323.15]\npowers = [0, -1]\nunit = "mm^2/s"\ntemperature_unit = "K"',
            111,
            2.22,
        ),
    ],
)
def test_a_polynomial(tmp_path, old, new, value, expanded):
    (tmp_path / "material.toml").write_text(POLYNOMIAL.replace(old, new), encoding="utf-8")
    reference = Reference(read_reference_material(tmp_path / "material.toml"))
    certified = reference.at(323.15)
    assert (certified.value, certified.expanded) == pytest.approx((value * 1e-6, expanded * 1e-6), rel=1e-5)
    assert reference.at(374) is None


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", POLYNOMIAL.replace("-0.5", "-5"), "not positive"),
        ("a.toml", POLYNOMIAL.replace('"2 %"', '"0 %"'), "U must be positive"),
        ("a.toml", POLYNOMIAL + "powers = [0]", "one for each"),
        ("a.csv", "diffusivity/(mm2/s),U/%\n100,2\n", "no temperatures"),
        ("a.csv", "T/K,diffusivity/(mm2/s),U/%\n300,100,2\n300,50,2\n", "one material"),
    ],
)
def test_an_unusable_certificate(run, tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert message in run("check", tmp_path, tmp_path / name).err


def test_a_campaign_against_a_certificate_of_metro(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = campaign(tmp_path / "week", thicknesses=(2.0,))
    done = run("check", path, DATA / "certificates/0.3.0/measured.pdf", "--date", "2024-01-08", "--json")
    assert done.status == 0, done.err
    assert [level["deviation"] for level in json.loads(done.out)["levels"]] == pytest.approx([0, 0], abs=0.01)
    assert read_history(HISTORY).laboratory == "Test Laboratory"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"status": "draft"}, "it is a draft"),
        ({"status": "demonstration"}, "it is a demonstration"),
        ({"complete": False}, "its budget is incomplete"),
        ({"direction": "radial"}, "in-plane"),
        ({"valid_until": "2024-01-07"}, "lapsed on 2024-01-07, before the measurement on 2024-01-08"),
    ],
)
def test_a_reference_that_certifies_nothing_is_refused(check, changes, cause):
    stored_results(Path("certified.csv"), **changes)
    done = check(1, "--date", "2024-01-08")
    assert (done.status, cause in done.err, HISTORY.exists()) == (2, True, False), done.err
    stored_results(Path("certified.csv"), valid_until="2024-01-08")
    assert check(1, "--date", "2024-01-08").status == 0


@pytest.mark.parametrize("name", ["certificate.pdf", "results.json"])
def test_a_held_draft_is_no_reference(check, tmp_path, name):
    path = campaign(tmp_path / "set", thicknesses=(2.0,))
    edit(path.with_name("instrument.toml"), "2030-01-01", "2020-01-01")
    certify(path, tmp_path / "held")
    shutil.copy(tmp_path / "held" / name, "certified.csv")
    done = check(1)
    assert (done.status, "held draft" in done.err, HISTORY.exists()) == (2, True, False)


def test_a_u_too_large_to_certify_passes_no_check(check):
    edit(Path("instrument.toml"), '"1.8 %"', '"60 %"')
    done = check(1, diffusivity=1.3e-4)
    assert (done.status, "uncertainty_too_large" in done.err, HISTORY.exists()) == (2, True, False)


def test_a_gauge_correction_is_declared_and_then_applied(check):
    budget = 'format = 1\nmeasurands.c.model = "x"\ninputs.x = { value = "10 um", standard = "1 um" }'
    Path("gauge.toml").write_text(budget)
    edit(Path("instrument.toml"), 'standard = "2 um"', 'budget = "gauge.toml"')
    done = check(1, "--trial")
    assert (done.status, "not_declared" in done.err) == (2, True)
    deviations = []
    for old, new in (('"gauge.toml"', '"gauge.toml", correction = "applied"'), ('"applied"', '"not applied"')):
        edit(Path("instrument.toml"), old, new)
        deviations.append(json.loads(check(1, "--trial", "--json").out)["levels"][0]["deviation"])
    assert deviations[1] - deviations[0] == pytest.approx(2 * 10 / 2000, rel=0.05)


def test_a_held_check_may_fail_and_passes_only_once_the_hold_is_accepted(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = campaign(tmp_path / "week", thicknesses=(2.0,), levels=(300,))
    edit(path.with_name("instrument.toml"), "2030-01-01", "2020-01-01")

    def check(certified):
        Path("certified.csv").write_text(f"T/K,diffusivity/(mm2/s),U/%,k\n300,{certified},2,2\n")
        return run("check", path, "certified.csv", "--trial", "--json")

    assert (check(100).status, check(80).status) == (2, 1)
    edit(path, "status", 'accept = { lapsed_calibration = "Recalibrated with no change." }\nstatus')
    done = check(100)
    assert done.status == 0 and "Recalibrated with no change." in done.out


def test_every_warning_reaches_the_sheet_and_its_json(check):
    check(1, "--date", "2024-01-08")
    edit(Path("certified.csv"), "300,100", "300,100.1")
    edit(Path("instrument.toml"), 'non_uniformity = { half_width = "1.8 %" }', "")
    Path("week-2").mkdir()
    for number in range(3):
        Path(f"week-2/{number}.csv").write_text(curve_text(*shot(points=400, stop=5, seed=50 + number)))
    Path("week-2/broken.csv").write_text("time/ms,signal/V\n")
    assert check(2, "--date", "2024-01-15", sheet=True).status == 0
    outcome = json.loads(Path("reports/check-002-2024-01-15.json").read_text())
    sheet = " ".join(pages(Path("reports/check-002-2024-01-15.pdf")))
    for text in ("broken.csv", "not the file that the check before used", "short record"):
        assert text in sheet and text in " ".join(outcome["remarks"])
    (level,) = outcome["levels"]
    assert f">{1e6 * level['expanded_uncertainty_m2_s']:#.2g}" in sheet
    assert level["bias_significant"] is None


def test_the_measured_pyroceram(run, shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("invented.csv").write_text("T/K,diffusivity/(mm2/s),U/%,k\n700,1.15,6,2\n900,1.04,6,2\n")
    conditions = ("--thickness", "2.492 mm", "--diameter", "9.852 mm", "--pulse-width", "1.5 ms")
    done = run(
        "check", shared / "pyroceram", "invented.csv", *conditions, *NAMES, "--instrument-name", "Kvant", "--json"
    )
    assert done.status == 0, done.err
    outcome = json.loads(done.out)
    (level,) = outcome["levels"]
    assert level["diffusivity_m2_s"] == pytest.approx(1.1035e-6, rel=0.02)
    remarks = " ".join(outcome["remarks"])
    for text in (
        "1054.0 K is outside the certified range",
        "U is incomplete",
        "En would pass",
        "depart from the model",
    ):
        assert text in remarks


def test_the_weekly_guide(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    guide = (ROOT / "docs/guides/weekly-check.md").read_text(encoding="utf-8")
    Path("certified.csv").write_text(guide.split("```csv\n")[1].split("```")[0])
    Path("instrument.toml").write_text(INSTRUMENT)
    commands = [shlex.split(line)[1:] for line in guide.splitlines() if line.startswith("metro check")]
    for week, command in enumerate(commands):
        Path(command[1]).mkdir()
        for number in range(3):
            Path(command[1], f"{number}.csv").write_text(curve_text(*shot(points=400, seed=3 * week + number)))
        done = run(*command)
        assert done.status == 0, done.err
    assert len(read_history(HISTORY).checks) == 2
