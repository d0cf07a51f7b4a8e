"""The short cuts for large budgets, against the same done one term at a time."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import metro
from metro.certification.best_improvement import best_improvement
from metro.gum.budget import Budget, propagation_of
from metro.gum.correlation import components_of, correlated, covariance_matrix, variance_parts
from metro.gum.quantity import error_of, linear_combination, sensitivities_of
from metro.gum.source import Source, Uncertainty


def errors():
    """Three errors, of which the first two are correlated."""
    a, b, c = (error_of(Source((name, name), Uncertainty(size))) for name, size in (("a", 1), ("b", 2), ("c", 2.2)))
    return correlated([a, b, c], [(a, b, 0.6)])


def test_a_linear_combination_is_the_sum_of_its_terms():
    a, b, c = errors()
    at_once = linear_combination([(2.0, a + 1), (-3.0, b), (0.5, a), (0.0, c)])
    in_turn = 2 * (a + 1) - 3 * b + 0.5 * a + 0 * c
    assert at_once.value == in_turn.value
    assert sensitivities_of(at_once) == sensitivities_of(in_turn)
    assert Budget(at_once).standard_uncertainty == approx(Budget(in_turn).standard_uncertainty, rel=1e-12)
    with pytest.raises(metro.InputError, match="finite"):
        linear_combination([(math.nan, a)])


def test_the_covariance_matrix_holds_each_pairs_covariance():
    a, b, c = errors()
    correlations = propagation_of(Budget(a + b)).correlations
    parts = [components_of(quantity) for quantity in (a + c, b - 2 * c, 3 * a + b)]
    expected = [[sum(variance_parts(one, other, correlations).values()) for one in parts] for other in parts]
    assert covariance_matrix(parts, correlations) == approx(np.array(expected), rel=1e-12)


def test_the_best_improvement_allows_for_correlation():
    a, b, c = errors()
    best = best_improvement([SimpleNamespace(budget=Budget(10 + a + b + c), diffusivity=10.0)])
    assert best.source == "b"  # Alone, c is the largest.
    assert best.after == approx(Budget(a + b / 2 + c).expanded_uncertainty / 10, rel=1e-12)
