"""Results in Python, and their agreement with the command's."""

import doctest
import json
import pickle

import laros
import matplotlib
import numpy as np
import pandas as pd
import pytest
from planting import assert_same_features, planted, supports

matplotlib.use("agg")

HOSTILE = "<img src=x onerror=f()> $a^^b$"
GENES = [HOSTILE if k == 5 else f"gène {k}" for k in range(60)]
FRAME = pd.DataFrame(planted(), GENES, [f"sample {k}" for k in range(40)])


@pytest.fixture(scope="module")
def result():
    return laros.extract(FRAME, 2)


@pytest.fixture(scope="module")
def solution():
    return laros.solve(FRAME, 0.2)


@pytest.fixture
def csv(tmp_path):
    FRAME.to_csv(tmp_path / "table.csv")
    return tmp_path / "table.csv"


def printed(process):
    assert process.returncode == 0, process.stderr
    return json.loads(process.stdout)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("", {}),
        (
            "-k 3 --theta auto,0.3 --tol 1e-4",
            {"n_features": 3, "theta": ["auto", 0.3], "tol": 1e-4},
        ),
        ("--negative=25 --transpose -k 2", {"negative": 25, "transpose": True, "n_features": 2}),
        ("--prepare log --remove subtract", {"prepare": "log", "remove": "subtract"}),
    ],
)
def test_extract_has_the_fields_and_the_values_of_the_command(laros_cli, csv, flags, keywords):
    theirs = printed(laros_cli("extract", csv, "--json", *flags.split()))
    ours = laros.extract(csv, **keywords)
    for feature, fields in zip(ours.features, theirs.pop("features"), strict=True):
        assert feature.curve.theta.tolist() == [point["theta"] for point in fields.pop("curve")]
        assert {name: np.asarray(getattr(feature, name)).tolist() for name in fields} == fields
    assert {name: np.asarray(getattr(ours, name)).tolist() for name in theirs} == theirs


def test_the_attributes_have_the_types_of_the_json(csv):
    known = pd.DataFrame({"kind": ["a"] * 13 + ["b"] * 27, "age": range(40)}, FRAME.columns)
    result = laros.extract(csv, 2, contrast=True, image_shape=(6, 10), column_data=known)
    content = json.loads(result.__getstate__()["json"])
    for name in ("settings", "baseline", "input", "meaning", "preparation"):
        assert repr(getattr(result, name)) == repr(content[name])
    assert result.features[0].associations == content["features"][0]["associations"] != []


def test_solve_has_the_fields_and_the_values_of_the_command(laros_cli, csv):
    theirs = printed(laros_cli("solve", csv, "--theta", 0.2, "--json"))
    ours = laros.solve(csv, 0.2)
    assert ours.time > 0 and theirs.pop("time") > 0
    assert {name: np.asarray(getattr(ours, name)).tolist() for name in theirs} == theirs


def test_labels_of_any_type_index_the_frame_that_they_came_from():
    rows = pd.MultiIndex.from_product([["up", "down"], range(30)])
    frame = FRAME.set_axis(rows).set_axis(pd.date_range("2020", periods=40), axis="columns")
    feature = pickle.loads(pickle.dumps(laros.extract(frame, 1))).features[0]
    named = frame.loc[feature.row_labels, feature.column_labels]
    pd.testing.assert_frame_equal(named, frame.iloc[5:20, 3:13], check_freq=False)


def test_load_opens_what_the_command_wrote(laros_cli, csv, tmp_path, result):
    assert laros_cli("extract", csv, "-k", 2, "--out", tmp_path / "out").returncode == 0
    for path in (tmp_path / "out", tmp_path / "out" / "result.json"):
        loaded = laros.load(path)
        assert_same_features(loaded, result)
        assert loaded.features[0].row_labels.tolist() == GENES[5:20]
    (tmp_path / "solved.json").write_text(laros_cli("solve", csv, "--theta", 0.2, "--json").stdout)
    assert laros.load(tmp_path / "solved.json").rows.tolist() == list(range(5, 20))


@pytest.mark.parametrize("name", ["out", "out.json"])
def test_the_command_opens_what_save_wrote(laros_cli, csv, tmp_path, result, name):
    result.save(tmp_path / name)
    applied = printed(laros_cli("apply", tmp_path / name, csv, "--json"))
    assert [f["columns"] for f in applied["features"]] == [c for _, c in supports(result)]


@pytest.mark.parametrize("table", ["features", "rows", "columns"])
def test_frames_are_the_saved_tables(tmp_path, result, table):
    result.save(tmp_path)
    pd.testing.assert_frame_equal(result.to_frame(table), pd.read_csv(tmp_path / f"{table}.csv"))


def test_nothing_is_replaced_without_force(tmp_path, result, solution):
    writers = [
        result.save,
        result.report,
        solution.save,
        solution.report,
        solution.save_certificate,
    ]
    for number, write in enumerate(writers):
        write(tmp_path / str(number))
        with pytest.raises(FileExistsError, match="force=True"):
            write(tmp_path / str(number))
        write(tmp_path / str(number), force=True)


def test_a_curve_beyond_any_matrix_is_refused(tmp_path, result):
    result.save(path := tmp_path / "result.json")
    content = json.loads(path.read_text())
    content["features"][0]["curve"][0]["n_rows"] = 2**64 - 1
    path.write_text(json.dumps(content))
    with pytest.raises(ValueError, match="curve of feature 1"):
        laros.load(path)


def test_a_later_format_and_a_foreign_file_are_refused(tmp_path, result, solution):
    for number, saved in enumerate((result, solution)):
        saved.save(path := tmp_path / f"{number}.json")
        path.write_text(path.read_text().replace('"format": 1', '"format": 7'))
        with pytest.raises(ValueError, match="format 7"):
            laros.load(path)
    for text in ("a,b", "3", '["rank"]', '{"format": 1, "rank": 1}'):
        path.write_text(text)
        with pytest.raises(ValueError, match="not a result|damaged"):
            laros.load(path)


@pytest.mark.parametrize(
    ("old", "new"), [('"tol"', '"novel": 1, "tol"'), ("certified", "novel"), ('"auto"', '"novel"')]
)
def test_an_unknown_name_is_the_work_of_a_later_laros(tmp_path, result, solution, old, new):
    for number, saved in enumerate((result, solution)):
        saved.save(path := tmp_path / f"{number}.json")
        path.write_text(path.read_text().replace(old, new))
        with pytest.raises(ValueError, match=r"a later laros wrote.*novel"):
            laros.load(path)


def test_a_shape_that_a_file_only_claims_takes_no_memory(tmp_path, result):
    result.save(path := tmp_path / "result.json")
    content = json.loads(path.read_text()) | {"row_labels": None, "column_labels": None}

    def claiming(**keys):
        path.write_text(json.dumps(content | keys))
        return laros.load(path)

    huge = claiming(shape=[4 * 10**9] * 2)
    assert "4,000,000,000 rows" in huge.report(tmp_path / "page.html").read_text()
    with pytest.raises(MemoryError, match="scores"):
        huge.save(tmp_path / "out")
    image = {"height": 60_000, "width": 60_000, "order": "rows"}
    with pytest.raises(MemoryError, match="pixels"):
        claiming(shape=[60_000**2, 40], image=image).report(tmp_path / "other.html")
    with pytest.raises(ValueError, match="no matrix of"):
        claiming(shape=[10**15, 40])


def test_a_loaded_result_draws_the_same_report_given_its_matrix(tmp_path, result):
    result.save(tmp_path / "result.json")
    loaded, page = laros.load(tmp_path / "result.json"), result.report(tmp_path / "a").read_text()
    assert loaded.report(tmp_path / "b", FRAME).read_text() == page
    assert len(loaded.report(tmp_path / "c").read_text()) < len(page)


def test_labels_stay_text_in_pages_and_plots(tmp_path, result, solution):
    for number, shown in enumerate((result, solution)):
        page = shown.report(tmp_path / str(number)).read_text()
        assert "gène 6" in page and "<img src=x" not in page + shown._repr_html_()
        assert "certified" in repr(shown) and "certified" in shown._repr_html_()
    figure = laros.extract(laros.Table([[2, 2], [3, 3]], ["$a^^b$", "c"])).plot()
    figure.canvas.draw()
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["c", "$a^^b$"]


def test_an_image_feature_is_plotted_in_place():
    images = np.zeros((20, 6, 9))
    images[:8, 1:3, 4:8] = 1
    for found in (laros.extract(images), laros.solve(images, 0.1)):
        picture = found.plot().axes[0].images[0].get_array()
        np.testing.assert_array_equal(~picture.mask, images[0] > 0)


def test_a_curve_is_plotted_for_each_feature(result):
    for panel, feature in zip(result.plot("curves").axes, result.features, strict=True):
        np.testing.assert_array_equal(panel.lines[0].get_ydata(), feature.curve.largeness)


def test_a_result_without_features_can_still_be_shown_and_applied(tmp_path):
    empty = laros.extract(np.zeros((4, 3)))
    assert (empty.features, empty.stop, empty.plot().axes) == ([], "nothing_left", [])
    assert empty.to_frame().shape == (0, 10) and empty.to_frame("rows").shape == (0, 4)
    assert empty.apply(np.ones((4, 2))).shape == (2, 0)
    assert empty.report(tmp_path / "report.html").exists()


def test_apply_matches_rows_by_label_and_names_the_absent(result):
    significance = result.apply(FRAME[::-1])
    np.testing.assert_allclose(significance, result.factors()[1])
    assert significance.index.equals(FRAME.columns)
    with pytest.warns(UserWarning, match="gène 0"):
        np.testing.assert_allclose(result.apply(FRAME[1:]), significance)
    with pytest.raises(ValueError, match="59 rows"):
        result.apply(FRAME.to_numpy()[1:])


def test_the_keyword_that_a_mismatch_of_labels_advises_works(result):
    renamed = FRAME.add_prefix("other ", axis=0)
    with pytest.raises(ValueError, match="by_position=True"):
        result.apply(renamed)
    pd.testing.assert_frame_equal(result.apply(renamed, by_position=True), result.apply(FRAME))


def test_a_file_is_read_as_the_results_own_was_unless_that_does_not_fit(laros_cli, tmp_path):
    square = planted(shape=(60, 60))
    np.save(path := tmp_path / "square.npy", square.T)
    assert laros_cli("extract", path, "--transpose", "--out", tmp_path / "out").returncode == 0
    result = laros.load(tmp_path / "out")
    v = result.factors()[1]
    np.testing.assert_allclose(result.apply(path), v)
    np.testing.assert_array_equal(result.apply(path, transpose=False), result.apply(square.T))
    page = result.report(tmp_path / "page.html", path).read_text()
    assert page == (tmp_path / "out" / "report.html").read_text()
    np.save(path, square[:, :7])
    np.testing.assert_allclose(result.apply(path), v[:7])


def test_apply_matches_images_pixel_by_pixel():
    stack = planted().T.reshape(40, 10, 6)
    result = laros.extract(stack, 2)
    by_rows = {"transpose": True, "image_shape": (10, 6), "pixel_order": "rows"}
    np.testing.assert_allclose(result.apply(stack.reshape(40, 60), **by_rows), result.factors()[1])


def test_a_solution_is_feasible_and_its_certificate_proves_its_bound(tmp_path, solution):
    solution = pickle.loads(pickle.dumps(solution))
    x = solution.to_frame()
    assert (x * FRAME).sum().sum() == pytest.approx(1)
    assert np.linalg.norm(x, "nuc") + 0.2 * x.abs().sum().sum() == pytest.approx(solution.objective)
    solution.save_certificate(tmp_path / "proof.npz")
    proof, y = np.load(tmp_path / "proof.npz"), np.zeros(FRAME.shape)
    y[np.ix_(proof["rows"], proof["columns"])] = proof["Y"]
    assert np.linalg.norm(y, 2) <= 1 + 1e-9
    assert np.abs(proof["lower_bound"] * FRAME.to_numpy() - y).max() <= proof["theta"] + 1e-9


@pytest.mark.parametrize(
    ("limit", "status"),
    [({"max_iterations": 1}, "iteration_limit"), ({"max_time": 1e-4}, "time_limit")],
)
def test_a_solvers_limit_warns_and_keeps_a_true_bound(limit, status):
    noise = np.random.default_rng(0).normal(size=(40, 40))
    with pytest.warns(laros.ConvergenceWarning, match=next(iter(limit))) as caught:
        stopped = laros.solve(noise, 0.1, solver="dual-ppa", **limit)
    assert (stopped.status, caught[0].filename) == (status, __file__)
    assert stopped.lower_bound <= laros.solve(noise, 0.1).objective


@pytest.mark.parametrize(
    "name", ["laros", "extract", "solve", "Table", "Extraction", "Solution", "LAROS"]
)
def test_the_examples_in_docstrings_are_true(name):
    text = getattr(laros, name, laros).__doc__
    examples = doctest.DocTestParser().get_doctest(text, {"np": np, "laros": laros}, name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0 and outcome.failed == 0
