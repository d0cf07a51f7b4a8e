"""Write a simulated campaign, and test a campaign's budget on simulated ones."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from metro.api.parallel import Progress, in_chunks
from metro.certification.finding import note
from metro.certification.results import Certification
from metro.errors import InputError, suggest
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_file import read_campaign
from metro.files.campaign.instrument_file import read_instrument
from metro.files.campaign.simulated_files import example_files, write_simulated
from metro.simulation.coverage_test import Validation, run_campaigns, tally
from metro.simulation.design import design_like, not_simulated
from metro.simulation.drawn_errors import Errors, draw_errors
from metro.simulation.materials import MATERIALS, design_of
from metro.simulation.rig import Rig

MIN_RUNS, MAX_RUNS = 10, 100_000


def simulate(out: Path, material: str, *, seed: int = 1, shots: int | None = None, exact: bool = False) -> Path:
    """Returns the campaign file. With `exact`, the instrument has none of its stated errors."""
    if (material := material.casefold()) not in MATERIALS:
        raise InputError(f"unknown material '{material}'; {suggest(material, MATERIALS)}")
    contents = example_files(material)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in (contents | {"shots.csv": b"file,specimen\nnone,A\n"}).items():
            Path(folder, name).write_bytes(content)
        design = design_of(MATERIALS[material], read_campaign(Path(folder, "campaign.toml")).campaign, shots, seed)
    errors = Errors() if exact else draw_errors(design, design.campaign, 1, seed)[0]
    _, records = Rig(design).fire(errors, np.random.default_rng([seed, 1]))
    truths = [(truth.temperature, truth.diffusivity) for truth in design.truths]
    return write_simulated(out, contents, design.campaign.shots, records, truths)


def with_verdict(result: Certification, validation: Validation) -> Certification:
    if not validation.results[0].under_covered:
        return result
    return replace(result, findings=(note("under_covers"), *result.findings))


def validate(
    result: Certification,
    runs: int,
    seed: int,
    *,
    omitted: Sequence[str] = (),
    actual: Path | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Validation:
    """`omitted` contributions are left out of the budget. `actual` is an instrument record to take as the truth."""
    if not MIN_RUNS <= runs <= MAX_RUNS or seed < 0:
        raise InputError(f"the runs must number from {MIN_RUNS} to {MAX_RUNS:,}, and the seed must not be negative")
    known = list(result.certified[0].contributions)
    if unknown := [name for name in omitted if name not in known]:
        raise InputError(f"--omit: unknown contribution '{unknown[0]}'; {suggest(unknown[0], known)}")
    design = design_like(result)
    true = replace(design.campaign, instrument=read_instrument(actual, Library())) if actual else design.campaign
    work = partial(run_campaigns, Rig(design, true), result.rules.edition, seed, omitted)
    parts = in_chunks(work, list(enumerate(draw_errors(design, true, runs, seed))), 5, executor, progress)
    outcomes = [outcome for part in parts for outcome in part]
    limits = [f"The simulated instrument is that of {actual.name}, and not the campaign’s."] if actual else []
    results = tally(outcomes, design.truths, result.rules)
    return Validation(runs, seed, tuple(omitted), results, (*limits, *not_simulated(result)))
