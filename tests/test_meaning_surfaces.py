"""Where findings and batches show: the command, its files, and the Python package."""

import io
import json
import pickle
import signal

import anndata
import cohort
import laros
import numpy as np
import pandas as pd
import pytest
import release
from command_support import HOSTILE, contents, on_terminal, parsed, refused, saved, succeeded
from planting import assert_same_features

COUNTS, SAMPLES, SETS = cohort.counts(), cohort.samples(), cohort.sets()
BATCHED = cohort.counts(batch_effect=0.6)
KNOWN = ["--column-data", "samples.csv", "--row-sets", "sets.gmt"]


@pytest.fixture
def run(laros_cli, tmp_path):
    """Runs the command in a folder that holds the cohort's files."""
    for name, table in {"counts": COUNTS, "batched": BATCHED, "samples": SAMPLES}.items():
        saved(tmp_path, table, name)
    (tmp_path / "sets.gmt").write_text(cohort.gmt(SETS))
    return lambda *arguments: laros_cli(*arguments, cwd=tmp_path)


def test_the_table_names_each_feature_and_the_files_hold_the_frames(run, tmp_path):
    flags = ["--contrast", "-k", 3, *KNOWN, "--stability", 2, "--out", "out"]
    done = succeeded(run("extract", "counts.csv", *flags))
    assert "180 of the 180 columns matched" in done.stderr and "names are rows" in done.stderr
    for kind in cohort.TYPES:
        (line,) = (line for line in done.stdout.splitlines() if f"type: {kind} 100%" in line)
        assert f"{kind} markers" in line and float(line.split()[1]) > 0.9
    assert max(map(len, done.stdout.splitlines())) <= 120
    result = laros.load(tmp_path / "out")
    for name in "associations", "enrichment", "features", "rows":
        written = pd.read_csv(tmp_path / f"out/{name}.csv", dtype={"value": object})
        pd.testing.assert_frame_equal(written, result.to_frame(name), check_dtype=False)
    same = laros.extract(COUNTS, 3, contrast=True, column_data=SAMPLES, row_sets=SETS, stability=2)
    for ours, theirs in zip(
        pickle.loads(pickle.dumps(same)).features, result.features, strict=True
    ):
        assert ours.associations[0]["value"] == theirs.associations[0]["value"]
        assert ours.stability == pytest.approx(theirs.stability)

    succeeded(run("prove", "out", "counts.csv"))
    assert laros.load(tmp_path / "out").meaning == result.meaning
    succeeded(run("extract", "counts.csv", "-k", 1, "--out", "out", "--force"))
    assert not {"associations.csv", "enrichment.csv"} & contents(tmp_path / "out").keys()


def test_nothing_is_named_unless_it_passes(run, tmp_path):
    saved(tmp_path, SAMPLES[["plate", "age"]], "samples")
    (tmp_path / "sets.gmt").write_text(cohort.gmt({k: SETS[k] for k in SETS if "drawn" in k}))
    flags = ["extract", "counts.csv", "--contrast", "-k", 3]
    assert succeeded(run(*flags, *KNOWN)).stdout == succeeded(run(*flags)).stdout


def test_report_adds_to_a_stored_result_what_extract_would_have(run, tmp_path):
    flags = ["extract", "counts.csv", "--contrast", "-k", 3, "--out"]
    succeeded(run(*flags, "direct", *KNOWN, "--stability", 2))
    succeeded(run(*flags, "later"))
    succeeded(run("report", "later", "counts.csv", *KNOWN[:2]))
    succeeded(run("report", "later", "counts.csv", *KNOWN[2:], "--stability", 2))
    succeeded(run("report", "later", "counts.csv"))
    assert contents(tmp_path / "later") == contents(tmp_path / "direct")


def test_report_adds_to_a_released_result_and_keeps_its_format(run, tmp_path):
    stored = (min(release.RELEASED.iterdir()) / "result.json").read_text()
    (tmp_path / "old.json").write_text(stored)
    table = release.table()
    saved(tmp_path, pd.DataFrame({"arm": np.arange(table.shape[1]) < 3}, table.columns), "arms")
    succeeded(run("report", "old.json", saved(tmp_path, table), "--column-data", "arms.csv"))
    before, after = json.loads(stored), json.loads((tmp_path / "old.json").read_text())
    tests = [feature.pop("associations") for feature in after["features"]]
    assert (after["format"], after["features"]) == (1, before["features"])
    assert next(test for test in tests[0] if test.get("value") == "True")["overlap"] == 3


def test_a_users_own_table_of_the_same_name_is_left_alone(run, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/enrichment.csv").write_text("mine\n")
    done = succeeded(run("extract", "counts.csv", "-k", 1, *KNOWN, "--out", "out"))
    assert "enrichment.csv is your own" in done.stderr
    assert (tmp_path / "out/enrichment.csv").read_text() == "mine\n"


def test_names_from_these_files_stay_text(tmp_path):
    plain = laros.extract(COUNTS, 1, contrast=True)
    for name in HOSTILE:
        sheet = SAMPLES[["type"]].replace("B", name).set_axis([name], axis=1)
        result = plain.explain(column_data=sheet, row_sets={name: SETS["B markers"]})
        result.save(tmp_path, force=True)
        assert "\x1b" not in repr(result) and "<img" not in result._repr_html_()
        page = (tmp_path / "report.html").read_text()
        assert "<img src=x" not in page and page.count("</script>") == 1
        for file in "associations", "enrichment":
            cells = pd.read_csv(tmp_path / f"{file}.csv", dtype=str).stack().dropna()
            assert not cells.str.match(r"[=@+]|.*\x1b").any()


def test_apply_finds_known_batches_and_centres_a_new_one(run, tmp_path):
    flags = ["--contrast", "-k", 3, "--column-data", "samples.csv", "--batch", "plate"]
    succeeded(run("extract", "batched.csv", *flags, "--out", "out"))
    assert "--batch=plate" in (tmp_path / "out/report.html").read_text()
    stored = pd.read_csv(tmp_path / "out/scores.csv")
    saved(tmp_path, SAMPLES.replace("p1", "unseen"), "renamed")
    for sheet in "samples.csv", "renamed.csv":
        done = succeeded(run("apply", "out", "batched.csv", "--column-data", sheet))
        pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(done.stdout)), stored, atol=1e-9)
    assert "one new batch" in succeeded(run("apply", "out", "batched.csv")).stderr


def test_a_batch_that_cannot_be_used_is_refused_with_the_reason(run, tmp_path):
    flags = ["extract", "counts.csv", "--column-data", "samples.csv", "--batch"]
    refused(run(*flags, "plate"), 2, "--batch needs --contrast")
    refused(run(*flags, "Plate", "--contrast"), 2, '"Plate" is no annotation', '"plate"')
    refused(run(*flags, "age", "--contrast"), 1, "missing for 17 of the 180", '"11c-1"')
    refused(run(*flags, "barcode", "--contrast"), 1, "has a single column")
    succeeded(run("extract", "counts.csv", "-k", 1, "--out", "out"))
    refused(run("apply", "out", "counts.csv", "--batch", "plate"), 2, "not found within batches")
    few = saved(tmp_path, np.eye(3))
    refused(run("extract", few, "--stability", 2), 2, "--stability needs at least 4 columns")


def test_stability_shows_progress_and_ctrl_c_keeps_the_features(run, laros_binary, tmp_path):
    flags = ["extract", "counts.csv", "--contrast", "-k", "3"]
    command = [laros_binary, *flags, "--stability", "1000000", "--out", "out"]
    with on_terminal(command, "stderr", cwd=tmp_path) as (process, read_until):
        read_until(r"[1-9]\d* of 2000000 halves")
        process.send_signal(signal.SIGINT)
        read_until("the stability was not measured")
        assert process.wait(60) == 130
    kept = json.loads((tmp_path / "out/result.json").read_text())
    assert kept == parsed(run(*flags, "--json"))


def test_batch_takes_a_name_an_array_or_a_series_in_any_order():
    named = laros.extract(BATCHED, 3, contrast=True, column_data=SAMPLES, batch="plate")
    for batch in SAMPLES.plate.tolist(), np.arange(180) % 3, SAMPLES.plate.sample(frac=1):
        result = laros.extract(BATCHED, 3, contrast=True, batch=batch)
        assert_same_features(result, named)
        np.testing.assert_allclose(
            result.apply(BATCHED, batch=batch), named._stored_scores(), atol=1e-9
        )
    with pytest.raises(ValueError, match="batch has 2 values for 180 columns"):
        laros.extract(BATCHED, contrast=True, batch=["a", "b"])


def test_the_estimator_takes_batches_and_measures_stability():
    model = laros.LAROS(3, contrast=True, stability=2)
    scores = model.fit_transform(BATCHED.T, batch=SAMPLES.plate)
    assert model.stability_.shape == (3,) and model.stability_.min() > 0.9
    np.testing.assert_allclose(model.transform(BATCHED.T, SAMPLES.plate), scores, atol=1e-9)
    roots = np.sqrt(BATCHED / BATCHED.sum() * BATCHED.sum().median())
    np.testing.assert_allclose(model.inverse_transform(scores).mean(0), roots.mean(axis=1))


def test_annotate_writes_the_findings_where_an_h5ad_file_can_hold_them(tmp_path):
    cells = anndata.AnnData(COUNTS.T.to_numpy("f4"), SAMPLES, pd.DataFrame(index=COUNTS.index))
    result = laros.extract(cells, 3, contrast=True, row_sets=SETS, stability=2)
    result.annotate(cells)
    cells.write(tmp_path / "cells.h5ad")
    again = anndata.read_h5ad(tmp_path / "cells.h5ad")
    for name in "associations", "enrichment":
        np.testing.assert_array_equal(again.uns["laros"][name].q, result.to_frame(name).q)
    first = result.features[0]
    assert again.uns["laros"]["stability"][0] == first.stability
    np.testing.assert_array_equal(again.varm["laros_stability"][first.rows, 0], first.row_stability)


def test_a_loaded_result_is_explained_with_or_without_its_matrix(tmp_path):
    laros.extract(COUNTS, 3, contrast=True).save(tmp_path / "result.json")
    loaded = laros.load(tmp_path / "result.json")
    without, given = (loaded.explain(data, column_data=SAMPLES) for data in (None, COUNTS))
    assert without.features[0].associations == given.features[0].associations
    with pytest.raises(ValueError, match="stability needs the matrix"):
        loaded.explain(stability=2)
    with pytest.raises(ValueError, match="not the matrix of the result"):
        loaded.explain(BATCHED, stability=2)
