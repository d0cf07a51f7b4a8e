"""Readings in groups, against SciPy's analysis of variance and against simulated days."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import budget_file

import metro

DAYS = [[10.01, 10.03, 10.02], [10.06, 10.08, 10.03, 10.07], [10.02, 10.04]]


def budget_of(groups, **options):
    return metro.Budget(metro.readings_in_groups("x", groups, **options))


def test_the_means_are_the_sample():
    means = list(map(np.mean, DAYS))
    budget = budget_of(DAYS)
    assert (budget.value, budget.standard_uncertainty, budget.dof) == approx((np.mean(means), stats.sem(means), 2))


def test_summaries_and_names_give_the_same():
    summaries = {
        f"day {at}": {"mean": np.mean(day), "s": stats.tstd(day), "n": len(day)} for at, day in enumerate(DAYS)
    }
    readings = np.concatenate(DAYS)
    for groups in (DAYS, summaries):
        pooled = budget_of(groups, pooled=True)
        assert (pooled.value, pooled.standard_uncertainty) == approx((readings.mean(), stats.sem(readings)))
        assert pooled.dof == approx(8)


def test_pooling_groups_that_differ_is_refused():
    with pytest.raises(metro.InputError, match="leave out `pooled`"):
        budget_of([[1, 2, 3], [7, 8, 9]], pooled=True)


def test_the_note_gives_the_f_test(run, tmp_path):
    path = budget_file(tmp_path, "x", f'x = {{ unit = "mm", groups = {DAYS} }}')
    basis = json.loads(run("budget", path, "--json").out)["results"][0]["budget"][0]["basis"]
    expected = stats.f_oneway(*DAYS)
    assert f"F(2, 6) is {expected.statistic:.3g}, and p is {expected.pvalue:.2g}" in basis


def test_means_that_agree_by_chance_keep_the_repeatability():
    assert budget_of([[1, 3], [3, 1]]).standard_uncertainty == approx(np.sqrt(2 / 4))


@pytest.mark.parametrize("between", [0, 0.5, 3])
def test_the_interval_covers_simulated_days(between):
    generator = np.random.default_rng(1)
    covered = []
    for _ in range(300):
        budget = budget_of([generator.normal(generator.normal(0, between), 1, size) for size in (2, 3, 5, 8)])
        covered.append(abs(budget.value) <= budget.expanded_uncertainty)
    assert np.mean(covered) > 0.92


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([[1, 2]], "at least two groups"),
        ([1, 2, 3], "each group is"),
        ([[1, 2], []], "each group is"),
        ([[1], [2]], "plain readings"),
        ([[1, 2], {"mean": 1, "s": 1}], "each group is"),
        ([[1, 2], {"mean": 1, "s": -1, "n": 3}], "not negative"),
        ([[1, 2], {"mean": 1, "s": 1, "n": 2.5}], "number of a group"),
        ([["1 m", "2 m"], ["1 s", "2 s"]], "dimension"),
        ([[1, 2]] * 5001, "limit"),
    ],
)
def test_refusals(groups, message):
    with pytest.raises(metro.InputError, match=message):
        budget_of(groups)
