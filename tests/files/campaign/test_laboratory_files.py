"""Other instruments' tables, spreadsheets' faults and code pages. All data are simulated."""

import io

import numpy as np
import pytest
import xlsxwriter
from pytest import approx
from support import CAMPAIGN, INSTRUMENT, certify, curve_text, evaluated, pages, shot

import metro
from metro import InputError, MetroWarning
from metro.files.campaign.property_tables import read_heat_capacities, read_strains
from metro.files.records.layouts import read_file
from metro.files.text.toml import parsed

RESULTS = "T/K,a/(mm^2/s)\n" + "".join(f"{kelvin},{value}\n" for kelvin in (400, 600) for value in (1.99, 2.0, 2.01))
SECONDS = np.arange(200) * 6.0
RISING = 1 - np.exp(-((SECONDS / 200) ** 2))


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved


def campaign(saved, shots=RESULTS, material="", name="shots.csv"):
    saved(shots, name)
    saved(INSTRUMENT, "instrument.toml")
    text = CAMPAIGN.replace("shots.csv", name).replace("[material]\n", f"[material]\n{material}\n")
    return saved(text + '[[specimens]]\nid = "A"\nthickness = "2 mm"\n', "campaign.toml")


def table(titles, *columns):
    return titles + "\n" + "".join(",".join(f"{cell:.6g}" for cell in row) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    "titles",
    [
        "Temperature (°C),Heat Capacity (Normalized) (J/(g.°C))",
        "##Temp./°C,Cp(2)/(J/(g*K))",
        "Probentemperatur [°C],Spez. Wärmekapazität [J/gK]",
        "Temp,Specific heat\n[°C],[kJ/kg/K]",
    ],
)
def test_a_calorimeters_titles(saved, titles):
    assert read_heat_capacities(saved(f"{titles}\n20,0.8\n120,0.9\n")) == approx(
        np.array([[293.15, 800], [393.15, 900]])
    )


def test_a_calorimeters_run_with_its_transient_jitter_and_empty_ends(saved):
    kelvin = np.arange(300, 500, 0.02)
    capacity = (500 + kelvin) * (1 - 3 * np.exp(-(kelvin - 300) / 2))
    shaken = kelvin + np.random.default_rng(1).normal(0, 0.03, len(kelvin))
    titles, rows = table("T/K,cp/(J/(kg K))", shaken, capacity).split("\n", 1)
    with pytest.warns(MetroWarning) as warned:
        points = np.array(read_heat_capacities(saved(f"{titles}\n299,\n{rows}501,\n")))
    assert points[:, 1] == approx(500 + points[:, 0], rel=1e-3)
    assert points[0, 0] < 325
    assert all(why in " ".join(str(each.message) for each in warned) for why in ("not settled", "have no value"))


def test_repeats_are_averaged_in_either_direction(saved):
    rows = ["300.0,810", "300.1,790", "400.0,890", "400.1,910"]
    for ordered in (rows, rows[::-1]):
        points = read_heat_capacities(saved("\n".join(["T/K,cp/(J/(kg K))", *ordered])))
        assert points == approx(np.array([[300.05, 800], [400.05, 900]]))


@pytest.mark.parametrize(
    ("title", "scale"), [("dL/L0 (%)", 100), ("dL/Lo", 1), ("Strain (µm/m)", 1e6), ("ΔL/L₀/10^-3", 1e3)]
)
def test_a_dilatometers_table_corrects_the_values_and_is_charged(saved, tmp_path, title, scale):
    kelvin = np.array([303.15, 350, 400, 500, 600])
    saved(table(f"T/K,{title}", kelvin, scale * np.array([0, 4.685e-4, 9.685e-4, 2.5e-3, 5e-3])))
    result = certify(campaign(saved, material='expansion = { table = "table.csv", standard = "10 %" }'))
    plain = certify(campaign(saved))
    strains = (1 + np.array([9.685e-4, 5e-3])) / (1 - 1e-4) - 1  # From 20 °C, ten kelvin below the table's start.
    for value, before, strain in zip(result.certified, plain.certified, strains, strict=True):
        assert value.diffusivity == approx(2e-6 * (1 + strain) ** 2, rel=1e-6)
        charged = value.contributions["thickness"] ** 2 - before.contributions["thickness"] ** 2
        assert charged**0.5 == approx(2 * 0.1 * strain / (1 + strain), rel=1e-3)


def test_a_number_in_place_of_a_table(saved):
    with pytest.raises(InputError, match=r"must be a table: a \[section\], or \{ key = value \}") as refused:
        certify(campaign(saved, material="density = 3"))
    assert refused.value.key == ("material", "density")


@pytest.mark.slow
def test_the_certificate_names_the_table_and_verifies(run, saved, tmp_path):
    saved("T/K,dL/L0 (%)\n293,0\n600,0.3\n")
    certify(campaign(saved, material='expansion = { table = "table.csv", standard = "10 %" }'), tmp_path / "out")
    assert "by a table of the length against temperature" in " ".join(pages(tmp_path / "out/certificate.pdf"))
    (tmp_path / "table.csv").unlink()
    assert run("verify", tmp_path / "out/certificate.pdf").status == 0


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("T/K,dL/L0 (%)\n293,0\n500,0.2\n", "needed at 600 K"),
        ("T/K,dL/L0 (%)\n373,0\n700,0.2\n", "needed at 293 K"),
        ("T/K,dL/L0\n293,0\n700,0.2\n", "may be in per cent"),
        ("T/K,Expansion (µm)\n293,0\n700,20\n", "not a unit of relative amount"),
        ("T/K,Thermal expansion (10^-6)\n293,8.1\n700,9.5\n", "a length or a coefficient"),
        ("T/K,Expansion (%)\n293,100\n700,100.4\n", "a length or a coefficient"),
        ("T/K,Expansion coefficient (ppm/K)\n293,4\n700,5\n", "no row of titles"),
    ],
)
def test_a_dilatometers_table_that_will_not_do(saved, rows, cause):
    saved(rows)
    with pytest.raises(InputError, match=cause):
        certify(campaign(saved, material='expansion = { table = "table.csv", standard = "10 %" }'))


@pytest.mark.parametrize("other", ["Entropy (J/g K)", "Cp sapphire (J/gK)", "Baseline (J/gK)"])
def test_a_unit_does_not_make_a_heat_capacity(saved, other):
    with pytest.raises(InputError, match="no row of titles"):
        read_heat_capacities(saved(f"T/K,{other}\n300,0.8\n400,0.9\n"))


def test_a_steep_start_that_is_real_can_be_kept(saved):
    rows = "".join(f"{300 + 5 * at},{min(800 + 200 * at, 1200)},{{0}}\n" for at in range(12))
    assert len(read_heat_capacities(saved("T/K,cp/(J/(kg K)),use\n" + rows.format("")))) == 10
    assert len(read_heat_capacities(saved("T/K,cp/(J/(kg K)),use\n" + rows.format("keep")))) == 12


def test_no_row_of_results_vanishes(saved):
    with pytest.warns(MetroWarning, match=r"sum up others are not read \(line 4\)"):
        readings = read_file(saved("Specimen,T/K,Diffusivity mm2/s\nSTD,300,1.5\n300;1.4\nMean of 2,300,1.45\n"))
    assert readings[0].content.diffusivity == approx(1.5e-6)
    assert [reading.content.partition(":")[0] for reading in readings[1:]] == ["line 3"]


@pytest.mark.parametrize(
    "titles", ["Signal (V),Position (mm)", "Analog in,Mass flow (sccm)", "Detector (V),Furnace (°C)"]
)
def test_other_columns_that_vary_leave_a_shot_a_shot(saved, titles):
    time, signal = shot()
    path = saved(table(f"t/s,{titles}", time, signal, np.linspace(300, 325, len(time))))
    assert metro.fit(path, thickness="2 mm").diffusivity == approx(1e-4, rel=0.01)


def test_a_shrinking_specimen(saved):
    assert read_strains(saved("T/K,dL/L0/ppm\n300,0\n400,-50\n"))[1] == approx((400, -5e-5))


OTHER_INSTRUMENTS = {
    "calorimeter": table("Time (s),Heat Flow (mW)", SECONDS, RISING),
    "per mass": table("t/s,Signal (µV/mg)", SECONDS, RISING),
    "balance": table("Time/min,Weight (%)", SECONDS / 60, 100 - RISING),
    "dilatometer": table("Time (s),Probe (µm)", SECONDS, RISING),
    "isothermal": table("t [s],Ts [°C],Value [mW]", SECONDS, 150 + 0 * RISING, RISING),
    "furnace": table("Time (min),Furnace temperature (°C)", SECONDS / 60, 25 + 500 * RISING),
    "beside a gas": table("Time (s),Pulse gas,DSC (mW)", SECONDS, SECONDS % 2, RISING),
    "unknown, under a ramp": table("Time (s),Oven (°C),Ch1 (V)", SECONDS, 25 + SECONDS / 6, RISING),
}


@pytest.mark.parametrize("name", OTHER_INSTRUMENTS)
def test_another_instruments_record_is_never_fitted_nor_drafted(run, saved, tmp_path, name):
    done = run("fit", saved(OTHER_INSTRUMENTS[name]), "--thickness", "2 mm")
    assert (done.status, "no flash record" in " ".join(done.err.split())) == (2, True)
    saved(RESULTS, "results.csv")
    assert "Shots: 6." in run("init", tmp_path / "lab", "--from", tmp_path).out


def test_a_stray_curve_does_not_displace_results(run, saved, tmp_path):
    saved(table("t/s,U/V", SECONDS, RISING))
    saved(RESULTS, "results.csv")
    done = run("init", tmp_path / "lab", "--from", tmp_path)
    assert "Shots: 6." in done.out
    assert "table.csv" in done.err


def test_a_shot_may_have_its_specimens_mass_and_a_warm_rear_face_beside_it(saved):
    time, signal = shot()
    path = saved(table("t/s,Mass (g),TC (°C)", time, np.full(len(time), 1.2), 25 + 60 * signal))
    assert metro.fit(path, thickness="2 mm").diffusivity == approx(1e-4, rel=0.01)


@pytest.mark.parametrize("row", ["#DIV/0!,0.5", "#WERT!,#WERT!", "#N/A,0.5", "{},#REF!", "########,0.5", "# {},0.5"])
def test_an_error_in_a_curve_is_a_missing_sample(saved, row):
    lines = curve_text(*shot()).splitlines()
    lines[50] = row.format(lines[50].split(",")[0])
    (flag,) = metro.read_record(saved("\n".join(lines))).flags
    assert (flag.name, flag.figure) == ("missing_samples", 1)


def sheet_with(fill):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, cells in enumerate([["T/K", "a/(mm^2/s)", "use", "gain"], [300, 2.0], [300, 2.1], [300, 9.0]]):
            sheet.write_row(at, 0, cells)
        fill(sheet)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("fill", "cause", "column"),
    [
        (lambda sheet: sheet.write_formula("C4", "=Z9", None, "#REF!"), "the error #REF!", "use"),
        (lambda sheet: sheet.write_formula("C4", "=NA()", None, "#N/A"), "the error #N/A", "use"),
        (lambda sheet: sheet.write_formula("C4", "=Z9", None, ""), "formula has no value", "use"),
        (lambda sheet: sheet.write_formula("D4", "=1/0", None, "#DIV/0!"), "the error #DIV/0!", "gain"),
    ],
)
def test_a_cell_that_a_spreadsheet_could_not_work_out_is_refused_with_its_place(saved, tmp_path, fill, cause, column):
    with pytest.raises(InputError, match=cause) as refusal:
        certify(campaign(saved, sheet_with(fill), name="shots.xlsx"))
    error = refusal.value
    assert (error.file, error.row, error.column) == (tmp_path / "shots.xlsx", 4, column)
    assert "shots.xlsx" not in error.cause


def test_a_hidden_row_needs_a_verdict(saved):
    with pytest.raises(InputError, match=r"hidden or filtered rows are meant \(line 4\)"):
        certify(campaign(saved, sheet_with(lambda sheet: sheet.set_row(3, options={"hidden": 1})), name="s.xlsx"))
    marked = sheet_with(lambda sheet: (sheet.set_row(3, options={"hidden": 1}), sheet.write("C4", "no")))
    assert certify(campaign(saved, marked, name="s.xlsx")).certified[0].diffusivity == approx(2.05e-6)


@pytest.mark.parametrize("rule", ["---,---,---", "=====", "-----+----", ":--,--:,:-:"])
def test_a_rule_under_the_titles_of_a_comparison(run, saved, rule):
    rows = "A,10.0,0.2\nB,10.1,0.2\nC,9.9,0.2\n"
    ruled = run("consensus", saved(f"lab,value/mm,u/mm\n{rule}\n{rows}"))
    assert (ruled.status, ruled.out) == (0, run("consensus", saved(f"lab,value/mm,u/mm\n{rows}")).out)


@pytest.mark.parametrize(
    ("name", "code_page"), [("Plzeň", "windows-1250"), ("Müller", "windows-1252"), ("山田", "cp932")]
)
def test_guessed_letters_are_held_until_the_code_page_is_stated(saved, name, code_page):
    path = campaign(saved, material=f'code = "{name}"')
    text = path.read_text()
    saved(text.encode(code_page), path.name)
    assert "guessed_encoding" in [finding.name for finding in evaluated(path).findings if finding.effect == "hold"]
    saved(f'encoding = "{code_page}"\n{text}'.encode(code_page), path.name)
    assert "guessed_encoding" not in [finding.name for finding in evaluated(path).findings]
    assert metro.read_campaign(path).material.code == name


def test_a_guessed_reason_is_held_in_any_table_that_the_shots_name(saved):
    saved(RESULTS, "first.csv")
    saved("T/K,a/(mm^2/s),use,reason\n400,2.5,exclude,pęknięta próbka\n".encode("cp1250"), "second.csv")
    path = campaign(saved, "file\nfirst.csv\nsecond.csv\n")
    assert "guessed_encoding" in [finding.name for finding in evaluated(path).findings if finding.effect == "hold"]


def test_a_word_in_utf_8_is_not_held_for_standing_in_a_guessed_table_too(saved):
    shots = ("Operator: Müller\n" + RESULTS.replace("T/K", "T/°C")).encode("cp1252")
    path = campaign(saved, shots, 'code = "Müller 20 °C"')
    assert "guessed_encoding" not in [finding.name for finding in evaluated(path).findings]


def test_a_code_page_that_shows_only_in_a_unit_holds_nothing(saved):
    path = campaign(saved, RESULTS.replace("T/K", "T/°C").encode("cp1252"), 'code = "Müller"')
    assert "guessed_encoding" not in [finding.name for finding in evaluated(path).findings]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"\\\\server\\lab\\shots.csv"', r"\\server\lab\shots.csv"),
        (r"'\\server\lab\shots.csv'", r"\\server\lab\shots.csv"),
        (r'"\\server\lab\shots.csv"', r"\\server\lab\shots.csv"),
        ('"""a\n```\nb = 1.2.2026"""', "a\n```\nb = 1.2.2026"),
    ],
)
def test_a_string_of_a_toml_file_stays_what_it_is(written, meant):
    assert parsed(f"```toml\nshots = {written}\nmeasured = 30.11.2026\n```")[1] == {
        "shots": meant,
        "measured": "30.11.2026",
    }


def test_a_folder_whose_name_toml_takes_for_an_escape(saved, tmp_path):
    (tmp_path / "tests").mkdir()
    saved(RESULTS, "tests/results.csv")
    path = campaign(saved)
    path.write_text(path.read_text().replace('"shots.csv"', r'".\tests\results.csv"'))
    assert len(certify(path).shots) == 6


def test_fit_takes_strings_with_units():
    time, signal = shot()
    numbers = metro.fit(time, signal, 2e-3, diameter=0.01, pulse_width=1e-4, detector_lag=1e-5, spot_diameter=4e-3)
    words = metro.fit(
        time, signal, "2 mm", diameter="1 cm", pulse_width="0.1 ms", detector_lag="10 µs", spot_diameter="4 mm"
    )
    assert words.diffusivity == approx(numbers.diffusivity, rel=1e-9)
    with pytest.raises(InputError, match="not a unit of length") as refusal:
        metro.fit(time, signal, "2 ms")
    assert refusal.value.key == ("thickness",)


@pytest.fixture
def cases(shared):
    if not (shared.parent / "cases" / "laboratory-files").is_dir():
        pytest.skip("the cases in ../shared/cases are absent")
    return shared.parent / "cases"


@pytest.mark.parametrize("name", ["cp-start-up", "cp-repeats", "cp-numbered-title", "cp-calc-column"])
def test_the_shared_heat_capacities(cases, name):
    result = evaluated(cases / "laboratory-files" / f"{name}.toml")
    assert [row.conductivity.value for row in result.reported] == approx([4.500, 4.275], abs=5e-4)


def test_the_shared_expansion(cases):
    result = certify(cases / "laboratory-files/expansion-table.toml")
    assert [value.diffusivity for value in result.certified] == approx([2.0040e-6, 1.8072e-6], abs=5e-11)


@pytest.mark.parametrize(
    ("command", "name", "status", "words"),
    [
        ("fit --thickness 2mm", "laboratory-files/dsc-taken-for-shot.csv", 2, "no flash record"),
        ("fit --thickness 2mm", "laboratory-files/dilatometer-truncated.asc", 2, "no flash record"),
        ("fit --thickness 1.4mm", "defaults/error-cells-in-curve.csv", 0, "passed over: 59"),
        ("budget", "laboratory-files/gauge-pressure.toml", 2, "is a gauge pressure"),
        ("budget", "laboratory-files/absolute-pressure.toml", 0, "97.91"),
        ("audit", "laboratory-files/total-with-sensitivity.csv", 1, "0.5062 to 0.5222"),
        ("audit", "laboratory-files/total-with-note.csv", 0, "Disagree: 0"),
        ("audit", "laboratory-files/value-with-words.md", 1, "0.8631 to 0.8689"),
        ("audit", "laboratory-files/notes-under-sensitivity.tex", 0, "Disagree: 0"),
        ("audit", "laboratory-files/two-totals-in-a-cell.md", 0, "Agree: 4"),
        ("certify", "defaults/use-error/campaign.toml", 2, "line 5: column 'use'"),
        ("certify", "defaults/use-uncached/campaign.toml", 2, "line 5: column 'use'"),
        ("certify", "defaults/use-hidden-row/campaign.toml", 2, "hidden or filtered rows are meant"),
        ("certify", "defaults/codepage/campaign.toml", 2, "read as windows-1250"),
    ],
)
def test_the_other_shared_cases(run, cases, tmp_path, monkeypatch, command, name, status, words):
    monkeypatch.chdir(tmp_path)
    done = run(*command.split(), cases / name)
    assert done.status == status
    assert words in " ".join((done.out + done.err).split())
