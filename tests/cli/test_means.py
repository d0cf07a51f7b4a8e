"""metro fit --out"""

import csv
import json
from statistics import fmean, stdev

import docx
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from support import curve_text, shot
from workbooks import workbook

import metro
from metro.certification.steps.shots import JudgedShot
from metro.report.shots.means import Measured, means_of


def test_the_table_has_the_mean_and_deviation_of_the_shots(run, tmp_path):
    (tmp_path / "shots").mkdir()
    for seed in range(3):
        (tmp_path / f"shots/{seed}.csv").write_text(curve_text(*shot(seed=seed)))
    options = [word for suffix in ("csv", "xlsx", "docx", "tex", "md") for word in ("--out", tmp_path / f"m.{suffix}")]
    done = run("fit", tmp_path / "shots", "--thickness", "2 mm", "--json", *options)
    values = [1e6 * fitted["diffusivity_m2_s"] for fitted in json.loads(done.out)["shots"]]
    assert "name no sample" in done.err
    _, row = csv.reader((tmp_path / "m.csv").read_text().splitlines())
    assert row[:5] == ["unnamed", "2.0", "", "3", "0"]
    assert list(map(float, row[5:7])) == approx([fmean(values), stdev(values)])
    assert CalamineWorkbook.from_path(tmp_path / "m.xlsx").get_sheet_by_index(0).to_python()[4][5] == approx(
        fmean(values)
    )
    assert docx.Document(tmp_path / "m.docx").tables[0].rows[1].cells[6].text == f"{stdev(values):#.2g}"
    refused = run("fit", tmp_path / "shots", "--thickness", "2 mm", "--out", tmp_path / "shots/0.csv")
    assert refused.status == 2
    assert (tmp_path / "shots/0.csv").read_text().startswith("time")
    assert "must end in one of" in run("fit", tmp_path / "shots", "--out", tmp_path / "m.pdf").err


def test_every_table_has_the_flags_and_warnings_of_its_shots(run, tmp_path):
    (tmp_path / "shots").mkdir()
    for seed, stop in enumerate((18, 5, 5)):
        (tmp_path / f"shots/{seed}.csv").write_text(curve_text(*shot(seed=seed, stop=stop)))
    (tmp_path / "shots/empty.csv").write_text("")
    options = [word for suffix in ("csv", "xlsx", "docx", "tex", "md") for word in ("--out", tmp_path / f"m.{suffix}")]
    run("fit", tmp_path / "shots", "--thickness", "2 mm", *options)
    texts = [(tmp_path / f"m.{suffix}").read_text(encoding="utf-8") for suffix in ("csv", "tex", "md")]
    texts.append(str(CalamineWorkbook.from_path(tmp_path / "m.xlsx").get_sheet_by_index(0).to_python()))
    texts.append(" ".join(paragraph.text for paragraph in docx.Document(tmp_path / "m.docx").paragraphs))
    for text in texts:
        for words in ("record in 2 of 3 shots", "name no sample", "state no temperature", "are not counted: 1"):
            assert words in text


def test_a_warning_about_a_file_reaches_the_table_and_the_json(run, tmp_path):
    rows = [["temperature/K", "diffusivity/(mm^2/s)"], [300, 5.0], [300, 5.1]]
    (tmp_path / "results.xlsx").write_bytes(workbook({"Results": rows, "Late": [["Two more to come"]]}))
    done = run("fit", tmp_path / "results.xlsx", "--json", "--out", tmp_path / "m.csv")
    assert "'Late' is not read" in json.loads(done.out)["warnings"][0]
    assert "'Late' is not read" in (tmp_path / "m.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [(), ("--diameter", "10 mm", "--model", "slab")])
def test_a_fit_that_ignores_a_narrow_beam_gives_no_value(run, tmp_path, options):
    (path := tmp_path / "shot.csv").write_text(curve_text(*shot()))
    done = run("fit", path, "--thickness", "2 mm", "--beam-diameter", "4 mm", *options, "--json")
    (fitted,) = json.loads(done.out)["shots"]
    assert (done.status, fitted["diffusivity_m2_s"], fitted["flags"]) == (2, None, ["beam_ignored"])
    with pytest.raises(metro.InputError, match="the beam"):
        metro.fit(path, thickness=2e-3, beam_diameter=4e-3, **({"diameter": 1e-2, "model": "slab"} if options else {}))


def test_a_fit_that_ignores_a_long_pulse_gives_no_value(run, tmp_path):
    """The pulse lasts 1 ms, and acts nearly as an instant one at its middle would."""
    time, signal = shot()
    time += 0.5e-3
    rows = [f"{1e3 * t:.6f},{y:.5f},{5 * (0 <= t < 1e-3)}\n" for t, y in zip(time, signal, strict=True)]
    (path := tmp_path / "shot.csv").write_text("time/ms,signal/V,laser/V\n" + "".join(rows))

    def fitted(*options):
        return json.loads(run("fit", path, "--thickness", "2 mm", "--json", *options).out)["shots"][0]

    assert fitted()["diffusivity_m2_s"] is None and "pulse_width_unstated" in fitted()["flags"]
    with pytest.raises(metro.InputError, match="no pulse width is stated"):
        metro.fit(path, thickness=2e-3)
    assert fitted("--pulse-width", "1 ms")["diffusivity_m2_s"] == approx(1e-4, rel=0.02)


def test_shots_are_grouped_by_sample_thickness_and_temperature():
    conditions = [("A", 2, 301), ("B", 2, 300), ("A", 2, 305.5), ("A", 2, 299), ("A", 3, 300), ("A", 2, None)]
    means = means_of([Measured(JudgedShot("shot", False, ()), *stated) for stated in conditions])
    assert [(mean.sample, mean.thickness, mean.temperature, mean.left_out) for mean in means] == [
        ("A", 2, None, 1),
        ("A", 2, 300, 2),
        ("A", 2, 305.5, 1),
        ("B", 2, 300, 1),
        ("A", 3, 300, 1),
    ]
