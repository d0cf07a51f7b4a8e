"""Where a temperature function is stated, and dα/dT at transitions."""

import numpy as np
import pytest
from pytest import approx
from support import campaign, edit, evaluated, truth

import metro
from metro.contributions.temperature import Departure, function_scatter_or_misfit
from metro.files.campaign.campaign_file import load_campaign

LEVELS = (300, 400, 500, 600, 700)
WEAK = {"thicknesses": [2.0], "rises": (0.1,) * 3, "noise": 1e-4}


def cusp(kelvin):
    """Steep on both sides of 500 K, and equally so."""
    return 1e-5 * np.exp(0.02 * min(abs(kelvin - 500), 15))


def declare(path, transitions):
    edit(path, "[material]", f"[material]\ntransitions = {transitions}")


def findings(result):
    return {finding.id: finding for finding in result.findings}


def slopes(result):
    return [series.slope for series in result.series]


@pytest.mark.parametrize(
    ("text", "kelvin"), [(None, None), ("[]", ()), ('["1185 K", "770 °C"]', (1043.15, 1185)), ('"500 K"', (500,))]
)
def test_transitions_are_read(tmp_path, text, kelvin):
    path = campaign(tmp_path, levels=(300,), rises=(1,))
    if text:
        declare(path, text)
    assert load_campaign(path).campaign.material.transitions == (kelvin and approx(kelvin))


def test_a_transition_needs_its_unit(tmp_path):
    declare(path := campaign(tmp_path, levels=(300,), rises=(1,)), "[1043]")
    with pytest.raises(metro.InputError, match="transitions"):
        load_campaign(path)


@pytest.mark.parametrize("form", ["auto", "inverse-linear"])
def test_no_function_crosses_a_declared_transition(tmp_path, form):
    path = campaign(tmp_path, levels=LEVELS, **WEAK)
    edit(path, "[analysis]", f'[analysis]\ntemperature_function = "{form}"')
    declare(path, '["900 K"]')
    assert evaluated(path).function
    edit(path, "900 K", "450 K")
    result = evaluated(path)
    assert not result.function
    assert findings(result)["no_function/transition"].figures == {"transitions": (450,)}


def test_no_function_turns_between_levels(tmp_path):
    path = campaign(tmp_path, levels=LEVELS, law=lambda kelvin: 1e-5 * (1 + ((kelvin - 540) / 400) ** 2), **WEAK)
    result = evaluated(path)
    assert not result.function
    assert findings(result)["no_function/turns"].figures["near"] == approx(540, abs=5)


def test_a_constant_diffusivity_keeps_its_function(tmp_path):
    assert evaluated(campaign(tmp_path, levels=LEVELS, law=lambda kelvin: 1e-5, **WEAK)).function


@pytest.mark.parametrize(("step", "finding"), [(0.04, "no_function/moves"), (0.008, "smoothed/value")])
def test_a_named_form_may_move_a_level_only_a_little_and_says_so(tmp_path, step, finding):
    path = campaign(
        tmp_path, levels=LEVELS, law=lambda kelvin: truth(kelvin) * (1 + step * (450 < kelvin < 550)), **WEAK
    )
    edit(path, "[analysis]", '[analysis]\ntemperature_function = "inverse-linear"')
    result = evaluated(path)
    assert findings(result)[finding].temperatures == (500,)
    assert bool(result.function) == (finding == "smoothed/value")


def test_a_lack_of_fit_is_no_type_a_scatter():
    scatter = function_scatter_or_misfit(Departure(residual=0.001, scatter=0.002, noise=0.002, dof=1, levels=4))
    misfit = function_scatter_or_misfit(Departure(residual=0.008, scatter=0.006, noise=0.002, dof=1, levels=4))
    assert (scatter.uncertainty.type, scatter.uncertainty.dof) == ("A", 1)
    assert (misfit.uncertainty.type, misfit.sensitivity) == ("B", 0.008)


@pytest.mark.parametrize("transitions", [None, '["500 K"]'])
def test_the_sides_of_a_cusp_do_not_cancel(tmp_path, transitions):
    path = campaign(tmp_path, levels=(400, 492, 500, 508, 600), law=cusp, **WEAK)
    if transitions:
        declare(path, transitions)
    result = evaluated(path)
    assert abs(slopes(result)[2]) == approx(0.02, rel=0.1)
    assert result.certified[2].contributions["temperature"] == approx(0.02, rel=0.1)


def test_the_slope_is_not_taken_across_a_jump(tmp_path):
    path = campaign(tmp_path, levels=LEVELS, law=lambda kelvin: truth(kelvin) * (2 if kelvin > 450 else 1), **WEAK)
    declare(path, '["450 K"]')
    assert slopes(evaluated(path)) == approx([-1 / kelvin for kelvin in LEVELS], rel=0.05)


def test_a_slope_that_the_levels_cannot_give_is_assumed_and_said(tmp_path):
    declare(path := campaign(tmp_path, levels=LEVELS, **WEAK), '["401 K", "650 K"]')
    result = evaluated(path)
    assert findings(result)["transition_slope/at_transition"].temperatures == (400,)
    assert findings(result)["transition_slope/alone"].temperatures == (700,)
    assert slopes(result) == approx([-1 / 300, -0.03, -1 / 500, -1 / 600, -2 / 700], rel=0.05)
    assert all(value.complete for value in result.certified)
