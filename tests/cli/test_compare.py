import json
import math

import GTC
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import DATA, campaign, certify, edit, evaluated, pages, stored_results, truth
from workbooks import Percent, workbook

from metro import InputError
from metro.files.comparisons.stored_results import read_results

TITLES = "temperature/K,diffusivity/(mm^2/s),expanded uncertainty/(mm^2/s),k\n"
PRODUCER = TITLES + "300,100,4,2\n600,50,2,2\n1200,25,1,2\n"


@pytest.fixture
def compare(run, tmp_path):
    def compare(*arguments, command="compare"):
        """An argument with a line break is the text of a table."""
        names = list(arguments)
        for at, text in enumerate(arguments):
            if "\n" in str(text):
                names[at] = tmp_path / f"{at}.csv"
                names[at].write_text(text, encoding="utf-8")
        found = run(command, *names, "--json", *(["--out", tmp_path / "out"] if command == "compare" else []))
        return found.status, json.loads(found.out) if found.out else found.err

    return compare


def test_iso_13528_e4(compare):
    status, found = compare("value,U,k\n0.013,0.003,2\n", "value,U,k\n0.044,0.0082,2\n")
    assert status == 1
    assert (found["results"][0]["zeta"], found["results"][0]["en"]) == approx((-7.10, -3.55), abs=0.005)


@pytest.mark.parametrize(
    ("row", "options", "probability", "decision"),
    [
        ("13.6,1.8", "--lower 12.5 --upper 16.3 --rule simple", 0.66, "pass"),
        ("13.6,1.8", "--lower 12.5 --upper 16.3", 0.66, "fail"),
        ("13.6,1.8", "--lower 12.5 --upper 16.3 --rule non-binary", 0.66, "conditional pass"),
        ("509.7,8.6", "--lower 490", 0.99, "pass"),
        ("509.7,8.6", "--upper 490 --rule non-binary --guard-band 1.5", 0.01, "conditional fail"),
    ],
)
def test_jcgm_106(compare, row, options, probability, decision):
    status, found = compare(f"value,standard uncertainty\n{row}\n", *options.split())
    assert found["results"][0]["conformity"]["probability"] == approx(probability, abs=0.005)
    assert (found["results"][0]["conformity"]["decision"], status) == (decision, decision.endswith("fail"))


def test_nists_pcb_28(compare):
    rows = zip([34.30, 32.90, 34.53, 32.42, 31.90, 35.80], [1.03, 0.69, 0.83, 0.29, 0.40, 0.38], strict=True)
    _, found = compare("lab,value,u\n" + "".join(f"L{x},{x},{u}\n" for x, u in rows), command="consensus")
    mean, laird, mandel = found["consensus"]
    assert (laird["value"], laird["tau"], mandel["value"], mandel["tau"]) == approx(
        (33.600, 1.711, 33.585, 1.405), abs=5e-4
    )
    assert laird["coverage_factor"] == approx(2.65, abs=0.005)
    assert (mean["reliable"], mean["value"], mean["expanded_uncertainty"]) == (False, None, None)


def students_t(dof):
    return stats.t.ppf(stats.norm.cdf(2), dof)


def test_a_weighted_mean_of_results_that_disagree_is_not_printed(run, tmp_path):
    (tmp_path / "t.csv").write_text("lab,value,u\nA,10,0.1\nB,20,1\n")
    (line,) = [line for line in run("consensus", tmp_path / "t.csv").out.splitlines() if "weighted-mean" in line]
    assert "the results disagree" in line and not any(map(str.isdigit, line))


@pytest.mark.parametrize("count", [21, 25, 60])
def test_a_spread_between_many_laboratories_takes_students_t(compare, count):
    table = "lab,value,u\n" + "".join(f"L{number},{number},1\n" for number in range(count))
    _, laird, mandel = compare(table, command="consensus")[1]["consensus"]
    # With equal weights, U is the half-width of Student's interval for the mean.
    expanded = students_t(count - 1) * stats.sem(range(count))
    assert (laird["expanded_uncertainty"], mandel["expanded_uncertainty"]) == approx((expanded, expanded))


def test_a_consensus_has_the_laboratories_few_degrees_of_freedom(compare):
    _, found = compare("lab,value,U,k\nA,5.00,2.794,13.97\nB,5.02,2.794,13.97\n", command="consensus")
    for row in found["consensus"]:
        assert row["coverage_factor"] == approx(students_t(2))
        assert row["standard_uncertainty"] == approx(math.sqrt(3 * 0.2**2 / 2))  # Meier: 1 + 4 × 2 × ½ × ½ = 3.


@pytest.mark.parametrize(
    "table",
    [
        "lab,value,U,k\nA,5.0,0.331,3.31\nB,5.1,0.53,2.65\nC,5.05,0.6,2\n",
        "lab,value,u,dof\nA,5.0,0.1,3\nB,5.1,0.2,5\nC,5.05,0.3,inf\n",
        "lab,value,U,k,ν_eff\nA,5.0,0.2,2,3\nB,5.1,0.53,2.65,\nC,5.05,0.9,3,\n",
    ],
)
def test_unequal_degrees_of_freedom_against_gtc(compare, table):
    results = [GTC.ureal(5.0, 0.1, 3), GTC.ureal(5.1, 0.2, 5), GTC.ureal(5.05, 0.3)]
    mean = sum(each / each.u**2 for each in results) / sum(each.u**-2 for each in results)
    row = compare(table, command="consensus")[1]["consensus"][0]
    assert (row["value"], row["coverage_factor"]) == approx((mean.x, students_t(math.floor(mean.df))))


@pytest.mark.parametrize("table", ["value,U,k\n10,3.31,3.31\n", "value,u,dof\n10,1,3\n", "value,u,dof\n10,1,>3\n"])
def test_conformity_with_few_degrees_of_freedom(compare, table):
    status, found = compare(table, "--upper", "13")
    (row,) = found["results"]
    assert (status, row["dof"], row["expanded_uncertainty"]) == (1, 3, approx(3.31, abs=0.005))
    assert row["conformity"]["probability"] == approx(stats.t.cdf(3, 3))


def test_a_tolerance_has_the_degrees_of_freedom_of_both_sides(compare):
    reference = "T/K,value,U,k\n300,100,2,2\n400,100,2.87,2.87\n"
    _, found = compare("T/K,value,u,dof\n350,100,2,3\n", reference, "--tolerance", "5 %")
    difference = GTC.ureal(100, 2, 3) - GTC.ureal(100, 1, 4)
    expected = 2 * stats.t.cdf(5 / difference.u, difference.df) - 1
    assert found["results"][0]["conformity"]["probability"] == approx(expected)


def test_a_result_that_is_not_compared_is_no_pass(compare):
    ours = "T/K,alpha/(mm2/s),U,use\n300,100,3,\n200,900,3,{}\n"
    status, found = compare(ours.format(""), PRODUCER, "--lower", "1 mm2/s")
    assert status == 1 and any("does not pass" in note for note in found["notes"])
    status, found = compare(ours.format("exclude"), PRODUCER)
    assert (status, found["passed"]) == (0, True)


@pytest.mark.parametrize("name", ["certificate.pdf", "results.json"])
def test_a_held_draft_is_compared_on_neither_side(compare, tmp_path, name):
    path = campaign(tmp_path / "set", thicknesses=(2.0,))
    edit(path, "status", 'language = "ja"\nstatus')
    edit(path.with_name("instrument.toml"), "2030-01-01", "2020-01-01")
    certify(path, tmp_path / "held")
    for files in ((PRODUCER, tmp_path / "held" / name), (tmp_path / "held" / name, PRODUCER)):
        status, message = compare(*files)
        assert status == 2 and "held draft" in message and "lapsed on 2020-01-01" in message


def test_an_incomplete_budget_is_not_compared(compare):
    status, message = compare(DATA / "certificates/0.1.0/result-table.pdf", PRODUCER)
    assert status == 2 and "its budget is incomplete" in message


def test_an_accepted_hold_reaches_the_sheet(compare, tmp_path):
    status, found = compare(TITLES + "300,100,3,2\n", DATA / "certificates/0.3.0/withheld.pdf")
    assert status == 0
    for text in (" ".join(found["notes"]), pages(tmp_path / "out/comparison.pdf")[0]):
        assert "The gauge was calibrated again afterwards" in text


def test_a_demonstration_or_a_lapsed_certificate_is_no_reference(compare, tmp_path):
    ours = stored_results(tmp_path / "ours.json", measured="2026-03-01")
    for details, cause in (({"status": "demonstration"}, "demonstration"), ({"valid_until": "2026-02-28"}, "lapsed")):
        status, message = compare(ours, stored_results(tmp_path / "theirs.json", **details))
        assert status == 2 and cause in message
    assert compare(ours, stored_results(tmp_path / "theirs.json", valid_until="2026-03-01"))[0] == 0


def test_a_sheet_that_is_not_read_is_named_in_the_json(compare, tmp_path):
    sheets = {"Results": [["lab", "value", "u"], ["A", 1, 1], ["B", 2, 1]], "Late": [["C", 3, 1]]}
    (tmp_path / "t.xlsx").write_bytes(workbook(sheets))
    for options, command in (((), "consensus"), (("--lower", "-9"), "compare")):
        notes = " ".join(compare(tmp_path / "t.xlsx", *options, command=command)[1]["notes"])
        assert "'Late' is not read" in notes and str(tmp_path) not in notes


def test_a_producers_table_is_interpolated_and_never_extended(compare, tmp_path):
    ours = "Our run\n\nLab;t (°C);α [cm²/s];U/% (k=2)\n<b>;126,85;0,76;3\nB;26,0;1,0;3\nC;927;0,25;3\n"
    status, found = compare(ours, PRODUCER, "--tolerance", "10 %")
    inside, cold, hot = found["results"]
    assert (status, found["passed"]) == (1, False)
    assert inside["agrees"] and inside["reference"]["value"] == approx(75e-6)
    assert inside["en"] == approx(1 / (2.28**2 + 3**2) ** 0.5)
    assert inside["conformity"]["guard_band"] == approx(1e-6 * (2.28**2 + 3**2) ** 0.5)
    assert [row[key] for row in (cold, hot) for key in ("en", "conformity")] == [None] * 4
    assert "<b> 400.0 76.0 2.3 75.0 3.0 +0.27" in pages(tmp_path / "out/comparison.pdf")[0]


def test_two_distant_values_leave_the_middle_in_doubt(compare):
    _, found = compare(TITLES + "600,50,1,2\n", TITLES + "300,100,1,2\n1200,25,0.25,2\n")
    assert found["results"][0]["reference"]["standard_uncertainty"] == approx(25e-6 / 3**0.5, rel=1e-3)


@pytest.mark.slow
def test_our_certificate_as_pdf_and_as_json(compare, tmp_path):
    result = certify(campaign(tmp_path / "set", levels=(300, 450, 600, 900)), tmp_path / "made")
    ours = TITLES + "311,96.5,1,2\n600,56,1,2\n"
    (status, found), (_, again) = (
        compare(ours, tmp_path / "made" / name) for name in ("certificate.pdf", "results.json")
    )
    assert status == 1 and found["results"] == again["results"]
    assert [row["agrees"] for row in found["results"]] == [True, False]
    between, level = (row["reference"] for row in found["results"])
    assert between["value"] == approx(truth(311), rel=0.003) and between["value"] == approx(
        evaluated(tmp_path / "set").function(311.0)
    )
    assert level["expanded_uncertainty"] == result.certified[2].expanded_uncertainty
    assert "not an issued certificate" in found["notes"][-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TITLES + "200,150,3,2\n", "no result lies in the certified range"),
        (TITLES + "400,75,,2\n", "line 2: the row needs a value and its uncertainty"),
        (TITLES + "400,75,0,2\n", "must be positive"),
        (TITLES + "400,75e-6,3e-6,2\n", "check the columns' units"),
        ("T/K,alpha/(mm2/s),uncertainty\n400,75,3\n", '"standard uncertainty" or "expanded'),
        ("T/K,alpha/(mm2/s),u,k\n400,75,3,2\n", '"standard uncertainty" or "expanded'),
        ("lab,T/K,alpha/(mm2/s),U\nA,400,75,3\nTotal,400,75,3\n", "line 3: 'Total' sums up"),
        ("T/K,alpha/(mm2/s),%U\n400,75,3\n", "may be the unit or not"),
        ("T/K,alpha/(mm2/s),U95%\n400,75,3\n", "may be the unit or not"),
        ("T/K,alpha/(mm2/s),standard uncertainty (k=2)\n400,75,3\n", "either standard or expanded"),
        ("lab,T/K,alpha/(mm2/s),U\n#1,400,60,3\n2,400,75,3\n", "line 2: the # may be"),
        ("T nominal/°C,alpha/(mm2/s),U\n400,75,3\n", "title it temperature/°C"),
        ("T/K,lab,alpha/(mm2/s),U\n400,A,75,3\n400,Weighted mean,75,3\n", "sums up"),
        ("T/K alpha/(mm2/s) expanded uncertainty/%\n400 75 3\n", "use commas or tabs"),
        ("T/K,alpha/(mm2/s),U,dof\n400,75,3,4\n", "add a column k"),
        ("T/K,alpha/(mm2/s),U,k,dof\n400,75,3,2,0\n", "1 or more"),
        ("T/K,value,U\n400,75,3\n", "need one unit"),
        ("alpha/(mm2/s),U\n75,3\n", "no column for temperature"),
    ],
)
def test_what_cannot_be_compared(compare, text, cause):
    status, message = compare(text, PRODUCER)
    assert status == 2 and cause in message


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        *((title, 3) for title in ("U%", "U %", "U/%", "expanded uncertainty %", "U (%, k=2)", "U [k=2; %]")),
        *((title, 3) for title in ("standard uncertainty (k=1)", "U (k=1)")),
        ("U (mm2/s, k=2)", 6),
    ],
)
def test_titles_of_one_uncertainty(tmp_path, title, cell):
    (tmp_path / "t.csv").write_text(f"alpha/(mm2/s)\t{title}\n200\t{cell}\n")
    (result,) = read_results(tmp_path / "t.csv").results
    assert (result.standard, result.expanded) == approx((3e-6, 6e-6))


@pytest.mark.parametrize("delimiter", ["\t", ", ", " ; "])
def test_a_titles_words_stay_together(tmp_path, delimiter):
    (tmp_path / "t.csv").write_text("T/K,alpha/(mm2/s),expanded uncertainty/%\n300,200,3\n".replace(",", delimiter))
    assert read_results(tmp_path / "t.csv").results[0].expanded == approx(6e-6)


def test_what_is_passed_over_is_said(tmp_path):
    (tmp_path / "t.csv").write_text("lab,value,u,operator,use\n# May\n#1,1,0.1,X\n#2,2,0.1,Y,exclude\n#3,3,0.1,Z\n")
    found = read_results(tmp_path / "t.csv")
    assert [each.label for each in found.results] == ["#1", "#3"]
    assert "'operator' is not used" in found.notes[1] and "marked as excluded: 4" in found.notes[2]


def test_a_laboratory_counts_once(compare):
    status, message = compare("specimen,lab,value,u\n1,A,10,1\n2,A,11,1\n3,B,12,1\n", command="consensus")
    assert status == 2 and "'A' has several results" in message


def test_u_rises_with_a_u_that_is_raised_to_the_cmc(tmp_path):
    edit(path := campaign(tmp_path, thicknesses=(2.0,)), "status", 'cmc = "9 %"\nstatus')
    value = certify(path, tmp_path / "out").certified[0]
    found = read_results(tmp_path / "out/results.json").results[0]
    assert found.standard == approx(0.09 * value.diffusivity / value.coverage_factor, rel=0.02)


@given(st.sampled_from([b"", b"{", TITLES.encode(), b"value,U\n"]), st.text('0123456789,.\n%e-"U', max_size=40))
def test_any_bytes_give_results_or_a_clear_error(tmp_path, start, rest):
    (tmp_path / "any").write_bytes(start + rest.encode())
    try:
        assert all(each.standard > 0 for each in read_results(tmp_path / "any").results)
    except InputError as error:
        assert str(error).startswith(str(tmp_path))


def test_in_plane_values_are_compared_only_with_their_like(compare, tmp_path):
    foil = stored_results(tmp_path / "foil.json", direction="radial")
    table = "T/K,{}/(mm2/s),U\n300,100,3\n"
    for other in (stored_results(tmp_path / "disc.json"), table.format("diffusivity")):
        for status, message in (compare(foil, other), compare(other, foil)):
            assert status == 2 and "foil.json gives the in-plane diffusivity" in message
    for title in ("in-plane diffusivity", "Radial thermal diffusivity"):
        assert compare(table.format(title), foil)[0] == 0


def pooled(output):
    return {tuple(row["measurand"].values()): row["value"] for row in output["consensus"]}


@pytest.mark.parametrize(
    ("title", "laboratories", "options"),
    [("Element", "ABCD", ()), ("Prüfling", "ABAB", ()), ("sample", "ABAB", ()), ("Lot", "ABCD", ("--by", "LOT"))],
)
def test_a_consensus_for_each_measurand(compare, title, laboratories, options):
    rows = zip(laboratories, ("Co", "Co", "CO", "CO"), (1, 2, 8, 9), strict=True)
    table = f"lab,{title},value,u\n" + "".join(f"{lab},{name},{value},1\n" for lab, name, value in rows)
    _, output = compare(table, *options, command="consensus")
    assert pooled(output) == {("Co",): 1.5, ("CO",): 8.5}
    assert not any("not used" in note for note in output["notes"])


def test_a_column_that_may_name_measurands_is_the_users_to_decide(compare):
    table = "lab,lot,method,value,u\nA,x,ICP,1,1\nB,x,AAS,2,1\nC,y,ICP,8,1\nD,y,AAS,9,1\n"
    status, message = compare(table, command="consensus")
    assert status == 2 and "--by lot" in message and "--ignore lot" in message
    assert pooled(compare(table, "--ignore", "lot", command="consensus")[1]) == {(): 5}
    assert "did you mean 'lot'" in compare(table, "--by", "lots", command="consensus")[1]


def test_numbers_that_all_differ_are_passed_over_if_the_results_agree(compare):
    _, output = compare("lab,serial,n,value,u\nA,17,5,1,1\nB,4,5,2,1\nC,9,3,3,1\n", command="consensus")
    assert pooled(output) == {(): 2}


@pytest.mark.parametrize("ours", ["load,value,U\n5,2,1\n50,2,1\n", "load,value,U\n50,2,1\n"])
def test_a_result_is_not_set_against_that_of_another_load_unasked(compare, ours):
    reference = "load,value,U\n5,2,1\n"
    status, message = compare(ours, reference)
    assert status == 2 and "--by load" in message
    assert compare(ours, reference, "--ignore", "load")[0] == 0


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("lab,load,value,u\nA,5,3,1\nB,5,3,1\nC,50,9,1\nD,50,9,1\nE,500,40,1\n", "--by load"),
        ("lab,load,value,u\nA,5,3,1\nB,50,9,1\nC,500,40,1\n", "--ignore load"),
        ("lab,analyte,value,u\nA,Cu,1,1\nB,Zn,2,1\n", "one for analyte 'Cu'"),
        ("lab,gas,value,u\nA,CO,1,1\nB,NO,2,1\n", "one for gas 'CO'"),
        ("lab,analyte,value,u\nA,Cu,1,1\nB,,2,1\n", "nothing under 'analyte'"),
        ("lab,value,u,unit\nA,1,1,mg\nB,2,1,g\n", "one for unit 'mg'"),
        ("lab,value/°,u\nA,179.9,1\nB,-179.9,1\n", "half a turn"),
        ("lab,value,u\nA,429228004229873.01,0.02\nB,429228004229873.05,0.02\n", "16 digits"),
        ("lab,value,spread\nA,1,1\n", "titled U, u or sigma"),
    ],
)
def test_what_cannot_be_pooled(compare, table, cause):
    status, message = compare(table, command="consensus")
    assert status == 2 and cause in message


def test_results_are_matched_in_any_order_and_unit(compare, tmp_path):
    ours = "nominal/bar,value/bar,U/mbar\n20.0,20.04,40\n5,5,40\n10,10,40\n"
    status, output = compare(ours, "nominal/MPa,value/kPa,U\n1,1000,3\n2,2000,3\n")
    assert status == 1 and [row["en"] for row in output["results"]] == [approx(0.8), None, 0]
    assert output["results"][0]["measurand"] == {"nominal/bar": "20.0"}
    assert "With no reference value, and not compared: 1." in output["notes"]
    assert "no reference value" in pages(tmp_path / "out/comparison.pdf")[0]


@pytest.mark.parametrize("title", ["material", "Werkstoff", "id"])
def test_each_measurand_has_its_own_temperature_function(compare, title):
    reference = f"{title},T/K,value,U\nx,300,100,1\nx,600,50,1\ny,300,10,1\ny,600,5,1\n"
    _, output = compare(f"{title},T/K,value,U\ny,400,7,1\nx,400,70,1\n", reference)
    assert [row["reference"]["value"] for row in output["results"]] == approx([7.5, 75])


def test_two_measurands_are_never_set_against_one_value(compare):
    ours = "analyte,value,U\nCu,2,1\nZn,7,1\n"
    assert "has no such column" in compare(ours, "value,U\n2,1\n")[1]
    assert "no result has the same entry" in compare(ours, "analyte,value,U\nPb,2,1\n")[1]
    assert [row["en"] for row in compare(ours, "analyte,value,U\nCu,2,1\n")[1]["results"]] == [0, None]


def test_points_that_only_number_the_temperatures_are_passed_over(compare):
    status, output = compare("point," + TITLES + "1,400,75,3,2\n2,600,50,3,2\n", PRODUCER)
    assert status == 0 and [row["agrees"] for row in output["results"]] == [True, True]


@pytest.mark.parametrize(
    ("titles", "cells", "standard"),
    [
        ("value,σ", "40,1", 1),
        ("value,2 sigma", "40,1", 0.5),
        ("value,sigma,U", "40,9,1", 0.5),
        ("value/%,u/(% abs)", "40,1", 1),
        ("value/%,u/(% rel)", "40,1", 0.4),
        ("value/%,relative uncertainty/%,k", "40,2,2", 0.4),
        ("value/(umol/mol),u/ppm", "40,1", 1),
        ("value/ppm,u/%", "40,1", 0.4),
        ("value/HRC,u/%", "40,1", 0.4),
    ],
)
def test_other_titles_and_units_of_an_uncertainty(tmp_path, titles, cells, standard):
    (tmp_path / "t.csv").write_text(f"{titles}\n{cells}\n", encoding="utf-8")
    assert read_results(tmp_path / "t.csv").results[0].standard == approx(standard)


def test_the_labels_may_name_the_measurands(compare):
    table = "specimen,value,U\nCu,1,1\nCu,2,1\nZn,8,1\nZn,9,1\n"
    assert "--by" in compare(table, command="consensus")[1]
    assert pooled(compare(table, "--by", "specimen", command="consensus")[1]) == {("Cu",): 1.5, ("Zn",): 8.5}
    _, output = compare(table, "specimen,value,U\nZn,8,1\n")
    assert [row["agrees"] for row in output["results"]] == [None, None, True, True]


@pytest.mark.parametrize("title", ["value", "value (%)"])
def test_values_that_are_shown_as_percentages(compare, tmp_path, title):
    rows = [["lab", title, "U"], ["A", Percent(0.452), Percent(0.004)], ["B", Percent(0.456), Percent(0.004)]]
    (tmp_path / "t.xlsx").write_bytes(workbook({"Results": rows}))
    assert '"% abs" for a difference' in compare(tmp_path / "t.xlsx", command="consensus")[1]
    rows[0][2] = "U/(% abs)"
    (tmp_path / "t.xlsx").write_bytes(workbook({"Results": rows}))
    results = read_results(tmp_path / "t.xlsx")
    assert (results.unit, results.results[0].value, results.results[0].expanded) == ("%", approx(45.2), approx(0.4))
    _, output = compare(tmp_path / "t.xlsx", "value/%,U/(% abs)\n45.2,0.3\n")
    assert [row["en"] for row in output["results"]] == approx([0, 0.8])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("value,U\n45.2 %,0.004\n", "its uncertainty is not"),
        ("value,U/(% abs)\n45.2 %,0.4 %\n0.456,0.4 %\n", "show all of them alike"),
        ("value/mm,U\n45.2 %,0.4 %\n", "its title says 'mm'"),
    ],
)
def test_a_bare_number_among_percentages_is_refused(compare, table, cause):
    status, error = compare(table, command="consensus")
    assert status == 2
    assert cause in error
