"""The energy line, the shots' order, the thickness set and plausibility, on simulated campaigns."""

import pytest
from faulty_records import ceramic, covers, delayed, error, expanded, faulty, finding, steel
from pytest import approx
from support import certify, edit, evaluated

from metro import InputError

RULES = pytest.mark.parametrize("rules", ["nmij", "measured"])


@RULES
@pytest.mark.parametrize("step", [0.05, -0.05])
@pytest.mark.parametrize("sensitivity", ['sensitivity = "1 V/K"', ""])
def test_a_change_between_energies_is_not_extrapolated(tmp_path, rules, step, sensitivity):
    path = faulty(tmp_path, rises=(2, 2, 2, 3.2, 3.2, 3.2), factor=lambda shot, _: 1 + step * (shot > 2), rules=rules)
    edit(tmp_path / "instrument.toml", 'sensitivity = "1 V/K"', sensitivity)
    result = certify(path)
    assert not any(value.extrapolated for value in result.certified)
    assert "between shots" in finding(result, "unphysical_slope").message
    assert error(result) < 0.03
    assert covers(result)


def test_a_steep_physical_slope_is_extrapolated(tmp_path):
    result = certify(faulty(tmp_path, ceramic, rises=(4, 8, 12, 16), distort=lambda _, rise: rise * (1 + 0.01 * rise)))
    assert all(value.extrapolated for value in result.certified)
    assert error(result, ceramic) < 0.015


@pytest.mark.parametrize("rises", [(1.8, 3, 3, 3, 3), (1, 1.6, 2.2, 2.8, 3.4, 4)])
def test_no_line_rests_on_one_shot(tmp_path, rises):
    result = certify(faulty(tmp_path, rises=rises, factor=lambda shot, _: 1 + 0.05 * (shot == 0), rules="measured"))
    assert "rest on one shot" in finding(result, "not_extrapolated").message
    assert error(result) < 0.015


def test_extrapolation_can_be_switched_off(tmp_path):
    path = faulty(tmp_path, ceramic)
    edit(path, "[analysis]", '[analysis]\nabscissa = "none"')
    result = certify(path, tmp_path / "out")
    value = result.certified[0]
    assert not value.extrapolated
    assert value.diffusivity == approx(ceramic(300), rel=0.003)
    assert covers(result, ceramic)


@pytest.mark.parametrize(
    ("name", "rises", "factor"),
    [
        ("two_populations", (2,) * 12, lambda shot, _: 1 + 0.07 * (shot % 2)),
        ("two_populations", (1, 2, 3, 4) * 3, lambda shot, _: 1 + 0.06 * (shot > 3)),
        ("trend_with_order", (2,) * 12, lambda shot, _: 1 - 0.006 * shot),
    ],
)
def test_what_is_no_scatter_is_not_averaged_down(tmp_path, name, rises, factor):
    result = certify(faulty(tmp_path, rises=rises, factor=factor, rules="measured"))
    assert finding(result, name).effect == "charged"
    assert error(result) > 0.03
    assert covers(result)


def test_runs_are_pooled_only_if_they_agree(tmp_path):
    runs = ("heating", "Heating", "cooling", "cooling")
    agreeing = certify(faulty(tmp_path / "a", rises=(2,) * 4, runs=runs))
    assert not finding(agreeing, "runs_disagree")
    apart = certify(faulty(tmp_path / "b", rises=(2,) * 4, runs=runs, factor=lambda shot, _: 1 + 0.04 * (shot > 1)))
    assert finding(apart, "runs_disagree").effect == "hold"
    assert covers(apart)


@RULES
def test_a_coat_shows_in_the_thickness_set_alone(tmp_path, rules):
    path = faulty(tmp_path, thicknesses=(1.0, 1.5, 2.5), factor=lambda _, mm: 1 / (1 + 0.05 / mm), rules=rules)
    result = certify(path)
    assert "a coat" in finding(result, "thickness_trend").message
    assert result.certified[0].contributions["model"] == approx(error(result), rel=0.2)
    assert covers(result)
    assert not finding(result, "timing_offset")
    edit(path, "[material]", '[material]\ncoating = "none"')
    assert covers(certify(path))


@RULES
def test_one_wrong_thickness_is_held_and_named(tmp_path, rules):
    path = faulty(tmp_path, thicknesses=(1.5, 2.0, 3.0), typed=(1.5, 2.1, 3.0), rules=rules)
    held = finding(certify(path), "specimens_disagree")
    assert held.effect == "hold"
    assert "a wrong thickness of specimen B" in held.message


def test_a_wrong_thickness_is_not_corrected_as_timing(tmp_path):
    result = evaluated(faulty(tmp_path, thicknesses=(2.0, 3.0), typed=(2.0, 3.1), rules="measured"))
    assert result.timing is None
    assert 1 < result.certified[0].diffusivity / steel(300) < (3.1 / 3) ** 2


def test_a_true_delay_is_still_corrected(tmp_path):
    result = certify(faulty(tmp_path, thicknesses=(1.5, 3.0), distort=delayed(3e-3), rules="measured"))
    assert "time zero" in finding(result, "timing_offset").message
    assert error(result) < 0.005


@pytest.mark.parametrize(("unit", "cause"), [("s", "s for ms"), ("us", "µs for ms")])
def test_a_slip_of_the_times_unit_is_held_and_named(tmp_path, unit, cause):
    path = faulty(tmp_path)
    for file in (tmp_path / "shots").iterdir():
        edit(file, "time/ms", f"time/{unit}")
    edit(path, '"draft"', '"issued"')
    with pytest.raises(InputError, match=cause):
        certify(path)


def test_the_pulse_betrays_times_that_are_too_long(tmp_path):
    def copper(kelvin):
        return 1.1e-4

    path = faulty(tmp_path, copper, distort=delayed(1.5e-4))
    edit(tmp_path / "instrument.toml", 'shape = "instantaneous"', 'shape = "rectangular"\nwidth = "0.3 ms"')
    assert not finding(certify(path), "implausible_value")
    for file in (tmp_path / "shots").iterdir():
        edit(file, "time/ms", "time/s")
    assert "s for ms" in finding(certify(path), "implausible_value").message


def test_a_disc_that_is_thicker_than_wide_is_held(tmp_path):
    assert "ten times too large" in finding(certify(faulty(tmp_path, typed=(20.0,))), "implausible_value").message


def test_an_absurd_uncertainty_is_held_with_its_largest_term(tmp_path):
    path = faulty(tmp_path)
    edit(tmp_path / "instrument.toml", '"2 um"', '"2 mm"')
    result = certify(path)
    assert expanded(result) > 0.25
    assert finding(result, "uncertainty_too_large").effect == "hold"
    assert "Specimen thickness" in finding(result, "uncertainty_too_large").message


@pytest.mark.parametrize("step", [0.05, 0.12])
def test_a_step_among_even_energies_does_not_excuse_itself_by_its_scatter(tmp_path, step):
    result = certify(faulty(tmp_path, rises=(1, 2, 3, 4, 5, 6), factor=lambda shot, _: 1 + step * (shot > 2)))
    assert not any(value.extrapolated for value in result.certified)
    assert covers(result)


def test_the_energy_bounds_the_slope_where_the_rise_is_unknown(tmp_path):
    path = faulty(tmp_path, ceramic, rises=(1, 1, 1, 1.6, 1.6, 1.6), factor=lambda shot, _: 1 - 0.04 * (shot > 2))
    edit(tmp_path / "instrument.toml", 'sensitivity = "1 V/K"', "")
    result = certify(path)
    assert finding(result, "unphysical_slope")
    assert covers(result, ceramic)


def test_a_line_that_is_spoilt_at_one_level_is_doubted_at_the_other(tmp_path):
    path = faulty(tmp_path, ceramic, levels=(300, 900), factor=lambda shot, _: 1 - 0.005 * shot, noise=0.001)
    result = certify(path)
    assert any("at other levels" in warning for warning in result.warnings)
    assert not any(value.extrapolated for value in result.certified)


def test_one_level_off_the_curve_is_named_and_covered(tmp_path):
    path = faulty(tmp_path, ceramic, levels=(300, 400, 500, 600, 700, 800))
    assert not finding(certify(path), "odd_level")
    table = tmp_path / "shots.csv"
    table.write_text(table.read_text().replace(",500,", ",530,"))
    result = certify(path)
    assert finding(result, "odd_level").temperatures == (530,)
    assert error(result, ceramic) > 0.07
    assert covers(result, ceramic)
    edit(path, "[material]", '[material]\ntransitions = ["520 K"]')
    assert not finding(certify(path), "odd_level")
