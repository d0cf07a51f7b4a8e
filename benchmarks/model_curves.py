"""Draw docs/curves.png: each model's curve beside a plain slab's. Usage: python benchmarks/model_curves.py"""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from metro.flash.models import build_model
from metro.flash.models.sphere import Sphere
from metro.flash.pulses.power import RectangularPulse
from metro.flash.records import Setup
from metro.flash.stack import Coat, Layer

BIOT = 0.1
SLAB = Setup(thickness=1e-3)
COPPER = 1.17e-4
COATED = replace(SLAB, coating=Coat(2e-5, 1e-6, 1.2e6), volumetric_heat_capacity=3.44e6)
LAYERED = Setup(thickness=2.3e-3, layers=(Layer(2.5e6), Layer(3.8e6, 2e-3, 4e-6)))
RING = replace(SLAB, diameter=2e-2, beam_diameter=4e-3, ring_inner_diameter=1e-2, ring_outer_diameter=1.4e-2)
SMALL_BEAM = replace(SLAB, diameter=4e-3, beam_diameter=2e-3, spot_diameter=1e-3)

# The title, the model, its rate α/length² and its parameters; and the rate of the slab that is drawn beside it.
PANELS = (
    ("slab\nBiot number 1, against 0.1", build_model("slab", SLAB), 1.0, [1.0], 1.0),
    ("disc\nbeam half as wide as the disc", build_model("disc", SMALL_BEAM), 1.0, [BIOT], 1.0),
    ("coated slab\n20 µm on 1 mm of copper", build_model("slab", COATED), COPPER / 1e-6, [0.001], COPPER / 1e-6),
    ("layers\nceramic on steel, against the steel", build_model("layers", LAYERED), 5.0, [BIOT], 1.0),
    ("transparent\njump of 0.2", build_model("transparent", SLAB), 1.0, [BIOT, 0.2], 1.0),
    ("penetration\ndepth of 0.2 L", build_model("penetration", SLAB), 1.0, [BIOT, 0.04], 1.0),
    ("participating\nτ = 1, N = 1", build_model("participating", SLAB), 1.0, [BIOT, 0.305, 0.17], 1.0),
    ("in-plane\nseen on a ring", build_model("in-plane", RING), 0.5, [BIOT, 0.3], None),
    ("sphere\nseen at 90°", Sphere(np.radians(15), np.radians(90)), 1.0, [BIOT], None),
)


def main() -> None:
    figure = Figure(figsize=(9, 7), layout="constrained")
    flash = RectangularPulse(0.0)
    grid = figure.subplots(3, 3, sharex=True, sharey=True)
    for axes, (title, model, rate, parameters, slab_rate) in zip(grid.flat, PANELS, strict=True):
        curve = model.curve(rate, np.array(parameters), flash, 0.0)
        half_times = np.linspace(-0.5, 6, 600)
        time = half_times * curve.landmarks.half_time
        if slab_rate:
            slab = build_model("slab", SLAB).curve(slab_rate, np.array([min(parameters[0], BIOT)]), flash, 0.0)
            axes.plot(half_times, slab.at(time).rise, "--", color="0.55", label="plain slab")
        axes.plot(half_times, curve.at(time).rise, color="#1b2f4b", label="model")
        axes.set_title(title, fontsize=10)
    grid[0, 0].legend(frameon=False, loc="upper right")
    figure.supxlabel("Time over the model’s half time (computed curves)", fontsize=10)
    figure.supylabel("Rise over the adiabatic rise", fontsize=10)
    figure.savefig(Path(__file__).parents[1] / "docs" / "curves.png", dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main()
