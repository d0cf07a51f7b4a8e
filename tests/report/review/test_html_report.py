import re

import pytest
from support import campaign, certify, curve_text, edit, shot


def test_every_shot_is_shown_and_nothing_comes_from_outside(tmp_path):
    path = campaign(tmp_path)
    edit(path, "Simulated solid", "<script>alert(1)</script>")
    (tmp_path / "shots/A300_0.csv").write_text(curve_text(*shot(rise=0)))
    certify(path, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.count("<article") == page.count("<svg") == 16
    assert page.count('class="chart"') == 4
    assert "<b>no_signal</b>" in page
    assert "<script" not in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))


@pytest.mark.parametrize(
    ("option", "written"),
    [
        ([], ["reports/a.png", "reports/b.png"]),
        (["x.svg"], ["x-a.svg", "x-b.svg"]),
        (["x.pdf"], ["x.pdf"]),
        (["x.html"], ["x.html"]),
    ],
)
def test_fit_plots(run, tmp_path, monkeypatch, option, written):
    monkeypatch.chdir(tmp_path)
    for name, rise in (("a.csv", 1), ("b.csv", 0)):
        (tmp_path / name).write_text(curve_text(*shot(rise=rise)))
    assert run("fit", "--plot", *option, "a.csv", "b.csv", "--thickness", "2 mm").status == 0
    assert all((tmp_path / name).stat().st_size > 5000 for name in written)
