import os
import shutil
import subprocess
from pathlib import Path

import pytest
from certificate_kinds import KINDS, calibration
from logos import CMYK, LOGOS, picture, saved, svg
from PIL import ImageCms
from support import SHARED, certify, edit, key_files

from metro import InputError
from metro.report.certificate.logo import logo_url
from metro.report.typesetting.pdf import archival_pdf
from metro.report.typesetting.templates import data_url

VALIDATOR = SHARED.parent / "tools" / "validate_pdfa"
PROFILE = data_url(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), "application/vnd.iccprofile")
GRADIENT = '<linearGradient id="g"><stop stop-color="red" stop-opacity=".5"/><stop offset="1"/></linearGradient>'
SHADED = svg(GRADIENT + '<rect width="96" height="48" fill="url(#g)" opacity=".8"/>')
TEMPLATE = f"""{{% extends "metro/certificate.html" %}}
{{% block style %}}
h1 {{ background: url({data_url(CMYK, "image/jpeg")}); image-rendering: auto !important; opacity: .8 }}
h2 {{ color: oklch(40% 0.1 150); background: linear-gradient(#fff, rgba(0, 0, 255, .2)) }}
li {{ list-style-image: url({data_url(saved(picture(), "GIF"), "image/gif")}) }}
{{% endblock %}}
{{% block approval %}}
<img src="{data_url(saved(picture().convert("CMYK"), "TIFF"), "image/tiff")}"><img src="{data_url(SHADED)}">
<a href="mailto:laboratory@example.org">Write to us</a> <input value="Date">
{{% endblock %}}"""


def drawn(shapes):
    return f'<img src="{data_url(svg(shapes))}">'


def nested(depth):
    return drawn('<g transform="scale(1)">' * depth + '<rect width="9" height="9"/>' + "</g>" * depth)


@pytest.fixture(scope="module")
def validator():
    if not VALIDATOR.is_file():
        pytest.skip("../shared/tools/validate_pdfa is absent")
    if not (shutil.which("javac") and Path("/usr/share/java/jaxb-runtime.jar").exists()):
        reason = "veraPDF needs default-jdk-headless and libjaxb-java"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return VALIDATOR


@pytest.mark.slow
def test_every_kind_of_certificate_is_pdfa(validator, run, tmp_path, monkeypatch):
    """One test, because Java takes seconds to start."""
    for name, make in KINDS.items():
        certify(make(tmp_path / name), tmp_path / name / "out")

    styled = calibration(tmp_path / "styled")
    edit(styled, "[certificate]", '[certificate]\nlogo = "logo.jpg"\ntemplate = "own.html"')
    (styled.parent / "logo.jpg").write_bytes(CMYK)
    (styled.parent / "own.html").write_text(TEMPLATE, encoding="utf-8")
    monkeypatch.setenv("METRO_PASSPHRASE", "open sesame")
    key, _ = key_files(tmp_path, "own")
    outcome = run("certify", styled, "--out", styled.parent / "out", "--sign", key, "--trials", 20_000)
    assert outcome.status == 0, outcome.err

    for name, (logo, _, _) in LOGOS.items():
        (tmp_path / f"{name}.pdf").write_bytes(archival_pdf(f'<img src="{logo_url(logo)}">'))
    (tmp_path / "nested.pdf").write_bytes(archival_pdf(nested(17)))

    files = sorted(tmp_path.rglob("*.pdf"))
    verdicts = subprocess.run([validator, *files], capture_output=True, text=True, check=False)
    assert verdicts.returncode == 0, verdicts.stdout + verdicts.stderr
    assert verdicts.stdout.count("PASS ") == len(KINDS) + len(LOGOS) + 2


REFUSED = {
    "cmyk-text": ('<p style="color: device-cmyk(0 1 1 0)">Red</p>', "device-cmyk"),
    "cmyk-stroke": (drawn('<path d="M0 0H9" stroke="device-cmyk(0 1 1 0)"/>'), "device-cmyk"),
    "profile": (f"<style>@color-profile --own {{ src: url({PROFILE}); components: r, g, b }}</style>", "color-profile"),
    "form": ('<input style="appearance: auto">', "form field"),
    "attached": ('<link rel="attachment" href="data:text/plain,more">', "attaches a file"),
    "attached-link": ('<a rel="attachment" href="data:text/plain,more">More</a>', "attaches a file"),
    "nested": (nested(18), "nests its groups"),
    "cmyk-gradient": ('<p style="background: linear-gradient(device-cmyk(0 1 1 0), red)">Red</p>', "gradients in RGB"),
    "far": (drawn('<path d="M0 0L1e12 5" stroke="red"/>'), "far outside"),
    "blend": (
        drawn('<filter id="f"><feBlend mode="plus-lighter"/></filter><rect width="9" height="9" filter="url(#f)"/>'),
        "blend mode",
    ),
    "large-page": ("<style>@page { size: 6000mm }</style>", "page must measure"),
    "small-page": ("<style>@page { size: 1mm; margin: 0 }</style>", "page must measure"),
    "long-title": (f"<title>{'é' * 17_000}</title>", "too long"),
    "long-link": (f'<a href="data:text/plain,{"a" * 33_000}">More</a>', "too long"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_conform_is_refused_with_the_cause(name):
    html, cause = REFUSED[name]
    with pytest.raises(InputError, match=cause):
        archival_pdf(html)
