"""The public functions' examples, and their refusals of a wrong type."""

import doctest

import numpy as np
import pytest

import metro
from metro.gum.quantity import Quantity

X = metro.type_b("x", 1, standard=0.1)
POINTS = {"name": "c", "x": [0, 1, 2, 3], "y": [0.1, 1.0, 2.2, 2.9], "origin": 1}
OF_TYPE_B = "expanded k half_width distribution dof beta plus minus inexact_by range resolution"
# Each function with sound arguments, and the names of its other ones.
CALLS = [
    (metro.type_a, {"name": "a", "readings": [1, 2]}, ""),
    (metro.type_b, {"name": "b", "value": 1, "standard": 0.1}, OF_TYPE_B),
    (metro.read_together, {"readings": {"a": [1, 2], "b": [2, 1]}}, ""),
    (metro.readings_in_groups, {"name": "g", "groups": [[1, 2], [2, 4]]}, "pooled"),
    (metro.straight_line, POINTS, ""),
    (metro.calibration_curve, POINTS | {"y_standard": 0.1}, "degree x_standard weights"),
    (metro.Budget, {"result": X}, "name unit correlations coverage k distribution"),
    (metro.Budget(X).monte_carlo, {"trials": 1000}, "seed"),
    (metro.Budget(X).correlation, {"other": metro.Budget(X)}, ""),
]
WRONG = [object(), 1j, b"1", [None, None], [[None], [None]], {1: 2}, {"a": 2}, np.array(2.0), len]


@pytest.mark.parametrize(("function", "sound", "others"), CALLS)
def test_a_wrong_type_is_refused_by_the_arguments_name(function, sound, others):
    function(**sound)
    for argument in [*sound, *others.split()]:
        assert f"{argument}: " in function.__doc__
        for wrong in WRONG:
            with pytest.raises(metro.InputError, match=rf"\b{argument}\b"):
                function(**sound | {argument: wrong})


def test_a_wrong_name_of_a_unit():
    with pytest.raises(metro.InputError, match="names"), metro.own_units(["HRC"]):
        pass


@pytest.mark.parametrize("documented", [*(call[0] for call in CALLS), metro.own_units, Quantity.ufloat])
def test_the_example_runs(documented):
    assert "Returns:" in documented.__doc__
    example = doctest.DocTestParser().get_doctest(documented.__doc__, {}, str(documented), None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
