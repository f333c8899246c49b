"""Frames of other libraries than pandas, sparse types, and numbers that do not fit a double."""

import datetime

import anndata
import dask.array as da
import dask.dataframe as dd
import laros
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp
import sparse
from planting import assert_planted, planted

COLUMNS = {"a": [1, None, 3], "b": [0.5, 1.5, 2.5], "c": [True, False, True]}
VALUES = [[1, 0.5, 1], [np.nan, 1.5, 0], [3, 2.5, 1]]
LIBRARIES = [pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch, pd.DataFrame]


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_frame_gives_its_numbers_and_headings(library):
    table = laros.Table(library({"gene": list("xyz"), **COLUMNS}), name_column="gene")
    np.testing.assert_array_equal(table.data, VALUES)
    assert (list(table.row_labels), list(table.column_labels)) == (list("xyz"), list("abc"))


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_date_is_never_data(library):
    frame = library({**COLUMNS, "day": [datetime.date(2020, 1, day) for day in (1, 2, 3)]})
    with pytest.raises(TypeError, match="drop_columns='day'"):
        laros.Table(frame)
    np.testing.assert_array_equal(laros.Table(frame, drop_columns="day").data, VALUES)


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_estimator_reads_a_frame_as_a_table_does(library):
    model = laros.LAROS(1, theta=0.1).fit(library(COLUMNS))
    expected = laros.LAROS(1, theta=0.1).fit(VALUES)
    np.testing.assert_allclose(model.components_, expected.components_)
    np.testing.assert_allclose(model.transform(library(COLUMNS)), expected.transform(VALUES))
    assert list(model.feature_names_in_) == list(model.result_.row_labels) == list("abc")
    times = [datetime.datetime(2020, 1, day) for day in (1, 2, 3)]
    with pytest.raises(TypeError, match="'day' holds times"):
        model.fit(library({**COLUMNS, "day": times}))


@pytest.mark.parametrize("convert", [pa.Table.from_pandas, lambda it: dd.from_pandas(it, 2)])
def test_a_frame_made_from_pandas_keeps_its_index(convert):
    frame = pd.DataFrame(VALUES, list("xyz"), list("abc"), dtype=float)
    pd.testing.assert_frame_equal(laros.Table(convert(frame)).to_frame(), frame)
    assert list(laros.LAROS(1, theta=0.1).fit(convert(frame)).result_.column_labels) == list("xyz")


def test_the_estimator_keeps_a_frame_of_narrow_types_in_single_precision():
    frame = pd.DataFrame(planted().T, dtype="f4").astype({0: "i1"})
    assert laros.LAROS(1).fit_transform(frame).dtype == np.float32


def test_the_estimator_takes_pydata_sparse():
    assert_planted(laros.LAROS(2).fit(sparse.GCXS.from_numpy(planted().T)).result_)


@pytest.mark.parametrize("kind", ["coo", "gcxs", "dok"])
def test_every_format_of_pydata_sparse_is_a_matrix(kind):
    assert_planted(laros.extract(sparse.COO(planted()).asformat(kind), 2))


def test_a_sparse_array_filled_with_another_number_is_refused():
    with pytest.raises(ValueError, match="filled with 1"):
        laros.Table(sparse.COO.from_numpy(np.eye(3), fill_value=1))


@pytest.mark.parametrize("transpose", [False, True])
def test_a_table_follows_a_sparse_matrix_that_is_changed_in_place(transpose):
    matrix = sp.csr_array(planted().T + 0.25 if transpose else planted() + 0.25)
    table = laros.Table(matrix, transpose=transpose)
    matrix.data[matrix.data < 5] = 0
    matrix.eliminate_zeros()
    expected = laros.extract(matrix.copy(), 2, transpose=transpose).factors()
    for found, factor in zip(laros.extract(table, 2).factors(), expected, strict=True):
        np.testing.assert_array_equal(found, factor)


def test_the_layer_x_is_x():
    np.testing.assert_array_equal(
        laros.Table(anndata.AnnData(planted().T), layer="X").data, planted()
    )


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        lambda it: np.array(it, dtype=np.uint64),
        lambda it: np.array(it, dtype=object),
        lambda it: sp.csr_array(np.array(it)),
        lambda it: da.from_array(np.array(it), chunks=1),
        lambda it: da.from_array(np.array(it), chunks=1).map_blocks(sp.csr_array),
        lambda it: pd.DataFrame(it).astype({0: float}),
        lambda it: pl.DataFrame(it, orient="row"),
        lambda it: pl.DataFrame(it, orient="row").cast(pl.Int128),
        lambda it: [[1.5, it[0][1]], it[1]],
    ],
)
def test_a_whole_number_that_is_rounded_gives_a_warning(form):
    with pytest.warns(UserWarning, match="rounded 1 whole number beyond"):
        laros.Table(form([[1, 2**53 + 1], [3, 2**60]]))
    assert not laros.Table(form([[1, 2**53], [3, 2**60]])).notes
    with pytest.warns(UserWarning, match="rounded 1 whole number beyond") as caught:
        laros.LAROS(1, theta=0.1).fit(form([[1, 2**53 + 1], [3, 2**60]]))
    assert len(caught) == 1
