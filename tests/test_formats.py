"""Files of every format version give the results that were stored with them."""

import json

from pytest import approx
from support import DATA, evaluated, read

from metro.report.certificate.results_json import results_json


def assert_contains(new, old):
    if isinstance(old, dict):
        for key in old.keys() - {
            "metro_version",
            "warnings",
            "flags",
            "flag_details",
        }:  # Later releases may notice more.
            assert_contains(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == (approx(old, rel=1e-3) if isinstance(old, float) else old)


def test_format_1():
    """Today's rules add a term for undeclared faults, and charge the worst case of what is not stated."""
    new = json.loads(results_json(evaluated(DATA / "format-1" / "campaign.toml")))
    old = json.loads((DATA / "format-1" / "results.json").read_text())
    for key in ("certificate", "material", "rules", "shots"):
        assert_contains(new[key], old[key])
    assert old.keys() <= new.keys()
    for today, then in zip(new["certified"], old["certified"], strict=True):
        assert today["diffusivity_m2_s"] == approx(then["diffusivity_m2_s"], rel=1e-3)
        shares = {share["id"]: share["relative"] for share in today["budget"]}
        assert all(shares[share["id"]] >= 0.999 * share["relative"] for share in then["budget"])


def test_budget_format_1():
    assert read(DATA / "format-1" / "budget.toml")["R"].standard_uncertainty == approx(0.07107, abs=5e-6)


def test_certificate_format_1(run):
    assert run("verify", DATA / "format-1" / "certificate.pdf").status == 0


def test_format_2():
    result = evaluated(DATA / "format-2" / "campaign.toml")
    stored = json.loads((DATA / "format-1" / "results.json").read_text())["certified"]
    assert [value.diffusivity for value in result.certified] == approx(
        [level["diffusivity_m2_s"] for level in stored], rel=1e-3
    )
    assert [finding.name for finding in result.findings if finding.accepted] == ["lapsed_calibration"]
