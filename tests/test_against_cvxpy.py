"""The three solvers against each other and against Clarabel, and the early stop on the sailboat."""

import json
import subprocess

import cvxpy as cp
import numpy as np
import pytest
from command_support import parsed, saved, succeeded

SOLVERS = ["auto", "dual-ppa", "primal-ppa"]
MATRICES = {
    "signed": lambda random: random.normal(size=(9, 12)),
    "positive": lambda random: random.random((11, 7)),
    "binary": lambda random: (random.random((10, 10)) < 0.5).astype(float),
    "tied": lambda random: np.kron(np.eye(2), np.ones(random.integers(2, 5, 2))),
    "one row": lambda random: random.normal(size=(1, 8)),
}


def least(x1, x2, theta, constraints):
    objective = cp.Minimize(cp.normNuc(x1) + theta * cp.sum(cp.abs(x2)))
    problem = cp.Problem(objective, constraints)
    problem.solve(solver=cp.CLARABEL)
    assert problem.status == cp.OPTIMAL
    return problem.value


@pytest.mark.parametrize("theta", [0.01, 0.1, 1, 10])
@pytest.mark.parametrize("kind", MATRICES)
@pytest.mark.parametrize("seed", range(2))
def test_every_solver_reaches_clarabels_optimum(laros_cli, tmp_path, seed, kind, theta):
    matrix = MATRICES[kind](np.random.default_rng(seed))
    x, path = cp.Variable(matrix.shape), saved(tmp_path, matrix)
    optimum = least(x, x, theta, [cp.sum(cp.multiply(matrix, x)) == 1])
    answers = [
        parsed(laros_cli("solve", path, "--theta", theta, "--solver", solver, "--json"))
        for solver in SOLVERS
    ]
    assert [answer["objective"] for answer in answers] == pytest.approx([optimum] * 3, rel=1e-5)
    assert max(answer["lower_bound"] for answer in answers) <= min(
        answer["objective"] for answer in answers
    )


@pytest.mark.parametrize("solver", SOLVERS[1:])
@pytest.mark.parametrize("seed", range(4))
def test_the_cone_form_reaches_clarabels_optimum(laros_binary, solver, seed):
    random, shape, theta = np.random.default_rng(seed), (4, 3), 0.3
    cones = [("zero", 3), ("nonnegative", 6), ("second-order", 5), ("second-order", 3)]
    linear_map, b = random.normal(size=(17, 24)) / 5, random.normal(size=17)
    x1, x2 = cp.Variable(shape), cp.Variable(shape)
    slack = linear_map @ cp.hstack([cp.vec(x1, order="F"), cp.vec(x2, order="F")]) - b
    constraints = [slack[:3] == 0, slack[3:9] >= 0]
    constraints += [cp.SOC(slack[9], slack[10:14]), cp.SOC(slack[14], slack[15:])]

    settings = {"theta": theta, "solver": solver, "tol": 1e-8}
    problem = {"shape": shape, "map": linear_map.tolist(), "b": b.tolist(), "cones": cones}
    answer = parsed(
        subprocess.run(
            laros_binary.parent / "examples" / "cone",
            input=json.dumps({**problem, "settings": settings}),
            capture_output=True,
            text=True,
        )
    )
    assert answer["status"] == "converged"
    assert answer["objective"] == pytest.approx(least(x1, x2, theta, constraints), rel=1e-5)


def test_the_examples_find_what_they_say(laros_binary):
    def printed(name):
        example = laros_binary.parent / "examples" / name
        return succeeded(subprocess.run(example, capture_output=True, text=True)).stdout

    assert "plain: rows [0, 1, 2, 3]\nX ≥ 0: rows [5, 6, 7], converged" in printed("nonnegative")
    assert f"certified: rows {list(range(20))}, columns {list(range(12))}" in printed("blocks")


def test_the_early_stop_cuts_the_steps_on_the_sailboat(laros_cli, tmp_path):
    succeeded(laros_cli("demo", "--out", tmp_path / "demo"))
    command = ["solve", tmp_path / "demo" / "sailboat.npy", "--theta", 0.2, "--json"]
    early, full = (
        parsed(laros_cli(*command, "--solver", "dual-ppa", *flags))
        for flags in ([], ["--no-early-stop"])
    )
    assert early["stopped_early"] and not full["stopped_early"]
    assert early["iterations"] < full["iterations"]
    assert early["inner_iterations"] < full["inner_iterations"]
    assert (early["rows"], early["columns"]) == (full["rows"], full["columns"])
