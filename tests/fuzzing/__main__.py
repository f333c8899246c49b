"""Fuzzes the readers for as long as is asked. The input of each fault is kept."""

import argparse
import sys
import tempfile
from pathlib import Path

from .run import fuzz
from .seeds import TARGETS

parser = argparse.ArgumentParser("scripts/fuzz", description=__doc__)
parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
parser.add_argument("--seconds", type=float, default=600, help="CPU time for each target")
parser.add_argument("--seed", type=int, default=1)
arguments = parser.parse_args()
for unknown in set(arguments.targets) - set(TARGETS):
    parser.error(f"there is no target {unknown}")

faults = 0
for target in arguments.targets or TARGETS:
    folder = Path(tempfile.mkdtemp(prefix=f"laros-fuzz-{target}-"))
    outcome = fuzz(target, folder, arguments.seed, seconds=arguments.seconds)
    tally = f"{outcome.inputs} inputs, {outcome.seconds:.0f} CPU-seconds"
    print(f"{target}: {tally}, {len(outcome.faults)} faults", *outcome.faults, sep="\n", flush=True)
    faults += len(outcome.faults)
sys.exit(faults > 0)
