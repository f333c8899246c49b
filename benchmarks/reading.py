"""How fast the command reads a table, and in how much memory it reads a sparse matrix.

    python benchmarks/reading.py [--megabytes 100] [--entries 10000000]

The command is timed from its start to the line that says what it read, and is then stopped.
`pandas.read_csv` is timed in this process, on the same file. Memory is measured on Linux only.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "laros"
REPEATS = 3
SAMPLES = 500
GENES, ENTRIES_PER_CELL = 30_000, 2_000


def read_with_laros(path: Path, shape: tuple[int, int]) -> tuple[float, float]:
    """The seconds that reading took, and the peak of memory in bytes until then."""
    start = time.perf_counter()
    with subprocess.Popen(
        [BINARY, "extract", path],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        assert process.stderr
        line = process.stderr.readline()
        seconds = time.perf_counter() - start
        status = Path(f"/proc/{process.pid}/status")
        peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
        process.kill()
    if f"{shape[0]} rows × {shape[1]} columns" not in line:
        raise RuntimeError(f"{path.name} was not read as {shape}: {line}")
    return seconds, 1024 * float(peak[1]) if peak else float("nan")


def read_with_pandas(path: Path, index: int | None = 0) -> float:
    start = time.perf_counter()
    pd.read_csv(path, index_col=index)
    return time.perf_counter() - start


def write_table(path: Path, megabytes: float, counts: bool) -> tuple[int, int]:
    """Labelled counts or six-digit decimals. A block of rows repeats, to save time in writing."""
    rng = np.random.default_rng(0)
    shape = (1000, SAMPLES)
    block = rng.poisson(rng.lognormal(1, 2, shape)) if counts else rng.normal(size=shape)
    lines = [",".join(f"{value:.6g}" for value in row) for row in block]
    rows = 0
    with path.open("w") as file:
        size = file.write(",".join(["gene", *(f"S{j}" for j in range(SAMPLES))]) + "\n")
        while size < megabytes * 1e6:
            size += file.write(f"gene{rows},{lines[rows % len(lines)]}\n")
            rows += 1
    return rows, SAMPLES


def tables(folder: Path, megabytes: float) -> dict[str, float]:
    figures = {}
    path = folder / "table.csv"
    for kind in ["decimals", "counts"]:
        seconds = []
        for size in [megabytes / 10, megabytes]:
            shape = write_table(path, size, counts=kind == "counts")
            seconds.append(min(read_with_laros(path, shape)[0] for _ in range(REPEATS)))
        pandas = min(read_with_pandas(path) for _ in range(REPEATS))
        figures[f"CSV of {kind}: seconds"] = seconds[1]
        figures[f"CSV of {kind}: time over that of pandas"] = seconds[1] / pandas
        figures[f"CSV of {kind}: time over that of a tenth the size"] = seconds[1] / seconds[0]
    return figures


def write_long(path: Path, lines: int, named: bool) -> tuple[int, int]:
    """Tidy counts cell by cell under names, or ratings in no order under numbers."""
    rng = np.random.default_rng(0)
    cells, gap = max(2, lines // ENTRIES_PER_CELL), GENES // ENTRIES_PER_CELL
    genes = rng.integers(gap, size=(cells, ENTRIES_PER_CELL)) + gap * np.arange(ENTRIES_PER_CELL)
    columns = np.repeat(np.arange(cells), ENTRIES_PER_CELL)
    frame = pd.DataFrame({"gene": genes.ravel(), "cell": columns})
    frame["count"] = rng.integers(1, 20, len(frame))
    if named:
        for key, count in [("gene", GENES), ("cell", cells)]:
            names = [f"{key}{number:05}" for number in range(count)]
            frame[key] = pd.Categorical.from_codes(frame[key], pd.Index(names))
    else:
        frame = frame.sample(frac=1, random_state=0)
    frame.to_csv(path, index=False)
    return frame["gene"].nunique(), cells


def long_tables(folder: Path, lines: int) -> dict[str, float]:
    """The peak of memory counts the file itself, which is mapped."""
    figures = {}
    path = folder / "long.csv"
    for kind in ["names", "shuffled numbers"]:
        shape = write_long(path, lines, named=kind == "names")
        seconds, peak = min(read_with_laros(path, shape) for _ in range(REPEATS))
        pandas = min(read_with_pandas(path, None) for _ in range(REPEATS))
        figures[f"long table of {kind}: seconds"] = seconds
        figures[f"long table of {kind}: time over that of pandas"] = seconds / pandas
        beyond = (peak - path.stat().st_size) / lines
        figures[f"long table of {kind}: bytes a line beyond the file"] = beyond
    return figures


def sparse_files(folder: Path, entries: int) -> dict[str, float]:
    """Counts in float32, with the genes of each cell in falling order as Cell Ranger has them."""
    rng = np.random.default_rng(0)
    cells, gap = max(1, entries // ENTRIES_PER_CELL), GENES // ENTRIES_PER_CELL
    genes = rng.integers(gap, size=(cells, ENTRIES_PER_CELL), dtype=np.int32)
    genes += gap * np.arange(ENTRIES_PER_CELL, dtype=np.int32)[::-1]
    counts = rng.integers(1, 20, genes.size, dtype=np.uint8).astype(np.float32)
    offsets = np.arange(cells + 1, dtype=np.int32) * ENTRIES_PER_CELL
    matrix = scipy.sparse.csc_matrix((counts, genes.ravel(), offsets), (GENES, cells))
    stored = counts.nbytes + genes.nbytes + offsets.nbytes
    writers: dict[str, Callable[[Path], object]] = {
        "npz": lambda path: scipy.sparse.save_npz(path, matrix, compressed=False),
        "h5ad": lambda path: anndata.AnnData(matrix.T).write_h5ad(path),
        "mtx": lambda path: scipy.io.mmwrite(path, matrix, field="integer"),
        "mat": lambda path: scipy.io.savemat(path, {"X": matrix}),
    }
    figures = {}
    for ending, write in writers.items():
        path = folder / f"counts.{ending}"
        write(path)
        seconds, peak = read_with_laros(path, (GENES, cells))
        path.unlink()
        figures[f"sparse .{ending}: seconds"] = seconds
        figures[f"sparse .{ending}: peak memory over the stored matrix"] = peak / stored
    return figures


def run(megabytes: float = 100, entries: int = 10_000_000) -> dict[str, float]:
    """The figures for tables of `megabytes`, and for long tables and sparse files of `entries`."""
    with tempfile.TemporaryDirectory() as folder:
        figures = tables(Path(folder), megabytes) | long_tables(Path(folder), entries)
        return figures | sparse_files(Path(folder), entries)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=float, default=100, help="the size of the tables")
    parser.add_argument("--entries", type=int, default=10_000_000, help="of the sparse matrices")
    for name, figure in run(**vars(parser.parse_args())).items():
        print(f"{name:<62}{figure:8.2f}")
