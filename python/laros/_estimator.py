"""`extract` as a scikit-learn estimator. Samples are rows here, so it works on the transpose."""

import inspect
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import (
    BaseEstimator,
    BiclusterMixin,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.utils.validation import check_array, check_is_fitted

from . import _core, _nmf
from ._arrays import plain, rounding_note
from ._containers import series_values
from ._extraction import Extraction
from ._extras import is_instance
from ._jobs import extract
from ._samples import checked
from ._table import Table

if TYPE_CHECKING:
    from sklearn.utils import Tags


class LAROS(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BiclusterMixin, BaseEstimator):  # type: ignore[misc]
    """Sparse parts of the data: a transformer that stands where NMF does, and a biclustering.

    X, with samples as rows, is approximated by `transform(X) @ components_`. Each component is
    exactly zero outside its own columns of X, and absent from all but its own samples. X may have
    any sign and missing values, and may be sparse or a Dask array.

    With `contrast=True` the components are columns of X that are raised in some samples, and
    "the prepared data" below is the residual. That suits counts and intensities.

    Parameters
    ----------
    n_components : int, "auto" or None, default=10
        The most components to find, and the number of columns that `transform` returns. `"auto"`
        and None stand for the shorter side of X, so that only noise ends the search.
    scores : "auto", "significance" or "projection", default="auto"
        What `transform` returns. Significance is 0 where a sample lacks the component. Projection
        is each sample's least-squares coefficients on all components together, which suits a
        classifier better. `"auto"` is projection with `contrast`, and significance without.
    contrast, theta, theta_grid, prepare, negative, remove, solver, tol, proof, threads, verbose
        As for `laros.extract` on the transpose of X. So the steps `"center-rows"` and
        `"scale-rows"` act on the columns of X.
    stability : int, default=0
        How many times to split the samples in two, to measure `stability_`.
    random_state, init, max_iter, shuffle, l1_ratio
        Ignored, so that code written for NMF runs unchanged. Its solvers `"cd"` and `"mu"` are
        taken as `"auto"`.
    batch_size, forget_factor, max_no_improvement, fresh_restarts, fresh_restarts_max_iter, \
    transform_max_iter
        Ignored, for the sake of MiniBatchNMF.
    beta_loss, alpha_W, alpha_H
        Ignored too, with a warning if they ask for a model other than least squares.

    Attributes
    ----------
    n_components_ : int
        The number of components found. It is below `n_components` if only noise was left.
    components_ : ndarray of shape (n_components, n_features)
        The components in the units of the prepared data, then rows of zeros for those not found.
    explained_variance_ratio_ : ndarray of shape (n_components,)
        The share of the prepared data's sum of squares that each explains.
    reconstruction_err_ : float
        The Frobenius norm of what they leave of the prepared data.
    rows_ : bool ndarray of shape (n_components_, n_samples)
        The samples of each component that was found.
    columns_ : bool ndarray of shape (n_components_, n_features)
        Its columns of X.
    biclusters_ : tuple
        `rows_` and `columns_`.
    theta_, status_, gap_ : ndarray of shape (n_components_,)
        Each one's θ, whether it is `"certified"` or `"bounded"`, and its gap.
    stability_ : ndarray of shape (n_components_,)
        How well each comes back from halves of the samples, or NaN without `stability`.
    n_iter_ : int
        The number of searches: one for each component, and one that found nothing.
    result_ : laros.Extraction
        The extraction from the transpose of X, with labels, tables, plots and reports.
    n_features_in_, feature_names_in_
        As everywhere in scikit-learn.

    Examples
    --------
    >>> X = np.zeros((30, 40))
    >>> X[:5, :8] = 2
    >>> model = laros.LAROS(3)
    >>> W = model.fit_transform(X)
    >>> W.shape, model.n_components_, np.allclose(W @ model.components_, X)
    ((30, 3), 1, True)
    """

    __module__ = "laros"
    result_: Extraction

    def __init__(
        self,
        n_components: int | str | None = 10,
        *,
        contrast: bool = False,
        scores: str = "auto",
        theta: float | str | Sequence[float | str] = "auto",
        theta_grid: str = "auto",
        prepare: str | Sequence[str] = (),
        negative: bool | float = False,
        remove: str = "zero",
        solver: str = "auto",
        tol: float = 1e-6,
        proof: str = "auto",
        stability: int = 0,
        threads: int | None = None,
        verbose: bool = False,
        random_state: Any = None,
        init: Any = None,
        max_iter: int | None = None,
        shuffle: bool = False,
        batch_size: int | None = None,
        beta_loss: float | str = "frobenius",
        alpha_W: float = 0.0,
        alpha_H: float | str = "same",
        l1_ratio: float = 0.0,
        forget_factor: float | None = None,
        max_no_improvement: int | None = None,
        fresh_restarts: bool = False,
        fresh_restarts_max_iter: int | None = None,
        transform_max_iter: int | None = None,
    ) -> None:
        self.__dict__.update({name: value for name, value in locals().items() if name != "self"})

    def fit(
        self, X: Any, y: Any = None, W: Any = None, H: Any = None, batch: Any = None
    ) -> "LAROS":
        """Finds the components of X, of shape (n_samples, n_features).

        `y` is ignored, and so are `W` and `H`, from which NMF would start. With `contrast`,
        `batch` has a value for each sample, and samples are compared only within their batch.
        """
        given = checked(self, X, reset=True)
        values = given.values
        asked = plain(self.n_components)
        count = min(values.shape) if asked in ("auto", None) else asked
        if not isinstance(count, int) or count < 1:
            raise ValueError(f"n_components must be a count from 1, 'auto' or None, not {count!r}")
        if given.rounded:
            warnings.warn(rounding_note(given.rounded), stacklevel=2)
        table = Table(values, *given.labels[::-1], transpose=True)
        keywords = _nmf.translated({name: getattr(self, name) for name in _KEYWORDS})
        settings = {name: keywords[name] for name in _core.setting_names()[0] if name in keywords}
        settings |= {"batch": _by_position(batch), "stability": self.stability}
        result = extract(table, count, verbose=self.verbose, **settings)
        result._matrix = None  # A fitted estimator should not keep its training data alive.
        result._projects(self.scores)
        features = result.features
        if not features:
            warnings.warn(f"LAROS will transform everything to zeros. {result!r}", stacklevel=2)

        self.result_ = result
        self.n_components_ = len(features)
        self._found = np.ascontiguousarray(result.factors()[0].T, _float_type(values))
        self.__dict__.pop("components_", None)
        self.explained_variance_ratio_ = _padded(np.array([f.explained for f in features]), count)
        self.reconstruction_err_ = result.residual_norm
        self.columns_ = _members([f.rows for f in features], result.shape[0])
        self.rows_ = _members([f.columns for f in features], result.shape[1])
        self.theta_ = np.array([f.theta for f in features])
        self.status_ = np.array([f.status for f in features], dtype=str)
        self.gap_ = np.array([f.gap for f in features])
        return self

    @cached_property
    def components_(self) -> NDArray[Any]:
        # Padded when first asked for, since "auto" may stand for thousands of rows of zeros.
        return _padded(self._found.T, self._n_features_out).T

    @property
    def stability_(self) -> NDArray[np.float64]:
        return np.array([feature.stability for feature in self.result_.features], dtype=float)

    @property
    def n_iter_(self) -> int:
        return self.n_components_ + (self.result_.stop != "count")

    def fit_transform(
        self, X: Any, y: Any = None, batch: Any = None, **fit_params: Any
    ) -> NDArray[Any]:
        """`fit`, then `transform`. A contrast has its samples' projections already."""
        result = self.fit(X, y, batch=batch, **fit_params).result_
        if result.baseline is None or not result._projects(self.scores):
            return self.transform(X, batch)
        return _padded(result._stored_scores().astype(self._found.dtype), self._n_features_out)

    def transform(self, X: Any, batch: Any = None) -> NDArray[Any]:
        """The score of each component in each sample: see `scores`.

        After a fit within batches, `batch` has that of each sample. A new one, or all samples if it
        is not given, is measured from its own means.
        """
        check_is_fitted(self)
        values = checked(self, X, reset=False).values
        scores = self.result_.apply(
            values,
            scores=self.scores,
            batch=_by_position(batch),
            transpose=True,
            threads=self.threads,
        )
        return _padded(scores.astype(_float_type(values), copy=False), self._n_features_out)

    def inverse_transform(self, X: Any) -> NDArray[Any]:
        """The prepared data that these scores stand for. It undoes `negative`, but not `prepare`.

        With `contrast` it adds the means back and undoes the rows' scales. For data with no
        negative entry, that gives the square roots of the samples at the median total.
        After a fit within batches the means are those of all samples, without the batches' effect.
        """
        check_is_fitted(self)
        X = check_array(X, accept_sparse=("csr", "csc"), dtype=(np.float64, np.float32))
        if X.shape[1] != self._n_features_out:
            raise ValueError(f"X has {X.shape[1]} columns for {self._n_features_out} components")
        result = self.result_
        found = self.components_[: self.n_components_]
        parts: NDArray[Any] = X[:, : self.n_components_] @ found
        if result.baseline is None:
            return parts if result.negative is None else result.negative - parts
        batches = result.baseline["batches"]
        sizes = np.bincount(result.baseline.get("batch_of", [0]))
        levels, means = (
            np.average([b[key] for b in batches], 0, sizes) for key in ("levels", "means")
        )
        if not result._projects(self.scores):
            parts -= levels @ found  # Projections are centred already.
        if result.settings["negative"]:
            parts *= -1
        parts += means
        parts /= result.baseline.get("scales", 1)
        return parts

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "components_" in state:
            state["_found"] = state.pop("components_")[: self.n_components_]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks the keywords that have been added since.
        super().__setstate__(_KEYWORDS | state)

    @property
    def _n_features_out(self) -> int:
        return len(self.explained_variance_ratio_)

    def __sklearn_tags__(self) -> "Tags":
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


#: Each keyword of the estimator, with its default.
_KEYWORDS = {name: keyword.default for name, keyword in inspect.signature(LAROS).parameters.items()}


def _by_position(batch: Any) -> Any:
    """scikit-learn lines up whatever comes with X by position, and not by its index."""
    return series_values(batch) if is_instance(batch, "pandas", "Series") else batch


def _float_type(values: Any) -> type[np.floating[Any]]:
    return np.float32 if values.dtype == np.float32 else np.float64


def _padded(array: NDArray[Any], count: int) -> NDArray[Any]:
    """`array` with zeros added along its last axis, up to `count`.

    The zeros lie together at the end and are never written, so the system gives them no memory.
    """
    if array.shape[-1] == count:
        return array
    padded = np.zeros((*array.shape[:-1], count), array.dtype, order="F")
    padded[..., : array.shape[-1]] = array
    return padded


def _members(supports: list[NDArray[np.intp]], length: int) -> NDArray[np.bool_]:
    members = np.zeros((len(supports), length), dtype=bool)
    for row, support in zip(members, supports, strict=True):
        row[support] = True
    return members
