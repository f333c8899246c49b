"""`laros.LAROS` as scikit-learn sees it, and on the cases that have hurt users of NMF."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
from command_support import SAMPLES
from laros import LAROS
from planting import BLOCKS, planted
from sklearn.base import clone
from sklearn.exceptions import InconsistentVersionWarning
from sklearn.metrics import consensus_score
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

X = planted().T
TRUTH = (
    np.array([np.isin(range(40), samples) for _, samples in BLOCKS]),
    np.array([np.isin(range(60), columns) for columns, _ in BLOCKS]),
)


@pytest.mark.filterwarnings("ignore:LAROS will transform")
@pytest.mark.parametrize("model", [LAROS(), LAROS(2, theta=0.1)], ids=str)
def test_every_check_of_scikit_learn_passes(model, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # Without it, one check is skipped.
    outcomes = estimator_checks.check_estimator(model)
    assert {outcome["status"] for outcome in outcomes} == {"passed"}


@pytest.mark.filterwarnings("ignore:X (does not have valid|has) feature names")
@pytest.mark.filterwarnings("ignore:LAROS will transform")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_global_output_transform_pandas,
        estimator_checks.check_set_output_transform,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_transformer_get_feature_names_out,
        estimator_checks.check_transformer_get_feature_names_out_pandas,
    ],
)
def test_the_checks_of_names_and_output_pass_too(check):
    check("LAROS", LAROS(3))


def test_biclusters_are_the_planted_ones():
    model = LAROS(2).fit(X)
    assert consensus_score(model.biclusters_, TRUTH) == 1
    np.testing.assert_array_equal(model.get_submatrix(1, X), X[20:28, 30:42])
    assert model.status_.tolist() == ["certified"] * 2
    assert (model.gap_ <= 1e-6).all() and (model.theta_ > 0).all()


def test_a_grid_search_tunes_it_in_a_pipeline():
    classes = TRUTH[0][0] + 2 * TRUTH[0][1]
    pipeline = make_pipeline(LAROS(), KNeighborsClassifier(3))
    search = GridSearchCV(pipeline, {"laros__n_components": [1, 2]}, cv=StratifiedKFold(2))
    search.fit(X, classes)
    assert (search.best_params_, search.best_score_) == ({"laros__n_components": 2}, 1)


def test_a_pickle_of_format_1_still_opens():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InconsistentVersionWarning)
        model = pickle.loads((SAMPLES / "estimator.pickle").read_bytes())
    assert list(model.status_) == ["certified"] and model.n_components_ == 1
    assert model.transform([[3, 3, 0], [0, 0, 3]]) == pytest.approx(np.array([[1, 0], [0, 0]]))


def test_a_pickle_holds_the_versioned_result_and_not_the_data():
    data = planted(shape=(400, 300)).T
    model = LAROS(2, prepare=["log"]).fit(data)
    stored = pickle.dumps(model)
    assert len(stored) < data.nbytes / 20 and b"laros._" not in stored
    np.testing.assert_array_equal(pickle.loads(stored).transform(data), model.transform(data))
    with pytest.raises(ValueError, match="format 9"):
        pickle.loads(stored.replace(b'"format": 1', b'"format": 9'))
    assert clone(model).get_params() == model.get_params() and not hasattr(clone(model), "result_")


@pytest.mark.parametrize("form", [np.asarray, sp.csr_matrix])
@pytest.mark.parametrize(
    "settings",
    [{}, {"remove": "subtract", "theta": 0.05}, {"negative": True}, {"prepare": "tfidf"}],
)
def test_fit_transform_is_fit_then_transform_and_gives_the_fitted_significance(form, settings):
    model = LAROS(4, **settings)
    significance = model.fit_transform(form(X))
    np.testing.assert_array_equal(significance, clone(model).fit(form(X)).transform(form(X)))
    found = significance[:, : model.n_components_]
    np.testing.assert_allclose(found, model.result_.factors()[1], atol=1e-8)
    np.testing.assert_array_equal(found.T != 0, model.rows_)


def test_two_runs_give_the_same_answer_whatever_the_seed_and_the_threads():
    data = np.random.default_rng(0).gamma(0.5, size=(300, 400))
    first, second = (LAROS(3, theta=0.1, threads=n, random_state=n).fit(data) for n in (1, 2))
    assert first.n_components_ == 3
    np.testing.assert_array_equal(first.components_, second.components_)


def test_zero_rows_and_columns_get_zeros():
    model = LAROS(2)
    significance = model.fit_transform(np.pad(X, [(0, 3), (0, 2)]))
    assert consensus_score((model.rows_[:, :40], model.columns_[:, :60]), TRUTH) == 1
    assert not significance[40:].any() and not model.components_[:, 60:].any()
    with pytest.warns(UserWarning, match="to zeros.*all zero"):
        nothing = LAROS(2).fit(np.zeros((5, 4)))
    assert (nothing.n_components_, nothing.reconstruction_err_) == (0, 0)
    np.testing.assert_array_equal(nothing.transform(np.ones((3, 4))), np.zeros((3, 2)))


def test_negative_values_are_fitted_with_their_signs():
    signed = X * np.outer(np.resize([1, -1], 40), np.resize([1, 1, -1], 60))
    model = LAROS(2).fit(signed)
    assert consensus_score(model.biclusters_, TRUTH) == 1
    assert np.abs(model.inverse_transform(model.transform(signed)) - signed).max() < 2.5


def test_missing_values_are_filled_in_by_the_reconstruction():
    holed = X.copy()
    holed[4, 7] = holed[22, 31] = holed[0, 0] = np.nan
    model = LAROS(2)
    rebuilt = model.inverse_transform(model.fit_transform(holed))
    np.testing.assert_allclose(rebuilt[[4, 22, 0], [7, 31, 0]], [20.3, 12.3, 0], atol=0.6)
    assert model.reconstruction_err_ == pytest.approx(np.sqrt(np.nansum((holed - rebuilt) ** 2)))


@pytest.mark.parametrize(("fitted", "given"), [(np.float32, np.float64), (np.float64, np.float32)])
def test_precisions_mix_between_fit_and_transform(fitted, given):
    model = LAROS(2).fit(X.astype(fitted))
    significance = model.transform(X.astype(given))
    assert (model.components_.dtype, significance.dtype) == (fitted, given)
    np.testing.assert_allclose(significance, LAROS(2).fit_transform(X), rtol=1e-6)


@pytest.mark.parametrize(
    ("asked", "found", "width"), [(1, 1, 1), (70, 2, 70), (None, 2, 40), ("auto", 2, 40)]
)
def test_any_number_of_components_keeps_its_shape(asked, found, width):
    model = LAROS(asked)
    significance = model.fit_transform(np.where(X > 5, 3.0, 0))
    assert (model.n_components_, len(model.rows_), len(model.theta_)) == (found,) * 3
    assert (significance.shape, model.components_.shape) == ((40, width), (width, 60))
    assert significance.any(axis=0).tolist() == [True] * found + [False] * (width - found)
    assert len(model.get_feature_names_out()) == len(model.explained_variance_ratio_) == width


def test_auto_neither_holds_nor_pickles_its_padding():
    data = sp.block_diag([np.full((20, 20), 3.0), sp.csr_array((4980, 5980))], "csr")
    tracemalloc.start()
    model = LAROS("auto").fit(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert model.components_.shape == (5000, 6000) and peak < model.components_.nbytes / 100
    model.components_[0] *= 2
    stored = pickle.dumps(model)
    assert len(stored) < model.components_.nbytes / 100
    np.testing.assert_array_equal(pickle.loads(stored).components_[:3], model.components_[:3])


def test_finding_only_noise_warns_of_what_to_try():
    with pytest.warns(UserWarning, match="noise(?s:.*)contrast=True.*theta="):
        LAROS().fit(np.random.default_rng(0).normal(size=(60, 50)))


def test_an_exact_sparse_fit_has_no_error():
    blocks = [np.outer([3, 3.3, 2.9], [1, 0.9, 1.1, 1]), np.full((5, 3), 0.7)]
    exact = sp.block_diag([sp.coo_array(block) for block in blocks], "csr")
    model = LAROS(5).fit(exact)
    assert (model.n_components_, model.reconstruction_err_) == (2, 0)
    assert model.explained_variance_ratio_.sum() == pytest.approx(1)


def test_dark_features_are_rebuilt_in_the_datas_own_units():
    dark = np.where(X > 5, 55.0, 255.0)
    model = LAROS(2, negative=True)
    np.testing.assert_allclose(model.inverse_transform(model.fit_transform(dark)), dark)


def test_names_survive_from_input_to_output():
    frame = pd.DataFrame(X, [f"sample {k}" for k in range(40)], [f"gene {k}" for k in range(60)])
    model = LAROS(2).set_output(transform="pandas")
    output = model.fit_transform(frame)
    assert output.index.equals(frame.index) and output.columns.tolist() == ["laros0", "laros1"]
    feature = model.result_.features[0]
    assert feature.column_labels.tolist() == output.index[output.laros0 > 0].tolist()
    assert feature.row_labels.tolist() == model.feature_names_in_[model.columns_[0]].tolist()
    assert feature.row_labels[0] == "gene 5"


def test_an_arrow_table_gives_its_headings_as_labels():
    table = pa.table({f"gene {k}": column for k, column in enumerate(X.T)})
    assert LAROS(1).fit(table).result_.features[0].row_labels[0] == "gene 5"


@pytest.mark.parametrize("count", [0, -2, 1.5, "many"])
def test_a_bad_number_of_components_is_refused_by_name(count):
    with pytest.raises(ValueError, match="n_components"):
        LAROS(count).fit(X)
