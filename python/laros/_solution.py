"""The result of a solve."""

import html
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _frames, _plots
from ._result import Result, labels_of
from ._table import FilePath, Labels, Table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="{generator}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>laros solution</title>
<style>
body {{ font: 1rem/1.5 system-ui, sans-serif; max-width: 45rem; margin: auto; padding: 1rem }}
th {{ padding-right: 1rem }}
p {{ overflow-wrap: anywhere }}
</style>
<h1>A solution of the convex problem</h1>
<p>The problem is to minimise ‖X‖<sub>*</sub> + θ‖X‖₁ subject to {constraint}.
It is proved that no X has an objective below the lower bound, so none is better than this one by
more than the gap.</p>
{facts}
<h2>Rows, heaviest first</h2>
<p>{rows}</p>
<h2>Columns, heaviest first</h2>
<p>{columns}</p>
</html>
"""


class Certificate(NamedTuple):
    """A matrix that is `Y` on `rows` × `columns` and zero elsewhere, and proves the lower bound.

    Its spectral norm is at most 1, and no entry is further than θ from that of `lower_bound * A`.
    For a contrast, no entry is more than θ below that of `lower_bound * R`.
    """

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    Y: NDArray[np.float64]


class Solution(Result):
    """A feasible X of the convex problem and how good it is, as `solve` and `load` return it.

    Its attributes are the keys of `laros solve --json`. On `rows` × `columns`, X is
    `u.T @ np.diag(sigma) @ v`, and elsewhere it is zero.

    Examples
    --------
    >>> A = np.array([[5, 4, 0], [4, 5, 1], [0, 1, 1]])
    >>> solution = laros.solve(A, 0.3)
    >>> block = A[np.ix_(solution.rows, solution.columns)]
    >>> print(np.sum(block * solution.block()).round(9))
    1.0
    """

    #: The weight of sparsity.
    theta: float
    #: `"certified"`, `"bounded"`, `"iteration_limit"` or `"time_limit"`.
    status: str
    #: ‖X‖_* + θ‖X‖₁.
    objective: float
    #: A proven lower bound on the optimum, however the solver stopped.
    lower_bound: float
    #: 1 − `lower_bound` / `objective`.
    gap: float
    #: The rank of X.
    rank: int
    #: The rows in which X is not zero, sorted and counted from 0.
    rows: NDArray[np.intp]
    #: The columns in which X is not zero, sorted and counted from 0.
    columns: NDArray[np.intp]
    #: The singular values of X, from the largest.
    sigma: NDArray[np.float64]
    #: Its left singular vectors on `rows`, one to a row.
    u: NDArray[np.float64]
    #: Its right singular vectors on `columns`, one to a row.
    v: NDArray[np.float64]
    #: Iterations of Douglas–Rachford, or outer steps of a PPA.
    iterations: int
    #: Inner steps of a PPA, in all.
    inner_iterations: int
    #: Whether the paper's early stop ended the run.
    stopped_early: bool
    #: Seconds in all.
    time: float
    #: Seconds in the early stop's test.
    test_time: float

    _json: str
    _proof: Certificate | _core.Proof | None

    def __init__(
        self, text: str, proof: _core.Proof | None = None, table: Table | None = None
    ) -> None:
        image = None if table is None else table.image
        self.__setstate__(
            {"json": text, "labels": labels_of(table), "image": image, "proof": proof}
        )

    @property
    def certificate(self) -> Certificate | None:
        """The proof of `lower_bound`. None if it was too large, or the solution was loaded."""
        if isinstance(self._proof, _core.Proof):
            self._proof = Certificate(*self._proof.arrays())
        return self._proof

    def block(self) -> NDArray[np.float64]:
        """X on `rows` × `columns`."""
        return (self.u.T * self.sigma) @ self.v

    def to_frame(self) -> "pd.DataFrame":
        """X on `rows` × `columns` as a data frame, under their labels or else their numbers."""
        rows, columns = _names(self.row_labels, self.rows), _names(self.column_labels, self.columns)
        return _frames.frame(self.block(), index=rows, columns=columns)

    def plot(self) -> "Figure":
        """Draws each singular vector of X with Matplotlib, and returns the figure."""
        return _plots.of_solution(self, self.rows, self.sigma, self.u)

    def save(self, path: FilePath, *, force: bool = False) -> None:
        """Writes the JSON that `laros solve --json` prints. `force` replaces an existing file."""
        _core.write(path, self._json.encode(), force)

    def save_certificate(self, path: FilePath, *, force: bool = False) -> None:
        """Writes the `.npz` archive that `laros solve --certificate` does."""
        if self.certificate is None:
            raise ValueError("this solution has no certificate: it was loaded, or is too large")
        archive, arrays = io.BytesIO(), self.certificate._asdict()
        np.savez(archive, theta=self.theta, lower_bound=self.lower_bound, **arrays)
        _core.write(path, archive.getvalue(), force)

    def report(self, path: FilePath = "report.html", *, force: bool = False) -> Path:
        """Writes what was proved and the rows and columns of X as a page, and returns its path."""

        def ranked(labels: Labels, lines: NDArray[np.intp], vectors: NDArray[np.float64]) -> str:
            order = np.argsort(-np.linalg.norm(vectors.T * self.sigma, axis=1), kind="stable")
            return html.escape(", ".join(map(str, _names(labels, lines[order]))))

        page = _PAGE.format(
            generator=html.escape(self.generator),
            constraint="⟨R, X⟩ = 1 and X ≥ 0, for the residual R"
            if self.baseline
            else "⟨A, X⟩ = 1",
            facts=self._repr_html_(),
            rows=ranked(self.row_labels, self.rows, self.u),
            columns=ranked(self.column_labels, self.columns, self.v),
        )
        _core.write(path, page.encode(), force)
        return Path(path)

    def _facts(self) -> dict[str, str]:
        return {
            "status": self.status,
            "θ": f"{self.theta:g}",
            "objective": f"{self.objective:.10g}",
            "lower bound": f"{self.lower_bound:.10g}",
            "gap": f"{self.gap:.1e}",
            "rank": f"{self.rank}",
            "rows": f"{len(self.rows)} of {self.shape[0]}",
            "columns": f"{len(self.columns)} of {self.shape[1]}",
            "iterations": f"{self.iterations}",
        }

    def __getstate__(self) -> dict[str, Any]:
        labels = (self.row_labels, self.column_labels)
        return {
            "json": self._json,
            "labels": labels,
            "image": self.image,
            "proof": self.certificate,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        content = json.loads(state["json"])
        _core.check_solution(state["json"])
        try:
            self._adopt(content, state["labels"])
            self.rows, self.columns = (np.array(content[k], np.intp) for k in ("rows", "columns"))
            self.sigma = np.array(content["sigma"], np.float64).reshape(self.rank)
            self.u = np.array(content["u"], np.float64).reshape(self.rank, len(self.rows))
            self.v = np.array(content["v"], np.float64).reshape(self.rank, len(self.columns))
            self._facts()
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise ValueError(f"the solution is damaged: {error!r}") from None
        self._json, self.image, self._proof = state["json"], state["image"], state["proof"]

    def __repr__(self) -> str:
        return "\n".join(f"{name:12} {value}" for name, value in self._facts().items())

    def _repr_html_(self) -> str:
        line = '<tr><th style="text-align: left">{}</th><td>{}</td></tr>'
        lines = (line.format(name, html.escape(value)) for name, value in self._facts().items())
        return f"<table>{''.join(lines)}</table>"


def _names(labels: Labels, lines: NDArray[np.intp]) -> NDArray[Any]:
    return lines if labels is None else labels[lines]
