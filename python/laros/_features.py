"""The content of an extraction, which its tables, plots and annotations are made from."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._result import Result, pick
from ._table import Labels

_CURVE = np.dtype(
    [
        ("theta", "f8"),
        ("n_rows", "i8"),
        ("n_columns", "i8"),
        ("largeness", "f8"),
        ("averaging", "f8"),
    ]
)


@dataclass(frozen=True, eq=False, repr=False)
class Feature:
    """A block that is nearly rank one: `A[rows[i], columns[j]] ≈ u[i] * v[j]`.

    The fit, `objective` and `lower_bound` belong to the matrix that earlier features left.
    For a contrast A is the residual, and the fit is measured from the columns outside the block.
    """

    #: The θ at which it was found.
    theta: float
    #: Its rows, sorted and counted from 0.
    rows: NDArray[np.intp]
    #: Its columns, sorted and counted from 0.
    columns: NDArray[np.intp]
    #: The label of each of `rows`, or None.
    row_labels: Labels
    #: The label of each of `columns`, or None.
    column_labels: Labels
    #: Its value in each of `rows`, in the units of the prepared matrix.
    u: NDArray[np.float64]
    #: Its significance in each of `columns`. The entry of largest magnitude is 1.
    v: NDArray[np.float64]
    #: ‖X‖_* + θ‖X‖₁ for the best rank-one X found with ⟨A, X⟩ = 1.
    objective: float
    #: A proven lower bound on that objective, over X of any rank.
    lower_bound: float
    #: 1 − `lower_bound` / `objective`.
    gap: float
    #: `"certified"` if the gap is within the tolerance, and `"bounded"` otherwise.
    status: str
    #: The share of ‖A‖_F² that it explains.
    explained: float
    #: X's unit left factor on `rows`, which decides whether a new column holds the feature.
    direction: NDArray[np.float64]
    #: The L-curve: records of `theta`, `n_rows`, `n_columns`, `largeness` and `averaging`.
    curve: np.recarray[Any, Any]
    #: For a contrast, every column's least-squares coefficient on `u`; otherwise None.
    scores: NDArray[np.float64] | None = None
    #: If it is bounded, why: `"budget"`, `"core_size"`, `"higher_rank"` or `"better_block"`.
    why_bounded: str | None = None
    #: Its tests against what is known of the columns, by rising p: `annotation`, `value`,
    #: `overlap`, `precision`, `recall`, `p` and `q`, or for a number `annotation`, `rho`, `p`, `q`.
    associations: Sequence[dict[str, Any]] = ()
    #: Its tests against `row_sets`, by rising p: `set`, `overlap`, `size`, `p` and `q`.
    enrichment: Sequence[dict[str, Any]] = ()
    #: How well it comes back from halves of the columns, from 0 to 1, or None if not measured.
    stability: float | None = None
    #: For each of `rows`, the share of halves in which it comes back, or None.
    row_stability: NDArray[np.float64] | None = None

    @property
    def least_significance(self) -> float:
        """The smallest magnitude in `v`."""
        return float(np.abs(self.v).min())

    def __repr__(self) -> str:
        return (
            f"<laros.Feature: {len(self.rows)} × {len(self.columns)}, θ = {self.theta:.3g}, "
            f"explains {self.explained:.1%}, {self.status}, gap {self.gap:.1e}>"
        )


class Features(Result):
    """The keys of `result.json` as attributes."""

    #: The features, in the order in which they were found.
    features: list[Feature]
    #: Why there are no more: `"count"`, `"noise"`, `"nothing_left"` or `"interrupted"`.
    stop: str
    #: The steps of `prepare`, with the values that were fitted to the matrix.
    preparation: list[dict[str, Any]]
    #: Whether the prepared matrix has no negative entry.
    nonnegative: bool
    #: The number of missing cells.
    missing: int
    #: ‖A‖_F of the prepared matrix.
    norm: float
    #: ‖A − Σuvᵀ‖_F.
    residual_norm: float
    #: The `path` and `options` of the file that the matrix was read from, or None.
    input: dict[str, Any] | None
    #: The files, the numbers of tests and the splits behind the features' findings, or None.
    meaning: dict[str, Any] | None = None

    def _feature(self, content: dict[str, Any]) -> Feature:
        for side in ("row", "column"):
            lines = content[f"{side}s"] = np.array(content[f"{side}s"], dtype=np.intp)
            content[f"{side}_labels"] = pick(getattr(self, f"{side}_labels"), lines)
        for name in ("u", "v", "direction"):
            content[name] = np.array(content[name], dtype=np.float64)
        for name in ("scores", "row_stability"):
            content[name] = np.array(content[name], np.float64) if name in content else None
        absent: dict[str, Any] = {
            "why_bounded": None,
            "associations": [],
            "enrichment": [],
            "stability": None,
        }
        content = absent | content
        points = [tuple(point[name] for name in _CURVE.names or ()) for point in content["curve"]]
        content["curve"] = np.array(points, dtype=_CURVE).view(np.recarray)
        return Feature(**{field.name: content[field.name] for field in fields(Feature)})

    def factors(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """U and V, each with a column for each feature. `U @ V.T` is near the prepared matrix.

        For a contrast, `U @ (V - V.mean(0)).T` is near the residual.
        """
        u, v = (np.zeros((length, len(self.features))) for length in self.shape)
        for k, feature in enumerate(self.features):
            u[feature.rows, k], v[feature.columns, k] = feature.u, feature.v
        return u, v

    def _projects(self, scores: str) -> bool:
        """Whether `scores` stands for projection rather than significance."""
        if scores not in ("auto", "significance", "projection"):
            raise ValueError(
                f"scores must be 'auto', 'significance' or 'projection', not {scores!r}"
            )
        return scores == "projection" or (scores == "auto" and self.baseline is not None)

    def _stored_scores(self) -> NDArray[np.float64]:
        """What `"auto"` gives for the columns that the features were found in."""
        stored = [feature.scores for feature in self.features if feature.scores is not None]
        return np.column_stack(stored) if stored else self.factors()[1]
