"""The result of an extraction."""

import contextlib
import html
import os
import shutil
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from . import _anndata, _core, _frames, _plots
from ._arrays import plain
from ._extras import is_instance, require
from ._features import Features
from ._known import Sides, gather
from ._progress import Watcher
from ._result import labels_of
from ._table import FilePath, Labels, Table, as_table, as_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_T = TypeVar("_T")


class Extraction(Features):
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

    def __init__(self, record: _core.Record, table: Table | None = None) -> None:
        self._hold(record, labels_of(table))
        self._matrix = None if table is None else table._matrix
        self._sides = None if table is None else Sides.of(table)

    def _hold(self, record: _core.Record, labels: tuple[Labels, Labels] | None) -> None:
        content = record.content()
        for key in content.keys() & {"input", "meaning"}:
            content[key] = plain(content[key])  # Their pairs are lists, as in JSON.
        self._adopt(content, labels)
        self._record = record
        self.features = [self._feature(feature) for feature in content["features"]]

    def apply(
        self,
        data: Any,
        *,
        scores: str = "auto",
        by_position: bool = False,
        batch: Any = None,
        column_data: Any = None,
        threads: int | None = None,
        **options: Any,
    ) -> Any:
        """The score of each feature in each column of `data`.

        `scores="significance"` gives 0 where a column lacks the feature. `"projection"` gives each
        column's least-squares coefficients on all the features together. `"auto"` is projection
        for a contrast, and significance otherwise.

        `data` and `options` are as for `extract`. Rows are matched by label where both sides have
        unique labels, and by position otherwise or with `by_position`; a warning names any that are
        absent. The answer has a row for each column of `data`. It is an array, or for a pandas data
        frame a data frame.

        If the features were found within batches, `batch` and `column_data` give those of the new
        columns, as for `extract`; by default, the annotation that gave the result's own does. A
        batch that is new is measured from its own means.

        A path is first read with the options that this result's own file was, as by the command.
        """
        project = self._projects(scores)

        def score(table: Table) -> tuple[Any, list[str]]:
            about = {} if by_position else table._about()
            is_wanted = batch is not None or bool(self.baseline and "batch_of" in self.baseline)
            known = gather(Sides.of(table), column_data, batch=batch) if is_wanted else None
            return self._record.apply(table._matrix, about, known, project, plain(threads))

        found, notes = self._reading(data, options, score)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        if not is_instance(data, "pandas", "DataFrame"):
            return found
        names = [f"feature_{number}" for number in range(1, len(self.features) + 1)]
        index = data.index if options.get("transpose") else data.columns
        return require("pandas").DataFrame(found, index=index, columns=names)

    def prove(
        self,
        data: Any = None,
        *,
        proof: str = "full",
        threads: int | None = None,
        verbose: bool = False,
        **options: Any,
    ) -> "Extraction":
        """Returns this result with tighter bounds, and with the same features.

        A loaded or unpickled result needs its matrix again, as `data` and `options`. The other
        keywords are as for `extract`.
        """

        def proved(matrix: _core.Matrix | None) -> Extraction:
            if matrix is None:
                raise ValueError("this result does not hold its matrix: pass that as data")
            settings = plain({"proof": proof, "threads": threads})
            record = self._record.prove(matrix, settings, Watcher() if verbose else None)
            return self._as(record, matrix)

        return self._with_matrix(data, options, proved)

    def explain(
        self,
        data: Any = None,
        *,
        column_data: Any = None,
        row_sets: Any = None,
        stability: int = 0,
        threads: int | None = None,
        verbose: bool = False,
        **options: Any,
    ) -> "Extraction":
        """Returns this result with its associations, sets or stability, without solving again.

        The keywords are as for `extract`. A loaded or unpickled result needs its matrix again, as
        `data` and `options`, for the stability and for the annotations that the matrix came with.
        """

        def explained(sides: Sides, matrix: _core.Matrix | None) -> Extraction:
            watcher = Watcher() if verbose else None
            known = gather(sides, column_data, row_sets, None, stability, watcher)
            return self._as(self._record.explain(matrix, known, plain(threads), watcher), matrix)

        own = self._sides or Sides(self.shape, (self.row_labels, self.column_labels))

        def of_table(table: Table) -> Extraction:
            sides = Sides.of(table)
            for ours, theirs in zip(
                map(as_text, own.labels), map(as_text, sides.labels), strict=True
            ):
                if ours and theirs and ours != theirs:
                    raise ValueError("this is not the matrix of the result: its labels differ")
            rows, columns = (
                b if a is None else a for a, b in zip(own.labels, sides.labels, strict=True)
            )
            return explained(replace(sides, labels=(rows, columns)), table._matrix)

        if data is None:
            return explained(own, self._matrix)
        return self._reading(data, options, of_table)

    def _as(self, record: _core.Record, matrix: _core.Matrix | None) -> "Extraction":
        """This result with another record of the same features."""
        result = object.__new__(type(self))
        result._hold(record, (self.row_labels, self.column_labels))
        result._matrix, result._sides = matrix, self._sides
        return result

    def to_frame(self, table: str = "features") -> "pd.DataFrame":
        """A table that `save` writes: `"features"`, `"rows"`, `"columns"`, `"scores"`,
        `"associations"` or `"enrichment"`.

        As in those files, features are numbered from 1, and rows and columns from 0.
        """
        return _frames.of_extraction(self, table)

    def plot(self, kind: str = "features") -> "Figure":
        """Draws a panel for each feature with Matplotlib, and returns the figure.

        `"features"` shows its image or its heaviest rows, `"scores"` every column's score with its
        members marked, and `"curves"` its L-curve, which a contrast lacks.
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
            return
        note = self._with_matrix(
            data, options, lambda matrix: self._record.save(path, matrix, force)
        )
        if note:
            warnings.warn(note, stacklevel=2)

    def report(
        self,
        path: FilePath = "report.html",
        data: Any = None,
        *,
        force: bool = False,
        column_data: Any = None,
        row_sets: Any = None,
        **options: Any,
    ) -> Path:
        """Writes the report as one HTML file, and returns its path.

        A loaded or unpickled result needs its matrix again, as `data` and `options`, for the
        pictures that show it. Those are left out otherwise, as for a large Dask array.
        `column_data` and `row_sets` add their tests to the page; `explain` adds them to the result.
        """
        if column_data is not None or row_sets is not None:
            explained = self.explain(data, column_data=column_data, row_sets=row_sets, **options)
            return explained.report(path, force=force)
        self._with_matrix(data, options, lambda matrix: self._record.report(path, matrix, force))
        return Path(path)

    def _with_matrix(
        self, data: Any, options: dict[str, Any], use: Callable[[_core.Matrix | None], _T]
    ) -> _T:
        def of_table(table: Table) -> _T:
            for side in ("row", "column"):
                ours, theirs = (as_text(getattr(it, f"{side}_labels")) for it in (self, table))
                if ours and theirs and ours != theirs and sorted(ours) == sorted(theirs):
                    cause = f"its {side}s are in another order"
                    raise ValueError(f"this is not the matrix of the result: {cause}")
            return use(table._matrix)

        return use(self._matrix) if data is None else self._reading(data, options, of_table)

    def _reading(self, data: Any, options: dict[str, Any], use: Callable[[Table], _T]) -> _T:
        """Uses `data` as a table. A file is read as our own was, unless that does not suit it."""
        if self.input and isinstance(data, str | os.PathLike):
            # The result knows its image, and these would overrule a file that knows its own.
            inherited = {**self.input["options"], "image_shape": None, "pixel_order": None}
            if any(value is not None for value in inherited.values()):
                with contextlib.suppress(ValueError):
                    return use(as_table(data, inherited | options, self._record))
        return use(as_table(data, options, self._record))

    def annotate(
        self, adata: Any, key: str = "laros", *, scores: str = "auto", layer: str | None = None
    ) -> None:
        """Writes the features into the AnnData that they came from.

        The scores, which are as for `apply`, go to `obsm[f"X_{key}"]`, U to `varm[key]`, and all
        else to `uns[key]`. Beside projections, `obsm[f"{key}_members"]` has each feature's cells.
        Any tests are tables in `uns[key]`, and the stability of rows is `varm[f"{key}_stability"]`.

        Only a contrast stores projections. Other results work them out from their matrix, or after
        `load` or unpickling from `adata`, whose `layer` must then be named unless it is X.
        """
        if not is_instance(adata, "anndata", "AnnData"):
            raise TypeError(f"annotate takes an AnnData, not {type(adata).__name__}")
        if not self._projects(scores):
            projections = None
        elif self.baseline is not None:
            projections = self._stored_scores(), self.column_labels
        elif self._matrix is not None and layer is None:
            projections = (
                self._record.apply(self._matrix, {}, None, True, None)[0],
                self.column_labels,
            )
        else:
            layer = layer or (self.input["options"].get("layer") if self.input else None)
            projections = self.apply(adata, scores=scores, layer=layer), adata.obs_names.to_numpy()
        _anndata.annotate(self, adata, key, projections)

    def __getstate__(self) -> dict[str, Any]:
        return {"json": self._record.to_json(), "labels": (self.row_labels, self.column_labels)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._hold(_core.Record.from_json(state["json"]), state["labels"])
        self._matrix = self._sides = None

    def __repr__(self) -> str:
        text = self._record.summary_text(shutil.get_terminal_size((120, 24)).columns)
        return (text + (self._record.advice(self._matrix) or "")).rstrip()

    def _repr_html_(self) -> str:
        advice = self._record.advice(self._matrix)
        return self._record.summary_html() + (f"<p>{html.escape(advice)}</p>" if advice else "")
