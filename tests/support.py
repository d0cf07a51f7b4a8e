"""Simulated records and campaigns for the tests, from a slab solution that shares no code with metro."""

import io
import json
import warnings
from datetime import datetime
from functools import cache
from pathlib import Path

import numpy as np
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from pypdf import PdfReader
from scipy.optimize import brentq

import metro
from metro.api.campaign.evaluation import evaluate
from metro.files.campaign.campaign_file import load_campaign
from metro.flash.models.sphere import Sphere
from metro.flash.pulses.power import RectangularPulse

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "data"
DATA = ROOT / "tests" / "data"


@cache
def _roots(biot):
    def condition(x):
        return (x * x - biot * biot) * np.sin(x) - 2 * x * biot * np.cos(x)

    return np.array([brentq(condition, m * np.pi + 1e-9, (m + 1) * np.pi, xtol=1e-14) for m in range(30)])


def slab_rise(fourier, biot):
    biot = max(biot, 1e-7)
    x = _roots(biot)
    weights = (-1.0) ** np.arange(30) * 2 * x**2 / (x**2 + biot**2 + 2 * biot)
    return np.where(fourier > 0.005, np.exp(-np.outer(np.maximum(fourier, 0), x**2)) @ weights, 0)


def shot(diffusivity=1e-4, thickness=2e-3, biot=0.1, noise=0.005, start=-2, stop=18, points=1000, seed=0, rise=1.0):
    """Times and a signal; `start` and `stop` are in adiabatic half times."""
    fourier = np.linspace(start, stop, points) * 0.138785
    signal = rise * slab_rise(fourier, biot) + np.random.default_rng(seed).normal(0, noise, points)
    return fourier * thickness**2 / diffusivity, signal


def curve_text(time, signal, header="time/ms,signal/V"):
    return header + "\n" + "".join(f"{t * 1e3:.6f},{y:.5f}\n" for t, y in zip(time, signal, strict=True))


def truth(kelvin):
    return 1e-4 * 300 / kelvin


INSTRUMENT = """format = 1
name = "Simulated rig"
[thickness]
gauge = { standard = "2 um", certificate = "L-1", valid_until = 2030-01-01 }
[time_base]
clock = { half_width = "0.01 %" }
[temperature]
thermocouple = { expanded = "2 K", k = 2 }
[detector]
response_time = "0.001 us"
sensitivity = "1 V/K"
[pulse]
shape = "instantaneous"
origin = { half_width = "10 us" }
[beam]
non_uniformity = { half_width = "1.8 %" }
[furnace]
drift = { half_width = "0.01 K" }
"""

CAMPAIGN = """format = 1
instrument = "instrument.toml"
shots = "shots.csv"
[certificate]
number = "T-1"
issuer = "Test Laboratory"
address = "Simulated"
approved_by = "Head of laboratory"
measured = 2026-03-01
issued = 2026-04-01
valid_until = 2031-04-01
status = "draft"
traceability = "Through the cited calibrations."
[material]
name = "Simulated solid"
description = "Discs."
intended_use = "Tests."
storage = "Dry."
handling = "With care."
[analysis]
"""


def campaign(folder, thicknesses=(2.0, 3.0), levels=(300, 600), rises=(1, 2, 3, 4), law=truth, delay=0.0, **options):
    """A campaign on disk, in which each shot has the diffusivity of T + 1.6 × its rise. Thicknesses are in mm."""
    (folder / "shots").mkdir(parents=True, exist_ok=True)
    table, specimens = ["file,specimen,temperature/K,energy/J"], ""
    options = {"noise": 0.003, "points": 400, **options}
    for name, thickness in zip("ABCDEFGH", thicknesses, strict=False):
        readings = ", ".join(f'"{thickness + step:.4f} mm"' for step in (-0.001, 0, 0.001))
        specimens += f'[[specimens]]\nid = "{name}"\nthickness = [{readings}]\n'
        for level in levels:
            for number, rise in enumerate(rises):
                file = f"shots/{name}{level}_{number}.csv"
                time, signal = shot(law(level + 1.6 * rise), thickness * 1e-3, seed=len(table), rise=rise, **options)
                (folder / file).write_text(curve_text(time + delay, signal))
                table.append(f"{file},{name},{level},{rise / 2}")
    (folder / "shots.csv").write_text("\n".join(table) + "\n")
    (folder / "instrument.toml").write_text(INSTRUMENT)
    (folder / "campaign.toml").write_text(CAMPAIGN + specimens)
    return folder / "campaign.toml"


def stored_results(path, direction=None, complete=True, **details):
    """The data of an issued certificate of (100 ± 2) mm²/s at 300 K, with these `details` changed."""
    level = {"temperature_K": 300, "diffusivity_m2_s": 1e-4, "standard_uncertainty_m2_s": 1e-6}
    level |= {"expanded_uncertainty_m2_s": 2e-6, "coverage_factor": 2}
    stored = {"certificate": {"status": "issued"} | details, "direction": direction, "complete": complete}
    path.write_text(json.dumps(stored | {"certified": [level]}))
    return path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def certify(path, out=None, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", metro.MetroWarning)
        return metro.certify(path, out, **options)


def evaluated(path):
    """All that is known of a campaign, of which `certify` returns the public part."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", metro.MetroWarning)
        return evaluate(load_campaign(path))


def pages(path):
    """Each page's text, with all white space made single spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(path.read_bytes())).pages]


def budget_file(folder, model, inputs, unit=None):
    """With one measurand, y."""
    measurand = f'[measurands.y]\nmodel = "{model}"\n' + (f'unit = "{unit}"\n' if unit else "")
    (folder / "budget.toml").write_text(f"format = 1\n{measurand}[inputs]\n{inputs}\n", encoding="utf-8")
    return folder / "budget.toml"


def read(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", metro.MetroWarning)
        return metro.read_budgets(path)


def sphere_shot(biot, seed=0, rise=1.0):
    """Times and the records at 90° and 180° of a 6 mm sphere at 10 mm²/s, from the model that test_models checks."""
    time, noise = np.linspace(-0.3, 3, 1500), np.random.default_rng(seed).normal(0, 0.002, (2, 1500))
    models = (Sphere(np.radians(15), np.radians(angle)) for angle in (90, 180))
    curves = [model.curve(1e-5 / 9e-6, np.array([biot]), RectangularPulse(0.0), 0.0).at(time).rise for model in models]
    return time, *(rise * np.array(curves) + noise)


def key_files(folder, name):
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Test Laboratory")
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, datetime(2020, 1, 1), datetime(2099, 1, 1))
    certificate = builder.sign(key, hashes.SHA256())
    locked = serialization.BestAvailableEncryption(b"open sesame")
    (folder / f"{name}.p12").write_bytes(pkcs12.serialize_key_and_certificates(b"key", key, certificate, None, locked))
    (folder / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    return folder / f"{name}.p12", folder / f"{name}.pem"
