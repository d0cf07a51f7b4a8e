"""Simulated campaigns at the limits of docs/files.md, from result tables, and a check of their pages."""

import json

import numpy as np
import pypdfium2
from support import CAMPAIGN, INSTRUMENT, edit, truth

LONGEST_NAME = 300
LONGEST_TEXT = 10_000
_POINTS_PER_MM = 72 / 25.4
_SIDE_MARGIN = 21 * _POINTS_PER_MM  # The page's is 22 mm, and a glyph may overhang a little.
_EDGE = 4 * _POINTS_PER_MM  # An office printer prints no nearer to the top or bottom.


def temperatures(levels):
    return [300 + 12 * level for level in range(levels)]


def tabled_campaign(folder, ids, levels, *, shots=4, language="en", kind="reference-material", more="", excluded=()):
    """Every specimen at every level. `more` ends the campaign file. Each reason of `excluded` adds an excluded shot."""
    folder.mkdir(parents=True, exist_ok=True)
    noise = np.random.default_rng(1)
    specimens = ""
    rows = ["specimen,temperature/K,diffusivity/(mm^2/s),amplitude/V,use,reason"]
    for number, id_ in enumerate(ids):
        thickness = 1 + 2 * number / len(ids)
        specimens += f'[[specimens]]\nid = "{id_}"\nthickness = ["{thickness:.3f} mm", "{thickness + 0.002:.3f} mm"]\n'
        for kelvin in temperatures(levels):
            for rise in range(1, shots + 1):
                diffusivity = 1e6 * truth(kelvin + 1.6 * rise) * noise.normal(1, 0.001)
                rows.append(f"{id_},{kelvin},{diffusivity:.5f},{rise},,")
    rows += [f"{ids[0]},300,90,1,exclude,{reason}" for reason in excluded]
    head = CAMPAIGN.replace("[material]", f'language = "{language}"\nkind = "{kind}"\n[material]')
    (folder / "campaign.toml").write_text(head + specimens + more, encoding="utf-8")
    (folder / "instrument.toml").write_text(INSTRUMENT, encoding="utf-8")
    (folder / "shots.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return folder / "campaign.toml"


def numbered(count):
    return [f"S{number}" for number in range(count)]


def stated_contributions(count, scope="all"):
    lines = [f'term_{number} = {{ standard = "0.01 %", scope = "{scope}" }}\n' for number in range(count)]
    return "[contributions]\n" + "".join(lines)


def wordy_campaign(folder, filler, language, kind, text_length=LONGEST_TEXT):
    """Every free text is as long as it may be, and ends in a mark of its own. Returns the file and the marks."""
    marks = []

    def text(key, length):
        mark = f"({key})"
        marks.append(mark)
        return (filler * length)[: length - len(mark)] + mark

    def keys(length, *names):
        return "".join(f"{name} = {json.dumps(text(name, length), ensure_ascii=False)}\n" for name in names)

    def statement(name, amount):
        certificate = text(f"{name}Certificate", LONGEST_NAME)
        key = text(name, LONGEST_NAME)
        return f'"{key}" = {{ standard = "{amount}", certificate = "{certificate}"'

    ids = [text(f"id{number}", LONGEST_NAME) for number in range(3)]
    reasons = [text("longReason", text_length), text("shortReason", LONGEST_NAME)]
    contribution = f'[contributions]\n{statement("term", "0.1 %")}, title = "{text("title", LONGEST_NAME)}" }}\n'
    path = tabled_campaign(folder, ids, 4, more=contribution, excluded=reasons)
    head = f'format = 1\ninstrument = "instrument.toml"\nshots = "shots.csv"\n[certificate]\nlanguage = "{language}"\n'
    head += f'kind = "{kind}"\nmeasured = 2026-03-01\n'
    head += keys(LONGEST_NAME, "number", "version", "issuer", "approved_by", "replaces")
    head += keys(text_length, "address", "contact", "conditions", "deviations", "traceability", "reissue_reason")
    if kind == "calibration":
        head += keys(text_length, "customer", "place")
    head += "[material]\n" + keys(LONGEST_NAME, "name", "code")
    head += keys(text_length, "description", "homogeneity", "storage", "handling", "precautions", "minimum_sample")
    if kind == "reference-material":
        head += keys(text_length, "intended_use")
    content = path.read_text(encoding="utf-8")
    path.write_text(head + content[content.index("[[specimens]]") :], encoding="utf-8")
    edit(folder / "instrument.toml", "Simulated rig", text("apparatus", LONGEST_NAME))
    edit(folder / "instrument.toml", "[thickness]\n", f"[thickness]\n{statement('gauge', '1 um')} }}\n")
    return path, marks


def printed_text(pdf):
    """Line by line, with single spaces."""
    pages = [page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf.read_bytes())]
    return "\n".join(" ".join(line.split()) for page in pages for line in page.splitlines())


def misplaced_text(pdf):
    """Each page on which a character lies in a side margin, at the paper's edge, or on another character."""
    faults = []
    for number, page in enumerate(pypdfium2.PdfDocument(pdf.read_bytes()), start=1):
        width, height = page.get_size()
        text = page.get_textpage()
        printed = [at for at in range(text.count_chars()) if chr(pypdfium2.raw.FPDFText_GetUnicode(text, at)).strip()]
        left, bottom, right, top = np.array([text.get_charbox(at) for at in printed]).T
        if left.min() < _SIDE_MARGIN or right.max() > width - _SIDE_MARGIN:
            faults.append(f"page {number}: text runs into a side margin")
        if bottom.min() < _EDGE or top.max() > height - _EDGE:
            faults.append(f"page {number}: text runs off the top or bottom")
        if _overlap(left, bottom, right, top):
            faults.append(f"page {number}: text lies on other text")
    return faults


def _overlap(left, bottom, right, top):
    """Whether a character's middle lies inside another that is not its neighbour, as in a ligature."""
    x = (left + right) / 2
    y = (bottom + top) / 2
    inside = (left < x[:, None]) & (x[:, None] < right) & (bottom < y[:, None]) & (y[:, None] < top)
    return bool(np.triu(inside, k=3).any())
