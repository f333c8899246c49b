"""Features written into an AnnData, where single-cell tools look for them."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from ._frames import TESTS, is_measured, summary, tests

if TYPE_CHECKING:
    from ._features import Features
    from ._table import Labels


def annotate(
    result: Features, adata: Any, key: str, projections: tuple[Any, Labels] | None
) -> None:
    """`projections`, with the labels of their columns, take the place of the significances."""
    u, v = result.factors()
    of_rows: dict[str, tuple[Any, Labels]] = {key: (u, result.row_labels)}
    of_columns: dict[str, tuple[Any, Labels]] = {key: projections or (v, result.column_labels)}
    if is_measured(result):
        shares = np.zeros_like(u)
        for k, feature in enumerate(result.features):
            shares[feature.rows, k] = feature.row_stability
        of_rows[f"{key}_stability"] = (shares, result.row_labels)
    if projections:
        of_columns[f"{key}_members"] = (v != 0, result.column_labels)
    if _same(result.row_labels, adata.obs_names) and not _same(result.row_labels, adata.var_names):
        of_rows, of_columns = of_columns, of_rows  # It was extracted with transpose=True.
    obsm = {name: _aligned(*of, adata.obs_names, "observations") for name, of in of_columns.items()}
    varm = {name: _aligned(*of, adata.var_names, "variables") for name, of in of_rows.items()}
    obsm[f"X_{key}"] = obsm.pop(key)
    adata.obsm.update(obsm)
    adata.varm.update(varm)
    # An .h5ad file has no place for a list that mixes "auto" with numbers.
    settings = json.dumps(result.settings)
    adata.uns[key] = {**summary(result), "stop": result.stop, "settings": settings}
    for name in TESTS:
        if len(table := tests(result, name)):
            # Nor has it one for text that is missing.
            adata.uns[key][name] = table.fillna({"value": ""}).rename(index=str)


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
    return np.where(found[:, None] >= 0, factor[found], factor.dtype.type(0))
