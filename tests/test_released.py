"""Programs written against a release keep working, and what it stored opens whole.

The public Rust items are pinned in crates/laros-cli/tests/released.
"""

import json
import pickle

import laros
import numpy as np
import pytest
import release
from command_support import parsed, saved
from planting import assert_same_features
from sklearn.base import clone

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
TABLE = release.table()


@pytest.fixture(params=sorted(release.RELEASED.iterdir()), ids=lambda folder: folder.name)
def stored(request):
    return request.param


def unpickled(folder, name):
    return pickle.loads((folder / f"{name}.pickle").read_bytes())


def holds(whole, part):
    """Whether `whole` is `part`, but for further keys at any depth."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_no_flag_key_name_or_default_is_gone(stored, laros_binary):
    promised = set((stored / "surface.txt").read_text().splitlines())
    assert sorted(promised - release.surface(laros_binary)) == []


@pytest.mark.parametrize(("file", "name"), [("result", "Extraction"), ("solution", "Solution")])
def test_a_file_and_a_pickle_open_with_every_key(stored, tmp_path, file, name):
    content = json.loads((stored / f"{file}.json").read_text())
    del content["generator"]
    for opened in laros.load(stored / f"{file}.json"), unpickled(stored, name):
        opened.save(tmp_path / "again.json", force=True)
        assert holds(json.loads((tmp_path / "again.json").read_text()), content)
        assert opened.row_labels.tolist() == TABLE.index.tolist() and repr(opened)
        assert opened.report(tmp_path / "page.html", force=True).stat().st_size > 500


def test_a_stored_result_finds_its_features_again(stored, laros_cli, tmp_path):
    result = unpickled(stored, "Extraction")
    np.testing.assert_allclose(result.apply(TABLE), result.factors()[1], atol=1e-9)
    applied = parsed(laros_cli("apply", stored / "result.json", saved(tmp_path, TABLE), "--json"))
    assert [found["columns"] for found in applied["features"]] == [[0, 1, 2], [4, 5, 6, 7]]


def test_a_stored_result_can_be_proved(stored):
    result = unpickled(stored, "Extraction")
    for old, new in zip(result.features, result.prove(TABLE).features, strict=True):
        assert old.lower_bound <= new.lower_bound <= new.objective == old.objective


def test_a_stored_certificate_still_proves_its_bound(stored):
    archive = np.load(stored / "certificate.npz")
    solution = unpickled(stored, "Solution")
    assert np.array_equal(solution.certificate.Y, archive["Y"])
    Y = np.zeros(TABLE.shape)
    Y[np.ix_(archive["rows"], archive["columns"])] = archive["Y"]
    assert np.linalg.norm(Y, 2) <= 1 + 1e-9
    assert np.abs(solution.lower_bound * TABLE.to_numpy() - Y).max() <= solution.theta + 1e-9
    assert laros.solve(TABLE, solution.theta).objective == pytest.approx(solution.objective)


def test_the_smaller_classes_unpickle(stored):
    assert unpickled(stored, "Table").to_frame().equals(TABLE)
    assert unpickled(stored, "ImageShape") == (4, 3, "rows")
    assert unpickled(stored, "Certificate").rows.tolist() == [0, 1, 2, 3, 4, 7, 8, 9, 10]
    feature = unpickled(stored, "Feature")
    assert feature.column_labels.tolist() == ["a", "b", "c"] and "5 × 3" in repr(feature)
    assert all(hasattr(feature, name) for name in laros.Feature.__dataclass_fields__)


@pytest.mark.parametrize("name", ["LAROS", "unfitted"])
def test_a_pickled_estimator_has_every_keyword_and_fits_again(stored, name):
    old, new = unpickled(stored, name), laros.LAROS(3, remove="subtract")
    assert old.get_params() == clone(old).get_params() == new.get_params()
    assert repr(old) == repr(new)
    assert_same_features(old.fit(TABLE.T).result_, new.fit(TABLE.T).result_)


def test_a_pickled_estimator_transforms_as_a_new_one_does(stored):
    old, new = unpickled(stored, "LAROS"), laros.LAROS(3, remove="subtract").fit(TABLE.T)
    assert [name for name in dir(new) if name[-1] == "_" and not hasattr(old, name)] == []
    for model in old, pickle.loads(pickle.dumps(old)):
        scores = model.transform(TABLE.T)
        np.testing.assert_allclose(scores, new.transform(TABLE.T), atol=1e-6)
        np.testing.assert_allclose(model.components_, new.components_, atol=1e-6)
        np.testing.assert_allclose(model.inverse_transform(scores), scores @ model.components_)
