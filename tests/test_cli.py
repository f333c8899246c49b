"""`laros extract` and `laros demo`: answers, edges and manners."""

import os
import re
import subprocess

import numpy as np
import pytest
from command_support import BLOCKS, ROOT, on_terminal, parsed, planted, refused, saved, succeeded
from scipy.io import savemat


def supports(result):
    return [(feature["rows"], feature["columns"]) for feature in result["features"]]


def test_frey_at_the_papers_theta_is_certified(laros_cli, data):
    result = parsed(laros_cli("extract", data / "frey.mat", "--theta", 0.2, "-k", 1, "--json"))
    (feature,) = result["features"]
    assert (result["format"], result["shape"]) == (1, [560, 1965])
    assert (len(feature["rows"]), len(feature["columns"])) == (38, 1565)
    assert feature["objective"] == pytest.approx(9.149065353e-4, rel=1e-9)
    assert feature["status"] == "certified"


def test_the_demo_covers_every_lit_cell_once_with_whole_parts(laros_cli, tmp_path):
    result = parsed(laros_cli("demo", "--json", cwd=tmp_path))
    images = np.load(tmp_path / "laros-demo/sailboat.npy")
    assert images.shape == (30, 80, 50)
    matrix = images.transpose(2, 1, 0).reshape(4000, 30)
    # A part is a group of pixels that are lit in the same images.
    patterns, part_of = np.unique(matrix, axis=0, return_inverse=True)
    assert len(patterns) == 5 + 1 and (patterns.sum(axis=0) == 3).all()
    covered = np.zeros_like(matrix)
    for rows, columns in supports(result):
        covered[np.ix_(rows, columns)] += 1
        assert np.flatnonzero(np.isin(part_of, part_of[rows])).tolist() == rows
    assert (covered == matrix).all()
    again = parsed(laros_cli("extract", "laros-demo/sailboat.npy", "--json", cwd=tmp_path))
    assert supports(again) == supports(result)


def test_the_demo_draws_the_parts_and_can_be_run_twice(laros_cli, tmp_path):
    first, second = (succeeded(laros_cli("demo", cwd=tmp_path)) for _ in range(2))
    assert first.stdout == second.stdout
    assert "⣿" in first.stdout and "mainsail" in first.stdout
    assert max(map(len, first.stdout.splitlines())) <= 80
    assert "laros-demo/report.html" in second.stderr


def test_the_demo_leaves_another_result_alone(laros_cli, tmp_path):
    succeeded(laros_cli("extract", saved(tmp_path, planted()), "-o", tmp_path / "laros-demo"))
    refused(laros_cli("demo", cwd=tmp_path), 1, "--force")


def test_the_table_and_the_json_tell_of_the_planted_blocks(laros_cli, tmp_path):
    table = planted()
    path = saved(tmp_path, table)
    result = parsed(laros_cli("extract", path, "-k", 2, "--json"))
    assert supports(result) == [(list(rows), list(columns)) for rows, columns in BLOCKS]
    assert result["row_labels"] == list(table.index)
    process = succeeded(laros_cli("extract", path, "-k", 2))
    assert process.stderr.startswith("matrix.csv: 60 rows × 30 columns")
    left = table.to_numpy(copy=True)
    for feature, line in zip(result["features"], process.stdout.splitlines()[1:3], strict=True):
        before = np.sum(left**2)
        left[np.ix_(feature["rows"], feature["columns"])] -= np.outer(feature["u"], feature["v"])
        share = (before - np.sum(left**2)) / np.sum(table.to_numpy() ** 2)
        assert f"{len(feature['rows'])} × {len(feature['columns'])}" in line
        assert f"{share:.1%}" in line and feature["status"] in line


def test_every_setting_reaches_the_result(laros_cli, tmp_path):
    flags = "-k 3 --theta 0.3,0.2 --theta-grid paper --prepare log,positive --negative=20"
    flags += " --remove subtract --tol 1e-4 --transpose --threads 1 --json"
    result = parsed(laros_cli("extract", saved(tmp_path, planted()), *flags.split()))
    assert result["settings"] == {
        "n_features": 3,
        "theta": [0.3, 0.2],
        "theta_grid": "paper",
        "prepare": ["log", "positive"],
        "negative": 20,
        "remove": "subtract",
        "solver": "auto",
        "tol": 1e-4,
    }
    assert [feature["theta"] for feature in result["features"]] == [0.3, 0.2, 0.2]
    assert (result["shape"], result["negative"]) == ([30, 60], 20)


def test_negative_without_a_value_takes_the_largest_entry(laros_cli, tmp_path):
    matrix = 12 - planted().to_numpy()
    result = parsed(laros_cli("extract", "--negative", saved(tmp_path, matrix), "--json"))
    assert result["negative"] == matrix.max()
    assert result["features"][0]["rows"] == list(BLOCKS[0][0])


TWO_BLOCKS = np.kron(np.eye(2), np.ones((3, 3)))
EDGES = {
    "one cell": ([[3.0]], [([0], [0])]),
    "one row": ([[2.0, 2, 0, 2]], [([0], [0, 1, 3])]),
    "one column": ([[2.0], [0], [2]], [([0, 2], [0])]),
    "zero lines": (np.pad(np.ones((2, 3)), 1), [([1, 2], [1, 2, 3])]),
    "constant": (np.full((3, 4), 7.0), [([0, 1, 2], [0, 1, 2, 3])]),
    "duplicate columns": (np.outer([4.0, 5, 0, 6], [1, 1, 1]), [([0, 1, 3], [0, 1, 2])]),
    "two equal blocks": (TWO_BLOCKS, [([0, 1, 2], [0, 1, 2]), ([3, 4, 5], [3, 4, 5])]),
    "all zero": (np.zeros((3, 4)), []),
}


@pytest.mark.parametrize("matrix, expected", EDGES.values(), ids=EDGES)
def test_an_edge_gives_its_blocks_and_a_report(laros_cli, tmp_path, matrix, expected):
    path, out = saved(tmp_path, np.array(matrix)), tmp_path / "out"
    process = laros_cli("extract", path, "-k", 50, "--json", "--out", out)
    result = parsed(process)
    assert sorted(supports(result)) == expected
    assert result["stop"] == "nothing_left"
    assert "warning" not in process.stderr
    assert not re.search(
        r"\b(NaN|inf)\b", re.sub('"data:.*?"', "", (out / "report.html").read_text())
    )


def test_a_missing_cell_is_counted_and_leaves_the_block_whole(laros_cli, tmp_path):
    table = planted()
    table.iloc[3, 4] = np.nan
    process = laros_cli("extract", saved(tmp_path, table), "-k", 1, "--json")
    assert supports(parsed(process)) == [tuple(map(list, BLOCKS[0]))]
    assert parsed(process)["missing"] == 1 and "1 missing value" in process.stderr


def test_an_all_zero_matrix_says_so(laros_cli, tmp_path):
    process = succeeded(laros_cli("extract", saved(tmp_path, np.zeros((3, 4)))))
    assert process.stdout == "No features. The matrix is all zero.\n"


def test_bad_data_exits_with_1_and_names_the_file_and_the_cause(laros_cli, tmp_path):
    truncated = saved(tmp_path, np.ones((20, 20)), "cut")
    truncated.write_bytes(truncated.read_bytes()[:-100])
    savemat(tmp_path / "two.mat", {"first": TWO_BLOCKS, "second": TWO_BLOCKS})
    for path, cause in [
        (saved(tmp_path, np.zeros((0, 3)), "none"), "empty"),
        (saved(tmp_path, np.array([[1, np.inf], [2, 3]]), "huge"), "infinite"),
        (truncated, "truncated"),
        (tmp_path / "two.mat", "--variable"),
        (tmp_path / "absent.csv", "No such file"),
    ]:
        process = laros_cli("extract", path, "--json", "--out", tmp_path / "out")
        refused(process, 1, path.name, cause)
        assert process.stdout == "" and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "flags",
    ["--theta 0", "--theta -1", "--theta nan", "--theta 0.1,x", "-k 0", "--tol 2"]
    + ["--threads 0", "--remove all", "--prepare sqrt", "--negative=inf", "--bogus"],
)
def test_bad_usage_exits_with_2_before_any_reading(laros_cli, flags):
    refused(laros_cli("extract", "absent.csv", *flags.split()), 2, re.split("[ =]", flags)[0])


def test_quiet_prints_only_the_result(laros_cli, tmp_path):
    process = laros_cli("extract", saved(tmp_path, planted()), "--quiet", "--out", tmp_path / "out")
    assert succeeded(process).stderr == "" and "14 × 9" in process.stdout


@pytest.mark.parametrize("arguments", ["demo", "completions bash", "--help"])
def test_a_closed_pipe_is_no_error(laros_cli, tmp_path, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"capture_output": False, "stdout": writer, "stderr": writer}
    assert laros_cli(*arguments.split(), cwd=tmp_path, **streams).returncode == 0
    os.close(writer)
    assert (tmp_path / "laros-demo/report.html").exists() == (arguments == "demo")


@pytest.mark.parametrize("environment, coloured", [({}, True), ({"NO_COLOR": "1"}, False)])
def test_a_terminal_has_colour_unless_told_otherwise(laros_binary, tmp_path, environment, coloured):
    demo = on_terminal([laros_binary, "demo"], "stdout", cwd=tmp_path, env=environment)
    with demo as (_, read_until):
        assert ("\x1b[" in read_until("sum of squares")) == coloured


def test_bash_completes_the_flags(laros_cli):
    script = succeeded(laros_cli("completions", "bash")).stdout
    script += "COMP_WORDS=(laros extract --rem); COMP_CWORD=2; _laros laros --rem extract\n"
    script += 'echo "${COMPREPLY[@]}"'
    assert subprocess.check_output(["bash"], input=script, text=True) == "--remove\n"


@pytest.mark.parametrize(
    "command, page",
    [
        ("extract", "getting-started"),
        ("solve", "solving"),
        ("apply", "results"),
        ("prove", "results"),
    ],
)
def test_the_manual_names_every_flag(laros_cli, command, page):
    own = succeeded(laros_cli(command, "--help")).stdout.split("\nReading:")[0]
    flags = set(re.findall(r"--[a-z-]+", own)) - {"--help", "--quiet", "--n-features"}
    manual = (ROOT / f"docs/{page}.md").read_text()
    assert "--json" in flags and [flag for flag in flags if flag not in manual] == []
