"""Campaigns from a separate simulation, and real ones. They are third-party files, so the tests skip without them."""

import runpy
import warnings
from dataclasses import replace

import pytest
from pytest import approx
from support import SHARED

from metro.api.campaign.evaluation import evaluate
from metro.files.campaign.campaign_file import load_campaign

TRIAL = SHARED.parent / "tools" / "blind_trial.py"
pytestmark = pytest.mark.skipif(not TRIAL.exists(), reason="the third-party data in ../shared are absent")


@pytest.mark.slow
def test_the_blind_trial(tmp_path):
    trial = runpy.run_path(str(TRIAL))
    with warnings.catch_warnings():
        results = trial["trial"](trial["CASES"], 1, tmp_path)
    assert [name for name, _, _, passes in results if not passes] == []
    outcomes = [outcome for _, group, outcome, _ in results if group == "undeclared"]
    assert outcomes.count("held") <= len(outcomes) / 2


def test_the_honest_graphite_loses_nothing():
    """The figures are U in mm²/s by release 0.2.0, which charged nothing for undeclared faults."""
    certified = evaluate(load_campaign(SHARED / "simulated-graphite" / "campaign.toml")).certified
    unexamined = [2.782, 1.252, 0.7358, 0.501, 0.3749]
    assert [1e6 * value.expanded_uncertainty for value in certified] == approx(unexamined, rel=0.05)


def test_no_level_of_the_tungsten_rests_on_one_shot():
    files = load_campaign(SHARED / "tungsten" / "campaign.toml")
    analysis = replace(files.campaign.analysis, abscissa="amplitude")
    result = evaluate(replace(files, campaign=replace(files.campaign, analysis=analysis)))
    at_673 = result.certified[1].combination
    assert at_673.diffusivity == approx(49e-6, rel=0.02)
    assert {finding.name for finding in result.findings if finding.blocks} == {"missing_item"}
