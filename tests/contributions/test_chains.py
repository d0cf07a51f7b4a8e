"""Statements that cite budget files, and Monte Carlo on certified values."""

import json
import math
import shutil

import pytest
from pytest import approx
from support import ROOT, campaign, certify, edit, evaluated, pages, read

from metro import InputError


def test_the_shipped_chains_reach_the_certified_value(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0])
    shutil.copytree(ROOT / "calibration", tmp_path / "calibration")
    edit(path, '"instrument.toml"', '"calibration/instrument.toml"')
    value = certify(path, tmp_path / "out").certified[0]
    correction = read(ROOT / "calibration/linear-gauge.toml")["correction"]
    gauge = correction.standard_uncertainty
    holder = read(ROOT / "calibration/holder-thermocouple.toml")["holder_correction"].standard_uncertainty
    assert value.contributions["thickness"] == approx(2 * math.hypot(gauge, 3**-0.5) / (2000 + correction.value))
    assert value.contributions["temperature"] == approx(holder * abs(evaluated(path).series[0].slope))
    assert {"certified", "copper"} <= set(value.budget.to_frame().source)


def test_two_statements_that_rest_on_one_standard_add_linearly(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0])
    (tmp_path / "block.toml").write_text(
        'format = 1\nmeasurands.b.model = "x"\ninputs.x = { value = "2 mm", standard = "5 um" }'
    )
    edit(
        tmp_path / "instrument.toml",
        'gauge = { standard = "2 um",',
        'anvil = { budget = "block.toml" }\ngauge = { budget = "block.toml",',
    )
    assert certify(path).certified[0].contributions["thickness"] == approx(2 * math.hypot(10, 3**-0.5) / 2000)
    edit(tmp_path / "instrument.toml", '{ expanded = "2 K", k = 2 }', '{ budget = "block.toml" }')
    with pytest.raises(InputError, match="thermocouple: the budget gives m, where a temperature is needed"):
        certify(path)


def test_monte_carlo_on_the_certified_values(run, tmp_path):
    path = campaign(tmp_path, rises=range(1, 9))
    edit(tmp_path / "instrument.toml", '"1.8 %"', '"18 %"')
    edit(path, "[analysis]", '[contributions]\nheat_loss = { standard = "0.1 %" }\n[analysis]')  # Not the worst case.
    done = run("certify", path, "--out", tmp_path / "out", "--trials", 100_000)
    level = json.loads((tmp_path / "out/results.json").read_text())["certified"][0]
    low, high = level["monte_carlo"]["interval"]
    assert (high - low) / 2 == approx(0.95 * 0.18 * level["diffusivity_m2_s"], rel=0.005)  # The beam's rectangle.
    assert "wider than needed" in done.out
    assert "from 100000 trials" in " ".join(pages(tmp_path / "out/certificate.pdf"))
