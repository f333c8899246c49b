"""Parquet and Arrow files: which columns are values, names and annotations."""

import datetime
import decimal

import laros
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest
from sample import FRAME, GENES, SAMPLES, A


@pytest.fixture(params=["parquet", "feather"])
def read(request, tmp_path):
    """Saves a frame or an Arrow table, and reads the file."""

    def save_and_read(frame, **options):
        table = pa.Table.from_pandas(frame) if isinstance(frame, pd.DataFrame) else frame
        is_parquet = request.param == "parquet"
        write = pyarrow.parquet.write_table if is_parquet else pyarrow.feather.write_feather
        write(table, tmp_path / "table")
        return laros.read(tmp_path / "table", **options)

    return save_and_read


N = len(A)
INDEXES = {
    "counting": (pd.RangeIndex(N), None),
    "range": (pd.RangeIndex(5, 5 + 2 * N, 2), [str(5 + 2 * i) for i in range(N)]),
    "large ids": (
        pd.Index([2**60 + i**2 for i in range(N)]),
        [str(2**60 + i**2) for i in range(N)],
    ),
    "fractions": (pd.Index(np.arange(N) + 0.5, name="nm"), [f"{i}.5" for i in range(N)]),
    "dates": (pd.date_range("2020-01-01", periods=N), [f"2020-01-{i + 1:02}" for i in range(N)]),
    "categories": (pd.CategoricalIndex(GENES), GENES),
    "levels": (pd.MultiIndex.from_arrays([GENES, [7] * N]), [f"{it} 7" for it in GENES]),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_the_index_of_pandas_names_the_rows_and_is_never_data(kind, read):
    index, names = INDEXES[kind]
    table = read(FRAME.set_axis(index))
    np.testing.assert_array_equal(table.data, A)
    assert (table.row_labels is None) if names is None else list(table.row_labels) == names
    assert (list(table.column_labels), table.notes) == (SAMPLES, [])


def test_every_type_of_number_is_read_and_a_null_is_missing(read):
    types = [
        pa.type_for_alias(it)
        for it in ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8"]
    ]
    columns = {str(it): pa.array([3 + k, None, k % 4]).cast(it) for k, it in enumerate(types)}
    columns["flag"] = pa.array([True, None, False])
    columns["price"] = pa.array([decimal.Decimal("1.10"), None, decimal.Decimal("-0.07")])
    expected = [[*range(3, 14), 1, 1.1], [np.nan] * 13, [*np.arange(11) % 4, 0, -0.07]]
    np.testing.assert_array_equal(read(pa.table(columns)).data, expected)


def test_times_and_categories_are_never_data(read):
    others = {
        "day": datetime.date(2020, 1, 2),
        "when": pd.Timestamp("2020-01-02 03:04", tz="Europe/Oslo"),
        "took": pd.Timedelta("1h"),
        "batch": pd.Categorical(["x", None] * (N // 2)),
        "list": [[1, 2]] * N,
    }
    table = read(FRAME.assign(**others))
    np.testing.assert_array_equal(table.data, A)
    assert {name: list(it[:2]) for name, it in table.row_annotations.items()} == {
        "day": ["2020-01-02"] * 2,
        "when": ["2020-01-02 02:04:00"] * 2,
        "batch": ["x", None],
    }
    assert table.notes == ['skipped 2 columns of neither numbers nor text: "took", "list"']


def test_a_table_of_lists_is_refused_with_advice(read):
    with pytest.raises(ValueError, match='spread "vector" over columns'):
        read(pa.table({"name": GENES, "vector": list(A)}))


def test_a_wide_table_keeps_the_order_of_its_columns(read):
    values = np.random.default_rng(0).random((5, 700))
    np.testing.assert_array_equal(read(pd.DataFrame(values).add_prefix("S")).data, values)


def test_a_tall_table_is_read_across_its_batches(tmp_path):
    values = np.random.default_rng(0).integers(0, 50, (70_000, 4))
    frame = pl.DataFrame(values).with_columns(name=pl.format("gene {}", pl.int_range(len(values))))
    frame.write_parquet(tmp_path / "parquet", row_group_size=30_000)
    frame.to_pandas().to_feather(tmp_path / "feather")
    for path in tmp_path.iterdir():
        table = laros.read(path)
        np.testing.assert_array_equal(table.data, values)
        assert list(table.row_labels) == frame["name"].to_list()


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_strings_in_a_delta_encoding_are_read(encoding, version, tmp_path):
    names = [f"gene {i**3}" for i in range(700)]
    fields = [pa.field("name", pa.string(), nullable=False), ("note", pa.string())]
    schema = pa.schema([*fields, ("none", pa.string()), ("x", pa.float64())])
    columns = [names, [None, *names[1:]], [None] * 700, np.random.default_rng(0).random(700)]
    pyarrow.parquet.write_table(
        pa.table(columns, schema=schema),
        tmp_path / "table",
        column_encoding=dict.fromkeys(["name", "note", "none"], encoding),
        use_dictionary=False,
        data_page_version=version,
    )
    table = laros.read(tmp_path / "table")
    assert list(table.row_labels) == names
    assert list(table.row_annotations["note"]) == columns[1]


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_split_numbers_are_read_with_their_nulls(version, tmp_path):
    numbers = np.random.default_rng(0).normal(size=(701, 3)).astype("f4")
    gaps = [numbers[:, 0] > 9, numbers[:, 1] > 1, np.arange(701) < 300]
    kinds = [pa.float64(), pa.float32(), pa.float64()]
    columns = [pa.array(x, kind, gap) for x, kind, gap in zip(numbers.T, kinds, gaps, strict=True)]
    options = {"use_dictionary": False, "use_byte_stream_split": True, "data_page_version": version}
    pyarrow.parquet.write_table(pa.table(columns, list("abc")), tmp_path / "table", **options)
    expected = np.where(np.transpose(gaps), np.nan, numbers)
    np.testing.assert_array_equal(laros.read(tmp_path / "table").data, expected)


@pytest.mark.parametrize(
    ("use_dictionary", "encodings", "words"),
    [(False, (0, 8), "header is wrong"), (True, (8, 9), "too few numbers")],
)
def test_a_page_in_another_encoding_than_it_says_is_refused(
    use_dictionary, encodings, words, tmp_path
):
    table, path = pa.table({"x": [0.5, 1.5, 2.5]}), tmp_path / "table"
    pyarrow.parquet.write_table(table, path, use_dictionary=use_dictionary, compression=None)
    # The header of the data page: three values, and their encoding.
    true, false = (bytes([0x2C, 0x15, 6, 0x15, 2 * number]) for number in encodings)
    path.write_bytes(path.read_bytes().replace(true, false))
    with pytest.raises(ValueError, match=words):
        laros.read(path)


def test_a_compression_that_is_lacking_is_named(tmp_path):
    FRAME.to_parquet(tmp_path / "table", compression="brotli")
    with pytest.raises(ValueError, match="Brotli"):
        laros.read(tmp_path / "table")


def test_a_table_that_starts_with_the_gene_par1_is_text(tmp_path):
    (tmp_path / "table").write_text("PAR1\t1\t2\nPAR2\t3\t4\n")
    assert list(laros.read(tmp_path / "table").row_labels) == ["PAR1", "PAR2"]
