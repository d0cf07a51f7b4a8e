"""The customer's PDF and XML hold nothing but the certificate. A mark is planted in every input, and looked for."""

import io
import json
import re
import zipfile
from datetime import date

import pytest
import xlsxwriter
from certificate_kinds import KINDS
from PIL import Image
from pypdf import PdfReader
from pypdf.generic import StreamObject
from support import campaign, certify, edit, pages

from metro.files.checks.history_file import write_history
from metro.gum.studies.check_history import Check, CheckedValue, History

MARK = "Secret"


def all_that_it_holds(folder):
    """The pages' text, and every object and stream of the PDF, with the attachments; and the XML."""
    pdf = folder / "certificate.pdf"
    reader = PdfReader(pdf)
    parts = [pdf.read_bytes(), (folder / "certificate.xml").read_bytes(), " ".join(pages(pdf)).encode()]
    for number in range(1, reader.trailer["/Size"]):
        each = reader.get_object(number)
        parts += [repr(each).encode(), each.get_data() if isinstance(each, StreamObject) else b""]
    assert set(reader.attachments) == {"evidence.json", "results.json", "certificate.xml"}
    return b"\n".join(parts).replace(b"\0", b"").decode("latin-1")


def marks_in(text):
    return set(re.findall(rf"{MARK}[A-Z][a-z]+", text))


def as_workbook(table):
    """With a note on every shot, one that is excluded, one that cannot be read, and two sheets that are not used."""
    titles, *rows = (line.split(",") for line in table.read_text(encoding="utf-8").splitlines())
    rows = [[*titles, "use", "Comment", "price"], *([*row, "", f"{MARK}Note", f"{MARK}Column"] for row in rows)]
    rows.append([*rows[1][:-3], "exclude", f"{MARK}Exclusion"])
    if titles[0] == "file":
        rows.append([f"{MARK}Missing.csv", *rows[1][1:]])
        rows[2][0] = table.with_name(f"{MARK}Record.csv").name
    with xlsxwriter.Workbook(table.with_name(f"{MARK}Workbook.xlsx")) as book:
        sheet = book.add_worksheet(f"{MARK}Sheet")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        sheet.write_comment(1, 0, f"{MARK}Cell")
        book.add_worksheet("other").write(0, 0, f"{MARK}Other")
        (prices := book.add_worksheet("prices")).write(0, 0, f"{MARK}Hidden")
        prices.hide()


def planted(path):
    folder = path.parent
    kind = re.search(r'kind = "(\w+)"', path.read_text(encoding="utf-8"))
    for table in folder.rglob("*.csv"):
        if table.name != "shots.csv":
            table.write_text(f"# {MARK}Heading\n" + table.read_text())
    if (folder / "shots/A300_1.csv").exists():
        (folder / "shots/A300_1.csv").rename(folder / f"{MARK}Record.csv")
    as_workbook(folder / "shots.csv")
    edit(path, '"shots.csv"', f'"{MARK}Workbook.xlsx"  # {MARK}Comment')

    (exif := Image.Exif())[0x010E] = f"{MARK}Exif"
    Image.new("RGB", (60, 20), "navy").save(folder / "logo.jpg", comment=f"{MARK}Logo", exif=exif)
    if kind:  # Text after the picture's end, and none in its header.
        Image.new("RGB", (60, 20), "navy").save(plain := io.BytesIO(), "JPEG")
        (folder / "logo.jpg").write_bytes(plain.getvalue() + f"{MARK}Logo".encode())
    edit(path, "[certificate]\n", '[certificate]\nlogo = "logo.jpg"\n')
    if not kind:  # A reference material is for every buyer.
        (folder / "own.html").write_text(f'{{% extends "metro/certificate.html" %}}{{# {MARK}Template #}}')
        keys = f'customer = "{MARK}Customer"\nplace = "{MARK}Place"\ntemplate = "own.html"\n'
        edit(path, "[certificate]\n", f"[certificate]\n{keys}")
        units = "".join(f"{MARK}Unit{unit},{100 + unit / 10 + at / 20}\n" for unit in range(5) for at in range(2))
        (folder / "units.csv").write_text(f"# {MARK}Study\nunit,diffusivity/(mm^2/s)\n{units}")
        edit(path, "[material]", '[homogeneity]\ntable = "units.csv"\n[material]')
    elif kind[1] == "calibration":
        edit(path, 'intended_use = "Tests."', f'intended_use = "{MARK}Use"')

    checked = [CheckedValue(300.0, 4, 1e-4 * (1 + step / 500), 3e-6, True, 1e-4, 1e-6, 2e-6) for step in (-1, 0, 1)]
    checks = [Check(date(2026, 2, 20 + at), (checked[at],), (str(at),), f"{MARK}Check.csv", "") for at in range(3)]
    write_history(folder / "history.json", History(f"{MARK}Lab", "Simulated rig", f"{MARK}Material", tuple(checks)))
    edit(path, "[material]", '[checks]\nhistory = "history.json"\n[material]')

    instrument = folder / "instrument.toml"
    edit(instrument, '"0.01 %" }', f'"0.01 %", note = "{MARK}Statement" }}  # {MARK}Instrument')
    (folder / f"{MARK}Budget.toml").write_text(
        f'format = 1  # {MARK}Cited\ntitle = "{MARK}Title"\n[measurands.y]\nmodel = "x"\nunit = "K"\n'
        f'description = "{MARK}Description"\n[inputs]\nx = {{ value = "0 K", standard = "1 K" }}\n'
    )
    edit(instrument, 'expanded = "2 K", k = 2', f'budget = "{MARK}Budget.toml"')
    return path


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_mark_reaches_the_customer_and_the_archive_keeps_them(run, tmp_path, kind):
    path = planted(KINDS[kind](tmp_path / "job"))
    done = run("certify", path, "--out", tmp_path / "out")
    assert done.status == 0 and "The PDF carries" not in done.err, done.err
    held = all_that_it_holds(tmp_path / "out")
    assert marks_in(held) == set()
    assert "Simulated rig" in held and str(tmp_path) not in held and ".csv" not in held
    with zipfile.ZipFile(tmp_path / "out/evidence.zip") as archive:
        kept = marks_in("".join(archive.read(name).decode("latin-1") for name in archive.namelist()))
    assert {f"{MARK}{name}" for name in ("Comment", "Exclusion", "Statement", "Check", "Logo", "Cited")} <= kept
    assert run("verify", tmp_path / "out/certificate.pdf", "--strict").status == 0


def test_a_reason_is_printed_and_a_note_goes_to_the_operator(tmp_path):
    path = campaign(tmp_path, thicknesses=(2.0,), levels=(300,), rises=(1, 2, 3, 4, 5, 6), points=150)
    rows = (tmp_path / "shots.csv").read_text().splitlines()
    rows[0] += ",use,reason,note"
    rows[1] += f",exclude,The door was open,{MARK}First"
    rows[2] += f",exclude,,{MARK}Second"
    (tmp_path / "shots.csv").write_text("\n".join(rows))
    edit(tmp_path / "instrument.toml", '"0.01 %" }', f'"0.01 %", note = "{MARK}Clock" }}')
    result = certify(path, tmp_path / "out")
    held = all_that_it_holds(tmp_path / "out")
    assert "Excluded by the user: The door was open" in held and marks_in(held) == set()
    assert f"{MARK}Second" in result.shots[1].reason
    with zipfile.ZipFile(tmp_path / "out/budget.xlsx") as workbook:
        assert f"Clock: {MARK}Clock".encode() in workbook.read("xl/sharedStrings.xml")


def test_the_shared_case_of_another_customers_sheet(shared, tmp_path):
    certify(shared.parent / "cases/defaults/leak", tmp_path)
    held = all_that_it_holds(tmp_path)
    assert not re.findall("late with payment|week-12|Alpha Ltd|prices|PK\x03\x04", held)
    data = json.loads(PdfReader(io.BytesIO((tmp_path / "certificate.pdf").read_bytes())).attachments["results.json"][0])
    assert data.keys() == {
        "format",
        "metro_version",
        "certificate",
        "material",
        "complete",
        "test",
        "reported",
        "warnings",
    }
