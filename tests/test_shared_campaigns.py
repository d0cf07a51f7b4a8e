"""The campaigns in ../shared/data, against their truth and an independent fit."""

import csv
import json
import re
import statistics

import numpy as np
import pytest
from pytest import approx
from support import certify, evaluated, pages


def test_simulated_graphite(shared):
    result = certify(shared / "simulated-graphite" / "campaign.toml")
    expected = np.loadtxt(shared / "simulated-graphite" / "truth.csv", delimiter=",", skiprows=1)
    assert all(shot.used for shot in result.shots)
    assert {finding.id for finding in result.findings} - {"missing_item"} == {"assumed", "no_allowance"}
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
    # At 1673 K α rises with the energy, as the pulse lengthens, and heating would lower it.
    (at_1673,) = [value for value in result.certified if round(value.temperature) == 1673]
    of_its_shots = [shot.diffusivity for shot in result.shots if shot.used and round(shot.temperature) == 1673]
    assert at_1673.diffusivity == approx(statistics.mean(of_its_shots), rel=0.002)
    assert {"unphysical_slope", "no_function"} <= {finding.id for finding in result.findings}
    assert result.certified[-1].diffusivity == approx(24.8e-6, rel=0.005)  # The mean of the shots at 2272 K.
    text = pages(tmp_path / "certificate.pdf")
    assert text[0].count("not extrapolated") >= 9
    number = list(shots).index("shots/W_212.TXT") + 1
    assert re.search(rf"\b{number} +W1 +\d+(\.\d)? The top is saturated", " ".join(text))


def fitted(run, *arguments):
    return json.loads(run("fit", *arguments, "--json").out)["shots"]


def test_molybdenum_needs_no_option(run, shared):
    (shot,) = fitted(run, shared / "molybdenum")
    assert 43e-6 < shot["diffusivity_m2_s"] < 46e-6
    assert shot["temperature_K"] == approx(655.95)
    assert {"structured_residuals", "flash_spike"} <= set(shot["flags"])


def test_pyroceram(run, shared):
    shots = fitted(run, shared / "pyroceram", "--thickness", "2.492 mm", "--pulse-width", "1.5 ms")
    assert [shot["diffusivity_m2_s"] * 1e6 for shot in shots] == approx([1.100, 1.107, 0.955, 0.936], rel=0.006)
    assert ["coarse_quantisation" in shot["flags"] for shot in shots] == [True, True, False, False]
    assert "time_zero" in shots[1]["flags"]


def test_sapphire_is_fitted_and_flagged(run, shared):
    shots = fitted(run, shared / "sapphire", "--thickness", "1.181 mm", "--diameter", "10 mm")
    assert [shot["used"] and bool(shot["flags"]) for shot in shots] == [True] * 3


def test_tungsten_hum_and_outliers(run, shared):
    shots = fitted(run, *(shared / "tungsten/shots").glob("*.TXT"), "--thickness", "2.034 mm", "--pulse-width", "5 ms")
    flags = {int(shot["file"][-7:-4]): shot["flags"] for shot in shots}
    assert all("mains_hum" in flags[number] for number in (267, 268, 271, 272, 273))
    assert all("outliers" in flags[number] for number in (200, 203, 204, 205, 206, 207))
    assert all(shot["temperature_K"] for shot in shots)


@pytest.mark.parametrize(
    ("name", "shots", "levels", "thickness"), [("per-shot", 37, 11, 2.15e-3), ("averages", 10, 10, 1.6e-3)]
)
def test_netzsch_results(run, shared, tmp_path, name, shots, levels, thickness):
    assert run("init", tmp_path, "--from", shared / "netzsch-results" / f"{name}.csv").status == 0
    result = certify(tmp_path / "campaign.toml")
    assert (sum(shot.used for shot in result.shots), len(result.certified)) == (shots, levels)
    assert evaluated(tmp_path / "campaign.toml").campaign.specimens[0].thickness == approx(thickness)


def test_point_methods_match_the_vendors_on_molybdenum(run, shared):
    (shot,) = fitted(run, shared / "molybdenum")
    found = [shot["methods"][name] * 1e6 for name in ("parker", "cowan_10", "clark_taylor")]
    assert found == approx([45.193, 44.917, 42.97], rel=0.02)
