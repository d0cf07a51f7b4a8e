"""Print, as Markdown, the size from which each kind of fault is noticed in the campaigns of `metro simulate`."""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from metro.api.campaign.evaluation import evaluate
from metro.api.parallel import processes
from metro.api.simulate import FAULT_RUNS, simulate, validate_faults
from metro.certification.rules import RULES
from metro.files.campaign.campaign_file import load_campaign
from metro.report.review.faults import faults_table
from metro.simulation.materials import MATERIALS


def print_table(material: str, arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder, processes() as executor:
        path = simulate(Path(folder), material, exact=True) if material in MATERIALS else Path(material)
        result = evaluate(load_campaign(path), executor=executor)
        if arguments.rules:
            result = replace(result, rules=RULES[arguments.rules])
        began = time.perf_counter()
        test = validate_faults(
            result, arguments.kinds, arguments.runs, arguments.seed, all_shots=arguments.all_shots, executor=executor
        )
    expanded = [100 * level.expanded_uncertainty for level in test.faultless.levels]
    print(f"## {material}, simulated: {test.rules} rules, seed {test.seed}, {time.perf_counter() - began:.0f} s\n")
    print(f"Without a fault, U is {min(expanded):.1f} to {max(expanded):.1f} %.", *test.limits, end="\n\n")
    titles, rows = faults_table(test)
    for row in (titles, ["---"] * len(titles), *rows):
        print("|", " | ".join(row), "|")
    print(flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("materials", nargs="*", default=list(MATERIALS), help="or campaign files")
    parser.add_argument("--rules", choices=RULES, help="by default, each campaign's own")
    parser.add_argument("--kinds", nargs="+", default=[])
    parser.add_argument("--runs", type=int, default=FAULT_RUNS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--all-shots", action="store_true")
    options = parser.parse_args()
    for name in options.materials:
        print_table(name, options)
