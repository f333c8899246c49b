"""Results as tidy data frames, with the columns of the command's CSV files."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._extras import require

if TYPE_CHECKING:
    import pandas as pd

    from ._features import Features

#: The tables of tests, with the types of their own columns. A number has no overlap.
TESTS: dict[str, dict[str, type]] = {
    "associations": {"annotation": object, "value": object}
    | dict.fromkeys(["overlap", "precision", "recall", "rho"], float),
    "enrichment": {"set": object, "overlap": int, "size": int},
}


def summary(result: Features) -> dict[str, Any]:
    """The columns of `features.csv`."""

    def column(name: str, kind: type = float) -> Any:
        return np.array([getattr(feature, name) for feature in result.features], dtype=kind)

    return {
        "feature": np.arange(1, len(result.features) + 1),
        "theta": column("theta"),
        "rows": np.array([len(feature.rows) for feature in result.features], dtype=int),
        "columns": np.array([len(feature.columns) for feature in result.features], dtype=int),
        "least_significance": column("least_significance"),
        "explained": column("explained"),
        "status": column("status", object),
        "gap": column("gap"),
        "objective": column("objective"),
        "lower_bound": column("lower_bound"),
        **({"stability": column("stability")} if is_measured(result) else {}),
    }


def is_measured(result: Features) -> bool:
    return any(feature.stability is not None for feature in result.features)


def tests(result: Features, table: str) -> pd.DataFrame:
    """`associations.csv` or `enrichment.csv`."""
    numbered = enumerate(result.features, 1)
    lines = [{"feature": k, **test} for k, feature in numbered for test in getattr(feature, table)]
    kinds = {"feature": int, **TESTS[table]} | dict.fromkeys(
        ["p", "q", "log10_p", "log10_q"], float
    )
    return frame(lines, columns=list(kinds)).astype(kinds)


def of_extraction(result: Features, table: str) -> pd.DataFrame:
    if table == "features":
        return frame(summary(result))
    if table in TESTS:
        return tests(result, table)
    if table == "scores":
        scores = {f"feature_{k}": of for k, of in enumerate(result._stored_scores().T, 1)}
        lines = np.arange(result.shape[1])
        return frame({"column": lines, "label": result.column_labels, **scores})
    if table == "rows":
        names, labels = ("row", "weight"), result.row_labels
        members = [(feature.rows, feature.u) for feature in result.features]
    elif table == "columns":
        names, labels = ("column", "significance"), result.column_labels
        members = [(feature.columns, feature.v) for feature in result.features]
    else:
        known = "'features', 'rows', 'columns', 'scores', 'associations' or 'enrichment'"
        raise ValueError(f"table must be {known}, not {table!r}")
    lines = np.concatenate([np.zeros(0, dtype=int), *(lines for lines, _ in members)])
    shares = [f.row_stability for f in result.features if f.row_stability is not None]
    more = {"stability": np.concatenate(shares)} if shares and table == "rows" else {}
    return frame(
        {
            "feature": np.repeat(np.arange(1, len(members) + 1), [len(at) for at, _ in members]),
            names[0]: lines,
            "label": None if labels is None else labels[lines],
            names[1]: np.concatenate([np.zeros(0), *(values for _, values in members)]),
            **more,
        }
    )


def frame(content: Any, **options: Any) -> pd.DataFrame:
    made: pd.DataFrame = require("pandas").DataFrame(content, **options)
    return made
