"""The budgets and comparisons of ../shared/cases."""

import json

import pytest
from pytest import approx
from support import SHARED

CASES = SHARED.parent / "cases"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="the cases in ../shared/cases are absent")


def result_of(run, name, *options):
    return json.loads(run("budget", CASES / "budgets" / f"{name}.toml", "--json", *options).out)["results"][0]


@pytest.mark.parametrize(
    ("name", "value", "standard"),
    [
        ("unit-w-per-mk", 640e3, 11085),
        ("unit-newton-metre", 80, 0.4),
        ("unit-percent-rh", 55, 0.866),
        ("percent-of-ppm-value", 250, 2.5),
        ("ppm-of-mole-fraction", 250, 1.5),
        ("reading-plus-range", 8, 300e-6 / 3**0.5),
        ("decibel-conversion", 12.041, 0.04343),
        ("correlate-one-source", 12, 0.4899),
    ],
)
def test_linear_results(run, name, value, standard):
    result = result_of(run, name)
    assert (result["value"], result["standard_uncertainty"]) == approx((value, standard), rel=1e-4)


def test_seventeen_digits(run):
    assert "16 digits" in result_of(run, "seventeen-digits")["warnings"][0]


@pytest.mark.parametrize(
    ("name", "mean", "standard"), [("phase-near-180", 179.885, 0.573), ("monte-carlo-at-zero", 2.507, 1.310)]
)
def test_monte_carlo(run, name, mean, standard):
    sampled = result_of(run, name, "--trials", 4_000_000)["monte_carlo"]
    assert (sampled["mean"], sampled["standard_uncertainty"]) == approx((mean, standard), abs=0.002)


@pytest.mark.parametrize(
    ("name", "values"), [("tau-rounding", [21]), ("two-analytes", [2.05, 7.05]), ("sigma-title", [4.1])]
)
def test_consensus(run, name, values):
    rows = json.loads(run("consensus", CASES / "comparisons" / f"{name}.csv", "--json").out)["consensus"]
    assert [row["value"] for row in rows] == approx([value for value in values for _ in range(3)])
    assert {(row["tau"], row["coverage_factor"]) for row in rows} == {(0, 2)}


def test_cells_shown_in_percent(run):
    rows = json.loads(run("consensus", CASES / "comparisons/percent-cells.xlsx", "--json").out)["consensus"]
    assert [row["value"] for row in rows] == approx([101.31e-6] * 3, abs=0.005e-6)
    assert [row["expanded_uncertainty"] for row in rows] == approx([1.6e-6] * 3, abs=0.05e-6)


def test_comparison_by_point(run, tmp_path):
    tables = [CASES / "comparisons" / f"by-point-{side}.csv" for side in ("ours", "reference")]
    rows = json.loads(run("compare", *tables, "--json", "--out", tmp_path).out)["results"]
    assert [row["en"] for row in rows] == approx([0.89, 0.45], abs=0.005)


def test_inverse_calibration(run, tmp_path):
    assert "write cal_inverse(y)" in run("budget", CASES / "budgets/inverse-calibration.toml").err
    text = (CASES / "budgets/inverse-calibration.toml").read_text()
    (tmp_path / "c.toml").write_text(text.replace("(signal - cal_intercept) / cal_slope", "cal_inverse(signal)"))
    (result,) = json.loads(run("budget", tmp_path / "c.toml", "--json").out)["results"]
    assert (result["value"], result["standard_uncertainty"], result["dof"]) == approx((2.490, 0.102, 4), abs=0.0005)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("celsius-product", "Write a difference in K"),
        ("inverted-by-hand", "write cal_inverse(y)"),
        ("equal-readings", "`resolution`"),
        ("ton", "tonne, short_ton or long_ton"),
    ],
)
def test_defaults_that_are_refused(run, name, cause):
    done = run("budget", CASES / "defaults" / f"{name}.toml")
    assert (done.status, done.out) == (2, "") and cause in done.err


def test_defaults_that_are_put_right(run):
    def stated(name, *options):
        return json.loads(run("budget", CASES / "defaults" / f"{name}.toml", "--json", *options).out)["results"][0]

    assert stated("cosine-error")["interval"] == approx([0, 6.3], abs=0.05)
    assert stated("stated-dof", "--monte-carlo")["monte_carlo"]["interval"] == approx([9.9682, 10.0318], abs=2e-4)
    assert "70 % at 1 degree" in stated("stated-k")["warnings"][0]
    assert stated("line-misfit")["expanded_uncertainty"] == approx(0.427, abs=0.001)
