"""Write a simulated campaign, and test a campaign's budget on simulated ones."""

import tempfile
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from metro.api.parallel import Progress, in_chunks
from metro.certification.results import Certification
from metro.errors import InputError, located, suggest
from metro.files.budgets.budget_file import Library
from metro.files.campaign.campaign_file import load_campaign
from metro.files.campaign.drafting.simulated_files import example_files, write_simulated
from metro.files.campaign.instrument_file import read_instrument
from metro.files.text.quantities import FRACTION, FREQUENCY, HEAT_TRANSFER, LENGTH, PER_KELVIN, TEMPERATURE, TIME, Kind
from metro.measurement.finding import note
from metro.report.review.faults import fault_text, size_text
from metro.simulation.coverage_test import Validation, run_campaigns, tally
from metro.simulation.design import Design, design_like, not_simulated
from metro.simulation.drawn_errors import Errors, draw_errors
from metro.simulation.faults.fault import Fault, Scales
from metro.simulation.faults.kinds import KINDS, kind_named
from metro.simulation.faults.search import FaultTest, Search
from metro.simulation.faults.shortened import how_shortened, shortened
from metro.simulation.materials import MATERIALS, design_of
from metro.simulation.rig import FAULTY_MARGIN, Rig

_DRIFT = Kind("rate of drift", "K/s", "mK/s", "K mK s")
_SIZES = {"": FRACTION} | {
    quantity.si: quantity for quantity in (TIME, LENGTH, TEMPERATURE, PER_KELVIN, HEAT_TRANSFER, FREQUENCY, _DRIFT)
}
_ROUNDING = 1e-9  # Of a size's conversion to SI.
MIN_RUNS, MAX_RUNS = 10, 100_000
FAULT_RUNS = 3  # For each size that decides. It is the fewest that have a majority against one odd run.


def simulate(
    out: Path,
    material: str,
    *,
    seed: int = 1,
    shots: int | None = None,
    exact: bool = False,
    faults: Sequence[str] = (),
) -> Path:
    """Returns the campaign file. With `exact`, the instrument has none of its stated errors.

    Each of the `faults` is written as KIND=SIZE. Only truth.csv tells of them.
    """
    if (material := material.casefold()) not in MATERIALS:
        raise InputError(f"unknown material '{material}'; {suggest(material, MATERIALS)}")
    contents = example_files(material)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in (contents | {"shots.csv": b"file,specimen\nnone,A\n"}).items():
            Path(folder, name).write_bytes(content)
        design = design_of(MATERIALS[material], load_campaign(Path(folder, "campaign.toml")).campaign, shots, seed)
    errors = Errors() if exact else draw_errors(design, design.campaign, 1, seed)[0]
    undeclared = [_fault(text, design) for text in faults]
    rig = Rig(design, margin=FAULTY_MARGIN) if undeclared else Rig(design)
    _, records = rig.fire(errors, np.random.default_rng([seed, 1]), undeclared)
    truths = [(truth.temperature, truth.diffusivity) for truth in design.truths]
    return write_simulated(out, contents, design.campaign.shots, records, truths, list(map(fault_text, undeclared)))


def _fault(text: str, design: Design) -> Fault:
    name, _, written_size = text.partition("=")
    with located("--fault"):
        kind = kind_named(name)
    largest = kind.sizes(Scales.of(design))[-1]
    example = size_text(largest, kind.unit)
    with located(f"--fault {kind.id}"):
        if not written_size.strip():
            raise InputError(f"the size is missing; write it as in '{kind.id}={example}'")
        size = _SIZES[kind.unit].parse(written_size, difference=True)
        if not 0 < size <= largest * (1 + _ROUNDING):
            raise InputError(f"the size must be above zero, and for this material at most {example}")
    return Fault(kind, size)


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
    work = partial(run_campaigns, Rig(design, true), seed, omitted)
    parts = in_chunks(work, list(enumerate(draw_errors(design, true, runs, seed))), 5, executor, progress)
    outcomes = [outcome for part in parts for outcome in part]
    limits = [f"The simulated instrument is that of {actual.name}, and not the campaign’s."] if actual else []
    results = tally(outcomes, design.truths, result.rules)
    return Validation(runs, seed, tuple(omitted), results, (*limits, *not_simulated(result)))


def validate_faults(
    result: Certification,
    names: Sequence[str] = (),
    runs: int = FAULT_RUNS,
    seed: int = 1,
    *,
    all_shots: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> FaultTest:
    """How large a fault of each named kind, or of every kind, would go unnoticed in a campaign like this one."""
    if not 1 <= runs <= MAX_RUNS or seed < 0:
        raise InputError(f"the runs must number from 1 to {MAX_RUNS:,}, and the seed must not be negative")
    with located("--faults"):
        kinds = [kind_named(name) for name in dict.fromkeys(names)] or list(KINDS)
    whole = design_like(result)
    design = whole if all_shots else shortened(whole)
    limits = [*how_shortened(whole, design), *not_simulated(result)]
    if not all(specimen.diameter for specimen in design.campaign.specimens):
        if radial := [kind.id for kind in kinds if kind.needs_diameter]:
            limits.append(f"Without every disc’s diameter, these cannot be simulated: {', '.join(radial)}.")
        kinds = [kind for kind in kinds if not kind.needs_diameter]
    search = Search(Rig(design, margin=FAULTY_MARGIN), result.rules, runs, seed)
    parts = in_chunks(search.detect, [kind.id for kind in kinds], 1, executor, progress)
    detections = tuple(detection for part in parts for detection in part)
    return FaultTest(result.rules.name, runs, seed, search.faultless[0], detections, tuple(limits))
