"""Centring and the negative leave a sparse matrix sparse, and give what its dense copy gives."""

import dask
import dask.array as da
import laros
import numpy as np
import pytest
import scipy.sparse as sp
from planting import assert_same_features, supports

BLOCKS = [(range(10, 50), range(100, 160)), (range(300, 330), range(700, 740))]


def with_blocks(shape, entries):
    """Scattered entries below 1, and the `BLOCKS` well above them."""
    random = np.random.default_rng(0)
    matrix = sp.coo_array(
        (random.random(entries), random.integers(shape, size=(entries, 2)).T), shape
    )
    for (rows, columns), level in zip(BLOCKS, (9, 6), strict=True):
        at = np.reshape(np.meshgrid(rows, columns), (2, -1))
        matrix += sp.coo_array((random.uniform(level, level + 1, at.shape[1]), at), shape)
    return sp.csr_array(matrix)


# Each half has too many cells to be filled in.
MATRIX = with_blocks((1100, 2000), 20_000)
SETTINGS = [
    {"prepare": "center-rows"},
    {"prepare": "log,center-rows,scale-rows", "theta": 0.1},
    {"prepare": "center-rows,positive"},
    {"prepare": "center-rows", "remove": "subtract"},
    {"prepare": "center-rows", "contrast": True},
    {"negative": 1, "theta": 0.3},
]


@pytest.mark.parametrize("settings", SETTINGS)
def test_it_has_the_features_and_the_proofs_of_the_dense_matrix(settings):
    expected = laros.extract(MATRIX.toarray(), 2, **settings)
    assert len(expected.features) == 2
    for form in (MATRIX, MATRIX.tocsc()):
        result = laros.extract(form, 2, **settings)
        assert_same_features(result, expected)
        assert result.residual_norm == pytest.approx(expected.residual_norm)
        np.testing.assert_allclose(result.apply(form), expected.apply(MATRIX.toarray()), atol=1e-6)
        for ours, theirs in zip(result.features, expected.features, strict=True):
            assert ours.lower_bound <= theirs.objective * (1 + 1e-12)
            assert ours.status == theirs.status or "contrast" in settings


@pytest.mark.parametrize("settings", [SETTINGS[0], SETTINGS[4]])
def test_so_have_its_chunks(settings):
    array = da.from_array(MATRIX, chunks=(1100, 1000))
    with dask.config.set({"laros.gather-limit": 10**6, "scheduler": "sync"}):
        result = laros.extract(array, 2, **settings)
    assert_same_features(result, laros.extract(MATRIX, 2, **settings))


def test_its_bound_from_products_is_that_of_the_dense_matrix():
    dense, sparse = (
        laros.extract(form, 2, theta=0.1, prepare="center-rows", proof="quick").features
        for form in (MATRIX.toarray(), MATRIX)
    )
    for ours, theirs in zip(sparse, dense, strict=True):
        assert ours.lower_bound == pytest.approx(theirs.lower_bound, rel=1e-5)


@pytest.mark.parametrize("contrast", [False, True])
def test_a_matrix_of_480_gigabytes_is_centred_and_reported(contrast, tmp_path):
    matrix = with_blocks((200_000, 300_000), 50_000)
    result = laros.extract(matrix, 2, prepare="center-rows", contrast=contrast)
    assert supports(result) == [(list(rows), list(columns)) for rows, columns in BLOCKS]
    assert "drawn without the matrix" in result.report(tmp_path / "page.html").read_text()
