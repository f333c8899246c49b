"""Fuzzes one target, and goes on after each fault that ends the worker."""

import json
import os
import resource
import signal
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from . import seeds

#: After so many faults, more would only repeat them.
MOST_FAULTS = 20


@dataclass
class Outcome:
    inputs: int = 0
    seconds: float = 0
    #: For each fault, what happened and where its input is.
    faults: list[str] = field(default_factory=list)


def spent():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fuzz(target, folder, seed=0, inputs=sys.maxsize, seconds=float("inf")):
    """Runs until either `inputs` or CPU-`seconds` are used up. `folder` must be empty."""
    seeds.write(target, folder / "seeds")
    # More threads would only take from the cap.
    quiet = {"RAYON_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "RUST_BACKTRACE": "0"}
    outcome, start = Outcome(), spent()
    while outcome.inputs < inputs and outcome.seconds < seconds:
        left = [inputs - outcome.inputs, seconds - outcome.seconds]
        arguments = [target, folder, f"{seed}-{len(outcome.faults)}", *left]
        with (folder / "stderr").open("w") as stderr:
            code = subprocess.call(
                [sys.executable, "-m", "fuzzing.worker", *map(str, arguments)],
                cwd=Path(__file__).parent.parent,
                env=os.environ | quiet,
                stderr=stderr,
            )
        said = (folder / "stderr").read_text(errors="replace").strip()
        assert (folder / "input").exists(), said
        number, options = json.loads((folder / "progress").read_text())
        outcome.inputs += number
        outcome.seconds = spent() - start
        if code == 0:
            break
        kept = (folder / "input").rename(folder / f"fault-{len(outcome.faults)}")
        what = (
            "hang"
            if code == -signal.SIGPROF
            else "\n".join(said.splitlines()[-6:]) or f"exit code {code}"
        )
        outcome.faults.append(f"{kept} with {options}: {what}")
        if len(outcome.faults) == MOST_FAULTS:
            break
    return outcome
