"""The classical point methods, on simulated records."""

import numpy as np
import pytest
from pytest import approx
from support import shot

import metro

ERRORS = {  # In percent, at Biot numbers of 0, 0.1 and 1.
    "parker": (0, 7.6, 39.8),
    "cowan_5": (-0.7, 2.0, 0.1),
    "cowan_10": (0.2, -0.4, -0.4),
    "clark_taylor": (-0.1, -0.3, -1.0),
    "logarithmic": (0, 1.7, 10.9),
    "moments": (0, 0, 0),
    "clark_taylor_80_20": (0, 0, 0),
}


def methods(time, signal, **options):
    return metro.point_methods(metro.fit(time, signal, thickness=2e-3, **options))


@pytest.mark.parametrize(("column", "biot"), list(enumerate((0, 0.1, 1))))
def test_point_methods_have_their_known_errors(column, biot):
    found = methods(*shot(biot=biot, noise=0, points=2000))
    assert {name: 100 * (found[name] / 1e-4 - 1) for name in ERRORS} == approx(
        {name: row[column] for name, row in ERRORS.items()}, abs=0.1
    )
    if not biot:
        assert [found[f"parker_{percent}"] for percent in (10, 25, 75, 90)] == approx([1e-4] * 4, rel=1e-3)


@pytest.mark.parametrize(("column", "biot"), [(0, 0), (1, 0.1)])
def test_point_methods_on_noisy_curves(column, biot):
    runs = [methods(*shot(biot=biot, noise=0.01, points=2000, seed=seed)) for seed in range(30)]
    for name, errors in ERRORS.items():
        found = 100 * (np.array([run[name] for run in runs]) / 1e-4 - 1)
        assert found.mean() == approx(errors[column], abs=0.6), name
        assert found.std() < 2, name
