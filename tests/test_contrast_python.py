"""A contrast in Python: the result, the estimator and AnnData."""

import pickle

import anndata
import laros
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from planting import PROGRAMMES, assert_same_features, counts
from sklearn.utils import estimator_checks

COUNTS = counts()
MEMBERS = np.array([np.isin(range(COUNTS.shape[1]), cells) for _, cells in PROGRAMMES])


@pytest.fixture(scope="module")
def result():
    return laros.extract(COUNTS, 2, contrast=True)


def stored(result):
    return np.column_stack([feature.scores for feature in result.features])


def roots(table):
    totals = table.sum().to_numpy()
    return np.sqrt(table.to_numpy() * np.median(totals) / totals)


def test_it_survives_saving_and_pickling(result, tmp_path):
    result.save(tmp_path)
    for again in laros.load(tmp_path), pickle.loads(pickle.dumps(result)):
        assert_same_features(again, result)
        assert (again.format, again.baseline) == (2, result.baseline)
        np.testing.assert_allclose(again.apply(COUNTS[::-1]), stored(result), atol=1e-8)
        assert "score" in again.report(tmp_path / "alone.html", force=True).read_text()
    pd.testing.assert_frame_equal(result.to_frame("scores"), pd.read_csv(tmp_path / "scores.csv"))


def test_a_solution_survives_too(tmp_path):
    solution = laros.solve(COUNTS.iloc[:40, :30], 0.1, contrast=True)
    solution.save(tmp_path / "solution.json")
    for again in laros.load(tmp_path / "solution.json"), pickle.loads(pickle.dumps(solution)):
        assert (again.format, again.objective) == (2, solution.objective)
        assert "X ≥ 0" in again.report(tmp_path / "page.html", force=True).read_text()


def test_the_plot_of_scores_marks_the_members(result):
    others, members = result.plot("scores").axes[0].lines
    assert sorted(members.get_ydata()) == sorted(stored(result)[MEMBERS[0], 0])
    assert len(others.get_ydata()) == (~MEMBERS[0]).sum() and len(result.plot().axes) == 2
    with pytest.raises(ValueError, match="no L-curves"):
        result.plot("curves")


def test_annotate_writes_scores_and_members(tmp_path):
    adata = anndata.AnnData(COUNTS.T)
    result = laros.extract(adata, 2, contrast=True)
    result.annotate(adata)
    result.annotate(adata, "strict", scores="significance")
    adata.write_h5ad(tmp_path / "cells.h5ad")
    obsm = anndata.read_h5ad(tmp_path / "cells.h5ad").obsm
    np.testing.assert_array_equal(obsm["X_laros"], stored(result))
    assert np.array_equal(obsm["laros_members"].T, MEMBERS)
    assert np.array_equal(obsm["X_strict"].T != 0, MEMBERS)


def test_annotate_projects_on_plain_features_with_or_without_their_matrix():
    adata = anndata.AnnData(COUNTS.T * 0, layers={"counts": COUNTS.T})
    plain = laros.extract(adata, 3, layer="counts")
    plain.annotate(adata, "held", scores="projection")
    pickle.loads(pickle.dumps(plain)).annotate(adata, "read", scores="projection", layer="counts")
    expected = np.linalg.lstsq(plain.factors()[0], COUNTS)[0].T
    for key in "X_held", "X_read":
        np.testing.assert_allclose(adata.obsm[key], expected, atol=1e-8)


@pytest.mark.filterwarnings("ignore:LAROS will transform")
@pytest.mark.parametrize(
    "model",
    [
        laros.LAROS(contrast=True),
        laros.LAROS(2, contrast=True, theta=0.1),
        laros.LAROS(2, scores="projection", theta=0.1),
    ],
    ids=str,
)
def test_every_check_of_scikit_learn_passes(model, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")
    assert {outcome["status"] for outcome in estimator_checks.check_estimator(model)} == {"passed"}


@pytest.mark.parametrize("scores", ["auto", "significance"])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
def test_members_are_exact_and_the_inverse_rebuilds_the_square_roots(form, scores):
    X = form(COUNTS.T.to_numpy())
    model = laros.LAROS(2, contrast=True, scores=scores)
    W = model.fit_transform(X)
    np.testing.assert_allclose(W, model.transform(X), atol=1e-8)
    assert np.array_equal(model.rows_, MEMBERS)
    assert np.array_equal(W.T != 0, MEMBERS) == (scores == "significance")
    scales = model.result_.baseline["scales"]
    error = np.linalg.norm((roots(COUNTS).T - model.inverse_transform(W)) * scales)
    assert error == pytest.approx(model.reconstruction_err_, rel=0.02)
    assert error < 0.9 * model.result_.norm


def test_lowered_rows_are_rebuilt_below_their_means():
    X = -roots(COUNTS).T
    model = laros.LAROS(2, contrast=True, negative=True)
    error = np.linalg.norm(X - model.inverse_transform(model.fit_transform(X)))
    assert np.array_equal(model.rows_, MEMBERS[::-1])
    assert error == pytest.approx(model.reconstruction_err_, rel=0.02)


def test_an_unknown_kind_of_scores_is_refused_by_name(result):
    with pytest.raises(ValueError, match="scores must be"):
        laros.LAROS(scores="best").fit(COUNTS.T)
    with pytest.raises(ValueError, match="scores must be"):
        result.apply(COUNTS, scores="best")
