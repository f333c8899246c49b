"""AnnData in and out."""

import anndata
import dask
import dask.array as da
import laros
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from planting import assert_planted, planted

GENES, CELLS = [f"gene {k}" for k in range(60)], [f"cell {k}" for k in range(40)]


def cells(store=np.asarray):
    names = {"obs": pd.DataFrame(index=CELLS), "var": pd.DataFrame(index=GENES)}
    return anndata.AnnData(store(planted().T.astype(np.float32)), **names)


def in_chunks(x):
    return da.from_array(x, chunks=(25, 35)).map_blocks(sp.csr_matrix)


@pytest.mark.parametrize("store", [np.asarray, sp.csr_matrix, sp.csc_array, in_chunks])
def test_genes_are_rows_and_names_are_kept(store):
    with dask.config.set({"laros.gather-limit": 1000, "scheduler": "sync"}):
        result = laros.extract(cells(store), 2)
    assert_planted(result)
    assert result.features[1].row_labels.tolist() == GENES[30:42]
    assert result.features[1].column_labels.tolist() == CELLS[20:28]


@pytest.mark.parametrize("store", [np.asarray, sp.csr_matrix])
def test_a_written_file_loads_by_path_or_backed(tmp_path, store):
    cells(store).write_h5ad(tmp_path / "cells.h5ad")
    for data in (tmp_path / "cells.h5ad", anndata.read_h5ad(tmp_path / "cells.h5ad", backed="r")):
        result = laros.extract(data, 2)
        assert_planted(result)
        assert (result.row_labels.tolist(), result.column_labels.tolist()) == (GENES, CELLS)


def test_a_layer_or_raw_stands_in_for_x():
    adata = cells()
    adata.raw, adata.layers["counts"] = adata.copy(), adata.X.copy()
    adata.X[:] = 0
    assert_planted(laros.extract(adata, layer="counts"))
    assert laros.extract(adata[:, :7], layer="raw").row_labels.tolist() == GENES
    with pytest.raises(ValueError, match=r"no layer 'spliced'.*\['counts'\]"):
        laros.extract(adata, layer="spliced")


def test_annotations_survive_a_file(tmp_path):
    adata = cells(sp.csr_matrix)
    result = laros.extract(adata, 2, theta=["auto", 0.2])
    result.annotate(adata)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    again, (u, v) = anndata.read_h5ad(tmp_path / "cells.h5ad"), result.factors()
    np.testing.assert_array_equal(again.obsm["X_laros"], v)
    np.testing.assert_array_equal(again.varm["laros"], u)
    assert list(again.uns["laros"]["status"]) == [feature.status for feature in result.features]


def test_annotations_follow_the_names():
    adata = cells()
    result = laros.extract(adata[::-1, 3:], 2)
    result.annotate(adata, key="parts")
    assert np.flatnonzero(adata.varm["parts"][:, 0]).tolist() == list(range(5, 20))
    assert np.flatnonzero(adata.obsm["X_parts"][:, 0]).tolist() == list(range(3, 13))
    laros.extract(adata, 1, transpose=True).annotate(adata)
    assert np.flatnonzero(adata.obsm["X_laros"]).tolist() == list(range(3, 13))

    stranger = anndata.AnnData(np.ones((40, 57)))
    with pytest.raises(ValueError, match="cannot be matched"):
        result.annotate(stranger)
    assert not stranger.obsm and not stranger.uns
