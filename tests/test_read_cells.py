"""Single-cell and microbiome files: which part is read, and what is known about its lines."""

import json
import re

import anndata
import h5py
import laros
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
import single_cell as cells
import zarr
from formats import WRITERS
from sample import COLUMNS, GENES, SAMPLES, A, entries
from single_cell import IDS


@pytest.fixture
def written(tmp_path):
    def write(name):
        WRITERS[name](tmp_path / name)
        return tmp_path / name

    return write


def assert_is_sample(table, values=A, genes=GENES):
    np.testing.assert_array_equal(entries(table), values)
    assert (list(table.row_labels), list(table.column_labels)) == (genes, SAMPLES)


@pytest.mark.parametrize("name", ["10x-antibodies", "10x-antibodies.h5"])
def test_other_types_of_feature_are_left_out_until_asked_for(name, written):
    path = written(name)
    (note,) = laros.read(path).notes
    assert '"Antibody Capture" (2)' in note and "feature_types" in note
    antibodies = laros.read(path, feature_types="antibody")
    assert_is_sample(antibodies, np.full((2, COLUMNS), 900), ["CD0", "CD1"])
    both = ["Gene Expression", "Antibody Capture"]
    for options in [{"feature_types": "all"}, {"feature_types": both}, {"as_is": True}]:
        assert list(laros.read(path, **options).row_labels) == ["CD0", "CD1", *GENES]
    with pytest.raises(ValueError, match='no feature has the type "Peaks"'):
        laros.read(path, feature_types="Peaks")


def test_an_anndata_keeps_its_mixed_features_with_a_note(tmp_path):
    counts, _, names, types = cells.features(2)
    genes = pd.DataFrame({"feature_types": types}, names)
    anndata.AnnData(counts.T, pd.DataFrame(index=SAMPLES), genes).write_h5ad(tmp_path / "x.h5ad")
    table = laros.read(tmp_path / "x.h5ad")
    assert table.shape == counts.shape and "the rows mix" in table.notes[0]
    assert_is_sample(laros.read(tmp_path / "x.h5ad", feature_types="gene"))


@pytest.mark.parametrize("name", ["10x-3", "10x-2", "10x-geo", "kallisto", "parse"])
def test_any_file_of_a_trio_stands_for_all_three(name, written):
    for file in written(name).iterdir():
        if "names" not in file.name:
            assert_is_sample(laros.read(file))


def test_a_prefix_chooses_one_sample_of_a_folder(tmp_path):
    cells.write_10x_folder(tmp_path, prefix="GSM1_wt_")
    cells.write_10x_folder(tmp_path, prefix="GSM12_ko_", antibodies=1)
    for prefix in ["GSM1", "GSM1_", "GSM1_wt", "GSM1_wt_"]:
        assert laros.read(tmp_path / prefix, feature_types="all").shape == A.shape
    with pytest.raises(ValueError, match="several matrices"):
        laros.read(tmp_path)
    with pytest.raises(FileNotFoundError):
        laros.read(tmp_path / "GSM")


def test_several_matrices_of_kallisto_share_their_lists(tmp_path):
    cells.write_kallisto(tmp_path / "nac", [".mature", ".nascent"])
    with pytest.raises(ValueError, match="several matrices"):
        laros.read(tmp_path / "nac")
    assert_is_sample(laros.read(tmp_path / "nac/cells_x_genes.mature.mtx"))


@pytest.mark.parametrize("name", ["10x-3", "10x-3.h5", "kallisto", "parse", "cells.loom"])
def test_genes_can_go_by_their_ids(name, written):
    assert_is_sample(laros.read(written(name), name_column="id"), genes=IDS)


def test_the_lengths_of_the_lists_decide_the_orientation(written):
    folder = written("10x-2")
    scipy.io.mmwrite(folder / "matrix.mtx", sp.coo_array(A.T))
    assert_is_sample(laros.read(folder))
    (folder / "barcodes.tsv").write_text("only\n")
    with pytest.raises(ValueError, match="the file lists 24 names, but the matrix has 10 rows"):
        laros.read(folder)


def test_a_parse_folder_as_it_is_has_cells_as_rows(written):
    np.testing.assert_array_equal(entries(laros.read(written("parse"), as_is=True)), A.T)


@pytest.mark.parametrize(
    "name", ["parse", "kallisto/cells_x_genes.mtx", "10x-antibodies", "anndata-0.7.h5ad"]
)
def test_a_result_of_the_file_as_it_is_opens_with_no_flag(name, written, laros_cli, tmp_path):
    """Results of the first release were made so, and do not say it."""
    written(name.split("/")[0])
    laros.extract(tmp_path / name, 1, as_is=True).save(stored := tmp_path / "result.json")
    record = json.loads(stored.read_text())
    del record["input"]["options"]["as_is"]
    stored.write_text(json.dumps(record))
    for command in ["report", "apply"]:
        done = laros_cli(command, stored, tmp_path / name)
        assert done.returncode == 0, done.stderr


def test_the_raw_matrix_of_an_old_anndata_has_its_own_genes(written):
    assert_is_sample(laros.read(written("anndata-0.6.h5ad"), layer="raw"), 2 * A, IDS)


def test_a_layer_of_a_loom_file_can_be_chosen(written):
    path = written("cells.loom")
    assert laros.read(path).notes == ['read matrix; layer can choose "spliced"']
    assert_is_sample(laros.read(path, layer="spliced"), 2 * A)


@pytest.mark.parametrize(("density", "is_sparse"), [(0.02, True), (0.5, False)])
def test_a_large_loom_file_of_mostly_zeros_becomes_sparse(density, is_sparse, tmp_path):
    values = (np.random.default_rng(0).random((2100, 2048)) < density) * np.float32(3)
    cells.write_loom(tmp_path / "x.loom", values)
    table = laros.read(tmp_path / "x.loom")
    assert sp.issparse(table.data) == is_sparse
    np.testing.assert_array_equal(entries(table), values)


def test_a_modality_other_than_rna_has_to_be_chosen(written, tmp_path):
    path = written("cells.h5mu")
    assert laros.read(path).notes == ['read the modality "rna"; modality can choose "prot"']
    assert laros.read(path, modality="prot").shape == (2, COLUMNS + 1)
    cells.write_mudata(path, "atac")
    with pytest.raises(ValueError, match='"atac", "prot"; choose one with modality'):
        laros.read(path)
    assert_is_sample(laros.read(path, modality="atac"))


def test_a_column_that_cannot_be_read_does_not_fail_the_file(written):
    path = written("csr.h5ad")
    with h5py.File(path, "a") as file:
        file["obs"].attrs["column-order"] = ["absent", "short", "kind", "complex"]
        file["obs/short"], file["obs/complex"] = [1], np.ones(COLUMNS, complex)
        file["obs/kind/codes"][0] = 9
    assert_is_sample(laros.read(path))
    assert laros.read(path).column_annotations == {}


def listed(annotations):
    return {name: list(values) for name, values in annotations.items()}


KIND, DEPTH = {"kind": cells.KINDS}, {"depth": list(cells.DEPTHS)}
TAXONOMY = {"taxonomy": ["; ".join(it) for it in cells.TAXA]}
TYPES = {"id": IDS, "feature_type": ["Gene Expression"] * len(A)}
ANNOTATIONS = {
    "csr.h5ad": ({}, KIND),
    "anndata-0.6.h5ad": ({}, KIND | DEPTH),
    "anndata-0.7.h5ad": ({}, KIND),
    "cells.h5mu": ({}, KIND | DEPTH),
    "cells.loom": ({"Accession": IDS}, KIND | DEPTH),
    "sparse.biom": (TAXONOMY, KIND | DEPTH),
    "hdf5.biom": (TAXONOMY, KIND | DEPTH),
    "10x-antibodies": (TYPES, {}),
    "10x-antibodies.h5": (TYPES, {}),
    "parse": (
        {"id": IDS, "genome": ["hg38"] * len(A)},
        KIND | {"tscp_count": list(map(str, cells.DEPTHS))},
    ),
}


@pytest.mark.parametrize("name", ANNOTATIONS)
def test_what_a_file_knows_of_its_lines_comes_with_them(name, written):
    table = laros.read(written(name))
    assert (listed(table.row_annotations), listed(table.column_annotations)) == ANNOTATIONS[name]


def test_every_type_of_column_in_obs_is_an_annotation(tmp_path):
    obs = {
        "category": pd.Categorical(["T", None, "B"], ["T", "B", "unused"]),
        "cluster": pd.Categorical([10, 2, 10]),
        "text": ["x", "y", "é"],
        "nullable text": pd.array(["x", None, "z"], "string"),
        "flag": [True, False, True],
        "nullable flag": pd.array([False, None, True], "boolean"),
        "count": np.array([1, 2, 3], "u2"),
        "nullable count": pd.array([1, None, 3], "Int32"),
        "share": np.array([0.5, np.nan, 1], "f4"),
    }
    with anndata.settings.override(allow_write_nullable_strings=True):
        anndata.AnnData(A[:3], pd.DataFrame(obs, list("abc"))).write_h5ad(
            tmp_path / "x.h5ad", convert_strings_to_categoricals=False
        )
    found = listed(laros.read(tmp_path / "x.h5ad").column_annotations)
    assert list(found) == list(obs)
    expected = [["T", None, "B"], ["10", "2", "10"], ["x", "y", "é"], ["x", None, "z"]]
    expected += [["True", "False", "True"], ["False", None, "True"]]
    expected += [[1, 2, 3], [1, np.nan, 3], [0.5, np.nan, 1]]
    np.testing.assert_equal(list(found.values()), expected)


def converted(path):
    """Runs the line of Python that the refusal of `path` gives, and reads what that wrote."""
    with pytest.raises(ValueError, match="this is a Zarr store") as refusal:
        laros.read(path)
    line = str(refusal.value).split("convert it with ")[1].replace("NAME", "counts")
    exec(line, {"anndata": anndata, "numpy": np, "zarr": zarr})
    return laros.read(re.search(r'"([^"]*\.(h5ad|npy))"', line)[1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [2, 3])
def test_the_line_that_is_given_for_zarr_converts_it(version, tmp_path):
    with anndata.settings.override(zarr_write_format=version):
        cells.annotated(sp.csr_matrix(A.T)).write_zarr(tmp_path / "cells")
    assert_is_sample(converted(tmp_path / "cells"))
    zarr.save_array(tmp_path / "array", A, zarr_format=version)
    zarr.save_group(tmp_path / "group", counts=A, zarr_format=version)
    with zarr.storage.ZipStore(tmp_path / "packed.zip", mode="w") as store:
        zarr.create_array(store, data=A, zarr_format=version)
    for name in ["array", "group", "packed.zip"]:
        np.testing.assert_array_equal(converted(tmp_path / name).data, A)
