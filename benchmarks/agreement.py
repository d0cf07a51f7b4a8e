"""Print the figures of docs/validation.md. Usage: python benchmarks/agreement.py ../shared/data"""

import csv
import statistics
import sys
import warnings
from pathlib import Path

import numpy as np

import metro


def graphite(folder: Path) -> None:
    truth = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1)[:, 1] * 1e-6
    for value, expected in zip(metro.certify(folder / "campaign.toml").certified, truth, strict=True):
        shares = {
            name: f"{share:.3%}"
            for name in ("non_uniform_heating", "temperature")
            if (share := value.contributions[name])
        }
        error, expanded = value.diffusivity / expected - 1, value.expanded_uncertainty / value.diffusivity
        print(f"graphite {value.temperature:6.1f} K: error {error:+.2%}, U {expanded:.2%}", shares)


def tungsten(folder: Path) -> None:
    shots = {shot.file: shot for shot in metro.certify(folder / "campaign.toml").shots}
    with (folder / "independent-fit.csv").open() as table:
        clean = [row for row in list(csv.reader(table))[1:] if not row[3]]
    errors = [abs(found * 1e6 / float(row[2]) - 1) for row in clean if (found := shots[row[0]].diffusivity)]
    print(
        f"tungsten: {len(errors)} of {len(clean)} kept, median {statistics.median(errors):.2%}, most {max(errors):.2%}"
    )
    print("tungsten excluded:", *(name for name, shot in shots.items() if not shot.used))


if __name__ == "__main__":
    warnings.simplefilter("ignore", metro.MetroWarning)
    graphite(Path(sys.argv[1], "simulated-graphite"))
    tungsten(Path(sys.argv[1], "tungsten"))
