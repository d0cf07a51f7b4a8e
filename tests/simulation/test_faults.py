"""Each fault against what theory says of it, and the search for the size from which it is noticed."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT, campaign, certify, edit, evaluated

from metro.api.simulate import _fault
from metro.languages import Phrase
from metro.measurement.finding import charged, hold
from metro.report.review.faults import faults_json, faults_table, faults_verdict, size_text
from metro.simulation.design import design_like
from metro.simulation.drawn_errors import Errors
from metro.simulation.faults.fault import ORDINARY_CAPACITY, Fault, Response, Scales, situations
from metro.simulation.faults.in_the_disc import COAT_DIFFUSIVITY
from metro.simulation.faults.kinds import KINDS, kind_named
from metro.simulation.faults.search import FaultTest, LevelOutcome, Outcome, Search
from metro.simulation.faults.shortened import shortened
from metro.simulation.finite_volumes import Disc, solve
from metro.simulation.recorder import ringing, spread
from metro.simulation.rig import FAULTY_MARGIN, Rig


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = campaign(tmp_path_factory.mktemp("small"), points=200)
    for name in "AB":
        edit(path, f'id = "{name}"', f'id = "{name}"\ndiameter = "25 mm"')
    return path


@pytest.fixture(scope="module")
def design(small):
    return design_like(evaluated(small))


@pytest.fixture(scope="module")
def rig(design):
    return Rig(design, cells=12, margin=FAULTY_MARGIN)


def mean_delay(curve, step):
    """The area between a rise and its final value: 1/6 of L²/α for a bare slab."""
    return np.trapezoid(1 - curve / curve[-1], dx=step)


def slab(**fault):
    time, (rear,) = solve([Disc(aspect=0.0, **fault)], 2.5, 12, 1)
    return rear, time[1]


@pytest.mark.parametrize("depth", [0.01, 0.05, 0.1])
def test_penetration_advances_the_rise_by_the_square_of_its_depth(depth):
    rear, step = slab(penetration=depth)
    assert rear[-1] == pytest.approx(1, abs=1e-6)
    assert mean_delay(*slab()) - mean_delay(rear, step) == pytest.approx(depth**2, rel=0.01)


def test_radiation_between_the_faces_gives_a_jump_of_its_biot_number_and_loses_no_heat():
    rear, step = slab(exchange=0.02)
    assert rear[round(0.015 / step)] == pytest.approx(0.02, rel=0.05)
    assert rear[-1] == pytest.approx(1, abs=1e-6)


def test_a_holder_cools_the_rim_as_convection_there_does():
    discs = [Disc(aspect=0.5, contact=0.4), Disc(aspect=0.5, convection=1e-9, rim=0.4e9)]
    _, (held, convected) = solve(discs, 1.0, 12, 8)
    assert held == pytest.approx(convected, abs=1e-6) and held[-1] < 0.85


def test_a_coat_delays_the_rise_as_three_layers_do(design):
    situation = situations(design, Scales.of(design))[0]
    fault = Fault(kind_named("coat"), 40e-6)
    diffusion_time = situation.thickness**2 / situation.shot.truth.diffusivity
    rear, step = slab(coat=fault.on_disc(Disc(0.0), situation).coat)
    seen = fault.on_shot(Response(rear, step * diffusion_time), situation)
    # The mean delay through layers is ∫ C(x) (C − C(x)) dR / C, with C(x) the heat capacity before x.
    coat, disc = 1.3e6 * fault.size, ORDINARY_CAPACITY * situation.thickness
    total = disc + 2 * coat
    in_the_coats = 2 * fault.size**2 / COAT_DIFFUSIVITY * (1 / 2 - coat / total / 3)
    in_the_disc = diffusion_time * (disc / 6 + coat + coat**2 / disc) / total
    added = mean_delay(seen.curve, seen.step) - mean_delay(*slab()) * diffusion_time
    assert added == pytest.approx(in_the_coats + in_the_disc - diffusion_time / 6, rel=0.01)
    assert rear[-1] == pytest.approx(disc / total, rel=1e-5)


@pytest.mark.parametrize("width", [0.3, 40.0])
def test_a_longer_pulse_and_a_ringing_amplifier_delay_a_ramp_even_by_less_than_a_step(width):
    ramp = np.arange(2000.0)
    assert ramp[-1] - spread(ramp, 1.0, width)[-1] == pytest.approx(width / 2)
    assert ramp[-1] - ringing(ramp, 1.0, width, 0.2)[-1] == pytest.approx(0.2 * width / np.pi, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.id)
def test_each_kind_grows_from_nothing_and_leaves_the_noise_alone(kind, rig, design):
    def signals(*faults):
        _, records = rig.fire(Errors(), np.random.default_rng(0), faults)
        return np.concatenate([record.signal for record in records])

    sizes = kind.sizes(rig.scales)
    least, most = (np.abs(signals(Fault(kind, size)) - signals()).max() for size in (sizes[0], sizes[-1]))
    assert least < 0.03 * most and 0.02 < most < 3 * rig.scales.strongest_rise
    for size in sizes:
        assert _fault(f"{kind.id}={size_text(size, kind.unit)}", design).size == pytest.approx(size)


def test_a_disc_of_another_batch_gives_the_record_of_that_material_even_under_a_long_pulse(design):
    shot = design.shots[0]
    half_time = 0.1388 * shot.entry.specimen.thickness**2 / shot.truth.diffusivity
    quiet = replace(shot.acquisition, noise=0.0, quantum=0.0)
    shot = replace(shot, entry=replace(shot.entry, pulse_width=2 * half_time), acquisition=quiet)
    slower = replace(shot, truth=replace(shot.truth, diffusivity=0.85 * shot.truth.diffusivity))

    def signal(planned, *faults):
        alone = Rig(replace(design, shots=(planned,)), cells=12, margin=FAULTY_MARGIN)
        return alone.fire(Errors(), np.random.default_rng(0), faults)[1][0].signal

    assert signal(shot, Fault(kind_named("other_batch"), 0.15)) == pytest.approx(signal(slower), abs=0.002 * shot.rise)


def test_the_page_lists_every_kind():
    page = (ROOT / "docs/coverage.md").read_text(encoding="utf-8")
    assert not [kind.id for kind in KINDS if f"`{kind.id}`" not in page]


def test_a_shortened_campaign_keeps_its_extremes_and_the_noise_of_its_means(tmp_path, design):
    rises = np.linspace(1, 4, 10).tolist()
    path = campaign(tmp_path, (1.5, 2.0, 3.0), (300, 400, 500, 600, 700), rises, points=200)
    whole = design_like(evaluated(path))
    short = shortened(whole)
    assert len(short.shots) == 3 * 3 * 5 and short.truths == whole.truths[::2]
    assert [short.shots[at].rise for at in (0, 4)] == [whole.shots[at].rise for at in (0, 9)]
    assert short.shots[0].acquisition.noise == pytest.approx(whole.shots[0].acquisition.noise / 2**0.5)
    assert short.campaign.analysis.temperature_function == "none"
    assert shortened(design) is design


def scripted(rig, outcome, kind="wrong_clock"):
    """The search, on campaigns whose outcome is `outcome(size, run)`."""
    search = SimpleNamespace(rig=rig, runs=3, outcome=lambda fault, run: outcome(fault.size, run))
    detection = Search._detect(search, kind_named(kind))
    return FaultTest("nmij", 3, 1, outcome(0.0, 0), (detection,), ())


def test_the_threshold_is_that_of_most_runs_and_names_the_rivals(rig):
    finding = charged("misfit/some", rivals=(Phrase("cause.coat"),))

    def outcome(size, run):
        noticed = size >= (0.001 if run == 0 else 0.004)
        return Outcome((LevelOutcome(300, size, 0.2),), (finding,) if noticed else ())

    test = scripted(rig, outcome)
    assert faults_table(test)[1] == [["wrong_clock", "0.4 %", "0.25 %", "+0.2", "yes", "coat"]]
    assert "first charged as misfit, and put down to: a coat (surface layer)." in " ".join(faults_verdict(test))
    assert faults_json(test)["faults"][0]["named_as"] == [{"id": "misfit", "effect": "charged", "rivals": ["coat"]}]


def test_a_charge_that_is_too_small_is_told_and_a_hold_is_never_wrong(rig):
    def outcome_with(finding):
        return lambda size, run: Outcome((LevelOutcome(300, size, 0.02),), (finding,) if size >= 0.0004 else ())

    too_little = scripted(rig, outcome_with(charged("misfit")))
    assert too_little.detections[0].wrong_from.size == 0.025
    assert "At 2.5 % it is charged too little" in " ".join(faults_verdict(too_little))
    assert scripted(rig, outcome_with(hold("misfit"))).detections[0].wrong_from is None


def test_a_fault_that_is_noticed_only_while_it_is_small_does_not_count_as_noticed_from_there(rig):
    def outcome(size, run):
        return Outcome((LevelOutcome(300, size, 0.002),), (charged("misfit"),) if 0.001 <= size < 0.01 else ())

    (detection,) = scripted(rig, outcome).detections
    assert detection.noticed_from is None and detection.unnoticed.size > 0.01


@pytest.mark.slow
def test_a_wrong_thickness_is_noticed_in_a_set_and_a_wrong_clock_never(small, run):
    done = run("validate", small, "--faults", "wrong_thickness", "wrong-clock", "--json")
    thickness, clock = json.loads(done.out)["faults"]
    assert done.status == 0 and thickness["unnoticed_up_to"] < thickness["noticed_from"] < 60e-6
    assert thickness["named_as"] and abs(thickness["unnoticed_error"]) < 0.02
    assert clock["noticed_from"] is None and clock["unnoticed_error"] == pytest.approx(1 / 0.9 - 1, abs=0.01)
    assert 0.01 < clock["outside_u_at"] < 0.05


@pytest.mark.slow
def test_on_one_disc_a_wrong_thickness_is_never_noticed_and_a_beam_needs_a_diameter(run, tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), points=200)
    told = run("validate", path, "--faults", "wrong_thickness", "hot_spot", "--runs", 1).out
    assert "never noticed in this campaign" in told and "revealed by a further disc" in told
    assert "cannot be simulated: hot_spot" in told


@pytest.mark.slow
def test_a_simulated_campaign_has_its_fault_and_says_so_beside_the_truth(run, tmp_path):
    options = ("--material", "ceramic", "--shots", 4, "--exact", "--out", tmp_path)
    assert run("simulate", *options, "--fault", "wrong_clock=5%", "--fault", "coat=1 um").status == 0
    told = (tmp_path / "truth.csv").read_text(encoding="utf-8")
    assert told.startswith("# Simulated by metro") and "wrong_clock = 5 %" in told and "coat = 1 µm" in told
    truth = [float(row.split(",")[1]) * 1e-6 for row in told.splitlines()[4:]]
    values = [value.diffusivity for value in certify(tmp_path / "campaign.toml").certified]
    assert np.divide(values, truth) == pytest.approx(1 / 0.95, abs=0.012)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("cot=1um", "did you mean 'coat'"),
        ("coat", "the size is missing"),
        ("coat=20", "the unit is missing"),
        ("coat=20ms", "not a unit of length"),
        ("coat=-1um", "must be above zero"),
        ("coat=1m", "at most"),
    ],
)
def test_a_fault_that_cannot_be_simulated_is_refused(fault, message, run, tmp_path):
    done = run("simulate", "--fault", fault, "--out", tmp_path / "out")
    assert done.status == 2 and message in done.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["coat"], "kinds after --faults"),
        (["--all-shots"], "needs --faults"),
        (["--faults", "--omit", "drift"], "belong to the coverage test"),
        (["--faults", "--runs", "0"], "the runs must number"),
        (["--faults", "gremlins"], "unknown kind of fault"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message, small, run):
    done = run("validate", small, *options)
    assert done.status == 2 and message in done.err
