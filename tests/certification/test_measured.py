import shutil

import numpy as np
import pytest
from support import campaign, certify, edit, truth

from metro.files._beam_file import read_beam


def measured(path):
    edit(path, "[analysis]", '[analysis]\nrules = "measured"')
    return certify(path)


def test_a_timing_offset_is_found_from_the_thicknesses(tmp_path):
    result = measured(campaign(tmp_path, thicknesses=(1.4, 2.0, 4.0), delay=150e-6, noise=0.001))
    assert result._timing.detected and result._timing.seconds == pytest.approx(150e-6, rel=0.15)
    assert any("timing offset" in text for text in result.warnings)
    assert result.certified[0].diffusivity == pytest.approx(truth(300), rel=0.005)


def test_no_offset_is_reported_where_there_is_none(tmp_path):
    assert not measured(campaign(tmp_path, thicknesses=(1.4, 2.0, 4.0)))._timing.detected


def test_curvature_in_the_energy_is_charged(tmp_path):
    options = {"thicknesses": (2.0,), "levels": (300,), "rises": (1, 2, 3, 4, 5, 6), "noise": 0.001}
    result = measured(campaign(tmp_path, law=lambda kelvin: 1e-4 * (1 - 5e-4 * (kelvin - 300) ** 2), **options))
    assert any("not linear in the energy" in text for text in result.warnings)
    value = result.certified[0]
    assert value.contributions["extrapolation"] > 0.9 * abs(value.diffusivity / 1e-4 - 1) > 0.005


def test_noise_does_not_bias_a_specimen_without_heat_loss(tmp_path):
    path = campaign(tmp_path, (2.0,), (300,), [1] * 150, lambda kelvin: 1e-4, biot=0.0, noise=0.04, stop=5, points=150)
    bounded = certify(path).certified[0].diffusivity
    value = measured(path).certified[0]
    assert bounded < 0.993e-4
    assert value.diffusivity == pytest.approx(1e-4, rel=2 * value.contributions["extrapolation"])


def test_a_cameras_matrix_gives_the_radial_profile(tmp_path):
    radius = np.hypot.outer(*2 * [np.arange(-50, 51) * 1e-4])
    np.savetxt(tmp_path / "beam.csv", 4000 * np.exp(-((radius / 6e-3) ** 2)), fmt="%d", delimiter=";")
    beam = read_beam(tmp_path / "beam.csv", 1e-4)
    assert beam.flux == pytest.approx(np.exp(-((np.array(beam.radii) / 6e-3) ** 2)), abs=1e-3)


def test_the_shared_graphite_with_a_beam_profile(shared, tmp_path):
    folder = shutil.copytree(shared / "simulated-graphite", tmp_path / "set", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    (folder / "beam.csv").write_text("radius/mm,flux\n0,1\n3,1\n6,1\n")
    edit(folder / "instrument.toml", "[beam]", '[beam]\nprofile = "beam.csv"')
    edit(folder / "campaign.toml", '"nmij"', '"measured"')
    relative = [value.expanded_uncertainty / value.diffusivity for value in certify(folder).certified]
    assert relative[0] <= 0.022 and max(relative[2:]) <= 0.015


def test_molybdenums_dependence_on_the_records_length_shows(shared, tmp_path):
    path = campaign(tmp_path, (2.0,), (300,), (1,))
    record = next(each for each in (shared / "molybdenum").iterdir() if each.suffix.lower() == ".fw0")
    (tmp_path / "shots.csv").write_text(f"file,specimen\n{record},A\n")
    path.write_text(path.read_text().partition("thickness = [")[0])
    assert 2 * measured(path).certified[0].contributions["fit_window"] > 0.025
