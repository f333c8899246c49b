"""The labelled matrix that every kind of input becomes."""

import operator
import os
import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _dask
from ._arrays import borrow, is_sparse, plain, real
from ._containers import unpack
from ._extras import is_instance, require

if TYPE_CHECKING:
    import pandas as pd

Labels = NDArray[np.object_] | None
FilePath = str | os.PathLike[str]


class ImageShape(NamedTuple):
    """How a column folds into an image. Its pixels go by `"rows"` or by `"columns"`."""

    height: int
    width: int
    order: str


class Table:
    """A matrix with its labels. `read` returns one, and all that takes a matrix takes one.

    Parameters
    ----------
    data
        An array, nested list, data frame, sparse matrix, AnnData or Dask array. NaN marks a
        missing cell. An N × H × W array is N images, which become columns. An AnnData has its
        variables as rows. The entries are never changed, and are read in place where possible.
    row_labels, column_labels
        Labels for the matrix after `transpose`, in place of any that `data` has.
    transpose
        Whether to swap rows and columns.
    layer
        The layer to take from an AnnData in place of `X`; `"raw"` is `raw.X`.
    image_shape
        The height and width of the image that each column holds.
    pixel_order
        `"rows"` or `"columns"`. By default, whichever gives the smoother images.

    Examples
    --------
    >>> counts = [[9, 8, 0], [9, 9, 0], [0, 0, 1]]
    >>> table = laros.Table(counts, row_labels=["wing", "lift", "cell"])
    >>> laros.extract(table, 1, theta=0.2).features[0].row_labels
    array(['wing', 'lift'], dtype=object)
    """

    #: One label for each row, or None.
    row_labels: Labels
    #: One label for each column, or None.
    column_labels: Labels
    #: The shape of the image in each column, or None.
    image: ImageShape | None = None
    #: One line that says what was read, and how.
    description: str
    #: Parts of a file that were skipped, and the less certain guesses about it.
    notes: list[str]

    #: The entries as they were given, and whether the matrix is their transpose.
    _values: Any
    _flip: bool
    _input: dict[str, Any] | None = None

    def __init__(
        self,
        data: Any,
        row_labels: Iterable[Any] | None = None,
        column_labels: Iterable[Any] | None = None,
        *,
        transpose: bool = False,
        layer: str | None = None,
        image_shape: tuple[int, int] | None = None,
        pixel_order: str | None = None,
    ) -> None:
        if isinstance(data, Table) and layer is None:
            values, flip, image = data._values, data._flip, data.image
            labels = (data.row_labels, data.column_labels)
        else:
            values, flip, labels = unpack(data, layer)
            values, image = _unstacked(values)
            flip = flip or image is not None
        if transpose:
            flip, labels, image = not flip, labels[::-1], None
        self._values, self._flip = values, flip
        if is_instance(values, "dask.array", "Array"):
            self._matrix = _dask.reach(values, flip)
        else:
            matrix = values if isinstance(values, _core.Matrix) else borrow(values)
            self._matrix = matrix.transposed() if flip else matrix
        rows, columns = self.shape
        self.row_labels = _fitting(labels[0] if row_labels is None else row_labels, rows, "row")
        given = labels[1] if column_labels is None else column_labels
        self.column_labels = _fitting(given, columns, "column")
        self.image = self._fold(image_shape, pixel_order or (image and image.order)) or image
        if pixel_order is not None and image_shape is None:
            raise ValueError("pixel_order needs image_shape")
        self.description, self.notes = f"{rows} rows × {columns} columns", []

    def _fold(self, shape: tuple[int, int] | None, order: str | None) -> ImageShape | None:
        if shape is None:
            return None
        (height, width), (rows, columns) = map(operator.index, shape), self.shape
        if height * width != rows or height < 1:
            advice = "; each row has, so pass transpose=True" if height * width == columns else ""
            raise ValueError(
                f"image_shape={shape} needs {height * width} values in each column, "
                f"which has {rows}{advice}"
            )
        if order not in (None, "rows", "columns"):
            raise ValueError(f"pixel_order must be 'rows' or 'columns', not {order!r}")
        return ImageShape(height, width, order or self._matrix.pixel_order(height, width))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and the number of columns."""
        return self._matrix.shape

    @cached_property
    def data(self) -> Any:
        """The entries. Those of a file are a float64 copy: an array, or a SciPy sparse array."""
        if not isinstance(self._values, _core.Matrix):
            return self._values.T if self._flip else self._values
        entries = self._matrix.entries()
        if isinstance(entries, tuple):
            return require("scipy.sparse").csc_array(entries, shape=self.shape)
        return entries

    def to_frame(self) -> "pd.DataFrame":
        """The entries and labels as a pandas data frame, which is dense."""
        values = self.data.tocsr().toarray() if is_sparse(self.data) else np.asarray(self.data)
        frame: pd.DataFrame = require("pandas").DataFrame(
            values, index=self.row_labels, columns=self.column_labels
        )
        return frame

    def _about(self) -> dict[str, Any]:
        """What a result keeps about this table."""
        return {
            "row_labels": as_text(self.row_labels),
            "column_labels": as_text(self.column_labels),
            "image": self.image and self.image._asdict(),
            "input": self._input,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"image": self.image, "description": self.description, "notes": self.notes}
        return Table, (self.data, self.row_labels, self.column_labels), state

    def __repr__(self) -> str:
        return f"<laros.Table: {self.description}>"


def read(path: FilePath, **options: Any) -> Table:
    """Reads the matrix in a file or folder, in any format that the command reads.

    The options are the command's flags with `_` for `-`: `transpose`, `variable`, `sheet`, `layer`,
    `modality`, `feature_types`, `as_is`, `columns`, `drop_columns`, `rows`, `drop_rows`, `long`,
    `delimiter`, `decimal`, `encoding`, `comment`, `missing`, `skip_rows`, `skip_footer`,
    `header_rows`, `label_columns`, `name_column`, `resize`, `image_shape` and `pixel_order`. Sizes
    are pairs of height and width. Whatever is not given is worked out from the content.

    Examples
    --------
    >>> table = laros.read("genes.csv", missing=["n.d."])  # doctest: +SKIP
    >>> table.row_labels, table.data  # doctest: +SKIP
    """
    options = {name: plain(value) for name, value in options.items() if value is not None}
    if isinstance(options.get("missing"), str):
        options["missing"] = [options["missing"]]
    table = Table.__new__(Table)
    table._matrix, fields = _core.read(path, options)
    table._values, table._flip = table._matrix, False
    name = os.fsencode(path).decode(errors="replace")
    table._input = {"path": name, "options": options}
    table.row_labels = as_labels(fields["row_labels"])
    table.column_labels = as_labels(fields["column_labels"])
    table.image = fields["image"] and ImageShape(**fields["image"])
    table.description, table.notes = fields["description"], fields["notes"]
    return table


def as_table(data: Any, options: dict[str, Any]) -> Table:
    """`data`, which may also be a path, as a table."""
    if isinstance(data, str | os.PathLike):
        table = read(data, **options)
        for note in table.notes:
            warnings.warn(f"{os.fspath(data)}: {note}", stacklevel=3)
        return table
    known = ("row_labels", "column_labels", "transpose", "layer", "image_shape", "pixel_order")
    for name in options.keys() - known:
        raise TypeError(f"unexpected keyword argument {name!r} for data in memory")
    return data if isinstance(data, Table) and not options else Table(data, **options)


def as_labels(labels: Iterable[Any] | None) -> Labels:
    """Labels in a flat array, even if they are tuples."""
    items = labels.tolist() if isinstance(labels, np.ndarray) else labels
    return None if items is None else np.fromiter(items, dtype=object)


def as_text(labels: Labels) -> list[str] | None:
    """Labels as a result file holds them. Numbers that only count the lines are no labels."""
    if labels is None or all(type(label) is int and label == k for k, label in enumerate(labels)):
        return None
    return [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in labels]


def _unstacked(values: Any) -> tuple[Any, ImageShape | None]:
    """`values` as an array of numbers. A stack of images gets a row for each."""
    if not is_sparse(values) and not is_instance(values, "dask.array", "Array"):
        values = real(values)
    if values.ndim != 3:
        return values, None
    count, height, width = values.shape
    rows = values.transpose(0, 2, 1).reshape(count, height * width)
    return rows, ImageShape(height, width, "columns")


def _fitting(given: Iterable[Any] | None, length: int, noun: str) -> Labels:
    labels = as_labels(given)
    if labels is not None and len(labels) != length:
        raise ValueError(f"{len(labels)} labels do not fit {length} {noun}s")
    return labels
