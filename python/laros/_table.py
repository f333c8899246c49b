"""The labelled matrix that every kind of input becomes."""

import inspect
import os
import warnings
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core, _dask
from ._arrays import borrow, is_sparse, plain, rounding_note
from ._containers import CATEGORIES, Annotations, Contents, columns_of, unpack
from ._extras import is_instance, require

if TYPE_CHECKING:
    import pandas as pd

Labels = NDArray[np.object_] | None
FilePath = str | os.PathLike[str]
Names = str | int | Iterable[Any] | None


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
        An array, nested list, sparse matrix, AnnData, Dask array, or data frame of pandas, Polars,
        PyArrow or Dask. NaN marks a missing cell. An N × H × W array is N images, which become
        columns. An AnnData has its variables as rows. The entries are never changed, and are read
        in place where possible. Unlike a file, it is not searched for totals or statistics.
    row_labels, column_labels
        Labels for the matrix after `transpose`, in place of any that `data` has. There is one for
        each line before any is left out.
    transpose
        Whether to swap rows and columns.
    layer
        The layer to take from an AnnData in place of `X`; `"raw"` is `raw.X`.
    image_shape
        The height and width of the image that each column holds.
    pixel_order
        `"rows"` or `"columns"`. By default, whichever gives the smoother images.
    columns, drop_columns, rows, drop_rows
        The lines to keep or to leave out, before `transpose`: names, patterns such as `"MT-*"`, or
        `"@FILE"`. Lines without labels go by their numbers from 0.
    name_column
        The column of a frame that labels its rows.
    long
        True if each row of a frame is one entry, or the names of the columns that hold its row,
        its column and perhaps its value.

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
    #: What else is known about the rows, such as the columns that were left out: for each name an
    #: array of floats with NaN, or of objects with None, where it is missing.
    row_annotations: Annotations
    #: The same for the columns, such as a row of classes.
    column_annotations: Annotations
    #: The shape of the image in each column, or None.
    image: ImageShape | None = None
    #: One line that says what was read, and how.
    description: str
    #: Parts of a file that were skipped, and the less certain guesses about it.
    notes: list[str]

    #: The entries as they were given, and whether the matrix is their transpose.
    _values: Any
    _flip: bool
    _held: _core.Matrix
    _input: dict[str, Any] | None = None
    #: The rows and the columns of the given data that were kept, each None if all were.
    _kept: tuple[list[int] | None, list[int] | None] = (None, None)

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
        columns: Names = None,
        drop_columns: Names = None,
        rows: Names = None,
        drop_rows: Names = None,
        name_column: Any = None,
        long: bool | str | Iterable[str] = False,
    ) -> None:
        options = _options(
            transpose=bool(transpose),
            image_shape=image_shape,
            pixel_order=pixel_order,
            columns=columns,
            drop_columns=drop_columns,
            rows=rows,
            drop_rows=drop_rows,
        )
        # These are for the transposed matrix, and everything else is for the one before.
        given = [as_labels(row_labels), as_labels(column_labels)][:: -1 if transpose else 1]
        kept_columns = None

        def choose(headings: list[Any]) -> list[int] | None:
            """A frame's columns are chosen first, since the others need not hold numbers."""
            nonlocal kept_columns
            names: list[str] = [name for name in ("columns", "drop_columns") if name in options]
            if names and given[1] is None:
                known = {"shape": (1, len(headings)), "column_labels": as_text(as_labels(headings))}
                choice = {name: options.pop(name) for name in names}
                kept_columns = _core.arrange(None, known, choice)[1]["kept"][1]
            return kept_columns

        self.notes = []
        if long is not False and long is not None:
            self._adopt(*_core.pivot(columns_of(data), _options(long=long)))
            contents = self._contents()
        elif isinstance(data, Table) and layer is None and name_column is None:
            contents = data._contents()
        else:
            contents = unpack(data, layer, name_column, choose)
        self._arrange(contents, given, options)
        if kept_columns is not None:
            self._kept = (
                (kept_columns, self._kept[1]) if transpose else (self._kept[0], kept_columns)
            )
        if contents.rounded:
            self.notes.append(rounding_note(contents.rounded))
        for note in self.notes:
            warnings.warn(note, stacklevel=2)

    def _contents(self) -> Contents:
        labels = (self.row_labels, self.column_labels)
        annotations = (self.row_annotations, self.column_annotations)
        return Contents(self._values, self._flip, labels, annotations, self.image)

    def _arrange(self, contents: Contents, given: list[Labels], options: dict[str, Any]) -> None:
        """Has the core choose, transpose and mark images, as it does for a file."""
        values, flip = contents.values, contents.flip
        turn = -1 if options["transpose"] else 1
        before = _reach(values, flip)
        labels = [
            _fitting(own if other is None else other, length, noun)
            for own, other, length, noun in zip(
                contents.labels, given, before.shape, ("row", "column")[::turn], strict=True
            )
        ]
        image = contents.image and ImageShape(*contents.image)._asdict()
        known: dict[str, Any] = {"shape": before.shape, "image": image}
        for side, names in zip(("row", "column"), labels, strict=True):
            if options.keys() & {f"{side}s", f"drop_{side}s"}:
                known[f"{side}_labels"] = as_text(names)
        matrix, fields = _core.arrange(before, known, options)

        kept = fields["kept"]
        is_whole = kept == (None, None)
        if matrix and not is_whole:
            self._values, self._flip = matrix, False
        else:
            self._values = values if is_whole else _cut(values, kept, flip)
            self._flip = flip != options["transpose"]
        is_same = is_whole and not options["transpose"]
        self._held = matrix or (before if is_same else _reach(self._values, self._flip))
        self._kept = kept[::turn]
        self.row_labels, self.column_labels = list(map(_picked, labels, kept))[::turn]
        self.row_annotations, self.column_annotations = [
            {name: _picked(facts, lines) for name, facts in annotations.items()}
            for annotations, lines in zip(contents.annotations, kept, strict=True)
        ][::turn]
        self.row_annotations |= _annotations(fields["row_annotations"])
        self.column_annotations |= _annotations(fields["column_annotations"])
        self.image = fields["image"] and ImageShape(**fields["image"])
        self.description = fields["description"]

    def _adopt(self, matrix: _core.Matrix, fields: dict[str, Any]) -> None:
        """Becomes a table that the core made."""
        self._values, self._flip, self._held = matrix, False, matrix
        self.row_labels = as_labels(fields["row_labels"])
        self.column_labels = as_labels(fields["column_labels"])
        self.row_annotations = _annotations(fields["row_annotations"])
        self.column_annotations = _annotations(fields["column_annotations"])
        self.image = fields["image"] and ImageShape(**fields["image"])
        self.description, self.notes = fields["description"], fields["notes"]

    @property
    def _matrix(self) -> _core.Matrix:
        """SciPy moves a matrix's entries in place, so a view of them may not last."""
        if not is_sparse(self._values):
            return self._held
        matrix = _reach(self._values, self._flip)
        if matrix.shape != self.shape:
            raise ValueError("the sparse matrix was resized after this table was made of it")
        return matrix

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and the number of columns."""
        return self._held.shape

    @cached_property
    def data(self) -> Any:
        """The entries. Those of a file or a choice are a float64 copy, sparse if they were."""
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
        names = ("image", "description", "notes", "row_annotations", "column_annotations")
        state = {name: getattr(self, name) for name in names}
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
    return _read(path, options, None)


def _read(path: FilePath, options: dict[str, Any], like: _core.Record | None) -> Table:
    matrix, fields = _core.read(path, _options(**options), like)
    table = Table.__new__(Table)
    table._adopt(matrix, fields)
    name = os.fsencode(path).decode(errors="replace")
    table._input = {"path": name, "options": fields["options"]}
    return table


def as_table(data: Any, options: dict[str, Any], like: _core.Record | None = None) -> Table:
    """`data` as a table. A path is read in the way that suits the result that it is `like`."""
    if isinstance(data, str | os.PathLike):
        table = _read(data, options, like)
        for note in table.notes:
            warnings.warn(f"{os.fspath(data)}: {note}", stacklevel=3)
        return table
    for name in options.keys() - (inspect.signature(Table).parameters.keys() - {"data"}):
        raise TypeError(f"unexpected keyword argument {name!r} for data in memory")
    return data if isinstance(data, Table) and not options else Table(data, **options)


def _options(**given: Any) -> dict[str, Any]:
    """Reading options as the core takes them."""
    options = {name: plain(value) for name, value in given.items() if value is not None}
    for name in options.keys() & {"columns", "drop_columns", "rows", "drop_rows", "long"}:
        if isinstance(given[name], Iterable) and not isinstance(given[name], str):
            options[name] = [_text(entry) for entry in given[name]]
            if not options[name] and name in ("columns", "rows"):
                raise ValueError(f"{name} is empty, so nothing would be left")
    return options


def _reach(values: Any, flip: bool) -> _core.Matrix:
    """The core's view of `values`, or of their transpose."""
    if is_instance(values, "dask.array", "Array"):
        return _dask.reach(values, flip)
    matrix = values if isinstance(values, _core.Matrix) else borrow(values)
    return matrix.transposed() if flip else matrix


def _cut(array: Any, kept: tuple[Any, Any], flip: bool) -> Any:
    """The lines of a Dask array that its matrix keeps."""
    if np.isnan(array.size):
        array = array.copy().compute_chunk_sizes()
    rows, columns = (
        slice(None) if lines is None else lines for lines in kept[:: -1 if flip else 1]
    )
    return array[rows][:, columns]


def _picked(items: Any, kept: list[int] | None) -> Any:
    """Lines without labels are labelled by where they were."""
    if kept is None:
        return items
    return as_labels(kept) if items is None else items[kept]


def _annotations(pairs: list[tuple[str, Any]]) -> Annotations:
    """The core's annotations by name. A name that repeats is numbered."""
    annotations: Annotations = {}
    for name, values in pairs:
        names = (f"{name}.{k}" if k else name for k in range(len(pairs)))
        free = next(name for name in names if name not in annotations)
        kind = CATEGORIES if isinstance(values, tuple) else object
        annotations[free] = values if isinstance(values, np.ndarray) else np.array(values, kind)
    return annotations


def as_labels(labels: Iterable[Any] | None) -> Labels:
    """Labels in a flat array, even if they are tuples."""
    items = labels.tolist() if isinstance(labels, np.ndarray) else labels
    return None if items is None else np.fromiter(items, dtype=object)


def as_text(labels: Labels) -> list[str] | None:
    """Labels as a result file holds them. Numbers that only count the lines are no labels."""
    if labels is None or all(type(label) is int and label == k for k, label in enumerate(labels)):
        return None
    return [_text(label) for label in labels]


def _text(label: Any) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _fitting(given: Iterable[Any] | None, length: int, noun: str) -> Labels:
    labels = as_labels(given)
    if labels is not None and len(labels) != length:
        raise ValueError(f"{len(labels)} labels do not fit {length} {noun}s")
    return labels
