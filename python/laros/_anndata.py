"""Features written into an AnnData, where single-cell tools look for them."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from ._extras import is_instance
from ._frames import summary

if TYPE_CHECKING:
    from ._features import Features
    from ._table import Labels


def annotate(result: Features, adata: Any, key: str) -> None:
    if not is_instance(adata, "anndata", "AnnData"):
        raise TypeError(f"annotate takes an AnnData, not {type(adata).__name__}")
    u, v = result.factors()
    rows, columns = result.row_labels, result.column_labels
    if _same(rows, adata.obs_names) and not _same(rows, adata.var_names):
        u, v, rows, columns = v, u, columns, rows  # It was extracted with transpose=True.
    significance = _aligned(v, columns, adata.obs_names, "observations")
    weights = _aligned(u, rows, adata.var_names, "variables")
    adata.obsm[f"X_{key}"], adata.varm[key] = significance, weights
    # An .h5ad file has no place for a list that mixes "auto" with numbers.
    settings = json.dumps(result.settings)
    adata.uns[key] = {**summary(result), "stop": result.stop, "settings": settings}


def _same(labels: Labels, names: Any) -> bool:
    return labels is not None and np.array_equal(labels, names)


def _aligned(factor: Any, labels: Labels, names: Any, noun: str) -> Any:
    """The lines of `factor` in the order of `names`, with zeros for those that it lacks."""
    if _same(labels, names) or (labels is None and len(factor) == len(names)):
        return factor
    places = {} if labels is None else {label: place for place, label in enumerate(labels)}
    found = np.array([places.get(name, -1) for name in names], dtype=int)
    if len(places) < len(factor) or (found < 0).all():
        raise ValueError(
            f"the AnnData's {len(names)} {noun} cannot be matched with the result's {len(factor)}: "
            "they must be the same, or share unique names"
        )
    return np.where(found[:, None] >= 0, factor[found], 0.0)
