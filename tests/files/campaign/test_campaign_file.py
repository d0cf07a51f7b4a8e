import pytest
from pytest import approx
from support import ROOT, campaign, certify, edit

from metro import InputError, MetroWarning
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_file import load_campaign
from metro.files.campaign.instrument_file import read_instrument
from metro.files.campaign.shots_table import read_shots


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("campaign.toml", "format = 1", "", "format: start the file with"),
        ("campaign.toml", "format = 1", "format = 3", "format 1 or 2, not 3"),
        ("campaign.toml", "issuer", "isuer", "certificate.isuer: unknown key; did you mean 'issuer'"),
        ("campaign.toml", "thickness", "thicknes", r"specimens\[1\].thicknes: unknown key; did you mean 'thickness'"),
        ("campaign.toml", '"2.0000 mm"', '"-2 mm"', r"specimens\[1\].thickness\[2\]: this must be positive"),
        ("campaign.toml", '"2.0000 mm"', '"2"', "unit is missing"),
        ("campaign.toml", '"2.0000 mm"', "2.0", "unit is missing"),
        ("campaign.toml", '"2.0000 mm"', '"2 ms"', "not a unit of length"),
        ("campaign.toml", '"2.0000 mm"', '"2 cm"', "differ by more than"),
        ("campaign.toml", 'id = "B"', 'id = "a"', "used twice"),
        ("campaign.toml", '"shots.csv"', '"lost.csv"', "shots: .*lost.csv: the file is not found"),
        ("campaign.toml", '"T-1"', "“T-1”", "line 5.*straight quotes"),
        (
            "campaign.toml",
            "2031-04-01",
            "2021-04-01",
            "valid_until: 2021-04-01 is before the day on which it was issued",
        ),
        ("campaign.toml", "[analysis]", '[analysis]\nmodel = "disc"', r"specimens\[1\]: the disc model needs"),
        ("campaign.toml", "[analysis]", "x = " + "[" * 5000, "nested too deeply"),
        ("campaign.toml", "[analysis]", "a." * 5000 + "b = 1", "nested deeper"),
        ("instrument.toml", "half_width", "halfwidth", "time_base.clock.halfwidth: unknown key; did you mean"),
        ("instrument.toml", '"2 um"', '"-2 um"', "thickness.gauge: .*not negative"),
        ("instrument.toml", ", k = 2", "", "temperature.thermocouple: `expanded` and"),
        ("instrument.toml", '"1.8 %"', '"1.8"', "beam.non_uniformity: the unit is missing"),
        ("instrument.toml", '"2 K"', '"2 %"', "not a unit of temperature"),
        ("shots.csv", ",A,", ",Z,", "line 2: unknown specimen 'Z'; the campaign has A, B"),
        ("shots.csv", "temperature/K", "temperature", "line 2: column 'temperature': the unit is missing"),
        ("shots.csv", ",300,", ",-5,", "line 2: .*absolute zero"),
        ("shots.csv", ",300,", ",300,5,", "line 2: the row has 5 cells"),
        ("shots.csv", "energy", "enrgy", "line 1: unknown column 'enrgy/J'; did you mean 'energy'"),
    ],
)
def test_faults_name_file_place_and_cause(tmp_path, file, old, new, message):
    path = campaign(tmp_path, levels=[300], rises=[1])
    edit(tmp_path / file, old, new)
    with pytest.raises(InputError, match=f"{file}: .*{message}"):
        load_campaign(path)


def test_files_as_windows_saves_them(tmp_path):
    path = campaign(tmp_path, rises=[1])
    clean = load_campaign(path)
    (tmp_path / "tables").mkdir()
    table = (
        (tmp_path / "shots.csv").read_text().replace(",", ";").replace("0.5", "0,5").replace("shots/", "..\\SHOTS\\")
    )
    table = table.replace("temperature/K", "Temperature (°C)").replace(";300;", ";26,85;").replace(";600;", ";326,85;")
    (tmp_path / "tables/shots.csv").write_bytes(("Shots of March;;;\n;;;\n" + table + ";;;\n").encode("cp1252"))
    text = path.read_text().replace('"shots.csv"', '"tables\\shots.csv"').replace("[material]", "[Material]")
    path.write_bytes(text.replace("2026-03-01", "1.3.2026").replace("\n", "\r\n").encode("utf-16"))
    saved = load_campaign(path)
    assert [row.path.resolve() for row in saved.rows] == [row.path.resolve() for row in clean.rows]
    assert saved.campaign.details == clean.campaign.details
    assert [(row.stated.temperature, row.stated.energy) for row in saved.rows] == [
        approx((t, 0.5)) for t in (300, 600) * 2
    ]


def test_a_guessed_code_page_and_an_unused_column_are_mentioned(tmp_path):
    path = campaign(tmp_path, levels=[300], rises=[1])
    path.write_bytes(path.read_text().replace("Test Laboratory", "Prüflabor").encode("cp1252"))
    edit(tmp_path / "shots.csv", "energy/J", "operator")
    with pytest.warns(MetroWarning) as caught:
        assert load_campaign(path).campaign.details.issuer == "Prüflabor"
    assert "windows-1252" in str(caught[0].message)
    assert "'operator' is not used" in str(caught[1].message)


def test_bad_shots_do_not_sink_a_campaign_and_the_user_has_the_last_word(tmp_path):
    path = campaign(tmp_path, thicknesses=[2.0], levels=[300], rises=[1, 2, 3, 4] * 3)
    files = [tmp_path / f"shots/A300_{number}.csv" for number in range(12)]
    files[0].unlink()
    files[1].write_text("")
    files[2].write_text(files[2].read_text()[:1500])
    for file in (files[3], files[7]):
        rows = [line.split(",") for line in file.read_text().splitlines()[1:]]
        file.write_text("t/ms,signal/V\n" + "".join(f"{t},{min(float(y), 3.4)}\n" for t, y in rows))
    rows = (tmp_path / "shots.csv").read_text().splitlines()
    rows[0] += ",use,note"
    rows[5] += ",exclude,door opened"
    rows[8] += ",keep"
    (tmp_path / "shots.csv").write_text("\n".join([*rows, rows[-1]]))
    shots = certify(path).shots
    assert [shot.used for shot in shots] == [False] * 5 + [True] * 7 + [False]
    for number, cause in {
        0: "not found",
        1: "empty",
        2: "before the peak",
        3: "cut off",
        4: "door opened",
        12: "same file",
    }.items():
        assert cause in shots[number].reason
    assert "kept_by_user" in [flag.name for flag in shots[7].flags]


def test_the_instrument_record_in_the_repository_is_valid():
    assert read_instrument(
        ROOT / "calibration" / "nmij-instrument.toml", Library()
    ).non_uniformity.uncertainty.stated == approx(0.018)


def test_a_shots_table_may_name_only_files(tmp_path):
    (tmp_path / "shots.csv").write_text("My shots\nFile\na b.csv\nc.csv\n")
    assert [row.file for row in read_shots(tmp_path / "shots.csv", ["A"])] == ["a b.csv", "c.csv"]
