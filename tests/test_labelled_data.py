"""Contrast on the public sets with published classes."""

import laros
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import balanced_accuracy_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.labelled import Labelled, names, of_laros


@pytest.fixture
def folder(data):
    if not (data / "labelled").is_dir():
        pytest.skip("LAROS_DATA has no folder labelled")
    return data / "labelled"


def test_the_classes_are_matched_as_well_as_by_nmf_at_its_best(folder):
    sets = (Labelled.load(name, folder) for name in names(folder))
    figures = [of_laros(data, contrast=True, proof="quick")[:2] for data in sets]
    f1, accuracy = np.mean(figures, axis=0)
    assert len(figures) == 19 and f1 >= 0.685 and accuracy >= 0.86


def test_blood_cells_are_found_by_their_markers(folder):
    genes = np.load(folder / "sc_pbmc3k.npz")["names"]
    cells = Labelled.load("sc_pbmc3k", folder).samples
    features = laros.extract(cells.T, contrast=True, row_labels=genes).features
    heaviest = [set(f.row_labels[np.argsort(-f.u)[:6]]) for f in features]
    for markers in ({"LYZ", "S100A9"}, {"CD74", "CD79A"}, {"NKG7", "GNLY"}, {"PPBP", "PF4"}):
        assert any(markers <= names for names in heaviest), markers


def test_features_of_half_the_cells_classify_the_other_half_as_well(folder):
    data = Labelled.load("sc_mixology_5cl", folder)
    model = make_pipeline(laros.LAROS(10, contrast=True), StandardScaler(), LogisticRegression())
    model.fit(data.samples[::2], data.classes[::2])
    seen, unseen = (
        balanced_accuracy_score(data.classes[k::2], model.predict(data.samples[k::2]))
        for k in (0, 1)
    )
    assert unseen >= max(seen - 0.02, 0.95)
