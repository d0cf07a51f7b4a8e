"""Random models, against GTC."""

import math

import GTC
import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import metro
from metro.gum.budget import unannounced
from metro.gum.expression import parse

NAMES = "abcd"
# Each keeps its argument where the function is smooth.
UNARY = {
    "sin({})": GTC.sin,
    "cos({})": GTC.cos,
    "atan({})": GTC.atan,
    "tanh({})": GTC.tanh,
    "-({})": lambda x: -x,
    "({})^2": lambda x: x**2,
    "tan(sin({}))": lambda x: GTC.tan(GTC.sin(x)),
    "exp(cos({}))": lambda x: GTC.exp(GTC.cos(x)),
    "sinh(sin({}))": lambda x: GTC.sinh(GTC.sin(x)),
    "cosh(sin({}))": lambda x: GTC.cosh(GTC.sin(x)),
    "asin(sin({})/2)": lambda x: GTC.asin(GTC.sin(x) / 2),
    "acos(sin({})/2)": lambda x: GTC.acos(GTC.sin(x) / 2),
    "sqrt(2 + sin({}))": lambda x: GTC.sqrt(2 + GTC.sin(x)),
    "ln(2 + sin({}))": lambda x: GTC.log(2 + GTC.sin(x)),
    "log10(abs(sin({}) - 2))": lambda x: GTC.log10(2 - GTC.sin(x)),
}
BINARY = {
    "({}) + ({})": lambda x, y: x + y,
    "({}) - ({})": lambda x, y: x - y,
    "({}) * ({})": lambda x, y: x * y,
    "({}) / (2 + sin({}))": lambda x, y: x / (2 + GTC.sin(y)),
    "(2 + sin({}))^cos({})": lambda x, y: (2 + GTC.sin(x)) ** GTC.cos(y),
    "atan2({}, 2 + sin({}))": lambda x, y: GTC.atan2(x, 2 + GTC.sin(y)),
}
MODELS = st.recursive(
    st.sampled_from(NAMES),
    lambda inner: (
        st.tuples(st.sampled_from(list(UNARY)), inner) | st.tuples(st.sampled_from(list(BINARY)), inner, inner)
    ),
    max_leaves=8,
)
INPUT = st.tuples(st.floats(0.2, 3), st.floats(1e-4, 0.1), st.sampled_from([2, 5, 13.5, 100, math.inf]))


def text(model):
    return model if isinstance(model, str) else model[0].format(*map(text, model[1:]))


def by_gtc(model, inputs):
    return (
        inputs[model]
        if isinstance(model, str)
        else (UNARY | BINARY)[model[0]](*(by_gtc(each, inputs) for each in model[1:]))
    )


@unannounced()
def compare(model, ours, theirs, correlations=()):
    result = parse(text(model)).evaluate(dict(zip(NAMES, ours, strict=True)), {})
    budget = metro.Budget(result, correlations=correlations).first_order
    expected = by_gtc(model, dict(zip(NAMES, theirs, strict=True)))
    assume(expected.u > 1e-9)
    assert (budget.value, budget.standard_uncertainty) == approx((expected.x, expected.u), rel=1e-6)
    assert 1 / budget.dof == approx(1 / expected.df, rel=1e-5, abs=1e-5)  # GTC rounds a large dof to infinity.


@settings(max_examples=300)
@given(MODELS, st.lists(INPUT, min_size=4, max_size=4))
def test_independent_inputs(model, inputs):
    ours = [metro.type_b(name, x, standard=u, dof=dof) for name, (x, u, dof) in zip(NAMES, inputs, strict=True)]
    compare(model, ours, [GTC.ureal(*each) for each in inputs])


@given(MODELS, st.lists(INPUT, min_size=4, max_size=4), st.floats(-0.99, 0.99))
def test_correlated_inputs(model, inputs, r):
    inputs[:2] = [(x, u, math.inf) for x, u, _ in inputs[:2]]
    ours = [metro.type_b(name, x, standard=u, dof=dof) for name, (x, u, dof) in zip(NAMES, inputs, strict=True)]
    theirs = [GTC.ureal(*each, independent=at > 1) for at, each in enumerate(inputs)]
    GTC.set_correlation(r, *theirs[:2])
    compare(model, ours, theirs, [(*ours[:2], r)])


@given(MODELS, st.integers(0, 1000))
def test_readings_taken_together_and_a_line(model, seed):
    data = (np.random.default_rng(seed).normal(1, 0.05, (4, 6))).tolist()
    line, their_line = metro.straight_line("line", *data[2:]), GTC.type_a.line_fit(*data[2:])
    ours = [*metro.read_together({"a": data[0], "b": data[1]}), line.intercept, line.slope]
    compare(model, ours, [*GTC.type_a.multi_estimate_real(data[:2]), *their_line.a_b])
