"""The entries, labels and annotations inside arrays, data frames and AnnData objects."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import as_scipy, is_sparse, real, rounded, rounded_from
from ._core import MOST_ANNOTATIONS
from ._dask import rounded_in
from ._extras import is_instance, require

Annotations = dict[str, NDArray[Any]]
#: Takes the headings of a frame, and returns the positions to keep, or None for all.
Chooser = Callable[[list[Any]], list[int] | None]
#: Objects that their source declares to be categories, even if they spell numbers. Indexing an
#: array keeps the mark.
CATEGORIES = np.dtype(object, metadata={"categories": True})


@dataclass
class Contents:
    """A matrix as its container holds it. All but `values` is about the matrix."""

    values: Any
    #: Whether the matrix is the transpose of `values`.
    flip: bool = False
    labels: tuple[Any, Any] = (None, None)
    annotations: tuple[Annotations, Annotations] = field(default_factory=lambda: ({}, {}))
    #: The height, width and order of pixels, if the columns are images.
    image: tuple[int, int, str] | None = None
    #: How many whole numbers have too many digits for double precision.
    rounded: int = 0


def unpack(data: Any, layer: str | None, name_column: Any, choose: Chooser) -> Contents:
    """The contents of `data`. A frame loses the columns that `choose` does not keep."""
    is_cells = is_instance(data, "anndata", "AnnData")
    if layer is not None and not is_cells:
        raise TypeError(f"layer is for an AnnData, not for {type(data).__name__}")
    frame = None if is_cells else as_frame(data)
    if frame is not None:
        return _of_frame(frame, name_column, choose)
    if name_column is not None:
        raise TypeError(f"name_column is for a data frame, not for {type(data).__name__}")
    if not is_cells:
        return _of_array(data)
    contents = _of_array(_layer(data, layer))
    variables = data.raw if _means_raw(data, layer) else data
    contents.flip, contents.labels = True, (variables.var_names, data.obs_names)
    for annotations, facts in zip(contents.annotations, (variables.var, data.obs), strict=True):
        if is_instance(facts, "pandas", "DataFrame"):
            annotations.update((str(name), series_values(it)) for name, it in facts.items())
    return contents


def series_values(series: Any) -> NDArray[Any]:
    """A pandas series as floats with NaN, or as objects with None."""
    series = require("pandas").Series(series)
    if series.dtype.kind in "iuf" and not (series.abs() >= 2**53).any():
        return np.asarray(series.to_numpy(dtype=np.float64, na_value=np.nan))
    objects = series.astype(object).to_numpy(na_value=None)
    return np.asarray(objects).view(CATEGORIES if series.dtype == "category" else object)


def is_categorical(array: NDArray[Any]) -> bool:
    return array.dtype.metadata == CATEGORIES.metadata


def _of_array(data: Any) -> Contents:
    """A stack of images gets a row for each."""
    if is_sparse(data):
        data = as_scipy(data)
        return Contents(data, rounded=rounded(data))
    if is_instance(data, "dask.array", "Array"):
        contents = Contents(data, rounded=rounded_in(data))
    else:
        array = data if isinstance(data, np.ndarray) else np.asarray(data)
        contents = Contents(real(array if array.ndim else data), rounded=rounded_from(data, array))
    if contents.values.ndim == 3:
        count, height, width = contents.values.shape
        contents.values = contents.values.transpose(0, 2, 1).reshape(count, height * width)
        contents.flip, contents.image = True, (height, width, "columns")
    return contents


def _means_raw(adata: Any, layer: str | None) -> bool:
    return layer == "raw" and "raw" not in adata.layers and adata.raw is not None


def _layer(adata: Any, layer: str | None) -> Any:
    if _means_raw(adata, layer):
        values = adata.raw.X
    elif layer is None or (layer == "X" and "X" not in adata.layers):
        values = adata.X
    else:
        values = adata.layers.get(layer)
    if values is None:
        lacking = "X" if layer in (None, "X") else f"layer {layer!r}"
        raise ValueError(f"the AnnData has no {lacking}; its layers are {list(adata.layers)}")
    # A sparse matrix in a backed file is read as it is stored.
    return values.to_memory() if hasattr(values, "to_memory") else values


class _Pandas:
    """A pandas frame, which has an index, and may be sparse or one block of memory."""

    def __init__(self, frame: Any) -> None:
        self.native, self._types = frame, list(frame.dtypes)
        self.headings, self.index = frame.columns, frame.index

    def holds_numbers(self, at: int) -> bool:
        kind = self._types[at]
        if kind == np.dtype(object):
            kind = self.native.iloc[:, at].dropna().infer_objects().dtype
        return bool(kind.kind in "biuf")

    def holds_times(self, at: int) -> bool:
        return bool(self._types[at].kind in "mM")

    def numbers(self, at: int) -> NDArray[np.float64]:
        return np.asarray(self.native.iloc[:, at].to_numpy(dtype=np.float64, na_value=np.nan))

    def objects(self, at: int) -> NDArray[np.object_]:
        return np.asarray(self.native.iloc[:, at].astype(object).to_numpy(na_value=None))

    def annotation(self, at: int) -> NDArray[Any]:
        return series_values(self.native.iloc[:, at])

    def values(self, kept: list[int]) -> tuple[Any, int]:
        frame = self.native if len(kept) == len(self.headings) else self.native.iloc[:, kept]
        types = list(frame.dtypes)
        if types and all(getattr(kind, "fill_value", None) == 0 for kind in types):
            matrix = frame.sparse.to_coo()
            return matrix, rounded(matrix.data)
        if len(set(types)) == 1 and isinstance(types[0], np.dtype) and types[0].kind in "biuf":
            array = frame.to_numpy()
            return real(array), rounded(array)
        for at, kind in zip(kept, types, strict=True):
            if kind.kind not in "biuf" and not self.holds_numbers(at):
                name = self.headings[at]
                raise TypeError(_no_numbers(name, f"set_index({name!r})"))
        return frame.to_numpy(dtype=np.float64, na_value=np.nan), self.rounded(kept)

    def rounded(self, kept: list[int]) -> int:
        wide = (at for at in kept if self._types[at].kind in "iuO")
        return sum(rounded(np.asarray(self.native.iloc[:, at].dropna())) for at in wide)


class _Narwhals:
    """A frame of Polars, PyArrow or any other library that narwhals knows."""

    def __init__(self, frame: Any) -> None:
        # Arrow keeps the index of the pandas frame that it was made from as a column.
        metadata = getattr(getattr(frame.to_native(), "schema", None), "pandas_metadata", None)
        index = [
            name for name in (metadata or {}).get("index_columns", []) if name in frame.columns
        ]
        levels = [frame[name].to_list() for name in index]
        self.index: Any = (
            (list(zip(*levels, strict=True)) if index[1:] else levels[0]) if index else None
        )
        self._frame = frame.drop(index)
        self.native, self.headings = self._frame.to_native(), self._frame.columns

    def _column(self, at: int) -> Any:
        return self._frame.get_column(self.headings[at])

    def holds_numbers(self, at: int) -> bool:
        kind = self._column(at).dtype
        return bool(kind.is_numeric() or kind == require("narwhals").Boolean)

    def holds_times(self, at: int) -> bool:
        return bool(self._column(at).dtype.is_temporal())

    def numbers(self, at: int) -> NDArray[np.float64]:
        column = self._column(at)
        # Arrow refuses to round a whole number, so NumPy does that.
        if not _is_machine_integer(column.dtype):
            column = column.cast(require("narwhals").Float64)
        return np.asarray(column.to_numpy(), dtype=np.float64)

    def objects(self, at: int) -> NDArray[np.object_]:
        return np.fromiter(self._column(at).to_list(), dtype=object)

    def annotation(self, at: int) -> NDArray[Any]:
        kind, narwhals = self._column(at).dtype, require("narwhals")
        if kind.is_numeric():
            return self.numbers(at)
        is_declared = kind in (narwhals.Categorical, narwhals.Enum)
        return self.objects(at).view(CATEGORIES if is_declared else object)

    def values(self, kept: list[int]) -> tuple[Any, int]:
        for at in kept:
            if not self.holds_numbers(at):
                name = self.headings[at]
                raise TypeError(_no_numbers(name, f"name_column={name!r}"))
        columns = [self._column(at) for at in kept]
        is_single = all(column.dtype == require("narwhals").Float32 for column in columns)
        values = np.empty((len(self._frame), len(kept)), "f4" if is_single else "f8", order="F")
        for place, at in enumerate(kept):
            values[:, place] = self.numbers(at)
        return values, self.rounded(kept)

    def rounded(self, kept: list[int]) -> int:
        whole = (it.drop_nulls() for it in map(self._column, kept) if it.dtype.is_integer())
        return sum(
            rounded(it.to_numpy() if _is_machine_integer(it.dtype) else np.array(it.to_list(), "O"))
            for it in whole
        )


Frame = _Pandas | _Narwhals


def _is_machine_integer(kind: Any) -> bool:
    narwhals = require("narwhals")
    return bool(kind.is_integer()) and kind not in (narwhals.Int128, narwhals.UInt128)


def _no_numbers(name: Any, remedy: str) -> str:
    return (
        f"the column {name!r} does not hold real numbers; leave it out with "
        f"drop_columns={name!r}, or make it the row labels with {remedy}"
    )


def as_frame(data: Any) -> Frame | None:
    """`data` if it is a data frame of any library. A lazy one is computed."""
    if is_instance(data, "dask.dataframe", "DataFrame"):
        data = data.compute()
    if is_instance(data, "pyarrow", "RecordBatch"):
        data = require("pyarrow").Table.from_batches([data])
    if is_instance(data, "pandas", "DataFrame"):
        return _Pandas(data)
    if isinstance(data, np.ndarray | list | tuple) or is_sparse(data):
        return None
    narwhals = require("narwhals")
    frame = narwhals.from_native(data, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    return _Narwhals(frame) if isinstance(frame, narwhals.DataFrame) else None


def _of_frame(frame: Frame, name_column: Any, choose: Chooser) -> Contents:
    headings = list(frame.headings)
    if name_column is not None and name_column not in headings:
        raise ValueError(f"name_column {name_column!r} is not a column of the frame")
    names = None if name_column is None else headings.index(name_column)
    chosen = choose(headings)
    kept = [at for at in (range(len(headings)) if chosen is None else chosen) if at != names]
    dropped = sorted(set(range(len(headings))) - {*kept, names})
    values, count = frame.values(kept)
    index = frame.index if names is None else frame.objects(names)
    contents = Contents(values, labels=(index, [headings[at] for at in kept]), rounded=count)
    if len(dropped) <= MOST_ANNOTATIONS:
        contents.annotations[0].update((str(headings[at]), _column(frame, at)) for at in dropped)
    return contents


def _column(frame: Frame, at: int) -> NDArray[Any]:
    return frame.numbers(at) if frame.holds_numbers(at) else frame.objects(at)


def columns_of(data: Any) -> list[tuple[str, NDArray[np.float64] | list[str]]]:
    """The columns of a long frame, as the core takes them."""
    if is_instance(data, "pandas", "DataFrame") and any(data.index.names):
        data = data.reset_index()
    frame = as_frame(data)
    if frame is None:
        raise TypeError(f"long is for a data frame or a file, not for {type(data).__name__}")

    def cells(at: int) -> NDArray[np.float64] | list[str]:
        if frame.holds_numbers(at):
            numbers = frame.numbers(at)
            # Ids with many digits must stay apart, so they go as text.
            if not (np.abs(numbers) >= 2**53).any() or not rounded(frame.objects(at)):
                return numbers
        return ["" if cell is None else str(cell) for cell in frame.objects(at)]

    return [(str(heading), cells(at)) for at, heading in enumerate(frame.headings)]
