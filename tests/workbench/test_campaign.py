"""The open campaign, without a browser."""

import asyncio
import shutil
from datetime import date

import pytest
from support import DATA, campaign, curve_text, edit, evaluated, key_files, shot

from metro.errors import InputError, Key
from metro.files.disk.confinement import confined
from metro.report.certificate.results_json import results_json
from metro.workbench.campaign import issuing, shot_memory
from metro.workbench.campaign.bench import Bench
from metro.workbench.campaign.evaluation import evaluation_of
from metro.workbench.campaign.importing import add_shots, start_campaign
from metro.workbench.campaign.setting_edits import Edit, remove_specimen, save_edits, state_of
from metro.workbench.campaign.shot_edits import CellEdit, save_cells, save_verdicts, verdict_on_row, verdict_on_shot
from metro.workbench.campaign.shot_memory import ShotMemory
from metro.workbench.campaign.texts import RowId, read_texts
from metro.workbench.campaign.unsaved import Unsaved


@pytest.fixture
def path(tmp_path):
    path = campaign(tmp_path / "job", levels=(300,), points=200)
    edit(path, "[analysis]\n", '[analysis]\ntemperature_coefficient = "-0.33 %/K"\n')
    return path


def look(path, memory=None):
    return evaluation_of(read_texts(path), memory or ShotMemory())


def change(path, *keys, to):
    texts = read_texts(path)
    save_edits(texts, [Edit(keys, to, state_of(texts, keys))])


def enter(path, *entries):
    """Each in turn, as a form does. Returns the causes of those that are left unsaved."""

    async def entering():
        bench = Bench(path)
        bench.texts = read_texts(path)
        for keys, value in entries:
            bench.unsaved.enter(bench.texts, keys, value)
            await bench.save(keys)
        bench.close()
        return [entry.fault.cause for entry in bench.unsaved.entries.values()]

    return asyncio.run(entering())


@pytest.mark.parametrize(
    ("file", "old", "new", "fitted"),
    [
        ("campaign.toml", "Test Laboratory", "Another", 0),
        ("instrument.toml", "1.8 %", "3 %", 0),
        ("shots.csv", "file,", "# A comment moves every row.\nfile,", 0),
        ("shots.csv", "A300_1.csv,A,300", "A300_1.csv,A,301", 1),
        ("campaign.toml", "3.0010 mm", "3.0020 mm", 4),
        ("campaign.toml", "[material]", '[material]\nexpansion = { coefficient = "9e-5 1/K", half_width = "1 %" }', 8),
        ("instrument.toml", "0.001 us", "30 us", 8),
        ("shots/B300_2.csv", "time/ms", "time/us", 8),
    ],
)
def test_only_what_has_changed_is_fitted_again_and_the_result_is_the_same(path, monkeypatch, file, old, new, fitted):
    memory = ShotMemory()
    look(path, memory)
    calls = []
    judge = shot_memory.judge_files
    monkeypatch.setattr(shot_memory, "judge_files", lambda *arguments: calls.append(1) or judge(*arguments))
    edit(path.parent / file, old, new)
    assert results_json(look(path, memory).result, None) == results_json(evaluated(path), None)
    assert len(calls) == fitted


def test_keys_that_are_right_only_together_are_saved_together(path):
    measured, issued = (("certificate", "measured"), date(2027, 1, 1)), (("certificate", "issued"), date(2027, 2, 1))
    assert "is before the day on which it was measured" in enter(path, measured)[0]
    assert not enter(path, measured, issued)
    assert not enter(path, (("certificate", "replaces"), "T-0"), (("certificate", "reissue_reason"), "A slip."))
    assert (evaluated(path).campaign.details.measured, evaluated(path).campaign.details.replaces) == (
        measured[1],
        "T-0",
    )


def test_a_draft_that_lacks_something_else_takes_good_entries_and_refuses_bad_ones(path):
    edit(path, '["1.9990 mm", "2.0000 mm", "2.0010 mm"]', "[]")
    assert not enter(path, (("certificate", "contact"), "The office"))
    assert "not a unit" in enter(path, (("pulse", "origin"), {"half_width": "3 K"}))[0]
    assert "not a unit" in enter(path, (("material", "density"), {"value": "3 K", "half_width": "1 %"}))[0]
    assert not enter(path, (("specimens", 0, "thickness"), ["2 mm"]))


def test_an_entry_does_not_go_to_the_specimen_that_has_taken_its_place(path):
    keys = ("specimens", 0, "diameter")
    seen = state_of(read_texts(path), keys)
    path.write_text(path.read_text().replace('"A"', '"C"').replace('"B"', '"A"').replace('"C"', '"B"'))
    with pytest.raises(InputError, match="another program"):
        save_edits(read_texts(path), [Edit(keys, "10 mm", seen)])


def test_a_renamed_specimen_keeps_its_shots_and_one_with_shots_is_not_removed(path):
    change(path, "specimens", 0, "id", to="Disc, thin")
    assert [entry.specimen.id for entry in evaluated(path).campaign.shots] == ["Disc, thin"] * 4 + ["B"] * 4
    with pytest.raises(InputError, match="has shots"):
        remove_specimen(read_texts(path), 1, "B")


def test_a_cell_follows_its_row_and_does_not_replace_a_change_made_outside(path):
    first, second = (CellEdit(RowId(f"shots/A300_{at}.csv", "", 0), "temperature", "305", "300") for at in (0, 1))
    edit(path.parent / "shots.csv", "shots/A300_0.csv,A,300", "# Moved down.\nshots/A300_0.csv,A,301")
    assert list(save_cells(read_texts(path), [first, second])) == [first]
    assert [entry.temperature for entry in evaluated(path).campaign.shots[:3]] == [301, 305, 300]


def test_one_shot_of_a_result_table_is_excluded_and_the_table_is_never_written(path):
    results = "shot,temperature/K,diffusivity/(mm^2/s)\n1,300,100.1\n2,300,100.3\n3,300,100.2\n"
    (path.parent / "results.csv").write_text(results)
    (path.parent / "shots.csv").write_text("file,specimen\nresults.csv,A\n")
    save_verdicts(read_texts(path), [verdict_on_shot(look(path), 1, "exclude", "A spark")])
    assert [shot.used for shot in evaluated(path).shots] == [True, False, True]
    edit(path, '"shots.csv"', '"results.csv"')
    with pytest.raises(InputError, match="never writes"):
        save_cells(read_texts(path), [])
    assert (path.parent / "results.csv").read_text() == results


def test_further_shots_that_name_no_specimen_get_one_of_their_own(path, tmp_path):
    (tmp_path / "new/first").mkdir(parents=True)
    shutil.copy(path.with_name("instrument.toml"), tmp_path / "new")
    (tmp_path / "new/first/1.csv").write_text(curve_text(*shot(seed=1)))
    new = tmp_path / "new/campaign.toml"
    start_campaign(read_texts(new), new.parent, "test")
    assert new.with_name("instrument.toml").read_bytes() == path.with_name("instrument.toml").read_bytes()
    (tmp_path / "new/2.csv").write_text(curve_text(*shot(seed=2)))
    assert add_shots(read_texts(new), new.parent).shots == 1
    assert read_texts(new).specimens == ["S-1", "S-2"]
    with pytest.raises(InputError, match="already"):
        add_shots(read_texts(new), new.parent)


@pytest.mark.parametrize("name", ["../outside.csv", "link.csv", "linked/outside.csv"])
def test_no_file_outside_the_folders_is_read(path, tmp_path, name):
    (path.parent / "shots/A300_0.csv").rename(tmp_path / "outside.csv")
    (path.parent / "link.csv").symlink_to(tmp_path / "outside.csv")
    (path.parent / "linked").symlink_to(tmp_path)
    edit(path.parent / "shots.csv", "shots/A300_0.csv", name)
    with confined([path.parent]):
        evaluation = look(path)
    assert evaluation.result is None
    assert "--also" in evaluation.faults[0].cause
    with confined([tmp_path]):
        assert look(path).result


def test_no_form_leads_outside_the_folders(path, tmp_path):
    shutil.copy(path.with_name("instrument.toml"), tmp_path)
    assert "outside the folders" in enter(path, (("instrument",), "../instrument.toml"))[0]


def test_nothing_is_issued_that_was_not_seen_and_a_failed_issue_leaves_a_draft(path):
    before, seen = path.read_bytes(), look(path)
    edit(path.with_name("instrument.toml"), "1.8 %", "0.1 %")
    with pytest.raises(InputError, match=r"instrument\.toml has just been changed"):
        issuing.issue(read_texts(path), seen)
    assert path.read_bytes() == before
    assert not (path.parent / "reports").exists()


@pytest.mark.parametrize("raw_data", ["false", "true"])
def test_a_certificate_whose_records_lie_in_another_folder_is_verified(path, tmp_path, raw_data):
    shutil.move(path.with_name("shots"), tmp_path / "exports")
    table = path.with_name("shots.csv")
    table.write_text(table.read_text().replace("shots/", "../exports/"))
    edit(path, "status", f"raw_data = {raw_data}\nstatus")
    with confined(folders := [path.parent, tmp_path / "exports"]):
        issuing.issue(read_texts(path), look(path))
        assert issuing.verified(look(path).files, folders).passes(strict=True)


def test_so_is_one_that_release_0_3_0_issued(tmp_path):
    shutil.copytree(DATA / "format-2", tmp_path / "job")
    shutil.copytree(DATA / "format-1", tmp_path / "format-1")
    (out := tmp_path / "job/reports/T-2").mkdir(parents=True)
    shutil.copy(DATA / "certificates/0.3.0/withheld.pdf", out / "certificate.pdf")
    with confined(folders := [tmp_path / "job", tmp_path / "format-1"]):
        files = look(tmp_path / "job/campaign.toml").files
        found = issuing.verified(files, folders)
        assert found.archive and found.passes(strict=False)
        assert issuing.changed_since_issue(files) == ("campaign.toml",)  # It lacks the line raw_data = false.


def test_an_issued_campaign_changes_only_by_a_new_version(path):
    key, _ = key_files(path.parent, "laboratory")
    issuing.issue(read_texts(path), look(path), key, "open sesame")
    assert issuing.verified(look(path).files, [path.parent]).signatures
    assert issuing.changed_since_issue(look(path).files) == ()
    edit(path.with_name("instrument.toml"), "1.8 %", "3 %")
    assert issuing.changed_since_issue(look(path).files) == ("instrument.toml",)
    with pytest.raises(InputError, match="new version"):
        change(path, "certificate", "issuer", to="Another")
    issuing.start_new_version(read_texts(path), "A slip in the address.")
    evaluation = look(path)
    assert issuing.output_folder(evaluation.files).name == "T-1-v2"
    assert [hold.figures["key"] for hold in evaluation.holds] == [Key("certificate.issued")]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: ("sep=;\r\n" + text.replace(",", ";").replace("\n", "\r\n")).encode(),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: ("\n\n" + text.replace("\n", "\n,,,\n")).encode("utf-8-sig"),
        lambda text: text.replace("/K,energy/J\n", ",energy\n,,K,J\n").replace("\n", "\r").encode(),
        lambda text: ('"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"').encode(),
        lambda text: text.replace("/J\n", "/J,note\n").replace("0.5\n", '0.5,"two\nlines"\n', 1).encode(),
        lambda text: text.replace("1.5\n", "1.5,,in the margin\n").encode(),
        lambda text: f"```csv\n{text}```\n".encode(),
    ],
)
def test_the_right_shot_is_excluded_however_the_table_was_saved(path, saved):
    table = path.with_name("shots.csv")
    table.write_bytes(saved(table.read_text()))
    before = look(path)
    save_verdicts(read_texts(path), [verdict_on_shot(before, 2, "exclude", 'Tür offen; "Zug", stark')])
    after = look(path)
    assert [shot.file for shot in after.shots if not shot.used] == ["shots/A300_2.csv"]
    assert after.entries[2].reason == 'Tür offen; "Zug", stark'
    assert [entry.energy for entry in after.entries] == [entry.energy for entry in before.entries]


def test_an_entry_that_is_taken_back_while_it_is_being_saved_is_not_lost(path):
    keys = ("certificate", "contact")

    async def entering():
        bench = Bench(path)
        on_the_page = bench.texts = read_texts(path)
        bench.unsaved.enter(on_the_page, keys, "A slip")
        saving = asyncio.create_task(bench.save(keys))
        await asyncio.sleep(0)
        bench.unsaved.enter(on_the_page, keys, None)
        await saving
        await bench.save(keys)
        bench.close()
        return bench.unsaved

    assert not asyncio.run(entering())
    assert read_texts(path).value(*keys) is None


def test_a_half_typed_entry_is_marked_after_a_reload_and_is_not_saved_with_another(path):
    unsaved, keys = Unsaved(), ("certificate", "contact")
    unsaved.enter(read_texts(path), keys, "The off")
    unsaved.mark_interrupted()
    assert "loaded again" in unsaved.entries[keys].fault.cause
    assert not unsaved.waiting(but=("certificate", "issuer"))


def test_using_all_shots_again_keeps_the_notes_that_are_no_reasons(path):
    noted, excluded = rows = list(read_texts(path).shots.lines)[:2]
    save_cells(read_texts(path), [CellEdit(noted, "note", "The lamp flickered", "")])
    save_verdicts(read_texts(path), [verdict_on_row(read_texts(path), excluded, "exclude", "A spark")])
    save_verdicts(read_texts(path), [verdict_on_row(read_texts(path), row, "", "") for row in rows])
    after = look(path)
    assert [row.note for row in after.files.rows[:2]] == ["The lamp flickered", None]
    assert [entry.reason for entry in after.entries[:2]] == [None, None]
    assert all(shot.used for shot in after.shots)
