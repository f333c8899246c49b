"""The work that is timed, ours and our peers'.

A case makes its inputs and returns two functions: the work, and one that turns what the work
returned into facts for the page. Only the first is timed. Each imports its own peer, so that no
case's memory includes another's library.
"""

from collections.abc import Callable
from typing import Any

import laros
import numpy as np

from . import matrices

Facts = dict[str, Any]
Case = tuple[Callable[[], Any], Callable[[Any], Facts]]


def _proved(answers: list[Any]) -> Facts:
    return {"statuses": [a.status for a in answers], "gaps": [a.gap for a in answers]}


def _nothing(_: Any) -> Facts:
    return {}


def solve(name: str, theta: float) -> Case:
    matrix = matrices.load(name)
    return (
        lambda: laros.solve(matrix, theta),
        lambda found: {**_proved([found]), "rank": found.rank, "bound": found.lower_bound},
    )


def extract(name: str, settings: dict[str, Any]) -> Case:
    matrix = matrices.load(name)
    return lambda: laros.extract(matrix, **settings), lambda found: _proved(found.features)


def svd(name: str, transpose: bool) -> Case:
    matrix = matrices.load(name).T if transpose else matrices.load(name)
    return lambda: np.linalg.svd(matrix, full_matrices=False), _nothing


def scs(name: str, theta: float, options: dict[str, float]) -> Case:
    import cvxpy

    matrix = matrices.load(name)
    # At ‖A‖₂ = 1 the optimum is near 1, where SCS's absolute tolerance means what it should.
    scaled = matrix / np.linalg.norm(matrix, 2)

    def work() -> Any:
        x = cvxpy.Variable(matrix.shape)
        objective = cvxpy.normNuc(x) + theta * cvxpy.sum(cvxpy.abs(x))
        feasible = cvxpy.sum(cvxpy.multiply(scaled, x)) == 1
        cvxpy.Problem(cvxpy.Minimize(objective), [feasible]).solve(solver="SCS", **options)
        return x.value

    def judge(x: Any) -> Facts:
        return {
            "objective": (np.linalg.norm(x, "nuc") + theta * np.abs(x).sum()) / np.sum(matrix * x)
        }

    return work, judge


def nmf(name: str, solver: str) -> Case:
    from sklearn.decomposition import NMF

    samples = matrices.for_nmf(name)
    return lambda: NMF(10, solver=solver, random_state=0).fit_transform(samples), _nothing


def cells(folder: str) -> Case:
    matrix = matrices.load_cells(folder)
    stored = matrix.data.nbytes + matrix.indices.nbytes + matrix.indptr.nbytes
    facts = {"stored": stored, "entries": matrix.nnz}
    return (
        lambda: laros.extract(matrix, contrast=True),
        lambda found: {**facts, "features": len(found.features)},
    )


def counts(folder: str) -> Case:
    import psutil
    import scipy.sparse  # noqa: F401  (It belongs to the baseline, not to the matrix.)

    baseline = psutil.Process().memory_info().rss
    matrix = matrices.load_counts(folder)
    block = (list(matrices.COUNTS_ROWS), list(range(0, matrix.shape[1], matrices.EVERY)))

    def judge(found: laros.Extraction) -> Facts:
        return {
            **_proved(found.features),
            "exact": [(f.rows.tolist(), f.columns.tolist()) for f in found.features] == [block],
            "baseline": baseline,
            "stored": matrix.data.nbytes + matrix.indices.nbytes + matrix.indptr.nbytes,
            "shape": matrix.shape,
        }

    return lambda: laros.extract(matrix, 1), judge
