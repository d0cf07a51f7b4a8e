"""A report shows the values under the other rules too, and takes the levels and dα/dT from the result for them."""

import pytest
from support import campaign, edit, evaluated

from metro.certification.certify import certified_values, values_under
from metro.certification.rules import RULES


def numbers(values):
    return [(value.temperature, value.diffusivity, value.expanded_uncertainty, value.shares) for value in values]


@pytest.mark.parametrize(("own", "other"), [("nmij", "measured"), ("measured", "nmij")])
def test_they_are_those_of_an_evaluation_from_the_start(tmp_path, own, other):
    path = campaign(tmp_path, levels=(300, 400, 600, 900))
    edit(path, "[analysis]", f'[analysis]\nrules = "{own}"')
    edit(tmp_path / "shots.csv", "A,400,", "A,402,")  # So that dα/dT moves the value.
    result = evaluated(path)
    rules = RULES[other]
    assert numbers(values_under(result, rules)) == numbers(certified_values(result.campaign, result.shots, rules))
