"""A Dask array as the core's matrix: each question of the solvers becomes one graph.

The core writes the questions and reads the answers (crates/laros-py/src/chunks). This module only
lays out the tasks: one for each chunk that is asked, and a tree that joins their answers. The
shape of the tree depends on the chunks alone, so sums come out the same on any cluster.
"""

import math
import uuid
from typing import Any

import numpy as np

from . import _core
from ._arrays import as_scipy, borrow, check_dimensions, is_sparse, real, rounded
from ._extras import require

#: The most cells that the client fetches at once, unless Dask's setting `laros.gather-limit` says
#: otherwise. It trades the client's memory against round trips and the tightness of bounds.
GATHER_LIMIT = 2**22
#: Answers joined by one task. It trades a worker's memory against the number of tasks.
FAN_IN = 8


def reach(array: Any, transpose: bool) -> _core.Matrix:
    """The core's handle on `array`, or on its transpose."""
    check_dimensions(array.shape)
    if math.isnan(array.size):
        array = array.copy().compute_chunk_sizes()
    limit = int(require("dask").config.get("laros.gather-limit", GATHER_LIMIT))
    if limit < 1:
        raise ValueError(f"laros.gather-limit must be at least 1, not {limit}")
    if array.size <= limit:
        whole = borrow(_fetch(array))
        return whole.transposed() if transpose else whole
    chunks = Chunks(array, transpose)
    return _core.Matrix.chunked(chunks.heights, chunks.widths, limit, chunks.run)


def rounded_in(array: Any) -> int:
    """`rounded` for all the chunks. Only whole numbers of 64 bits cost a pass."""
    if array.dtype.kind not in "iu" or array.dtype.itemsize < 8:
        return 0
    dask = require("dask")
    return int(sum(dask.compute(*map(dask.delayed(rounded), array.to_delayed().flat))))


def _fetch(array: Any) -> Any:
    """A small array in one piece, and sparse if its chunks are."""
    (blocks,) = require("dask").compute(array.to_delayed().tolist())
    if any(is_sparse(block) for row in blocks for block in row):
        blocks = [
            [as_scipy(block) if is_sparse(block) else block for block in row] for row in blocks
        ]
        return require("scipy.sparse").bmat(blocks, format="csr")
    return np.block([[real(block) for block in row] for row in blocks])


class Chunks:
    """The chunks of an array that are not empty, by their row and column in the matrix."""

    def __init__(self, array: Any, transpose: bool) -> None:
        # The graph of a persisted array may name its chunks without keeping them alive.
        self._array = array
        self._transpose = transpose
        blocks = array.to_delayed()
        self._graph = dict(blocks[0, 0].__dask_graph__())
        blocks = blocks[np.ix_(*(np.flatnonzero(lengths) for lengths in array.chunks))]
        self._blocks = blocks.T if transpose else blocks
        sides = array.chunks[::-1] if transpose else array.chunks
        self.heights, self.widths = ([int(n) for n in lengths if n] for lengths in sides)

    def run(
        self,
        question: bytes,
        row_strips: list[bytes],
        column_strips: list[bytes],
        groups: list[list[tuple[int, int]]],
    ) -> list[bytes]:
        """Puts `question` to the chunks of each group, and returns each group's joined answer."""
        spec, graph, trip = require("dask.task_spec"), dict(self._graph), uuid.uuid4().hex

        def add(name: str, function: Any, *arguments: Any) -> Any:
            key = (f"laros-{name}-{trip}", len(graph))
            graph[key] = spec.Task(key, function, *arguments)
            return spec.TaskRef(key)

        # As tasks of their own, strips travel once to a worker, not once with each chunk.
        rows = [add("strip", bytes, strip) for strip in row_strips]
        columns = [add("strip", bytes, strip) for strip in column_strips]
        keys = []
        for group in groups:
            answers = []
            for i, j in group:
                chunk = spec.TaskRef(self._blocks[i, j].key)
                shape = (self.heights[i], self.widths[j])
                arguments = (chunk, self._transpose, shape, question, rows[i], columns[j])
                answers.append(add("answer", _answer, *arguments))
            while len(answers) > 1:
                starts = range(0, len(answers), FAN_IN)
                answers = [add("join", _join, *answers[at : at + FAN_IN]) for at in starts]
            keys.append(answers[0].key)
        get = require("dask.base").get_scheduler(collections=[self._array])
        return list(get(graph, keys))


def _answer(
    chunk: Any,
    transpose: bool,
    shape: tuple[int, int],
    question: bytes,
    rows: bytes,
    columns: bytes,
) -> bytes:
    matrix = borrow(chunk).transposed() if transpose else borrow(chunk)
    if matrix.shape != shape:
        raise ValueError(f"a chunk of the shape {chunk.shape} is not what its Dask array declares")
    return _core.answer(matrix, question, rows, columns)


def _join(*answers: bytes) -> bytes:
    """`_core.join`, under a name by which any pickler finds it."""
    return _core.join(*answers)
