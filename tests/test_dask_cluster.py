"""Extraction on a real cluster of two worker processes, which these tests start on loopback."""

import os
import signal
import threading
from contextlib import contextmanager
from functools import partial

import dask
import dask.array as da
import laros
import numpy as np
import psutil
import pytest
import scipy.sparse as sp
from distributed import Client, LocalCluster
from planting import assert_planted, assert_same_features, counts, planted

MEMORY_LIMIT = 300_000_000


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        memory_limit=MEMORY_LIMIT,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path_factory.mktemp("workers"),
    )
    with cluster, Client(cluster) as client:
        yield client


@contextmanager
def growth():
    """Yields a list of samples of how much this process has grown, in bytes."""
    process, done, samples = psutil.Process(), threading.Event(), []
    before = process.memory_info().rss

    def watch():
        while not done.wait(0.01):
            samples.append(process.memory_info().rss - before)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()


def lose_a_worker(client, monkeypatch, at_trip):
    """Kills one of the client's workers during that round trip. Returns the process ids of both."""
    client.wait_for_workers(2)
    workers, trips, get = set(client.run(os.getpid).values()), [], client.get

    def losing_a_worker(graph, keys, **options):
        futures = get(graph, keys, sync=False, **options)
        trips.append(None)
        if len(trips) == at_trip:
            os.kill(min(workers), signal.SIGKILL)
        return client.gather(futures)

    monkeypatch.setattr(client, "get", losing_a_worker)
    return workers


def test_a_contrast_survives_the_loss_of_a_worker(client, monkeypatch):
    matrix = counts().to_numpy()
    array = da.from_array(matrix, chunks=tuple(n // 2 for n in matrix.shape))
    workers = lose_a_worker(client, monkeypatch, at_trip=30)
    with dask.config.set({"laros.gather-limit": matrix.size // 2}):
        result = laros.extract(array.map_blocks(sp.csr_array), 2, contrast=True)
    assert len(workers & set(client.run(os.getpid).values())) == 1
    assert len(result.features) == 2
    assert_same_features(result, laros.extract(matrix, 2, contrast=True))


def test_persisted_sparse_chunks_give_the_features_found_in_memory(client):
    matrix = planted(shape=(150, 100))
    array = da.from_array(matrix, chunks=((10, 140), (7, 93))).map_blocks(sp.csr_array)
    with dask.config.set({"laros.gather-limit": 5000}):
        result = laros.extract(array.persist(), 1, theta=0.2)
    assert_same_features(result, laros.extract(matrix, 1, theta=0.2))
    assert any(key.startswith("laros-answer") for key in client.cluster.scheduler.task_prefixes)


def test_a_matrix_beyond_each_workers_memory_survives_the_loss_of_one(
    client, tmp_path, monkeypatch
):
    paths = [tmp_path / f"{k}.npy" for k in range(8)]
    random = np.random.default_rng(0)
    for path in paths:
        chunk = random.random((800, 6400)) - 0.5
        if path == paths[0]:
            chunk[:60, :40] += planted()
        np.save(path, chunk)
    load = dask.delayed(partial(np.load, mmap_mode="r"))
    array = da.concatenate([da.from_delayed(load(path), chunk.shape, float) for path in paths])
    assert array.nbytes > MEMORY_LIMIT

    workers = lose_a_worker(client, monkeypatch, at_trip=5)
    with dask.config.set({"laros.gather-limit": 2**20}), growth() as grown:
        result = laros.extract(array, 2)

    assert len(workers & set(client.run(os.getpid).values())) == 1
    assert max(grown) < array.nbytes / 3
    assert_planted(result)
    assert_same_features(result, laros.extract(np.concatenate(list(map(np.load, paths))), 2))
