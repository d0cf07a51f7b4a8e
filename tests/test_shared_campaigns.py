"""The campaigns in ../shared/data, against their truth and an independent fit."""

import csv
import statistics

import numpy as np
from pytest import approx
from support import certify, pages


def test_simulated_graphite(shared):
    result = certify(shared / "simulated-graphite" / "campaign.toml")
    expected = np.loadtxt(shared / "simulated-graphite" / "truth.csv", delimiter=",", skiprows=1)
    assert all(shot.used for shot in result.shots)
    assert not result.warnings
    for value, (kelvin, diffusivity) in zip(result.certified, expected, strict=True):
        assert value.temperature == approx(kelvin, abs=0.1)
        assert value.diffusivity == approx(diffusivity * 1e-6, rel=0.006)
        assert len(value.contributions) == 10
        assert all(value.contributions.values())
        assert value.contributions["non_uniform_heating"] == approx(0.010392, abs=1e-6)
    assert result.certified[0].contributions["temperature"] == approx(0.009, abs=0.0005)


def test_measured_tungsten(shared, tmp_path):
    result = certify(shared / "tungsten" / "campaign.toml", tmp_path)
    shots = {shot.file: shot for shot in result.shots}
    for numbers, name in (((201, 202), "clipped"), ((208, 209, 210, 212), "saturated")):
        for number in numbers:
            shot = shots[f"shots/W_{number}.TXT"]
            assert (shot.used, shot.diffusivity) == (False, None)
            assert name in [flag.name for flag in shot.flags]
    with (shared / "tungsten" / "independent-fit.csv").open() as table:
        clean = [row for row in list(csv.reader(table))[1:] if not row[3]]
    assert all(shots[row[0]].used for row in clean)
    assert statistics.median(abs(shots[row[0]].diffusivity * 1e6 / float(row[2]) - 1) for row in clean) < 0.005
    assert [round(value.temperature) for value in result.certified if value.extrapolated] == [1673]
    text = pages(tmp_path / "certificate.pdf")
    assert text[0].count("not extrapolated") >= 8
    assert "W_212.TXT" in " ".join(text)
