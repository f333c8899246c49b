"""One extraction on a loopback Dask cluster, with its round trips and traffic counted."""

import resource
import time
from typing import Any

import dask
import dask.array as da
import laros
import numpy as np
from distributed import Client, LocalCluster

SHAPE, CHUNKS, FEATURES = (4000, 16_000), (2000, 4000), 2


def _chunk(block_id: tuple[int, int]) -> Any:
    """Unit noise, with a block of 60 × 200 in the first chunk and a smaller one in the last."""
    chunk = np.random.default_rng(block_id).standard_normal(CHUNKS, dtype=np.float32)
    if block_id in ((0, 0), (1, 3)):
        chunk[: 60 - 20 * block_id[0], :200] += 4
    return chunk


def run(contrast: bool) -> dict[str, Any]:
    grid = da.core.normalize_chunks(CHUNKS, SHAPE)
    array = da.map_blocks(_chunk, chunks=grid, meta=np.empty((0, 0), np.float32))
    facts = {"trips": 0, "chunk_reads": 0, "received": 0}
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(dashboard_address=None, **options) as cluster, Client(cluster) as client:

        def counted(graph: Any, keys: Any, **options: Any) -> Any:
            answers = client.get(graph, keys, **options)
            facts["trips"] += 1
            facts["chunk_reads"] += sum(str(key[0]).startswith("laros-answer") for key in graph)
            facts["received"] += sum(map(len, answers))
            return answers

        array, start = array.persist(), time.perf_counter()
        with dask.config.set(scheduler=counted):
            found = laros.extract(array, FEATURES, contrast=contrast)
        seconds = time.perf_counter() - start
    return {
        **facts,
        "seconds": seconds,
        "passes": facts["chunk_reads"] / array.npartitions,
        "sizes": [(len(feature.rows), len(feature.columns)) for feature in found.features],
        "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
    }
