"""Each step against exact arithmetic, in every form of storage and over the range of doubles.

A step is seen through what is proved about its result. At a large θ the optimum is (1 + θ)/|a| for
the largest entry a, and ‖A‖_F is stored with every extraction.
"""

import decimal
from decimal import Decimal

import dask
import dask.array as da
import laros
import numpy as np
import pytest
import scipy.sparse as sp

MATRICES = {
    "close together": [[1000.0001, 1000.0002, 1000.0004], [0, 1, 3]],
    "an ulp apart": [[1e15, 1e15 + 0.125, 1e15 + 0.375], [0, 0, 2]],
    "rows apart": [[1, 2, 0], [1e-170, 2e-170, 5e-170]],
    "entries apart": [[1e170, 1e-170, 0], [3e-170, 0, 1]],
    "columns apart": [[1, 1e-170, 4e170], [0, 3e-170, 1e170]],
    "at the ends": [[1e280, 3e280, 0], [2e-300, 0, 7e-300]],
    "constant": [[0.1, 0.1, 0.1], [0, 1, 5]],
}
FORMS = {
    "dense": np.asarray,
    "by rows": sp.csr_array,
    "by columns": sp.csc_array,
    "dask": lambda matrix: da.from_array(matrix, chunks=(1, 2)),
}


def mean(line):
    return sum(line) / len(line)


def variance(line):
    return mean([(a - mean(line)) ** 2 for a in line]) if len(set(line)) > 1 else Decimal(0)


def columns(rows):
    return list(zip(*rows, strict=True))


def tfidf(rows):
    weights = [1 + (Decimal(1 + len(row)) / (1 + sum(a != 0 for a in row))).ln() for row in rows]
    weighted = columns(
        [[weight * a for a in row] for weight, row in zip(weights, rows, strict=True)]
    )
    return columns([[a / sum(b * b for b in line).sqrt() for a in line] for line in weighted])


def contrast(rows):
    totals = [sum(column) for column in columns(rows)]
    median = sorted(totals)[1]
    roots = [[(a * median / t).sqrt() for a, t in zip(row, totals, strict=True)] for row in rows]
    variances = [variance(row) for row in roots]
    quiet = Decimal("0.03") * sum(v * v for v in variances) / sum(variances)
    scales = [1 / (1 + v / quiet).sqrt().sqrt() for v in variances]
    return [[s * (a - mean(row)) for a in row] for s, row in zip(scales, roots, strict=True)]


STEPS = {
    "log": lambda rows: [[(1 + a).ln() / Decimal(2).ln() for a in row] for row in rows],
    "center-rows": lambda rows: [[a - mean(row) for a in row] for row in rows],
    "scale-rows": lambda rows: [[a / (variance(row).sqrt() or 1) for a in row] for row in rows],
    "positive": lambda rows: rows,
    "binary": lambda rows: [[Decimal(a > 0) for a in row] for row in rows],
    "tfidf": tfidf,
}


def exactly(step, matrix):
    with decimal.localcontext(prec=700):
        rows = step([[Decimal(a) for a in row] for row in matrix])
        norm = sum(a * a for row in rows for a in row).sqrt()
    return np.array(rows, dtype=float), float(norm)


@pytest.fixture(autouse=True)
def chunks_stay_apart():
    with dask.config.set({"laros.gather-limit": 5, "scheduler": "sync"}):
        yield


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("step", STEPS)
def test_a_step_gives_what_exact_arithmetic_does(step, name):
    matrix = np.array(MATRICES[name], dtype=float)
    expected, norm = exactly(STEPS[step], matrix)
    for form, store in FORMS.items():
        result = laros.extract(store(matrix), 1, prepare=step, theta=1e4)
        assert result.norm == pytest.approx(norm, rel=1e-12, abs=0), form
        optimum = (1 + 1e4) / np.abs(expected).max()
        (feature,) = result.features
        assert feature.objective == pytest.approx(optimum, rel=1e-4, abs=0), form
        assert feature.lower_bound <= optimum * (1 + 1e-12), form


@pytest.mark.parametrize("name", [name for name in MATRICES if name != "an ulp apart"])
def test_contrast_gives_what_exact_arithmetic_does(name):
    matrix = np.array(MATRICES[name], dtype=float)
    expected, norm = exactly(contrast, matrix)
    for form, store in FORMS.items():
        result = laros.extract(store(matrix), 1, contrast=True, theta=1e4)
        assert result.norm == pytest.approx(norm, rel=1e-9, abs=0), form
        for feature in result.features:
            assert feature.lower_bound <= (1 + 1e4) / expected.max() * (1 + 1e-12), form


@pytest.mark.parametrize("form", FORMS)
def test_what_one_step_leaves_of_rounding_is_no_feature_after_the_next(form):
    random, store = np.random.default_rng(0), FORMS[form]
    for _ in range(5):
        u, v = random.integers(1, 12, 3), random.integers(1, 12, 4)
        # After tfidf, each of its rows is constant.
        matrix = store(np.outer(u, v).astype(float))
        for last in [], ["scale-rows"], ["binary"]:
            result = laros.extract(matrix, prepare=["tfidf", "center-rows", *last], theta=0.1)
            assert (result.features, result.stop) == ([], "nothing_left")
        assert laros.extract(matrix, 1, prepare="tfidf,scale-rows").norm == pytest.approx(2)
        matrix = store(np.outer(u, [1.0, 1, 0, 0, 0]))
        for steps in "scale-rows", "center-rows,scale-rows":
            result = laros.extract(matrix, prepare=steps, negative=True, theta=0.01)
            assert [feature.columns.tolist() for feature in result.features] == [[2, 3, 4]]


@pytest.mark.parametrize("spread", [1e-3, 1e-6, 1e-9, 1e-12])
@pytest.mark.parametrize("first", ["log", "tfidf"])
@pytest.mark.parametrize("second", ["center-rows", "scale-rows"])
def test_a_bound_allows_for_the_rounding_that_a_later_step_magnifies(first, second, spread):
    for seed in range(5):
        matrix = [[3], [7]] * (1 + spread * np.random.default_rng(seed).normal(size=(2, 4)))
        expected, _ = exactly(lambda rows: STEPS[second](STEPS[first](rows)), matrix)
        (feature,) = laros.extract(matrix, 1, prepare=[first, second], theta=1e6).features
        assert feature.lower_bound <= (1 + 1e6) / np.abs(expected).max() * (1 + 1e-12)
        assert feature.status == "certified" or spread < 1e-6


def test_a_row_too_faint_to_scale_is_refused():
    with pytest.raises(ValueError, match=r"row 0 .* varies by less"):
        laros.extract(np.array([[1, 2, 4], [1, 3, 9]]) * [[5e-324], [1]], prepare="scale-rows")


def test_a_sparse_variance_does_not_cancel():
    matrix = sp.csr_array(np.array(MATRICES["close together"]))
    solution = laros.solve(matrix, 0.5, prepare="scale-rows")
    assert solution.status == "certified"
    assert solution.lower_bound == pytest.approx(1.34e-7, rel=5e-3)


@pytest.mark.parametrize("store", [np.asarray, sp.csr_array])
def test_what_a_subtraction_leaves_of_rounding_is_no_feature(store):
    given = [
        [-4, 9, 14, -12, -20, -1],
        [-18, 63, 48, -34, -30, -27],
        [26, -99, -64, 42, 22, 47],
        [17, -72, -37, 21, -5, 38],
    ]
    random = np.random.default_rng(0)
    products = [
        random.integers(-9, 10, (5, 2)) @ random.integers(-9, 10, (2, 7)) for _ in range(40)
    ]
    for number, matrix in enumerate(np.array(m, dtype=float) for m in [given, *products]):
        result = laros.extract(store(matrix), 20, remove="subtract", theta=1e-4)
        assert result.stop == "nothing_left"
        assert number > 0 or len(result.features) == 2
        assert all(np.abs(feature.u).max() > 1e-11 for feature in result.features)
        np.testing.assert_allclose(result.apply(store(matrix)), result.factors()[1], atol=1e-5)


def test_a_faint_block_beside_a_subtracted_one_is_still_found():
    matrix = np.kron(np.diag([1e30, 1.0]), np.ones((3, 3)))
    result = laros.extract(matrix, remove="subtract", theta=0.1)
    assert [feature.rows.tolist() for feature in result.features] == [[0, 1, 2], [3, 4, 5]]
