"""`laros apply`: the round trip, matching rows, and results that cannot be loaded."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from command_support import BLOCKS, SAMPLES, parsed, planted, refused, saved, succeeded


def assert_same_occurrences(applied, result):
    assert result["features"]
    for found, stored in zip(applied["features"], result["features"], strict=True):
        assert found["columns"] == stored["columns"]
        np.testing.assert_allclose(found["v"], stored["v"], rtol=1e-8)


@pytest.fixture
def extracted(laros_cli, tmp_path):
    """Extracts from a matrix into the folder `out`, and returns that and the result."""

    def extract(matrix, *flags):
        out = tmp_path / "out"
        return out, parsed(
            laros_cli("extract", saved(tmp_path, matrix), "-o", out, "--json", *flags)
        )

    return extract


@pytest.mark.parametrize("remove", ["zero", "subtract"])
@pytest.mark.parametrize(
    "flags",
    ["", "--negative", "--negative=40", "--prepare log,center-rows,scale-rows", "--transpose"]
    + ["--prepare tfidf", "--prepare center-rows,positive --negative"],
)
@pytest.mark.parametrize("missing", [False, True])
def test_the_original_input_gives_back_columns_and_v(
    laros_cli, extracted, tmp_path, remove, flags, missing
):
    table = planted()
    table = table.mask(np.random.default_rng(1).random(table.shape) < 0.03 * missing)
    out, result = extracted(table, "-k", 4, "--theta", 0.15, "--remove", remove, *flags.split())
    applied = laros_cli("apply", out / "result.json", tmp_path / "matrix.csv", "--json")
    assert_same_occurrences(parsed(applied), result)


def test_new_columns_get_their_significance_as_csv(laros_cli, extracted, tmp_path):
    table = planted()
    out, result = extracted(table, "-k", 2)
    first, second = result["features"]
    new = pd.DataFrame(0.0, table.index, ["first", "both", "neither"])
    new.iloc[first["rows"], :2] = np.outer(first["u"], [1.5, 1.0])
    new.iloc[second["rows"], 1] = 0.95 * np.array(second["u"])
    process = succeeded(laros_cli("apply", out, saved(tmp_path, new, "new")))
    found = pd.read_csv(io.StringIO(process.stdout), index_col="label")
    assert list(found.columns) == ["column", "feature_1", "feature_2"]
    assert list(found.index) == list(new.columns)
    np.testing.assert_allclose(found, [[0, 1.5, 0], [1, 1, 0.95], [2, 0, 0]])


def test_rows_are_matched_by_label_in_any_order_among_others(laros_cli, extracted, tmp_path):
    table = planted()
    out, result = extracted(table, "-k", 2, "--prepare", "log,tfidf")
    table.loc["stranger"] = -50.0
    applied = laros_cli("apply", out, saved(tmp_path, table.iloc[::-1], "new"), "--json")
    assert parsed(applied)["matched_by"] == "label"
    assert_same_occurrences(parsed(applied), result)


def test_absent_rows_are_named(laros_cli, extracted, tmp_path):
    out, _ = extracted(planted(), "-k", 2)
    fewer = saved(tmp_path, planted().drop(["gene03", "gene50"]), "new")
    process = laros_cli("apply", out, fewer, "--json", "--quiet")
    applied = parsed(process)
    assert applied["absent_rows"] == ["gene03", "gene50"]
    assert '"gene03"' in process.stderr and "feature 1 lacks 1 of its 14 rows" in process.stderr
    assert applied["features"][0]["columns"] == list(BLOCKS[0][1])


def test_repeated_labels_are_matched_by_position(laros_cli, extracted, tmp_path):
    table = planted().rename(index={"gene01": "gene00"})
    out, result = extracted(table)
    same = laros_cli("apply", out, tmp_path / "matrix.csv", "--json")
    assert parsed(same)["matched_by"] == "position" and "warning" not in same.stderr
    assert_same_occurrences(parsed(same), result)
    reordered = laros_cli("apply", out, saved(tmp_path, table.iloc[::-1], "new"))
    assert "check that the order is the same" in succeeded(reordered).stderr
    shorter = laros_cli("apply", out, saved(tmp_path, table.iloc[:-1], "new"))
    refused(shorter, 1, "59 rows", "60", '"gene00" repeats')


def test_unknown_labels_are_refused_unless_positions_are_asked_for(laros_cli, extracted, tmp_path):
    out, result = extracted(planted())
    renamed = saved(tmp_path, planted().rename(index=str.upper), "new")
    refused(laros_cli("apply", out, renamed), 1, "none of the result's row labels", "--by-position")
    applied = laros_cli("apply", out, renamed, "--by-position", "--json")
    assert_same_occurrences(parsed(applied), result)


def test_reading_flags_that_do_not_suit_a_new_file_are_dropped(laros_cli, extracted, tmp_path):
    out, result = extracted(planted().T, "--transpose")
    applied = laros_cli("apply", out, saved(tmp_path, planted(), "upright"), "--json")
    assert_same_occurrences(parsed(applied), result)


def test_images_are_matched_by_pixel_however_they_are_stored(laros_cli, extracted, tmp_path):
    matrix = planted().to_numpy()
    out, result = extracted(matrix, "--image-shape", "10x6", "--pixel-order", "rows")
    stack = saved(tmp_path, matrix.T.reshape(30, 10, 6), "stack")
    assert_same_occurrences(parsed(laros_cli("apply", out, stack, "--json")), result)
    sideways = saved(tmp_path, matrix.T.reshape(30, 6, 10), "sideways")
    refused(laros_cli("apply", out, sideways), 1, "6 × 10", "10 × 6")


def test_the_output_replaces_no_input_and_nothing_without_force(laros_cli, extracted, tmp_path):
    out, result = extracted(planted())
    command = ["apply", out, tmp_path / "matrix.csv", "--out"]
    succeeded(laros_cli(*command, tmp_path / "applied.json"))
    assert_same_occurrences(json.loads((tmp_path / "applied.json").read_text()), result)
    refused(laros_cli(*command, tmp_path / "applied.json"), 1, "--force")
    succeeded(laros_cli(*command, tmp_path / "applied.json", "--force"))
    for source in [tmp_path / "matrix.csv", out / "result.json"]:
        refused(laros_cli(*command, source, "--force"), 2, "is an input")


def test_the_stored_result_of_format_1_still_applies(laros_cli):
    applied = parsed(laros_cli("apply", SAMPLES / "result.json", SAMPLES / "table.csv", "--json"))
    assert_same_occurrences(applied, json.loads((SAMPLES / "result.json").read_text()))


@pytest.mark.parametrize("command", ["apply", "report"])
def test_a_later_format_is_refused_by_name(laros_cli, tmp_path, command):
    (tmp_path / "result.json").write_text('{"format": 2, "features": "elsewhere"}')
    refused(laros_cli(command, tmp_path, SAMPLES / "table.csv"), 1, "result.json", "format 2")
