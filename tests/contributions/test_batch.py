import json

import pytest
from scipy.stats import linregress
from support import campaign, certify, edit, pages

from metro import InputError, MetroWarning
from metro.files.campaign.study_tables import read_homogeneity, read_stability
from metro.gum.studies.homogeneity import homogeneity
from metro.gum.studies.stability import YEAR

# The example of BAM's eCerto.
UNITS = [
    (1.234, 1.285, 1.255),
    (1.255, 1.265, 1.265),
    (1.255, 1.285, 1.234),
    (1.228, 1.198, 1.228),
    (1.208, 1.228, 1.198),
    (1.198, 1.208, 1.218),
]
LONG = "unit,diffusivity/(mm^2/s)\n" + "".join(f"U{at},{value}\n" for at, unit in enumerate(UNITS) for value in unit)
WIDE = "Study 7\n\nBottle;Replicate 1;Replicate 2;Replicate 3\n" + "".join(
    f"{at};{';'.join(map(str, unit))}\n".replace(".", ",") for at, unit in enumerate(UNITS)
)
MONTHS, VALUES = (0, 6, 12, 18, 24), (100.1, 99.8, 100.3, 99.9, 100.0)
AGED = "time/months,value\n" + "".join(f"{t},{y}\n" for t, y in zip(MONTHS, VALUES, strict=True))


def table(folder, text, name="study.csv", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@pytest.mark.parametrize(("text", "encoding"), [(LONG, "utf-8"), (WIDE, "utf-16"), (LONG.replace("U", "#"), "utf-8")])
def test_the_published_homogeneity_example(tmp_path, text, encoding):
    study = read_homogeneity(table(tmp_path, text, encoding=encoding))
    assert (study.between, study.hidden) == pytest.approx((0.019124, 0.005423), abs=5e-7)


@pytest.mark.parametrize("places", [("top", "middle", "bottom"), ("10", "", "30")])
def test_positions_that_are_not_all_numbers_are_passed_over(tmp_path, places):
    title, *lines = LONG.splitlines()
    text = "\n".join([f"{title},position", *(f"{line},{places[at // 6]}" for at, line in enumerate(lines))])
    with pytest.warns(MetroWarning, match="'position' is not used"):
        study = read_homogeneity(table(tmp_path, text))
    assert study == read_homogeneity(table(tmp_path, LONG))


def test_unequal_replicates_and_hidden_inhomogeneity():
    study = homogeneity([(9.0, 11.0), (9.0, 10.0, 11.0), (10.0,)])
    assert study.between == 0
    assert study.uncertainty == pytest.approx((4 / 3 / (11 / 6)) ** 0.5 * (2 / 3) ** 0.25 / 10)


@pytest.mark.parametrize("title", ["time/months", "Months", "Time (month)", "time_months", "age in months"])
def test_stability_is_the_slopes_error_over_the_shelf_life(tmp_path, title):
    study = read_stability(table(tmp_path, AGED.replace("time/months", title)), 5 * YEAR)
    assert study.uncertainty == pytest.approx(linregress(MONTHS, VALUES).stderr * 60 / 100.02)


def test_a_significant_trend_is_charged_in_full(tmp_path):
    text = "date,value\n2020-01-01,100.0\n1 Jan 2021,99.01\n01.01.2022,97.99\n2023-01-01,97.0\n"
    study = read_stability(table(tmp_path, text), 5 * YEAR)
    assert study.significant and study.uncertainty == pytest.approx(5 / 98.5, rel=0.01)


def test_replicates_of_one_day_do_not_count_as_days(tmp_path):
    rows = "".join(f"{t},{y + step}\n" for t, y in zip(MONTHS, VALUES, strict=True) for step in (-0.01, 0, 0.01))
    study = read_stability(table(tmp_path, "months,value\n" + rows), 5 * YEAR)
    assert (study.uncertainty, study.dof) == (pytest.approx(linregress(MONTHS, VALUES).stderr * 60 / 100.02), 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("unit,value\nA,1\nB,1.1\nC,1.2\n", "two repeated results"),
        (LONG + "U9,\n", "line 20: the row needs a result"),
        (LONG + "Mean,1.24\n", "sums up other rows"),
        (LONG.replace("U0", "#0"), "line 2: the # may be"),
        (WIDE.replace("Replicate 3", "Replicat 3"), "'Replicat 3' is not understood"),
        (LONG + "U9,12.3\n", "factor of 2"),
        ("unit,temperature/K,value\nA,300,1\nA,500,1.1\n", "several temperatures"),
    ],
)
def test_a_bad_study_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_homogeneity(table(tmp_path, text))


@pytest.mark.slow
def test_the_studies_enter_the_budget_whole_and_the_certificate(tmp_path):
    path = campaign(tmp_path, levels=(300, 450, 600, 800))
    table(tmp_path, LONG, "h.csv"), table(tmp_path, AGED, "s.csv")
    path.write_text(path.read_text() + '[homogeneity]\ntable="h.csv"\n[stability]\ntable="s.csv"\nshelf_life="2 years"')
    result = certify(path, tmp_path / "out")
    means = [sum(unit) / 3 for unit in UNITS]
    trend = linregress(range(6), means)  # The units fall in their order, by more than their scatter covers.
    assert trend.pvalue < 0.05
    for value in result.certified:
        assert value.contributions["homogeneity"] == pytest.approx(-5 * trend.slope / (sum(means) / 6) / 3**0.5)
        assert value.contributions["stability"] == pytest.approx(linregress(MONTHS, VALUES).stderr * 24 / 100.02)
    text = " ".join(pages(tmp_path / "out/certificate.pdf"))
    assert "18 results from 6 units" in text and "is not significant" in text
    budget = text.partition("Table A1")[2].partition("Table A2")[0]
    budget = budget.partition("Diffusivity measurement")[2]  # They are no part of that subtotal.
    assert [budget.count(row) for row in ("Specimen temperature", "Homogeneity", "Stability")] == [1, 1, 1]
    edit(path, '"draft"', '"issued"')
    with pytest.raises(InputError, match="longer than the shelf life"):
        certify(path)


@pytest.mark.slow
def test_u_is_never_below_the_cmc(tmp_path):
    path = campaign(tmp_path)
    plain = certify(path).certified
    edit(path, "status", 'cmc = [{ expanded = "1 %" }, { up_to = "400 K", expanded = "5.01 %" }]\nstatus')
    cold, hot = certify(path, tmp_path / "out").certified
    assert cold.expanded_uncertainty == pytest.approx(5.1e-6)
    assert hot.expanded_uncertainty == pytest.approx(plain[1].expanded_uncertainty)
    stored = json.loads((tmp_path / "out/results.json").read_text())
    assert stored["certified"][0]["below_cmc_m2_s"] == pytest.approx(plain[0].expanded_uncertainty)
    assert "raised to the laboratory’s CMC at 300.0 K." in pages(tmp_path / "out/certificate.pdf")[0]


@pytest.mark.slow
def test_an_issued_certificate_is_reissued_and_never_overwritten(tmp_path, run):
    path, out = campaign(tmp_path), tmp_path / "out"
    edit(path, '"draft"', '"issued"')
    certify(path, out)
    before = (out / "certificate.pdf").read_bytes()
    edit(path, 'number = "T-1"', 'number = "T-2"\nreplaces = "T-1"')
    assert "both `replaces` and `reissue_reason`" in run("certify", path, "--out", tmp_path / "new").err
    edit(path, "status", 'reissue_reason = "A <b>typo</b>."\nstatus')
    (out / "results.json").unlink()
    assert "never overwritten" in run("certify", path, "--out", out).err
    with pytest.raises(InputError, match="never overwritten"):
        certify(path, out)
    assert (out / "certificate.pdf").read_bytes() == before
    certify(path, tmp_path / "new")
    assert "replaces No. T-1. Reason: A <b>typo</b>." in pages(tmp_path / "new/certificate.pdf")[0]


def test_a_studys_excluded_rows_and_unused_columns_are_said(tmp_path):
    text = LONG.replace("s)", "s),use,operator") + "U9,1.9,exclude\n"
    with pytest.warns(MetroWarning) as caught:
        assert read_homogeneity(table(tmp_path, text)).results == 18
    assert ["'operator'" in str(caught[0].message), "excluded: 20" in str(caught[1].message)] == [True, True]


def test_the_shelf_life_runs_from_the_measurement(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,))
    table(tmp_path, AGED, "s.csv")
    path.write_text(path.read_text() + '[stability]\ntable="s.csv"\nshelf_life="6 years"')
    assert not any("shelf life" in each for each in certify(path).warnings)
    edit(path, "measured = 2026", "measured = 2020")
    assert any("longer than the shelf life" in each for each in certify(path).warnings)


def test_a_cmc_range_ends_where_the_next_begins(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300, 450, 600, 800))
    edit(
        path,
        "status",
        'cmc = [{ up_to = "298 K", expanded = "1 %" }, { up_to = "798 K", expanded = "5.01 %" }]\nstatus',
    )
    values = certify(path, tmp_path / "out").certified
    relative = [value.expanded_uncertainty / value.diffusivity for value in values]
    assert min(relative) >= 0.0501
    assert f"at most {100 * max(relative):.1f} %" in pages(tmp_path / "out/certificate.pdf")[0]
