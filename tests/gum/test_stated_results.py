"""A budget states the right result, or refuses: it never prints a number that it knows to be wrong."""

import csv
import json
import math
import re
import zipfile

import GTC
import numpy as np
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook
from scipy import stats
from support import ROOT, budget_file, campaign, certify, edit, pages, read

import metro
from metro import Budget, InputError, type_a, type_b
from metro.gum.monte_carlo import choice
from metro.report.budget.export import FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::metro.MetroWarning")

# 200 mm × (1 − cos a) is 0.4 µm times χ² at one degree of freedom.
COSINE = ("L * (1 - cos(a))", 'L.value = "200 mm"\na = { value = "0 rad", standard = "2 mrad" }', "um")
COSINE_ERROR = stats.chi2(1, scale=0.4)
X, Y = [1, 2, 3, 4, 5, 6, 7], [1.1, 1.8, 3.3, 3.9, 5.2, 5.7, 7.1]
LINE = f"[lines.cal]\nx = {X}\ny = {Y}\n"


def result_of(run, path, *options):
    return json.loads(run("budget", path, "--json", *options).out)["results"][0]


def text_of(path):
    if path.suffix == ".pdf":
        text = " ".join(pages(path))
    elif path.suffix in (".docx", ".xlsx"):
        with zipfile.ZipFile(path) as archive:
            text = " ".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))
    else:
        text = path.read_text(encoding="utf-8")
    return " ".join(text.split())


def written(run, path, *options):
    """The text of each export. A PNG is drawn by the code that draws the SVG."""
    paths = [path.with_name(f"out.{suffix}") for suffix in FORMATS if suffix != "png"]
    assert run("budget", path, *options, *(word for each in paths for word in ("--out", each))).status == 0
    return {each.suffix: text_of(each) for each in paths}


@pytest.mark.parametrize("options", [(), ("--monte-carlo",), ("--trials", 1000)])
def test_a_cosine_error_is_stated_by_monte_carlo(run, tmp_path, options):
    path = budget_file(tmp_path, *COSINE)
    result = result_of(run, path, *options)
    assert result["method"] == "monte-carlo"
    assert (result["value"], result["standard_uncertainty"]) == approx((0.4, COSINE_ERROR.std()), rel=0.01)
    assert result["interval"] == approx(COSINE_ERROR.interval(0.95), abs=0.015)
    assert result["value"] + result["expanded_uncertainty"] == approx(result["interval"][1])
    shown = run("budget", path, *options).out
    assert re.search(r"y = 0\.40 µm, .* 0\.5[67] µm .* \[0\.00, 2\.0\d\] µm, by Monte Carlo", shown)
    assert "±" not in shown


def test_every_export_states_monte_carlos_result(run, tmp_path):
    path = budget_file(tmp_path, *COSINE)
    for suffix, text in written(run, path).items():
        assert suffix == ".json" or re.search(r"0\.00, 2\.0", text), suffix
    expanded = COSINE_ERROR.ppf(0.975) - 0.4
    *_, last = csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (float(last["estimate"]), float(last["contribution"])) == approx((0.4, expanded), rel=0.01)
    rows = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_index(0).to_python()
    (total,) = (row for row in rows if row[0] == "Expanded uncertainty")
    assert next(cell for cell in total if isinstance(cell, float)) == approx(expanded, rel=0.01)
    assert run("audit", tmp_path / "out.csv").status == 0


def test_a_product_of_two_zeros_in_python():
    budget = Budget(type_b("a", 0, standard=2) * type_b("b", 0, standard=3) + type_b("c", 5, standard=1))
    assert (budget.method, budget.first_order.standard_uncertainty) == ("monte-carlo", 1)
    assert (budget.value, budget.standard_uncertainty) == approx((5, math.sqrt(37)), rel=0.01)
    frame = budget.to_frame().set_index("source")
    assert frame.contribution["Beyond first order"] == approx(6, rel=0.01)
    assert frame.share.sum() == approx(1)
    assert budget.correlation(Budget(type_b("d", 0, standard=1))) is None


def test_a_stated_k_above_two_keeps_its_probability_under_monte_carlo():
    budget = Budget(type_b("x", 0, standard=1) ** 2, k=3)
    assert budget.interval[1] == approx(stats.chi2(1).ppf(stats.norm.cdf(3)), rel=0.02)


def test_trials_with_no_variance_give_their_median():
    budget = Budget(type_a("x", [-1, 1]) ** 2)  # The square of Student's t at one degree of freedom is F(1, 1).
    low, high = stats.f(1, 1).ppf(stats.norm.cdf([-1, 1]))
    assert (budget.value, budget.standard_uncertainty) == approx((1, (high - low) / 2), rel=0.02)


def test_a_run_that_finds_the_linear_interval_short_is_stated(run, tmp_path):
    path = budget_file(tmp_path, "exp(x)", "x = { value = 0, standard = 0.15 }")
    result = result_of(run, path, "--monte-carlo")
    assert result["interval"] == approx(stats.lognorm(0.15).interval(0.95), abs=0.005)


def test_the_published_examples_state_what_their_sources_do():
    gauge = read(ROOT / "budgets/gum-h1.toml")["l"]
    assert (gauge.method, gauge.standard_uncertainty) == ("first-order", approx(31.664, abs=0.001))
    mass = read(ROOT / "budgets/jcgm101-9.3.toml")["dm"]
    assert (mass.standard_uncertainty, *mass.interval) == approx((0.0755, 1.084, 1.384), abs=0.001)


def test_the_end_gauge_without_degrees_of_freedom_has_the_second_order_uncertainty(tmp_path):
    text = re.sub(r", dof = \d+", "", (ROOT / "budgets/gum-h1.toml").read_text(encoding="utf-8"))
    (tmp_path / "h1.toml").write_text(text, encoding="utf-8")
    assert read(tmp_path / "h1.toml")["l"].monte_carlo(1_000_000).standard_uncertainty == approx(33.8, abs=0.12)


def test_a_sound_budget_runs_no_trials(monkeypatch):
    monkeypatch.setattr(choice, "monte_carlo", None)
    budget = Budget(type_b("a", 2, standard="1 %") / type_b("b", 4, standard="1 %"))
    assert budget.interval == approx((0.5 - 0.01 * 2**0.5, 0.5 + 0.01 * 2**0.5))


def test_a_sweep_takes_monte_carlo_where_first_order_fails(tmp_path):
    path = budget_file(tmp_path, "L * (1 - cos(a))", COSINE[1].replace('"0 rad"', '"1 urad"'), "um")
    sweep = metro.sweep(path, input="L", start="100 mm", stop="200 mm", points=2)
    expanded = COSINE_ERROR.ppf(0.975) - 0.4
    assert sweep.expanded_uncertainty == approx([expanded / 2, expanded], rel=0.01)
    assert sweep.formula(200) >= 0.99 * expanded


def test_a_campaign_cannot_cite_a_budget_whose_first_order_fails(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300,), points=150)
    budget_file(tmp_path, "a^2", "a = { value = 0, standard = 0.1 }")
    edit(tmp_path / "instrument.toml", 'half_width = "0.01 %"', 'budget = "budget.toml"')
    with pytest.raises(InputError, match="state Monte Carlo's standard uncertainty"):
        certify(path)


def test_a_campaign_stays_linear_beside_a_skewed_budget(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300,), points=150)
    budget_file(tmp_path, "a", "a = { value = 0, plus = 0.2, minus = 0 }")
    edit(tmp_path / "instrument.toml", 'half_width = "0.01 %"', 'budget = "budget.toml"')
    assert certify(path).certified[0].budget.method == "first-order"


@pytest.mark.parametrize("statement", [{"expanded": 0.0278, "k": 2.78}, {"standard": 0.01}])
def test_stated_degrees_of_freedom_are_sampled_as_students_t(statement):
    run = Budget(type_b("x", 0, dof=4, **statement)).monte_carlo()
    assert run.interval == approx(stats.t(4, scale=0.01).interval(0.95), rel=0.01)


def test_a_rectangle_with_degrees_of_freedom_is_a_curvilinear_trapezoid():
    run = Budget(type_b("x", 0, half_width=1, dof=2)).monte_carlo()
    assert run.standard_uncertainty == approx(math.sqrt(1 / 3 + 0.5**2 / 9), rel=0.003)


@pytest.mark.parametrize(
    ("k", "dof", "said"),
    [(1.96, 1, "70 % at 1 degree"), (2, 3, "86 % at 3 degrees"), (3, 9, "98.5 % at 9 degrees"), (2, 30, None)],
)
def test_a_stated_k_says_what_it_covers(run, tmp_path, k, dof, said):
    path = budget_file(tmp_path, "x", f"x = {{ value = 1, standard = 0.1, dof = {dof} }}")
    edit(path, "[inputs]", f"k = {k}\n[inputs]")
    assert result_of(run, path)["warnings"] == ([f"k = {k} covers only {said} of freedom."] if said else [])
    assert (f"which covers only {said}" in run("budget", path).out) == bool(said)


@pytest.mark.parametrize("model", ["c * t", "exp(c * t)", "c * (t + d)", "t / d", "c * -t", "0.002 * t", "-t / 2"])
def test_a_product_of_a_celsius_temperature_is_refused(tmp_path, model):
    inputs = 't = { value = "2 °C", standard = "0.1 K" }\nc.value = "1e-5 1/K"\nd.value = "0.3 K"'
    with pytest.raises(InputError, match="from 0 °C or from absolute zero"):
        read(budget_file(tmp_path, model, inputs))


@pytest.mark.parametrize(
    ("model", "kelvin"), [("t - t0", 5), ("t - T0", 5), ("T0 - t", -5), ("T", 298.15), ("T - t0", 5), ("T + T0", 591.3)]
)
def test_a_temperature_whose_zero_is_clear_may_be_multiplied(tmp_path, model, kelvin):
    inputs = 't = { value = "25 °C", standard = "0.1 K" }\nt0.value = "20 °C"\nT0.value = "293.15 K"\nc.value = "2 /K"'
    path = budget_file(tmp_path, f"c * ({model})", inputs + '\n[intermediates]\nT = { model = "t", unit = "K" }')
    budget = read(path)["y"]
    assert (budget.value, budget.standard_uncertainty) == approx((2 * kelvin, 0.2))


@pytest.mark.parametrize("unit", ["°C", "K"])
def test_a_large_difference_is_not_taken_for_a_temperature(unit):
    rise = type_b("t2", f"625 {unit}", standard="0.1 K") - type_b("t1", f"325 {unit}", standard="0.1 K")
    scaled = rise * type_b("f", 1, standard=0.01)
    with pytest.raises(InputError, match="a difference or a temperature"):
        Budget(scaled, unit="°C")
    assert (Budget(scaled, unit="K").value, Budget(scaled + "25 °C", unit="°C").value) == approx((300, 325))


def test_a_thermistors_temperature_is_reported_in_celsius_once_it_is_known_to_be_one():
    kelvin = 1 / (type_b("A", "0.00335 1/K", standard="0.01 %") + "0.000004 1/K")
    with pytest.raises(InputError, match="a difference or a temperature"):
        Budget(kelvin, unit="°C")
    assert Budget(Budget(kelvin, unit="K").result, unit="°C").value == approx(1 / 0.003354 - 273.15)


def test_a_curve_in_celsius_is_read_in_kelvin():
    line = metro.straight_line("b", [f"{x} °C" for x in X], Y)
    assert Budget(line("276.15 K")).value == approx(np.polyval(np.polyfit(X, Y, 1), 3))


def test_points_that_miss_their_stated_uncertainty_give_their_own_scatter(tmp_path):
    fit = GTC.type_a.line_fit(X, Y)
    for model, expected in (("cal(2)", fit.intercept + 2 * fit.slope), ("cal_inverse(4)", fit.x_from_y([4]))):
        budget = read(budget_file(tmp_path, model, LINE + "y_standard = 0.02"))["y"]
        assert (budget.value, budget.standard_uncertainty, budget.dof) == approx((expected.x, expected.u, 5))


@pytest.mark.parametrize("reading", ["value = 4", "readings = [4.00, 4.01]", "value = 4, standard = 0.01"])
def test_an_inverse_by_hand_that_lacks_the_scatter_is_refused(tmp_path, reading):
    with pytest.raises(InputError, match=r"write cal_inverse\(y\)"):
        read(budget_file(tmp_path, "(s - cal_intercept) / cal_slope", f"s = {{ {reading} }}\n{LINE}"))


def test_an_inverse_by_hand_whose_reading_holds_the_scatter_is_taken(tmp_path):
    budget = read(
        budget_file(tmp_path, "(s - cal_intercept) / cal_slope", f"s = {{ value = 4, standard = 0.3 }}\n{LINE}")
    )
    fit = GTC.type_a.line_fit(X, Y)
    assert budget["y"].standard_uncertainty == approx(((GTC.ureal(4, 0.3) - fit.intercept) / fit.slope).u)


@pytest.mark.parametrize(
    "x",
    ["readings = [2.5, 2.5]", "groups = [[2.5, 2.5], [2.5, 2.5]]", "readings = [2.5, 2.5], sources.a.standard = 1e-4"],
)
def test_equal_readings_need_their_resolution(tmp_path, x):
    with pytest.raises(InputError, match="state its `resolution`"):
        read(budget_file(tmp_path, "x", f"x = {{ {x} }}"))
    budget = read(budget_file(tmp_path, "x", f"x = {{ {x}, resolution = 0.1 }}"))["y"]
    assert (budget.standard_uncertainty, budget.warnings) == (approx(0.1 / math.sqrt(12), rel=1e-4), ())


def test_the_resolution_of_equal_readings_may_be_an_input_of_its_own():
    readings = type_a("x", ["2.5 mm"] * 3)
    with pytest.raises(InputError, match="all the same"):
        Budget(readings)
    budget = Budget(readings + type_b("resolution", "0 mm", resolution="0.1 mm"), unit="mm")
    assert budget.standard_uncertainty == approx(0.1 / math.sqrt(12))


def test_the_rounding_of_a_seventeenth_digit_is_in_the_budget():
    offset = type_b("offset", "0.03 Hz", standard="0.002 Hz")
    budget = Budget(offset + "400000000000000 Hz" - "400000000000000 Hz")
    assert 0.02 < abs(budget.value - 0.03) < budget.expanded_uncertainty


@pytest.mark.parametrize("options", [(), ("--sweep",)])
def test_warnings_reach_every_export(run, tmp_path, options):
    inputs = f'x.value = 30\nspare = {{ value = 1, standard = 1 }}\n{LINE}[sweep]\ninput = "x"\nvalues = [1, 30]'
    path = budget_file(tmp_path, "cal(x)", inputs)
    for suffix, text in written(run, path, *options).items():
        assert "No model uses spare" in text and "far outside" in text, suffix


def test_a_files_warnings_stay_with_its_budgets_in_python(tmp_path):
    budgets = read(budget_file(tmp_path, "x", "x = { value = 1, standard = 1 }\nspare = { value = 1, standard = 1 }"))
    metro.write_budgets(budgets, tmp_path / "out.md")
    assert "No model uses spare" in text_of(tmp_path / "out.md")
    assert "No model uses spare" in budgets["y"].to_frame().warnings.iloc[-1]


def test_a_campaigns_note_reaches_the_export_of_its_own_level(run, tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), points=150)
    table = path.with_name("shots.csv")
    lines = table.read_text().splitlines()
    table.write_text("\n".join(line for line in lines if "A600_" not in line or "A600_0" in line or "A600_1" in line))
    run("budget", path, "--out", tmp_path / "out.json")
    results = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))["results"]
    assert [any("600.0 K" in warning for warning in result["warnings"]) for result in results] == [False, True]
