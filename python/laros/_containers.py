"""The entries and labels inside data frames and AnnData objects."""

from typing import Any

import numpy as np

from ._extras import is_instance


def unpack(data: Any, layer: str | None) -> tuple[Any, bool, tuple[Any, Any]]:
    """The entries of `data`, whether the matrix is their transpose, and the matrix's labels."""
    if is_instance(data, "anndata", "AnnData"):
        variables = data.raw if _means_raw(data, layer) else data
        return _layer(data, layer), True, (variables.var_names, data.obs_names)
    if layer is not None:
        raise TypeError(f"layer is for an AnnData, not for {type(data).__name__}")
    if is_instance(data, "pandas", "DataFrame"):
        return _frame_values(data), False, (data.index, data.columns)
    if hasattr(data, "columns") and hasattr(data, "to_numpy"):  # Polars and its like.
        return data.to_numpy(), False, (None, data.columns)
    return data, False, (None, None)


def _means_raw(adata: Any, layer: str | None) -> bool:
    return layer == "raw" and "raw" not in adata.layers and adata.raw is not None


def _layer(adata: Any, layer: str | None) -> Any:
    if _means_raw(adata, layer):
        values = adata.raw.X
    else:
        values = adata.X if layer is None else adata.layers.get(layer)
    if values is None:
        lacking = "X" if layer is None else f"layer {layer!r}"
        raise ValueError(f"the AnnData has no {lacking}; its layers are {list(adata.layers)}")
    # A sparse matrix in a backed file is read as it is stored.
    return values.to_memory() if hasattr(values, "to_memory") else values


def _frame_values(frame: Any) -> Any:
    types = list(frame.dtypes)
    if types and all(getattr(kind, "fill_value", None) == 0 for kind in types):
        return frame.sparse.to_coo()
    if len(set(types)) == 1 and isinstance(types[0], np.dtype) and types[0].kind in "biuf":
        return frame.to_numpy()
    for position, kind in enumerate(types):
        if kind.kind not in "biuf" and not _holds_numbers(frame.iloc[:, position]):
            name = frame.columns[position]
            raise TypeError(
                f"the column {name!r} does not hold real numbers; "
                f"drop it, or make it the row labels with set_index({name!r})"
            )
    return frame.to_numpy(dtype=np.float64, na_value=np.nan)


def _holds_numbers(column: Any) -> bool:
    """Whether a column of Python objects holds numbers all the same."""
    return bool(column.dtype == object and column.dropna().infer_objects().dtype.kind in "biuf")
