"""What contrast finds, what it proves, and when it stops."""

import cvxpy as cp
import dask
import dask.array as da
import laros
import numpy as np
import pytest
import scipy.sparse as sp
from planting import assert_same_features, supports

CELLS = [range(first, first + 40) for first in (0, 40, 80)]


def drawn(seed, fold=1, shape=(600, 300), spread=0.6):
    """Counts of unequal depth. Thirty genes are raised by `fold` in each set of `CELLS`."""
    random = np.random.default_rng(seed)
    levels = np.exp(random.normal(-0.5, 1.2, shape[0]))
    rates = np.outer(levels, np.exp(random.normal(0, spread, shape[1])))
    for number, cells in enumerate(CELLS):
        rates[30 * number : 30 * number + 30, cells.start : cells.stop] *= fold
    return random.poisson(rates).astype(float)


def two_blocks(seed):
    random, table = np.random.default_rng(seed), np.zeros((20, 10))
    table[:10, :5], table[10:, 5:] = random.poisson(2, (2, 10, 5))
    return table


def jaccards(result, truths):
    found = [set(feature.columns) for feature in result.features[: len(truths)]]
    return [max(len(f & set(t)) / len(f | set(t)) for f in found) for t in truths]


def chunked(matrix):
    return da.from_array(matrix, chunks=tuple(length // 2 + 7 for length in matrix.shape))


def optimum(residual, theta):
    x = cp.Variable(residual.shape, nonneg=True)
    objective = cp.Minimize(cp.normNuc(x) + theta * cp.sum(x))
    problem = cp.Problem(objective, [cp.sum(cp.multiply(residual, x)) == 1])
    problem.solve(solver=cp.CLARABEL)
    assert problem.status == cp.OPTIMAL
    return problem.value


def residuals(matrix, result):
    """What each feature of `result` was found in, from the stored baseline."""
    baseline, (batch,) = result.baseline, result.baseline["batches"]
    if baseline["total"] is not None:
        shares = matrix * baseline["total"] / np.nansum(matrix, axis=0)
        matrix = np.array(baseline["scales"])[:, None] * np.sqrt(shares)
    residual = matrix - np.array(batch["means"])[:, None]
    for u, v in zip(*(factor.T for factor in result.factors()), strict=True):
        yield np.nan_to_num(residual)
        residual = residual - np.outer(u, v - v.mean())


@pytest.mark.parametrize("seed", range(5))
def test_planted_programmes_come_first_and_at_most_one_more_follows(seed):
    result = laros.extract(drawn(seed, fold=5), contrast=True)
    assert min(jaccards(result, CELLS)) >= 0.9
    assert len(result.features) <= 4 and result.stop == "noise"


@pytest.mark.parametrize("shape", [(600, 300), (3000, 8), (40, 1500), (20, 10)])
def test_unequal_depth_is_no_structure(shape):
    results = [laros.extract(drawn(seed, 1, shape, 0.9), contrast=True) for seed in range(10)]
    assert sum(bool(result.features) for result in results) <= 1


def test_rows_that_were_shuffled_on_their_own_have_no_feature():
    tables = (np.random.default_rng(seed).permuted(drawn(seed, 8), axis=1) for seed in range(10))
    assert sum(bool(laros.extract(table, contrast=True).features) for table in tables) <= 1


@pytest.mark.parametrize("contrast", [False, True])
def test_a_small_clean_table_gives_both_of_its_blocks(contrast):
    for seed in range(30):
        result = laros.extract(two_blocks(seed), contrast=contrast)
        assert len(result.features) >= 2, seed
        assert min(jaccards(result, [range(5), range(5, 10)])) >= 0.8, seed


@pytest.mark.parametrize("missing", [False, True])
def test_dense_sparse_and_dask_agree_and_threads_change_no_byte(missing, tmp_path):
    matrix = drawn(0, fold=5)
    if missing:
        matrix[np.random.default_rng(0).random(matrix.shape) < 0.01] = np.nan
    expected = laros.extract(matrix, contrast=True, threads=1)
    assert min(jaccards(expected, CELLS)) >= 0.9
    for form in (sp.csr_array, sp.csc_array):
        assert_same_features(laros.extract(form(matrix), contrast=True), expected)
    with dask.config.set({"laros.gather-limit": 10_000, "scheduler": "sync"}):
        on_dask = laros.extract(chunked(matrix), contrast=True)
    assert_same_features(on_dask, expected)
    for ours, theirs in zip(on_dask.features, expected.features, strict=True):
        assert 0 < ours.lower_bound <= theirs.objective

    expected.save(tmp_path / "one.json")
    laros.extract(matrix, contrast=True, threads=3).save(tmp_path / "three.json")
    assert (tmp_path / "one.json").read_bytes() == (tmp_path / "three.json").read_bytes()


SMALL = {
    "signed": lambda random: random.normal(size=(9, 12)),
    "counts": lambda random: 1.0 * random.poisson(2, (11, 8)),
    "sparse": lambda random: np.eye(12, 9) + random.poisson(0.3, (12, 9)),
    "holed": lambda random: np.where(random.random((9, 9)) < 0.1, np.nan, random.random((9, 9))),
}


@pytest.mark.parametrize("theta", [0.02, 0.2, 3])
@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize("seed", range(2))
def test_bounds_and_solutions_agree_with_clarabel(seed, kind, theta):
    matrix = SMALL[kind](np.random.default_rng(seed))
    given = sp.csc_array(matrix) if kind == "sparse" else matrix
    for proof in ("quick", "auto", "full"):
        result = laros.extract(given, 3, contrast=True, theta=theta, proof=proof)
        optima = [optimum(residual, theta) for residual in residuals(matrix, result)]
        assert len(optima) == 3
        for feature, least in zip(result.features, optima, strict=True):
            assert 0 < feature.lower_bound <= least * (1 + 1e-6) <= feature.objective * (1 + 2e-6)
            is_optimal = feature.objective <= least * (1 + 5e-6)
            assert is_optimal or feature.status == "bounded"
            if proof == "full" and not is_optimal:
                assert feature.why_bounded in ("higher_rank", "better_block")

    solution = laros.solve(given, theta, contrast=True)
    assert solution.status == "certified"
    assert solution.objective == pytest.approx(optima[0], rel=1e-5)
    x, first = solution.block(), next(residuals(matrix, result))
    assert x.min() >= -1e-14 * x.max()
    assert np.sum(x * first[np.ix_(solution.rows, solution.columns)]) == pytest.approx(1)


@pytest.mark.parametrize("proof", ["quick", "auto"])
def test_rows_may_be_lowered_only_in_cells_that_are_not_stored(proof):
    matrix = 1 - np.kron(np.eye(3), np.ones((4, 3)))
    result = laros.extract(
        sp.csr_array(matrix), 1, contrast=True, negative=True, theta=0.2, proof=proof
    )
    (feature,) = result.features
    least = optimum(-next(residuals(matrix, result)), 0.2)
    assert not matrix[np.ix_(feature.rows, feature.columns)].any()
    assert 0 < feature.lower_bound <= least * (1 + 1e-6)
    assert feature.objective == pytest.approx(least, rel=1e-5)


def test_signed_data_loses_its_row_means_and_nothing_else():
    matrix = np.random.default_rng(0).normal(size=(60, 40)) + np.linspace(-1e6, 1e6, 60)[:, None]
    matrix[:15, :10] += 5
    result = laros.extract(matrix, contrast=True)
    residual = matrix - matrix.mean(axis=1, keepdims=True)
    assert supports(result) == [(list(range(15)), list(range(10)))]
    assert result.norm == pytest.approx(np.linalg.norm(residual), rel=1e-9)
    u, v = (factor[:, 0] for factor in result.factors())
    np.testing.assert_allclose(result.features[0].scores, u @ residual / (u @ u), atol=1e-8)
    left = np.linalg.norm(residual - np.outer(u, v - v.mean()))
    assert result.residual_norm == pytest.approx(left, rel=1e-9)
    assert supports(laros.extract(-matrix, contrast=True, negative=True)) == supports(result)


@pytest.mark.parametrize("missing", [0, 0.05])
def test_apply_gives_back_members_and_scores(missing):
    matrix = drawn(1, fold=5)
    matrix[np.random.default_rng(0).random(matrix.shape) < missing] = np.nan
    result = laros.extract(matrix, contrast=True)
    stored = np.column_stack([feature.scores for feature in result.features])
    np.testing.assert_allclose(result.apply(matrix), stored, atol=1e-10)
    significance = result.apply(matrix[:, 30:50], scores="significance")
    np.testing.assert_allclose(significance, result.factors()[1][30:50], atol=1e-10)


@pytest.mark.parametrize("scale", [1e-150, 1e150])
@pytest.mark.parametrize("shift", [0, -1])
def test_the_scale_changes_no_feature(scale, shift):
    matrix = drawn(2, fold=8) + shift
    expected = laros.extract(matrix, 3, contrast=True)
    result = laros.extract(matrix * scale, 3, contrast=True)
    assert supports(result) == supports(expected)
    assert [f.status for f in result.features] == [f.status for f in expected.features]


def test_empty_columns_and_constant_rows_change_no_feature():
    matrix = drawn(3, fold=6)
    assert (
        min(jaccards(laros.extract(np.pad(matrix, [(0, 9), (0, 60)]), contrast=True), CELLS)) == 1
    )
    padded = laros.extract(np.pad(matrix, [(0, 0), (0, 60)]), contrast=True)
    assert all(not feature.scores[300:].any() for feature in padded.features)
    signed = np.random.default_rng(0).normal(size=(50, 40))
    signed[:10, :8] += 6
    constant = np.vstack([signed, np.full((20, 40), 7.3)])
    assert supports(laros.extract(constant, contrast=True)) == [(list(range(10)), list(range(8)))]


@pytest.mark.parametrize("theta", ["auto", 0.1])
@pytest.mark.parametrize(
    "matrix",
    [
        np.arange(1.0, 9)[None, :],
        np.arange(-4.0, 9)[:, None],
        np.zeros((5, 6)),
        np.outer(np.arange(1, 31) / 7, np.arange(1, 21) / 3),
        np.outer(np.arange(-5, 25) / 7, np.ones(20)),
    ],
)
def test_columns_that_are_all_alike_leave_nothing(matrix, theta):
    result = laros.extract(matrix, contrast=True, theta=theta)
    assert (result.features, result.stop) == ([], "nothing_left")
    with pytest.raises(ValueError, match="no row differs"):
        laros.solve(matrix, 0.1, contrast=True)
