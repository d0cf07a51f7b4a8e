"""A test report from its draft to its verification."""

import json
import re
import subprocess
import sys

import pytest
from forging import retyped, with_attachments
from sample_reports import diffusivity, report
from support import certify, edit, evaluated, pages

from metro.report.certificate.pages import Enclosures, Style
from metro.report.test_report.pages import report_html


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    """Of two samples, and only the first has a conductivity."""
    path = report(folder := tmp_path_factory.mktemp("report"), scales=(1.0, 1.6), levels=(301, 399), values=())
    with path.open("a") as file:
        file.write('[[samples]]\nname = "Batch 7"\nspecimens = ["A"]\n')
        file.write('density = { value = "2 g/cm^3", half_width = "1 %" }\n')
        file.write('heat_capacity = { table = "dsc.csv", standard = "4 %", dof = 4 }\n')
    certify(path, folder / "out")
    return folder / "out"


def test_it_verifies(issued, run):
    done = run("verify", issued / "certificate.pdf", "--strict")
    assert done.status == 0, done.out + done.err
    assert (issued / "sample-2-budget.xlsx").exists()


def test_it_never_calls_itself_a_certificate(issued):
    text = " ".join(pages(issued / "certificate.pdf"))
    assert not re.findall(r"[Tt]his certificate|of certificate|Calibration Cert|Annex [B-E]|\[\w+\]|\w+_\w+", text)


def test_an_altered_conductivity_is_noticed(issued, run, tmp_path):
    genuine = (issued / "certificate.pdf").read_bytes()
    conductivity = json.loads((issued / "results.json").read_text())["reported"][0]["results"]["conductivity"]["value"]
    printed = f"{conductivity:.2f}"
    forgeries = {
        "What is drawn on": retyped(genuine, printed, "7.99"),
        "'certificate.xml' has changed": with_attachments(
            genuine, certificate=lambda xml: xml.replace(f">{printed} ".encode(), b">7.99 ")
        ),
        "'results.json' has changed": with_attachments(
            genuine, results=lambda text: text.replace(repr(conductivity).encode(), b"7.99")
        ),
    }
    for said, forged in forgeries.items():
        (tmp_path / "forged.pdf").write_bytes(forged)
        done = run("verify", tmp_path / "forged.pdf")
        assert done.status == 1
        assert said in " ".join((done.out + done.err).split())


def test_the_xml_meets_the_schema(shared, issued):
    command = [sys.executable, shared.parent / "tools/validate_dcc.py", issued / "certificate.xml"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_several_samples_are_not_compared_as_one(issued, run):
    done = run("compare", issued / "results.json", issued / "results.json")
    assert "several samples" in " ".join(done.err.split())


@pytest.mark.parametrize("name", ["certificate.pdf", "results.json"])
def test_a_comparison_is_with_the_table_that_it_prints(run, tmp_path, name):
    """The first level is at 301 K, and the table starts at 25 °C."""
    edit(path := report(tmp_path), "[test]", '[test]\ntemperatures = ["25 °C", "100 °C"]')
    certify(path, tmp_path / "out")
    (tmp_path / "ours.csv").write_text("T/°C,diffusivity/(mm2/s),U/%\n25,9.0,3\n", encoding="utf-8")
    done = run("compare", tmp_path / "ours.csv", tmp_path / "out" / name, "--out", tmp_path / "compared")
    assert done.status == 1 and f"{1e6 * diffusivity(298.15):.2f}" in done.out


def test_from_a_vendors_table_in_two_commands(shared, run, tmp_path):
    """The laboratory's figures, the density and the heat capacity are made up."""
    done = run("init", tmp_path, "--from", shared / "netzsch-results/per-shot.csv", "--kind", "test")
    assert done.status == 0
    path = tmp_path / "campaign.toml"
    text = path.read_text("utf-8").replace('# country = ""', 'country = "DE"')
    text = re.sub(r'(?m)^# (\w+) = "" +# \*', r'\1 = "Example" #', text)
    text = re.sub(r"(?m)^# (\w+ = .* # \*|pulse_origin|heat_loss|drift|fit_window|extrapolation)", r"\1", text)
    text = re.sub(r'(?m)^# (density = \{ value = "2|heat_capacity = \{ temperatures|temperatures)', r"\1", text)
    path.write_text(text.replace("Name of the material", "Pyroceram").replace('"draft"', '"issued"'), "utf-8")
    instrument = tmp_path / "instrument.toml"
    text = re.sub(r"(?m)^# (micrometer|clock|thermocouple|response_time|non_uni)", r"\1", instrument.read_text("utf-8"))
    instrument.write_text(text, "utf-8")
    edit(instrument, "L-123", "L-7")

    done = run("certify", path, "--out", tmp_path / "out")
    assert done.status == 0, done.err
    printed = pages(tmp_path / "out/certificate.pdf")
    assert len(printed) <= 4
    assert re.search(r"323\.\d 50\.0 2\.03\d 0\.0\d\d 816 \d\d 2600 30 4\.3\d 0\.\d\d", printed[0])
    assert printed[0].count("2600") == 1


def test_in_japanese_it_is_no_calibration(tmp_path):
    edit(path := report(tmp_path, levels=(301, 399)), "status =", 'language = "ja"\nstatus =')
    html = report_html(evaluated(path), Style(), Enclosures(4, "0" * 64, raw_data=True))
    assert "試験結果" in html
    assert not re.findall("校正(?:証明書|方法|実施|結果|品目)", html)


def test_it_verifies_in_a_later_release(issued, run, monkeypatch):
    monkeypatch.setattr("metro.evidence.verdict.__version__", "9.0.0")
    done = run("verify", issued / "certificate.pdf")
    assert done.status == 0, done.out + done.err
