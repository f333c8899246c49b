"""One matrix, written in every format by the tool that people use for it, reads the same."""

import json

import numpy as np
import pytest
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
