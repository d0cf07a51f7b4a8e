"""Every key has a field with words, what is typed becomes the right value, and no message shows TOML."""

import re
from datetime import date
from pathlib import Path

import pytest
from support import ROOT

from metro.languages import ENGLISH
from metro.workbench.campaign.texts import Settings, Texts
from metro.workbench.forms.lapsing import lapse_of
from metro.workbench.forms.schema import shape_of, shapes
from metro.workbench.forms.sections import NOT_IN_FORMS, section_of
from metro.workbench.forms.typed_text import as_value
from metro.workbench.wording.fields import catalogue, find_words, words_of
from metro.workbench.wording.messages import in_words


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
    own = catalogue("remedies.toml")
    assert all(f"finding.{id_}" in ENGLISH.entries or id_ in remedies for id_ in own)
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "metro/contributions").rglob("*.py"))
    needs = [need for _, need in re.findall(r"""Missing\((["'])(.*)\1\)""", sources)]
    assert len(needs) > 15
    for text in [*(remedies | own).values(), *needs]:
        worded = in_words(text)
        assert not re.search(r"[\[\]_`=]|\.html|\bfile\b(?!\})", worded.text), worded.text
        assert all(map(section_of, worded.fields))


def test_a_message_leads_to_its_fields_and_leaves_the_users_words():
    worded = in_words("“[pulse] my_text” is odd. It needs [detector] response_time in the instrument file.")
    assert worded.text == "“[pulse] my_text” is odd. It needs “Response time”."
    assert worded.fields == (("detector", "response_time"),)


@pytest.mark.parametrize(
    ("message", "text", "fields"),
    [
        ("sample A: test.temperatures: too low", "sample A: “Report at”: too low", (("test", "temperatures"),)),
        ("State [material] heat_capacity.", "State “Specific heat capacity”.", (("material", "heat_capacity"),)),
        ("beam.csv and instrument.toml", "beam.csv and instrument.toml", ()),
    ],
)
def test_a_key_within_a_message_becomes_its_label(message, text, fields):
    worded = in_words(message)
    assert (worded.text, worded.fields) == (text, fields)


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
