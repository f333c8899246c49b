"""The X of an estimator: checked as scikit-learn does, and read as the rest of laros reads it."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_array, validate_data

from ._arrays import as_scipy, check_dimensions, is_sparse, rounded_from
from ._containers import Contents, Frame, as_frame
from ._extras import is_instance

_ACCEPTED: dict[str, Any] = {"accept_sparse": ("csr", "csc"), "ensure_all_finite": "allow-nan"}


def checked(estimator: Any, X: Any, reset: bool) -> Contents:
    """The values of X, and the labels of its samples and variables. `reset` is as in scikit-learn.

    `rounded` counts what was rounded here, and not what a table of the values will round.
    """
    if is_instance(X, "dask.array", "Array"):
        check_dimensions(X.shape)
        X = X.copy().compute_chunk_sizes() if np.isnan(X.size) else X
        return Contents(validate_data(estimator, X, reset=reset, skip_check_array=True))
    if frame := as_frame(X):
        return _of_frame(estimator, frame, reset)
    if is_sparse(X):
        X = as_scipy(X)
    elif np.ma.is_masked(X):
        X = np.where(X.mask, np.nan, X.data)
    values = validate_data(estimator, X, reset=reset, **_ACCEPTED)
    is_converted = values.dtype.kind == "f" and isinstance(X, np.ndarray | list | tuple)
    return Contents(values, rounded=rounded_from(X, values) if is_converted else 0)


def _of_frame(estimator: Any, frame: Frame, reset: bool) -> Contents:
    validate_data(estimator, frame.native, reset=reset, skip_check_array=True)
    every = list(range(len(frame.headings)))
    others = [at for at in every if not frame.holds_numbers(at)]
    # scikit-learn reads numbers from text and categories, but would count a date's days too.
    for at in others:
        if frame.holds_times(at):
            raise TypeError(f"the column {frame.headings[at]!r} holds times; drop it from X")
    # It also knows which of pandas' types may stay in single precision.
    if others or is_instance(frame.native, "pandas", "DataFrame"):
        values = frame.native
    else:
        values, _ = frame.values(every)
    values = check_array(values, estimator=estimator, input_name="X", **_ACCEPTED)
    count = frame.rounded(every) if values.dtype.kind == "f" else 0
    return Contents(values, labels=(frame.index, frame.headings), rounded=count)
