"""Child processes under a time limit, and what they took.

A child's peak memory starts at its parent's, so this process imports nothing but the standard
library. Whatever needs NumPy runs in a child: see `child`.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


class Unavailable(Exception):
    """A section cannot be measured here."""


def public(name: str) -> Path:
    """The path of a public data set."""
    path = Path(os.environ.get("LAROS_DATA", "")) / name
    if not path.exists():
        raise Unavailable(f"set LAROS_DATA to a folder that holds {name}")
    return path.resolve()


@dataclass
class Process:
    """A child that has ended. `output` is what it printed, even if it ran out of time."""

    output: str
    seconds: float
    peak_bytes: int
    timed_out: bool


@dataclass
class Timing:
    """The runs of one case. With none finished, `median` is how long the first had taken."""

    times: list[float]
    median: float
    peak_bytes: int
    facts: dict[str, Any]


@dataclass
class Bench:
    threads: int
    page: Path
    #: A cap on every case's own limit.
    limit: float | None = None

    def process(self, command: list[Any], limit: float, threads: int | None = None) -> Process:
        limit = min(limit, self.limit or limit)
        environment = os.environ | dict.fromkeys(THREAD_LIMITS, str(threads or self.threads))
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            child = subprocess.Popen(
                list(map(str, command)), stdout=output, stderr=errors, env=environment, cwd=ROOT
            )
            timer = threading.Timer(limit, child.kill)
            timer.start()
            try:
                _, status, usage = os.wait4(child.pid, 0)
            finally:
                timer.cancel()
            seconds = time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            if child.returncode != 0 and seconds < limit:
                raise Unavailable(f"{command} ended with {child.returncode}:\n{errors.read()}")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            return Process(output.read(), seconds, peak, child.returncode != 0)

    def _child(self, request: list[Any], limit: float, threads: int | None = None) -> Process:
        command = [sys.executable, "-m", "benchmarks.child", json.dumps(request, default=str)]
        return self.process(command, limit, threads)

    def call(self, function: str, *arguments: Any, limit: float = 600) -> Any:
        """What `module:function` of this package returns, in a child."""
        child = self._child([function, arguments, None], limit)
        if child.timed_out:
            raise Unavailable(f"{function} did not end within {child.seconds:.0f} s")
        return json.loads(child.output)

    def text(self, function: str, *arguments: Any) -> str:
        return str(self.call(function, *arguments))

    def time(
        self, case: str, *arguments: Any, runs: int, limit: float = 60, threads: int | None = None
    ) -> Timing:
        """Times a function of `cases` up to `runs` times, in one child."""
        child = self._child([f"cases:{case}", arguments, runs], limit, threads)
        lines = [json.loads(line) for line in child.output.splitlines()]
        if not lines:
            raise Unavailable(f"{case} was not ready to start within {child.seconds:.0f} s")
        times = [line["seconds"] for line in lines[1:]]
        median = statistics.median(times) if times else time.time() - lines[0]["began"]
        return Timing(times, median, child.peak_bytes, lines[-1])

    def command(self, *arguments: Any, runs: int, limit: float = 60) -> Timing:
        """Times the whole command, from its start to its end. The facts are its JSON."""
        children = []
        for _ in range(runs):
            children.append(self.process([self.binary, *arguments, "--json"], limit))
            if children[-1].timed_out:
                raise Unavailable(f"laros {arguments} did not end within its limit")
        times = [child.seconds for child in children]
        peak = max(child.peak_bytes for child in children)
        return Timing(times, statistics.median(times), peak, json.loads(children[-1].output))

    @cached_property
    def binary(self) -> Path:
        self.build()
        return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "laros"

    def build(self) -> None:
        """Builds the command from the same compiled dependencies as the Python package."""
        self.cargo("build", "--release", "--workspace", "--bins")

    def cargo(self, *arguments: str) -> str:
        """Has no time limit, since it may have to compile."""
        done = subprocess.run(["cargo", *arguments], cwd=ROOT, capture_output=True, text=True)
        if done.returncode != 0:
            raise Unavailable(f"cargo {' '.join(arguments)} failed:\n{done.stderr}")
        return done.stdout.strip()
