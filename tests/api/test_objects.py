"""Campaigns that are made in Python, against the same campaigns as files."""

import json
import pickle
import zipfile
from concurrent.futures import ProcessPoolExecutor
from datetime import date

import numpy as np
import pandas
import pint
import pytest
from pytest import approx
from support import campaign, certify, edit, pages, sphere_shot, truth
from uncertainties import covariance_matrix, ufloat

import metro

NMIJ = metro.FlashBudget.nmij()
LEVELS = (300, 400, 600, 900)


def rig(**changes):
    """The keys of support.INSTRUMENT, as floats, strings and uncertain inputs."""
    keys = {
        "name": "Simulated rig",
        "thickness": {"gauge": {"standard": 2e-6, "certificate": "L-1", "valid_until": date(2030, 1, 1)}},
        "time_base": {"clock": metro.type_b("clock", "0 %", half_width="0.01 % abs")},
        "temperature": {"thermocouple": ufloat(0, 1)},
        "detector": {"response_time": 1e-9, "sensitivity": 1},
        "pulse": {"shape": "instantaneous", "origin": metro.type_b("origin", "0 us", half_width="10 us")},
        "beam": {"non_uniformity": {"half_width": 0.018}},
        "furnace": {"drift": {"half_width": "0.01 K"}},
    }
    return metro.Instrument(**keys | changes)


def in_memory(path, **changes):
    """The campaign of support.campaign, read with NumPy and pandas alone."""
    shots = []
    for file, specimen, kelvin, energy in pandas.read_csv(path.with_name("shots.csv")).itertuples(index=False):
        time, signal = np.loadtxt(path.parent / file, delimiter=",", skiprows=1, unpack=True)
        shots.append(metro.Shot(specimen=specimen, temperature=kelvin, energy=energy, time=time / 1e3, signal=signal))
    specimens = [
        metro.Specimen(id="A", thickness=["1.999 mm", "2 mm", "2.001 mm"]),
        metro.Specimen(id="B", thickness=np.array([2.999, 3, 3.001]) / 1e3),
    ]
    keys = {"instrument": rig(), "specimens": specimens, "shots": shots, "material": {"name": "Simulated solid"}}
    return metro.Campaign(**keys | changes)


def figures(result):
    """A contribution that is not evaluated counts as −1."""
    found = []
    for level in result.certified:
        found += [level.temperature, level.diffusivity * 1e6, level.expanded_uncertainty * 1e6]
        found += [-1 if relative is None else relative for relative in level.contributions.values()]
    return found


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return campaign(tmp_path_factory.mktemp("objects"), levels=LEVELS)


@pytest.fixture(scope="module")
def result(path):
    return NMIJ.evaluate(in_memory(path))


def verified(run, result, folder):
    result.write(folder)
    found = run("verify", folder / "certificate.pdf", "--json")
    verdict = json.loads(found.out)
    return found.status == 0 and verdict["recomputed"] and verdict["differences"] == []


@pytest.mark.parametrize("rules", ["nmij", "measured"])
def test_arrays_give_what_the_files_give(tmp_path, rules):
    path = campaign(tmp_path, levels=LEVELS)
    edit(path, "[analysis]", f'[analysis]\nrules = "{rules}"')
    budget = getattr(metro.FlashBudget, rules)()
    assert budget.name == rules
    assert figures(budget.evaluate(in_memory(path))) == approx(figures(certify(path)), rel=1e-9, abs=1e-15)


def test_shots_may_be_files_a_frame_or_a_table(path, result, monkeypatch):
    monkeypatch.chdir(path.parent)
    frame = pandas.read_csv("shots.csv")
    in_celsius = frame.assign(**{"Temperature (°C)": frame["temperature/K"] - 273.15}).drop(columns="temperature/K")
    with_arrays = pandas.DataFrame([shot.stated_keys() for shot in in_memory(path).shots])
    for shots in (frame, in_celsius, with_arrays, "shots.csv", metro.read_campaign(path).shots):
        other = NMIJ.evaluate(in_memory(path, shots=shots, instrument=path.with_name("instrument.toml")))
        assert figures(other) == approx(figures(result), rel=1e-9, abs=1e-15)


def test_reported_values_give_what_a_table_of_results_gives(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300,), rises=(1,))
    values = ("101.3", "100.8", "101.1", "100.9")
    rows = "".join(f"300,{value}\n" for value in values)
    path.with_name("shots.csv").write_text(f"temperature/K,diffusivity/(mm2/s)\n{rows}")
    read = metro.read_campaign(path)
    as_strings = [metro.Shot(temperature=300, diffusivity=f"{value} mm2/s") for value in values]
    as_floats = [metro.Shot(temperature=300, diffusivity=float(value) * 1e-6) for value in values]
    for shots in (as_strings, as_floats, read.shots):
        assert figures(NMIJ.evaluate(read.replace(shots=shots))) == approx(figures(certify(path)), rel=1e-9)


@pytest.mark.parametrize("name", ["simulated-graphite", "graphite-energies", "tungsten"])
def test_a_changed_copy_of_a_shared_campaign_gives_its_values_and_verifies(shared, run, tmp_path, name):
    read = metro.read_campaign(shared / name)
    copy = NMIJ.evaluate(read.replace(certificate=read.certificate.replace(number="Copy")))
    assert figures(copy) == approx(figures(NMIJ.evaluate(read)), rel=1e-9)
    assert verified(run, copy, tmp_path)


def test_a_campaign_in_memory_writes_a_certificate_that_verifies(result, run, tmp_path):
    assert verified(run, result, tmp_path)
    assert "Simulated solid" in pages(tmp_path / "certificate.pdf")[0]
    with zipfile.ZipFile(tmp_path / "evidence.zip") as archive:
        stored = json.loads(archive.read("inputs/campaign.json"))
        assert np.load(archive.open("inputs/" + stored["shots"][0]["signal"]["array"])).shape == (400,)


def test_the_archive_of_a_changed_campaign_has_its_files_and_no_path(run, tmp_path):
    path = campaign(tmp_path / "input")
    budget = 'format = 1\n[measurands.g]\nmodel = "x"\n[inputs]\nx = { value = "0 um", standard = "3 um" }\n'
    path.with_name("gauge.toml").write_text(budget)
    edit(path.with_name("instrument.toml"), 'standard = "2 um"', 'budget = "gauge.toml"')
    edit(path, "[material]", '[material]\ncoating = "none"\nexpansion = "none"')
    read = metro.read_campaign(path)
    changed = NMIJ.evaluate(read.replace(shots=read.shots[1:]))
    assert verified(run, changed, tmp_path / "out")
    with zipfile.ZipFile(tmp_path / "out/evidence.zip") as archive:
        assert {"inputs/gauge.toml", "inputs/shots/A300_1.csv"} <= set(archive.namelist())
        assert not [name for name in archive.namelist() if tmp_path.name.encode() in archive.read(name)]


def test_what_was_fitted_is_archived_although_the_array_changes(path, run, tmp_path):
    first, *others = in_memory(path).shots
    signal = first.signal.copy()
    result = NMIJ.evaluate(in_memory(path, shots=[first.replace(signal=signal), *others]))
    signal *= np.linspace(1, 2, len(signal))
    assert verified(run, result, tmp_path)


def test_a_campaign_that_is_changed_in_place_is_not_taken_for_its_file(path):
    read = metro.read_campaign(path)
    before = NMIJ.evaluate(read).certified[0].diffusivity
    for specimen in read.specimens:
        specimen.thickness[:] = [1.01 * reading for reading in specimen.thickness]
    assert NMIJ.evaluate(read).certified[0].diffusivity == approx(1.01**2 * before, rel=1e-4)


def test_a_recorded_pulse_and_a_sphere_may_be_arrays(path):
    shot = in_memory(path).shots[0]
    clock = np.linspace(-1e-4, 1e-4, 201) + 1e-3
    late = shot.replace(time=shot.time + 1e-3, pulse_trace=(clock, np.exp(-(((clock - 1e-3) / 1e-5) ** 2))))
    assert NMIJ.fit(late, in_memory(path)).value == approx(NMIJ.fit(shot, in_memory(path)).value, rel=2e-3)

    time, *signals = sphere_shot(0.1)
    sphere = metro.Campaign(
        instrument=rig(beam={"half_angle": "15 deg"}),
        specimens=[metro.Specimen(id="S", diameter="6 mm")],
        shots=[metro.Shot(temperature=300, time=time, signal=signals)],
        material={"name": "Simulated"},
        analysis={"model": "sphere"},
    )
    assert NMIJ.evaluate(sphere).certified[0].diffusivity == approx(1e-5, rel=0.01)
    with pytest.raises(metro.InputError, match="two rows are for a sphere"):
        NMIJ.evaluate(sphere.replace(analysis=None, specimens=[{"id": "S", "thickness": "2 mm"}]))


def test_one_shot_is_a_budget_that_says_what_it_lacks(path):
    whole = in_memory(path)
    shot = whole.shots[5]
    budget = NMIJ.fit(shot, whole)
    assert budget.value == approx(metro.fit(shot.time, shot.signal, thickness=2e-3).diffusivity, rel=1e-6)
    assert abs(budget.value - truth(shot.temperature)) < budget.expanded_uncertainty
    assert {"Heat loss", "Specimen thickness"} <= set(budget.to_frame().source)
    assert any("Specimen temperature is not evaluated" in warning for warning in budget.warnings)
    read = metro.read_campaign(path)
    assert NMIJ.fit(read.shots[5], read).expanded_uncertainty == approx(budget.expanded_uncertainty, rel=1e-9)


def test_a_campaign_shows_what_was_stated_and_not_every_sample(path):
    shown = repr(in_memory(path))
    assert "Shot(specimen='A', temperature=300.0, energy=0.5, time=<400 samples>" in shown and len(shown) < 3000


def test_workers_give_the_same(path, result):
    with ProcessPoolExecutor(2) as pool:
        assert figures(NMIJ.evaluate(in_memory(path), executor=pool)) == figures(result)


def test_the_diffusivity_at_a_level_is_the_certified_one_and_between_levels_covers_the_truth(result):
    for level in result.certified:
        budget = metro.Budget(result.diffusivity(level.temperature))
        assert (budget.value, budget.expanded_uncertainty) == approx((level.diffusivity, level.expanded_uncertainty))
    for kelvin in (298, 350.0, 500, 899.0):
        budget = metro.Budget(result.diffusivity(kelvin))
        assert abs(budget.value - truth(kelvin)) < budget.expanded_uncertainty < 0.04 * budget.value
    assert result.diffusivity("226.85 °C").value == approx(result.diffusivity(500).value)
    with pytest.raises(metro.InputError, match=r"temperature: no value can be given at 950.*not extrapolated"):
        result.diffusivity(950)


@pytest.mark.parametrize("law", [truth, lambda kelvin: 1e-4 * (1 - (kelvin - 300) / 600), lambda kelvin: 9 / kelvin**2])
def test_two_levels_are_joined_with_the_doubt_of_that(tmp_path, law):
    read = metro.read_campaign(campaign(tmp_path, law=law))
    budget = metro.Budget(NMIJ.evaluate(read).diffusivity(450))
    assert abs(budget.value - law(450)) < budget.expanded_uncertainty
    with pytest.raises(metro.InputError, match="no temperature function joins the levels"):
        NMIJ.evaluate(read.replace(material=read.material.replace(transitions=[500]))).diffusivity(450)


def test_a_minimum_between_two_levels_is_covered_or_refused(tmp_path):
    def law(kelvin):
        return 1e-5 * (450 / kelvin + kelvin / 450)

    near = NMIJ.evaluate(metro.read_campaign(campaign(tmp_path / "near", levels=(300, 675), law=law)))
    budget = metro.Budget(near.diffusivity(450))
    assert abs(budget.value - law(450)) < budget.expanded_uncertainty
    with pytest.raises(metro.InputError, match="no temperature function joins the levels"):
        NMIJ.evaluate(metro.read_campaign(campaign(tmp_path / "far", levels=(300, 1200), law=law))).diffusivity(600)


def test_a_record_that_is_given_twice_counts_once(path, result):
    shots = in_memory(path).shots
    twice = NMIJ.evaluate(in_memory(path, shots=[*shots, *(shot.replace(note="again") for shot in shots)]))
    assert figures(twice) == figures(result) and twice.shots[-1].flags[0].name == "duplicate"


def test_a_round_float_is_not_taken_for_a_reading_of_one_digit():
    shot = metro.Shot(diffusivity=100e-6)
    assert (shot.resolution, shot.replace(diffusivity=101.34e-6).resolution) == approx((1e-6, 1e-8), rel=1e-9, abs=0)


def test_an_input_in_per_cent_is_relative(path):
    clock = rig(time_base={"clock": metro.type_b("clock", 0, standard="0.01 %")})
    assert NMIJ.evaluate(in_memory(path, instrument=clock)).certified[0].contributions["time_base"] == approx(1e-4)


def test_the_covariance_is_that_of_the_values(result, tmp_path):
    budgets = [level.budget for level in result.certified]
    expected = [[a.correlation(b) * a.standard_uncertainty * b.standard_uncertainty for a in budgets] for b in budgets]
    assert result.covariance.to_numpy() == approx(np.array(expected), rel=1e-9, abs=0)
    assert result.covariance.index.tolist() == list(LEVELS)
    crossed = covariance_matrix([result.diffusivity(kelvin).ufloat for kelvin in LEVELS])
    assert np.array(crossed) == approx(np.array(expected), rel=1e-9, abs=0)
    result.write(tmp_path)
    stored = json.loads((tmp_path / "results.json").read_text())["covariance_m4_s2"]
    assert np.array(stored) == approx(np.array(expected), rel=1e-9, abs=0)


def test_a_result_pickles_with_its_correlations_and_still_writes(path, run, tmp_path):
    result = NMIJ.add(metro.Contribution("holder", "Holder", lambda series: 0.002)).evaluate(in_memory(path))
    copy = pickle.loads(pickle.dumps(result))
    assert figures(copy) == figures(result)
    ratios = [metro.Budget(each.diffusivity(350) / each.diffusivity(700)) for each in (result, copy)]
    assert ratios[0].standard_uncertainty == approx(ratios[1].standard_uncertainty, rel=1e-12)
    assert verified(run, copy, tmp_path)
    assert figures(NMIJ.evaluate(pickle.loads(pickle.dumps(in_memory(path))))) == figures(
        NMIJ.evaluate(in_memory(path))
    )
    assert pickle.loads(pickle.dumps(metro.FlashBudget.measured())).name == "measured"


def test_an_input_gives_a_value_with_its_uncertainty(path):
    def density(stated):
        discs = [disc.replace(diameter="10 mm", density=stated) for disc in in_memory(path).specimens]
        (value,) = NMIJ.evaluate(in_memory(path, specimens=discs)).indicative
        return value.budget.value, value.budget.standard_uncertainty

    assert density(ufloat(1760, 9)) == approx((1760, 9))
    assert density(metro.type_b("density", "1.76 g/cm3", expanded="18 kg/m3", k=2)) == approx((1760, 9))


def test_correlated_inputs_are_not_taken_as_independent(path):
    error = ufloat(0, 1)
    with pytest.raises(metro.InputError, match=r"temperature\.a and instrument\.temperature\.b are correlated"):
        NMIJ.evaluate(in_memory(path, instrument=rig(temperature={"a": error, "b": error})))
    coat = {"thickness": metro.type_b("coat", "5 um", standard="1 um")}
    with pytest.raises(metro.InputError, match=r"specimens\.coating\.thickness are correlated.*under material"):
        NMIJ.evaluate(in_memory(path, specimens=[disc.replace(coating=coat) for disc in in_memory(path).specimens]))


T = np.linspace(0, 1, 50)
SHOT = metro.Shot(temperature=300, diffusivity=1e-4)
KEYS = {"instrument": {}, "specimens": [{"id": "A", "thickness": 2e-3}], "shots": [SHOT], "material": {"name": "M"}}


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: metro.Specimen("A"), "'A' is given without its key"),
        (lambda: metro.Specimen(thickness="2 mm"), "id: this key is required"),
        (lambda: metro.Specimen(id="A", thicknes="2 mm"), "thicknes: unknown key; did you mean 'thickness'"),
        (lambda: metro.Specimen(id="A", thickness="2"), "thickness.*unit is missing"),
        (lambda: metro.Specimen(id="A", thickness=[float("nan")]), "thickness.*finite"),
        (lambda: metro.Specimen(id="A", thickness=True), "thickness.*finite number"),
        (lambda: metro.Specimen(id="A", density=1760.0), "density: give a dictionary"),
        (lambda: metro.Instrument(detector={"respons_time": 1e-6}), r"detector\.respons_time: .*'response_time'"),
        (lambda: metro.Instrument(detector=3), "detector: this must be a dictionary"),
        (lambda: metro.Instrument(thickness={"gauge": ufloat(2e-3, 1e-6)}), r"thickness\.gauge: .*value zero"),
        (lambda: metro.Shot(temperature=300), "exactly one of"),
        (lambda: metro.Shot(signal=T), "exactly one of"),
        (lambda: metro.Shot(time=T, signal=T[1:]), "time and signal must be flat and of one length"),
        (lambda: metro.Shot(time=T, signal=["a"] * 50), "signal: this must be an array of numbers"),
        (lambda: metro.Shot(time=T, signal=T * 1j), "signal: this must be an array of numbers"),
        (lambda: metro.Shot(time=T, signal=np.ma.masked_greater(T, 0.5)), "is nan"),
        (lambda: metro.Shot(time=T, signal=T, amplitude=2), "amplitude: it is for a shot with a `diffusivity`"),
        (lambda: metro.Shot(diffusivity=101.3), "diffusivity: no solid has 101.3"),
        (lambda: metro.Shot(diffusivity=[1]), "diffusivity: "),
        (lambda: metro.Shot(diffusivity=1e-4, temperature=-3), "temperature: this must be positive"),
        (lambda: setattr(SHOT, "energy", 1), r"use \.replace\(energy"),
        (lambda: setattr(metro.Campaign(**KEYS).material, "name", "N"), r"use \.replace\(name"),
        (lambda: metro.Shot(time=pint.Quantity(T, "ms"), signal=T), "time: an array that carries its unit"),
        (lambda: metro.fit(pint.Quantity(T, "ms"), T, 2e-3), "time_s: an array that carries its unit"),
        (lambda: metro.Specimen(id="A", thickness=pint.Quantity(2, "mm")), "thickness"),
        (lambda: metro.Campaign(), "instrument: this key is required"),
        (lambda: metro.Campaign(**KEYS | {"shots": [SHOT, SHOT]}), "shots: one shot is listed twice"),
        (lambda: metro.Campaign(**KEYS | {"shots": []}), "shots: this must not be empty"),
        (lambda: metro.Campaign(**KEYS | {"shots": 3}), "shots: this must be a list"),
        (lambda: metro.Campaign(**KEYS | {"shots": [{"fil": "a"}]}), r"shots\[1\]\.fil: .*did you mean 'file'"),
        (lambda: metro.Campaign(**KEYS | {"instrument": {"nam": "a"}}), r"instrument\.nam: .*did you mean 'name'"),
        (lambda: metro.Campaign(**KEYS | {"instrument": 3}), "instrument: "),
        (lambda: metro.Campaign(**KEYS | {"material": "Graphite"}), "material: this must be a dictionary"),
        (lambda: NMIJ.evaluate(metro.Campaign(**KEYS | {"shots": [SHOT.replace(specimen="Z")]})), "unknown specimen"),
        (lambda: NMIJ.evaluate("campaign.toml"), "campaign: "),
        (lambda: NMIJ.evaluate(), "missing a required argument: 'campaign'"),
        (lambda: NMIJ.evaluate(metro.Campaign(**KEYS), trails=5), "trails: unknown argument; did you mean 'trials'"),
        (lambda: NMIJ.evaluate(metro.Campaign(**KEYS), executor=2), "executor: "),
        (lambda: NMIJ.evaluate(metro.Campaign(**KEYS)).diffusivity(None), "temperature: "),
        (lambda: NMIJ.evaluate(metro.Campaign(**KEYS)).diffusivity(300, "A"), "sample: only a test report"),
        (lambda: NMIJ.evaluate(metro.Campaign(**KEYS)).write(3), "out: "),
        (lambda: NMIJ.fit(T, metro.Campaign(**KEYS)), "shot: "),
        (lambda: metro.read_campaign(None), "path: "),
        (lambda: metro.certify(3), "path: "),
    ],
)
def test_a_wrong_argument_is_named(call, words):
    with pytest.raises(metro.InputError, match=words):
        call()


def test_a_bare_number_in_a_file_is_still_refused(path, tmp_path):
    instrument = tmp_path / "instrument.toml"
    instrument.write_text("format = 2\n[thickness]\ngauge = { standard = 2 }\n")
    with pytest.raises(metro.InputError, match=r"thickness\.gauge: the unit is missing"):
        NMIJ.evaluate(in_memory(path, instrument=instrument))
