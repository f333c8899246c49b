"""What is known of a matrix's columns and rows, as the core takes it."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._arrays import plain
from ._containers import Annotations, as_frame, is_categorical, series_values
from ._extras import is_instance, require
from ._progress import Watcher
from ._table import Labels, Table, as_labels, as_text


@dataclass(frozen=True)
class Sides:
    """What a table says of its rows and of its columns, without its entries."""

    shape: tuple[int, int]
    labels: tuple[Labels, Labels]
    annotations: tuple[Annotations, Annotations] = field(default_factory=lambda: ({}, {}))

    @classmethod
    def of(cls, table: Table) -> "Sides":
        labels = table.row_labels, table.column_labels
        return cls(table.shape, labels, (table.row_annotations, table.column_annotations))


def gather(
    sides: Sides,
    column_data: Any = None,
    row_sets: Any = None,
    batch: Any = None,
    stability: int | None = 0,
    watcher: Watcher | None = None,
) -> _core.Known:
    """Reads and matches all that was given, and warns of what was left out."""
    splits = plain(0 if stability is None else stability)
    if type(splits) is not int or not 0 <= splits < 2**32:
        raise ValueError(f"stability must be a number of splits, such as 20, not {stability!r}")
    # There may be millions of rows, which only what was given is matched with.
    is_given = row_sets is not None or column_data is not None
    rows = _side(sides.labels[0], sides.annotations[0]) if is_given else (None, [])
    known = _core.Known(sides.shape, rows, _side(sides.labels[1], sides.annotations[1]), splits)
    if column_data is not None:
        known.add_column_data(column_data if _is_path(column_data) else _sheet(column_data))
    if row_sets is not None:
        known.add_row_sets(row_sets if _is_path(row_sets) else _sets(row_sets))
    if isinstance(batch, str):
        known.take_batches_from(batch)
    elif batch is not None:
        known.take_batches(_cells(_in_order(batch, sides.labels[1]), "batch"))
    for text, is_warning in known.notes:
        if is_warning:
            warnings.warn(text, stacklevel=3)
        elif watcher:
            watcher.say(text)
    return known


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _side(labels: Labels, annotations: Annotations) -> tuple[Any, list[tuple[str, Any]]]:
    return as_text(labels), [(name, _cells(it, name)) for name, it in annotations.items()]


def _in_order(batch: Any, labels: Labels) -> Any:
    """A pandas series that is indexed by the labels, in their order."""
    if is_instance(batch, "pandas", "Series") and labels is not None and batch.index.is_unique:
        places = batch.index.get_indexer(labels)
        return batch.iloc[places] if (places >= 0).all() else batch
    return batch


def _cells(values: Any, name: str) -> Any:
    """Floats; or texts, which are empty where missing, and boxed if declared to be categories."""
    if is_instance(values, "pandas", "Series") or is_instance(values, "pandas", "Categorical"):
        values = series_values(values)
    array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one value for each column, not the shape {array.shape}")
    if array.dtype.kind in "iuf" and not (np.abs(array) >= 2**53).any():
        return array.astype(np.float64)
    texts = ["" if cell is None else str(cell) for cell in array.tolist()]
    return {"categories": texts} if is_categorical(array) else texts


def _sheet(data: Any) -> list[tuple[str, Any]]:
    """The columns of a frame, a series or a mapping, after those of any index."""
    if is_instance(data, "pandas", "Series"):
        data = data.to_frame("value" if data.name is None else data.name)
    if isinstance(data, Mapping):
        if not data or not all(is_instance(it, "pandas", "Series") for it in data.values()):
            return [(str(name), _cells(values, str(name))) for name, values in data.items()]
        data = require("pandas").DataFrame(data)
    frame = as_frame(data)
    if frame is None:
        raise TypeError(f"column_data takes a path or a data frame, not {type(data).__name__}")
    names = map(str, frame.headings)
    sheet = [(name, _cells(frame.annotation(at), name)) for at, name in enumerate(names)]
    ids = as_text(as_labels(frame.index))
    return sheet if ids is None else [(str(getattr(frame.index, "name", "") or ""), ids), *sheet]


def _sets(sets: Any) -> list[tuple[str, list[str]]]:
    if not isinstance(sets, Mapping):
        raise TypeError(f"row_sets takes a path or a mapping, not {type(sets).__name__}")
    for name, members in sets.items():
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise TypeError(f"row_sets: the set {name!r} must be a list of names, not {members!r}")
    return [(str(name), [str(member) for member in members]) for name, members in sets.items()]
