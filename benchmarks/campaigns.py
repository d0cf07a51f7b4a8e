"""Simulated campaigns of any size: the demonstration's, with its curves smoothed and resampled under new noise."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import metro


def write_campaign(folder: Path, shots: int, points: int) -> Path:
    command = [sys.executable, "-m", "metro", "simulate", "--shots", "5", "--exact", "--out", str(folder)]
    subprocess.run(command, capture_output=True, check=True)
    table, generator = (folder / "shots.csv").read_text(encoding="utf-8").splitlines(), np.random.default_rng(1)
    rows = [row for row in table if row.startswith("shots/")]
    table = table[: table.index(rows[0])]
    for row in rows:
        name, rest = row.split(",", 1)
        lines = (folder / name).read_text(encoding="utf-8").splitlines()
        time, signal = np.loadtxt([line for line in lines if line[0] in "-0123456789"], delimiter=",").T
        smooth = signal - metro.fit(time * 1e-3, signal, 2e-3).residuals
        fine = np.linspace(time[0], time[-1], points)
        curve, form = np.interp(fine, time, smooth), "".join(f"{each:.5f},%.4f\n" for each in fine)
        for copy in range(shots // len(rows)):
            noisy = curve + generator.normal(0, 0.01, points)
            (folder / f"{name[:-4]}-{copy}.csv").write_text("time/ms,signal/V\n" + form % tuple(noisy.tolist()))
            table.append(f"{name[:-4]}-{copy}.csv,{rest}")
    (folder / "shots.csv").write_text("\n".join(table) + "\n", encoding="utf-8")
    return folder / "campaign.toml"
