"""Every key has a field with words, what is typed becomes the right value, and no message shows TOML."""

import re
from datetime import date
from pathlib import Path
from unittest.mock import patch

import pytest

from metro.errors import InputError, Key
from metro.languages import ENGLISH, Phrase
from metro.measurement.finding import hold
from metro.report import findings as wording
from metro.workbench.campaign.faults import faults_in
from metro.workbench.campaign.texts import Settings, Texts
from metro.workbench.forms.lapsing import lapse_of
from metro.workbench.forms.schema import shape_of, shapes
from metro.workbench.forms.sections import NOT_IN_FORMS, section_of
from metro.workbench.forms.typed_text import as_value
from metro.workbench.wording.fields import catalogue, find_words, words_of
from metro.workbench.wording.messages import fault_in_words, finding_in_words


def all_keys(keys, shape):
    yield keys
    for key, part in shape.parts.items():
        if shape.kind in ("statement", "named"):
            yield "statement", key
        elif (*keys, key) not in NOT_IN_FORMS:
            yield from all_keys((*keys, key), part)


def test_every_key_of_the_schema_has_a_section_a_label_and_guidance():
    for first, shape in shapes().items():
        assert section_of((first,)), first
        for keys in all_keys((first,), shape):
            words = find_words(keys)
            assert words, keys
            assert words.help or keys[0] == "statement" or (len(keys) == 1 and shape.kind == "table"), keys


@pytest.mark.parametrize(
    ("keys", "typed", "value"),
    [
        (("specimens", 0, "thickness"), "2.001 1.999", ["2.001 mm", "1.999 mm"]),
        (("specimens", 0, "thickness"), "2001, 1999 µm", ["2001 µm", "1999 µm"]),
        (("specimens", 0, "thickness"), "2,0015\r\n1,9995\r\n", ["2,0015 mm", "1,9995 mm"]),
        (("specimens", 0, "thickness"), "2 mm; 1999 µm; 3", ["2 mm", "1999 µm", "3"]),
        (("material", "transitions"), "1 043 K", ["1 043 K"]),
        (("material", "transitions"), "1 143 K", ["1 143 K"]),
        (("test", "temperatures"), "25 100 200 °C", ["25 °C", "100 °C", "200 °C"]),
        (("detector", "response_time"), "1e1", "1e1 µs"),
        (("detector", "response_time"), "10 ms", "10 ms"),
        (("pulse", "origin", "half_width"), "20", "20"),
        (("pulse", "origin", "k"), "2,5", 2.5),
        (("certificate", "issued"), "31.12.2026", date(2026, 12, 31)),
        (("certificate", "issued"), "03/04/2026", "03/04/2026"),
        (("certificate", "number"), " 007 ", "007"),
        (("certificate", "number"), " ", None),
    ],
)
def test_typed_text(keys, typed, value):
    assert as_value(typed, shape_of(keys), words_of(keys).unit) == value


def test_no_remedy_shows_a_key():
    remedies = {id_.removeprefix("remedy."): text for id_, text in ENGLISH.entries.items() if id_.startswith("remedy.")}
    own = catalogue("remedies.toml")["remedy"]
    assert all(f"finding.{id_}" in ENGLISH.entries or id_ in remedies for id_ in own)
    lacking = {"name": "heat_loss", "key": Key("contributions.heat_loss")}
    needs = [Phrase(id_, **lacking) for id_ in ENGLISH.entries if id_.startswith("need.")]
    assert len(needs) > 10
    findings = [hold("not_evaluated", title="Drift", need=need) for need in needs]
    for id_ in remedies:
        names = re.findall(r"\{(\w+)", ENGLISH.entries.get(f"finding.{id_}", "") + (remedies | own)[id_])
        findings.append(hold(id_, **dict.fromkeys(names, "x")))
    for finding in findings:
        with patch.dict(wording._FORMATS, clear=True):
            worded = finding_in_words(finding)
        assert not re.search(r"[\[\]_`]| = [\"{]|\.html|(instrument|campaign) file", worded.text), worded.text
        assert all(map(section_of, worded.fields))


def test_a_finding_leads_to_its_fields_and_leaves_the_users_words():
    worded = finding_in_words(hold("template_text", key=Key("material.heat_capacity"), text="[pulse] my_text"))
    assert "[pulse] my_text" in worded.text
    assert worded.text.endswith("Fill in “Specific heat capacity”.")
    assert worded.fields == (("material", "heat_capacity"),)


@pytest.mark.parametrize(
    ("places", "text", "keys"),
    [
        (["sample A", Key("test.temperatures")], "Report at: sample A: too low.", ("test", "temperatures")),
        ([Key("specimens[1]"), Key(".mass")], "Mass: too low.", ("specimens", 0, "mass")),
        ([Key("specimens[1]"), Key("analysis.method")], "too low.", ("analysis", "method")),
        ([Key("material.density"), Path("lab/a.toml"), Key("inputs.m")], "a.toml: inputs.m: too low.", None),
        ([], "Too low.", ()),
    ],
)
def test_an_error_leads_to_its_field_by_its_place(places, text, keys):
    texts = Texts(Path("lab/campaign.toml"))
    (fault,) = faults_in(InputError("too low", texts.path, *places), texts)
    assert fault.keys == (("material", "density") if keys is None else keys)
    assert fault_in_words(fault, texts).text.endswith(text)


@pytest.mark.parametrize(
    ("until", "text"),
    [
        ("2026-02-28", "Lapsed on 2026-02-28, before the measurement"),
        ("2026-03-01", "Lapsed on 2026-03-01"),
        ("2026-05-31", "Lapses in 60 days"),
        ("2026-06-01", None),
    ],
)
def test_lapsing(until, text):
    texts = Texts(Path(), Settings(None, {"certificate": {"measured": date(2026, 3, 1)}}))
    lapse = lapse_of({"valid_until": until}, texts, today=date(2026, 4, 1))
    assert (lapse and lapse.text) == text
