"""The bound that spares most models their probes, against those probes."""

import math
import operator
import random

import numpy as np
import pytest

import metro
from metro.gum.budget import propagation_of, unannounced
from metro.gum.monte_carlo.linearity import _MOST_REMAINDER, _remainder_bound, _rms_remainder

UNARY = [np.sqrt, np.exp, np.log, np.log10, np.sin, np.cos, np.tan, np.arctan, np.tanh, abs, operator.neg]
UNARY += [lambda x, power=power: x**power for power in (-7, -1, 0, 0.3, 1, 2, 3, 20)]
BINARY = [operator.add, operator.sub, operator.mul, operator.truediv] * 3 + [operator.pow, np.arctan2]
SHAPES = [{}, {}, {"dof": 2}, {"distribution": "arcsine"}, {"distribution": "triangular", "dof": 1}]
SHAPES += [{"distribution": "rectangular"}, {"distribution": "lognormal"}]


@unannounced()
def random_budget(seed):
    chance = random.Random(seed)
    size = 10 ** chance.choice([chance.uniform(-3, 0), chance.uniform(-17, 0)])
    terms = [
        metro.type_b(name, chance.choice([0, 1, -2, chance.uniform(0.1, 9)]), standard=size * chance.random(), **shape)
        for name, shape in zip("abc", chance.choices(SHAPES, k=3), strict=True)
    ]
    correlations = [(*terms[:2], chance.choice([-1, 0, 0, 0.7, 1]))]
    for _ in range(chance.randint(1, 7)):
        if chance.random() < 0.4:
            terms.append(chance.choice(UNARY)(terms[-1]))
        else:
            terms.append(chance.choice(BINARY)(*chance.sample([terms[-1], chance.choice([*terms, 2.5])], 2)))
    return metro.Budget(terms[-1], correlations=correlations)


@pytest.mark.parametrize("count", [600, pytest.param(10_000, marks=pytest.mark.slow)])
def test_the_bound_is_never_below_what_the_probes_find(count):
    spared = 0
    for seed in range(count):
        try:
            budget = random_budget(seed)
        except metro.InputError:
            continue
        propagation = propagation_of(budget)
        bound = _remainder_bound(propagation.quantity)
        if bound < math.inf and not propagation.is_singular:
            assert _rms_remainder(propagation.quantity, propagation.correlations) <= bound + 1e-300, seed
            spared += bound < _MOST_REMAINDER * budget.first_order.standard_uncertainty
    assert spared > count / 10
