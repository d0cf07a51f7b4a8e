"""Print the coverage figures of docs/coverage.md. Usage: python benchmarks/coverage.py [RUNS] [SEED] [MATERIAL...]"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LEVEL = (
    "    {temperature_K:6.0f} K {coverage:6.1%}  RMS {rms_error_over_u:.2f}  "
    "bias {bias:+.2%}  U {expanded_uncertainty:.2%}"
)


def metro(*arguments: object) -> str:
    command = [sys.executable, "-m", "metro", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout


def measure(material: str, runs: str, seed: str) -> None:
    """`material` is one of `metro simulate`'s, or a campaign file."""
    with tempfile.TemporaryDirectory() as folder:
        if not Path(material).exists():
            metro("simulate", "--material", material, "--shots", 6, "--exact", "--out", folder)
        began = time.perf_counter()
        found = json.loads(
            metro("validate", material if Path(material).exists() else folder, "--runs", runs, "--seed", seed, "--json")
        )
    print(f"{material}: {runs} campaigns, seed {seed}, {time.perf_counter() - began:.0f} s")
    for result in (found, *found["other_rules"]):
        print(f"  {result['rules']}: coverage {result['coverage']:.1%}, RMS(error/u) {result['rms_error_over_u']:.2f}")
        for level in result["levels"]:
            print(LEVEL.format(**level))


if __name__ == "__main__":
    for name in sys.argv[3:] or ("graphite", "ceramic", "copper"):
        measure(name, *(sys.argv[1:3] + ["200", "1"][len(sys.argv[1:3]) :]))
