import json
import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import ROOT

import metro
from metro import Budget, InputError, type_b
from metro.gum.monte_carlo.tally import Tally


def test_the_same_seed_in_a_new_process():
    command = [
        sys.executable,
        "-m",
        "metro",
        "budget",
        ROOT / "budgets/gum-h2.toml",
        "--json",
        "--trials",
        "20000",
        "--seed",
    ]
    first, second, other = (subprocess.run([*command, seed], capture_output=True, check=True).stdout for seed in "778")
    assert first == second
    assert (
        json.loads(first)["results"][0]["monte_carlo"]["mean"] != json.loads(other)["results"][0]["monte_carlo"]["mean"]
    )


@pytest.mark.parametrize(
    ("options", "reference"),
    [
        ({"standard": 1}, stats.norm()),
        ({"standard": 1, "distribution": "t", "dof": 6}, stats.t(6)),
        ({"half_width": 1}, stats.uniform(-1, 2)),
        ({"half_width": 1, "distribution": "triangular"}, stats.triang(0.5, -1, 2)),
        ({"half_width": 1, "distribution": "trapezoidal", "beta": 0.5}, stats.trapezoid(0.25, 0.75, -1, 2)),
        ({"half_width": 1, "distribution": "arcsine"}, stats.arcsine(-1, 2)),
    ],
)
def test_each_distribution_against_scipy(options, reference):
    budget = Budget(type_b("x", 0, **options))
    run = budget.monte_carlo(400_000)
    assert run.interval == approx(reference.ppf([0.025, 0.975]), rel=0.008)
    assert run.standard_uncertainty == approx(reference.std(), rel=0.008)
    assert budget.standard_uncertainty == approx(1 if "standard" in options else reference.std())


def test_the_shortest_interval_of_a_skewed_result():
    with pytest.warns(metro.MetroWarning):
        run = Budget(np.exp(type_b("x", 0, standard=0.5))).monte_carlo(1_000_000)
    starts = np.linspace(1e-6, 0.0499, 5000)
    low, high = stats.lognorm(0.5).ppf([starts, starts + 0.95])
    best = (high - low).argmin()
    assert run.shortest_interval == approx((low[best], high[best]), abs=0.015)


def test_validation_confirms_a_normal_sum_and_admits_doubt():
    budget = Budget(type_b("a", 0, standard=3) + type_b("b", 0, standard=4))
    assert budget.monte_carlo().validated is True
    with pytest.warns(metro.MetroWarning, match="not stable"):
        assert budget.monte_carlo(2000).validated is None


def test_monte_carlo_says_what_it_cannot_do():
    a, b = type_b("a", 0, standard=1), type_b("b", 0, half_width=math.sqrt(3))
    with pytest.warns(metro.MetroWarning, match="cannot have the stated correlation"):
        Budget(a - b, correlations=[(a, b, 1)]).monte_carlo(100_000)
    with pytest.warns(metro.MetroWarning, match="no standard deviation"):
        Budget(metro.type_a("x", [1, 2, 4])).monte_carlo(2_000_000)
    with pytest.raises(InputError, match="no real value in 1"):
        Budget(np.sqrt(a + 1))


def test_memory_does_not_grow_with_the_trials():
    budget, peaks = Budget(type_b("a", 1, half_width=0.01) * type_b("b", 1, half_width=0.01)), []
    for trials in (500_000, 5_000_000):
        tracemalloc.start()
        budget.monte_carlo(trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Ten times the trials. The peak varies by a block, which the second thread may or may not have drawn.
    assert peaks[1] < 1.5 * peaks[0]


def test_a_narrow_distribution_far_from_the_estimate_keeps_its_width():
    tally = Tally(0.95)
    tally.add(1 + np.random.default_rng(0).normal(0, 1e-8, 100_000))
    assert (tally.symmetric() - 1) * 1e8 == pytest.approx([-1.96, 1.96], abs=0.03)
