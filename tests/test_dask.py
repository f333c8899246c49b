"""Dense, sparse and chunked forms of one matrix give the same features."""

import dask
import dask.array as da
import laros
import numpy as np
import pytest
import scipy.sparse as sp
from planting import assert_planted, assert_same_features, planted, supports

LIMIT = 5000
SETTINGS = [
    {},
    {"theta": [0.1, 0.3]},
    {"remove": "subtract"},
    {"negative": 15, "theta": 0.2},
    {"prepare": ["log", "tfidf"]},
    {"prepare": ["center-rows", "scale-rows"], "remove": "subtract", "theta": 0.1},
    {"prepare": ["positive", "binary"], "transpose": True},
]


@pytest.fixture(autouse=True)
def few_cells_at_a_time():
    """Keeps these small matrices in their chunks, and round trips cheap."""
    with dask.config.set({"laros.gather-limit": LIMIT, "scheduler": "sync"}):
        yield


def scattered(seed):
    """Sparse noise with three blocks at random places. Odd seeds have mixed signs and a hole."""
    random = np.random.default_rng(seed)
    shape = random.integers(90, 150, size=2)
    matrix = random.random(shape) * (random.random(shape) < 0.1)
    # The sizes differ, so that the blocks do not tie even in a binary matrix.
    rows, columns = (np.split(random.permutation(length), [18, 33, 45])[:3] for length in shape)
    for level, i, j in zip((9, 7, 5), rows, columns, strict=True):
        u, v = (random.uniform(0.8, 1.2, len(lines)) for lines in (i, j))
        signs = random.choice([-1, 1], len(i)) if seed % 2 else 1
        matrix[np.ix_(i, j)] += level * np.outer(u * signs, v)
    if seed % 2:
        matrix[rows[0][0], columns[0][0]] = np.nan
    return matrix


def unevenly(matrix, seed, store=np.asarray):
    """In chunks of random sizes, one of them empty and one a single line."""
    random = np.random.default_rng(seed)
    cuts = [sorted([0, 0, 1, *random.integers(length, size=2), length]) for length in matrix.shape]
    return da.from_array(matrix, chunks=[tuple(np.diff(at).tolist()) for at in cuts]).map_blocks(
        store
    )


@pytest.mark.parametrize("seed", range(2 * len(SETTINGS)))
def test_dense_sparse_and_chunked_forms_agree_while_the_core_may_be_gathered(seed):
    # No core takes in the empty row, so each is within a limit that the array is not.
    matrix, settings = np.pad(scattered(seed), [(0, 1), (0, 0)]), SETTINGS[seed // 2]
    if "log" in settings.get("prepare", []):
        matrix = np.abs(matrix)
    if "negative" in settings:
        matrix = 15 - matrix
    expected = laros.extract(matrix, 3, **settings)
    assert expected.features
    store = (np.asarray, sp.csr_array, sp.csc_matrix)[seed % 3]
    for form in (sp.csr_array(matrix), unevenly(matrix, seed, store)):
        with dask.config.set({"laros.gather-limit": matrix.size - 1}):
            result = laros.extract(form, 3, **settings)
        assert_same_features(result, expected)
        assert result.residual_norm == pytest.approx(expected.residual_norm)
        for ours, theirs in zip(result.features, expected.features, strict=True):
            assert ours.status == theirs.status


@pytest.mark.parametrize("seed", range(2))
def test_a_core_beyond_the_limit_still_gets_a_true_bound(seed):
    matrix = scattered(seed)
    with dask.config.set({"laros.gather-limit": 100}):
        result = laros.extract(unevenly(matrix, seed), 1, theta=0.1)
    assert_same_features(result, laros.extract(matrix, 1, theta=0.1))
    optimum = laros.solve(matrix, 0.1).objective
    assert optimum / 2 < result.features[0].lower_bound <= optimum


def test_only_the_chunks_of_a_support_are_read_and_no_more_than_the_limit_is_gathered():
    reads, gathered = [], []

    def watching(graph, keys, **options):
        answers = dask.get(graph, keys, **options)
        tasks = [task for key, task in graph.items() if key[0].startswith("laros-answer")]
        reads.append(len(tasks))
        if tasks[0].args[3] == b"\x03":  # The question that gathers.
            gathered.append(sum(map(len, answers)) / 8)
        return answers

    matrix = planted(shape=(300, 200))
    with dask.config.set(scheduler=watching):
        result = laros.extract(da.from_array(matrix, chunks=100), 2)
    assert_same_features(result, laros.extract(matrix, 2))
    assert min(reads) < max(reads) == 6
    assert 0 < max(gathered) <= 1.05 * LIMIT


def test_the_order_in_which_tasks_run_changes_no_bit():
    array = unevenly(scattered(0), 0)
    in_turn = laros.extract(array, 1)
    with dask.config.set(scheduler="threads"):
        assert laros.extract(array, 1).__getstate__() == in_turn.__getstate__()


@pytest.mark.parametrize("store", [np.asarray, sp.csr_array])
def test_an_array_within_the_limit_is_read_once(store):
    reads, matrix = [], planted()
    matrix[0, 0] = np.nan
    array = da.from_array(matrix, chunks=(25, 25))
    array = array.map_blocks(lambda chunk: reads.append(1) or store(chunk), meta=store(matrix))
    result = laros.extract(array)
    assert_planted(result)
    assert (len(reads), result.missing) == (6, 1)


def test_chunks_of_unknown_size_are_measured():
    array = da.from_array(planted(shape=(120, 80)), chunks=50)
    filtered = array[da.arange(120, chunks=50) < 110]
    result = laros.extract(filtered, 2)
    assert_planted(result)
    assert result.shape == (110, 80) and np.isnan(filtered.shape[0])


def test_the_estimator_fits_and_transforms_a_dask_array():
    samples = planted(shape=(120, 80)).T
    model, expected = laros.LAROS(2), laros.LAROS(2)
    significance = model.fit_transform(da.from_array(samples, chunks=70).map_blocks(sp.csr_array))
    np.testing.assert_allclose(significance, expected.fit_transform(samples), atol=1e-8)
    np.testing.assert_allclose(model.components_, expected.components_, atol=1e-6)
    with pytest.raises(ValueError, match="120 features"):
        model.transform(da.ones((80, 7)))


def test_solve_and_reports_take_a_dask_array(tmp_path):
    matrix = planted(shape=(120, 80))
    solution = laros.solve(unevenly(matrix, 0), 0.2)
    assert solution.status == "certified"
    assert solution.objective == pytest.approx(laros.solve(matrix, 0.2).objective)
    result = laros.extract(unevenly(matrix, 0), 1)
    result.save(tmp_path)
    assert supports(laros.load(tmp_path)) == supports(result)


def test_a_solver_that_needs_the_whole_matrix_is_refused():
    with pytest.raises(ValueError, match="120 × 80 cells.*gather-limit allows 5000"):
        laros.solve(da.ones((120, 80)), 0.1, solver="dual-ppa")


def test_a_fault_in_a_chunk_reaches_the_caller():
    ones, meta = da.ones((120, 80), chunks=50), np.empty((0, 0))
    with pytest.raises(ZeroDivisionError):
        laros.extract(ones.map_blocks(lambda _: 1 // 0, meta=meta))
    with pytest.raises(ValueError, match="not what its Dask array declares"):
        laros.extract(ones.map_blocks(lambda chunk: chunk[1:], meta=meta))
    ones[70, 60] = np.inf
    with pytest.raises(ValueError, match="row 70, column 60"):
        laros.extract(ones)
