"""Print the coverage figures of docs/coverage.md. Usage: python benchmarks/coverage.py [RUNS] [SEED] [MATERIAL...]

The campaigns are those of `metro validate`. Here their findings are counted too.
"""

import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from metro.api.campaign.evaluation import evaluate
from metro.api.parallel import in_chunks, processes
from metro.api.simulate import simulate
from metro.certification.certify import certify_shots
from metro.certification.rules import RULES
from metro.files.campaign.campaign_file import load_campaign
from metro.simulation.coverage_test import Coverage, against_truths, fitted_shots, tally
from metro.simulation.design import design_like
from metro.simulation.drawn_errors import Errors, draw_errors
from metro.simulation.rig import Rig


def run(rig: Rig, seed: int, own_holds: set[str], runs: Sequence[tuple[int, Errors]]) -> tuple[list, Counter]:
    """The outcomes, and by rules the campaigns that are held, have a `model` charge, or have each charge or hold."""
    outcomes = []
    counts = Counter()
    for number, errors in runs:
        campaign, records = rig.fire(errors, np.random.default_rng([seed, 1, number]))
        shots = fitted_shots(campaign, records)
        by_rules = []
        for name, rules in RULES.items():
            result = certify_shots(campaign, shots, rules)
            by_rules.append(against_truths(result.certified, rig.design.truths))
            findings = [finding for finding in result.findings if finding.name not in own_holds]
            counts[name, "held"] += any(finding.effect == "hold" for finding in findings)
            counts[name, "model"] += any(value.contributions.get("model") for value in result.certified)
            counts.update({(name, finding.effect, finding.name) for finding in findings if finding.effect != "note"})
        outcomes.append(np.array(by_rules))
    return outcomes, counts


def print_coverage(coverage: Coverage, counts: Counter, runs: int) -> None:
    rules = coverage.rules
    print(f"  {rules}: coverage {coverage.coverage:.1%}, RMS(error/u) {coverage.rms_error_over_u:.2f}")
    print(f"    held {counts[rules, 'held'] / runs:.1%}, with a model charge {counts[rules, 'model'] / runs:.1%}")
    for (name, *finding), count in sorted(counts.items()):
        if name == rules and len(finding) == 2:
            print(f"      {': '.join(finding)} {count / runs:.1%}")
    for level in coverage.levels:
        print(
            f"    {level.temperature:6.0f} K {level.coverage:6.1%}  RMS {level.rms_error_over_u:.2f}  "
            f"bias {level.bias:+.2%}  U {level.expanded_uncertainty:.2%}",
            flush=True,
        )


def measure(material: str, runs: int, seed: int) -> None:
    """`material` is one of `metro simulate`'s, or a campaign file."""
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, processes() as executor:
        path = Path(material) if Path(material).exists() else simulate(Path(folder), material, shots=6, exact=True)
        result = evaluate(load_campaign(path), executor=executor)
        # Holds that the campaign itself has, such as for a missing address, are not the simulation's.
        own_holds = {finding.name for finding in result.findings if finding.effect == "hold"}
        design = design_like(result)
        numbered = list(enumerate(draw_errors(design, design.campaign, runs, seed)))
        parts = list(in_chunks(partial(run, Rig(design), seed, own_holds), numbered, 5, executor, None))
    print(f"{material}: {runs} campaigns, seed {seed}, {time.perf_counter() - began:.0f} s")
    if own_holds:
        print(f"  Not counted, since the campaign itself is held for them: {', '.join(sorted(own_holds))}")
    counts = sum((counts for _, counts in parts), Counter())
    for coverage in tally([outcome for outcomes, _ in parts for outcome in outcomes], design.truths, result.rules):
        print_coverage(coverage, counts, runs)


if __name__ == "__main__":
    given = sys.argv[1:3]
    run_count, first_seed = map(int, given + ["200", "1"][len(given) :])
    for name in sys.argv[3:] or ("graphite", "ceramic", "copper"):
        measure(name, run_count, first_seed)
