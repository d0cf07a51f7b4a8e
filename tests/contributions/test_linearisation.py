"""A photon detector's band: the signal is linearised, and what remains is charged."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from support import campaign, curve_text, edit, evaluated, shot, sphere_shot

import metro
from metro.flash.planck import PhotonDetector, nonlinearity
from metro.simulation.recorder import photon_reading

BAND = (2e-6, 5.5e-6)
OPTIONS = {"thickness": 2e-3, "band": BAND, "temperature": 300.0}


def infrared_shot(rise=10.0, seed=0):
    """Of 100 mm²/s at 300 K, in apparent kelvin."""
    time, kelvin = shot(noise=0.0, rise=rise)
    return time, photon_reading(kelvin, 300.0, BAND) + np.random.default_rng(seed).normal(0, 0.01, len(time))


def infrared_campaign(folder, rises=(10, 10, 10), unit="V", gain=1):
    path = campaign(folder, thicknesses=[2.0], levels=(300,), rises=rises)
    for number, rise in enumerate(rises):
        time, signal = infrared_shot(rise, seed=number)
        text = curve_text(time, gain * signal, f"# gain: {gain}\ntime/ms,signal/{unit}")
        (folder / f"shots/A300_{number}.csv").write_text(text)
    edit(path, "[analysis]", '[analysis]\ntemperature_coefficient = "0 %/K"')
    edit(folder / "instrument.toml", "[detector]", '[detector]\nband = ["2 um", "5.5 um"]')
    return path


@pytest.mark.parametrize(("kelvin", "rise"), [(100.0, 5.0), (300.0, 0.01), (300.0, 60.0), (2000.0, 20.0)])
def test_plancks_law_is_inverted(kelvin, rise):
    def photons(temperature):
        return quad(lambda microns: microns**-4 / np.expm1(14387.77 / microns / temperature), 2, 5.5, epsabs=0)[0]

    per_kelvin = (photons(kelvin + 0.001) - photons(kelvin - 0.001)) / 0.002
    apparent = (photons(kelvin + rise) - photons(kelvin)) / per_kelvin
    assert PhotonDetector(BAND, kelvin).true_rise(np.array([apparent]), 1.5 * apparent) == approx([rise], rel=1e-4)
    assert photon_reading(np.array([rise]), kelvin, BAND) == approx([apparent], rel=5e-3)


def test_the_nonlinearity_fades_on_heating():
    assert nonlinearity(BAND, 300.0) == approx(0.027, abs=0.002)
    assert 0 < nonlinearity(BAND, 1200.0) < nonlinearity(BAND, 300.0) / 10


@pytest.mark.parametrize(("scale", "baseline"), [(1.0, 0.0), (-0.02, 3.0), (50.0, -400.0)])
def test_any_scale_polarity_and_baseline(scale, baseline):
    time, signal = infrared_shot()
    assert metro.fit(time, signal, thickness=2e-3).diffusivity < 0.97e-4
    fit = metro.fit(time, baseline + scale * signal, sensitivity=abs(scale), **OPTIONS)
    assert (fit.diffusivity, fit.amplitude) == approx((1e-4, 10 * scale), rel=0.001)


@pytest.mark.parametrize("spike", [-500.0, 500.0])
def test_a_flash_spike_does_no_harm(spike):
    time, signal = infrared_shot()
    signal[100:103] = spike
    assert metro.fit(time, signal, sensitivity=1.0, **OPTIONS).diffusivity == approx(1e-4, rel=0.001)


def test_saturation_is_still_seen():
    time, signal = infrared_shot()
    with pytest.warns(metro.MetroWarning, match="cut off"):
        assert not metro.fit(time, signal.clip(max=0.9 * signal.max()), sensitivity=1.0, **OPTIONS).usable


def test_two_records_need_no_common_gain():
    time, side, rear = sphere_shot(biot=0.05, rise=10.0)
    signals = [7 * photon_reading(side, 300.0, BAND), photon_reading(rear, 300.0, BAND)]
    sphere = {"model": "sphere", "diameter": 6e-3, "beam_half_angle": np.radians(15)}
    fit = metro.fit(time, signals, band=BAND, temperature=300.0, sensitivity=1.0, **sphere)
    assert fit.diffusivity == approx(1e-5, rel=0.002)


@pytest.mark.parametrize(("unit", "gain"), [("V", 1), ("V", 20), ("K", 1)])
def test_a_campaign_is_linearised_and_charged_what_remains(tmp_path, unit, gain):
    result = evaluated(infrared_campaign(tmp_path, unit=unit, gain=gain))
    (value,) = result.certified
    assert result.series[0].linearised
    assert value.diffusivity == approx(1e-4, rel=0.001)
    assert 0.003 < value.contributions["linearisation"] < 0.008
    ids = [finding.id for finding in result.findings]
    assert "linearised" in ids
    assert "linearity_assumed" not in ids


def test_an_extrapolated_value_is_not_charged(tmp_path):
    (value,) = evaluated(infrared_campaign(tmp_path, rises=(2, 4, 6, 8))).certified
    assert "linearisation" not in value.contributions


def test_without_a_scale_the_band_is_charged(tmp_path):
    path = infrared_campaign(tmp_path)
    edit(tmp_path / "instrument.toml", 'sensitivity = "1 V/K"', "")
    result = evaluated(path)
    (value,) = result.certified
    assert not result.series[0].linearised
    assert 0.03 < 1 - value.diffusivity / 1e-4 < 2 * value.contributions["linearisation"]
    assert "not_linearised/charged" in [finding.id for finding in result.findings]


@pytest.mark.parametrize("band", ['["5.5 um", "2 um"]', '["2 um"]', "[]", '["2 mm", "5.5 mm"]'])
def test_what_is_no_band_is_refused(tmp_path, band):
    path = infrared_campaign(tmp_path)
    edit(tmp_path / "instrument.toml", '["2 um", "5.5 um"]', band)
    with pytest.raises(metro.InputError, match=r"detector\.band: a band is two wavelengths"):
        evaluated(path)


def test_metro_fit_takes_a_band(run, tmp_path):
    (file := tmp_path / "shot.csv").write_text(curve_text(*infrared_shot()))
    command = ("fit", file, "--thickness", "2 mm", "--band", "2 um", "5.5 um", "--temperature", "300 K", "--json")
    (fitted,) = json.loads(run(*command, "--sensitivity", "1 V/K").out)["shots"]
    assert fitted["diffusivity_m2_s"] == approx(1e-4, rel=0.001)
    assert -0.06 < fitted["linearisation"] < -0.03
    assert "needs the rise in kelvin" in run(*command).err
