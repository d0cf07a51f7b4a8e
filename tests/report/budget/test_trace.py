"""The sheets of budget.xlsx that lead from the shots to the stated values and to their Fit window."""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from sample_reports import report
from support import campaign, edit, evaluated

from metro.api.budget import audit_table
from metro.flash.fitting import refits
from metro.report.budget.campaign import at_temperature
from metro.report.budget.trace import fit_window
from metro.report.certificate.budget_workbook import campaign_workbook

LEVELS = (300, 450, 600, 800, 1000)
TRACE = ["Shots", "Values", "Contributions", "Refits", "Fit window"]
# The campaign's options, and its keys under [analysis].
CASES = {
    "exp-inverse": ({"levels": LEVELS}, 'temperature_function = "exp-inverse"'),
    "exp-decay": ({"levels": (300, 330, 360, 400)}, 'temperature_function = "exp-decay"'),
    "polynomial": ({"levels": (300, 320, 340, 370, 400)}, 'temperature_function = "polynomial"\npolynomial_degree = 3'),
    "measured": ({"levels": LEVELS, "thicknesses": (1.0, 3.0), "delay": 6e-5}, 'rules = "measured"'),
    "no function": ({}, ""),
    "one mean": ({"levels": (300,), "thicknesses": (2.0,), "rises": (1, 1.1)}, 'rules = "measured"'),
}


def result_of(folder, case):
    options, keys = CASES[case]
    path = campaign(folder, **options)
    edit(path, "[analysis]", f"[analysis]\n{keys}")
    return evaluated(path)


def round_report(folder, function):
    path = report(folder, scales=(1.0, 1.6))
    edit(path, "[test]", f'[analysis]\ntemperature_function = "{function}"\n[test]')
    edit(path, "[test]", '[test]\ntemperatures = ["298 K", "400 K", "700 K"]')
    return evaluated(path)


def written(result, path):
    path.write_bytes(campaign_workbook(result))
    return path


def table(path, sheet, heading):
    """Its columns, by their titles."""
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()
    start = next(at for at, row in enumerate(rows) if heading in row[0]) + 2
    stop = next((at for at in range(start, len(rows)) if rows[at][0] == ""), len(rows))
    return {title: cells for title, *cells in zip(*rows[start:stop], strict=True)}


def formulas(path, sheet):
    number = CalamineWorkbook.from_path(path).sheet_names.index(sheet) + 1
    return re.findall("<f>(.*?)</f>", zipfile.ZipFile(path).read(f"xl/worksheets/sheet{number}.xml").decode())


def recalculated(folder, paths, change=lambda member: member):
    """The stored results are blanked, so that only a real recalculation can bring them back."""
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    (folder / "blank").mkdir()
    for path in paths:
        with zipfile.ZipFile(path) as old, zipfile.ZipFile(folder / "blank" / path.name, "w") as new:
            for member in old.namelist():
                new.writestr(member, change(re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(member))))
    command = [office, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*command, "--outdir", folder / "again", *(folder / "blank").iterdir()], check=True, timeout=200)
    return [folder / "again" / path.name for path in paths]


def assert_same_cells(stored, again):
    stored, again = map(CalamineWorkbook.from_path, (stored, again))
    for name in stored.sheet_names:
        for old, new in zip(*(book.get_sheet_by_name(name).to_python() for book in (stored, again)), strict=True):
            assert new == [approx(cell, rel=1e-9, abs=1e-10) if isinstance(cell, float) else cell for cell in old]


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    return result_of(tmp_path_factory.mktemp("measured"), "measured")


@pytest.mark.slow
def test_libreoffice_arrives_at_each_value_and_its_fit_window(tmp_path):
    results = [result_of(tmp_path / case, case) for case in CASES]
    assert [result.function and result.function.form.name for result in results[:3]] == list(CASES)[:3]
    paths = [written(result, tmp_path / f"{case}.xlsx") for case, result in zip(CASES, results, strict=True)]
    for result, path, again in zip(results, paths, recalculated(tmp_path, paths), strict=True):
        assert_same_cells(path, again)
        values = table(again, "Values", "Stated values")["α / (mm²/s)"]
        assert values == approx([1e6 * value.diffusivity for value in result.stated], rel=1e-9)
        windows = table(again, "Fit window", "The rows of the budgets")["Fit window"]
        assert windows == approx([100 * value.contributions["fit_window"] for value in result.stated], rel=1e-9)
        assert len(formulas(path, "Values")) >= 2 * (len(result.series) + len(result.stated))
        tied = " ".join(formulas(path, "300.0 K"))
        assert "'Values'!" in tied and "'Fit window'!" in tied


@pytest.mark.slow
def test_libreoffice_arrives_at_the_round_temperatures_of_each_sample(tmp_path):
    results = [round_report(tmp_path / function, function) for function in ("auto", "none")]
    assert [bool(result.samples[0].function) for result in results] == [True, False]
    paths = [written(result, tmp_path / f"{at}.xlsx") for at, result in enumerate(results)]
    for result, path, again in zip(results, paths, recalculated(tmp_path, paths), strict=True):
        assert_same_cells(path, again)
        for number, sample in enumerate(result.samples, start=1):
            values = table(again, f"{number} Values", "Stated values")["α / (mm²/s)"]
            assert values == approx([1e6 * value.diffusivity for value in sample.stated], rel=1e-9)
            steps = [formula for formula in formulas(path, f"{number} Values") if "/100*" in formula]
            assert len(steps) == (2 if sample.function else 3)  # A function reaches 400 K without a step.
            assert f"'{number} Values'!" in formulas(path, f"{number} 400.0 K")[0]
        assert "1 Fit window" not in CalamineWorkbook.from_path(path).sheet_names  # A table has no curves.


@pytest.mark.slow
def test_a_changed_refit_reaches_the_budget(tmp_path):
    result = result_of(tmp_path, "no function")
    path = written(result, tmp_path / "budget.xlsx")
    first = b"<v>%.16G</v>" % (100 * result.series[0].refits[0].windows[0])
    (again,) = recalculated(tmp_path, [path], lambda member: member.replace(first, b"<v>100</v>"))
    cold, hot = table(again, "Fit window", "The rows of the budgets")["Fit window"]
    weight = table(again, "Values", "Specimens")["Weight of its errors"][0]
    assert cold == approx(100 / 4 * weight / 12**0.5, rel=0.03)  # Of four shots and twelve windows.
    assert hot == approx(100 * result.stated[1].contributions["fit_window"])


def test_the_timing_correction_is_followed(measured, tmp_path):
    path = written(measured, tmp_path / "budget.xlsx")
    assert CalamineWorkbook.from_path(path).sheet_names[-5:] == TRACE
    before, after = (table(path, "Fit window", heading) for heading in ("beyond the noise", "after the timing"))
    assert measured.timing.applied > 0.1 and before != after
    rows = table(path, "Fit window", "The rows of the budgets")
    total = np.hypot(rows["Misfit, over the windows"], rows["Misfit, over the record’s length"])
    assert total == approx([100 * value.contributions["fit_window"] for value in measured.stated], rel=1e-9)
    assert {row.verdict for row in audit_table(path).rows} == {"agrees"}


def test_the_weights_combine_shared_and_unshared_errors_as_the_sheet_says(tmp_path):
    path = written(result_of(tmp_path, "exp-inverse"), tmp_path / "budget.xlsx")
    specimens, levels, stated = (table(path, "Contributions", name) for name in ("1. Spec", "2. Levels", "3. Stated"))
    weights = np.reshape(specimens["Weight of its errors"], (5, 2))
    function = np.array(list(table(path, "Values", "Weights of the levels").values())[1:])
    for title, power in (("Detector response / %", 1), ("Extrapolation / %", 2)):
        of_levels = np.sum((weights * np.reshape(specimens[title], (5, 2))) ** power, axis=1)
        assert levels[title] == approx(of_levels ** (1 / power))
        assert stated[title] == approx((function**power @ of_levels) ** (1 / power))
    assert table(path, "Values", "Stated values")["Weighted sum of the residuals / %"] == approx([0] * 5, abs=1e-3)


def test_one_temperature_still_rests_on_all_levels(measured, tmp_path):
    path = written(at_temperature(measured, 600.0), tmp_path / "budget.xlsx")
    assert len(table(path, "Values", "Weights of the levels")["In α at 600.0 K"]) == len(LEVELS)
    window = 100 * measured.stated[2].contributions["fit_window"]
    assert table(path, "Fit window", "The rows of the budgets")["Fit window"] == approx([window])


def test_a_fit_window_by_another_rule_is_not_traced(measured, tmp_path, monkeypatch):
    monkeypatch.setattr(fit_window, "NOISE_FACTOR", 1)
    path = written(measured, tmp_path / "budget.xlsx")
    assert CalamineWorkbook.from_path(path).sheet_names[-3:] == TRACE[:3]
    assert "Fit window" not in " ".join(formulas(path, "300.0 K"))


def test_a_value_that_its_shots_do_not_give_stands_as_an_input(tmp_path):
    result = result_of(tmp_path, "no function")
    cold, hot = result.certified
    first, second = cold.combination.series
    level = replace(cold.combination, series=(replace(first, apparent=1.01 * first.apparent), second))
    path = written(replace(result, certified=(replace(cold, combination=level), hot)), tmp_path / "budget.xlsx")
    assert sum("'Shots'!" in formula for formula in formulas(path, "Values")) == 3
    assert table(path, "Values", "Specimens")["α / (mm²/s)"][0] == approx(1e6 * first.diffusivity)


def test_a_specimens_name_stays_text(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,))
    edit(path, 'id = "A"', 'id = "=1+1"')
    (tmp_path / "shots.csv").write_text((tmp_path / "shots.csv").read_text().replace(",A,", ",=1+1,"))
    book = written(evaluated(path), tmp_path / "budget.xlsx")
    assert set(table(book, "Refits", "Shots that are used")["Specimen"]) == {"=1+1"}
    assert not any("1+1" in formula for sheet in TRACE for formula in formulas(book, sheet))


def test_the_windows_are_named_as_they_are_fitted():
    numbers = [list(map(float, re.findall(r"[\d.]+", name))) for name in fit_window.WINDOWS + fit_window.LENGTHS]
    windows = [[*rise, *decay] for rise in refits._RISE_PARTS for decay in refits._DECAY_PARTS]
    assert numbers == windows + [[length] for length in refits._LENGTHS]


@pytest.mark.parametrize("stated", ["", '[contributions]\nfit_window = { standard = "0.2 %" }\n'])
def test_a_specimen_from_a_result_table_has_no_refits(tmp_path, stated):
    path = campaign(tmp_path)
    path.write_text(path.read_text() + stated)
    titles, *rows = (tmp_path / "shots.csv").read_text().splitlines()
    rows = [row + "," for row in rows if "B600" not in row] + [f",B,600,1,{value}" for value in (49.9, 50, 50.1)]
    (tmp_path / "shots.csv").write_text("\n".join([titles + ",diffusivity/(mm^2/s)", *rows]))
    result = evaluated(path)
    book = written(result, tmp_path / "budget.xlsx")
    assert len(table(book, "Refits", "Shots that are used")["Shot"]) == 12
    cold, hot = (value.contributions["fit_window"] for value in result.stated)
    expected = [approx(100 * cold), approx(100 * hot) if stated else "not evaluated"]
    assert table(book, "Fit window", "The rows of the budgets")["Fit window"] == expected


def test_a_report_of_one_sample_shows_its_function(tmp_path):
    book = written(at_temperature(evaluated(report(tmp_path)), 502.0), tmp_path / "budget.xlsx")
    assert sum(table(book, "Values", "Weights of the levels")["In α at 502.0 K"]) == approx(1)
