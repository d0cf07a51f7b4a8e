"""Simulated records of layered specimens, from finite volumes that share no code with metro."""

from functools import cache

import numpy as np
from scipy.linalg import eigh_tridiagonal
from support import CAMPAIGN, INSTRUMENT, curve_text

# From the heated face: thickness, diffusivity, ρc, and the contact resistance to the layer before.
CERAMIC_ON_STEEL = ((3e-4, 4.5e-7, 2.5e6, 0), (2e-3, 4e-6, 3.8e6, 0))
WATER_BETWEEN_PLATES = ((5e-4, 6.8e-5, 2.42e6, 0), (4e-4, 1.46e-7, 4.17e6, 0), (5e-4, 6.8e-5, 2.42e6, 0))
PASTE_BETWEEN_PLATES = ((1e-3, 1.17e-4, 3.44e6, 0), (1e-4, 1.5e-6, 2e6, 5e-6), (5e-4, 6.8e-5, 2.42e6, 1e-5))
TWO_PLATES = ((1e-3, 1.17e-4, 3.44e6, 0), (2e-3, 6.8e-5, 2.42e6, 1e-4))
COPPER = 1.17e-4
_CELLS = 80  # In each layer.


def coated_copper(thickness, coat=1e-5, faces="both"):
    graphite = (coat, 1e-6, 1.2e6, 0)
    front = () if faces == "rear" else (graphite,)
    rear = () if faces == "front" else (graphite,)
    return (*front, (thickness, COPPER, 3.44e6, 0), *rear)


@cache
def _modes(layers, transfer):
    width, diffusivity, capacity, _ = np.repeat(np.array(layers), _CELLS, axis=0).T
    width = width / _CELLS
    heat, half = capacity * width, width / (2 * diffusivity * capacity)
    between = half[:-1] + half[1:]
    between[_CELLS - 1 :: _CELLS] += [layer[3] for layer in layers[1:]]
    links = np.r_[transfer / (1 + transfer * half[0]), 1 / between, transfer / (1 + transfer * half[-1])]
    rates, shapes = eigh_tridiagonal((links[:-1] + links[1:]) / heat, -links[1:-1] / np.sqrt(heat[:-1] * heat[1:]))
    return rates, shapes[0] * shapes[-1] * heat.sum() / np.sqrt(heat[0] * heat[-1])


def layered_shot(layers, transfer=50.0, noise=0.002, points=2000, seed=0, rise=1.0):
    """Times and a signal, over about ten half times."""
    rates, weights = _modes(layers, transfer)
    time = np.linspace(-1, 14, points) / rates[1]
    signal = np.where(time > 0, np.exp(-np.outer(time.clip(0), rates)) @ weights, 0)
    return time, rise * signal + np.random.default_rng(seed).normal(0, noise, points)


def layered_campaign(folder, stacks, material, thicknesses=None, levels=(300,)):
    """A campaign on disk with a disc for each stack. `material` is added to the campaign file's [material]."""
    table, specimens = ["file,specimen,temperature/K,energy/J"], ""
    for at, (name, layers) in enumerate(zip("ABCDEF", stacks, strict=False)):
        thickness = thicknesses[at] if thicknesses else sum(layer[0] for layer in layers)
        readings = ", ".join(f'"{1e3 * thickness + step:.4f} mm"' for step in (-0.0002, 0, 0.0002))
        specimens += f'[[specimens]]\nid = "{name}"\nthickness = [{readings}]\n'
        for level in levels:
            for rise in (1, 2, 3, 4):
                record = layered_shot(layers, points=600, seed=len(table), rise=rise)
                (folder / f"{name}{level}_{rise}.csv").write_text(curve_text(*record))
                table.append(f"{name}{level}_{rise}.csv,{name},{level},{rise / 2}")
    (folder / "shots.csv").write_text("\n".join(table) + "\n")
    (folder / "instrument.toml").write_text(INSTRUMENT.replace('"10 us"', '"1 us"').replace('"1.8 %"', '"0.2 %"'))
    analysis = f'{material}\n[analysis]\ntemperature_coefficient = "0 %/K"\n'
    (folder / "campaign.toml").write_text(CAMPAIGN.replace("[analysis]\n", analysis) + specimens)
    return folder / "campaign.toml"
