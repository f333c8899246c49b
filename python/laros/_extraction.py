"""The result of an extraction."""

import contextlib
import json
import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _anndata, _core, _frames, _plots
from ._arrays import plain
from ._extras import is_instance, require
from ._result import Result, labels_of, pick
from ._table import FilePath, Labels, Table, as_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_T = TypeVar("_T")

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

    @property
    def least_significance(self) -> float:
        """The smallest magnitude in `v`."""
        return float(np.abs(self.v).min())

    def __repr__(self) -> str:
        return (
            f"<laros.Feature: {len(self.rows)} × {len(self.columns)}, θ = {self.theta:.3g}, "
            f"explains {self.explained:.1%}, {self.status}, gap {self.gap:.1e}>"
        )


class Extraction(Result):
    """The features of a matrix, as `extract` and `load` return them.

    Its attributes are the keys of `result.json`. Changing them changes nothing that is saved,
    pickled or applied. It refers to the matrix in order to draw reports; a pickle leaves that out.

    Examples
    --------
    >>> A = np.zeros((40, 30))
    >>> A[:8, :5] = 2
    >>> result = laros.extract(A)
    >>> U, V = result.factors()
    >>> np.allclose(U @ V.T, A)
    True
    >>> result.apply(3 * A[:, 4:6]).round(9)
    array([[3.],
           [0.]])
    """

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

    def __init__(self, record: _core.Record, table: Table | None = None) -> None:
        self._hold(record, labels_of(table))
        self._matrix = None if table is None else table._matrix

    def _hold(self, record: _core.Record, labels: tuple[Labels, Labels] | None) -> None:
        content = json.loads(record.to_json())
        self._adopt(content, labels)
        self._record = record
        self.features = [self._feature(feature) for feature in content["features"]]

    def _feature(self, content: dict[str, Any]) -> Feature:
        for side in ("row", "column"):
            lines = content[f"{side}s"] = np.array(content[f"{side}s"], dtype=np.intp)
            content[f"{side}_labels"] = pick(getattr(self, f"{side}_labels"), lines)
        for name in ("u", "v", "direction"):
            content[name] = np.array(content[name], dtype=np.float64)
        points = [tuple(point[name] for name in _CURVE.names or ()) for point in content["curve"]]
        content["curve"] = np.array(points, dtype=_CURVE).view(np.recarray)
        return Feature(**{field.name: content[field.name] for field in fields(Feature)})

    def factors(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """U and V, each with a column for each feature. `U @ V.T` is near the prepared matrix."""
        u, v = (np.zeros((length, len(self.features))) for length in self.shape)
        for k, feature in enumerate(self.features):
            u[feature.rows, k], v[feature.columns, k] = feature.u, feature.v
        return u, v

    def apply(self, data: Any, *, threads: int | None = None, **options: Any) -> Any:
        """The significance of each feature in each column of `data`, and 0 where it is absent.

        `data` and `options` are as for `extract`. Rows are matched by label where both sides have
        unique labels, and by position otherwise; a warning names any that are absent. The answer
        has a row for each column of `data`. It is an array, or for a data frame a data frame.

        A path is first read with the options that this result's own file was, as by the command.
        """
        significance, notes = self._reading(
            data, options, lambda t: self._record.apply(t._matrix, t._about(), plain(threads))
        )
        for note in notes:
            warnings.warn(note, stacklevel=2)
        if not is_instance(data, "pandas", "DataFrame"):
            return significance
        names = [f"feature_{number}" for number in range(1, len(self.features) + 1)]
        index = data.index if options.get("transpose") else data.columns
        return require("pandas").DataFrame(significance, index=index, columns=names)

    def to_frame(self, table: str = "features") -> "pd.DataFrame":
        """One of the tables that `save` writes: `"features"`, `"rows"` or `"columns"`.

        As in those files, features are numbered from 1, and rows and columns from 0.
        """
        return _frames.of_extraction(self, table)

    def plot(self, kind: str = "features") -> "Figure":
        """Draws a panel for each feature with Matplotlib, and returns the figure.

        `"features"` shows its image or its heaviest rows, and `"curves"` shows its L-curve.
        """
        return _plots.of_extraction(self, kind)

    def save(
        self, path: FilePath, data: Any = None, *, force: bool = False, **options: Any
    ) -> None:
        """Writes the folder that `laros extract --out` does, or for a `.json` path that file alone.

        An earlier result is replaced only with `force`. `data` and `options` are as for `report`.
        """
        if Path(path).suffix == ".json":
            _core.write(path, self._record.to_json().encode(), force)
        else:
            self._drawing(data, options, lambda matrix: self._record.save(path, matrix, force))

    def report(
        self,
        path: FilePath = "report.html",
        data: Any = None,
        *,
        force: bool = False,
        **options: Any,
    ) -> Path:
        """Writes the report as one HTML file, and returns its path.

        A loaded or unpickled result needs its matrix again, as `data` and `options`, for the
        pictures that show it. Those are left out otherwise, as for a large Dask array.
        """
        self._drawing(data, options, lambda matrix: self._record.report(path, matrix, force))
        return Path(path)

    def _drawing(
        self, data: Any, options: dict[str, Any], draw: Callable[[_core.Matrix | None], None]
    ) -> None:
        if data is None:
            draw(self._matrix)
        else:
            self._reading(data, options, lambda table: draw(table._matrix))

    def _reading(self, data: Any, options: dict[str, Any], use: Callable[[Table], _T]) -> _T:
        """Uses `data` as a table. A file is read as our own was, unless that does not suit it."""
        if self.input and isinstance(data, str | os.PathLike):
            # The result knows its image, and these would overrule a file that knows its own.
            inherited = {**self.input["options"], "image_shape": None, "pixel_order": None}
            if any(value is not None for value in inherited.values()):
                with contextlib.suppress(ValueError):
                    return use(as_table(data, inherited | options))
        return use(as_table(data, options))

    def annotate(self, adata: Any, key: str = "laros") -> None:
        """Writes the features into the AnnData that they came from.

        V goes to `obsm[f"X_{key}"]`, U to `varm[key]`, and all else to `uns[key]`.
        """
        _anndata.annotate(self, adata, key)

    def __getstate__(self) -> dict[str, Any]:
        return {"json": self._record.to_json(), "labels": (self.row_labels, self.column_labels)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(_core.Record.from_json(state["json"]), state["labels"])
        self._matrix = None

    def __repr__(self) -> str:
        return self._record.summary_text().rstrip()

    def _repr_html_(self) -> str:
        return self._record.summary_html()
