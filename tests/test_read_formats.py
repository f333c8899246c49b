"""One matrix, written in every format by the tool that people use for it, reads the same."""

import gzip
import json

import h5py
import laros
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sp
from formats import LABELLED, WRITERS
from sample import GENES, SAMPLES, A


@pytest.fixture(scope="module")
def extract(laros_cli):
    def run(*arguments, **options):
        done = laros_cli("extract", *arguments, "-k", 2, "--theta", 0.1, "--json", **options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


@pytest.fixture(scope="module")
def expected(extract, tmp_path_factory):
    path = tmp_path_factory.mktemp("reference") / "matrix.npy"
    np.save(path, A)
    result = extract(path)
    assert [feature["columns"] for feature in result["features"]] == [[1, 2, 3, 4], [6, 7, 8]]
    return result


def assert_same_features(result, expected):
    """The explained share depends on every entry, and not only on those in the blocks."""
    assert result["shape"] == expected["shape"]
    for found, wanted in zip(result["features"], expected["features"], strict=True):
        assert (found["rows"], found["columns"]) == (wanted["rows"], wanted["columns"])
        for key in ["u", "v", "objective", "explained"]:
            assert found[key] == pytest.approx(wanted[key], rel=1e-9)


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_features(name, extract, expected, tmp_path):
    WRITERS[name](tmp_path / name)
    result = extract(tmp_path / name)
    assert_same_features(result, expected)
    if name in LABELLED:
        assert (result["row_labels"], result["column_labels"]) == (GENES, SAMPLES)


@pytest.mark.parametrize("name", ["pandas.csv.gz", "pandas.xlsx", "csr.h5ad", "csr.npz"])
def test_standard_input_is_read_like_a_file(name, extract, expected, tmp_path):
    WRITERS[name](tmp_path / name)
    with (tmp_path / name).open("rb") as file:
        assert_same_features(extract("-", stdin=file), expected)


# Plain text that is cut between two rows is a shorter table, so it is left out.
@pytest.mark.parametrize("name", [it for it in WRITERS if not it.endswith((".csv", ".txt"))])
def test_half_of_a_file_is_refused(name, laros_cli, tmp_path):
    path = tmp_path / name
    WRITERS[name](path)
    file = max(path.iterdir(), key=lambda it: it.stat().st_size) if path.is_dir() else path
    content = file.read_bytes()
    file.write_bytes(content[: len(content) // 2])
    done = laros_cli("extract", path)
    assert done.returncode == 1
    assert file.name in done.stderr and "truncated" in done.stderr
    assert "panicked" not in done.stderr


def write_hdf5(path, values):
    with h5py.File(path, "w") as file:
        file["A"] = values


def write_biom(path, values):
    lines = '[{"id": "a"}, {"id": "b"}]'
    data = values.tolist()
    path.write_text(
        f'{{"matrix_type": "dense", "rows": {lines}, "columns": {lines}, "data": {data}}}'
    )


INTEGERS = {
    "npy": np.save,
    "u.npy": lambda path, values: np.save(path, values.astype(">u8")),
    "csr.npz": lambda path, values: sp.save_npz(path, sp.csr_array(values)),
    "coo.npz": lambda path, values: sp.save_npz(path, sp.coo_array(values)),
    "dia.npz": lambda path, values: sp.save_npz(path, sp.dia_array(values)),
    "mat": lambda path, values: scipy.io.savemat(path, {"X": values}),
    "mtx": scipy.io.mmwrite,
    "h5": write_hdf5,
    "biom": write_biom,
    "parquet": lambda path, values: pd.DataFrame(values, ["a", "b"], ["x", "y"]).to_parquet(path),
}


@pytest.mark.parametrize("ending", INTEGERS)
def test_whole_numbers_that_are_rounded_get_a_note(ending, tmp_path):
    path = tmp_path / f"x.{ending}"
    INTEGERS[ending](path, np.array([[2**53 + 1, 2**63 - 1], [2**60, 2**53]]))
    assert "rounded 2 whole numbers beyond 2⁵³ to double precision" in laros.read(path).notes
    INTEGERS[ending](path, np.array([[2**53 + 2, 2**62], [2**60, 2**53]]))
    assert not any("rounded" in note for note in laros.read(path).notes)


@pytest.mark.parametrize(
    ("name", "content", "call"),
    [
        ("x", gzip.compress(b"X\n\0\0\0\3\0\4\3\1\0\3\5\0"), 'readRDS("x")'),
        ("x.rds", b"\xfd7zXZ\0\0", 'readRDS("x.rds")'),
        ("x.bin", gzip.compress(b"RDX3\nX\n\0\0\0\3"), 'get(load("x.bin")[1])'),
        ("x.RData", b"BZh91AY&SY", 'get(load("x.RData")[1])'),
    ],
    ids=["rds", "xz", "rdata", "bzip2"],
)
def test_a_file_of_r_is_refused_with_the_line_that_converts_it(
    name, content, call, laros_cli, tmp_path
):
    (tmp_path / name).write_bytes(content)
    done = laros_cli("extract", name, cwd=tmp_path)
    assert done.returncode == 1 and f'write.csv(as.matrix({call}), "x.csv")' in done.stderr
