"""What a workbook's cells show, which sheets are read, and files that are no workbooks."""

import gzip
import io
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import Percent, workbook, zipped

from metro import InputError, MetroWarning
from metro.files.tables.sheets import only_sheet, read_one_sheet, sheets_of
from metro.files.tables.workbook import MAX_SHEETS, workbook_sheets


def rows_of(content):
    return [line.split("\t") for line in only_sheet(sheets_of(content)).as_shown()[0].splitlines()]


def with_merged(content, references):
    """Ranges that no spreadsheet library would write in reasonable time, or at all."""
    merged = "".join(f'<mergeCell ref="{reference}"/>' for reference in references)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    name = "xl/worksheets/sheet1.xml"
    members[name] = members[name].replace(b"</sheetData>", f"</sheetData><mergeCells>{merged}</mergeCells>".encode())
    return zipped(members)


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        (Percent(0.03, "0%"), "3 %"),
        (Percent(0.0312, "0%"), "3.12 %"),
        (Percent(0.07, "0.00%"), "7.00 %"),
        (Percent(0.03, "[Red]0.0 %"), "3.0 %"),
        (Percent(3, '0.0" %"'), "3.0 %"),
        (Percent(3, "0\\%"), "3 %"),
        (Percent(3, "0.0_%"), "3"),
    ],
)
def test_a_percentage_is_read_as_it_is_shown(cell, shown):
    content = workbook({"A": [["U", cell]]})
    assert rows_of(content) == [["U", shown]]
    assert sheets_of(content)[0].text == f"U\t{cell.value}\n"


def test_a_cell_merged_over_rows_holds_for_each():
    content = workbook({"A": [["Title"], [300, 1], [999, 2], [None, 3]]})
    assert rows_of(with_merged(content, ["A1:B1", "A2:A4"])) == [
        ["Title", ""],
        ["300", "1"],
        ["300", "2"],
        ["300", "3"],
    ]


def test_a_tall_row_counts_once():
    content = with_merged(workbook({"A": [[300, 1], [], [400, 2]]}), ["A1:A2", "B1:B2"])
    assert rows_of(content) == [["300", "1"], ["", ""], ["400", "2"]]


def test_whole_rows_may_be_merged_but_not_a_whole_sheet():
    content = workbook({"A": [[1, 2], [3, 4]]})
    assert rows_of(with_merged(content, ["B1:XFD2"])) == [["1", "2"], ["3", "2"]]
    with pytest.raises(InputError, match="limit of 1,000,000 cells are merged"):
        rows_of(with_merged(content, ["A1:XFD1048576"] * 10_000))


CORNERS = st.builds("{}{}".format, st.sampled_from(["A", "B", "C", "XFD"]), st.sampled_from([0, 1, 2, 3, 1048576]))


@given(st.lists(st.builds("{}:{}".format, CORNERS, CORNERS), max_size=4))
def test_any_merged_ranges_give_the_same_rectangle_or_a_clear_error(references):
    content = with_merged(workbook({"A": [[1, 2, 3], [4, 5, 6], [7, 8, 9]]}), references)
    try:
        widths = [len(row) for row in rows_of(content)]
    except InputError as error:
        widths = str(error)
    assert widths == [3, 3, 3] or "are merged" in widths or "damaged" in widths


def test_the_limit_of_sheets():
    sheets = {f"S{number}": [[number]] for number in range(MAX_SHEETS)}
    assert len(workbook_sheets(workbook(sheets))) == MAX_SHEETS
    with pytest.raises(InputError, match="limit of 1000 sheets"):
        workbook_sheets(workbook(sheets | {"More": [[1]]}))


def first_number(sheet):
    if not sheet.text[0].isdigit():
        raise InputError("it has no number")
    return int(sheet.text)


def test_every_sheet_that_is_not_read_is_named():
    content = workbook({"Old": [[1]], "Notes": [["x"]], "Empty": [], "Data": [[2]]}, hidden=["Old"], chart=True)
    with pytest.warns(MetroWarning) as warned:
        assert read_one_sheet(sheets_of(content), Path("a.xlsx"), first_number) == 2
    assert [str(warning.message) for warning in warned] == [
        "a.xlsx: the sheet 'Notes' is not read: it has no number",
        "a.xlsx: the sheet 'Old' is not read: hidden sheets are passed over",
    ]


def test_two_tables_are_refused_where_one_is_read():
    with pytest.raises(InputError, match="the sheets 'A' and 'B' each hold such a table"):
        read_one_sheet(sheets_of(workbook({"A": [[1]], "B": [[2]]})), Path("a.xlsx"), first_number)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.4\n1 0 obj\n0 0\n1 1\n2 2\n", "a PDF document"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "an old Excel file"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password-protected"),
        (zipped({"shot.csv": b"1,2"}), "a zip archive; unpack it"),
        (zipped({"word/document.xml": b""}), "a Word document"),
        (zipped({"content.xml": b""}), "OpenDocument"),
        (zipped({"xl/workbook.bin": b""}), "xlsb"),
        (gzip.compress(b"1,2"), "an archive"),
        (b"\x89PNG\r\n", "a picture"),
        (b"\0\x01\0\0Standard Jet DB\0", "Access database"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named(content, kind):
    with pytest.raises(InputError, match=kind):
        sheets_of(content)
