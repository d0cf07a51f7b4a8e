"""Budgets whose contributions are replaced, added, subclassed or left out."""

import json
import math
from dataclasses import FrozenInstanceError, dataclass

import numpy as np
import pytest
from pytest import approx
from support import campaign, pages

import metro
from metro import contributions

NMIJ = metro.FlashBudget.nmij()
RISES = (1, 2, 3, 4)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    read = metro.read_campaign(campaign(tmp_path_factory.mktemp("budget"), rises=RISES))
    discs = [specimen.replace(diameter="25 mm") for specimen in read.specimens]
    return read.replace(specimens=discs, analysis={"model": "slab"})


@pytest.fixture(scope="module")
def usual(read):
    return NMIJ.evaluate(read).certified[0]


def ids_of(result):
    return [finding.id for finding in result.findings]


@dataclass(frozen=True)
class Holder(metro.Contribution):
    id = "holder"
    title = "Holder"
    scope = "specimen"
    contact: float = 4e-6

    def applies(self, campaign):
        return campaign.instrument.name == "Simulated rig"

    def evaluate(self, series):
        return self.contact / series.thickness

    def correction(self, series):
        return 0.01


class Doubled(contributions.Extrapolation):
    def evaluate(self, series):
        return 2 * super().evaluate(series)


def test_a_choice_changes_its_own_row_alone_and_is_stated(read, usual):
    result = NMIJ.replace(contributions.HeatLoss(share=0.10)).evaluate(read)
    expected = usual.contributions | {"heat_loss": 2 * usual.contributions["heat_loss"]}
    assert result.certified[0].contributions == approx(expected)
    assert "10 % of the loss correction" in set(result.certified[0].budget.to_frame().source)
    assert "by rules of its own choice: Heat loss." in " ".join(result.warnings)
    assert NMIJ.name == "nmij" and NMIJ["heat_loss"].share == 0.05
    with pytest.raises(FrozenInstanceError):
        NMIJ["heat_loss"].share = 0.1


@pytest.mark.parametrize("id_", [contribution.id for contribution in NMIJ][:11])
@pytest.mark.parametrize("budget", [NMIJ, metro.FlashBudget.measured()], ids=["nmij", "measured"])
def test_each_can_be_replaced_by_a_number(read, budget, id_):
    level = budget.replace(metro.Contribution(id_, "Ours", 0.004)).evaluate(read).certified[0]
    assert level.contributions[id_] == approx(0.004)


def test_the_ten_make_the_same_budget_in_any_order(read, usual):
    budget = metro.FlashBudget(list(NMIJ)[9::-1])
    assert budget.name == "nmij" and "drift" in budget and len(budget) == len(NMIJ)
    assert metro.FlashBudget(list(metro.FlashBudget.measured())[:10]).name == "measured"
    assert budget.evaluate(read).certified[0].contributions == usual.contributions


def test_one_that_is_lacking_is_not_evaluated_and_holds_the_certificate(read, tmp_path, run):
    budget = metro.FlashBudget([each for each in NMIJ if each.id != "drift"])
    result = budget.evaluate(read)
    assert result.certified[0].contributions["drift"] is None
    assert "contributions.Drift()" in result.findings[0].message and result.findings[0].effect == "hold"
    result.write(tmp_path)
    assert "Temperature drift not evaluated" in " ".join(pages(tmp_path / "certificate.pdf"))
    assert run("verify", tmp_path / "certificate.pdf").status == 0
    with pytest.raises(metro.InputError, match='cannot be "issued"'):
        budget.evaluate(read.replace(certificate=read.certificate.replace(status="issued")))
    with pytest.raises(metro.InputError, match="no contribution gives"):
        metro.FlashBudget([]).evaluate(read.replace(shots=[{"specimen": "A", "temperature": 300, "diffusivity": 1e-4}]))


def test_a_short_list_keeps_what_the_campaign_needs(read):
    coat = {"thickness_below": "2 um", "diffusivity": {"value": 1e-6, "standard": "10 %"}}
    coat["volumetric_heat_capacity"] = {"value": 1.3e6, "standard": "10 %"}
    stated = {"density": {"value": 1760, "standard": "1 %"}, "heat_capacity": {"value": 710, "standard": "2 %"}}
    coated = read.replace(material=read.material.replace(coating=coat, **stated))
    assert metro.FlashBudget(list(NMIJ)[:10]).evaluate(coated).certified[0].contributions["coating"] > 0
    own = metro.Contribution("coating", "Our coat", 0.003)
    assert NMIJ.replace(own).evaluate(coated).certified[0].contributions["coating"] == approx(0.003)
    with pytest.raises(metro.InputError, match="already a contribution with the id 'coating'"):
        NMIJ.add(own).evaluate(coated)


def test_each_scope_averages_down_as_far_as_it_may(read, tmp_path):
    """Two specimens of equal weight, each with four shots whose intercept has the weights 1, 1/2, 0 and −1/2."""
    twins = metro.read_campaign(campaign(tmp_path, thicknesses=(2.0, 2.0), rises=RISES, noise=1e-5))
    found = {}
    for scope in ("all", "level", "specimen", "series", "shot"):
        cold, hot = NMIJ.add(metro.Contribution("x", "X", 0.1, scope=scope)).evaluate(twins).certified
        found[scope] = (cold.contributions["x"] / 0.1, cold.budget.correlation(hot.budget))
    half = math.sqrt(0.5)
    sizes, correlations = zip(*found.values(), strict=True)
    assert sizes == approx((1, 1, half, half, half * math.sqrt(1.5)), rel=0.02)
    assert correlations == approx((1, 0, 1, 0, 0), abs=0.1)


def test_a_subclass_corrects_charges_and_says_whether_it_applies(read, usual):
    result = NMIJ.add(Holder()).evaluate(read)
    level = result.certified[0]
    assert level.diffusivity == approx(1.01 * usual.diffusivity, rel=2e-3)
    assert 4e-6 / 3e-3 / math.sqrt(2) < level.contributions["holder"] < 4e-6 / 2e-3
    assert "corrected by up to 1 % for this contribution: Holder." in " ".join(result.warnings)
    elsewhere = NMIJ.add(Holder()).evaluate(read.replace(instrument=read.instrument.replace(name="Other")))
    assert "holder" not in elsewhere.certified[0].contributions and "own_correction" not in ids_of(elsewhere)


def test_a_correction_of_all_moves_the_value_by_just_that(read, usual):
    for scope in ("all", "shot"):
        budget = NMIJ.add(metro.Contribution("x", "X", 0.0, correction=-0.02, scope=scope))
        assert budget.evaluate(read).certified[0].diffusivity == approx(0.98 * usual.diffusivity, rel=1e-6)


def test_shots_are_corrected_before_they_are_extrapolated(read, usual):
    """The line takes out whatever grows as the energy, and the mean would not."""
    own = metro.Contribution("x", "X", 0.0, correction=lambda shot: 0.002 * shot.energy, scope="shot")
    level = NMIJ.add(own).evaluate(read).certified[0]
    assert level.extrapolated and level.diffusivity == approx(usual.diffusivity, rel=2e-4)


def test_a_subclass_of_a_rule_keeps_its_sharing_and_degrees_of_freedom(tmp_path):
    one = metro.read_campaign(campaign(tmp_path, thicknesses=(2.0,), levels=(300,)))
    before, after = (budget.evaluate(one).certified[0] for budget in (NMIJ, NMIJ.replace(Doubled())))
    assert after.contributions == approx(
        before.contributions | {"extrapolation": 2 * before.contributions["extrapolation"]}
    )
    rows = after.budget.to_frame().set_index("source")
    assert rows.dof["Scatter about the line, rescaled by the laboratory"] == len(RISES) - 2


def test_a_certificate_by_a_budget_of_ones_own_verifies_and_says_so(read, tmp_path, run):
    by_shot = metro.Contribution(
        "x", "X", lambda shot: 1e-3 * shot.energy, correction=lambda shot: 1e-3 * shot.energy**2, scope="shot"
    )
    budget = metro.FlashBudget.measured().replace(contributions.HeatLoss(share=0.2)).replace(Doubled(measured=True))
    budget.add(Holder()).add(by_shot).evaluate(read).write(tmp_path)
    verdict = json.loads(run("verify", tmp_path / "certificate.pdf", "--json").out)
    assert verdict["recomputed"] and verdict["differences"] == [] and len(verdict["unchecked"]) == 3
    assert json.loads((tmp_path / "results.json").read_text())["rules"] == "measured-modified"
    text = " ".join(pages(tmp_path / "certificate.pdf"))
    assert "own choice: Heat loss, Extrapolation." in text and "The remarks name those" in text


def test_a_subclass_counts_where_its_rule_has_no_evidence(read):
    class Ours(contributions.Homogeneity):
        def evaluate(self, series):
            return super().evaluate(series) or 0.02

    assert NMIJ.replace(Ours()).evaluate(read).certified[0].contributions["homogeneity"] == approx(0.02)


def test_a_subclass_may_set_a_choice(read, usual):
    class Cautious(contributions.HeatLoss):
        share = 0.5

    found = NMIJ.replace(Cautious()).evaluate(read).certified[0].contributions["heat_loss"]
    assert found == approx(10 * usual.contributions["heat_loss"]) and Cautious(share=0.2).share == 0.2
    with pytest.raises(metro.InputError, match="a dataclass ignores `share`"):
        NMIJ.replace(dataclass(frozen=True)(Cautious)())


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"applies": lambda self, campaign: None}, "`applies` must return True or False"),
        ({"correction": 0.01}, "correction: this must be a function"),
        ({"evaluate": lambda self: 0.01}, "evaluate: this must be a function of one argument"),
    ],
)
def test_a_slip_in_a_subclass_is_named(read, attributes, words):
    with pytest.raises(metro.InputError, match=words):
        NMIJ.add(type("Slip", (Holder,), attributes)()).evaluate(read)


def test_a_subclass_without_a_figure_is_not_evaluated(read):
    class Forgotten(metro.Contribution):
        id = title = "forgotten"

    assert NMIJ.add(Forgotten()).evaluate(read).certified[0].contributions["forgotten"] is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: contributions.HeatLoss(shar=0.1), "shar: unknown argument; did you mean 'share'"),
        (lambda: contributions.HeatLoss(0.1), "HeatLoss: too many positional"),
        (lambda: contributions.HeatLoss(share=10), "share: this must be less than or equal to 1"),
        (lambda: contributions.HeatLoss(share="1 mm"), "share: give a fraction"),
        (lambda: contributions.Thickness(measured=True), "measured: unknown argument"),
        (lambda: metro.Contribution("x", "X", "0.01"), "evaluate: "),
        (lambda: metro.Contribution("x", "X", lambda: 0.01), "evaluate: this must be a function of one argument"),
        (lambda: metro.Contribution("x", "X", 0.01, scope="disc"), "scope: this must be 'shot', "),
        (lambda: metro.Contribution(3, "X", 0.01), "id: "),
        (lambda: NMIJ.add(metro.Contribution("x")), "x: a contribution needs its `title`"),
        (lambda: NMIJ.add(contributions.HeatLoss), "contribution: this must be an instance"),
        (lambda: NMIJ.add(contributions.Coating()), "already a contribution with the id 'coating'"),
        (lambda: NMIJ.add(metro.Contribution("heat_loss", "Mine", 0.01)), "`replace`"),
        (lambda: NMIJ.replace(metro.Contribution("heatloss", "Mine", 0.01)), "did you mean 'heat_loss'"),
        (lambda: metro.FlashBudget("nmij"), "contributions: "),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(metro.InputError, match=words):
        call()


@pytest.mark.parametrize("returned", [None, 1.01, "1 %", np.nan, np.ones(2), True])
def test_a_correction_must_be_a_small_fraction(read, returned):
    with pytest.raises(metro.InputError, match="x: its correction must be a fraction"):
        NMIJ.add(metro.Contribution("x", "X", 0.01, correction=lambda series: returned)).evaluate(read)
