"""Code written for scikit-learn's NMF runs with the class changed and nothing else."""

import inspect

import numpy as np
import pytest
import scipy.sparse as sp
from laros import LAROS
from planting import planted
from sklearn.decomposition import NMF, MiniBatchNMF

X = planted().T


def test_every_keyword_of_nmf_is_taken():
    assert NMF().get_params().keys() <= LAROS().get_params().keys()
    assert {"W", "H"} <= inspect.signature(LAROS.fit).parameters.keys()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "keywords",
    [
        {"init": "nndsvda", "max_iter": 500, "random_state": 0},
        {"solver": "mu", "tol": 5e-3},
        NMF().get_params(),
        MiniBatchNMF().get_params(),
    ],
)
def test_keywords_that_steer_iterations_change_nothing_and_draw_no_warning(keywords):
    model = LAROS(**keywords | {"n_components": 2}).fit(X)
    np.testing.assert_allclose(model.components_, LAROS(2).fit(X).components_)
    assert model.n_iter_ == 2


@pytest.mark.parametrize(
    "keywords",
    [
        {"beta_loss": "frobenius", "l1_ratio": 1},
        {"beta_loss": "kullback-leibler", "solver": "mu", "max_iter": 1000, "l1_ratio": 0.5},
        {"beta_loss": "kullback-leibler", "batch_size": 128, "l1_ratio": 0.5},
    ],
)
def test_the_calls_of_the_topics_example_run_and_warn_of_what_is_ignored(keywords):
    model = LAROS(10, random_state=1, init="nndsvda", alpha_W=5e-5, alpha_H=5e-5, **keywords)
    with pytest.warns(UserWarning, match="alpha_W=5e-05, alpha_H=5e-05") as caught:
        model.fit(sp.csr_matrix(X))
    assert ("beta_loss" in str(caught[0].message)) == (keywords["beta_loss"] != "frobenius")
    assert sorted(model.components_[0].argsort()[-15:]) == list(range(5, 20))


def test_a_custom_start_is_ignored():
    starts = {"W": np.ones((40, 2)), "H": np.ones((2, 60))}
    scores = LAROS(2, init="custom").fit_transform(X, **starts)
    np.testing.assert_array_equal(scores, LAROS(2).fit_transform(X))


def test_a_tolerance_of_zero_is_told_what_to_do():
    with pytest.raises(ValueError, match="Leave it out"):
        LAROS(tol=0).fit(X)
