"""What an assessor is shown: the workbook's summary, and the CMC that a campaign supports."""

import re
import tomllib
import zipfile
from datetime import date

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from sample_reports import report
from support import campaign, certify, edit

from metro.api.budget import audit_table
from metro.files.checks.history_file import write_history
from metro.gum.studies.check_history import Check, CheckedValue, History


def rows_of(path, sheet):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()


def derived(run, path, *options):
    done = run("cmc", path, *options)
    assert done.status == 0, done.err
    return re.search(r"cmc = \[.*\]", done.out, re.DOTALL)[0]


def test_the_workbook_opens_on_a_summary(tmp_path):
    path = campaign(tmp_path)
    edit(path, "[material]", 'cmc = [{ up_to = "400 K", expanded = "5 %" }, { expanded = "1 %" }]\n[material]')
    edit(tmp_path / "instrument.toml", "2030-01-01", "2020-01-01")
    cold, hot = certify(path, tmp_path / "out").certified
    book = tmp_path / "out/budget.xlsx"
    assert CalamineWorkbook.from_path(book).sheet_names[:3] == ["Summary", "300.0 K", "600.0 K"]
    summary = {row[0]: row[1:] for row in rows_of(book, "Summary")}
    assert summary["Number"][0] == "T-1"
    assert summary["Gauge"][1:4] == ["L-1", "2020-01-01", "LAPSED"]
    assert summary["Clock"][1] == "none cited"
    assert summary["400.0"][0] == 5
    assert summary["300.0"][:2] == approx([1e6 * cold.diffusivity, 1e6 * cold.budget.expanded_uncertainty])
    assert summary["300.0"][5].endswith("raised to the CMC")
    assert summary["600.0"][1:5] == approx(
        [1e6 * hot.expanded_uncertainty, 2, 100 * hot.expanded_uncertainty / hot.diffusivity, 1]
    )
    assert "Open" in summary

    rows = rows_of(book, "300.0 K")
    gauge = dict(zip(rows[4], next(row for row in rows if row[0] == "Gauge"), strict=True))
    assert (gauge["Value"], gauge["Unit"], gauge["Its unit"]) == (approx(2), "µm", "mm²/s per µm")
    assert 2 * 100 / 3000 < gauge["Sensitivity"] < 2 * 100 / 2000  # 2α/L, between the two discs'.
    hidden = re.findall(
        r'<col min="(\d+)" max="(\d+)"[^>]*hidden', zipfile.ZipFile(book).read("xl/worksheets/sheet2.xml").decode()
    )
    titles = [rows[4][at - 1] for first, last in hidden for at in range(int(first), int(last) + 1)]
    assert titles == ["Variance with covariances", "dof group", "Variance term for dof"]


def test_the_cmc_covers_both_ends_of_each_range_and_can_be_stated(run, tmp_path):
    path = campaign(tmp_path, levels=(300, 600, 900))
    relative = [100 * value.expanded_uncertainty / value.diffusivity for value in certify(path).certified]
    key = derived(run, path, "--out", tmp_path / "cmc.xlsx")
    ranges = tomllib.loads(key)["cmc"]
    assert ranges[-1]["up_to"] == "900.0 K"
    assert max(relative[:2]) <= float(ranges[0]["expanded"].split()[0]) < max(relative[:2]) + 0.1
    assert max(relative[1:]) <= float(ranges[-1]["expanded"].split()[0]) < max(relative[1:]) + 0.1
    assert {row.verdict for row in audit_table(tmp_path / "cmc.xlsx").rows} == {"agrees"}

    edit(path, "[material]", f"{key}\n[material]")
    assert "raised_to_cmc" in [finding.id for finding in certify(path).findings]
    assert derived(run, path) == key


def test_the_cmc_leaves_out_the_batch(run, tmp_path):
    path = campaign(tmp_path, levels=(300, 600))
    key = derived(run, path)
    path.write_text(path.read_text() + '[contributions]\nhomogeneity = { standard = "3 %" }\n')
    assert certify(path).certified[0].contributions["homogeneity"] == approx(0.03)
    assert derived(run, path) == key


@pytest.mark.parametrize(("last", "status"), [(1.001e-4, 0), (1.1e-4, 2)])
def test_a_failed_check_gives_no_cmc(run, tmp_path, last, status):
    path = campaign(tmp_path, thicknesses=(2.0,))
    edit(path, "[analysis]", '[checks]\nhistory = "history.json"\n[analysis]')
    checks = []
    for day, value in enumerate((0.996e-4, 1e-4, 1.004e-4, last), start=20):
        checked = CheckedValue(300.0, 4, value, 3e-6, True, 1e-4, 1e-6, 2e-6)
        checks.append(Check(date(2026, 2, day), (checked,), (str(day),), "certified.csv", ""))
    write_history(tmp_path / "history.json", History("Laboratory", "Simulated rig", "Graphite", tuple(checks)))
    done = run("cmc", path, "--out", tmp_path / "cmc.xlsx")
    assert done.status == status
    assert ("cmc = [" in done.out) == (tmp_path / "cmc.xlsx").exists() == (status == 0)
    assert ("open holds: check_failed" in done.err) == (status == 2)


def test_a_hold_on_the_values_must_be_accepted_and_the_workbook_has_all_findings(run, tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,))
    edit(tmp_path / "instrument.toml", "2030-01-01", "2020-01-01")
    assert "open holds: lapsed_calibration" in run("cmc", path).err
    edit(path, "status", 'accept = { lapsed_calibration = "Recalibrated with no change." }\nstatus')
    done = run("cmc", path, "--out", tmp_path / "cmc.xlsx")
    findings = [line for line in done.err.splitlines() if line.startswith(("Accepted hold", "Charged", "Note"))]
    assert done.status == 0 and len(findings) > 2 and "Recalibrated with no change." in findings[0]
    assert set(findings) <= {row[0] for row in rows_of(tmp_path / "cmc.xlsx", "Summary")}


def test_holds_on_the_paperwork_or_the_batch_leave_the_cmc_alone(run, tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,))
    edit(path, "[material]", '[material]\ncoating = "none"\nexpansion = "none"\ntransitions = []')
    key = derived(run, path)
    edit(path, "format = 1", "format = 2")
    edit(path, '"Head of laboratory"', '"TBD"')
    assert {"not_declared", "template_text", "missing_item"} <= {finding.id for finding in certify(path).findings}
    assert derived(run, path) == key


def test_several_samples_give_no_cmc(run, tmp_path):
    done = run("cmc", report(tmp_path, scales=(1.0, 1.6), levels=(301, 399), values=()))
    assert done.status == 2 and "several samples" in done.err


def test_an_incomplete_budget_gives_no_cmc(run, tmp_path):
    path = campaign(tmp_path, levels=(300,))
    edit(tmp_path / "instrument.toml", 'non_uniformity = { half_width = "1.8 %" }', "")
    done = run("cmc", path)
    assert done.status == 2
    assert "every contribution evaluated: Non-uniform heating" in done.err
