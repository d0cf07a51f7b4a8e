"""Placeholders are held, and real names are not."""

import re

import pytest
from support import campaign, certify, edit

import metro
from metro.certification.findings.template_text import placeholder_in
from metro.files.campaign.drafting.starter_files import packaged

PLACEHOLDERS = {
    "name": ["Name of the material", "NAME OF THE MATERIAL.", "Make, model and serial number", "<material>", "ＴＢＤ"],
    "issuer": ["TODO", "todo", "tbd", "xxx", "XXX", "???", "...", "…", "Your laboratory", "[Laboratory]", "○○株式会社"],
    "approved_by": ["<name>", "Dr <Name>, head", "[Insert name here]", "TODO: ask", "{{ officer }}", "Dr xxx", "未定"],
    "number": ["CAL-2026-XXX", "2026-xxxx", "XXXX-2026", "C-TBD", "XX-XXX"],
    "storage": ["Keep below TBD °C.", "Lorem ipsum dolor", "To be determined.", "Dry (todo)", "TODO fill in"],
}
REAL = {
    "name": ["TBC", "YSZ TBC", "Si <100>", "AA 7xxx", "Alloy X", "Inconel X-750", "[BMIM]", "Al(x)Ga(1-x)As", "Test"],
    "issuer": ["TBD Technologies GmbH", "Exxon", "Maxxx Labs", "Simulated laboratory", "産業技術総合研究所"],
    "approved_by": ["TODO Takatora", "Akira Todo", "Head of laboratory", "Name Surname"],
    "address": ["Via XXX Aprile 5", "Via XX Settembre", "Todos Santos", "東京都千代田区一〇〇番地"],
    "contact": ["Lab <lab@example.org>", "xxx@example.org", "<lab@example.org>"],
    "number": ["SIM-1", "1", "X-12", "XXXI/2026", "L-123"],
    "storage": ["none", "n/a", "-", "T < 300 K and p > 1 Pa", "Cut along <hkl>.", "Todo en seco.", "See [1]."],
}


def cases(texts):
    return [(key, text) for key, group in texts.items() for text in group]


@pytest.mark.parametrize(("key", "text"), cases(PLACEHOLDERS))
def test_a_placeholder(key, text):
    assert placeholder_in(text, key)


@pytest.mark.parametrize(("key", "text"), cases(REAL))
def test_a_real_text(key, text):
    assert placeholder_in(text, key) is None


@pytest.mark.parametrize("starter", ["campaign.toml", "instrument.toml"])
def test_the_starters_names_are_placeholders(starter):
    assert placeholder_in(re.search(r'name = "(.*?)"', packaged(starter).decode())[1], "name")


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("campaign.toml", "Simulated solid", "Name of the material", "[material] name"),
        ("campaign.toml", "status", 'accept = { outlived_study = "<reason>" }\nstatus', "accept outlived_study"),
        ("instrument.toml", "Simulated rig", "Make, model and serial number", "instrument file’s name"),
        (
            "instrument.toml",
            '"L-1", valid_until = 2030-01-01',
            '"L-123", valid_until = 2030-12-31',
            "gauge certificate",
        ),
    ],
)
def test_the_refusal_names_the_key(tmp_path, file, old, new, named):
    edit(path := campaign(tmp_path, thicknesses=(2.0,), points=120), '"draft"', '"issued"')
    edit(tmp_path / file, old, new)
    with pytest.raises(metro.InputError, match=f"never filled in.*{re.escape(named)}"):
        certify(path)
