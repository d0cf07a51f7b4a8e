"""Print the figures of docs/speed.md. Usage: python benchmarks/speed.py BASELINE.py [PART ...]

The parts are fit, stacks, read, certify, page, scaling, mc, sweep and help.
BASELINE.py is the plain SciPy fit, with `fit(time, signal)` and `curves(count)`. Jobs that are compared take turns,
and the median of their ratios is printed, so that a machine whose speed wanders affects both alike.
"""

import compileall
import os
import runpy
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Thread
from typing import Any

import numpy as np
import psutil
from campaigns import write_campaign
from peers import gtc_h1_sweep, metrolopy_h1

import metro
from metro.api.campaign.evaluation import evaluate
from metro.certification.certify import certify_shots
from metro.files.campaign.campaign_file import load_campaign
from metro.flash.models.optical.participating import Participating
from metro.flash.pulses.power import RectangularPulse

HERE = Path(__file__).parent
H1 = HERE.parent / "budgets" / "gum-h1.toml"
METRO = (sys.executable, "-m", "metro")


def seconds(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def per_curve(fit: Callable[[Any], object], signals: Any) -> float:
    return seconds(lambda: [fit(signal) for signal in signals]) / len(signals)


def process(*command: object) -> tuple[float, float]:
    """The seconds, and the peak sum of its processes' resident MiB. Shared pages count once for each."""
    began, sizes = time.perf_counter(), [0]
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def watch() -> None:
        while child.returncode is None:
            with suppress(psutil.Error):
                own = psutil.Process(child.pid)
                sizes.append(sum(each.memory_info().rss for each in (own, *own.children(recursive=True))))
            time.sleep(0.1)

    Thread(target=watch, daemon=True).start()
    if child.wait():
        sys.exit(f"failed: {command}")
    return time.perf_counter() - began, max(sizes) / 2**20


def fits(baseline: dict[str, Any]) -> None:
    times, signals = baseline["curves"](200)
    plain, slab = partial(baseline["fit"], times), partial(metro.fit, times, thickness=2e-3, model="slab")
    disc = partial(metro.fit, times, thickness=2e-3, diameter=1e-2, pulse_width=3e-4, detector_lag=1e-5)
    jobs = {"slab": slab, "slab, with every flag": lambda signal: slab(signal).flags, "disc, pulse and lag": disc}
    found = {"baseline": [plain(each) for each in signals], "metro": [slab(each).diffusivity for each in signals]}
    for name, values in found.items():
        print(f"{name}: bias {np.mean(values) / 1e-4 - 1:+.3%}, scatter {np.std(values) / 1e-4:.4%}")
    rounds = np.array(
        [
            [per_curve(plain, signals[at::20]), *(per_curve(job, signals[at % 2 :: 2]) for job in jobs.values())]
            for at in range(20)
        ]
    ).T
    for name, own in zip(jobs, rounds[1:], strict=True):
        print(f"{name}: {np.median(own) * 1e3:.2f} ms, {np.median(rounds[0] / own):.1f} × the baseline's speed")
    participating(baseline)


def participating(baseline: dict[str, Any]) -> None:
    """Simulated records of a medium with τ = 1 and N = 5; and the baseline's own, which leave the optics open."""
    times, opaque = baseline["curves"](30)
    curve = Participating().curve(25.0, np.array([0.1, 0.061, 0.034]), RectangularPulse(0.0), 0.0)
    radiating = curve.at(times).rise + np.random.default_rng(0).normal(0, 0.01, opaque.shape)
    plain = partial(baseline["fit"], times)

    def fit(signal: Any) -> None:
        with warnings.catch_warnings(action="ignore"), suppress(metro.InputError):
            metro.fit(times, signal, 2e-3, model="participating")

    for name, signals in (("radiating", radiating), ("opaque", opaque)):
        rounds = [[per_curve(plain, opaque[at::10]), per_curve(fit, signals[at::10])] for at in range(10)]
        of_baseline, own = np.array(rounds).T
        ratio = np.median(own / of_baseline)
        print(f"participating, {name} records: {np.median(own) * 1e3:.0f} ms, {ratio:.1f} × the baseline's time")


def stacks(baseline: dict[str, Any]) -> None:
    """The baseline's own curves, taken for those of a coated disc and of a disc of two layers."""
    times, signals = baseline["curves"](100)
    disc = partial(metro.fit, times, thickness=2e-3, diameter=1e-2, pulse_width=1e-4, detector_lag=1e-5)
    coat = {"thickness": 5e-6, "diffusivity": 1e-6, "volumetric_heat_capacity": 1.2e6}
    known = {"thickness": 1e-3, "diffusivity": 1.1e-4, "volumetric_heat_capacity": 3e6}
    jobs = {
        "coated disc": partial(disc, coating=coat, volumetric_heat_capacity=3e6),
        "layered disc": partial(disc, layers=[{"volumetric_heat_capacity": 3e6}, known]),
    }
    all_jobs = [partial(baseline["fit"], times), *jobs.values()]
    plain, *rounds = np.array([[per_curve(job, signals[at::10]) for job in all_jobs] for at in range(10)]).T
    for name, own in zip(jobs, rounds, strict=True):
        print(f"{name}: {np.median(own) * 1e3:.1f} ms, {np.median(own / plain):.2f} of the baseline's time")


def read(baseline: dict[str, Any]) -> None:
    """A simulated record of five million points, against NumPy's reading of the same numbers."""
    times = np.linspace(-1, 10, 5_000_000)
    signal = 1 - np.exp(-(times.clip(0) ** 2)) + np.random.default_rng(1).normal(0, 0.01, len(times))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shot.csv")
        np.savetxt(path, np.column_stack([times, signal]), ("%.7f", "%.4f"), ",", header="time/ms,signal/V")
        jobs = partial(metro.read_record, path), partial(np.loadtxt, path, delimiter=",")
        own, plain = np.array([[seconds(job) for job in jobs] for _ in range(6)][1:]).T
    print(f"five million points: {np.median(own):.2f} s, {np.median(own / plain):.2f} of numpy.loadtxt's time")


def certified(campaign: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        return process(*METRO, "certify", campaign, "--out", out)


def processor_time_of_children() -> float:
    """Of all processes that have ended, in seconds."""
    times = os.times()
    return times.children_user + times.children_system


def certify(baseline: dict[str, Any]) -> None:
    times, signals = baseline["curves"](60)
    with tempfile.TemporaryDirectory() as folder:
        campaign, plain = write_campaign(Path(folder), 800, 2000), partial(baseline["fit"], times)
        result = evaluate(load_campaign(campaign))
        evaluation = partial(certify_shots, result.campaign, result.shots, result.rules)
        rounds = []
        for _ in range(5):
            before = processor_time_of_children()
            own, memory = certified(campaign)
            work = processor_time_of_children() - before
            rounds.append((own, work, memory, seconds(evaluation), per_curve(plain, signals)))
    own, work, memory, evaluating, fit = np.array(rounds).T
    share = np.median(own / (800 * fit))
    print(f"certify, 800 shots: {np.median(own):.1f} s, {share:.2f} of 800 baseline fits, {memory.max():.0f} MiB")
    print(f"its processor time: {np.median(work):.1f} s, {np.median(work / (800 * fit)):.2f} of 800 baseline fits")
    print(f"from fitted shots to values and findings: {np.median(evaluating / own):.3f} of the whole certify")


def page(baseline: dict[str, Any]) -> None:
    from workbench_page import exclude_the_shot, open_a_shot, reviewing

    with tempfile.TemporaryDirectory() as folder:
        campaign = write_campaign(Path(folder), 800, 2000)
        with reviewing(campaign) as user:
            rounds = [(certified(campaign)[0], open_a_shot(user), exclude_the_shot(user)) for _ in range(5)]
    whole, opening, excluding = np.array(rounds).T
    for name, own in (("excluding one of 800 shots", excluding), ("opening a shot", opening)):
        print(f"page, {name}: {np.median(own):.2f} s, {np.median(own / whole):.3f} of the whole certify")


def scaling(baseline: dict[str, Any]) -> None:
    found = {}
    for size in ((800, 2000), (8000, 2000), (800, 20_000)):
        with tempfile.TemporaryDirectory() as folder:
            own, memory = found[size] = certified(write_campaign(Path(folder), *size))
        print("{} shots of {} points:".format(*size), f"{own / found[800, 2000][0]:.1f} × the time, {memory:.0f} MiB")


def mc(baseline: dict[str, Any]) -> None:
    (budget,) = metro.read_budgets(H1).values()
    jobs = partial(budget.monte_carlo, 10**6), metrolopy_h1()
    own, peer = np.array([[seconds(job) for job in jobs] for _ in range(12)][1:]).T
    print(f"GUM H.1, warm: {np.median(own) * 1e3:.0f} ms, {np.median(peer / own):.2f} × MetroloPy's speed")
    commands = (*METRO, "budget", H1, "--trials", 10**6), (sys.executable, HERE / "peers.py")
    own, peer = np.array([[process(*command) for command in commands] for _ in range(6)][1:]).swapaxes(0, 1)
    print(
        "GUM H.1, whole process: {:.2f} of Suncal's time, {:.2f} of its memory".format(*np.median(own / peer, axis=0))
    )


def sweep(baseline: dict[str, Any]) -> None:
    """metro's time includes reading the file and finding the formula."""
    own_job = partial(metro.sweep, H1, input="l_S", start="1 mm", stop="100 mm", points=1000)
    peer_job = partial(gtc_h1_sweep, np.linspace(1e6, 1e8, 1000).tolist())
    with warnings.catch_warnings(action="ignore"):
        difference = np.abs(own_job().expanded_uncertainty / peer_job() - 1).max()
        own, peer = np.array([[seconds(job) for job in (own_job, peer_job)] for _ in range(15)]).T
    print(f"GUM H.1 at 1000 points: {np.median(own) * 1e3:.0f} ms, {np.median(peer / own):.2f} × GTC's speed")
    print(f"The largest relative difference in U is {difference:.0e}")


def help_(baseline: dict[str, Any]) -> None:
    commands = [*METRO, "--help"], [sys.executable, "-c", "import typer"]
    jobs = [partial(subprocess.run, command, capture_output=True, check=True) for command in commands]
    own, bare = np.array([[seconds(job) for job in jobs] for _ in range(15)]).T
    print(f"metro --help: {np.median(own / bare):.1f} × importing Typer")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    compileall.compile_dir(Path(metro.__file__).parent, quiet=1)  # As pip does, even where Python may not cache it.
    parts = {
        "fit": fits,
        "stacks": stacks,
        "read": read,
        "certify": certify,
        "page": page,
        "scaling": scaling,
        "mc": mc,
        "sweep": sweep,
        "help": help_,
    }
    for part in sys.argv[2:] or parts:
        parts[part](runpy.run_path(sys.argv[1]))
