import numpy as np
import pytest
from pytest import approx

from metro.gum.studies.consensus import consensus, estimates, paule_mandel


def test_nist_pcb28_consensus():
    values, errors = (
        np.array([34.30, 32.90, 34.53, 32.42, 31.90, 35.80]),
        np.array([1.03, 0.69, 0.83, 0.29, 0.40, 0.38]),
    )
    found = consensus(values, errors)
    assert paule_mandel(values, errors) == approx(1.405, abs=5e-4)
    assert not found.consistent
    assert found.weights @ values == approx(33.585, abs=5e-4)


@pytest.mark.parametrize(("laboratories", "dof"), [(2, 1), (3, 3), (6, 4), (10, 9)])
def test_u_covers_the_true_value_with_few_degrees_of_freedom(laboratories, dof):
    generator = np.random.default_rng(1)
    covered = []
    for _ in range(1000):
        uncertainties = np.sqrt(generator.chisquare(dof, laboratories) / dof)
        found = estimates(generator.normal(size=laboratories), uncertainties, dof)
        covered += [abs(each.value) <= each.expanded_uncertainty for each in found if each.reliable]
    assert 0.94 < np.mean(covered) < 0.99
