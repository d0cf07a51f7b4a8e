"""How many decimals an xlsx workbook shows in each cell. The parser of its values does not say."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

_BUILT_IN = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%", "11": "0.00E+00"}
_RELATIONSHIP = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def cell_formats(content: bytes) -> dict[str, dict[str, str]]:
    """By sheet and by reference such as "B2", the number format of each cell that has one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:

        def part(name: str) -> ElementTree.Element:
            return ElementTree.fromstring(archive.read(name))

        if "xl/styles.xml" not in archive.namelist():
            return {}
        styles = part("xl/styles.xml")
        codes = _BUILT_IN | {
            element.get("numFmtId", ""): element.get("formatCode", "") for element in styles.iterfind(".//{*}numFmt")
        }
        by_style = {
            str(at): codes.get(element.get("numFmtId", ""))
            for at, element in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }
        targets = {element.get("Id"): element.get("Target", "") for element in part("xl/_rels/workbook.xml.rels")}
        formats = {}
        for sheet in part("xl/workbook.xml").iterfind(".//{*}sheet"):
            cells = part(posixpath.join("xl", targets[sheet.get(_RELATIONSHIP)]).lstrip("/")).iterfind(".//{*}c")
            formats[sheet.get("name", "")] = {
                cell.get("r", ""): code for cell in cells if (code := by_style.get(cell.get("s", "")))
            }
        return formats


def as_shown(number: float, code: str) -> str:
    """With the zeros and the percent sign that the format shows. Hidden digits are kept."""
    code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", code.split(";")[0])
    number, sign = (100 * number, " %") if "%" in code else (number, "")
    decimals = min(len(match[1]), 20) if (match := re.search(r"\.(0+)", code)) else 0
    padded = f"{number:.{decimals}{'e' if 'E' in code.upper().replace('GENERAL', '') else 'f'}}"
    return (padded if abs(float(padded) - number) <= 1e-14 * abs(number) else f"{number:.15g}") + sign
