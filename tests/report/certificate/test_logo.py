import pypdfium2
import pytest
from logos import CMYK, LOGOS, png, svg, svg_around
from pytest import approx
from support import campaign, edit

from metro import InputError
from metro.report.certificate.logo import logo_url
from metro.report.typesetting.pdf import archival_pdf, load_printer

PNG = LOGOS["png-rgb"][0]


def printed(logo):
    html = f'<style>@page {{ size: 96px; margin: 0 }} body {{ margin: 0 }}</style><img src="{logo_url(logo)}">'
    return archival_pdf(html)


@pytest.mark.parametrize("name", LOGOS)
def test_a_logo_is_printed_upright_in_its_colours_and_with_the_same_bytes(name):
    logo, corner, ground = LOGOS[name]
    pdf = printed(logo)
    page = pypdfium2.PdfDocument(pdf)[0].render(scale=96 / 72).to_pil().convert("RGB")
    assert page.getpixel((24, 12)) == approx(corner, abs=4)
    for point in ((72, 12), (24, 36), (72, 36)):
        assert page.getpixel(point) == approx(ground, abs=4)
    assert printed(logo) == pdf


def test_a_plain_jpeg_is_not_compressed_again():
    assert LOGOS["jpeg-rgb"][0] in printed(LOGOS["jpeg-rgb"][0])


REFUSED = {
    "empty": (b"", "not a PNG, JPEG or SVG"),
    "other-xml": (b"<html/>", "not a PNG, JPEG or SVG"),
    "png-header": (PNG[:12], "damaged"),
    "png-cut": (PNG[:-40], "damaged"),
    "png-changed": (PNG[:60] + b"\xff\xff" + PNG[62:], "damaged"),
    "jpeg-cut": (CMYK[:-40], "damaged"),
    "svg-cut": (svg("<g>"), "SVG picture cannot be read .*line 1"),
    "large": (png(8000, 6000, 8, b""), "more than 40 million pixels"),
    "larger": (png(10_000, 10_000, 8, b""), "more than 40 million pixels"),
    "huge": (png(60_000, 60_000, 8, b""), "more than 40 million pixels"),
}


@pytest.mark.filterwarnings("error::PIL.Image.DecompressionBombWarning")
@pytest.mark.parametrize("name", REFUSED)
def test_a_bad_logo_is_refused_with_the_cause(name):
    load_printer()  # WeasyPrint makes Pillow accept damaged files.
    logo, cause = REFUSED[name]
    with pytest.raises(InputError, match=f"certificate.logo: .*{cause}"):
        logo_url(logo)


def test_a_damaged_picture_inside_an_svg_is_refused():
    with pytest.raises(InputError, match="logo cannot be drawn: the picture is damaged"):
        printed(svg_around(CMYK[:-40]))


@pytest.mark.parametrize(
    ("logo", "cause"), [(PNG[:-40], "damaged"), (PNG + bytes(11 << 20), "10 MiB")], ids=["cut", "long"]
)
def test_the_command_writes_nothing_with_a_bad_logo(run, tmp_path, logo, cause):
    path = campaign(tmp_path, thicknesses=[2.0], levels=[300], rises=[1])
    edit(path, "[certificate]", '[certificate]\nlogo = "logo.png"')
    (tmp_path / "logo.png").write_bytes(logo)
    outcome = run("certify", path, "--out", tmp_path / "out")
    assert outcome.status == 2
    assert cause in " ".join(outcome.err.split())
    assert not (tmp_path / "out").exists()
