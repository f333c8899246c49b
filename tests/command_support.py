"""Matrices and checks shared by the tests of the command."""

import json
import os
import pty
import re
import select
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "crates/laros-result/tests/format-1"
BLOCKS = [(range(0, 14), range(0, 9)), (range(20, 28), range(12, 18))]
HOSTILE = [
    "<img src=x onerror=f()>",
    "</script>",
    "=1+1",
    "@SUM(1)",
    "../x",
    "gène",
    "\x1b[31mred",
    "-1.5",
    '{{ 7*7 }} "a", b',
]


def planted(seed=0):
    """A labelled 60 × 30 table with the two `BLOCKS` over faint positive noise."""
    rng = np.random.default_rng(seed)
    values = rng.uniform(0, 0.3, (60, 30))
    for rows, columns in BLOCKS:
        weights = rng.uniform(8, 10, len(rows)), rng.uniform(0.8, 1, len(columns))
        values[np.ix_(rows, columns)] += np.outer(*weights)
    genes = pd.Index([f"gene{i:02}" for i in range(60)], name="gene")
    return pd.DataFrame(values, genes, [f"sample{j:02}" for j in range(30)])


def hostile():
    """`planted`, with the `HOSTILE` labels on rows and on columns of the first block."""
    table = planted()
    rows, columns = (dict(zip(side, HOSTILE, strict=False)) for side in table.axes)
    return table.rename(index=rows, columns=columns)


def saved(folder, matrix, name="matrix"):
    """Writes a table as CSV or an array as .npy, and returns the path."""
    if isinstance(matrix, pd.DataFrame):
        matrix.to_csv(path := folder / f"{name}.csv")
    else:
        np.save(path := folder / f"{name}.npy", matrix)
    return path


def succeeded(process):
    assert process.returncode == 0, process.stderr
    return process


def parsed(process):
    return json.loads(succeeded(process).stdout)


def refused(process, code, *phrases):
    assert process.returncode == code, process.stderr
    for phrase in phrases:
        assert phrase in process.stderr


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def on_terminal(command, stream, **options):
    """Runs `command` with one stream on a terminal. Yields the process and `read_until`."""
    ours, theirs = pty.openpty()
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: theirs}
    environment = {"PATH": os.environ["PATH"], "TERM": "xterm", **options.pop("env", {})}
    seen = bytearray()

    def read_until(pattern):
        while not re.search(pattern, seen.decode(errors="replace")):
            assert select.select([ours], [], [], 60)[0], f"no {pattern!r} in {seen!r}"
            seen.extend(os.read(ours, 65536))
        return seen.decode(errors="replace")

    with subprocess.Popen(command, env=environment, **streams, **options) as process:
        try:
            yield process, read_until
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
