"""Keeping and dropping rows and columns by name, in files and in memory."""

import json

import anndata
import dask
import dask.array as da
import laros
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

FRAME = pd.DataFrame(
    np.random.default_rng(0).uniform(1, 9, (4, 4)).round(2),
    ["ACTB", "MT-CO1", "MT-ND1", "TP53"],
    ["age", "LFQ a", "LFQ b", "dose [mg, oral]"],
)


@pytest.fixture(params=["csv", "h5ad", "parquet", "frame", "AnnData", "sparse", "Dask"])
def choose(request, tmp_path):
    """Makes a table of `FRAME` in one of its forms."""
    kind, path = request.param, tmp_path / f"table.{request.param}"
    cells = anndata.AnnData(FRAME.T)
    writers = {"csv": FRAME.to_csv, "h5ad": cells.write_h5ad, "parquet": FRAME.to_parquet}
    if kind in writers:
        writers[kind](path)
        return lambda **options: laros.read(path, **options)
    if kind in ("frame", "AnnData"):
        return lambda **options: laros.Table(FRAME if kind == "frame" else cells, **options)
    values = sp.csr_array(FRAME) if kind == "sparse" else da.from_array(FRAME.to_numpy(), 2)

    def of_array(**options):
        with dask.config.set({"laros.gather-limit": 2}):
            return laros.Table(laros.Table(values, *FRAME.axes), **options)

    return of_array


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"columns": "LFQ *"}, FRAME.iloc[:, 1:3]),
        ({"columns": ["dose [mg, oral]", "age"]}, FRAME.iloc[:, [0, 3]]),
        ({"drop_columns": "age,dose*", "drop_rows": "MT-*"}, FRAME.iloc[[0, 3], 1:3]),
        ({"rows": "[AM]*", "drop_rows": ["MT-ND?"]}, FRAME.iloc[:2]),
        ({"rows": FRAME.index[1:], "columns": "LFQ*", "transpose": True}, FRAME.iloc[1:, 1:3].T),
    ],
)
def test_names_and_patterns_choose_the_same_lines_in_every_form(options, expected, choose):
    pd.testing.assert_frame_equal(choose(**options).to_frame(), expected)


def test_a_pattern_without_a_match_shows_the_nearest_names(choose):
    with pytest.raises(ValueError, match=r'drop_columns="lfq \*" matches no column.* are "LFQ a"'):
        choose(drop_columns="lfq *")
    with pytest.raises(ValueError, match="leaves no row"):
        choose(drop_rows="*")


def test_a_dropped_column_annotates_the_rows_and_may_hold_anything(tmp_path):
    frame = FRAME.assign(mixed=["1", "2", "<3", "4"])
    frame.to_csv(tmp_path / "table.csv")
    options = {"drop_columns": ["age", "mixed"], "drop_rows": "TP53", "transpose": True}
    for table in [laros.read(tmp_path / "table.csv", **options), laros.Table(frame, **options)]:
        annotations = {name: list(values) for name, values in table.column_annotations.items()}
        assert annotations == {"age": list(FRAME["age"][:3]), "mixed": ["1", "2", "<3"]}


def test_lines_without_names_go_by_their_numbers_from_zero(tmp_path):
    np.save(tmp_path / "a.npy", FRAME)
    np.savetxt(tmp_path / "a.txt", FRAME)
    tables = [laros.read(tmp_path / name, drop_rows=[0, 2]) for name in ("a.npy", "a.txt")]
    for table in [*tables, laros.Table(FRAME.to_numpy(), drop_rows=[0, 2])]:
        np.testing.assert_array_equal(table.data, FRAME.iloc[[1, 3]])
        assert list(map(int, table.row_labels)) == [1, 3]


def test_a_result_keeps_its_choice_without_the_list_that_made_it(laros_cli, tmp_path):
    FRAME.T.to_csv(path := tmp_path / "table.csv")
    (names := tmp_path / "names.txt").write_text("ACTB\r\nMT-CO1\r\n\r\n")
    flags = ["--columns", f"@{names}", "--drop-rows", "age", "--transpose", "--theta", 0.01]
    assert laros_cli("extract", path, *flags, "--out", out := tmp_path / "out").returncode == 0
    names.unlink()
    assert json.loads((out / "result.json").read_text())["row_labels"] == ["ACTB", "MT-CO1"]
    assert laros_cli("report", out, path).returncode == 0
    assert len(laros_cli("apply", out, path).stdout.splitlines()) == 1 + 3
    # New samples need not have the one that was dropped.
    FRAME.T.iloc[1:3].to_csv(path)
    assert len(laros_cli("apply", out, path).stdout.splitlines()) == 1 + 2
    assert "names.txt" in laros_cli("extract", path, *flags).stderr
