"""Campaigns beyond the limits are refused, and where the shots table shows it, before any shot is fitted."""

import pytest
from large_campaigns import numbered, stated_contributions, tabled_campaign
from support import certify, edit

import metro
from metro.certification.steps import size_limits
from metro.certification.steps.set_points import Reading
from metro.files.campaign.campaign_file import load_campaign


@pytest.fixture
def no_fitting(monkeypatch):
    monkeypatch.setattr("metro.api.campaign.evaluation.judge_campaign", lambda *_: pytest.fail("the shots were fitted"))


@pytest.mark.parametrize(
    ("specimens", "levels", "more", "message"),
    [
        (1, 201, "", "there are 201 temperature levels, and the limit is 200"),
        (200, 11, "", "200 specimens at 11 temperature levels make 2,200 series .* the limit is 2,000"),
        (1, 200, stated_contributions(11, "level"), "2,200 separate errors, .* the limit is 2,000"),
    ],
    ids=["levels", "series", "stated errors"],
)
def test_too_large_a_campaign_is_refused_at_once(tmp_path, no_fitting, specimens, levels, more, message):
    with pytest.raises(metro.InputError, match=message):
        certify(tabled_campaign(tmp_path, numbered(specimens), levels, shots=1, more=more))


def test_only_the_series_that_were_measured_count(tmp_path):
    ids = numbered(200)
    campaign = load_campaign(tabled_campaign(tmp_path, ids, levels=1, shots=1)).campaign
    at_the_limit = [
        Reading(300.0 + 12 * level, ids[(level + step) % 200]) for level in range(200) for step in range(10)
    ]
    size_limits.require_size_within_limits(campaign, at_the_limit)
    with pytest.raises(metro.InputError, match="2,001 series"):
        size_limits.require_size_within_limits(campaign, [*at_the_limit, Reading(300.0, ids[100])])


def test_levels_that_only_the_files_show_are_counted_too(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_SERIES", 2)
    path = tabled_campaign(tmp_path, ["A"], levels=1)
    (tmp_path / "table.csv").write_text("temperature/K,diffusivity/(mm^2/s)\n300,100\n400,75\n500,60\n")
    (tmp_path / "index.csv").write_text("file,specimen\ntable.csv,A\n")
    edit(path, "shots.csv", "index.csv")
    with pytest.raises(metro.InputError, match="3 series"):
        certify(path)


def test_too_many_excluded_shots_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_SET_ASIDE", 2)
    with pytest.raises(metro.InputError, match="3 shots are excluded"):
        certify(tabled_campaign(tmp_path, ["A"], levels=1, excluded=["Simulated fault"] * 3))
