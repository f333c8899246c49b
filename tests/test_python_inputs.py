"""What `laros.extract` and `laros.solve` take, and what they refuse."""

import pickle
import tracemalloc

import laros
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from planting import assert_planted, assert_same_features, planted, supports

A = planted()


def frozen(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def in_records(array):
    records = np.zeros(array.shape, dtype=[("flag", "u1"), ("value", "f8")])
    records["value"] = array
    return records["value"]


def wide_indices(array):
    matrix = sp.csr_array(array)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix


def untidy(array):
    """Each cell, zero or not, stored as two halves, with the columns running backwards."""
    height, width = array.shape
    indices = np.tile(np.arange(width)[::-1], 2 * height)
    values = np.tile(array[:, ::-1] / 2, 2).ravel()
    return sp.csr_matrix((values, indices, 2 * width * np.arange(height + 1)), array.shape)


FORMS = {
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(np.repeat(a, 2, 0), 3, 1)[::2, ::3],
    "reversed": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "read-only": frozen,
    "misaligned": in_records,
    "list": np.ndarray.tolist,
    "frame": pd.DataFrame,
    "nullable frame": lambda a: pd.DataFrame(a).astype("Int64"),
    "mixed frame": lambda a: pd.DataFrame(a).astype({0: "int8", 1: object}),
    "sparse frame": lambda a: pd.DataFrame(a).astype(pd.SparseDtype(float, 0)),
    "table": laros.Table,
    "64-bit indices": wide_indices,
    "untidy": untidy,
    "sparse uint8": lambda a: sp.csc_array(a.astype(np.uint8)),
    **{kind: getattr(sp, kind) for kind in ("csr_matrix", "csc_array", "coo_array", "lil_matrix")},
    **{
        kind: lambda a, kind=kind: a.astype(kind)
        for kind in [
            "f2",
            "f4",
            ">f8",
            "g",
            "i1",
            "u1",
            "i2",
            ">u2",
            "i4",
            "u4",
            "l",
            "q",
            "u8",
            "O",
        ]
    },
}


def entries(data):
    """Bytes that change if an entry or its place does. A frame's pickle also shows its caches."""
    return data.to_csv() if isinstance(data, pd.DataFrame) else pickle.dumps(data)


@pytest.fixture(scope="module")
def expected():
    result = laros.extract(A, 2)
    assert_planted(result)
    return result


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_matrix_gives_its_features_and_is_left_unchanged(form, expected):
    data = FORMS[form](A)
    before = entries(data)
    assert_same_features(laros.extract(data, 2, remove="subtract"), expected)
    assert entries(data) == before


def test_booleans_and_broadcast_arrays_are_matrices():
    assert_planted(laros.extract(A > 5))
    repeated = np.broadcast_to(np.float32([0, 0, 3, 3]), (5, 4))
    assert supports(laros.extract(repeated)) == [([0, 1, 2, 3, 4], [2, 3])]


def test_a_memory_map_is_a_matrix(tmp_path, expected):
    np.save(tmp_path / "a.npy", A)
    assert_same_features(laros.extract(np.load(tmp_path / "a.npy", mmap_mode="r"), 2), expected)


@pytest.mark.parametrize(
    "form", ["fortran", "strided", "reversed", "u1", "f4", "frame", "csc_array"]
)
def test_numpy_makes_no_copy_of_data_that_can_be_read_in_place(form):
    data = FORMS[form](planted(shape=(1000, 500)))
    tracemalloc.start()
    laros.Table(data, transpose=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000  # A copy would take at least 500 kB.


def test_the_core_reads_the_callers_own_memory():
    matrix = np.zeros_like(A)
    table = laros.Table(matrix)
    matrix += A
    assert_planted(laros.extract(table))


def test_a_sparse_matrix_far_too_large_to_fill_is_never_filled():
    rows, columns = np.meshgrid(np.arange(10, 20) * 9000, np.arange(5) * 7000)
    matrix = sp.coo_array((np.full(50, 3.0), (rows.ravel(), columns.ravel())), (400_000, 300_000))
    assert supports(laros.extract(matrix)) == [(rows[0].tolist(), columns[:, 0].tolist())]
    with pytest.raises(MemoryError, match="960.0 GB"):
        laros.extract(matrix, prepare=["center-rows", "tfidf"])


def test_masked_cells_and_pandas_na_are_missing(expected):
    holes = np.zeros(A.shape, dtype=bool)
    holes[6, 4] = holes[50, 1] = True
    forms = [np.ma.array(A, mask=holes), pd.DataFrame(A).astype("Float64").mask(holes)]
    for data in [*forms, np.where(holes, np.nan, A)]:
        result = laros.extract(data, 2)
        assert (result.missing, supports(result)) == (2, supports(expected))


def test_a_stack_of_images_becomes_columns_as_in_the_command(tmp_path):
    stack = A.T.reshape(40, 10, 6)
    np.save(tmp_path / "stack.npy", stack)
    ours, read = laros.Table(stack), laros.read(tmp_path / "stack.npy")
    assert ours.image == read.image == (10, 6, "columns")
    np.testing.assert_array_equal(ours.data, read.data)


@pytest.mark.parametrize("order", ["rows", "columns"])
def test_the_order_of_pixels_is_guessed(order):
    y, x = np.mgrid[:12, :7]
    image = np.sin(y / 3) + np.cos(x / 2)
    columns = np.outer(image.ravel("C" if order == "rows" else "F"), [1, 2, 3])
    assert laros.Table(columns, image_shape=(12, 7)).image == (12, 7, order)


def test_read_gives_entries_labels_and_a_description(tmp_path):
    path = tmp_path / "genes.csv"
    path.write_text("gene;a;b\nx;1,5;2\ny;n.d.;4\n")
    table = pickle.loads(pickle.dumps(laros.read(path, missing="n.d.")))
    expected = pd.DataFrame([[1.5, 2.0], [np.nan, 4.0]], ["x", "y"], ["a", "b"])
    pd.testing.assert_frame_equal(table.to_frame(), expected)
    assert "genes.csv: 2 rows × 2 columns" in repr(table)


def test_a_sparse_file_is_read_as_sparse_and_a_path_is_a_matrix(tmp_path, expected):
    sp.save_npz(tmp_path / "a.npz", sp.csr_array(A.T))
    table = laros.read(tmp_path / "a.npz", transpose=True)
    np.testing.assert_array_equal(table.data.toarray(), A)
    np.testing.assert_array_equal(laros.Table(table, transpose=True).data.toarray(), A.T)
    assert_same_features(laros.extract(tmp_path / "a.npz", 2, transpose=True), expected)


def test_settings_may_be_numpy_values_or_written_as_for_the_command():
    settings = {"theta": ["auto", 0.25], "prepare": ["positive", "log"], "n_features": 2}
    forms = [
        {"theta": "auto,0.25", "prepare": "positive,log", "n_features": np.int8(2)},
        {**settings, "theta": ("auto", np.float32(0.25)), "negative": np.False_},
    ]
    for form in forms:
        assert laros.extract(A, **form).settings == laros.extract(A, **settings).settings
    assert laros.extract(A, 1, theta=np.array([1])).features[0].theta == 1
    assert laros.extract(A, 1, negative=30).negative == 30


def broken_sparse(index):
    matrix = wide_indices(A)
    matrix.indices[0] = index
    return matrix


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        (np.ones(5), ValueError, "reshape"),
        (np.ones((2, 2, 2, 2)), ValueError, "must be a matrix"),
        (np.ones((0, 3)), ValueError, "empty"),
        (sp.csr_array((3, 0)), ValueError, "empty"),
        ([[1, 2], [3]], ValueError, "inhomogeneous"),
        ([[1, np.inf]], ValueError, "row 0, column 1"),
        ([["a", "b"]], TypeError, "real numbers"),
        (A * 1j, TypeError, "real numbers"),
        (sp.csr_array(A * 1j), TypeError, "real numbers"),
        ({"a": 1}, TypeError, "real numbers"),
        (None, TypeError, "None"),
        (pd.DataFrame({"gene": ["x", "y"], "a": [1, 2]}), TypeError, r"set_index\('gene'\)"),
        (broken_sparse(40), ValueError, "column 40"),
        (broken_sparse(2**32), ValueError, "outside its shape"),
        ("no such file.csv", FileNotFoundError, "no such file.csv"),
    ],
)
def test_bad_data_is_refused_with_its_cause(data, error, words):
    for job in (laros.extract, lambda data: laros.solve(data, 0.1)):
        with pytest.raises(error, match=words):
            job(data)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("n_features", 0, ValueError),
        ("n_features", -1, ValueError),
        ("n_features", 2.5, TypeError),
        ("theta", 0, ValueError),
        ("theta", np.nan, ValueError),
        ("theta", "best", ValueError),
        ("theta", [], ValueError),
        ("prepare", "sqrt", ValueError),
        ("remove", "drop", ValueError),
        ("negative", "yes", ValueError),
        ("solver", 3, TypeError),
        ("tol", 2, ValueError),
        ("threads", 0, ValueError),
        ("image_shape", (7, 7), ValueError),
        ("pixel_order", "rows", ValueError),
        ("layer", "counts", TypeError),
        ("n_component", 3, TypeError),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, value, error):
    with pytest.raises(error, match=name):
        laros.extract(A, **{name: value})
