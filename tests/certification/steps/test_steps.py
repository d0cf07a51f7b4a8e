"""Levels, the set of thicknesses, the temperature function, and issuing."""

import numpy as np
import pytest
from pytest import approx
from support import campaign, certify, edit, evaluated, truth

import metro
from metro.certification.steps.temperature.function import fit_function
from metro.measurement.campaign import Analysis

KELVIN = np.array([300.0, 400, 550, 700, 900, 1200])


def test_shots_are_referred_to_their_levels_mean(tmp_path):
    result = certify(campaign(tmp_path, thicknesses=[2.0], levels=(298, 302, 600)))
    assert [value.temperature for value in result.certified] == [300, 600]
    assert result.certified[0].diffusivity == approx(truth(300), rel=0.002)
    assert result.certified[0].contributions["extrapolation"] < 0.002


def test_specimens_that_disagree(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0, 2.5, 3.0))
    assert "between_specimens" not in certify(path).certified[0].contributions
    edit(path, '"2.4990 mm", "2.5000 mm", "2.5010 mm"', '"2.549 mm", "2.550 mm", "2.551 mm"')
    result = certify(path)
    value = result.certified[0]
    assert value.contributions["between_specimens"] == approx(np.std([0, 0.04, 0], ddof=1), rel=0.1)
    assert value.coverage_factor > 2
    assert "specimens differ" in " ".join(result.warnings)


def test_a_timing_error_is_named_and_shows_in_the_windows(tmp_path):
    good = certify(campaign(tmp_path / "good", thicknesses=(1.4, 2.0, 4.0)))
    late = certify(campaign(tmp_path / "late", thicknesses=(1.4, 2.0, 4.0), delay=2e-4))
    assert not any("time zero" in warning or "flagged" in warning for warning in good.warnings)
    assert "time zero or pulse width" in " ".join(late.warnings)
    assert late.certified[0].contributions["fit_window"] > 3 * good.certified[0].contributions["fit_window"]


@pytest.mark.parametrize(
    ("name", "law", "coefficients"),
    [
        ("exp-inverse", lambda t: -2e-5 + 3e-5 * np.exp(400 / t), (-2e-5, 3e-5, 400)),
        ("exp-decay", lambda t: 2e-5 + 2e-4 * np.exp(-t / 250), (2e-5, 2e-4, 250)),
        ("inverse-linear", lambda t: 1 / (-2000 + 40 * t), (-2000, 40)),
        ("polynomial", lambda t: 1e-4 - 1e-7 * t + 3e-11 * t**2, (1e-4, -1e-7, 3e-11)),
    ],
)
def test_each_form_is_recovered_and_carries_errors(name, law, coefficients):
    unshared = np.linspace(0.002, 0.005, 6)
    function = fit_function(Analysis(temperature_function=name), KELVIN, law(KELVIN), unshared, 9 * unshared)
    assert function.fitted.coefficients == approx(coefficients, rel=1e-4)
    assert fit_function(Analysis(), KELVIN, law(KELVIN), unshared, 9 * unshared).form.name == name
    nudged = fit_function(
        Analysis(temperature_function=name), KELVIN, law(KELVIN) * (1 + 1e-3 * np.eye(6)[1]), unshared, 9 * unshared
    )
    assert function.influence(KELVIN)[:, 1] == approx((nudged(KELVIN) / function(KELVIN) - 1) / 1e-3, abs=0.005)
    assert function.influence(KELVIN).sum(axis=1) == approx(1)


def test_auto_does_not_smooth_over_a_transition(tmp_path):
    def law(kelvin):
        return truth(kelvin) * (0.6 if 690 < kelvin < 750 else 1)

    path = campaign(tmp_path, thicknesses=[2.0], levels=(300, 500, 700, 900, 1100), law=law)
    result = certify(path)
    assert "none is certified" in " ".join(result.warnings)
    assert result.certified[2].diffusivity == approx(law(700), rel=0.005)
    edit(path, "[analysis]", '[analysis]\ntemperature_function = "inverse-linear"')
    for value in certify(path).certified:
        assert abs(value.diffusivity - law(value.temperature)) < value.expanded_uncertainty


def test_a_named_function_needs_enough_levels(tmp_path):
    edit(path := campaign(tmp_path), "[analysis]", '[analysis]\ntemperature_function = "exp-decay"')
    with pytest.raises(metro.InputError, match="needs 4 temperature levels"):
        certify(path)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("instrument.toml", "2030-01-01", "2026-02-28", "“Gauge” lapsed on 2026-02-28"),
        ("campaign.toml", 'traceability = "Through the cited calibrations."', "", "traceability is missing"),
        ("instrument.toml", '"instantaneous"', '"rectangular"', r"needs \[pulse\] width"),
        ("campaign.toml", 'storage = "Dry."', "", r"\[material\] storage is missing"),
        ("campaign.toml", "[certificate]", '[certificate]\nkind = "calibration"', "customer is missing"),
    ],
)
def test_issuing_is_refused(tmp_path, file, old, new, cause):
    edit(path := campaign(tmp_path), '"draft"', '"issued"')
    assert certify(path).certified
    edit(tmp_path / file, old, new)
    with pytest.raises(metro.InputError, match=cause):
        certify(path)


def drop(folder, *starts):
    rows = (folder / "shots.csv").read_text().splitlines()
    (folder / "shots.csv").write_text("\n".join(row for row in rows if not row.startswith(starts)))


def test_a_level_that_lacks_specimens_is_charged_their_spread(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0, 2.5, 3.0))
    edit(path, '"2.4990 mm", "2.5000 mm", "2.5010 mm"', '"2.574 mm", "2.575 mm", "2.576 mm"')
    drop(tmp_path, "shots/A600", "shots/C600")
    result = certify(path)
    assert abs(result.certified[1].diffusivity - truth(600)) < result.certified[1].expanded_uncertainty
    assert "Specimen A has no usable shot at 600.0 K." in result.warnings


def test_a_specimen_that_is_not_extrapolated_is_not_called_different(tmp_path):
    path = campaign(tmp_path, rises=(1, 3, 5, 7))
    drop(tmp_path, "shots/A300_0")
    result = certify(path)
    assert not any("specimens differ" in warning or "trend" in warning for warning in result.warnings)
    assert result.certified[0].diffusivity == approx(truth(300), rel=0.003)


@pytest.mark.parametrize("levels", [(300, 315, 330, 1500), (300, 350, 400, 1500), (300, 400, 500, 2000)])
def test_the_band_holds_the_truth_across_a_wide_gap(tmp_path, levels):
    def law(kelvin):
        return 1e-6 / (-0.0073 + 5.85e-5 * kelvin - 4.5e-9 * kelvin**2)

    path = campaign(tmp_path, thicknesses=[2.0], levels=levels, law=law)
    edit(path, 'id = "A"', 'id = "A"\ndiameter = "900 mm"')  # The records are a slab's.
    result = evaluated(path)
    band = result.band
    assert (np.abs(band.diffusivity - law(band.temperature)) < band.expanded_uncertainty).all()
    assert all(value.expanded_uncertainty < 0.03 * value.diffusivity for value in result.certified)


def test_a_stray_shot_or_reading_is_named_and_stays_in(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], rises=(1, 2, 3, 4, 5, 6))
    (tmp_path / "shots/A300_2.csv").write_text((tmp_path / "shots/A600_2.csv").read_text())
    edit(path, '"1.9990 mm"', '"1.9 mm"')
    result = certify(path)
    flagged = [shot for shot in result.shots if "outlying_shot" in [flag.name for flag in shot.flags]]
    assert [(shot.file, shot.used) for shot in flagged] == [("shots/A300_2.csv", True)]
    assert "standing apart from their level (1)" in " ".join(result.warnings)
    assert "1.9 mm, lies far" in " ".join(result.warnings)
