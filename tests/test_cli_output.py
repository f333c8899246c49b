"""What `--out` writes, and that nothing is lost when it is refused, fails or is interrupted."""

import json
import os
import resource
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest
from command_support import (
    HOSTILE,
    ROOT,
    contents,
    hostile,
    on_terminal,
    parsed,
    planted,
    refused,
    saved,
    succeeded,
)

FILES = {"result.json", "report.html", "features.csv", "rows.csv", "columns.csv", "scores.csv"}


@pytest.fixture
def earlier(laros_cli, tmp_path):
    """An input, and a folder that holds its result."""
    path, out = saved(tmp_path, planted()), tmp_path / "deep/out"
    succeeded(laros_cli("extract", path, "--out", out))
    return path, out


@pytest.fixture
def endless(laros_binary, tmp_path):
    """A command that would go on finding features for minutes."""
    path = saved(tmp_path, np.random.default_rng(0).normal(size=(600, 400)), "noise")
    return [laros_binary, "extract", path, "--theta", "0.05", "-k", "1000000"]


def test_the_tables_hold_the_numbers_of_the_json(laros_cli, tmp_path):
    table, out = planted(), tmp_path / "out"
    table.iloc[:5] *= -1
    printed = parsed(laros_cli("extract", saved(tmp_path, table), "--out", out, "--json"))
    assert set(contents(out)) == FILES
    assert json.loads((out / "result.json").read_text()) == printed
    features, rows, columns = (
        pd.read_csv(out / f"{name}.csv", float_precision="round_trip")
        for name in ["features", "rows", "columns"]
    )
    assert (rows.weight < 0).any()
    assert rows.label.tolist() == list(table.index[rows.row])
    assert columns.label.tolist() == list(table.columns[columns.column])
    for number, feature in enumerate(printed["features"], 1):
        own_rows, own_columns = rows[rows.feature == number], columns[columns.feature == number]
        assert (own_rows.row.tolist(), own_rows.weight.tolist()) == (feature["rows"], feature["u"])
        assert own_columns.significance.tolist() == feature["v"]
        line = features.set_index("feature").loc[number]
        for key in ["theta", "explained", "status", "gap", "objective", "lower_bound"]:
            assert line[key] == feature[key]


def test_the_manual_names_every_key(earlier):
    result = json.loads((earlier[1] / "result.json").read_text())
    feature = result["features"][0]
    keys = [*result, *result["settings"], *result["input"], *feature, *feature["curve"][0]]
    manual = (ROOT / "docs/results.md").read_text()
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_hostile_labels_stay_text_and_name_no_file(laros_cli, tmp_path):
    path, out = saved(tmp_path, hostile()), tmp_path / "out"
    result = parsed(laros_cli("extract", path, "--out", out, "--json", "--image-shape", "10x6"))
    assert (
        result["row_labels"][: len(HOSTILE)] == result["column_labels"][: len(HOSTILE)] == HOSTILE
    )
    pictures = {f"feature-{n + 1:02}.png" for n in range(len(result["features"]))}
    assert set(contents(out)) == FILES | pictures | {"contact-sheet.png"}
    assert set(os.listdir(tmp_path)) == {"out", "matrix.csv"}

    guarded = {"=1+1": "'=1+1", "@SUM(1)": "'@SUM(1)", "\x1b[31mred": "\\u{1b}[31mred"}
    expected = [guarded.get(label, label) for label in HOSTILE]
    succeeded(laros_cli("apply", out, path, "--out", out / "applied.csv"))
    for name in ["rows.csv", "columns.csv", "scores.csv", "applied.csv"]:
        assert (out / name).read_bytes().startswith(b"\xef\xbb\xbf")
        assert pd.read_csv(out / name).label[: len(HOSTILE)].tolist() == expected

    process = laros_cli("apply", out, saved(tmp_path, hostile().iloc[len(HOSTILE) :], "fewer"))
    assert "[31mred" in succeeded(process).stderr and "gène" in process.stderr
    assert "\x1b" not in process.stdout + process.stderr


def test_an_earlier_result_is_replaced_only_by_force(laros_cli, earlier):
    path, out = earlier
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    process = laros_cli("extract", path, "-k", 1, "--out", out)
    refused(process, 1, "result.json", "--force")
    assert "60 rows" not in process.stderr and contents(out) == before
    succeeded(laros_cli("extract", path, "-k", 1, "--out", out, "--force"))
    assert len(json.loads((out / "result.json").read_text())["features"]) == 1
    assert set(contents(out)) == set(before) and (out / "notes.txt").read_text() == "mine"


def test_force_clears_away_pictures_of_the_earlier_result(laros_cli, tmp_path):
    # Many shades make the longest palette that a picture can have.
    stack = np.random.default_rng(0).uniform(size=(3, 30, 30)) + np.linspace(0, 9, 30)
    command = ["extract", saved(tmp_path, stack), "--theta", 0.3, "--out", tmp_path / "out"]
    succeeded(laros_cli(*command, "-k", 4))
    succeeded(laros_cli(*command, "-k", 1, "--force"))
    assert set(contents(tmp_path / "out")) == FILES | {"feature-01.png", "contact-sheet.png"}


@pytest.mark.parametrize("name", [*sorted(FILES - {"scores.csv"}), "feature-07.png"])
def test_even_force_spares_a_file_that_is_not_ours(laros_cli, earlier, name):
    path, out = earlier
    (out / name).write_text("mine")
    before = contents(out)
    refused(laros_cli("extract", path, "--out", out, "--force"), 1, name, "did not write")
    assert contents(out) == before


def test_scores_csv_is_what_apply_gives_for_the_same_data(laros_cli, earlier):
    path, out = earlier
    stored = pd.read_csv(out / "scores.csv")
    # A script that wrote its own scores there needs no --force for that.
    succeeded(laros_cli("apply", out, path, "--out", out / "scores.csv"))
    pd.testing.assert_frame_equal(stored, pd.read_csv(out / "scores.csv"))
    assert len(stored) == 30 and (stored.feature_1 > 0).sum() == 9


def test_a_users_own_scores_csv_is_left_alone_with_a_note(laros_cli, earlier, tmp_path):
    path, out = earlier
    others = saved(tmp_path, planted(seed=1), "others")
    succeeded(laros_cli("apply", out, others, "--out", out / "scores.csv"))
    theirs = (out / "scores.csv").read_bytes()
    refused(laros_cli("apply", out, path, "--out", out / "scores.csv"), 1, "--force")
    process = succeeded(laros_cli("extract", path, "-k", 1, "--out", out, "--force"))
    assert "scores.csv is your own" in process.stderr
    assert (out / "scores.csv").read_bytes() == theirs


def test_the_files_have_ordinary_permissions(laros_cli, tmp_path):
    succeeded(laros_cli("extract", saved(tmp_path, planted()), "-o", tmp_path / "out", umask=0o027))
    assert {file.stat().st_mode & 0o777 for file in (tmp_path / "out").iterdir()} == {0o640}


def test_a_folder_that_cannot_be_made_is_refused_before_reading(laros_cli, tmp_path):
    path = saved(tmp_path, planted())
    for out in [path, path / "below"]:
        process = laros_cli("extract", path, "--out", out)
        refused(process, 1, str(out), "Not a directory")
        assert "60 rows" not in process.stderr


def test_a_failed_write_leaves_the_earlier_result_whole(laros_cli, earlier):
    def fill_the_disk_midway():
        # The page is larger than this, and the picture that is written before it is smaller.
        resource.setrlimit(resource.RLIMIT_FSIZE, (15_000, 15_000))

    path, out = earlier
    before = contents(out)
    command = ["extract", path, "-k", 1, "--image-shape", "3x20", "--out", out, "--force"]
    process = laros_cli(*command, preexec_fn=fill_the_disk_midway)
    refused(process, 1, "report.html", "too large")
    assert contents(out) == before
    assert "14 × 9" in process.stdout


def test_ctrl_c_saves_the_features_found_so_far(laros_cli, endless, tmp_path):
    out = tmp_path / "out"
    with on_terminal([*endless, "--out", out], "stderr") as (process, read_until):
        read_until(r"\] [1-9]\d* of at most 1000000")
        # Twice, as `timeout` sends it.
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGINT)
        read_until("interrupted; the result holds")
        assert b"interrupted" in process.communicate(timeout=60)[0]
        assert process.returncode == 130
    result = json.loads((out / "result.json").read_text())
    assert result["stop"] == "interrupted" and result["features"]
    assert set(contents(out)) == FILES and "Interrupted." in (out / "report.html").read_text()
    applied = parsed(laros_cli("apply", out, endless[2], "--json"))
    assert [f["columns"] for f in applied["features"]] == [f["columns"] for f in result["features"]]


def test_ctrl_c_before_the_first_feature_keeps_the_earlier_result(laros_binary, earlier, tmp_path):
    before = contents(earlier[1])
    path = saved(tmp_path, np.random.default_rng(0).normal(size=(1200, 1200)), "noise")
    command = [laros_binary, "extract", path, "--theta", "0.02", "--solver", "primal-ppa"]
    command += ["--out", earlier[1], "--force"]
    with on_terminal(command, "stderr") as (process, read_until):
        read_until(r"\] 0 of at most")
        process.send_signal(signal.SIGINT)
        read_until("the earlier result is kept")
        assert process.wait(timeout=60) == 130
    assert contents(earlier[1]) == before


def test_ctrl_c_while_reading_leaves_the_earlier_result(laros_binary, earlier):
    before = contents(earlier[1])
    command = [laros_binary, "extract", "-", "--out", earlier[1], "--force"]
    with on_terminal(command, "stderr", stdin=subprocess.PIPE) as (process, read_until):
        read_until("reading")
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    assert contents(earlier[1]) == before


def test_a_pipe_gets_no_progress_bar(endless):
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(endless, text=True, **pipes) as process:
        assert "600 rows" in process.stderr.readline()
        time.sleep(1.5)
        process.kill()
        assert process.stderr.read() == ""
