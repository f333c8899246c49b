"""What the command says about a file, and the flags that choose among its contents."""

import datetime
import json

import anndata
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from PIL import Image

# Exactly rank one, so that the one feature gives the whole matrix back.
A = np.outer([4, 5, 6], [10, 11, 12, 13]).astype(float)


@pytest.fixture
def read(laros_cli):
    """Returns the result and what was said on standard error."""

    def run(*arguments):
        done = laros_cli("extract", *arguments, "-k", 1, "--theta", 1e-3, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), done.stderr

    return run


@pytest.fixture
def refusal(laros_cli):
    """Returns the error for bad data, which names the file."""

    def run(path, *flags):
        done = laros_cli("extract", path, *flags)
        assert (done.returncode, done.stdout) == (1, "")
        assert path.name in done.stderr
        return done.stderr

    return run


def matrix(result):
    (feature,) = result["features"]
    return pytest.approx(np.outer(feature["u"], feature["v"]))


@pytest.mark.parametrize(
    ("name", "said", "row", "column"),
    [
        ("frey.mat", "560 rows × 1965 columns", None, None),
        ("cbcl.mat", "361 rows × 2429 columns", None, None),
        ("swimmer.mat", '1024 rows × 256 columns, MATLAB variable "Y", images', None, None),
        ("noisy_swimmer.mat", "1024 rows × 256 columns", None, None),
        ("classic.mat", '7094 rows × 41681 columns, MATLAB variable "X", sparse', None, None),
        ("golub.txt", "1868 rows × 72 columns, tab-separated, header and 1 label column", 0, 1),
        ("khan.txt", "1069 rows × 83 columns", 0, 1),
        ("alizadeh.txt", "2093 rows × 62 columns", 0, 1),
        ("yeast_cdc15.csv", "1086 rows × 24 columns, tab-separated, header and 2 label", 1, 2),
    ],
)
def test_public_data_needs_no_flags(name, said, row, column, data, laros_cli):
    done = laros_cli("extract", data / name, "-k", 1, "--theta", 5, "--json")
    assert done.stderr.startswith(f"{name}: {said}")
    if row is not None:
        cells = pd.read_csv(data / name, sep="\t", header=None, dtype=str, na_filter=False)
        result = json.loads(done.stdout)
        assert result["row_labels"] == list(cells.iloc[1:, row].str.strip())
        assert result["column_labels"] == list(cells.iloc[0, column:])


@pytest.mark.parametrize("name", ["two.mat", "two.npz"])
def test_one_of_several_matrices_must_be_chosen(name, read, refusal, tmp_path):
    path, arrays = tmp_path / name, {"train": A, "test": 2 * A.T}
    scipy.io.savemat(path, arrays) if name == "two.mat" else np.savez(path, **arrays)
    assert "train (3 × 4), test (4 × 3); choose one with --variable" in refusal(path)
    assert 'is named "rest"' in refusal(path, "--variable", "rest")
    assert matrix(read(path, "--variable", "test")[0]) == 2 * A.T


def test_one_of_several_sheets_must_be_chosen(read, refusal, tmp_path):
    path = tmp_path / "two.xlsx"
    with pd.ExcelWriter(path) as writer:
        pd.DataFrame(A).to_excel(writer, sheet_name="Before")
        pd.DataFrame(2 * A).to_excel(writer, sheet_name="After")
    assert '"Before", "After"; choose one with --sheet' in refusal(path)
    assert matrix(read(path, "--sheet", "After")[0]) == 2 * A
    assert matrix(read(path, "--sheet", 1)[0]) == A


def write_sheet(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def test_a_gene_that_became_a_date_stays_a_label(read, tmp_path):
    rows = [["gene", "a", "b"], [datetime.date(2020, 9, 2), 1.125, "2,25"], [7105, "1,5", 3]]
    result, _ = read(write_sheet(tmp_path / "dates.xlsx", rows))
    assert result["row_labels"] == ["2020-09-02", "7105"]
    assert matrix(result) == np.array([[1.125, 2.25], [1.5, 3]])


def test_a_bad_cell_of_a_sheet_is_named(read, refusal, tmp_path):
    rows = [["gene", "a", "b"], ["x", 1, 2], ["y", 3, "oops"]]
    assert 'sheet "Sheet", cell C3: "oops"' in refusal(write_sheet(tmp_path / "text.xlsx", rows))
    rows[2] = ["y", "=B2*2", 4]
    assert "1 formula had no stored result" in read(write_sheet(tmp_path / "sum.xlsx", rows))[1]


def test_layers_and_raw_counts_can_be_chosen(read, refusal, tmp_path):
    path = tmp_path / "cells.h5ad"
    cells = anndata.AnnData(A, var=pd.DataFrame(index=pd.Index(list("wxyz"), name="symbol")))
    cells.layers["spliced"] = sp.csr_matrix(2 * A)
    cells.raw = cells
    cells[:, :2].copy().write_h5ad(path)
    assert '--layer can choose "spliced", "raw"' in read(path)[1]
    assert matrix(read(path, "--layer", "spliced")[0]) == 2 * A.T[:2]
    assert read(path, "--layer", "raw")[0]["row_labels"] == list("wxyz")
    assert 'there is no layer "counts"' in refusal(path, "--layer", "counts")


def test_names_from_before_anndata_0_7_are_read(read, tmp_path):
    with h5py.File(tmp_path / "old.h5ad", "w") as file:
        file["X"] = A
        file["obs"] = np.array([(it, 1) for it in "abc"], [("index", "S4"), ("batch", "i1")])
        file["var"] = np.array([(it,) for it in "wxyz"], [("index", "S1")])
    result, _ = read(tmp_path / "old.h5ad")
    assert (result["row_labels"], result["column_labels"]) == (list("wxyz"), list("abc"))


def test_booleans_are_zeros_and_ones(read, tmp_path):
    lit = np.outer([1, 0, 1], [0, 1, 1, 1]).astype(bool)
    np.save(tmp_path / "dense.npy", lit)
    scipy.io.savemat(tmp_path / "dense.mat", {"X": lit})
    scipy.io.savemat(tmp_path / "sparse.mat", {"X": sp.csc_array(lit)})
    sp.save_npz(tmp_path / "sparse.npz", sp.csr_array(lit))
    anndata.AnnData(lit.T).write_h5ad(tmp_path / "dense.h5ad")
    for path in tmp_path.iterdir():
        (feature,) = read(path)[0]["features"]
        assert (feature["rows"], feature["columns"]) == ([0, 2], [1, 2, 3])
        assert feature["u"] == pytest.approx([1, 1])


def test_arrays_that_are_not_real_and_finite_are_refused(refusal, tmp_path):
    np.save(tmp_path / "complex.npy", 1j * A)
    assert "the array is complex" in refusal(tmp_path / "complex.npy")
    scipy.io.savemat(tmp_path / "complex.mat", {"Z": 1j * A})
    assert 'variable "Z": the array is complex' in refusal(tmp_path / "complex.mat")
    np.save(tmp_path / "objects.npy", A.astype(object))
    assert "pickled" in refusal(tmp_path / "objects.npy")
    np.save(tmp_path / "infinite.npy", np.where(A == 60, np.inf, A))
    assert "row 2, column 3: the value is infinite" in refusal(tmp_path / "infinite.npy")
    np.save(tmp_path / "none.npy", A[:0])
    assert "the matrix is empty" in refusal(tmp_path / "none.npy")


def test_a_size_that_cannot_be_true_is_refused(refusal, tmp_path):
    with (tmp_path / "huge.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    assert "needs 8000000000000 bytes" in refusal(tmp_path / "huge.npy")
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("unwritten", (10**4, 10**4), "f8", chunks=True)
        file.create_dataset("vast", (10**7, 10**7), "f8", chunks=True)
    assert "claims 800000000 bytes" in refusal(tmp_path / "huge.h5", "--variable", "unwritten")
    assert "would need 800.0 TB" in refusal(tmp_path / "huge.h5", "--variable", "vast")


def test_a_file_large_enough_to_be_mapped_is_read(read, tmp_path):
    shape = (8200, 2048)
    mapped = np.lib.format.open_memmap(tmp_path / "large.npy", "w+", "f4", shape)
    mapped[-3:, -4:] = A
    mapped.flush()
    result, _ = read(tmp_path / "large.npy")
    assert result["features"][0]["rows"] == [8197, 8198, 8199]
    assert matrix(result) == A


def save_image(path, levels):
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.asarray(levels, "u1")).save(path)


def test_images_come_in_natural_order_and_strays_are_noted(read, tmp_path):
    names = ["s2/2.png", "s2/10.pgm", "s10/1.bmp", "s10/2.jpg"]
    for name, level in zip(names, [50, 60, 70, 80], strict=True):
        save_image(tmp_path / name, np.full((2, 3), level))
    (tmp_path / "README").write_text("faces")
    (tmp_path / "s2" / "._2.png").write_text("what macOS leaves behind")
    result, said = read(tmp_path)
    assert result["column_labels"] == names
    assert result["image"] == {"height": 2, "width": 3, "order": "columns"}
    assert matrix(result) == np.tile([50, 60, 70, 80], (6, 1))
    assert 'skipped 1 file that held no image: "README"' in said


def test_levels_keep_the_scale_of_their_file(read, tmp_path):
    save_image(tmp_path / "1.png", [[[200, 100, 50]]])
    (tmp_path / "2.pgm").write_text("P2\n1 1\n100\n99\n")
    (tmp_path / "3.pgm").write_text("P2\n1 1\n1000\n333\n")
    grey = Image.open(tmp_path / "1.png").convert("L").getpixel((0, 0))
    assert matrix(read(tmp_path)[0]) == np.array([[grey, 99, 333]])


def test_a_truncated_photograph_is_not_filled_up_with_grey(refusal, tmp_path):
    path = tmp_path / "noise.jpg"
    save_image(path, np.random.default_rng(0).integers(0, 255, (64, 64)))
    path.write_bytes(path.read_bytes()[:-500])
    assert "noise.jpg: the image is truncated" in refusal(tmp_path)


def test_an_image_of_another_size_is_named(read, refusal, tmp_path):
    for name, size in [("a.png", (8, 6)), ("b.png", (4, 3)), ("c.png", (4, 3))]:
        save_image(tmp_path / name, np.full(size, 90))
    said = refusal(tmp_path)
    assert "a.png: the image is 8 × 6" in said and "--resize 4x3" in said
    assert matrix(read(tmp_path, "--resize", "4x3")[0]) == np.full((12, 3), 90)


@pytest.mark.parametrize(("order", "flattening"), [("rows", "C"), ("columns", "F")])
def test_the_order_of_pixels_is_the_smoother_one(order, flattening, read, tmp_path):
    path = tmp_path / "images.npy"
    image = np.outer(2 + np.sin(np.arange(9) / 3), 2 + np.cos(np.arange(7) / 2))
    np.save(path, np.outer(image.ravel(flattening), [1, 2]))
    assert read(path, "--image-shape", "9x7")[0]["image"]["order"] == order
    assert (
        read(path, "--image-shape", "9x7", "--pixel-order", "rows")[0]["image"]["order"] == "rows"
    )
