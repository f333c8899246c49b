"""`laros solve`: answers are checked by the manual's own lines of NumPy."""

import json
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from command_support import ROOT, SAMPLES, parsed, planted, refused, saved, succeeded
from scipy.io import loadmat

SOLVERS = ["auto", "dual-ppa", "primal-ppa"]
MANUAL = (ROOT / "docs/solving.md").read_text()
LINES = {}
exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], LINES)
proven_bound, objective = LINES["proven_bound"], LINES["objective"]


def noise(rows, columns):
    return np.random.default_rng(0).normal(size=(rows, columns))


@pytest.fixture
def solve(laros_cli, tmp_path):
    """Solves, checks the objective and the bound by the manual, and returns answer and process."""

    def run(matrix, theta, *flags):
        proof = tmp_path / "proof.npz"
        flags = ["--theta", theta, "--certificate", proof, "--json", *flags]
        process = laros_cli("solve", saved(tmp_path, matrix), *flags)
        answer = json.loads(process.stdout)
        assert process.returncode == (0 if answer["status"] == "certified" else 3), process.stderr
        assert proven_bound(matrix, theta, proof) == answer["lower_bound"]
        assert objective(matrix, theta, answer) == pytest.approx(answer["objective"], rel=1e-9)
        assert 0 < answer["lower_bound"] <= answer["objective"]
        assert answer["gap"] == pytest.approx(1 - answer["lower_bound"] / answer["objective"])
        return answer, process

    return run


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "matrix, theta",
    [(planted().to_numpy(), 0.2), (noise(12, 9), 0.1), (noise(1, 7), 1), (1e-40 * noise(6, 8), 3)],
    ids=["planted", "signed", "one row", "tiny"],
)
def test_each_solver_proves_its_answer(solve, solver, matrix, theta):
    answer, _ = solve(matrix, theta, "--solver", solver)
    assert answer["status"] == "certified" and answer["gap"] <= 1e-6
    assert answer["rank"] == len(answer["sigma"]) and answer["settings"]["solver"] == solver
    assert [key for key in answer if f"`{key}`" not in MANUAL] == []


def test_frey_is_proved(solve, data):
    answer, _ = solve(loadmat(data / "frey.mat")["ff"], 0.2)
    assert (answer["status"], len(answer["rows"]), len(answer["columns"])) == (
        "certified",
        38,
        1565,
    )


@pytest.mark.parametrize(
    "key, tamper",
    [
        ("lower_bound", lambda bound: bound * 1.0001),
        ("Y", lambda y: y * 1.0001),
        ("Y", lambda y: y * 0.9999),
        ("rows", lambda rows: np.roll(rows, 1)),
    ],
)
def test_a_tampered_certificate_fails(solve, tmp_path, key, tamper):
    matrix = noise(12, 9)
    solve(matrix, 0.1)
    proof = dict(np.load(tmp_path / "proof.npz"))
    np.savez(tmp_path / "tampered.npz", **{**proof, key: tamper(proof[key])})
    with pytest.raises(AssertionError):
        proven_bound(matrix, 0.1, tmp_path / "tampered.npz")


def test_certificates_keep_the_layout_of_the_stored_one(solve, tmp_path):
    matrix = np.loadtxt(SAMPLES / "table.csv", delimiter=",", skiprows=1, usecols=range(1, 7))
    stored = np.load(SAMPLES / "certificate.npz")
    bound = proven_bound(matrix, stored["theta"], SAMPLES / "certificate.npz")
    assert solve(matrix, stored["theta"])[0]["objective"] == pytest.approx(bound, rel=2e-6)
    fresh = np.load(tmp_path / "proof.npz")
    for key in ["rows", "columns", "Y", "theta", "lower_bound"]:
        assert (fresh[key].dtype, fresh[key].ndim) == (stored[key].dtype, stored[key].ndim)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "limit, status",
    [("--max-iterations=1", "iteration_limit"), ("--max-time=0.01", "time_limit")],
)
def test_a_limit_gives_a_true_bound_a_warning_and_exit_3(solve, solver, limit, status):
    answer, process = solve(noise(200, 150), 0.05, "--solver", solver, limit, "--quiet")
    assert answer["status"] == status
    assert process.stderr.startswith("warning") and limit.split("=")[0] in process.stderr


@pytest.mark.parametrize("solver", SOLVERS)
def test_ctrl_c_ends_a_solve_without_waiting_for_it(laros_binary, tmp_path, solver):
    command = [laros_binary, "solve", saved(tmp_path, noise(1500, 1500)), "--theta", "0.02"]
    command += ["--solver", solver, "--certificate", tmp_path / "proof.npz"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            process.stderr.readline()
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=10) == 130
        finally:
            process.kill()
    assert [path.name for path in tmp_path.iterdir()] == ["matrix.npy"]


def test_the_papers_settings_reach_the_solver(laros_cli, tmp_path):
    flags = "--theta 0.2 --solver dual-ppa --no-early-stop --lambda 5 --max-inner-iterations 20"
    flags += " --newton-tol 1e-9 --step-tol 1e-14 --max-iterations 900 --max-time 500 --tol 1e-3"
    command = ["solve", saved(tmp_path, planted()), *flags.split(), "--prepare", "log"]
    answer = parsed(laros_cli(*command, "--json"))
    assert answer["settings"] == {
        "theta": 0.2,
        "solver": "dual-ppa",
        "prepare": ["log"],
        "negative": False,
        "tol": 1e-3,
        "max_iterations": 900,
        "max_time": 500,
        "early_stop": False,
        "lambda": 5,
        "max_inner_iterations": 20,
        "newton_tol": 1e-9,
        "step_tol": 1e-14,
    }
    steps = f"{answer['iterations']} outer, {answer['inner_iterations']} inner"
    assert steps in succeeded(laros_cli(*command)).stdout


def test_a_certificate_is_replaced_only_by_force(laros_cli, tmp_path):
    command = ["solve", saved(tmp_path, planted()), "--theta", 0.2, "--certificate"]
    succeeded(laros_cli(*command, tmp_path / "proof.npz"))
    refused(laros_cli(*command, tmp_path / "proof.npz"), 1, "--force")
    succeeded(laros_cli(*command, tmp_path / "proof.npz", "--force"))
    refused(laros_cli(*command, tmp_path / "matrix.csv", "--force"), 2, "is an input")


@pytest.mark.parametrize("flag", ["--theta=0", "--max-time=-1", "--max-iterations=0", "--lambda=0"])
def test_bad_usage_exits_with_2(laros_cli, flag):
    theta = [] if "theta" in flag else ["--theta", 1]
    refused(laros_cli("solve", "absent.csv", *theta, flag), 2, flag.split("=")[0])


def test_an_all_zero_matrix_has_no_feasible_point(laros_cli, tmp_path):
    refused(laros_cli("solve", saved(tmp_path, np.zeros((3, 3))), "--theta", 1), 1, "all zero")
