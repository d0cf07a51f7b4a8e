import numpy as np
from pytest import approx

from metro.gum.studies.consensus import consensus, paule_mandel


def test_nist_pcb28_consensus():
    values, errors = (
        np.array([34.30, 32.90, 34.53, 32.42, 31.90, 35.80]),
        np.array([1.03, 0.69, 0.83, 0.29, 0.40, 0.38]),
    )
    found = consensus(values, errors)
    assert paule_mandel(values, errors) == approx(1.405, abs=5e-4)
    assert not found.consistent
    assert found.weights @ values == approx(33.585, abs=5e-4)
