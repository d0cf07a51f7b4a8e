"""Each contribution against its rule, worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from support import campaign, certify, edit, evaluated, truth

import metro

ROOT3 = math.sqrt(3)
TEN = ["thickness", "time_base", "detector_response", "pulse_origin", "non_uniform_heating"]
TEN += ["heat_loss", "drift", "fit_window", "extrapolation", "temperature"]


def test_one_specimen_by_hand(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0])
    edit(path, 'id = "A"', 'id = "A"\ndiameter = "900 mm"')  # The records are a slab's.
    edit(tmp_path / "instrument.toml", "[time_base]", '[time_base]\njitter = { standard = "1 us" }')
    result = evaluated(path)
    value = result.certified[0]
    found = value.contributions
    half_time = 0.138785 * 4e-6 / truth(304) / 1.076  # Parker's method reads 7.6 % high at Y = 0.1.
    assert list(found) == TEN
    assert found["thickness"] == approx(2 * math.hypot(2, 1 / ROOT3) / 2000)
    assert found["time_base"] == approx(math.hypot(1e-4 / ROOT3, 1e-6 / half_time), rel=0.005)
    assert found["detector_response"] == approx(1e-9 / half_time / ROOT3, rel=0.005)
    assert found["pulse_origin"] == approx(1e-5 / ROOT3 / half_time, rel=0.2)
    assert found["non_uniform_heating"] == approx(0.018 / ROOT3)
    assert found["heat_loss"] == approx(0.05 * 0.076 / ROOT3, rel=0.02)
    assert found["temperature"] == approx(1 / 300, rel=0.005)
    assert 0 < found["drift"] < 0.002
    assert 0 < found["fit_window"] < 0.002
    amplitudes, apparent = np.array([(shot.fit.amplitude, shot.diffusivity) for shot in result.shots[:4]]).T
    (_, intercept), covariance = np.polyfit(amplitudes, apparent, 1, cov=True)
    assert value.diffusivity == approx(intercept, rel=1e-9)
    assert found["extrapolation"] >= math.sqrt(covariance[1, 1]) / intercept * (1 - 1e-9)
    assert value.standard_uncertainty == approx(value.diffusivity * math.hypot(*found.values()))
    assert value.diffusivity == approx(truth(300), rel=0.003)


def test_what_is_shared_does_not_average_down(tmp_path):
    result = evaluated(campaign(tmp_path, thicknesses=[2.0] * 4, levels=(300, 400, 600, 900, 1200)))
    assert result.function is not None
    for value in result.certified:
        assert value.contributions["non_uniform_heating"] == approx(0.018 / ROOT3, rel=1e-9)
        assert 0.002 < value.contributions["thickness"] < 0.00203
        assert value.contributions["temperature"] == approx(1 / value.temperature, abs=3e-4)
        assert value.diffusivity == approx(truth(value.temperature), rel=0.002)


@pytest.mark.parametrize(
    ("line", "id_", "key"),
    [
        ('gauge = { standard = "2 um", certificate = "L-1", valid_until = 2030-01-01 }', "thickness", "[thickness]"),
        ('clock = { half_width = "0.01 %" }', "time_base", "[time_base]"),
        ('thermocouple = { expanded = "2 K", k = 2 }', "temperature", "[temperature]"),
        ('response_time = "0.001 us"', "detector_response", "response_time"),
        ('origin = { half_width = "10 us" }', "pulse_origin", "origin"),
        ('non_uniformity = { half_width = "1.8 %" }', "non_uniform_heating", "non_uniformity"),
    ],
)
def test_missing_evidence_is_not_zero(tmp_path, line, id_, key):
    path = campaign(tmp_path)
    edit(tmp_path / "instrument.toml", line, "")
    with pytest.warns(metro.MetroWarning) as caught:
        result = metro.certify(path)
    assert "not evaluated" in str(caught[0].message)
    assert result.certified[0].contributions[id_] is None
    assert key in result.warnings[0]
    edit(path, '"draft"', '"issued"')
    with pytest.raises(metro.InputError, match="not evaluated"):
        certify(path)


def test_drift_from_before_the_pulse(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], noise=1e-5)
    edit(tmp_path / "instrument.toml", 'drift = { half_width = "0.01 K" }', "")
    clean = certify(path).certified[0]
    for file in (tmp_path / "shots").iterdir():
        time, signal = np.loadtxt(file, delimiter=",", skiprows=1).T
        drifted = np.column_stack([time, signal + 0.02 * time / time[-1]])
        np.savetxt(file, drifted, delimiter=",", header="time/ms,signal/V", comments="")
    drifting = certify(path).certified[0]
    assert drifting.contributions["drift"] == approx(abs(drifting.diffusivity / clean.diffusivity - 1), rel=0.1)


def test_drift_needs_a_statement_or_a_baseline(tmp_path):
    path = campaign(tmp_path, start=0)
    assert certify(path).certified[0].contributions["drift"] > 0
    edit(tmp_path / "instrument.toml", 'drift = { half_width = "0.01 K" }', "")
    assert certify(path).certified[0].contributions["drift"] is None


@pytest.mark.parametrize(("rises", "reason"), [((2, 4, 6), "fewer than 4"), ((4, 4.2, 4.5, 5), "factor of 1.5")])
def test_without_extrapolation_the_heating_is_corrected(tmp_path, rises, reason):
    path = campaign(tmp_path, rises=rises)
    edit(tmp_path / "instrument.toml", "[detector]", '[detector]\nnonlinearity = { standard = "0.001 %/K" }')
    result = certify(path)
    value = result.certified[0]
    assert not value.extrapolated
    assert any(reason in warning for warning in result.warnings)
    assert value.diffusivity == approx(truth(300), rel=0.001)
    assert value.contributions["extrapolation"] == approx(0.5 * 1.6 * np.mean(rises) / 300 / 3**0.5, rel=0.1)


def test_one_level_needs_a_temperature_coefficient(tmp_path):
    path = campaign(tmp_path, levels=[300])
    assert certify(path).certified[0].contributions["temperature"] is None
    edit(path, "[analysis]", '[analysis]\ntemperature_coefficient = "-0.5 %/K"')
    assert certify(path).certified[0].contributions["temperature"] == approx(0.005)


def test_gain_is_taken_out_of_the_abscissa(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=[300])
    before = certify(path).certified[0].diffusivity
    rows = (tmp_path / "shots.csv").read_text().splitlines()
    (tmp_path / "shots.csv").write_text("\n".join(map(",".join, zip(rows, ["gain", "10", "1", "1", "1"], strict=True))))
    time, signal = np.loadtxt(file := tmp_path / "shots/A300_0.csv", delimiter=",", skiprows=1).T
    np.savetxt(file, np.column_stack([time, 1e4 * signal]), delimiter=",", header="time/ms,signal/mV", comments="")
    assert certify(path).certified[0].diffusivity == approx(before, rel=1e-6)


def test_thermal_expansion(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=[300, 1300])
    before = certify(path).certified[1]
    edit(
        path,
        "[analysis]",
        'expansion = { coefficient = "1e-5 1/K", reference = "300 K", standard = "10 %" }\n[analysis]',
    )
    after = certify(path).certified[1]
    assert after.diffusivity / before.diffusivity == approx(1.01**2)
    assert after.contributions["thickness"] == approx(math.hypot(before.contributions["thickness"], 0.002 / 1.01))


@pytest.mark.parametrize(("scope", "least", "most"), [("all", 0.00999, 0.01001), ("specimen", 0.007, 0.0072)])
def test_contributions_of_the_users_own(tmp_path, scope, least, most):
    path = campaign(tmp_path)
    path.write_text(path.read_text() + f'[contributions]\ncoating = {{ standard = "1 %", scope = "{scope}" }}\n')
    own = metro.Contribution("holder", "Holder", lambda series: 0.002 * series.temperature / 300)
    unknown = metro.Contribution("glue", "Glue", lambda series: None)
    found = certify(path, contributions=[own, unknown]).certified[1].contributions
    assert least < found["coating"] < most
    assert found["holder"] == approx(0.004)
    assert found["glue"] is None
    with pytest.raises(metro.InputError, match="already a contribution"):
        certify(path, contributions=[metro.Contribution("drift", "Mine", lambda series: 0.0)])


@pytest.mark.parametrize("returned", ["1 %", [0.01], -0.1, 2, float("nan"), np.ones(2) / 100])
def test_a_contribution_must_return_a_fraction(tmp_path, returned):
    with pytest.raises(metro.InputError, match="mine: its function must return a fraction"):
        certify(
            campaign(tmp_path, levels=[300]), contributions=[metro.Contribution("mine", "Mine", lambda _: returned)]
        )
