"""The matrices that are timed: public data sets, and seeded random ones."""

from pathlib import Path
from typing import Any

import laros
import numpy as np
from numpy.typing import NDArray

from .measure import public

#: The rows and columns of the block in `wide`, and the rows of the block in `counts`.
WIDE_ROWS, WIDE_COLUMNS = range(1000, 101_000, 5000), range(500, 20_500, 1000)
COUNTS_ROWS = range(0, 800, 20)
#: `counts` has this many rows, one entry in each stripe of rows, and its block in every nth column.
GENES, STRIPE, EVERY = 5000, 20, 100
#: How the names of the labelled sets begin.
LABELLED = ("sc_", "text_", "img_", "eco_")


def load(name: str) -> Any:
    """A matrix in float64, with samples as columns."""
    random = np.random.default_rng(0)
    if name == "frey sample":
        frey = load("frey")
        rows, columns = (
            random.choice(560, 200, replace=False),
            random.choice(1965, 400, replace=False),
        )
        return frey[np.ix_(np.sort(rows), np.sort(columns))]
    if name == "gaussian":
        return random.normal(size=(100, 100))
    if name == "binary":
        return (random.random((100, 100)) < 0.3).astype(float)
    if name == "planted":
        matrix = random.normal(size=(1500, 1200))
        for k in range(10):
            matrix[150 * k : 150 * k + 50 + 5 * k, 120 * k : 120 * k + 40] += 3
        return matrix
    if name.endswith(" dense"):
        return load(name.removesuffix(" dense")).toarray()
    if name.startswith(LABELLED):
        return _labelled(name).samples.T
    return laros.read(public(f"{name}.mat"), transpose=name == "classic").data


def for_nmf(name: str) -> Any:
    """Samples × variables: a labelled set as people prepare it, and any other clipped at zero."""
    if name.startswith(LABELLED):
        return _labelled(name).for_nmf()
    samples = load(name).T
    return np.maximum(samples, 0) if samples.min() < 0 else samples


def _labelled(name: str) -> Any:
    from .labelled import Labelled  # It brings SciPy, which would count in every case's memory.

    return Labelled.load(name)


def save_cells(folder: str, count: int) -> None:
    """The arrays of `count` blood cells, each with Poisson counts around those of a real one."""
    real, random = _labelled("sc_pbmc3k").samples, np.random.default_rng(0)
    parts: dict[str, list[Any]] = {"values": [], "genes": [], "lengths": []}
    for first in range(0, count, 10_000):
        drawn = real[random.integers(real.shape[0], size=min(10_000, count - first))]
        drawn.data = random.poisson(drawn.data).astype(np.float32)
        drawn.eliminate_zeros()
        parts["values"].append(drawn.data)
        parts["genes"].append(drawn.indices.astype(np.int32))
        parts["lengths"].append(np.diff(drawn.indptr))
    for name, arrays in parts.items():
        np.save(Path(folder, f"{name}.npy"), np.concatenate(arrays))
    np.save(Path(folder, "shape.npy"), [real.shape[1], count])


def load_cells(folder: str) -> Any:
    import scipy.sparse

    names = ("values", "genes", "lengths", "shape")
    values, genes, lengths, shape = (np.load(Path(folder, f"{name}.npy")) for name in names)
    offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    return scipy.sparse.csc_array((values, genes, offsets), tuple(shape))


def save_wide(path: str) -> None:
    """200,000 × 36,000, with two million entries in (0, 1) and a block of 20 × 20 in (2, 3)."""
    import scipy.sparse

    random, shape = np.random.default_rng(0), (200_000, 36_000)
    block = np.ravel_multi_index(np.ix_(WIDE_ROWS, WIDE_COLUMNS), shape).ravel()
    noise = np.setdiff1d(random.choice(shape[0] * shape[1], 2_000_000, replace=False), block)
    values = np.concatenate([random.random(len(noise)), 2 + random.random(len(block))])
    places = np.unravel_index(np.concatenate([noise, block]), shape)
    scipy.sparse.save_npz(path, scipy.sparse.csr_array((values, places), shape), compressed=False)


def is_wide_block(feature: dict[str, Any]) -> bool:
    return (feature["rows"], feature["columns"]) == (list(WIDE_ROWS), list(WIDE_COLUMNS))


def save_counts(folder: str, entries: int) -> None:
    """The arrays of a float32 CSC matrix that grows as single-cell data does, by its columns."""
    random, shape = np.random.default_rng(0), (entries * STRIPE // GENES, GENES // STRIPE)
    rows = random.integers(STRIPE, size=shape, dtype=np.int32)
    rows[::EVERY, : len(COUNTS_ROWS)] = 0
    rows += np.arange(0, GENES, STRIPE, dtype=np.int32)
    values = random.random(shape, dtype=np.float32)
    values[::EVERY, : len(COUNTS_ROWS)] += 4
    np.save(Path(folder, "rows.npy"), rows.ravel())
    np.save(Path(folder, "values.npy"), values.ravel())


def load_counts(folder: str) -> Any:
    import scipy.sparse

    values, rows = (np.load(Path(folder, name)) for name in ("values.npy", "rows.npy"))
    offsets = np.arange(0, len(values) + 1, GENES // STRIPE, dtype=np.int32)
    return scipy.sparse.csc_array((values, rows, offsets), (GENES, len(offsets) - 1))


def purities(features: list[list[int]]) -> list[tuple[int, int]]:
    """For each list of Classic's documents, how many are of its commonest class, and of any."""
    import scipy.io

    classes: NDArray[Any] = scipy.io.loadmat(public("classic.mat"))["classid"].ravel().astype(int)
    return [(int(np.bincount(classes[members]).max()), len(members)) for members in features]
