"""How shots fall into levels: set points, ramps, and the shots table's own names."""

import numpy as np
import pytest
from pytest import approx
from support import campaign, certify, edit, evaluated, truth

import metro
from metro.certification.steps.levels import group_readings
from metro.certification.steps.set_points import WIDEST_LEVEL, Reading


def sizes(readings):
    return [len(group) for group in group_readings(readings)]


def held_at(set_points, shots, scatter, specimen="A", run=None, seed=0):
    noise = np.random.default_rng(seed)
    return [Reading(kelvin + noise.normal(0, scatter), specimen, run) for kelvin in set_points for _ in range(shots)]


def with_column(folder, title, cell_of):
    """`cell_of` takes a row's text."""
    header, *rows = (folder / "shots.csv").read_text().splitlines()
    (folder / "shots.csv").write_text("\n".join([f"{header},{title}", *(f"{row},{cell_of(row)}" for row in rows)]))


def findings(result):
    return {finding.id: finding for finding in result.findings}


@pytest.mark.parametrize(
    ("set_points", "shots", "scatter"),
    [
        (range(300, 401, 10), 3, 0.0),
        (range(300, 401, 10), 2, 0.1),
        (range(300, 401, 10), 6, 1.0),
        ((900, 1034, 1043, 1052, 1120), 3, 0.1),
        ((600, 610, 620, 622, 624, 626, 631, 641), 3, 0.1),
        ((1041, 1043, 1045), 3, 0.0),
        ((1042, 1044), 3, 0.1),
        ((300, 305), 2, 0.0),
    ],
)
def test_set_points_are_found(set_points, shots, scatter):
    assert sizes(held_at(set_points, shots, scatter)) == [shots] * len(set_points)


@pytest.mark.parametrize(
    "celsius",
    [
        (200, 196, 198, 199, 199, 199, 200, 200),
        (198, 198, 198, 200, 200, 200),
        (196, 196, 198, 198, 200, 200, 200, 200),
        (196.0, 196.3, 199.8, 200.0, 200.1, 200.0),
        (192.0, 196.0, 198.0, 199.0, 199.5, 199.8),
        (192.5, 200.0, 200.1, 199.9),
    ],
)
def test_a_furnace_that_wanders_or_settles_keeps_its_level(celsius):
    assert sizes([Reading(value + 273.15, "A") for value in celsius]) == [len(celsius)]


@pytest.mark.parametrize("shots", [4, 6, 12])
def test_chance_seldom_parts_a_level(shots):
    parted = [len(sizes(held_at([500], shots, 2.0, seed=seed))) > 1 for seed in range(500)]
    assert np.mean(parted) < 0.02


def test_a_loosely_held_set_point_is_not_shared_among_its_neighbours():
    found = [sizes(held_at(range(300, 401, 10), 3, 1.0, seed=seed)) == [3] * 11 for seed in range(100)]
    assert np.mean(found) > 0.9


def test_the_first_shots_of_each_step_stay_with_it():
    settling = (-3.1, -2.9, -0.3, -0.1, 0.0, 0.1)
    assert sizes([Reading(kelvin + lag, "A") for kelvin in (300, 310, 320) for lag in settling]) == [6] * 3


@pytest.mark.parametrize("set_points", [(300,), (300, 310, 320, 330)])
def test_specimens_and_runs_a_few_kelvin_apart_share_their_level(set_points):
    points = np.array(set_points)
    specimens = held_at(points, 4, 0.1) + held_at(points + 2, 4, 0.1, "B") + held_at(points + 4, 4, 0.1, "C")
    assert sizes(specimens) == [12] * len(points)
    runs = held_at(points - 1, 4, 0.1, run="heating") + held_at(points + 1.5, 4, 0.1, run="cooling")
    assert sizes(runs) == [8] * len(points)


def test_a_row_of_means_is_a_set_point():
    assert sizes([Reading(kelvin, "A", repeats=3) for kelvin in (300.2, 305.1, 310.3)]) == [1, 1, 1]


@pytest.mark.parametrize("step", [0.3, 2.0, 7.0, 10.0])
def test_a_ramp_is_divided_and_leaves_no_shot_alone(step):
    groups = group_readings([Reading(300 + step * shot, "A") for shot in range(101)])
    assert max(group[-1].kelvin - group[0].kelvin for group in groups) <= min(max(10, 2 * step), WIDEST_LEVEL)
    assert min(map(len, groups)) >= 2


def test_steps_of_ten_kelvin_are_certified_one_by_one(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=range(300, 341, 10))
    assert [value.temperature for value in certify(path).certified] == [300, 310, 320, 330, 340]


def test_the_level_column_joins_and_the_run_is_read(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=(296, 304, 600))
    assert len(certify(path).certified) == 3
    with_column(tmp_path, "Level", lambda row: "Room" if "A296" in row else "room" if "A304_0" in row else "")
    with_column(tmp_path, "run", lambda row: "" if "A600" in row else "Heating")
    result = evaluated(path)
    assert [value.temperature for value in result.certified] == [300, 600]
    assert result.certified[0].diffusivity == approx(truth(300), rel=0.002)
    assert findings(result)["wide_level/referred"].figures == {"span": 8}
    assert {entry.run for entry in result.campaign.shots} == {"heating", None}


def test_the_level_column_parts(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=(300, 301))
    assert len(certify(path).certified) == 1
    with_column(tmp_path, "level", lambda row: row.split(",")[2])
    assert len(certify(path).certified) == 2


def test_two_names_for_one_temperature_are_refused(tmp_path):
    path = campaign(tmp_path, levels=(300,))
    with_column(tmp_path, "level", lambda row: row.split(",")[1])
    with pytest.raises(metro.InputError, match=r"two levels at 300\.0 K \('a', 'b'\)"):
        certify(path)


def test_a_named_level_that_is_too_wide_is_held(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=(300, 350, 600))
    with_column(tmp_path, "level", lambda row: "hot" if "A600" in row else "cold")
    assert findings(evaluated(path))["wide_level/too_wide"].effect == "hold"


def test_a_cusp_within_a_level_is_charged(tmp_path):
    def law(kelvin):
        return truth(kelvin) * (1 + 0.02 * min(abs(kelvin - 504), 5))

    path = campaign(tmp_path, thicknesses=[2.0], levels=(300, *range(500, 509)), rises=(0.1,) * 4, law=law, noise=3e-4)
    edit(path, "[analysis]", '[analysis]\nrules = "measured"')
    result = evaluated(path)
    value = result.certified[1]
    assert value.temperature == 504
    assert 0.03 < value.diffusivity / law(504) - 1 < value.expanded_uncertainty / value.diffusivity
    assert findings(result)["wide_level/curved"].temperatures == (504,)


def test_a_lost_set_point_between_near_levels_is_named(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=(300, 305, 310))
    with_column(tmp_path, "use", lambda row: "no" if "A305" in row else "")
    assert "No shot is usable near 305 K." in certify(path).warnings
