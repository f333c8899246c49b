"""Proofs to order: `--proof`, and `prove` on a stored result."""

import contextlib
import json
import pickle

import laros
import numpy as np
import pandas as pd
import pytest
from command_support import contents, parsed, refused, saved, succeeded

NOISY = np.random.default_rng(0).normal(size=(60, 40))
NOISY[:10, :8] += 3
PROOF = {"lower_bound", "gap", "status", "why_bounded"}


def unproved(feature):
    return {key: value for key, value in feature.items() if key not in PROOF}


@pytest.fixture
def quick(laros_cli, tmp_path):
    """The matrix's file, and the folder of a result with quick bounds."""
    path, out = saved(tmp_path, NOISY), tmp_path / "out"
    flags = ["--theta", 0.2, "-k", 2, "--proof", "quick", "--out", out]
    assert "Bounded because" in succeeded(laros_cli("extract", path, *flags)).stdout
    return path, out


def test_prove_tightens_a_folder_in_place_and_changes_no_feature(laros_cli, quick):
    path, out = quick
    before = json.loads((out / "result.json").read_text())["features"]
    assert before[0]["why_bounded"] == "budget"
    assert "ran out of steps" in (out / "report.html").read_text()
    printed = parsed(laros_cli("prove", out, path, "--json"))
    assert printed == json.loads((out / "result.json").read_text())
    for old, new in zip(before, printed["features"], strict=True):
        assert unproved(old) == unproved(new) and old["lower_bound"] <= new["lower_bound"]
    assert pd.read_csv(out / "features.csv").status[0] == "certified"
    assert "why_bounded" not in printed["features"][0]


def test_prove_leaves_the_result_alone_unless_it_can_keep_all_of_it(laros_cli, quick, tmp_path):
    path, out = quick
    before = contents(out)
    succeeded(laros_cli("prove", out, path, "--out", tmp_path / "proved.json"))
    assert laros.load(tmp_path / "proved.json").features[0].status == "certified"
    refused(laros_cli("prove", out, path, "--out", tmp_path / "proved.json"), 1, "--force")
    refused(laros_cli("prove", out, saved(tmp_path, NOISY + 1, "other")), 1, "other.npy")
    assert contents(out) == before
    later = tmp_path / "later.json"
    later.write_bytes(before["result.json"].replace(b'"gap"', b'"novel": 1, "gap"'))
    refused(laros_cli("prove", later, path), 1, "would drop")


def test_python_returns_the_proved_result_and_needs_its_matrix(capsys):
    result = laros.extract(NOISY, 1, theta=0.2, proof="quick")
    unpickled = pickle.loads(pickle.dumps(result))
    for proved in result.prove(verbose=True), unpickled.prove(NOISY):
        assert (proved.features[0].status, proved.features[0].why_bounded) == ("certified", None)
        np.testing.assert_array_equal(proved.features[0].u, result.features[0].u)
    assert result.features[0].why_bounded == "budget"
    assert "proving feature 1" in capsys.readouterr().err
    with pytest.raises(ValueError, match="does not hold its matrix"):
        unpickled.prove()


def test_a_matrix_with_the_same_norm_and_objectives_is_not_taken_for_the_results():
    matrix = np.array(
        [
            [3, 3, 1, 5, 1, 5],
            [2, 0, 0, 2, 4, 1],
            [0, 1, 0, 2, 1, 0],
            [0, 2, 2, 0, 2, 0],
            [1, 2, 4, 3, 3, 2],
            [3, 0, 1, 3, 2, 0],
        ]
    )
    result = laros.extract(matrix, 2, theta=0.5)
    assert result.prove().features[1].why_bounded == "higher_rank"
    for other in matrix[:, [3, 5, 4, 0, 1, 2]], -matrix:
        with pytest.raises(ValueError, match="not the matrix of the result"):
            result.prove(other)


@pytest.mark.parametrize("settings", [{}, {"remove": "subtract"}, {"contrast": True}])
def test_reordered_columns_are_refused_or_give_the_same_bounds(settings):
    random = np.random.default_rng(0)
    for _ in range(60):
        matrix = random.poisson(2, (5, 4)) + np.eye(5, 4)
        result = laros.extract(matrix, 2, theta=0.5, proof="quick", **settings)
        right = result.prove()
        with contextlib.suppress(ValueError):
            wrong = result.prove(matrix[:, random.permutation(4)])
            assert list(wrong.to_frame().status) == list(right.to_frame().status)


def test_a_frame_in_another_order_is_refused_by_its_labels(tmp_path):
    frame = pd.DataFrame(NOISY).add_prefix("sample ")
    result, other = laros.extract(frame, 1, theta=0.2), frame.iloc[:, ::-1]
    for use in result.prove, lambda data: result.save(tmp_path / "out", data):
        with pytest.raises(ValueError, match="columns are in another order"):
            use(other)


def test_a_better_block_is_not_called_a_blend_because_the_solver_stopped_early():
    counts = np.random.default_rng(25).poisson(1.5, (40, 30))
    counts[:8, :6] += 6
    counts[10:20, 10:18] += 3
    (feature,) = laros.extract(counts, 1, contrast=True, proof="quick").prove().features
    assert laros.solve(counts, feature.theta, contrast=True).rank == 1
    assert feature.why_bounded == "better_block"
